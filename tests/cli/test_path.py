import ssl
from dataclasses import replace
from pathlib import Path

from pki import der, x509
from pki.keys import Key
from pki.x509 import BASIC_CONSTRAINTS, KEY_USAGE, NOW, PURPOSES, Critical
from support import Case

ROOT = x509.ca("Root")
CA = x509.ca("CA", ROOT)
LEAF = x509.leaf("a.example.com", CA)


class Building(Case):
    def subjects(self, report):
        return [certificate["subject"] for certificate in report["paths"][0]["certificates"]]

    def test_order_repeats_and_strangers_do_not_matter(self):
        lower = x509.ca("Lower", CA)
        chain = [x509.leaf("a.test", lower), ROOT, CA, x509.ca("Stranger"), lower, CA]
        self.assertEqual(self.subjects(self.verify("OK", ROOT, chain)), ["CN=a.test", "CN=Lower", "CN=CA", "CN=Root"])

    def test_it_backtracks_over_cross_certificates(self):
        other = x509.ca("Other")
        dead_end, no_authority = replace(CA, issuer=x509.ca("Unknown")), CA.adding({BASIC_CONSTRAINTS: None})
        chain = [LEAF, dead_end, no_authority, replace(CA, issuer=other), replace(other, issuer=ROOT)]
        self.assertEqual(self.subjects(self.verify("OK", ROOT, chain))[2:], ["CN=Other", "CN=Root"])

    def test_an_expired_anchor_gives_way_to_a_cross_certificate(self):
        newer = x509.ca("Newer")
        self.verify("OK", [replace(ROOT, not_after=NOW - 1), newer], [LEAF, CA, replace(ROOT, issuer=newer)])

    def test_a_cycle_ends(self):
        other = x509.ca("Other", CA)
        self.verify("NO_PATH", ROOT, [LEAF, replace(CA, issuer=other), other])

    def test_a_mesh_that_leads_nowhere_does_not_hide_the_path(self):
        members = [CA] + [x509.ca(f"Member {number}") for number in range(7)]
        mesh = [replace(subject, issuer=issuer) for subject in members for issuer in members if subject is not issuer]
        self.verify("NO_PATH", ROOT, [LEAF, *mesh])
        self.verify("OK", ROOT, [LEAF, *mesh, CA])

    def test_no_path_names_the_missing_issuer(self):
        self.verify("NO_PATH", ROOT, LEAF, saying='"CN=CA"')
        self.verify("NO_PATH", x509.ca("Other"), [LEAF, CA], saying='"CN=Root"')
        self.verify("NO_PATH", x509.ca("Root"), [LEAF, CA], saying="another key")
        self.verify("NO_PATH", x509.ca("Other"), [LEAF, CA, ROOT], saying="not a trust anchor")

    def test_the_failure_is_that_of_the_path_that_got_furthest(self):
        forged = replace(CA, issuer=x509.ca("Root")).adding({x509.AUTHORITY_KEY_ID: None})
        others = [replace(CA, issuer=x509.ca("Unknown")), forged, replace(CA, not_after=NOW - 1)]
        self.verify("BAD_SIGNATURE", ROOT, [LEAF, *others[:2]])
        for order in others, others[::-1]:
            report = self.verify("EXPIRED", ROOT, [LEAF, *order], saying='certificate "CN=CA"')
            self.assertEqual(report["paths"][0]["failed_at"], 1)

    def test_a_wrong_key_identifier_is_only_a_hint(self):
        self.verify("OK", ROOT, [LEAF, CA.adding({x509.KEY_ID: der.octets(b"other")})])

    def test_names_chain_whatever_their_case_spacing_and_string_type(self):
        spelt_otherwise = replace(CA, subject=der.seq(x509.rdn("2.5.4.3", der.printable("  ca "))))
        self.verify("OK", ROOT, [LEAF, spelt_otherwise])
        self.verify("NO_PATH", ROOT, [LEAF, replace(CA, subject=x509.name("C A"))])

    def test_a_leaf_that_is_an_anchor_is_still_checked(self):
        self.verify("OK", LEAF, LEAF, "--host", "a.example.com")
        self.verify("HOST_MISMATCH", LEAF, LEAF, "--host", "b.example.com")
        self.verify("EXPIRED", LEAF, LEAF, time="2030-01-01T00:00:00Z")

    def test_every_certificate_of_the_systems_bundle_loads(self):
        places = ["/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", ssl.get_default_verify_paths().cafile]
        bundle = next((Path(place) for place in places if place and Path(place).is_file()), None)
        if not bundle:
            self.skipTest("this system has no CA bundle")
        self.assertEqual(len(self.expect("OK", "inspect", bundle)["objects"]), bundle.read_bytes().count(b"-BEGIN "))
        self.verify("OK", bundle, [LEAF, CA], "--trust", ROOT)


class Validation(Case):
    def test_both_ends_of_the_validity_count(self):
        for status, start, end in ("OK", NOW, NOW), ("NOT_YET_VALID", NOW + 1, NOW + 9), ("EXPIRED", NOW - 9, NOW - 1):
            self.verify(status, ROOT, [replace(LEAF, not_before=start, not_after=end), CA])
            self.verify(status, ROOT, [LEAF, replace(CA, not_before=start, not_after=end)])
            self.verify(status, replace(ROOT, not_before=start, not_after=end), [LEAF, CA])

    def test_dates_from_1950_and_long_or_negative_serials_parse(self):
        for serial in 2**200, -5:
            self.verify("OK", ROOT, [replace(LEAF, serial=serial, not_before=-631152000, not_after=2**32), CA])

    def test_every_issuer_is_a_ca_that_may_sign_certificates(self):
        for status, change in [
            ("NOT_A_CA", {BASIC_CONSTRAINTS: None}),
            ("NOT_A_CA", {BASIC_CONSTRAINTS: der.seq()}),
            ("KEY_USAGE", {KEY_USAGE: x509.key_usage(x509.CRL_SIGN)}),
            ("OK", {KEY_USAGE: None}),
            ("UNKNOWN_CRITICAL_EXTENSION", {"1.2.3.4": Critical(der.NULL)}),
            ("OK", {"1.2.3.4": der.NULL}),
        ]:
            self.verify(status, ROOT, [LEAF, CA.adding(change)])
            self.verify(status, ROOT.adding(change), [LEAF, CA])

    def test_version_1_serves_only_as_a_root(self):
        def version_1(certificate):
            tbs = der.seq(*der.children(certificate.tbs)[1:-1])
            return der.pem("CERTIFICATE", x509.sign(tbs, ROOT.key))

        self.verify("OK", version_1(ROOT), [LEAF, CA])
        self.verify("NOT_A_CA", ROOT, LEAF.pem + version_1(CA))

    def test_path_length_passes_over_self_issued_certificates(self):
        last = CA.adding({BASIC_CONSTRAINTS: x509.ca_constraints(0)})
        for status, name in ("PATH_TOO_LONG", "Lower"), ("OK", "CA"):
            lower = x509.ca(name, last)
            self.verify(status, ROOT, [x509.leaf("a.test", lower), lower, last])
        self.verify("PATH_TOO_LONG", ROOT.adding({BASIC_CONSTRAINTS: x509.ca_constraints(0)}), [LEAF, CA])

    def test_purpose_binds_the_leaf_and_its_cas(self):
        client_only = {PURPOSES: x509.purposes(x509.CLIENT_AUTH)}
        anything = {PURPOSES: x509.purposes("2.5.29.37.0")}
        for chain in [LEAF.adding(client_only), CA], [LEAF, CA.adding(client_only)]:
            self.verify("OK", ROOT, chain)
            self.verify("OK", ROOT, chain, "--purpose", "client")
            self.verify("PURPOSE", ROOT, chain, "--host", "a.example.com")
        self.verify("OK", ROOT, [LEAF, CA.adding(anything)], "--purpose", "server")
        self.verify("PURPOSE", ROOT, [LEAF.adding(anything), CA], "--purpose", "server")
        self.verify("KEY_USAGE", ROOT, [LEAF.adding({KEY_USAGE: x509.key_usage(1)}), CA], "--purpose", "server")

    def test_hosts(self):
        for status, host, name in [
            ("OK", "WWW.example.com", "*.example.com"),
            ("HOST_MISMATCH", "example.com", "*.example.com"),
            ("OK", "2001:db8::1", "2001:db8:0::1"),
            ("HOST_MISMATCH", "192.0.2.2", "192.0.2.1"),
        ]:
            self.verify(status, ROOT, x509.leaf(name, ROOT), "--host", host)
        self.verify("HOST_MISMATCH", ROOT, [LEAF.adding({x509.ALT_NAME: None}), CA], "--host", "a.example.com")

    def test_an_extension_that_cannot_be_read_is_never_passed_over(self):
        for extension in "14", "15", "17", "19", "30", "32", "33", "35", "36", "37", "54":
            with self.subTest(extension):
                self.verify("MALFORMED", ROOT, [LEAF, CA.adding({f"2.5.29.{extension}": der.NULL})])

    def test_what_openssl_refuses_in_a_leaf(self):
        for extension in "2.5.29.31", "2.16.840.1.113730.1.1":
            self.verify("MALFORMED", ROOT, [LEAF.adding({extension: Critical(der.NULL)}), CA])
        self.verify("UNKNOWN_CRITICAL_EXTENSION", ROOT, [LEAF.adding({"1.3.6.1.5.5.7.1.14": der.seq()}), CA])
        self.verify("PURPOSE", ROOT, [LEAF.adding({"2.16.840.1.113730.1.1": der.named_bits([0])}), CA], "--purpose", "server")
        off_curve = Key()
        off_curve.spki = der.flipped(off_curve.spki)
        self.verify("MALFORMED", ROOT, [replace(LEAF, key=off_curve), CA])

    def test_a_rejected_key_is_rejected_in_every_certificate(self):
        def trusting(certificate, settings):
            return der.pem("TRUSTED CERTIFICATE", certificate.encoded + der.seq(settings))

        rejects = der.tagged(0, der.oid(x509.SERVER_AUTH))
        for trust in trusting(ROOT, rejects), ROOT.pem + trusting(ROOT, rejects), ROOT.pem + trusting(replace(CA, serial=7), rejects):
            self.verify("PURPOSE", trust, [LEAF, CA], "--purpose", "server", saying="trust settings")
            self.verify("OK", trust, [LEAF, CA], "--purpose", "client")
        self.verify("PURPOSE", trusting(ROOT, x509.purposes(x509.CLIENT_AUTH)), [LEAF, CA], "--purpose", "server")

    def test_a_certificate_that_disagrees_with_itself_is_malformed(self):
        *fields, extensions = der.children(LEAF.tbs)
        listed = der.children(der.content(extensions))
        twice = der.seq(*fields, der.tagged(3, der.seq(*listed, listed[0])))
        self.expect("MALFORMED", "inspect", x509.sign(twice, CA.key), saying="twice")
        self.expect("MALFORMED", "inspect", x509.sign(LEAF.tbs, Key("p384")), saying="algorithms differ")

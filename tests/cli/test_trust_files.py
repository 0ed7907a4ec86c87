"""Trust files and certificates as real systems have them."""

import hashlib
from dataclasses import replace

from pki import der, x509
from pki.keys import CompositeKey, Key
from pki.x509 import ALT_KEY, ALT_NAME, KEY_USAGE, Critical
from support import Case, warnings

ROOT = x509.ca("Root")
LEAF = x509.leaf("a.test", ROOT)
NAME_CONSTRAINTS = "2.5.29.30"


def with_extension_list(certificate, *extensions):
    fields = der.children(certificate.tbs)[:-1]
    return x509.sign(der.seq(*fields, der.tagged(3, der.seq(*extensions))), (certificate.issuer or certificate).key)


def constrained(number, *names):
    return ROOT.adding({NAME_CONSTRAINTS: Critical(der.seq(der.tagged(number, *map(der.seq, names))))})


class OddAnchors(Case):
    ODD = with_extension_list(x509.ca("Odd"), *[x509.extension(x509.PURPOSES, x509.purposes(x509.SERVER_AUTH))] * 2)

    def test_one_is_passed_over_and_named(self):
        for trust in der.pem("CERTIFICATE", self.ODD) + ROOT.pem, ROOT.encoded + self.ODD:
            report = self.verify("OK", trust, LEAF)
            self.assertEqual(warnings(report), ["anchor-passed-over"])
            for part in "CN=Odd", hashlib.sha256(self.ODD).hexdigest(), "appears twice":
                self.assertIn(part, report["warnings"][0]["message"])

    def test_a_report_repeats_only_so_many(self):
        report = self.verify("OK", der.pem("CERTIFICATE", self.ODD) * 20 + ROOT.pem, LEAF)
        self.assertEqual(warnings(report), ["anchor-passed-over"] * 16 + ["further-warnings"])

    def test_damage_distrust_and_a_file_without_an_anchor_still_fail(self):
        rejecting, trusting_nothing = der.seq(der.tagged(0, der.oid(x509.SERVER_AUTH))), der.seq(der.seq())
        for odd in self.ODD + rejecting, self.ODD + trusting_nothing, self.ODD + der.NULL, self.ODD[:-1]:
            self.verify("MALFORMED", der.pem("TRUSTED CERTIFICATE", odd) + ROOT.pem, LEAF)
        self.verify("OK", der.pem("TRUSTED CERTIFICATE", self.ODD + der.seq(der.seq(der.oid(x509.SERVER_AUTH)))) + ROOT.pem, LEAF)
        self.verify("MALFORMED", der.pem("TRUSTED CERTIFICATE", self.ODD + der.seq(der.seq(der.oid(x509.CLIENT_AUTH)))) + x509.ca("Odd").pem, LEAF)
        self.verify("MALFORMED", self.ODD, LEAF, "--trust", ROOT, saying="CN=Odd")

    def test_a_foreign_block_is_passed_over_unless_it_holds_what_is_loaded(self):
        foreign = b"-----BEGIN OpenVPN Static key V1-----\n00ff\n-----END OpenVPN Static key V1-----\n"
        foreign += der.pem("SERVERINFO FOR SCT", b"\0\x12\0\0") + b"-----BEGIN X-----\n?!\n-----END X-----\n"
        crl = x509.crl(ROOT)
        self.verify("OK", foreign + ROOT.pem + der.pem("LIST", crl), foreign + LEAF.pem, crls=[foreign + der.pem("X509 CRL", crl)])
        self.verify("MALFORMED", foreign, LEAF, saying="unknown label")
        self.verify("MALFORMED", ROOT.pem + der.pem("OTHER", ROOT.encoded + der.seq()), LEAF, saying="holds a certificate")
        self.verify("MALFORMED", ROOT, LEAF, crls=[der.pem("X509 CRL", crl) + der.pem("LIST", ROOT.encoded + crl)], saying="holds a CRL")


class BesideTheRoots(Case):
    def directory(self, *contents):
        folder = self.folder / f"roots{next(self.numbers)}"
        folder.mkdir()
        for number, content in enumerate(contents):
            (folder / str(number)).write_bytes(content)
        return folder

    def test_a_file_of_p11_kit_is_refused_whatever_its_marks(self):
        for marks in "x-distrusted: true", "trusted: false", "", 'trusted: true\nnss-server-distrust-after: "200101000000Z"':
            text = f'# Roots\n[p11-kit-object-v1]\nlabel: "Root"\n{marks}\n{ROOT.pem.decode()}'
            for file in text.encode(), text.encode("utf-16"):
                for trust in file, self.directory(ROOT.pem, file):
                    self.verify("MALFORMED", trust, LEAF, saying="trust extract")
                self.expect("MALFORMED", "signature", "--issuer", file, LEAF, saying="trust extract")
                self.expect("OK", "inspect", file)
        odd = x509.ca("[p11-kit-object-v1]")
        self.verify("OK", odd, x509.leaf("a.test", odd))

    def test_a_crl_gets_a_warning_unless_it_is_also_given_as_one(self):
        crl = x509.crl(ROOT, [x509.revoked(LEAF.serial + 1)])
        pem = der.pem("X509 CRL", crl)
        for trust in ROOT.pem + pem, crl + ROOT.encoded, self.directory(ROOT.pem, pem), self.directory(ROOT.pem + pem):
            self.assertEqual(warnings(self.verify("OK", trust, LEAF)), ["crl-in-trust-file"])
            self.assertEqual(warnings(self.verify("OK", trust, LEAF, crls=[x509.crl(ROOT)])), ["crl-in-trust-file"])
            self.assertEqual(warnings(self.verify("OK", trust, LEAF, crls=[crl])), [])
        self.assertEqual(warnings(self.verify("OK", self.directory(ROOT.pem, ROOT.key.private_pem, b"0.1 is out\n"), LEAF)), [])


class InRealUse(Case):
    def test_empty_lists(self):
        self.verify("OK", ROOT, with_extension_list(LEAF))
        self.verify("NOT_A_CA", with_extension_list(ROOT), LEAF)
        self.verify("OK", ROOT, LEAF.adding({ALT_NAME: der.seq(), "2.5.29.18": der.seq()}), crls=[x509.crl(ROOT)])
        self.verify("HOST_MISMATCH", ROOT, LEAF.adding({ALT_NAME: der.seq()}), "--host", "a.test")
        self.verify("OK", ROOT, LEAF, crls=[x509.crl(ROOT, extensions={x509.AUTHORITY_KEY_ID: None, "2.5.29.20": None})])
        self.verify("MALFORMED", ROOT, LEAF.adding({"2.5.29.18": der.NULL}), crls=[x509.crl(ROOT)], saying="issuerAltName")

    def test_only_a_root_may_have_an_empty_name(self):
        root = replace(ROOT, subject=der.seq())
        self.verify("OK", root, x509.leaf("a.test", root), crls=[x509.crl(root)])
        nameless = replace(x509.ca("CA", ROOT), subject=der.seq())
        self.verify("NO_PATH", ROOT, [x509.leaf("a.test", nameless), nameless], saying="empty name")

    def test_constraints_bind_a_name_with_a_final_dot(self):
        leaf, subtree = x509.leaf("www.a.test.", ROOT), x509.host_name("a.test")
        self.verify("OK", constrained(0, subtree), leaf, "--host", "www.a.test.")
        self.verify("NAME_CONSTRAINT", constrained(1, subtree), leaf, "--host", "www.a.test.", saying="excluded")
        self.verify("NAME_CONSTRAINT", constrained(0, x509.host_name("b.test")), leaf, "--host", "www.a.test.")


class Blame(Case):
    def test_a_constraint_or_a_name_that_cannot_be_read(self):
        upn = der.tagged(0, der.oid("1.3.6.1.4.1.311.20.2.3"), der.tagged(0, der.utf8("a@a.test")))
        for saying, base, name in [
            ("not supported", upn, upn),
            ("a malformed constraint", der.tlv(0x81, b"@a.test"), der.tlv(0x81, b"a@a.test")),
            ("a malformed constraint", x509.host_name("a.test."), x509.host_name("a.test")),
            ("DNS:a..test is malformed", x509.host_name("test"), x509.host_name("a..test")),
        ]:
            for subtrees in 0, 1:
                self.verify("NAME_CONSTRAINT", constrained(subtrees, base), LEAF.adding({ALT_NAME: der.seq(name)}), saying=saying)

    def test_an_anchor_with_the_right_key_is_not_said_to_have_another(self):
        root = replace(ROOT, alt_key=Key("ml-dsa-44"))
        other_id = {x509.AUTHORITY_KEY_ID: der.seq(der.tlv(0x80, b"other"))}
        self.verify("ALT_SIGNATURE_MISSING", root, LEAF.adding(other_id))
        self.verify("ALGORITHM_NOT_ALLOWED", ROOT, LEAF.adding(other_id), "--allow-algorithm", "p384")
        self.verify("NO_PATH", ROOT, x509.ca("Root"), saying="names itself")
        self.verify("NO_PATH", ROOT, x509.leaf("a.test", x509.ca("Root")), saying="another key identifier")


class LeafKeys(Case):
    def test_a_key_of_the_wrong_length_or_a_weak_one_in_either_place(self):
        composite = CompositeKey("MLDSA44-Ed25519-SHA512", 39, Key("ml-dsa-44"), Key("ed25519"))
        for key in Key("ml-dsa-44"), Key("ml-dsa-87"), Key("ed25519"), composite:
            self.verify("OK", ROOT, replace(LEAF, key=key).adding({ALT_KEY: key.spki}))
            key.spki = der.seq(key.algorithm, der.bits(key.public_bits[:-1]))
            self.verify("MALFORMED", ROOT, replace(LEAF, key=key), saying="not valid")
            self.verify("MALFORMED", ROOT, LEAF.adding({ALT_KEY: key.spki}), saying="alternative key")
        for weak in Key("rsa1024"), Key("p192"):
            self.verify("WEAK_ALGORITHM", ROOT, LEAF.adding({ALT_KEY: weak.spki}))
            self.verify("OK", ROOT, LEAF.adding({ALT_KEY: weak.spki}), "--alt", "ignore")
        self.verify("OK", ROOT, LEAF.adding({ALT_KEY: der.seq(der.seq(der.oid("1.2.3")), der.bits(b"new"))}))

    def test_a_key_that_only_signs_needs_a_usage_that_does(self):
        for key in Key("ml-dsa-65"), Key("ed25519"):
            for bits, for_any, for_tls in ([2], "KEY_USAGE", "KEY_USAGE"), ([1, 4], "OK", "KEY_USAGE"), ([0, 2], "OK", "OK"):
                leaf = replace(LEAF, key=key).adding({KEY_USAGE: x509.key_usage(*bits)})
                self.verify(for_any, ROOT, leaf)
                self.verify(for_tls, ROOT, leaf, "--purpose", "server")

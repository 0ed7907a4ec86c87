import base64
from dataclasses import replace

from pki import der, transition, x509
from pki.keys import Key
from pki.transition import COMMITMENT, DESCRIPTOR, commitment, pair
from support import Case, warnings

(ROOT, PQ_ROOT), (CA, PQ_CA), (LEAF, PQ_LEAF) = transition.paired_chain("a.test")
ROOTS = [ROOT, PQ_ROOT]


class Paired(Case):
    def test_reconstruct_writes_pem_or_der(self):
        self.assertEqual(self.run_command("delta", "reconstruct", LEAF).stdout, PQ_LEAF.pem)
        self.assertEqual(self.expect("OK", "delta", "reconstruct", LEAF)["pem"].encode(), PQ_LEAF.pem)
        self.expect("OK", "delta", "reconstruct", "--der", "--out", self.folder / "out", LEAF)
        self.assertEqual((self.folder / "out").read_bytes(), PQ_LEAF.encoded)

    def test_inspect_gives_the_form_and_the_differences(self):
        delta = self.expect("OK", "inspect", LEAF)["objects"][0]["delta"]
        self.assertEqual(delta["form"], "D")
        self.assertEqual(delta["differing_fields"], ["serial", "signature_algorithm", "issuer", "key", "extensions"])
        self.assertEqual(delta["differing_extensions"], [x509.KEY_ID, x509.AUTHORITY_KEY_ID])

    def test_a_delta_needs_its_own_dates_host_and_revocation(self):
        crls = [x509.crl(issuer) for issuer in (ROOT, PQ_ROOT, CA)] + [x509.crl(PQ_CA, [x509.revoked(7)])]
        for status, delta in [
            ("OK", PQ_LEAF),
            ("EXPIRED", replace(PQ_LEAF, not_after=x509.NOW - 1)),
            ("HOST_MISMATCH", x509.leaf("b.test", PQ_CA)),
            ("REVOKED", replace(PQ_LEAF, serial=7)),
            ("BAD_SIGNATURE", replace(PQ_LEAF, issuer=replace(PQ_CA, key=Key())).adding({x509.AUTHORITY_KEY_ID: der.seq()})),
        ]:
            chain = [pair(LEAF, delta)[0], CA]
            for mode, wanted in ("base", "OK"), ("either", "OK"), ("delta", status), ("both", status):
                self.verify(wanted, ROOTS, chain, "--paired", mode, "--host", "a.test", crls=crls)

    def test_either_says_which_certificate_it_accepted(self):
        report = self.verify("OK", PQ_ROOT, LEAF, "--untrusted", CA, "--paired", "either")
        self.assertEqual([(path["role"], path["status"]) for path in report["paths"]], [("base", "NO_PATH"), ("delta", "OK")])
        self.assertEqual((report["accepted"], base64.b64decode(report["accepted_certificate"])), ("delta", PQ_LEAF.encoded))

    def test_a_root_in_the_chain_never_makes_its_delta_trusted(self):
        self.verify("NO_PATH", CA, [LEAF, CA, ROOT], "--paired", "delta")
        self.verify("NO_PATH", x509.ca("Other"), [LEAF, CA, ROOT], "--paired", "delta", "--trust-delta-anchors")

    def test_a_delta_anchor_keeps_the_trust_settings_of_its_base(self):
        trust = der.pem("TRUSTED CERTIFICATE", ROOT.encoded + der.seq(der.tagged(0, der.oid(x509.SERVER_AUTH))))
        self.verify("PURPOSE", trust, [LEAF, CA], "--paired", "delta", "--trust-delta-anchors", "--purpose", "server")

    def test_a_broken_descriptor_spoils_only_the_delta(self):
        for descriptor in [
            der.NULL,
            transition.descriptor(LEAF, replace(PQ_LEAF, key=LEAF.key)),
            transition.descriptor(LEAF, PQ_LEAF.adding({"1.2.3": der.NULL})),
        ]:
            chain = [LEAF.adding({DESCRIPTOR: descriptor}), CA]
            self.verify("DELTA_INVALID", ROOTS, chain, "--paired", "both")
            self.assertEqual(self.verify("OK", ROOTS, chain, "--paired", "either")["warnings"][0]["rule"], "delta-unavailable")

    def test_both_warns_of_a_delta_for_someone_else(self):
        renamed = replace(PQ_LEAF, subject=x509.name("Other"))
        other_host = PQ_LEAF.adding({x509.ALT_NAME: der.seq(x509.host_name("b.test"))})
        for delta, wanted in (PQ_LEAF, []), (renamed, ["paired-subjects-differ"]), (other_host, ["paired-subjects-differ"]):
            self.assertEqual(warnings(self.verify("OK", ROOTS, [pair(LEAF, delta)[0], CA], "--paired", "both")), wanted)

    def test_a_request_proves_both_keys(self):
        request = transition.paired_csr(LEAF, PQ_LEAF.key)
        self.assertEqual(self.expect("OK", "signature", request)["delta_request"]["key"], "ml-dsa-44")
        self.expect("BAD_SIGNATURE", "signature", der.flipped(request))
        self.expect("DELTA_SIGNATURE_BAD", "signature", transition.paired_csr(LEAF, Key(), signer=LEAF.key))
        self.expect("DELTA_INVALID", "signature", x509.csr(LEAF.subject, LEAF.key, None, {transition.REQUEST: der.seq()}))


class Rollover(Case):
    G1, G2, G3, G4 = transition.generations(4)

    def follow(self, status, current, *successors, **options):
        self.expect(status, "rollover", "verify", "--current", current, *successors, **options)

    def advance(self, status, roots):
        return self.expect(status, "rollover", "advance", "--current", self.G1, list(roots)).get("pem", "").encode()

    def test_a_sequence(self):
        self.follow("OK", self.G1, [self.G2, self.G3], self.G4, saying="G4")
        self.follow("ROLLOVER_MISMATCH", self.G1, self.G2, self.G4)
        self.follow("ROLLOVER_ABSENT", self.G1.adding({COMMITMENT: None}), self.G2)

    def test_a_successors_alternative_signature_has_to_verify(self):
        hybrid = replace(self.G2, alt_key=Key("ml-dsa-44"))
        self.follow("OK", self.G1, hybrid)
        self.follow("ALT_SIGNATURE_BAD", self.G1, hybrid.adding({x509.ALT_KEY: Key("ml-dsa-44").spki}))

    def test_advance_takes_any_order(self):
        self.assertEqual(self.advance("OK", [self.G3, self.G4, self.G2]), self.G4.pem)
        self.assertEqual(self.advance("OK", [self.G4, self.G2]), self.G2.pem)

    def test_the_new_root_has_the_old_ones_trust_settings(self):
        settings = der.seq(der.tagged(0, der.oid(x509.SERVER_AUTH)))
        current = der.pem("TRUSTED CERTIFICATE", self.G1.encoded + settings)
        written = self.run_command("rollover", "advance", "--current", current, self.G2).stdout
        self.assertEqual(written, der.pem("TRUSTED CERTIFICATE", self.G2.encoded + settings))

    def test_a_successor_has_to_be_able_to_anchor_a_path(self):
        hybrid = replace(self.G2, alt_key=Key("ml-dsa-44"))
        for status, successor in [
            ("ALT_KEY_MISSING", hybrid.adding({x509.ALT_KEY: None})),
            ("MALFORMED", self.G2.adding({x509.ALT_KEY: der.NULL})),
            ("WEAK_ALGORITHM", self.G2.adding({x509.ALT_KEY: Key("rsa1024").spki})),
            ("UNSUPPORTED_ALGORITHM", self.G2.adding({x509.ALT_KEY: der.seq(der.seq(der.oid("1.2.3")), der.bits(b"new"))})),
            ("MALFORMED", self.G2.adding({"2.5.29.36": der.NULL})),
        ]:
            self.follow(status, self.G1, successor)
            self.advance(status, [successor])

    def test_warnings_of_a_lost_alternative_key_and_of_a_dead_end(self):
        hybrid = replace(self.G1, alt_key=Key("ml-dsa-44"))
        unknown_hash = self.G2.adding({COMMITMENT: der.seq(der.seq(der.oid("1.2.3")), der.octets(bytes(32)))})
        for wanted, current, successors in [
            ([], self.G1, [self.G2]),
            ([], hybrid, [replace(self.G2, alt_key=Key("ml-dsa-44")), self.G3]),
            (["rollover-drops-alt-key"], hybrid, [self.G2, self.G3]),
            (["rollover-drops-alt-key"], hybrid, [replace(self.G2, alt_key=Key())]),
            (["rollover-drops-alt-key"], self.G3.adding(commitment(self.G2.key)), [self.G2]),
            (["rollover-commitment-unusable"], self.G1, [unknown_hash]),
            (["rollover-commitment-unusable"], self.G1, [self.G2.adding(commitment(self.G2.key))]),
        ]:
            for command in "verify", "advance":
                self.assertEqual(warnings(self.expect("OK", "rollover", command, "--current", current, successors)), wanted)

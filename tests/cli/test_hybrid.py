from dataclasses import replace

from pki import der, x509
from pki.keys import Key
from pki.x509 import ALT_ALGORITHM, ALT_KEY, ALT_SIGNATURE, Critical
from support import Case, warnings

MODES = "ignore", "enforce", "require", "only"
ROOT, CA, LEAF = x509.hybrid_chain("a.test")


class Hybrid(Case):
    def in_each_mode(self, statuses, trust, chain, **options):
        for mode, status in zip(MODES, statuses, strict=True):
            with self.subTest(mode):
                self.verify(status, trust, chain, "--alt", mode, **options)

    def test_the_report_gives_each_links_algorithms(self):
        self.in_each_mode(["OK"] * 4, ROOT, [LEAF, CA])
        leaf, issuing, root = self.verify("OK", ROOT, [LEAF, CA])["paths"][0]["certificates"]
        self.assertEqual(leaf["signature"], {"algorithm": "ecdsa-sha256", "scheme": "p256", "result": "OK"})
        self.assertEqual(issuing["alt_signature"], {"algorithm": "ml-dsa-87", "scheme": "ml-dsa-87", "result": "OK"})
        self.assertEqual(root["signature"]["result"], "UNCHECKED")

    def test_a_stripped_signature_is_noticed_at_each_level(self):
        statuses = ["OK"] + ["ALT_SIGNATURE_MISSING"] * 3
        self.in_each_mode(statuses, ROOT, [replace(LEAF, alt_signed=False), CA])
        self.in_each_mode(statuses, ROOT, [LEAF, replace(CA, alt_signed=False)])

    def test_a_signature_by_another_key_is_bad(self):
        forged = replace(LEAF, issuer=replace(CA, alt_key=Key("ml-dsa-65")))
        self.in_each_mode(["OK"] + ["ALT_SIGNATURE_BAD"] * 3, ROOT, [forged, CA])

    def test_only_passes_over_the_conventional_signature(self):
        broken = der.pem("CERTIFICATE", der.flipped(LEAF.encoded)) + CA.pem
        self.in_each_mode(["BAD_SIGNATURE"] * 3 + ["OK"], ROOT, broken)

    def test_half_an_alternative_signature_is_incomplete(self):
        for absent in ALT_ALGORITHM, ALT_SIGNATURE:
            self.in_each_mode(["OK"] + ["ALT_INCOMPLETE"] * 3, ROOT, [LEAF.adding({absent: None}), CA])

    def test_an_issuer_without_an_alternative_key(self):
        plain = replace(CA, alt_key=None)
        self.in_each_mode(["OK", "OK", "ALT_KEY_MISSING", "ALT_KEY_MISSING"], ROOT, [LEAF, plain])
        self.assertEqual(warnings(self.verify("OK", ROOT, [LEAF, plain])), ["alt-signature-unchecked"])

    def test_trusting_the_old_root_too_lets_a_stripped_certificate_in_and_warns(self):
        report = self.verify("OK", [ROOT, replace(ROOT, alt_key=None)], replace(CA, alt_signed=False))
        self.assertEqual(warnings(report), ["anchor-has-plain-copy"])

    def test_a_damaged_alternative_key_does_not_switch_the_rule_off(self):
        root = ROOT.adding({ALT_KEY: der.NULL})
        self.verify("MALFORMED", root, [LEAF, replace(CA, alt_signed=False)], saying="subjectAltPublicKeyInfo")

    def test_critical_extensions_are_unknown_only_when_ignored(self):
        leaf = LEAF.adding({ALT_KEY: Critical(LEAF.alt_key.spki)})
        self.in_each_mode(["UNKNOWN_CRITICAL_EXTENSION"] + ["OK"] * 3, ROOT, [leaf, CA])

    def test_signature_on_a_certificate_and_a_crl(self):
        self.expect("OK", "signature", "--alt", "require", ROOT)
        self.expect("OK", "signature", "--alt", "require", "--issuer", CA, x509.crl(CA))
        self.expect("ALT_SIGNATURE_MISSING", "signature", "--issuer", CA, replace(LEAF, alt_signed=False))
        self.expect("INVALID_ARGUMENT", "signature", x509.crl(CA), saying="give its issuer")

    def test_a_request_has_all_three_attributes_or_none(self):
        def request(attributes):
            return x509.csr(LEAF.subject, LEAF.key, LEAF.alt_key, attributes)

        self.expect("OK", "signature", "--alt", "require", request({}))
        self.expect("ALT_SIGNATURE_BAD", "signature", request({ALT_KEY: Key("ml-dsa-44").spki}))
        for absent in ALT_KEY, ALT_ALGORITHM, ALT_SIGNATURE:
            self.expect("ALT_INCOMPLETE", "signature", request({absent: None}))
        self.expect("ALT_KEY_MISSING", "signature", "--alt", "require", x509.csr(LEAF.subject, LEAF.key))

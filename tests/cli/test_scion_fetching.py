"""What `scion message` asks for when the store lacks something."""

from dataclasses import replace

from pki import scion, x509
from support import Case, warnings

IA = "1-ff00:0:111"
S1 = scion.base_trc()
CA = scion.ca(S1.certificates[2])
AS = scion.as_certificate(CA)
S2 = S1.update([1])
FUTURE_S3 = S2.update([1], not_before=x509.NOW + 1)


class Fetching(Case):
    def message(self, status, trcs, serial, *chains):
        words = [word for trc in trcs for word in ("--trc", trc.encoded)]
        words += [word for chain in chains or [[AS, CA]] for word in ("--chain", chain)]
        return self.expect(status, "scion", "message", "--time", x509.NOW_TEXT, *words, scion.message(AS, IA, b"", trc_serial=serial))

    def test_a_trc_that_has_not_begun_hides_no_missing_one(self):
        for serial in 1, 2, 3:
            report = self.message("SCION_TRC_NEEDED", [S1, FUTURE_S3], serial)
            self.assertEqual(report["fetch"], {"trc": "ISD1-B1-S2", "after": "ISD1-B1-S1"})
            self.message("OK", [S1, S2, FUTURE_S3], serial)
        self.message("SCION_TRC_NEEDED", [S1, replace(FUTURE_S3, base=3, votes=[])], 2)
        self.message("OK", [S1, S2.update([1])], 2)

    def test_a_chain_gets_a_warning_of_the_gap_and_under_strict_a_rejection(self):
        words = ["scion", "chain", "--time", x509.NOW_TEXT, "--trc", S1.encoded, "--trc", FUTURE_S3.encoded, [AS, CA]]
        self.assertEqual(warnings(self.expect("OK", *words)), ["chain-trc-gap"])
        self.expect("SCION_TRC_NEEDED", *words, "--strict")

    def test_it_asks_only_for_a_trc_that_can_exist_and_is_not_there(self):
        self.message("MALFORMED", [S1], 0)
        report = self.message("SCION_TRC_NEEDED", [replace(S1, not_after=x509.NOW - 1)], 1)
        self.assertEqual(report["fetch"], {"trc": "ISD1-B1-S2", "after": "ISD1-B1-S1"})

    def test_an_unusable_chain_is_passed_over(self):
        unusable = [replace(AS, not_after=x509.NOW - 1), CA], b"junk"
        self.assertEqual(warnings(self.message("OK", [S1], 1, *unusable, [AS, CA])), ["unusable-chain"] * 2)
        self.assertEqual(warnings(self.message("SCION_KEY_UNKNOWN", [S1], 1, *unusable)), ["unusable-chain"] * 2)

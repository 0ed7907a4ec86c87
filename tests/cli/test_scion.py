import re
from dataclasses import replace

from pki import scion, x509
from pki.keys import Key
from pki.x509 import BASIC_CONSTRAINTS, NOW
from support import PROJECT, Case

BASE = scion.base_trc()
SENSITIVE_VOTER, REGULAR_VOTER, ROOT = BASE.certificates
CA = scion.ca(ROOT)
AS = scion.as_certificate(CA)
IA = "1-ff00:0:111"
NEW_ROOT = scion.root()
NEW_CA = scion.ca(NEW_ROOT)
NEW_AS = replace(AS, issuer=NEW_CA)
ROLLED = BASE.update([1], [ROOT], certificates=[SENSITIVE_VOTER, REGULAR_VOTER, NEW_ROOT])


def rules(report, key="violations"):
    return [finding["rule"] for finding in report[key]]


class Profiles(Case):
    def test_each_type_is_recognised_and_passes_even_strictly(self):
        for certificate, name in zip([*BASE.certificates, CA, AS], ["sensitive-voting", "regular-voting", "cp-root", "cp-ca", "cp-as"]):
            self.assertEqual(self.expect("OK", "scion", "cert", "--strict", "--type", name, certificate)["type"], name)
        self.assertEqual(rules(self.expect("SCION_PROFILE", "scion", "cert", "--type", "cp-ca", AS)), ["cert-type"])

    def test_every_broken_rule_is_listed(self):
        broken = replace(CA, serial=-1).adding({BASIC_CONSTRAINTS: None})
        self.assertEqual(rules(self.expect("SCION_PROFILE", "scion", "cert", broken)), ["cert-serial", "cert-ca", "cert-path-length"])

    def test_strict_turns_a_warning_into_a_refusal(self):
        other_hash = replace(ROOT, key=ROOT.key.using("sha512"))
        self.assertEqual(rules(self.expect("OK", "scion", "cert", other_hash), "warnings"), ["cert-hash"])
        self.assertEqual(rules(self.expect("SCION_PROFILE", "scion", "cert", "--strict", other_hash)), ["cert-hash"])

    def test_sha1_is_refused(self):
        weak = replace(AS, issuer=replace(CA, key=Key().using("sha1")))
        self.assertEqual(rules(self.expect("SCION_PROFILE", "scion", "cert", weak)), ["cert-signature-algorithm"])

    def test_the_manual_lists_every_rule_and_a_unit_test_names_each(self):
        def named_in(paths, quote):
            return {rule for path in paths for rule in re.findall(f"{quote}((?:cert|chain|trc|update)-[a-z0-9-]+){quote}", path.read_text())}

        tests = set((PROJECT / "src/scion/tests").glob("*.rs"))
        listed = named_in([PROJECT / "docs/scion-rules.md"], "`")
        self.assertEqual(named_in(set((PROJECT / "src/scion").rglob("*.rs")) - tests, '"'), listed)
        self.assertEqual(named_in(tests, '"'), listed)


class Chains(Case):
    def check(self, status, chain, *words, trcs=(BASE,), **options):
        trust = [word for trc in trcs for word in ("--trc", trc.encoded)]
        return self.expect(status, "scion", "chain", "--time", x509.NOW_TEXT, *trust, *words, chain, **options)

    def test_against_a_trc_or_a_root(self):
        self.assertEqual(self.check("OK", [AS, CA], "--isd-as", "1-FF00:0:0111", "--purpose", "server")["trc"], "ISD1-B1-S1")
        self.check("OK", [AS, CA], "--root", [NEW_ROOT, ROOT], trcs=())
        self.check("NO_PATH", [NEW_AS, NEW_CA], saying="no root of ISD1-B1-S1")
        self.check("NO_PATH", [NEW_AS, NEW_CA], saying="or a newer TRC is missing")

    def test_the_options_and_a_repeated_certificate_reach_the_rules(self):
        self.assertEqual(rules(self.check("SCION_CHAIN", [AS, CA, CA])), ["chain-length"])
        self.assertEqual(rules(self.check("PURPOSE", [AS, CA], "--purpose", "client")), ["chain-purpose"])
        self.assertEqual(rules(self.check("SCION_CHAIN", [AS, CA], "--isd-as", "1-0")), ["chain-isd-as"])
        self.check("TRC_CONFLICT", [AS, CA], trcs=[BASE, replace(BASE, description="Other")])

    def test_later_trcs_never_crowd_out_the_one_in_force(self):
        self.check("OK", [AS, CA], trcs=[BASE, *(replace(ROLLED, serial=n, not_before=NOW + 1) for n in range(2, 70))])

    def test_a_message(self):
        def check(status, message, *words, **options):
            trust = ["--time", x509.NOW_TEXT, "--trc", BASE.pem, "--chain", [AS, CA]]
            return self.expect(status, "scion", "message", *trust, *words, message, **options)

        signed = scion.message(AS, IA, b"body", b"ab")
        check("OK", signed, "--associated-data", b"a", "--associated-data", b"b", "--isd-as", IA)
        check("BAD_SIGNATURE", signed)
        check("BAD_SIGNATURE", signed, "--associated-data", b"ba")
        check("SCION_CHAIN", signed, "--isd-as", scion.CORE)
        check("MALFORMED", scion.message(AS, "1-0", b""))
        check("MALFORMED", scion.with_moved_boundary(AS, IA), saying="two headers")
        check("BAD_SIGNATURE", scion.message(AS, IA, b"", trc_serial=2, key=Key()))
        self.assertEqual(check("SCION_TRC_NEEDED", scion.message(AS, IA, b"", trc_serial=2))["fetch"]["trc"], "ISD1-B1-S2")
        fetch = check("SCION_KEY_UNKNOWN", scion.message(AS, scion.CORE, b""))["fetch"]
        self.assertEqual(fetch, {"isd_as": scion.CORE, "subject_key_id": AS.key.id.hex()})


class Trcs(Case):
    def test_inspect(self):
        described = self.expect("OK", "inspect", ROLLED.pem)["objects"][0]
        self.assertEqual((described["id"], described["votes"], described["core_ases"]), ("ISD1-B1-S2", [1], ["ff00:0:110"]))

    def test_the_anchor_is_verified_as_a_base_trc(self):
        self.expect("OK", "scion", "trc", "--anchor", BASE.pem)
        unsigned = replace(BASE, signers=[SENSITIVE_VOTER])
        self.assertEqual(rules(self.expect("TRC_INVALID", "scion", "trc", "--anchor", unsigned.encoded)), ["trc-base-signatures"])

    def test_the_report_gives_the_kind_of_update_or_the_broken_rule(self):
        def check(status, update):
            return self.expect(status, "scion", "trc", "--anchor", BASE.encoded, update.encoded)

        self.assertEqual(check("OK", ROLLED)["update"], "regular")
        self.assertEqual(check("OK", BASE.update([0]))["update"], "sensitive")
        self.assertEqual(rules(check("TRC_UPDATE_INVALID", BASE.update([]))), ["update-quorum"])

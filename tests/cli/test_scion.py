import re
from dataclasses import replace

from pki import der, scion, x509
from pki.keys import Key
from pki.scion import REGULAR, SENSITIVE, TIME_STAMPING
from pki.x509 import AUTHORITY_KEY_ID, BASIC_CONSTRAINTS, DAY, KEY_USAGE, NOW, PURPOSES, START, Critical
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

    def test_each_rule_has_its_name(self):
        for rule, certificate in [
            ("cert-serial", replace(AS, serial=0)),
            ("cert-key", replace(AS, key=Key("ed25519"))),
            ("cert-signature-algorithm", replace(AS, issuer=replace(CA, key=Key().using("sha1")))),
            ("cert-expiry", replace(AS, not_after=253402300799)),
            ("cert-isd-as", replace(AS, subject=scion.name("AS", "1-FF00:0:111"))),
            ("cert-isd-as", replace(AS, subject=scion.name("AS", "1-0"))),
            ("cert-isd-as-missing", replace(AS, subject=x509.name("AS"))),
            ("cert-subject-key-id", AS.adding({x509.KEY_ID: None})),
            ("cert-authority-key-id", AS.adding({AUTHORITY_KEY_ID: None})),
            ("cert-authority-key-id", AS.adding({AUTHORITY_KEY_ID: der.seq(der.tlv(0x80, b"id"), der.integer(1, 0x82))})),
            ("cert-self-signed", der.flipped(ROOT.encoded)),
            ("cert-not-self-signed", replace(CA, issuer=None)),
            ("cert-digital-signature", CA.adding({KEY_USAGE: x509.key_usage(0, 5)})),
            ("cert-key-cert-sign", REGULAR_VOTER.adding({KEY_USAGE: x509.key_usage(5)})),
            ("cert-scion-purpose", REGULAR_VOTER.adding({PURPOSES: x509.purposes(REGULAR, SENSITIVE, TIME_STAMPING)})),
            ("cert-time-stamping", AS.adding({PURPOSES: x509.purposes("2.5.29.37.0")})),
            ("cert-tls-purpose", CA.adding({PURPOSES: x509.purposes(x509.CLIENT_AUTH)})),
            ("cert-ca", CA.adding({BASIC_CONSTRAINTS: bytes(x509.ca_constraints(0))})),
            ("cert-path-length", ROOT.adding({BASIC_CONSTRAINTS: x509.ca_constraints(0)})),
            ("cert-not-ca", AS.adding({BASIC_CONSTRAINTS: x509.ca_constraints()})),
        ]:
            self.assertEqual(rules(self.expect("SCION_PROFILE", "scion", "cert", certificate)), [rule])

    def test_every_broken_rule_is_listed(self):
        broken = replace(CA, serial=-1).adding({BASIC_CONSTRAINTS: None})
        self.assertEqual(rules(self.expect("SCION_PROFILE", "scion", "cert", broken)), ["cert-serial", "cert-ca", "cert-path-length"])

    def test_strictness_rejects_warnings_and_what_2020_forbade(self):
        printable = der.seq(x509.rdn(scion.ISD_AS, der.printable(IA)))
        for rule, warns, certificate in [
            ("cert-lifetime", True, replace(AS, not_after=START + 3 * DAY + 1)),
            ("cert-hash", True, replace(ROOT, key=ROOT.key.using("sha512"))),
            ("cert-key-usage-critical", True, AS.adding({KEY_USAGE: der.named_bits([0])})),
            ("cert-basic-constraints", True, AS.adding({BASIC_CONSTRAINTS: der.seq()})),
            ("cert-lifetime-2020", False, replace(CA, not_after=START + 8 * DAY)),
            ("cert-utf8-2020", False, replace(AS, subject=printable)),
            ("cert-serial-2020", False, replace(AS, serial=2**159)),
            ("cert-validity-2020", False, replace(AS, not_after=START - 1)),
            ("cert-extensions-2020", False, AS.adding({x509.ALT_NAME: der.seq()})),
            ("cert-same-as-2020", False, scion.ca(ROOT, IA)),
            ("cert-lifetime-2020", False, replace(ROOT, not_after=START + 365 * DAY + 1)),
            ("cert-time-form-2020", False, x509.sign(der.seq(*der.children(AS.tbs)[:4], der.seq(*map(der.generalized_time, (START, START + 1))), *der.children(AS.tbs)[5:]), CA.key)),
        ]:
            self.assertEqual(rules(self.expect("OK", "scion", "cert", certificate), "warnings"), [rule] * warns)
            self.assertEqual(rules(self.expect("SCION_PROFILE", "scion", "cert", "--strict", certificate)), [rule])

    def test_strictness_allows_a_leap_year_and_other_attributes_in_their_own_types(self):
        email = x509.rdn("1.2.840.113549.1.9.1", der.tlv(0x16, b"a@a.test"))
        self.expect("OK", "scion", "cert", "--strict", replace(AS, subject=der.seq(*der.children(AS.subject), email)))
        self.expect("OK", "scion", "cert", "--strict", replace(ROOT, not_before=START + 730 * DAY, not_after=START + 1096 * DAY))

    def test_the_manual_lists_every_rule(self):
        source = "".join(path.read_text() for path in (PROJECT / "src/scion").glob("*.rs"))
        pattern = r"((?:cert|chain|trc|update)-[a-z0-9-]+)"
        self.assertEqual(set(re.findall(f'"{pattern}"', source)), set(re.findall(f"`{pattern}`", (PROJECT / "docs/scion-rules.md").read_text())))


class Chains(Case):
    def check(self, status, chain, *words, trcs=(BASE,), **options):
        trust = [word for trc in trcs for word in ("--trc", trc.encoded)]
        return self.expect(status, "scion", "chain", "--time", x509.NOW_TEXT, *trust, *words, chain, **options)

    def test_against_a_trc_or_a_root(self):
        self.assertEqual(self.check("OK", [AS, CA], "--isd-as", "1-FF00:0:0111", "--purpose", "server")["trc"], "ISD1-B1-S1")
        self.check("OK", [AS, CA], "--root", [NEW_ROOT, ROOT], trcs=())
        self.check("NO_PATH", [NEW_AS, NEW_CA], saying="no root of ISD1-B1-S1")
        self.check("NO_PATH", [NEW_AS, NEW_CA], saying="a newer TRC may be missing")

    def test_each_rule_has_its_name(self):
        for rule, status, chain, *words in [
            ("chain-length", "SCION_CHAIN", [AS, CA, ROOT]),
            ("chain-length", "SCION_CHAIN", [AS, CA, CA]),
            ("chain-issuer", "SCION_CHAIN", [AS, replace(CA, subject=scion.name("Other", scion.CORE))]),
            ("chain-validity", "SCION_CHAIN", [AS, replace(CA, not_after=NOW)]),
            ("chain-isd", "SCION_CHAIN", [scion.as_certificate(CA, "2-1"), CA]),
            ("chain-critical-extension", "UNKNOWN_CRITICAL_EXTENSION", [AS.adding({"1.2.3": Critical(der.NULL)}), CA]),
            ("chain-signature", "BAD_SIGNATURE", [NEW_AS, CA]),
            ("chain-time", "EXPIRED", [replace(AS, not_after=NOW - 1), CA]),
            ("chain-purpose", "PURPOSE", [AS, CA], "--purpose", "client"),
            ("chain-isd-as", "SCION_CHAIN", [AS, CA], "--isd-as", "1-0"),
        ]:
            self.assertEqual(rules(self.check(status, chain, *words)), [rule])

    def test_the_choice_of_trc_and_the_grace_period(self):
        for old, new, changes in [
            ("OK", "OK", {"grace_period": DAY}),
            ("NO_PATH", "OK", {"grace_period": DAY - 1}),
            ("OK", "NO_PATH", {"not_before": NOW + 1}),
            ("EXPIRED", "EXPIRED", {"not_after": NOW - 1, "grace_period": DAY}),
        ]:
            self.check(old, [AS, CA], trcs=[replace(ROLLED, **changes), BASE])
            self.check(new, [NEW_AS, NEW_CA], trcs=[BASE, replace(ROLLED, **changes)])
        self.check("NO_PATH", [AS, CA], trcs=[replace(BASE, not_after=NOW - 1), replace(ROLLED, grace_period=DAY)])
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

    def test_the_rules_of_a_base_trc(self):
        self.expect("OK", "scion", "trc", "--anchor", BASE.pem)
        for rule, changes in [
            ("trc-base-signatures", {"signers": [SENSITIVE_VOTER]}),
            ("trc-base-signatures", {"signers": [*BASE.signers, replace(REGULAR_VOTER, key=Key())]}),
            ("trc-base", {"grace_period": 1}),
            ("trc-validity", {"not_after": START}),
            ("trc-quorum", {"quorum": 2}),
            ("trc-ases", {"core": ["ff00:0:110", "FF00:0:110"]}),
            ("trc-authoritative", {"authoritative": ["1"]}),
            ("trc-description", {"description": ""}),
            ("trc-certificate-type", {"certificates": [*BASE.certificates, CA]}),
            ("trc-certificate-validity", {"not_before": START - 1}),
            ("trc-certificate-isd", {"isd": 2}),
            ("trc-certificate-serial", {"certificates": [*BASE.certificates, ROOT]}),
            ("trc-certificate-subject", {"certificates": [*BASE.certificates, NEW_ROOT]}),
        ]:
            self.assertEqual(rules(self.expect("TRC_INVALID", "scion", "trc", "--anchor", replace(BASE, **changes).encoded)), [rule])

    def test_the_rules_of_an_update(self):
        new_regular, new_sensitive = scion.voter("Regular", REGULAR), scion.voter("Sensitive", SENSITIVE)
        second = scion.voter("Second", REGULAR)
        base = replace(BASE, certificates=[*BASE.certificates, second], signers=[*BASE.signers, second])

        def swap(index, certificate):
            return [certificate if position == index else old for position, old in enumerate(base.certificates)]

        for outcome, update in [
            ("regular", base.update([1], description="New")),
            ("regular", base.update([1], [new_regular], certificates=swap(1, new_regular))),
            ("regular", base.update([1], [ROOT], certificates=swap(2, NEW_ROOT))),
            ("sensitive", base.update([0], [new_sensitive], certificates=[new_sensitive, second], core=["1", "ff00:0:110"])),
            ("update-id", base.update([1], serial=3)),
            ("update-no-trust-reset", base.update([0], no_trust_reset=True)),
            ("update-quorum", base.update([])),
            ("update-voters", base.update([0, 1])),
            ("update-voters", base.update([2])),
            ("update-vote-signatures", base.update([1], signers=[new_regular, second])),
            ("update-proof-of-possession", base.update([1], certificates=swap(1, new_regular))),
            ("update-regular-policy", base.update([1], core=["1", "ff00:0:110"])),
            ("update-regular-sensitive", base.update([1], [new_sensitive], certificates=swap(0, new_sensitive))),
            ("update-regular-names", base.update([1], certificates=BASE.certificates)),
            ("update-regular-names", base.update([1], [ROOT], certificates=swap(2, replace(ROOT, subject=scion.name("ROOT", scion.CORE))))),
            ("update-regular-voter", base.update([3], [new_regular], certificates=swap(1, new_regular))),
            ("update-root-acknowledgement", base.update([1], [NEW_ROOT], certificates=swap(2, NEW_ROOT))),
        ]:
            status = "TRC_UPDATE_INVALID" if outcome.startswith("update-") else "OK"
            report = self.expect(status, "scion", "trc", "--anchor", base.encoded, update.encoded)
            self.assertEqual(rules(report) or [report["update"]], [outcome])

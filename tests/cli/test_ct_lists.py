"""Several log lists at once, lists without a date, and the mimic logs."""

import base64
import copy
import itertools
import json
from dataclasses import replace

from pki import ct, der, x509
from support import Case, warnings

ROOT = x509.ca("Root")
TEMPLATE = x509.leaf("a.test", ROOT)
A, B = ct.Log("A"), ct.Log("B")
LEAF = ct.embed(TEMPLATE, [log.sct(ct.precert_entry(TEMPLATE)) for log in (A, B)])
MIMIC_KEYS = [
    "MFkwEwYHKoZIzj0CAQYIKoZIzj0DAQcDQgAEdO/+dnH/NZSBSLmmN9u2h4HNTnCOLeU+oMBiRynIvQ8zt2ft0IMyO90e5nwSaCdYvA4JVGzCMarfs9DcNxFY1g==",
    "MFkwEwYHKoZIzj0CAQYIKoZIzj0DAQcDQgAEB/VtcL7BSbGP4QY7UjaaXOd4gQ80R1PxLZtfYifk+ZER+mCVJVVjl66uVWUzu5lMbWMb1MWKxjkvtd2MyQSKsA==",
]


def listed(log, operator=None, **listing):
    other = copy.copy(log)
    other.operator, other.listing = operator or log.operator, {**log.listing, **listing}
    return other


def in_state(log, state, day):
    return listed(log, state={state: {"timestamp": f"{day}T00:00:00Z"}})


def log_list(*logs, day=None):
    content = json.loads(ct.log_list(logs, f"{day}T00:00:00Z"))
    return json.dumps(content if day else {"operators": content["operators"]}).encode()


class Lists(Case):
    def in_any_order(self, status, *lists):
        for order in itertools.permutations(lists):
            report = self.verify(status, ROOT, LEAF, "--ct-policy", "chrome", *(word for one in order for word in ("--ct-logs", one)))
        return report

    def test_the_newer_word_counts_with_or_without_a_date(self):
        for status, one, other in [
            ("CT_POLICY", ("usable", "2025-01-01", None), ("rejected", "2025-06-01", None)),
            ("OK", ("pending", "2025-01-01", None), ("usable", "2025-06-01", None)),
            ("CT_POLICY", ("retired", "2027-01-01", None), ("rejected", "2025-06-01", None)),
            ("CT_POLICY", ("retired", "2027-01-01", None), ("retired", "2025-06-01", None)),
            ("CT_POLICY", ("retired", "2027-01-01", None), ("retired", "2025-06-01", "2026-01-01")),
            ("CT_POLICY", ("retired", "2025-06-01", None), ("usable", "2025-01-01", None)),
            ("CT_POLICY", ("usable", "2025-01-01", "2025-12-01"), ("rejected", "2025-06-01", None)),
            ("OK", ("usable", "2025-06-01", "2025-12-01"), ("pending", "2025-01-01", None)),
            ("OK", ("pending", "2025-01-01", "2025-02-01"), ("usable", "2025-06-01", None)),
            ("CT_POLICY", ("rejected", "2025-01-01", "2025-12-01"), ("usable", "2025-06-01", None)),
            ("CT_POLICY", ("usable", "2025-01-01", "2025-12-01"), ("rejected", "2024-01-01", "2025-12-01")),
        ]:
            with self.subTest(one=one, other=other):
                self.in_any_order(status, *(log_list(A, in_state(B, state, since), day=day) for state, since, day in (one, other)))

    def test_an_undated_list_goes_stale(self):
        self.assertEqual(warnings(self.in_any_order("OK", log_list(A, in_state(B, "usable", "2025-12-01")))), [])
        self.assertEqual(warnings(self.in_any_order("OK", log_list(A, in_state(B, "retired", "2027-01-01")))), ["ct-list-stale"])

    def test_one_operator_counts_once_however_it_is_spelt(self):
        together = log_list(listed(A, "X Networks"), listed(B, "X Networks"))
        self.in_any_order("CT_POLICY", together, log_list(listed(A, "X GmbH"), day="2026-01-01"), log_list(listed(B, "X AG"), day="2026-01-01"))
        self.in_any_order("CT_POLICY", log_list(listed(A, "Let's Log")), log_list(listed(B, "lets log")))
        self.in_any_order("OK", log_list(A), log_list(B))

    def test_a_log_that_changed_hands_does_not_join_its_operators(self):
        moved = listed(B, previous_operators=[{"name": "A", "end_time": "2025-06-01T00:00:00Z"}])
        self.in_any_order("OK", log_list(A, listed(B, "A"), day="2025-01-01"), log_list(A, moved, day="2026-01-01"))

    def test_the_mimic_logs_are_left_out(self):
        for key in MIMIC_KEYS:
            log_id = ct.sha256(base64.b64decode(key))
            logs = ["--ct-logs", log_list(A, listed(B, key=key, log_id=ct.b64(log_id)), day="2026-01-01")]
            self.assertEqual(warnings(self.verify("OK", ROOT, LEAF, *logs)), ["ct-mimic-log"])
            sct = B.sct(ct.x509_entry(TEMPLATE)).replace(B.id, log_id)
            report = self.expect("SCT_UNKNOWN_LOG", "ct", "sct", "--time", x509.NOW_TEXT, *logs, "--sct", sct, TEMPLATE, saying="mimic log")
            self.assertEqual(warnings(report), ["ct-mimic-log"])


class SigningCertificate(Case):
    def test_the_key_identifier_keeps_its_criticality(self):
        def critical(certificate):
            return certificate.adding({x509.AUTHORITY_KEY_ID: x509.Critical(der.seq(der.tlv(0x80, certificate.issuer.key.id)))})

        signer = x509.ca("Signer", ROOT).adding({x509.PURPOSES: x509.purposes(ct.PRECERTIFICATE_SIGNING)})
        precertificate = replace(TEMPLATE, issuer=signer)
        poison = {ct.POISON: x509.Critical(der.NULL)}
        for final, submitted, issuer in (critical(TEMPLATE), critical(precertificate), signer), (TEMPLATE, precertificate, critical(signer)):
            sct = A.sct(ct.precert_entry(final))
            self.expect("OK", "ct", "sct", "--log-key", A.key.spki, "--sct", sct, [submitted.adding(poison), issuer, ROOT])

"""Segments, directories of TRCs and chains, trust resets, and the three steps of a renewal."""

import base64
import hashlib
import random
import shutil
import subprocess
import unittest
from dataclasses import replace

from pki import scion, x509
from pki.keys import Key
from pki.scion import Entry, encode, hop_field
from pki.scion import field_of as field
from support import Case, warnings

TRC = scion.base_trc()
CA = scion.ca(TRC.certificates[2])
NAMES = ["1-ff00:0:110", "1-ff00:0:111"]
CORE, LEAF = (scion.as_certificate(CA, name) for name in NAMES)
FIRST, SECOND = Entry(CORE, NAMES[0]), Entry(LEAF, NAMES[1])
TRUST = ["--trc", TRC.encoded, "--time", x509.NOW_TEXT]


class Segments(Case):
    def segment(self, status, data, *words, chains=(CORE, LEAF), **options):
        given = [word for own in chains for word in ("--chain", [own, CA])]
        return self.expect(status, "scion", "segment", *TRUST, *given, *words, data, **options)

    def test_the_last_entry_tells_a_segment_from_a_beacon(self):
        whole, beacon = scion.segment([FIRST, SECOND]), scion.segment([FIRST, SECOND], "1-5")
        self.assertEqual([hop["isd_as"] for hop in self.segment("OK", whole)["hops"]], NAMES)
        self.segment("OK", beacon, "--beacon")
        self.assertEqual(self.segment("MALFORMED", beacon)["failed_entry"], 1)
        self.segment("MALFORMED", whole, "--beacon")

    def test_a_hop_field_and_its_peers_keep_their_ranges(self):
        def peer(isd_as="2-1", egress=0, exp_time=63):
            return field(4, encode(("uint64", scion.number(isd_as)), ("uint64", 1), ("uint32", 0), ("bytes", hop_field(3, egress, exp_time))))

        for status, changes in [
            ("OK", dict(hop=hop_field(65535, 0, 255), more_body=peer())),
            ("MALFORMED", dict(hop=hop_field(65536, 0))),
            ("MALFORMED", dict(hop=hop_field(1, 0, 256))),
            ("MALFORMED", dict(hop=hop_field(1, 0, mac=bytes(7)))),
            ("MALFORMED", dict(more_body=peer(isd_as="2-0"))),
            ("MALFORMED", dict(more_body=peer(egress=1))),
            ("MALFORMED", dict(more_body=b"\x28\x80\x80\x80\x80\x08")),
            ("OK", dict(more_body=field(6, field(3, field(2, b"nonsense") + field(2, b"[fe80::1%eth0]:30252"))))),
            ("MALFORMED", dict(more_body=field(6, field(3, field(3, b"host.test:80"))))),
            ("EXPIRED", dict(more_body=peer(exp_time=0))),
        ]:
            self.segment(status, scion.segment([FIRST, replace(SECOND, **changes)], timestamp=x509.NOW - 400))

    def test_an_unsigned_extension_needs_its_signed_digest(self):
        digest = field(6, field(1000, field(1000, field(1, hashlib.sha256(b"\0\2" + b"h" * 10 + b"p" * 10).digest()[:16]))))
        for status, body, peer in ("OK", digest, b"p"), ("MALFORMED", digest, b"q"), ("MALFORMED", b"", b"p"):
            unsigned = field(1000, field(1, b"h" * 10) + field(2, peer * 10))
            self.segment(status, scion.segment([FIRST, replace(SECOND, more_body=body, unsigned=unsigned)]))

    def test_a_certificate_has_to_cover_its_hop_to_the_half_second(self):
        data = scion.segment([FIRST, replace(SECOND, hop=hop_field(1, 0, 0))], timestamp=x509.NOW)
        self.segment("OK", data, chains=[CORE, replace(LEAF, not_after=x509.NOW + 338)])
        report = self.segment("SCION_KEY_UNKNOWN", data, chains=[CORE, replace(LEAF, not_after=x509.NOW + 337)])
        wanted = {"isd_as": NAMES[1], "subject_key_id": LEAF.key.id.hex(), "since": x509.NOW_TEXT, "until": "2026-01-02T00:05:38Z"}
        self.assertEqual(report["fetch"], {"trcs": [], "chains": [wanted]})

    def test_an_as_signs_only_its_own_entry(self):
        self.segment("SCION_KEY_UNKNOWN", scion.segment([FIRST, Entry(CORE, NAMES[1])]))

    def test_each_segment_of_a_reply_has_its_own_verdict(self):
        whole, beacon = scion.segment([FIRST, SECOND]), scion.segment([FIRST, SECOND], "1-5")
        report = self.segment("MALFORMED", scion.segments_response({1: [whole, beacon], 3: [whole]}), "--wrapped", saying="2 of 3")
        self.assertEqual([(one["type"], one["report"]["status"]) for one in report["segments"]], [("up", "OK"), ("up", "MALFORMED"), ("core", "OK")])
        self.segment("OK", field(1, beacon), "--wrapped", "--beacon")
        self.segment("NO_PATH", b"", "--wrapped")
        self.segment("MALFORMED", whole, "--wrapped")

    def test_a_listing_counts_entries_as_the_messages_do(self):
        words = ["scion", "segment", *TRUST, "--chain", [CORE, CA]]
        self.assertRegex(self.run_command(*words, scion.segment([FIRST])).stdout.decode(), f"entry 0:\n  isd as: {NAMES[0]}")
        self.assertIn(b"entry 1: fetch", self.run_command(*words, scion.segment([FIRST, SECOND])).stdout)
        self.assertIn(b"certificate 0:", self.run_command("inspect", TRC.encoded).stdout)

    def test_limits(self):
        self.segment("OK", scion.segment([FIRST] * 64))
        self.segment("LIMIT_EXCEEDED", scion.segment([FIRST] * 65), saying="entries")
        self.segment("LIMIT_EXCEEDED", scion.segment([FIRST]) + field(9, bytes(1 << 20)), saying="bytes")

    def test_no_changed_bit_gives_other_hops(self):
        data, chance = scion.segment([FIRST, SECOND]), random.Random(1)
        words = ["scion", "segment", *TRUST[2:], "--trc", self.file(TRC.encoded), "--chain", self.file([CORE, CA]), "--chain", self.file([LEAF, CA])]
        for _ in range(150):
            changed = bytearray(data)
            changed[chance.randrange(len(data))] ^= 1 << chance.randrange(8)
            self.assertEqual(self.run_command(*words, bytes(changed)).returncode, 1)

    def test_the_references_folders(self):
        files = {"certs/ISD1-B1-S1.trc": TRC.pem, "crypto/as/cp-as.key": CORE.key.private_pem}
        chains = {"110": CORE, "111": LEAF, "old": replace(LEAF, not_after=x509.START + 60)}
        for name, content in (files | {f"crypto/as/{name}.pem": x509.bundle([own, CA]) for name, own in chains.items()}).items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_bytes(content)
        for trcs, chains in (self.folder, self.folder), (self.folder / "certs", self.folder / "crypto/as"):
            report = self.expect("OK", "scion", "segment", *TRUST[2:], "--trc", trcs, "--chain", chains, scion.segment([FIRST, SECOND]))
            self.assertEqual(warnings(report), ["unusable-chain"])
        self.expect("INVALID_ARGUMENT", "scion", "segment", "--trc", self.folder / "crypto", b"", saying="no *.trc")

    def test_a_forbidden_trust_reset_is_noticed_in_either_order(self):
        trcs = [replace(TRC, no_trust_reset=True).encoded, replace(TRC, base=2, serial=2).encoded]
        for first, second in trcs, trcs[::-1]:
            words = ["scion", "chain", *TRUST[2:], "--trc", first, "--trc", second]
            self.assertIn("trc-trust-reset", warnings(self.expect("OK", *words, [LEAF, CA])))
            self.expect("TRC_INVALID", *words, "--strict", [LEAF, CA], saying="trust reset")
        self.segment("SCION_CHAIN", scion.segment([FIRST, SECOND]), "--trc", trcs[1], saying="trust reset")


class Renewal(Case):
    def issue(self, status, request, *words, **options):
        own = ["--chain", [CORE, CA], "--key", CORE.key.private_pem, "--ca", CA, "--ca-key", CA.key.private_pem]
        report = self.expect(status, "scion", "renew-issue", *TRUST, *own, *words, "--out", self.folder / "response", request, **options)
        self.assertEqual((self.folder / "response").exists(), status == "OK")
        return report

    def request(self, key, *words):
        own = ["--chain", [CORE, CA], "--chain", [LEAF, CA], "--key", LEAF.key.private_pem, *words]
        self.expect("OK", "scion", "renew-request", *TRUST, *own, "--new-key", key.private_pem, "--out", self.folder / "request")
        return self.folder / "request"

    def test_the_three_steps(self):
        key, chain = Key("p384"), self.folder / "chain.pem"
        self.issue("OK", self.request(key))
        accept = ["scion", "renew-accept", *TRUST, "--isd-as", NAMES[1], "--out", chain, self.folder / "response"]
        self.expect("SCION_CHAIN", *accept, "--new-key", Key().private_pem)
        self.assertFalse(chain.exists())
        self.expect("OK", *accept, "--new-key", key.private_pem)
        report = self.expect("OK", "scion", "chain", *TRUST, "--purpose", "client", "--isd-as", NAMES[1], chain)
        self.assertEqual((warnings(report), report["paths"][0]["certificates"][0]["key"]), ([], "p384"))

    def accept(self, key, response, *words):
        own = ["--isd-as", NAMES[1], "--new-key", key.private_pem, "--out", self.folder / "chain.pem"]
        return self.expect("OK", "scion", "renew-accept", *TRUST, *own, *words, response)

    def test_the_ca_reports_the_certificate_that_it_issued(self):
        key = Key()
        issued, accepted = self.issue("OK", self.request(key, "--cms")), self.accept(key, self.folder / "response")
        self.assertIn(key.spki, base64.b64decode(issued["accepted_certificate"]))
        self.assertEqual((issued["serial"], int(issued["previous_serial"], 16)), (accepted["serial"], LEAF.serial))

    def test_a_reply_over_http_is_the_two_certificates(self):
        for chain in [LEAF, CA], CA.encoded + LEAF.encoded:
            self.assertEqual(self.accept(LEAF.key, chain)["usable_until"], "2026-01-04T00:00:00Z")

    def test_both_sides_warn_if_the_root_goes_before_the_new_certificate(self):
        key, (*voters, old_root) = Key(), TRC.certificates
        for start in x509.NOW - 60, x509.NOW + 60:
            update = TRC.update([1], [old_root], certificates=[*voters, scion.root()], not_before=start, grace_period=x509.NOW + 7200 - start)
            more = "--trc", update.encoded
            for report in self.issue("OK", self.request(key), *more), self.accept(key, self.folder / "response", *more):
                self.assertEqual((warnings(report), report["usable_until"]), (["chain-cut-short"], "2026-01-02T02:00:00Z"))
                self.assertIn("only until 2026-01-02T02:00:00Z: ISD1-B1-S2 withdraws its root", report["warnings"][0]["message"])

    @unittest.skipUnless(shutil.which("openssl"), "needs the openssl command")
    def test_openssl_verifies_the_envelope(self):
        envelope = self.request(Key(), "--cms").read_bytes()
        csr = subprocess.check_output("openssl cms -verify -noverify -inform DER".split(), input=envelope, stderr=subprocess.DEVNULL)
        self.expect("OK", "signature", csr)

    def test_a_request_from_another_encoder_is_answered_only_if_its_as_signed_it(self):
        csr = x509.csr(LEAF.subject, Key())
        self.issue("BAD_SIGNATURE", scion.renewal_message(csr, [LEAF, CA], [CORE]))
        self.issue("OK", scion.renewal_message(csr, [CA, LEAF], [LEAF]))

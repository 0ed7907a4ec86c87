"""OCSP status, alone and beside CRLs."""

import random
from dataclasses import replace

from pki import der, ocsp, x509
from pki.keys import Key
from pki.ocsp import response, revoked, single
from pki.x509 import NOW
from support import Case, warnings

ROOT = x509.ca("Root")
CA = x509.ca("CA", ROOT)
LEAF = x509.leaf("a.test", CA)
GOOD, REVOKED = single(LEAF), single(LEAF, revoked())


class Status(Case):
    def check(self, status, *responses, words=(), trust=ROOT, chain=(LEAF, CA), **options):
        given = [word for each in responses for word in ("--ocsp-status", each)]
        return self.verify(status, trust, list(chain), *given, *words, **options)

    def test_a_revocation_that_cannot_be_checked_is_not_passed_over(self):
        delegate, leaf_only = ocsp.delegate(CA, Key("k256")), ["--revocation", "leaf"]
        doubtful = response(delegate, REVOKED)
        self.check("REVOCATION_UNKNOWN", doubtful, response(CA, GOOD), saying="cannot be checked")
        self.check("REVOCATION_UNKNOWN", doubtful, crls=[x509.crl(CA)], words=leaf_only)
        self.check("REVOKED", doubtful, crls=[x509.crl(CA, [x509.revoked(LEAF.serial)])], words=leaf_only)
        self.check("OK", response(delegate, GOOD), response(CA, GOOD))

    def test_a_greatest_age(self):
        words = ["--ocsp-max-age", "100"]
        for dates, status in ((NOW - 100,), "OK"), ((NOW - 101,), "REVOCATION_UNKNOWN"), ((NOW - 101, NOW + 9), "REVOCATION_UNKNOWN"), ((NOW - 9, NOW - 1), "REVOCATION_UNKNOWN"):
            self.check(status, response(CA, single(LEAF, dates=dates)), words=words)
        old_hold = single(LEAF, revoked(x509.HOLD), (NOW - 101, NOW))
        self.check("REVOKED", response(CA, old_hold, single(LEAF, dates=(NOW,))), words=words)

    def test_every_response_of_a_file_is_read(self):
        good, bad = response(CA, GOOD), response(CA, REVOKED)
        pems = [der.pem("OCSP RESPONSE", each) for each in (good, bad)]
        damaged = pems[0].replace(b"\nM", b"\n!", 1)
        for file in good + bad, b"".join(pems), good + bad + good[:-9], damaged + pems[1], pems[1] + pems[0][:-40]:
            self.check("REVOKED", file, crls=[x509.crl(CA)], words=["--revocation", "leaf"])
        self.assertEqual(warnings(self.check("OK", damaged + pems[0])), ["ocsp-unreadable"])

    def test_what_was_not_used_gets_a_warning(self):
        good, try_later = response(CA, GOOD), der.seq(der.integer(3, 0x0A))
        unknown_hash = REVOKED.replace(der.oid("1.3.14.3.2.26"), der.oid("1.3.14.3.2.99"))
        for other, rules in [
            (good, []),
            (response(ROOT, REVOKED), ["revocation-unused"]),
            (response(ROOT, single(CA, revoked())), ["revocation-unused"]),
            (response(CA, unknown_hash), ["ocsp-unreadable"]),
            (good[:-1], ["ocsp-unreadable"]),
            (try_later, ["ocsp-unreadable"]),
        ]:
            self.assertEqual(warnings(self.check("OK", good, other)), rules)
        self.check("REVOCATION_UNKNOWN", try_later, saying="tryLater")
        self.check("REVOCATION_UNKNOWN", der.seq(der.integer(6, 0x0A)), saying="unauthorized")
        report = self.check("OK", response(CA, REVOKED), words=["--revocation", "none"])
        self.assertEqual(warnings(report), ["setting-unused", "revocation-unused"])
        report = self.check("OK", good, crls=[x509.crl(ROOT, [x509.revoked(CA.serial)])], words=["--revocation", "leaf"])
        self.assertEqual(warnings(report), ["revocation-unused"])

    def test_a_critical_promise_to_staple_is_for_the_caller_to_allow(self):
        (oid, features), = ocsp.MUST_STAPLE.items()
        chain = [LEAF.adding({oid: x509.Critical(features)}), CA]
        self.check("UNKNOWN_CRITICAL_EXTENSION", response(CA, GOOD), chain=chain)
        self.check("OK", response(CA, GOOD), chain=chain, words=["--allow-critical", oid])

    def test_inspect(self):
        whole, refusal = self.expect("OK", "inspect", response(CA, GOOD, REVOKED) + der.seq(der.integer(3, 0x0A)))["objects"]
        answers = [(int(answer["serial"], 16), answer["cert_status"], answer["reason"]) for answer in whole["answers"]]
        self.assertEqual(answers, [(LEAF.serial, "good", None), (LEAF.serial, "revoked", "KeyCompromise")])
        self.assertEqual(refusal["response_status"], "tryLater")

    def test_a_request_finds_the_issuer_in_a_bundle(self):
        def request(issuers):
            return self.run_command("ocsp", "request", "--issuer", issuers, "--out", "-", [LEAF, CA])

        namesake = x509.ca("CA", ROOT).adding({x509.KEY_ID: None})
        alone = request(CA)
        self.assertEqual(alone.returncode, 0)
        self.assertEqual(request([LEAF, ROOT, namesake, CA]).stdout, alone.stdout)
        self.assertEqual(request([ROOT, namesake]).returncode, 1)

    def test_a_critical_extension_spoils_its_own_entry_or_the_response(self):
        critical = {"1.2.3": x509.Critical(der.NULL)}
        self.check("OK", response(CA, single(LEAF, revoked(), extensions=critical), single(LEAF, hash_name="sha256")))
        self.check("REVOCATION_UNKNOWN", response(CA, GOOD, extensions=critical), saying="1.2.3")

    def test_only_a_post_quantum_delegate_vouches_under_a_hybrid_issuer(self):
        root, issuer, leaf = x509.hybrid_chain("a.test")
        strong, options = ocsp.delegate(issuer, Key("ml-dsa-44")), dict(trust=root, chain=[leaf, issuer])
        self.check("OK", response(strong, single(leaf)), words=["--require-post-quantum"], **options)
        for weak in issuer, ocsp.delegate(issuer), replace(strong, alt_signed=False):
            self.check("REVOCATION_UNKNOWN", response(weak, single(leaf)), **options)
            self.check("OK", response(weak, single(leaf)), words=["--alt", "ignore"], **options)
            self.check("REVOKED", response(weak, single(leaf, revoked())), response(strong, single(leaf)), **options)

    def test_no_changed_bit_of_the_signed_part_vouches(self):
        data, chance = response(CA, GOOD, enclosed=[]), random.Random(1)
        for _ in range(100):
            changed = bytearray(data)
            changed[chance.randrange(len(data) - 4)] ^= 1 << chance.randrange(8)
            self.check("REVOCATION_UNKNOWN", bytes(changed))

    def test_limits(self):
        self.check("LIMIT_EXCEEDED", response(CA, GOOD, enclosed=[CA] * 33))
        self.check("LIMIT_EXCEEDED", *[response(CA, GOOD)] * 65)

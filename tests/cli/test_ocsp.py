"""OCSP status, alone and beside CRLs."""

import random
from dataclasses import replace

from pki import der, ocsp, x509
from pki.keys import Key
from pki.ocsp import response, revoked, single
from pki.x509 import NOW, START
from support import Case

ROOT = x509.ca("Root")
CA = x509.ca("CA", ROOT)
LEAF = x509.leaf("a.test", CA)
GOOD, REVOKED = single(LEAF), single(LEAF, revoked())


class Status(Case):
    def check(self, status, *responses, words=(), trust=ROOT, chain=(LEAF, CA), **options):
        given = [word for each in responses for word in ("--ocsp-status", each)]
        return self.verify(status, trust, list(chain), *given, *words, **options)

    def test_who_may_sign(self):
        delegate = ocsp.delegate(CA)
        for signer in CA, delegate:
            self.check("OK", response(signer, GOOD))
            self.check("REVOKED", response(signer, REVOKED), response(CA, GOOD))
        for stranger in [
            ROOT,
            ocsp.delegate(ROOT),
            ocsp.delegate(x509.ca("CA", ROOT)),
            x509.leaf("b.test", CA),
            delegate.adding({x509.PURPOSES: x509.purposes("2.5.29.37.0")}),
            delegate.adding({"1.2.3": x509.Critical(der.NULL)}),
            replace(delegate, not_after=NOW - 1),
        ]:
            self.check("REVOCATION_UNKNOWN", response(stranger, GOOD))
            self.check("OK", response(stranger, REVOKED), response(CA, GOOD))
        self.check("REVOCATION_UNKNOWN", response(delegate, GOOD, enclosed=[]), saying="enclosed")
        self.check("REVOCATION_UNKNOWN", response(ocsp.delegate(CA, LEAF.key), GOOD), saying="itself")
        stale = x509.crl(CA, [x509.revoked(delegate.serial)], dates=(START, START + 1))
        self.check("REVOCATION_UNKNOWN", response(delegate, GOOD), crls=[stale], words=["--revocation", "leaf"], saying="revoked")

    def test_a_revocation_that_cannot_be_checked_is_not_passed_over(self):
        delegate, leaf_only = ocsp.delegate(CA, Key("k256")), ["--revocation", "leaf"]
        doubtful = response(delegate, REVOKED)
        self.check("REVOCATION_UNKNOWN", doubtful, response(CA, GOOD), saying="cannot be checked")
        self.check("REVOCATION_UNKNOWN", doubtful, crls=[x509.crl(CA)], words=leaf_only)
        self.check("REVOKED", doubtful, crls=[x509.crl(CA, [x509.revoked(LEAF.serial)])], words=leaf_only)
        self.check("OK", response(delegate, GOOD), response(CA, GOOD))

    def test_when_an_answer_counts(self):
        for dates, is_current in ((NOW + 300, NOW + 400), True), ((NOW + 301, NOW + 400), False), ((START, NOW), True), ((START, NOW - 1), False), ((START,), False):
            self.check("OK" if is_current else "REVOCATION_UNKNOWN", response(CA, single(LEAF, dates=dates)))
            self.check("REVOKED", response(CA, single(LEAF, revoked(), dates), GOOD))
            self.check("REVOKED" if is_current else "OK", response(CA, single(LEAF, revoked(x509.HOLD), dates), GOOD))

    def test_a_critical_extension_spoils_its_own_entry_or_the_response(self):
        critical = {"1.2.3": x509.Critical(der.NULL)}
        self.check("OK", response(CA, single(LEAF, revoked(), extensions=critical), single(LEAF, hash_name="sha256")))
        self.check("REVOCATION_UNKNOWN", response(CA, GOOD, extensions=critical), saying="1.2.3")

    def test_crls_and_responses_fill_in_for_each_other(self):
        self.check("OK", response(CA, GOOD), crls=[x509.crl(ROOT)])
        self.check("OK", response(CA, single(LEAF, ocsp.UNKNOWN)), response(ROOT, single(CA)), crls=[x509.crl(CA)])
        self.check("REVOKED", response(CA, GOOD), crls=[x509.crl(ROOT), x509.crl(CA, [x509.revoked(LEAF.serial)])])
        self.check("REVOCATION_UNKNOWN", response(CA, GOOD), words=["--revocation", "all"])
        self.check("OK", response(CA, REVOKED), words=["--revocation", "none"])

    def test_a_trusted_intermediate_can_be_revoked(self):
        self.check("REVOKED", response(CA, GOOD), response(ROOT, single(CA, revoked())), trust=[ROOT, CA], words=["--revocation", "all"])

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

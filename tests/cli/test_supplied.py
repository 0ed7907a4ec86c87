"""What an operator supplies, however much, does not use up the budgets that are meant for a peer."""

import functools
from dataclasses import replace

from pki import der, ocsp, x509
from pki.keys import Key
from pki.x509 import DAY, NOW, START
from support import Case, warnings

ROOT = x509.ca("Root")
CA = x509.ca("CA", ROOT)
LEAF = x509.leaf("a.test", CA)
LEAF_ONLY = "--revocation", "leaf"
HELD = [x509.revoked(LEAF.serial, x509.HOLD)]


def series(signer, count, entries=(), first=1):
    """Current CRLs, each a second newer than the last."""
    numbers = range(first, first + count)
    return [x509.crl(signer, entries, number=number, dates=(START + number, NOW + DAY)) for number in numbers]


@functools.cache
def namesakes():
    return b"".join(x509.ca("CA", ROOT).encoded for _ in range(9000))


class Crls(Case):
    def check(self, status, *lists, chain=(LEAF, CA)):
        self.verify(status, ROOT, list(chain), *LEAF_ONLY, crls=[b"".join(crls) for crls in lists])

    def test_ten_thousand_of_one_ca(self):
        clean = series(CA, 10_000)
        self.check("OK", clean)
        self.check("OK", clean[:1] * 10_000)
        stale = x509.crl(CA, [x509.revoked(LEAF.serial)], number=0, dates=(START - 2, START - 1))
        self.check("REVOKED", clean[:5000], [stale], clean[5000:])
        self.check("REVOKED", clean, series(CA, 1, HELD, first=10_001))
        self.check("REVOCATION_UNKNOWN", [x509.crl(CA, dates=(START - 2, START - 1))] * 10_000)

    def test_a_long_hold_that_was_lifted(self):
        held = series(CA, 600, HELD)
        self.check("REVOKED", held)
        self.check("OK", held, series(CA, 1, first=601))

    def test_a_delta_finds_its_base_among_older_ones(self):
        announced = {"2.5.29.46": der.seq(der.seq(der.tagged(0, der.tagged(0, der.tlv(0x86, b"http://a.test/")))))}
        stale = [x509.crl(CA, (), announced, number, (START - 2, START - 1)) for number in (1, 2, 3)]
        for status, base, entries in ("OK", 3, ()), ("REVOKED", 3, HELD), ("REVOCATION_UNKNOWN", 4, ()):
            self.check(status, stale, [x509.crl(CA, entries, {"2.5.29.27": x509.Critical(der.integer(base))}, 5)])

    def test_those_of_a_separate_signer(self):
        signer = replace(x509.ca("CA", ROOT), extensions={x509.KEY_USAGE: x509.key_usage(x509.CRL_SIGN)})
        held, chain = series(signer, 600, HELD), (LEAF, CA, signer)
        self.check("REVOKED", held, series(ROOT, 600), chain=chain)
        self.check("OK", held, series(signer, 1, first=601), series(ROOT, 600), chain=chain)

    def test_those_of_another_ca_with_the_same_name(self):
        others = series(x509.ca("CA"), 600, [x509.revoked(LEAF.serial)], first=2)
        self.check("OK", series(CA, 1), others)
        self.check("REVOCATION_UNKNOWN", others)


class Others(Case):
    def test_the_most_responses_each_from_another_delegate(self):
        def check(status, last):
            responses = [ocsp.response(ocsp.delegate(CA), answer) for answer in [ocsp.single(LEAF)] * 63 + [last]]
            self.verify(status, ROOT, [LEAF, CA], "--ocsp-status", b"".join(responses))

        check("OK", ocsp.single(LEAF))
        check("REVOKED", ocsp.single(LEAF, ocsp.revoked()))

    def test_a_response_that_repeats_an_entry_is_authenticated_once(self):
        def check(status, last, enclosed):
            response = ocsp.response(ocsp.delegate(CA), *[ocsp.single(LEAF)] * 4000, last, enclosed=enclosed)
            self.verify(status, ROOT, [LEAF, CA], "--untrusted", namesakes(), "--ocsp-status", response)

        check("REVOCATION_UNKNOWN", ocsp.single(LEAF), [])
        check("REVOKED", ocsp.single(LEAF, ocsp.revoked()), None)

    def test_nine_thousand_intermediates_of_one_name(self):
        known = "--untrusted", namesakes()
        self.verify("OK", ROOT, LEAF, *known, "--untrusted", CA, crls=[x509.crl(CA), x509.crl(ROOT)])
        self.verify("EXPIRED", ROOT, LEAF, *known, "--untrusted", replace(CA, not_after=NOW - 1))
        self.verify("NO_PATH", ROOT, LEAF, *known)
        revoking = x509.crl(CA, [x509.revoked(LEAF.serial)])
        self.verify("REVOKED", LEAF, LEAF, *known, "--untrusted", CA, crls=[revoking])

    def test_a_trusted_certificate_whose_issuer_has_only_namesakes(self):
        trusted = x509.ca("Trusted", CA)
        self.verify("OK", trusted, x509.leaf("a.test", trusted), "--untrusted", namesakes(), crls=[x509.crl(trusted)])

    def test_a_peer_cannot_hide_a_crl_signer_with_an_untidy_key_identifier(self):
        signer = x509.ca("CA", ROOT).adding({x509.AUTHORITY_KEY_ID: der.seq(der.tlv(0x80, b"untidy"))})
        crls = x509.crl(CA), x509.crl(signer, [x509.revoked(LEAF.serial)])
        false_root = x509.ca("Root")
        decoys = [x509.ca("CA", false_root).adding({x509.KEY_ID: der.octets(CA.key.id)}) for _ in range(128)]
        for sent in [], decoys:
            self.verify("REVOKED", ROOT, [LEAF, *sent, CA], "--untrusted", signer, *LEAF_ONLY, crls=crls)


class Untidy(Case):
    def test_a_unique_identifier_is_a_bit_string(self):
        fields = der.children(LEAF.tbs)
        for status, bits in ("OK", b"\x04\xa0"), ("MALFORMED", b""), ("MALFORMED", b"\x08\xa0"), ("MALFORMED", b"\x01"):
            for tag in 0x81, 0x82:
                self.verify(status, CA, x509.sign(der.seq(*fields[:-1], der.tlv(tag, bits), fields[-1]), CA.key))

    def test_objects_after_the_first_get_a_warning(self):
        keys = der.pem("PUBLIC KEY", Key().spki) + der.pem("PUBLIC KEY", Key().spki)
        for words in [
            ("rollover", "commit", "--key", ROOT.key.private_pem, "--next", keys, ROOT),
            ("delta", "issue", "--key", CA.key.private_pem, "--delta", [x509.leaf("a.test", ROOT), ROOT], LEAF),
            ("signature", "--issuer", [CA, ROOT], LEAF),
        ]:
            self.assertEqual(warnings(self.expect("OK", *words)), ["further-objects"], words)

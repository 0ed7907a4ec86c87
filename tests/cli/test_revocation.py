from dataclasses import replace

from pki import der, x509
from pki.keys import Key
from pki.x509 import DAY, HOLD, NOW, REMOVE_FROM_CRL, START, Critical, crl, revoked
from support import Case

ROOT = x509.ca("Root")
CA = x509.ca("CA", ROOT)
LEAF = x509.leaf("a.test", CA)
LISTED, HELD = [revoked(LEAF.serial)], [revoked(LEAF.serial, HOLD)]
UNKNOWN = "REVOCATION_UNKNOWN"


def point(uri):
    return der.tagged(0, der.tagged(0, der.tlv(0x86, uri)))


def scope(*fields):
    return {"2.5.29.28": Critical(der.seq(*fields))}


def delta(entries, base=1, number=2, signer=CA):
    return crl(signer, entries, {"2.5.29.27": Critical(der.integer(base))}, number)


class Revocation(Case):
    def check(self, status, *crls, leaf=LEAF, others=(), **options):
        return self.verify(status, ROOT, [leaf, CA, *others], crls=[crl(ROOT), *crls], **options)

    def test_a_listing_that_cannot_be_checked_is_not_passed_over(self):
        signer = x509.Cert(CA.subject, CA, Key("k256"), None, {x509.KEY_USAGE: x509.key_usage(x509.CRL_SIGN)})
        for entries in LISTED, HELD:
            self.check(UNKNOWN, crl(CA), crl(signer, entries), others=[signer], saying="cannot be checked")
        self.check("OK", crl(CA), crl(signer), others=[signer])
        self.check("REVOKED", crl(signer, LISTED), crl(CA, LISTED), others=[signer])

    def test_complete_crls(self):
        self.check("OK", crl(CA, [revoked(LEAF.serial + 1), revoked(-LEAF.serial)]))
        self.check("REVOKED", crl(CA, [revoked(2**70), *LISTED, revoked(1)]), saying="KeyCompromise")
        self.verify("REVOKED", ROOT, [LEAF, CA], crls=[crl(ROOT, [revoked(CA.serial)])], saying='certificate "CN=CA"')

    def test_the_mode_says_who_needs_a_crl(self):
        self.verify(UNKNOWN, ROOT, [LEAF, CA], crls=[crl(CA)], saying='"CN=Root"')
        self.verify("OK", ROOT, [LEAF, CA], "--revocation", "leaf", crls=[crl(CA)])
        self.verify("OK", ROOT, [LEAF, CA], "--revocation", "none", crls=[crl(CA, LISTED)])
        self.verify(UNKNOWN, ROOT, [LEAF, CA], "--revocation", "all")

    def test_an_unusable_crl_does_not_vouch(self):
        for saying, unusable in [
            ("out of date", crl(CA, dates=(START, NOW - 1))),
            ("issued after", crl(CA, dates=(NOW + 1, NOW + DAY))),
            ("no nextUpdate", crl(CA, dates=(START,))),
            ("does not verify", der.flipped(crl(CA))),
            ("1.2.3", crl(CA, extensions={"1.2.3": Critical(der.NULL)})),
            ("1.2.3", crl(CA, [revoked(1, extensions={"1.2.3": Critical(der.NULL)})])),
            ("no CRL", delta([])),
        ]:
            self.check(UNKNOWN, unusable, saying=saying)
        unfit = CA.adding({x509.KEY_USAGE: x509.key_usage(x509.KEY_CERT_SIGN)})
        self.verify(UNKNOWN, ROOT, [LEAF, unfit], crls=[crl(ROOT), crl(CA)], saying="cRLSign")

    def test_a_later_crl_lifts_a_hold_and_nothing_else(self):
        self.check("OK", crl(CA, HELD), crl(CA, number=2))
        self.check("REVOKED", crl(CA), crl(CA, HELD, number=2))
        self.check("REVOKED", crl(CA, LISTED), crl(CA, number=2))

    def test_delta_crls(self):
        lift = [revoked(LEAF.serial, REMOVE_FROM_CRL)]
        self.check("REVOKED", crl(CA), delta(LISTED))
        self.check("OK", crl(CA, HELD), delta(lift))
        self.check("REVOKED", crl(CA, LISTED), delta(lift))
        self.check("REVOKED", crl(CA, HELD), delta(lift, base=2, number=3))
        self.check("REVOKED", crl(CA, HELD), der.flipped(delta(lift)))
        self.check("REVOKED", crl(CA, HELD), delta(lift), delta(HELD, number=3))

    def test_a_crl_covers_only_its_scope(self):
        leaf = LEAF.adding({"2.5.29.31": der.seq(der.seq(point(b"http://crl.test/1")))})
        self.check("OK", crl(CA, extensions=scope(point(b"http://crl.test/1"))), leaf=leaf)
        self.check(UNKNOWN, crl(CA, extensions=scope(point(b"http://crl.test/2"))), leaf=leaf)
        self.check(UNKNOWN, crl(CA, extensions=scope(point(b"http://crl.test/1"))))
        self.check("OK", crl(CA, extensions=scope(b"\x81\x01\xff")))
        self.check(UNKNOWN, crl(CA, extensions=scope(b"\x82\x01\xff")))

    def test_the_reasons_have_to_add_up(self):
        some, rest = (crl(CA, extensions=scope(der.named_bits(bits, 0x83))) for bits in (range(1, 4), range(4, 9)))
        self.check(UNKNOWN, some, saying="some reasons")
        self.check("OK", some, rest)

    def test_a_separate_signer_needs_its_own_valid_path(self):
        signer = x509.Cert(CA.subject, ROOT, extensions={x509.KEY_USAGE: x509.key_usage(x509.CRL_SIGN)})
        self.check("OK", crl(signer), others=[signer])
        self.check("REVOKED", crl(signer, LISTED), others=[signer])
        self.check(UNKNOWN, crl(signer), others=[replace(signer, not_after=NOW - 1)])
        self.check(UNKNOWN, crl(signer), others=[signer.adding({x509.KEY_USAGE: None})])
        self.check(UNKNOWN, crl(signer), crl(ROOT, [revoked(signer.serial)], number=2), others=[signer])
        other = x509.ca("Other root")
        crls = [crl(ROOT), crl(other), crl(signer)]
        self.verify(UNKNOWN, [ROOT, other], [LEAF, CA, replace(signer, issuer=other)], crls=crls)

    def test_an_indirect_crl_lists_certificates_by_issuer(self):
        signer = x509.ca("Signer", ROOT)
        leaf = LEAF.adding({"2.5.29.31": der.seq(der.seq(der.tagged(2, der.tagged(4, signer.subject))))})
        indirect = scope(b"\x84\x01\xff")
        of_the_ca = revoked(1, extensions={"2.5.29.29": Critical(der.seq(der.tagged(4, CA.subject)))})
        self.check("REVOKED", crl(signer, [of_the_ca, *LISTED], indirect), leaf=leaf, others=[signer])
        self.check("OK", crl(signer, [*LISTED, of_the_ca], indirect), leaf=leaf, others=[signer])
        self.check(UNKNOWN, crl(signer), leaf=leaf, others=[signer])
        self.check(UNKNOWN, crl(signer, extensions=indirect), others=[signer])

    def test_a_revocation_outlives_its_crl(self):
        for dates in (START, NOW - 1), (START,):
            self.check("REVOKED", crl(CA), crl(CA, LISTED, number=2, dates=dates))
            self.check("OK", crl(CA), crl(CA, HELD, number=2, dates=dates))
        self.check("REVOKED", crl(CA), crl(CA, LISTED, {"2.5.29.27": Critical(der.integer(1))}, 2, (START, NOW - 1)))

    def test_holds_do_not_lift_one_another(self):
        def holding(number, start):
            return crl(CA, HELD, {"2.5.29.20": number and der.integer(number)}, dates=(START + start, NOW))

        self.check("REVOKED", holding(2, 1), holding(None, 2), holding(1, 3))

    def test_a_sibling_ca_cannot_appoint_a_signer(self):
        sibling = x509.ca("Sibling", ROOT)
        signer = x509.ca("CA", sibling)
        self.check(UNKNOWN, crl(sibling), crl(signer), others=[sibling, signer], saying="outside the path")
        self.check("OK", crl(CA), crl(sibling), crl(signer, LISTED), others=[sibling, signer])

    def test_many_signers_of_one_ca(self):
        signers = [x509.ca("CA", CA) for _ in range(8)]
        self.check("OK", crl(CA), *map(crl, signers), others=signers)
        self.check(UNKNOWN, crl(signers[0]), others=signers)

    def test_a_cross_certificate_does_not_hide_a_separate_signers_crl(self):
        signer, other = x509.ca("CA", ROOT), x509.ca("Other root")
        crls = [crl(ROOT), crl(other), crl(CA), crl(signer, LISTED, number=2)]
        self.verify("REVOKED", [ROOT, other], [LEAF, replace(CA, issuer=other), CA], "--untrusted", signer, crls=crls)
        self.verify(UNKNOWN, [ROOT, other], [LEAF, replace(CA, issuer=other)], "--untrusted", signer, crls=crls)

    def test_a_signer_that_another_revoked_does_not_vouch(self):
        first, second = x509.ca("Root", ROOT), x509.ca("Root", ROOT)
        own = crl(ROOT, extensions=scope(b"\x82\x01\xff"))
        leaf = x509.leaf("a.test", ROOT)
        self.verify("OK", ROOT, [leaf, first, second], crls=[own, crl(first)])
        revoking = crl(second, [revoked(first.serial)], scope(b"\x82\x01\xff"))
        self.verify(UNKNOWN, ROOT, [leaf, first, second], crls=[own, crl(first), revoking])

    def test_a_ca_cannot_appoint_its_own_judge(self):
        signer = x509.ca("Root", CA)
        self.verify(UNKNOWN, ROOT, [CA, signer], "--revocation", "leaf", crls=[crl(CA), crl(signer)])

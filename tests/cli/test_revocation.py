
from pki import x509
from pki.keys import Key
from pki.x509 import HOLD, crl, revoked
from support import Case

ROOT = x509.ca("Root")
CA = x509.ca("CA", ROOT)
LEAF = x509.leaf("a.test", CA)
LISTED, HELD = [revoked(LEAF.serial)], [revoked(LEAF.serial, HOLD)]
UNKNOWN = "REVOCATION_UNKNOWN"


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

"""Revocation where the trust file holds more than roots, and where a CA has changed a key."""

from dataclasses import replace

from pki import der, x509
from pki.keys import Key
from support import Case

ROOT = x509.ca("Root")
CA = x509.ca("CA", ROOT)
LEAF = x509.leaf("a.test", CA)


def listing(signer, certificate, reason=1, **options):
    return x509.crl(signer, [x509.revoked(certificate.serial, reason)], **options)


class TrustedCertificates(Case):
    def test_a_pinned_leaf_and_a_root(self):
        self.verify("REVOKED", [LEAF, CA], LEAF, "--revocation", "leaf", crls=[listing(CA, LEAF)])
        self.verify("REVOKED", ROOT, CA, crls=[listing(ROOT, ROOT)])
        self.verify("OK", [ROOT, CA], LEAF, "--revocation", "leaf", crls=[x509.crl(CA), listing(ROOT, CA)])

    def test_a_revoked_issuer_above_it_unless_that_has_another_certificate(self):
        lower = x509.ca("Lower", CA)
        leaf, crls = x509.leaf("a.test", lower), [x509.crl(lower), listing(ROOT, CA)]
        renewed = replace(CA, serial=7)
        self.verify("REVOKED", [ROOT, CA, lower], leaf, crls=crls, saying="its issuer")
        self.verify("REVOKED", [ROOT, CA, lower], [leaf, replace(renewed, issuer=x509.ca("Stranger"))], crls=crls)
        self.verify("OK", [ROOT, CA, renewed, lower], leaf, crls=crls)
        for useless in replace(renewed, not_after=x509.NOW - 1), replace(renewed, issuer=x509.ca("Stranger")):
            self.verify("REVOKED", [ROOT, CA, lower], leaf, "--untrusted", useless, crls=crls)
        rekeyed = x509.ca("CA", CA)
        self.verify("REVOKED", [ROOT, CA, rekeyed], x509.leaf("a.test", rekeyed), crls=[x509.crl(rekeyed), listing(ROOT, CA)])

    def test_a_separate_signer_revokes_from_the_trust_file_and_without_a_crl_of_its_own(self):
        self.verify("REVOKED", [ROOT, signer := x509.ca("Root", ROOT)], CA, crls=[x509.crl(ROOT), listing(signer, CA)])
        signer = x509.ca("CA", ROOT)
        self.verify("REVOKED", ROOT, [LEAF, CA, signer], "--revocation", "leaf", crls=[x509.crl(CA), listing(signer, LEAF)])
        self.verify("REVOCATION_UNKNOWN", [ROOT, CA], LEAF, "--untrusted", signer, crls=[x509.crl(CA), listing(signer, LEAF)])

    def test_its_own_signature_need_not_be_one_that_we_accept(self):
        old = replace(CA, issuer=replace(ROOT, key=ROOT.key.using("sha1")))
        hybrid_root = replace(ROOT, alt_key=Key("ml-dsa-44"))
        self.verify("REVOKED", [ROOT, old], LEAF, crls=[x509.crl(CA), listing(ROOT, CA)])
        self.verify("REVOKED", [hybrid_root, CA], LEAF, crls=[x509.crl(CA), listing(hybrid_root, CA)])


class NewAlternativeKey(Case):
    ROOT, CA, LEAF = x509.hybrid_chain("a.test")
    RENEWED = replace(CA, alt_key=Key("ml-dsa-44"), serial=7)

    def check(self, status, known, *crls):
        self.verify(status, self.ROOT, [self.LEAF, self.CA], "--untrusted", known, "--alt", "require", crls=[x509.crl(self.ROOT), *crls])

    def test_the_cas_new_crl_revokes_and_vouches(self):
        self.check("REVOKED", self.RENEWED, x509.crl(self.CA), listing(self.RENEWED, self.LEAF, number=2))
        self.check("OK", self.RENEWED, x509.crl(self.RENEWED))
        held = listing(self.RENEWED, self.LEAF, x509.HOLD, number=2, extensions={"2.5.29.27": x509.Critical(der.integer(1))})
        self.check("REVOKED", self.RENEWED, x509.crl(self.CA), held)

    def test_the_new_certificate_needs_no_crl_where_the_old_one_needs_none(self):
        for trust, words in (self.ROOT, ["--revocation", "leaf"]), ([self.ROOT, self.CA], []):
            for status, crls in [
                ("REVOKED", [x509.crl(self.CA), listing(self.RENEWED, self.LEAF, number=2)]),
                ("OK", [x509.crl(self.RENEWED)]),
                ("REVOCATION_UNKNOWN", [x509.crl(self.RENEWED), listing(self.ROOT, self.RENEWED)]),
            ]:
                self.verify(status, trust, [self.LEAF, self.CA], "--untrusted", self.RENEWED, *words, crls=crls)

    def test_not_under_a_forged_certificate_or_one_without_an_alternative_key(self):
        for other in replace(self.RENEWED, alt_signed=False), replace(self.RENEWED, alt_key=None):
            self.check("REVOCATION_UNKNOWN", other, x509.crl(other))

    def test_a_roots_new_key_counts_once_it_is_trusted(self):
        renewed = replace(self.ROOT, alt_key=Key("ml-dsa-44"))
        self.verify("REVOKED", [self.ROOT, renewed], self.CA, crls=[x509.crl(self.ROOT), listing(renewed, self.CA)])
        self.verify("REVOCATION_UNKNOWN", self.ROOT, [self.CA, renewed], crls=[x509.crl(renewed)])

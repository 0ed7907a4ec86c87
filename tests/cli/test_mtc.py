"""Merkle Tree Certificates, standalone and landmark-relative."""

from dataclasses import replace

from pki import ct, der, mtc, tlog, x509
from pki.keys import Key
from support import Case, warnings

CA = mtc.ca()
TEMPLATES = [x509.leaf("a.test", CA) for _ in range(7)]
TREE = mtc.Subtree(TEMPLATES, start=8)
MIRRORS = [mtc.mirror(60), mtc.mirror(61), mtc.mirror(200, tlog.ED25519_WITNESS)]
TRUSTED = "--mtc-subtree", f"32473.1:1:8:15:{TREE.hash.hex()}"


def standalone(*mirrors, tree=TREE, authority=CA, position=5):
    return tree.certificate(position, tree.cosignatures(mtc.cosigners(authority, *mirrors)))


class Checking(Case):
    def check(self, status, chain, *words, trust=CA, form=("--mtc", "plants-07"), **options):
        return self.expect(status, "verify", "--time", x509.NOW_TEXT, "--trust", trust, *form, *words, chain, **options)


class Standalone(Checking):
    def test_each_entry_of_a_subtree(self):
        for tree in TREE, mtc.Subtree(TEMPLATES[:1], 2**48 - 2, 65535), mtc.Subtree(TEMPLATES[:2], extensions=b"\0\7\0\1x"):
            for position in range(len(tree.entries)):
                self.check("OK", standalone(tree=tree, position=position), "--host", "a.test")

    def test_it_is_off_unless_the_format_is_named(self):
        self.check("UNSUPPORTED_ALGORITHM", standalone(), form=(), saying="Merkle Tree Certificate")
        self.check("INVALID_ARGUMENT", standalone(), form=("--mtc", "plants-09"), saying="plants-07")

    def test_a_changed_bit_is_refused(self):
        authority = mtc.ca(Key("ed25519"))
        good = standalone(tree=mtc.Subtree([x509.leaf("a.test", authority) for _ in range(2)]), authority=authority, position=1).encoded
        self.check("OK", good, trust=authority)
        for place in range(0, len(good), 7):
            changed = good[:place] + bytes([good[place] ^ 1]) + good[place + 1 :]
            done = self.run_command("verify", "--time", x509.NOW_TEXT, "--trust", authority, "--mtc", "plants-07", changed)
            self.assertEqual(done.returncode, 1, place)

    def test_the_ca_has_to_cosign(self):
        self.check("PROOF_INVALID", TREE.certificate(0), saying="from 8 to 15 is not trusted")
        self.check("BAD_SIGNATURE", standalone(authority=mtc.ca()))
        self.check("BAD_SIGNATURE", mtc.Subtree(TEMPLATES, 8, log=2).certificate(0, TREE.cosignatures(mtc.cosigners(CA))))

    def test_what_no_log_can_have(self):
        self.check("PROOF_INVALID", standalone(tree=mtc.Subtree(TEMPLATES, start=4)), saying="subtree")
        self.check("MALFORMED", standalone(tree=mtc.Subtree(TEMPLATES, log=0)), saying="no log")
        self.check("MALFORMED", standalone(tree=mtc.Subtree(TEMPLATES, log=65537)), saying="64 bits")
        self.check("OK", standalone(), trust=mtc.ca(CA.key, last_serial=mtc.FIRST_SERIAL + 13))
        self.check("PROOF_INVALID", standalone(), trust=mtc.ca(CA.key, last_serial=mtc.FIRST_SERIAL + 12), saying="range")

    def test_the_quorum(self):
        two = "--witness-policy", mtc.policy(MIRRORS, 2)
        self.check("OK", standalone(*MIRRORS[:2], mtc.mirror(7)), *two, "--require-post-quantum")
        self.check("OK", standalone(*MIRRORS), *two, "--require-post-quantum")
        self.check("QUORUM", standalone(MIRRORS[0], mtc.mirror(7)), *two, saying="1 of the 2")
        self.check("QUORUM", standalone(MIRRORS[0], mtc.mirror(61)), *two, saying="1 more do not verify")
        mixed = standalone(*MIRRORS[1:])
        self.assertFalse(self.check("OK", mixed, *two)["paths"][0]["post_quantum"])
        self.check("NOT_POST_QUANTUM", mixed, *two, "--require-post-quantum")
        self.check("QUORUM", mixed, *two, "--allow-algorithm", "ml-dsa-44")
        self.check("ALGORITHM_NOT_ALLOWED", standalone(), "--allow-algorithm", "p256")

    def test_reports_tell_who_is_listed_from_who_counted(self):
        certificate, names = standalone(MIRRORS[0], mtc.mirror(7)), [f"oid/1.3.6.1.4.1.32473.{number}" for number in (1, 7, 60)]
        listed = {"ca": "32473.1", "log": 1, "index": 13, "start": 8, "end": 15, "cosigners": names}
        leaf, root = self.check("OK", certificate, "--witness-policy", mtc.policy(MIRRORS, 1))["paths"][0]["certificates"]
        self.assertEqual(leaf["mtc"], {**listed, "verified_cosigners": names[::2]})
        self.assertEqual((root["mtc_ca"]["id"], root["mtc_ca"]["first_serial"]), ("32473.1", "0x1000000000000"))
        self.assertEqual(self.expect("OK", "inspect", certificate)["objects"][0]["mtc"], listed)


class LandmarkRelative(Checking):
    def test_a_trusted_subtree_decides_either_way(self):
        self.check("OK", TREE.certificate(3), *TRUSTED, "--witness-policy", mtc.policy(MIRRORS, 2), "--require-post-quantum")
        self.check("PROOF_INVALID", standalone(), "--mtc-subtree", f"32473.1:1:8:15:{bytes(32).hex()}", saying="trusted subtree")
        self.check("PROOF_INVALID", mtc.Subtree(TEMPLATES, 8, log=2).certificate(3), *TRUSTED)
        report = self.check("PROOF_INVALID", TREE.certificate(3), TRUSTED[0], TRUSTED[1].replace("32473.1", "32473.2"))
        self.assertEqual(warnings(report), ["setting-unused"])

    def test_revoked_ranges_include_both_ends(self):
        for position, status in enumerate(["OK", "REVOKED", "REVOKED", "OK"]):
            revoke = "--mtc-revoke", f"32473.1:{mtc.FIRST_SERIAL + 9}:0x0100000000000a"
            self.check(status, TREE.certificate(position), *TRUSTED, *revoke)
            self.check(status, standalone(position=position), *revoke)

    def test_settings_that_make_no_sense(self):
        zeros = bytes(32).hex()
        for words in (
            ("--mtc-revoke", "32473.1:2:1"),
            ("--mtc-revoke", "x:1:2"),
            ("--mtc-subtree", f"32473.1:1:1:3:{zeros}"),
            ("--mtc-subtree", f"32473.1:0:0:1:{zeros}"),
            ("--mtc-subtree", f"32473.1:1:8:15:{zeros}", *TRUSTED),
            ("--mtc-revoke", "32473.1:1"),
            ("--mtc-revoke", "32473.1:01000000000001:0x01000000000001"),
            ("--mtc-subtree", f"32473.1:65537:0:1:{zeros}"),
        ):
            self.check("INVALID_ARGUMENT", standalone(), *words)
        self.check("INVALID_ARGUMENT", standalone(), *TRUSTED, form=())


class WithTheRest(Checking):
    def test_the_cas_key_never_signs_a_certificate(self):
        lax = CA.adding({mtc.CA_EXTENSION: bytes(CA.extensions[mtc.CA_EXTENSION])})
        for trust, form in (CA, ("--mtc", "plants-07")), (CA, ("--allow-critical", mtc.CA_EXTENSION)), (lax, ()):
            self.check("KEY_USAGE", TEMPLATES[0], trust=trust, form=form, saying="directly")
        self.expect("KEY_USAGE", "signature", "--issuer", CA, TEMPLATES[0])
        self.check("MALFORMED", standalone(), trust=lax, saying="critical")

    def test_it_signs_crls(self):
        certificate = standalone()
        self.check("OK", certificate, "--crl", x509.crl(CA))
        self.check("REVOKED", certificate, "--crl", x509.crl(CA, [x509.revoked(certificate.serial)]))

    def test_the_rules_of_a_path_hold(self):
        self.check("HOST_MISMATCH", standalone(), "--host", "b.test")
        self.check("EXPIRED", standalone(tree=mtc.Subtree([replace(TEMPLATES[0], not_after=x509.NOW - 1)] * 6)))
        only_b = x509.Critical(der.seq(der.tagged(0, der.seq(x509.host_name("b.test")))))
        self.check("NAME_CONSTRAINT", standalone(), trust=CA.adding({"2.5.29.30": only_b}))
        self.check("ALT_KEY_MISSING", standalone(), "--alt", "only")
        root = x509.ca("Root")
        self.check("OK", [standalone(), mtc.ca(CA.key, root)], trust=root)

    def test_only_a_leaf_in_an_anchors_log_needs_no_scts(self):
        logs, root = ("--log-key", ct.Log().key.spki), x509.ca("Root")
        self.check("OK", standalone(), *logs)
        self.check("SCT_ABSENT", x509.leaf("a.test", root), *logs, trust=root)
        self.check("SCT_ABSENT", [standalone(), mtc.ca(CA.key, root)], *logs, trust=root)
        issuing = x509.ca("Ordinary", CA)
        self.check("SCT_ABSENT", [x509.leaf("a.test", issuing), standalone(tree=mtc.Subtree([issuing]), position=0)], *logs)

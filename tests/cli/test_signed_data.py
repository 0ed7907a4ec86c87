"""Data of any size, and CMS signatures on it."""

import os
import pty
import shutil
import subprocess
import time
import unittest
from dataclasses import replace

from pki import cms, der, x509
from pki.keys import Key
from support import COMMAND, Case, warnings
from test_limits import capped

ROOT = x509.ca("Root")
CA = x509.ca("CA", ROOT)
DATA = bytes(range(256)) * 1500


def signer(kind="p256", alt_key=None, issuer=CA):
    return cms.signer(kind, issuer, alt_key)


def signer_info(certificate, data=DATA, **options):
    return cms.signer_info(certificate, data, **options)


class Checking(Case):
    def check(self, status, signature, *words, data=DATA, **options):
        return self.expect(status, "data", "verify", "--time", x509.NOW_TEXT, "--trust", ROOT, "--signature", signature, *words, data, **options)


class Pieces(Checking):
    def large(self):
        """More than may be held in memory."""
        path = self.folder / "large"
        with path.open("wb") as file:
            file.truncate((256 << 20) + 1)
        return path

    def test_each_algorithm(self):
        for kind in "p256", "p384", "p521", "rsa2048", "ed25519", "ml-dsa-44", "ml-dsa-87":
            own = signer(kind)
            for data in DATA, b"":
                self.check("OK", own.key.sign(data), "--chain", [own, CA], data=data)
                self.check("BAD_SIGNATURE", own.key.sign(data), "--chain", [own, CA], data=data + b"\0")

    def test_a_hybrid_signer_signs_and_verifies_past_the_limit_of_memory(self):
        own, large = signer(alt_key=Key("ml-dsa-44")), self.large()
        outputs = "--signature", self.folder / "sig", "--alt-signature", self.folder / "alt"
        self.expect("OK", "data", "sign", "--key", own.key.private_pem, "--alt-key", own.alt_key.private_pem, *outputs, large, **capped(64))
        with subprocess.Popen(["cat", large], stdout=subprocess.PIPE) as pipe:
            self.check("OK", *outputs[1:], "--chain", [own, CA], data="-", stdin=pipe.stdout, **capped(64))

    def test_what_needs_all_the_data_says_so(self):
        words = "data", "sign", "--key", Key("ed25519").private_pem, "--signature", self.folder / "sig"
        self.expect("LIMIT_EXCEEDED", *words, self.large(), saying="ed25519 key needs all of the data at once")

    def test_an_untrusted_signer_is_refused_before_the_data_is_read(self):
        stranger = signer(issuer=x509.ca("Stranger"))
        report = self.check("NO_PATH", stranger.key.sign(b""), "--chain", stranger, data="/dev/zero")
        self.assertFalse(report["paths"][0]["anchored"])

    def test_progress_is_shown_on_a_terminal(self):
        screen, terminal = pty.openpty()
        command = [COMMAND, "data", "sign", "--key", self.file(Key().private_pem), "--signature", self.folder / "sig", "-"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=terminal) as running:
            for _ in range(2):
                running.stdin.write(bytes(1 << 20))
                time.sleep(1.1)
        os.close(terminal)
        self.assertIn(b"MiB read", os.read(screen, 4096))
        os.close(screen)


class Cms(Checking):
    def test_ed25519_and_ml_dsa(self):
        for kind in "ed25519", "ml-dsa-65":
            own = signer(kind)
            for attributes in True, False:
                signature = cms.signed_data([signer_info(own, attributes=attributes)], [CA, own])
                self.assertEqual(self.check("OK", signature)["data_signature"], kind)
                self.check("BAD_SIGNATURE", signature, data=DATA[1:])

    def test_one_trusted_signer_is_enough(self):
        good, stranger, mistaken = signer("ed25519"), signer("ed25519", issuer=x509.ca("Stranger")), signer("ed25519")
        others, all_of_them = [signer_info(stranger), signer_info(mistaken, b"other")], [stranger, mistaken, good, CA]
        self.check("OK", cms.signed_data([*others, signer_info(good)], all_of_them))
        self.check("BAD_SIGNATURE", cms.signed_data(others, all_of_them), saying="other data")
        self.check("NO_PATH", cms.signed_data(others[:1], all_of_them))
        self.check("BAD_SIGNATURE", cms.signed_data([], all_of_them), saying="no signer")
        self.check("LIMIT_EXCEEDED", cms.signed_data([signer_info(good)] * 17, all_of_them))

    def test_the_rules_of_bare_signatures_hold(self):
        hybrid, for_tls = signer("ed25519", Key("ml-dsa-44")), x509.leaf("a.test", CA, Key("ed25519"))
        signature = cms.signed_data([signer_info(hybrid)], [hybrid, CA])
        self.check("ALT_SIGNATURE_MISSING", signature)
        self.check("ALT_SIGNATURE_BAD", signature, "--alt-signature", hybrid.alt_key.sign(b"other"))
        self.check("OK", signature, "--alt-signature", hybrid.alt_key.sign(DATA))
        self.check("BAD_SIGNATURE", signature, "--algorithm", "ecdsa-sha256", saying="has the algorithm ed25519")
        self.check("PURPOSE", cms.signed_data([signer_info(for_tls)], [for_tls, CA]))

    def test_the_file_cannot_choose_another_signer_than_the_callers(self):
        hybrid, other = signer("ed25519", Key("ml-dsa-44")), signer("ed25519")
        for own in other, replace(hybrid, alt_key=None, serial=1):
            signature = cms.signed_data([signer_info(own)], [own, CA])
            self.check("OK", signature, "--chain", [CA])
            self.check("BAD_SIGNATURE", signature, "--chain", [hybrid, CA], saying="does not name")
        twin = replace(hybrid, alt_key=None)
        self.check("ALT_SIGNATURE_MISSING", cms.signed_data([signer_info(twin)], [twin, CA]), "--chain", hybrid)

    def test_what_does_not_fit(self):
        own, on_p256 = signer("ed25519"), signer()
        self.check("MALFORMED", cms.signed_data([signer_info(own, content_type=der.oid("1.2.3"))], [own, CA]), saying="id-data")
        self.check("MALFORMED", cms.signed_data([signer_info(on_p256)], [on_p256, CA]), saying="digestAlgorithm")
        self.check("MALFORMED", cms.signed_data([signer_info(own)], [own, CA])[:-1])
        with_crl = cms.signed_data([signer_info(own)], [own, CA], der.tlv(0xA1, x509.crl(CA)))
        self.assertEqual(warnings(self.check("OK", with_crl)), ["setting-unused"])


@unittest.skipUnless(shutil.which("openssl"), "needs the openssl command")
class CmsOfOpenssl(Checking):
    def sign(self, own, *words, form="DER"):
        files = "-signer", self.file(own.pem), "-inkey", self.file(own.key.private_pem), "-in", self.file(DATA)
        return subprocess.run(["openssl", "cms", "-sign", "-binary", "-outform", form, *files, *words], capture_output=True, check=True).stdout

    def test_its_options(self):
        for own, padding in (signer(), ()), (signer("p384"), ()), (signer("rsa2048"), ()), (signer("rsa2048"), ("-keyopt", "rsa_padding_mode:pss")):
            for words in (), ("-noattr",), ("-keyid",), ("-md", "sha512"), ("-nodetach",), ("-cades",):
                signature = self.sign(own, "-certfile", self.file([CA]), *padding, *words)
                self.check("OK", signature)
                self.check("BAD_SIGNATURE", signature, data=DATA + b"\n")

    def test_where_the_chain_comes_from(self):
        own = signer()
        self.check("OK", self.sign(own, form="PEM"), "--chain", CA)
        bare = self.sign(own, "-nocerts")
        for words in ("--chain", [own, CA]), ("--untrusted", [CA, own]), ("--trust", own):
            self.check("OK", bare, *words)
        self.check("NO_PATH", bare, saying="neither enclosed nor given")
        self.check("INVALID_ARGUMENT", own.key.sign(DATA), saying="no certificate")

    def test_what_is_refused(self):
        own = signer("rsa2048")
        for attributes in (), ("-noattr",):
            self.check("WEAK_ALGORITHM", self.sign(own, "-md", "sha1", *attributes), "--chain", CA)
        self.check("MALFORMED", self.sign(own, form="SMIME"), "--chain", CA, saying="S/MIME")
        self.check("MALFORMED", self.sign(own, "-stream"), "--chain", CA, saying="not DER")
        other_content = self.sign(own, "-nodetach").replace(DATA, DATA[::-1])
        self.check("BAD_SIGNATURE", other_content, "--chain", CA, saying="encloses content")

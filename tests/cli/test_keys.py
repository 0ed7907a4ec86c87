"""Private key files: encrypted ones, several in one, and the wrong file."""

import re
from dataclasses import replace

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.serialization import pkcs12
from pki import x509
from pki.keys import Key
from support import Case, warnings

ROOT, ALT = x509.ca("Root"), Key("ml-dsa-44")
LOCKED = ROOT.key.encrypted_pem(b"open sesame")


class Keys(Case):
    def sign(self, status, key, *words, alt_key=ALT.private_pem, **options):
        report = self.expect(status, "hybrid", "sign", "--key", key, "--alt-key", alt_key, *words, ROOT, **options)
        if status == "OK":
            self.expect("OK", "signature", "--alt", "require", "--issuer", replace(ROOT, alt_key=ALT), report["pem"].encode())
        return report

    def test_the_first_line_is_the_passphrase(self):
        for content in b"open sesame", b"open sesame\n", b"open sesame\nmore\n", b"\xef\xbb\xbfopen sesame\r\n":
            self.sign("OK", ROOT.pem + LOCKED, "--passphrase-file", content)
        self.sign("OK", ROOT.key.encrypted_pem(b"as OpenSSL reads it\r"), "--passphrase-file", b"as OpenSSL reads it\r\n")
        for content in b"", b"open sesame \n", b"\nopen sesame\n", b"\r\n":
            self.sign("MALFORMED", LOCKED, "--passphrase-file", content, saying="passphrase is wrong")
        self.sign("INVALID_ARGUMENT", LOCKED, "--passphrase-file", self.folder / "absent")

    def test_one_pipe_opens_both_keys(self):
        self.sign("OK", LOCKED, "--passphrase-file", "-", alt_key=ALT.encrypted_pem(b"open sesame"), input=b"open sesame\n")

    def test_every_command_that_reads_a_private_key_takes_a_passphrase(self):
        names = re.findall(r"(?m)^  (\S+(?: [a-z-]+)?)  ", self.run_command("--help").stdout.decode())
        helps = [self.run_command(*name.split(), "--help").stdout.decode() for name in names]
        reading = [text for text in helps if re.search(r"(?m)^ +--(\w+-)?key .*private", text)]
        self.assertGreaterEqual(len(reading), 11)
        for text in reading:
            self.assertIn("--passphrase-file", text)

    def test_a_key_that_cannot_be_opened_comes_with_advice(self):
        encryption = serialization.BestAvailableEncryption(b"open sesame")
        old = ROOT.key.private.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.TraditionalOpenSSL, encryption)
        store = pkcs12.serialize_key_and_certificates(b"", ROOT.key.private, None, None, encryption)
        self.sign("MALFORMED", ROOT.pem + LOCKED, saying="needs its passphrase")
        for words in [], ["--passphrase-file", b"open sesame"]:
            self.sign("MALFORMED", old, *words, saying="openssl pkcs8 -topk8")
            self.sign("MALFORMED", store, *words, saying="openssl pkcs12 -nocerts")
            self.sign("MALFORMED", ROOT.pem, *words, saying="found a certificate")

    def test_a_further_key_gets_a_warning(self):
        self.assertEqual(warnings(self.sign("OK", ROOT.key.private_pem + ALT.private_pem)), ["further-objects"])
        self.assertEqual(warnings(self.sign("OK", LOCKED + ALT.private_pem, "--passphrase-file", b"open sesame")), ["further-objects"])
        self.assertEqual(warnings(self.sign("OK", ROOT.key.private_pem + ROOT.pem)), [])

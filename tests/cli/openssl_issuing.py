"""What we write, as a legacy client sees it."""

import os
import re
import subprocess

from cryptography.hazmat.primitives import serialization
from pki import ct, x509
from pki.keys import Key
from support import BUILD, PROJECT, Case


class Legacy(Case):
    def openssl(self, *words, saying="OK"):
        done = subprocess.run(["openssl", *(word if isinstance(word, str) else self.file(word) for word in words)], capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn(saying, done.stdout + done.stderr)

    def test_the_commands_of_the_manual(self):
        script = "".join(re.findall(r"```sh\n(.*?)```", (PROJECT / "docs/issuing.md").read_text(), re.S))
        environment = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"}
        done = subprocess.run(["sh", "-e"], input=script, cwd=self.folder, env=environment, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        # These two report a failure in words only.
        self.assertEqual(done.stderr.count("verify OK") + done.stdout.count("verify OK"), 2, done.stderr)
        self.assertIn("Every link has a post-quantum signature", done.stdout)

    def test_pairs_and_final_certificates_under_an_rsa_key(self):
        root, log = x509.ca("Root", key=Key("rsa2048")), ct.Log()
        leaf = x509.leaf("a.test", root)
        traditional = root.key.private.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.TraditionalOpenSSL, serialization.NoEncryption())
        for key in root.key.private_pem, traditional.decode().encode("utf-16"):
            for words in [
                ["delta", "issue", "--delta", x509.leaf("a.test", root, Key("ml-dsa-44"))],
                ["ct", "final", "--log-key", log.key.spki, "--sct", log.sct(ct.precert_entry(leaf))],
            ]:
                issued = self.expect("OK", *words, "--key", key, leaf)["pem"].encode()
                self.openssl("verify", "-attime", str(x509.NOW), "-CAfile", [root], issued)
            request = self.expect("OK", "delta", "request", "--key", key, "--delta-key", leaf.key.private_pem, x509.csr(root.subject, root.key))
            self.openssl("req", "-verify", "-noout", "-in", request["pem"].encode(), saying="verify OK")

    def test_keys_as_openssl_encrypts_them(self):
        passphrase, locked = self.file(b"open sesame\n"), str(self.folder / "locked.key")
        ciphers = [["-v2", "aes-192-cbc", "-v2prf", "hmacWithSHA512"], ["-v2", "des3"], ["-v2", "aes128", "-v2prf", "hmacWithSHA1"]]
        for root in x509.ca("Root"), x509.ca("Root", key=Key("rsa2048")):
            for words in [], ["-outform", "DER"], ["-scrypt"], *ciphers, ["-v1", "PBE-SHA1-3DES"]:
                self.openssl("pkcs8", "-topk8", *words, "-in", root.key.private_pem, "-passout", f"file:{passphrase}", "-out", locked, saying="")
                command = ["rekey", "--key", locked, "--passphrase-file", passphrase, root]
                if "-v1" in words:
                    self.expect("UNSUPPORTED_ALGORITHM", *command, saying="openssl pkcs8 -topk8")
                else:
                    self.expect("OK", "signature", "--issuer", root, self.expect("OK", *command)["pem"].encode())

    def test_a_pss_key(self):
        key, template = str(self.folder / "pss.key"), str(self.folder / "pss.pem")
        self.openssl("req", "-x509", "-newkey", "rsa-pss", "-noenc", "-keyout", key, "-subj", "/CN=PSS", "-out", template, saying="")
        root = self.expect("OK", "hybrid", "sign", "--key", key, "--alt-key", Key("ml-dsa-44").private_pem, template)["pem"].encode()
        self.assertEqual(self.expect("OK", "signature", "--alt", "require", root)["signature"]["algorithm"], "rsa-pss-sha256")
        self.openssl("verify", "-check_ss_sig", "-CAfile", root, root)
        chosen = self.expect("OK", "hybrid", "sign", "--key", key, "--key-algorithm", "rsa-pss-sha384", "--alt-key", Key().private_pem, template)
        self.assertEqual(self.expect("OK", "signature", chosen["pem"].encode())["signature"]["algorithm"], "rsa-pss-sha384")

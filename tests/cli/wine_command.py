"""What differs on Windows: names, streams, writing files, and the certificate stores. $CERTSHIFT runs Wine."""

import os
import re
import subprocess

from pki import der, x509
from support import BUILD, PROJECT, Case

ROOT = x509.ca("Root")
LEAF = x509.leaf("a.test", ROOT)
# No code page holds all of it, and the last character is two units of UTF-16.
NAME = "zürich-корень-根-🔑"


class Files(Case):
    def names(self):
        return sorted(path.name for path in self.folder.iterdir())

    def keygen(self, status, *words, **options):
        return self.expect(status, "keygen", "--algorithm", "p256", *words, cwd=self.folder, **options)

    def test_names_are_unicode(self):
        roots = self.folder / NAME
        roots.mkdir()
        (roots / f"{NAME}.pem").write_bytes(ROOT.pem)
        for trust in roots, roots / f"{NAME}.pem", f"Z:{roots}".replace("/", "\\"):
            self.verify("OK", trust, LEAF)
        self.verify("INVALID_ARGUMENT", roots / "无", LEAF, saying="无")
        self.keygen("OK", "--out", f"{NAME}\\{NAME}.key")
        self.assertIn(b"PRIVATE KEY", (roots / f"{NAME}.key").read_bytes())

    def test_streams_are_binary(self):
        # Text mode would end the input at 1a, drop the 0d, and add one before each 0a.
        leaf = LEAF.adding({"1.2.3.4": der.seq(der.tagged(0, b"\x04\x04\r\n\x1a\n"))})
        self.verify("OK", ROOT, "-", input=leaf.encoded)
        key = self.run_command("keygen", "--algorithm", "p256", "--out", "-").stdout
        self.assertTrue(key.endswith(b"KEY-----\n") and b"\r" not in key, key)

    def test_a_key_is_private_and_is_never_replaced(self):
        self.keygen("OK", "--out", "a.key")
        key = (self.folder / "a.key").read_bytes()
        # Wine shows a right of the user as one of the group too.
        self.assertEqual((self.folder / "a.key").stat().st_mode & 0o007, 0)
        for spelling in "a.key", "A.KEY", ".\\a.key":
            self.keygen("INVALID_ARGUMENT", "--out", spelling, saying="not overwritten")
        self.assertEqual(((self.folder / "a.key").read_bytes(), self.names()), (key, ["a.key"]))

    def test_two_outputs_are_both_written_or_neither(self):
        for public in "A.KEY", "missing\\a.pub":
            self.keygen("INVALID_ARGUMENT", "--out", "a.key", "--public-out", public)
            self.assertEqual(self.names(), [])
        (self.folder / "a.pub").write_bytes(b"old")
        (self.folder / "a.pub").chmod(0o644)
        self.keygen("OK", "--out", "a.key", "--public-out", "a.pub")
        self.keygen("OK", "--out", "b.key", "--public-out", "NUL")
        self.assertEqual((self.folder / "a.pub").stat().st_mode & 0o006, 0o004)
        self.assertIn(b"PUBLIC KEY", (self.folder / "a.pub").read_bytes())
        self.assertEqual(self.names(), ["a.key", "a.pub", "b.key"])

    def test_an_input_is_not_overwritten(self):
        (self.folder / "leaf.pem").write_bytes(LEAF.pem)
        words = "ocsp", "request", "--issuer", ROOT, "leaf.pem", "--out"
        self.expect("INVALID_ARGUMENT", *words, "LEAF.PEM", saying="is an input", cwd=self.folder)
        self.expect("OK", *words, self.file(b"another file"), cwd=self.folder)

    def test_the_dll_exports_the_headers_functions_and_nothing_else(self):
        listing = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-p", BUILD / "certshift.dll"], text=True)
        exported = re.findall(r"\] (\w+)\n", listing.split("[Ordinal/Name Pointer] Table")[1].split("\n\n")[0] + "\n")
        declared = re.findall(r"(certshift_\w+)\(", (PROJECT / "include/certshift.h").read_text())
        self.assertEqual(set(exported), set(declared))


class Stores(Case):
    def setUp(self):
        super().setUp()
        self.root = x509.ca("Stored root")
        self.issuing = x509.ca("Stored CA", self.root)
        self.leaf = x509.leaf("a.test", self.issuing)

    def add(self, store, certificate, *purpose):
        program, path = BUILD / "edit_store-emulated", self.file(certificate)
        subprocess.run([program, "add", store, path, *purpose], check=True)
        self.addCleanup(subprocess.run, [program, "remove", store, path], check=True)

    def by_system(self, status, *words, saying="", **settings):
        environment = {name: value for name, value in os.environ.items() if not name.startswith("SSL_CERT_")}
        words = "verify", "--time", x509.NOW_TEXT, "--trust-system", *words, [self.leaf, self.issuing]
        self.expect(status, *words, saying=saying, env=environment | settings)

    def test_a_root_is_trusted_until_it_is_disallowed(self):
        self.add("Root", ROOT)
        self.by_system("NO_PATH")
        self.add("Root", self.root)
        self.by_system("OK")
        self.add("Disallowed", self.root)
        self.by_system("PURPOSE", saying="trust settings")

    def test_distrust_reaches_an_intermediate_and_a_leaf(self):
        self.add("Root", self.root)
        self.add("Disallowed", self.leaf)
        self.by_system("PURPOSE", saying="trust settings")
        self.leaf = x509.leaf("b.test", self.issuing)
        self.by_system("OK")
        self.add("Disallowed", self.issuing)
        self.by_system("PURPOSE", saying="trust settings")

    def test_a_root_keeps_to_its_purposes(self):
        self.add("Root", self.root, "1.3.6.1.5.5.7.3.3")
        self.by_system("PURPOSE", "--purpose", "server", saying="trust settings do not include")

    def test_the_variables_replace_the_store(self):
        self.add("Root", self.root)
        self.by_system("NO_PATH", SSL_CERT_FILE=self.file(ROOT))
        (self.folder / "root.pem").write_bytes(self.root.pem)
        self.by_system("OK", SSL_CERT_DIR=f"Z:\\missing;Z:{self.folder}")

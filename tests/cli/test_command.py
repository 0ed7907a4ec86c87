import json
from dataclasses import replace

from pki import x509
from support import Case

ROOT, CA, LEAF = x509.hybrid_chain("a.test")


class Command(Case):
    def test_a_person_sees_the_tree_and_the_failing_certificate(self):
        done = self.run_command("verify", "--time", x509.NOW_TEXT, "--trust", ROOT, [replace(LEAF, alt_signed=False), CA])
        self.assertEqual(
            done.stdout.decode().splitlines()[2:],
            [
                "CN=Example Hybrid Root  (trust anchor)",
                "`- CN=Example Hybrid CA",
                "   [ecdsa-sha384 OK, ml-dsa-87 OK]",
                "   `- CN=a.test  <-- ALT_SIGNATURE_MISSING",
                "      [ecdsa-sha256 OK, alternative ALT_SIGNATURE_MISSING]",
            ],
        )

    def test_options_stand_anywhere_and_a_dash_is_standard_input(self):
        words = ["--json", "verify", "-", f"--time={x509.NOW_TEXT}", "--trust", ROOT]
        self.assertEqual(json.loads(self.run_command(*words, input=LEAF.pem + CA.pem).stdout)["accepted"], "base")

    def test_wrong_usage_exits_with_2(self):
        for saying, words in [
            ("no such command", ["frobnicate"]),
            ("needs --trust", ["verify", LEAF]),
            ("usage", ["verify", "--trust", ROOT]),
            ("no option --hots", ["verify", "--trust", ROOT, "--hots", "a.test", LEAF]),
            ("given twice", ["verify", "--trust", ROOT, "--host", "a", "--host", "b", LEAF]),
            ("is one of", ["verify", "--trust", ROOT, "--alt", "maybe", LEAF]),
            ("not a time", ["verify", "--trust", ROOT, "--time", "today", LEAF]),
            ("cannot open", ["inspect", self.folder / 'no "such"\x1b\udcff file']),
            ("cannot read", ["inspect", self.folder]),
        ]:
            self.expect("INVALID_ARGUMENT", *words, saying=saying)

    def test_every_command_has_help(self):
        lines = self.run_command("--help").stdout.decode().splitlines()
        commands = [line[:22].split() for line in lines if line.startswith("  ")]
        self.assertIn(["verify"], commands)
        for command in commands:
            done = self.run_command(*command, "--help")
            self.assertEqual((done.returncode, done.stdout.split()[: 2 + len(command)]), (0, [w.encode() for w in ["usage:", "certshift", *command]]))

    def test_inspect_describes_each_kind(self):
        certificate = self.expect("OK", "inspect", LEAF)["objects"][0]
        self.assertEqual((certificate["key"], certificate["alt_key"], certificate["names"]), ("p256", "ml-dsa-44", ["DNS:a.test"]))
        self.assertEqual(self.expect("OK", "inspect", x509.crl(CA, [x509.revoked(1)]))["objects"][0]["entries"], 1)
        self.assertEqual(self.expect("OK", "inspect", x509.csr(LEAF.subject, LEAF.key))["objects"][0]["type"], "csr")
        self.assertEqual(self.expect("OK", "inspect", ROOT.key.spki)["objects"][0]["key"], "p384")

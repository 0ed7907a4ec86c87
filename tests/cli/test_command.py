import json
import re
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

    def commands(self):
        lines = self.run_command("--help").stdout.decode().splitlines()
        return [line[:22].split() for line in lines if line.startswith("  ")]

    def test_a_value_is_never_read_as_an_option(self):
        check = ["verify", "--time", x509.NOW_TEXT, "--trust", ROOT]
        for value in "-h", "--help", "--json", "--", "--version", "--trust-system":
            apart, joined = (self.run_command(*check, *host, [LEAF, CA], "--json") for host in (["--host", value], [f"--host={value}"]))
            self.assertEqual((apart.returncode, json.loads(apart.stdout)), (joined.returncode, json.loads(joined.stdout)))
            self.assertNotEqual(apart.returncode, 0)
            (self.folder / value).write_bytes(ROOT.pem)
            done = self.run_command(*check[:-1], value, [LEAF, CA], cwd=self.folder)
            self.assertEqual((done.returncode, done.stdout[:3]), (0, b"OK:"))
            done = self.run_command("inspect", "--json", "--", value, cwd=self.folder)
            self.assertEqual(json.loads(done.stdout)["objects"][0]["key"], "p384")

    def test_no_option_of_any_command_takes_its_value_for_help(self):
        tried = 0
        for command in self.commands():
            for name in re.findall(r"(?m)^  (--\S+) [A-Z]", self.run_command(*command, "--help").stdout.decode()):
                done = self.run_command(*command, name, "-h", cwd=self.folder)
                self.assertEqual((done.returncode, done.stdout), (2, b""), (command, name))
                tried += 1
        self.assertGreater(tried, 100)

    def test_help_does_not_hide_a_mistake(self):
        for words in ["verify", "--hots", "-h"], ["verfy", "--host", "-h"], ["ct", "nothing", "--origin", "--help"], ["--host", "-h", "verify"], ["--host", "-h"]:
            self.expect("INVALID_ARGUMENT", *words)

    def test_each_way_to_ask_for_help(self):
        for start, lines in [
            ("COMMAND", ["help", "-h", "--json --help", "ct --help", "help scion"]),
            ("ct sct", ["help ct sct", "-h ct sct", "ct -h sct", "ct --json sct -h", "ct sct --issuer x y --help"]),
        ]:
            for line in lines:
                done = self.run_command(*line.split())
                self.assertEqual(done.returncode, 0, line)
                self.assertTrue(done.stdout.decode().startswith(f"usage: certshift {start} "), line)

    def test_every_command_has_help(self):
        commands = self.commands()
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

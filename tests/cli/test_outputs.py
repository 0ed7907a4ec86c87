"""No output replaces a key, an input or another output, and two outputs are written together."""

import json
import os
import resource
import subprocess
from concurrent.futures import ThreadPoolExecutor

from pki import der, scion, transition, x509
from pki.keys import Key
from support import COMMAND, Case

ROOT = x509.ca("Root")
LEAF = x509.leaf("a.test", ROOT)
ALT = Key("ml-dsa-44")
G1, G2 = transition.generations(2)
FILES = {
    "image": b"firmware",
    "key": ROOT.key.private_pem,
    "alt": ALT.private_pem,
    "public": der.pem("PUBLIC KEY", Key("ml-dsa-44").spki),
    "root": ROOT.pem,
    "leaf": LEAF.pem,
    "g1": G1.pem,
    "g2": G2.pem,
    "old": b"an earlier result",
}
SIGN = "data sign --key key image --signature"
SIGN_TWICE = "data sign --key key --alt-key alt image --signature {} --alt-signature {}"
KEYGEN = "keygen --algorithm p256 --out {} --public-out {}"
HYBRID = "hybrid sign --key key --alt-key alt"
OCSP = "ocsp request --issuer root leaf --out"


class Outputs(Case):
    def setUp(self):
        super().setUp()
        for name, content in FILES.items():
            (self.folder / name).write_bytes(content)
        (self.folder / "below").mkdir()
        (self.folder / "here").symlink_to(".")

    def read(self, name):
        return (self.folder / name).read_bytes()

    def call(self, line, status=0, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        done = subprocess.run([COMMAND, *line.split()], cwd=self.folder, timeout=60, **options)
        self.assertEqual(done.returncode, status, (line, done.stdout, done.stderr))
        return done

    def state(self):
        return {path.name: (path.lstat().st_ino, path.is_file() and path.read_bytes()) for path in self.folder.iterdir()}

    def refused(self, line, saying, **options):
        before = self.state()
        done = self.call(line, 2, **options)
        self.assertIn(saying, done.stderr.decode(), line)
        self.assertFalse(done.stdout, line)
        self.assertEqual(self.state(), before, line)

    def spellings(self, name):
        (self.folder / f"below/{name}-link").symlink_to(f"../{name}")
        (self.folder / f"{name}-links").symlink_to(f"below/{name}-link")
        yield from (name, f"./{name}", f"below/../{name}", f"here//{name}", f"{self.folder}/{name}", f"{name}-links")
        if (self.folder / name).exists():
            os.link(self.folder / name, self.folder / f"{name}-hard")
            yield f"{name}-hard"

    def signs_the_image(self, signature):
        self.expect("OK", "data", "verify", "--time", x509.NOW_TEXT, "--purpose", "any", "--trust", ROOT,
                    "--chain", x509.leaf("signer", ROOT, ROOT.key), "--signature", signature, FILES["image"])

    def test_no_spelling_reaches_an_input_or_a_key(self):
        for name, saying, lines in [
            ("image", "is an input", [SIGN + " {}", SIGN_TWICE.format("new", "{}")]),
            ("key", "private key", [SIGN + " {}", SIGN_TWICE.format("new", "{}"), KEYGEN.format("new", "{}"), OCSP + " {}"]),
            ("public", "is an input", ["rollover commit --key key --next public root --out {}", HYBRID + " --subject-alt-key public leaf --out {}"]),
            ("leaf", "is an input", [OCSP + " {}"]),
        ]:
            for spelling in self.spellings(name):
                for line in lines:
                    self.refused(line.format(spelling), saying)

    def test_nor_does_a_redirection(self):
        with open(self.folder / "image", "rb") as image:
            self.refused("data sign --key key - --signature image", "is an input", stdin=image)
        for mode in "r+b", "ab":
            with open(self.folder / "image", mode) as image:
                for name in "-", "/dev/stdout", f"/dev/fd/{image.fileno()}":
                    self.refused(f"{SIGN} {name}", "is an input", stdout=image, pass_fds=[image.fileno()])
        with open(self.folder / "key", "r+b") as key:
            self.refused(f"{HYBRID} leaf", "is an input", stdout=key)

    def test_a_certificate_may_be_appended_to_its_key(self):
        with open(self.folder / "key", "ab") as key:
            self.call(f"{HYBRID} root", stdout=key)
        self.assertTrue(self.read("key").startswith(FILES["key"] + b"-----BEGIN CERTIFICATE"))

    def test_two_outputs_are_never_one(self):
        os.mkfifo(self.folder / "pipe")
        for name in "new", "old", "pipe":
            for spelling in self.spellings(name):
                self.refused(SIGN_TWICE.format(name, spelling), "of its own")
                self.refused(KEYGEN.format(name, spelling), "exists" if name == "old" else "of its own")
        for line in SIGN_TWICE, KEYGEN:
            for names in ("-", "-"), ("-", "/dev/stdout"), ("/dev/fd/1", "/dev/stdout"):
                self.refused(line.format(*names), "of its own")
            self.call(line.format("/dev/null", "/dev/null"), stdout=subprocess.DEVNULL)
        self.refused("keygen --algorithm p256 --public-out -", "of its own")
        with open(self.folder / "old", "ab") as old:
            self.refused("keygen --algorithm p256 --public-out old", "of its own", stdout=old)
        self.call(SIGN_TWICE.format("new", "below/new"))

    def test_both_or_neither(self):
        (self.folder / "loop").symlink_to("loop")
        for bad in "missing/file", "below", "image/file", "loop", "/dev/full", "x" * 300:
            for line, good in (SIGN_TWICE, "new"), (SIGN_TWICE, "old"), (KEYGEN, "new"):
                self.refused(line.format(good, bad), "cannot write")
                self.refused(line.format(bad, good), "cannot write")
        for line in SIGN_TWICE, KEYGEN:
            self.refused(line.format("-", "missing/file"), "cannot write")

    def test_a_full_disk_or_a_lost_reader_leaves_neither(self):
        # The first signature fits, and ML-DSA's does not.
        self.refused(SIGN_TWICE.format("old", "new"), "cannot write new", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)))
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "wb") as pipe:
            for line in SIGN_TWICE.format("old", "-"), KEYGEN.format("-", "old"), KEYGEN.format("new", "-"):
                self.refused(line, "cannot write standard output", stdout=pipe)
            before = self.state()
            self.call(KEYGEN.format("-", "old") + " --json", 2, stdout=pipe)
            self.assertEqual(self.state(), before)

    def test_a_root_or_a_template_is_updated_in_place(self):
        self.call("rollover advance --current g1 --out ./g1 g2")
        self.assertEqual(self.read("g1"), G2.pem)
        self.call(f"{HYBRID} --out here/root root")
        self.call(f"{HYBRID} --issuer root --out root root")
        with open(self.folder / "leaf", "rb") as leaf:
            self.call(f"{HYBRID} --issuer root --out leaf -", stdin=leaf)
        self.call("signature --alt require --issuer root leaf")

    def test_a_mode_is_kept(self):
        names = set(self.state())
        for mode in 0o600, 0o640, 0o444, 0o775:
            for line in f"{HYBRID} leaf --out old", SIGN_TWICE.format("old", "public"), f"{OCSP} old":
                (self.folder / "old").chmod(mode)
                before = self.read("old")
                self.call(line, umask=0o022)
                self.assertNotEqual(self.read("old"), before)
                self.assertEqual((self.folder / "old").stat().st_mode & 0o7777, mode)
        self.assertEqual(set(self.state()), names)
        self.call(KEYGEN.format("new", "new.pub"), umask=0o027)
        self.assertEqual([(self.folder / name).stat().st_mode & 0o777 for name in ("new", "new.pub")], [0o600, 0o640])

    def test_a_dangling_link_is_followed_except_by_a_private_key(self):
        (self.folder / "link").symlink_to("below/new")
        self.refused("keygen --algorithm p256 --out link", "exists")
        self.call(f"{SIGN} link")
        self.assertTrue((self.folder / "link").is_symlink())
        self.signs_the_image(self.read("below/new"))

    def test_pipes_and_open_descriptors_are_written_through(self):
        for name in "first", "second":
            os.mkfifo(self.folder / name)
        with ThreadPoolExecutor() as pool:
            running = pool.submit(self.call, SIGN_TWICE.format("first", "second"))
            both = subprocess.run(["cat", "first", "second"], cwd=self.folder, capture_output=True, timeout=60).stdout
            running.result()
        self.signs_the_image(both[:-2420])
        with open(self.folder / "old", "a+b") as old:
            self.call(f"{SIGN} /dev/stderr", stderr=old)
            old.seek(0)
            self.assertEqual(old.read(len(FILES["old"])), FILES["old"])
            self.signs_the_image(old.read())

    def test_a_dash_is_standard_output_and_holds_the_result_alone(self):
        self.call(f"{OCSP} new")
        for name in "-", "/dev/stdout":
            self.signs_the_image(self.call(f"data sign --key key - --signature {name}", input=FILES["image"]).stdout)
            self.assertEqual(len(self.call(SIGN_TWICE.format("old", name)).stdout), 2420)
            done = self.call(f"{OCSP} {name}")
            self.assertEqual((done.stdout, done.stderr[:3]), (self.read("new"), b"OK:"))
            for line in SIGN, OCSP:
                self.assertIn("JSON alone", json.loads(self.call(f"{line} {name} --json", 2).stdout)["message"])
        self.assertRegex(self.call(KEYGEN.format("one", "-")).stdout, b"^-----BEGIN PUBLIC KEY[^P]")
        self.assertIn("BEGIN PUBLIC KEY", json.loads(self.call(KEYGEN.format("two", "-") + " --json").stdout)["pem"])
        self.assertNotIn("-", self.state())

    def test_a_renewal_goes_through_pipes(self):
        trc = scion.base_trc()
        ca = scion.ca(trc.certificates[2])
        own = scion.as_certificate(ca, "1-ff00:0:110")
        trust, new_key = f"--trc {self.file(trc.encoded)} --time {x509.NOW_TEXT}", f"--new-key {self.file(Key().private_pem)}"
        signer = f"--chain {self.file([own, ca])} --key {self.file(own.key.private_pem)}"
        passed = self.call(f"scion renew-request {trust} {signer} {new_key} --out -").stdout
        passed = self.call(f"scion renew-issue {trust} {signer} --ca {self.file(ca)} --ca-key {self.file(ca.key.private_pem)} --out - -", input=passed).stdout
        passed = self.call(f"scion renew-accept {trust} {new_key} --isd-as 1-ff00:0:110 --out - -", input=passed).stdout
        self.assertTrue(passed.endswith(ca.pem))
        self.call(f"scion chain {trust} -", input=passed)

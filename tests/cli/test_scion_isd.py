"""Running an ISD: the commands of docs/scion-isd.md as they stand there, and what goes wrong in a ceremony."""

import os
import re
import shutil
import subprocess
import unittest
from pathlib import Path

from cryptography import x509 as peer
from pki import der, scion, x509
from pki.keys import Key
from support import COMMAND, PROJECT, Case, warnings

TRC = scion.base_trc()
SENSITIVE, REGULAR, ROOT = TRC.certificates
UPDATE = ["--predecessor", TRC.encoded]


class Manual(Case):
    def test_its_commands_run_without_a_warning(self):
        script = "".join(re.findall(r"```sh\n(.*?)```", (PROJECT / "docs/scion-isd.md").read_text(), re.S))
        path = f"{Path(COMMAND).parent}:{os.environ['PATH']}"
        done = subprocess.run(["sh", "-euc", script], cwd=self.folder, env={"PATH": path}, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout[-2000:] + done.stderr)
        self.assertEqual(re.findall("warning.*", done.stdout + done.stderr), [])
        self.assertEqual(re.findall(r"(\S+) keeps the rules of a (.*), and has (.) of the \3", done.stdout)[-1][:2], ("ISD1-B1-S3", "sensitive update"))

        # A second implementation agrees that the renewed chain hangs from the new root.
        chain = peer.load_pem_x509_certificates((self.folder / "111-new.pem").read_bytes() + (self.folder / "new-root.crt").read_bytes())
        for subject, issuer in zip(chain, chain[1:] + chain[-1:]):
            subject.verify_directly_issued_by(issuer)
        after_grace = f"{chain[0].not_valid_after_utc:%Y-%m-%d}"
        for status, name, saying in ("OK", "111-new.pem", ""), ("NO_PATH", "111.pem", "ISD1-B1-S3 withdrew its root"):
            self.expect(status, "scion", "chain", "--trc", self.folder / "certs", "--time", after_grace, self.folder / name, saying=saying)


class Ceremony(Case):
    def draft(self, status, plan, *certificates, **options):
        out = self.folder / f"payload{next(self.numbers)}"
        report = self.expect(status, "scion", "trc-draft", *UPDATE, "--time", x509.NOW_TEXT, "--out", out, plan, *certificates, **options)
        self.assertEqual(out.exists(), status == "OK")
        return out, report

    def sign(self, payload, signer):
        out = self.folder / f"part{next(self.numbers)}"
        self.expect("OK", "scion", "trc-sign", *UPDATE, "--key", signer.key.private_pem, "--out", out, payload)
        return out

    def test_the_payload_is_what_another_encoder_writes(self):
        root = scion.root()
        payload, _ = self.draft("OK", "grace-period = 2h\r\nvalidity = 9d\r\n".encode("utf-16"), root)
        times = dict(not_before=x509.NOW, not_after=x509.NOW + 9 * x509.DAY, grace_period=7200)
        theirs = TRC.update([1], [ROOT], certificates=[SENSITIVE, REGULAR, root], **times)
        self.assertIn(der.pem("TRC PAYLOAD", theirs.payload), payload.read_bytes())
        self.expect("OK", "scion", "trc-combine", *UPDATE, "--out", self.folder / "trc", self.sign(payload, ROOT), theirs.encoded)

    def test_a_review_shows_each_change_and_each_signer(self):
        voter = scion.voter("Second\x1b", scion.REGULAR)
        payload, drafted = self.draft("OK", b"grace-period = 0s\ncore = ff00:0:110 7\nremove = 2", voter)
        report = self.expect("OK", "scion", "trc-review", *UPDATE, payload, saying="sensitive update, and has 0 of the 2")
        self.assertEqual(report, drafted)
        self.assertEqual((warnings(report), len(report["predecessor_sha256"])), (["trc-no-root"], 64))
        wanted = ["core changes from ff00:0:110 to ff00:0:110 7", "keeps the sens", "keeps the reg", r"adds .*Second\\x1b.*index 2", "removes the cp-root"]
        for change, words in zip(report["changes"][2:], wanted, strict=True):
            self.assertRegex(change, words)
        self.assertEqual([signer["type"] for signer in report["signers"]], ["sensitive-voting", "regular-voting"])
        self.expect("SCION_TRC_NEEDED", "scion", "trc-review", payload, saying="ISD1-B1-S1")

        report = self.expect("TRC_UPDATE_INVALID", "scion", "trc-combine", *UPDATE, "--out", self.folder / "trc", self.sign(payload, SENSITIVE))
        self.assertEqual(([signer["signed"] for signer in report["signers"]], (self.folder / "trc").exists()), ([True, False], False))

    def test_nobody_signs_what_a_verifier_would_reject(self):
        self.draft("TRC_UPDATE_INVALID", b"grace-period = 0s\nvotes = regular\ncore = 7\nauthoritative = 7")
        bad = TRC.update([1], core=["7"], authoritative=["7"]).payload
        self.expect("TRC_UPDATE_INVALID", "scion", "trc-sign", *UPDATE, "--key", REGULAR.key.private_pem, "--out", self.folder / "part", bad)
        good = TRC.update([1]).payload
        self.expect("INVALID_ARGUMENT", "scion", "trc-sign", *UPDATE, "--key", SENSITIVE.key.private_pem, "--out", self.folder / "part", good)
        self.assertFalse((self.folder / "part").exists())

    def test_an_update_that_leaves_a_gap_is_warned_of(self):
        self.assertEqual(warnings(self.draft("OK", b"grace-period = 0s\nnot-before = 2026-02-02")[1]), ["trc-start"])

    @unittest.skipUnless(shutil.which("openssl"), "needs the openssl command")
    def test_openssl_verifies_a_signed_part(self):
        part = self.sign(TRC.update([1]).payload, REGULAR).read_bytes().replace(b" TRC-", b" CMS-")
        words = f"openssl cms -verify -noverify -inform PEM -certfile {self.file([REGULAR])}".split()
        self.assertEqual(subprocess.check_output(words, input=part, stderr=subprocess.DEVNULL), TRC.update([1]).payload)


class Certificates(Case):
    def test_a_csr_gives_only_its_subject_and_its_key(self):
        ca, out = scion.ca(ROOT), self.folder / "chain.pem"
        words = ["scion", "issue", "--type", "cp-as", "--issuer", ca, "--key", ca.key.private_pem, "--time", x509.NOW_TEXT, "--out", out]
        wish = {"1.2.840.113549.1.9.14": der.seq(x509.extension(x509.BASIC_CONSTRAINTS, x509.ca_constraints()))}
        self.expect("SCION_PROFILE", *words, x509.csr(x509.name("No ISD-AS"), Key()))
        self.expect("SCION_PROFILE", *words, x509.csr(scion.name("AS", "1-5"), Key("ed25519")))
        self.expect("EXPIRED", *words, "--days", "7", x509.csr(scion.name("AS", "1-5"), Key()))
        self.assertFalse(out.exists())
        self.expect("OK", *words, x509.csr(scion.name("AS", "1-5"), Key("p521"), attributes=wish))
        self.assertEqual(warnings(self.expect("OK", "scion", "chain", "--trc", TRC.encoded, "--time", x509.NOW_TEXT, "--isd-as", "1-5", out)), [])

    def test_each_as_of_a_testbed_can_renew_and_none_is_overwritten(self):
        bed = self.folder / "gen"
        self.expect("OK", "scion", "testbed", "--isd", "7", "--ases", "2", bed)
        self.expect("OK", "scion", "trc", "--anchor", bed / "trcs/ISD7-B1-S1.trc")
        core, leaf = (["--trc", own, "--chain", own, "--key", own / "crypto/as/cp-as.key"] for own in sorted(bed.glob("AS*")))
        self.expect("OK", "scion", "renew-request", *leaf, "--new-key", Key().private_pem, "--out", self.folder / "request")
        ca = bed / "ASff00_0_110/crypto/ca"
        words = "--ca", ca / "ISD7-ASff00_0_110.ca.crt", "--ca-key", ca / "cp-ca.key", "--out", self.folder / "response"
        self.assertEqual(self.expect("OK", "scion", "renew-issue", *core, *words, self.folder / "request")["isd_as"], "7-ff00:0:111")
        self.assertEqual({key.stat().st_mode & 0o777 for key in bed.rglob("*.key")}, {0o600})
        self.expect("INVALID_ARGUMENT", "scion", "testbed", bed, saying="exists")

"""Runs the certshift command, whose path is in $CERTSHIFT, on objects made by tools/pki."""

import itertools
import json
import os
import socket
import subprocess
import tempfile
import unittest
from pathlib import Path

from pki import x509

COMMAND = os.path.abspath(os.environ["CERTSHIFT"])
BUILD = Path(os.environ["CERTSHIFT_BUILD"])
PROJECT = Path(__file__).resolve().parents[2]


def warnings(report):
    return [warning["rule"] for warning in report.get("warnings", [])]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.numbers = itertools.count()

    def file(self, content):
        """A file of bytes, of a certificate, or of a list of certificates."""
        if isinstance(content, x509.Cert):
            content = content.encoded
        elif isinstance(content, list):
            content = x509.bundle(content)
        path = self.folder / f"file{next(self.numbers)}"
        path.write_bytes(content)
        return str(path)

    def run_command(self, *words, **options):
        """Each word that is not text or a path is first written to a file."""
        words = [word if isinstance(word, (str, Path)) else self.file(word) for word in words]
        return subprocess.run([COMMAND, *words], capture_output=True, timeout=120, **options)

    def expect(self, status, *words, saying="", **options):
        done = self.run_command(*words, "--json", **options)
        self.assertIn(done.returncode, (0, 1, 2), done.stderr)
        report = json.loads(done.stdout)
        self.assertEqual(report["status"], status, report["message"])
        self.assertEqual(done.returncode, {"OK": 0, "INVALID_ARGUMENT": 2}.get(status, 1))
        self.assertIn(saying, report["message"])
        return report

    def verify(self, status, trust, chain, *words, crls=(), time=x509.NOW_TEXT, **options):
        lists = [word for crl in crls for word in ("--crl", crl)]
        return self.expect(status, "verify", "--time", time, "--trust", trust, *lists, *words, chain, **options)

"""certshift-log over real HTTP on loopback, and what holds for it with every kind of storage."""

import base64
import contextlib
import gzip
import http.client
import json
import os
import random
import re
import shlex
import signal
import subprocess
import threading
import time
import urllib.parse
from concurrent.futures import ThreadPoolExecutor

from http_load import post_all
from pki import ct, x509
from pki.keys import Key
from support import BUILD, PROJECT, Case, free_port

ORIGIN = "log.test/2027h1"
ROOT = x509.ca("Log root")
ISSUING, SUBJECT_KEY = x509.ca("Log CA", ROOT), Key()


def new_leaves(count):
    return [x509.leaf("a.test", ISSUING, SUBJECT_KEY) for _ in range(count)]


def body_of(*chain):
    return json.dumps({"chain": [ct.b64(certificate.encoded) for certificate in chain]}).encode()


def fetch(url, body=None, method=None):
    """The status, the headers and the body."""
    parts = urllib.parse.urlsplit(url)
    with contextlib.closing(http.client.HTTPConnection(parts.netloc, timeout=60)) as connection:
        connection.request(method or ("GET" if body is None else "POST"), parts.path, body, {"Accept-Encoding": "gzip"})
        response = connection.getresponse()
        content = response.read()
        return response.status, response.headers, gzip.decompress(content) if response.headers["Content-Encoding"] == "gzip" else content


class StaticLogCase(Case):
    environment, listen, open_files = {"no_proxy": "*"}, "127.0.0.1:0", None

    def setUp(self):
        super().setUp()
        self.key, self.directory = Key(), self.folder / "log"
        self.storage, self.tiles_url = [self.directory], None
        self.identity = ["--key", self.file(self.key.private_pem), "--roots", self.file(ROOT), "--url", f"https://{ORIGIN}/"]
        self.promised, self.heads = {}, {}

    def launch(self, *options):
        command = [BUILD / "certshift-log", "--listen", self.listen, *self.identity, *options, *self.storage]
        if self.open_files:
            command = ["/bin/sh", "-c", f'ulimit -n {self.open_files}; exec "$@"', "sh", *command]
        server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=self.environment)
        self.addCleanup(server.__exit__, None, None, None)
        self.addCleanup(server.kill)
        return server

    def start(self, *options):
        server = self.launch(*options)
        self.url = server.url = server.stdout.readline().strip()
        self.assertRegex(self.url or server.stderr.read(), r"^http://127\.0\.0\.1:\d+/2027h1/$")
        return server

    def ends(self, server, status, saying=""):
        self.assertEqual(server.wait(60), status, said := server.stderr.read())
        self.assertIn(saying, said)

    def stop(self, server):
        server.terminate()
        self.ends(server, 0)

    def submit(self, leaves, connections=32, url=None):
        """The HTTP statuses. Each SCT is kept, and has to be the same as any before for its certificate."""
        replies = post_all(f"{url or self.url}ct/v1/add-chain", [body_of(leaf, ISSUING) for leaf in leaves], connections)
        for leaf, reply in zip(leaves, replies):
            if reply and reply[0] == 200:
                self.assertEqual(self.promised.setdefault(leaf.encoded, (leaf, reply[1]))[1], reply[1])
        return [reply and reply[0] for reply in replies]

    def takes(self, leaves, **options):
        self.assertEqual(set(self.submit(leaves, **options)), {200})

    def public(self, path):
        status, _, content = fetch((self.tiles_url or self.url) + path)
        self.assertEqual(status, 200, path)
        return content

    def note_head(self):
        _, size, root = self.public("checkpoint").decode().splitlines()[:3]
        self.assertEqual(self.heads.setdefault(int(size), root), root)
        return int(size)

    def assert_whole(self):
        """Every SCT is for an entry of the tree, no certificate is there twice, and every head seen is of that tree."""
        size, leaves, hashes = self.note_head(), [], b""
        for first in range(0, size, 256):
            place = first // 256, min(size - first, 256)
            tile, hashes = self.public(ct.tile_path("data", *place)), hashes + self.public(ct.tile_path(0, *place))
            while tile:
                end = 13 + int.from_bytes(tile[10:13], "big") + 10
                self.assertEqual(tile[end : end + 66], ct.vector(2, ct.sha256(ISSUING.encoded) + ct.sha256(ROOT.encoded)))
                leaves.append(b"\0\0" + tile[:end])
                tile = tile[end + 66 :]
        self.assertEqual(hashes, b"".join(ct.sha256(b"\0", leaf) for leaf in leaves))
        self.assertEqual(len({leaf[10:-10] for leaf in leaves}), size)
        self.assertEqual(self.heads, {size: ct.b64(ct.root(leaves[:size])) for size in self.heads})
        for certificate, reply in self.promised.values():
            sct = json.loads(reply)
            extensions = base64.b64decode(sct["extensions"])
            self.assertEqual(leaves[int.from_bytes(extensions[3:], "big")], ct.leaf(ct.x509_entry(certificate), sct["timestamp"], extensions))
        for issuer in ISSUING.encoded, ROOT.encoded:
            self.assertEqual(self.public(f"issuer/{ct.sha256(issuer).hex()}"), issuer)

    def recovers(self):
        deadline = time.monotonic() + 60
        while fetch(self.url + "health")[0] != 200:
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.05)


class WithAnyStorage:
    """Tests for a StaticLogCase."""

    def test_kill_9_at_a_hundred_points_loses_nothing_and_forks_nothing(self):
        chance, leaves = random.Random(31), []
        self.stop(self.start("--new"))
        for _ in range(100):
            # Some die while they start, and so while they finish another's work.
            if chance.random() < 0.2:
                early = self.launch()
                time.sleep(chance.uniform(0, 0.03))
                early.kill()
                early.wait()
            server = self.start("--period", "1")
            self.note_head()
            leaves = [leaf for leaf in leaves if leaf.encoded not in self.promised]
            leaves += new_leaves(200 - len(leaves))
            threading.Timer(chance.uniform(0.005, 0.06), server.kill).start()
            self.assertLessEqual(set(self.submit(leaves, 8)), {200, None})
            self.assertEqual(server.wait(), -signal.SIGKILL)
        self.assertGreater(len(self.promised), 100)
        self.start()
        self.takes(leaves + [leaf for leaf, _ in self.promised.values()][::7])
        self.assert_whole()

    def test_a_second_instance_takes_over_from_a_busy_one(self):
        first, leaves = self.start("--new", "--period", "1"), new_leaves(3000)
        with ThreadPoolExecutor() as pool:
            load = pool.submit(self.submit, leaves, 4, first.url)
            while self.note_head() < 20:
                time.sleep(0.01)
            self.start("--period", "1")
            self.takes(new_leaves(100))
            self.assertNotEqual(set(load.result()), {200})
        self.ends(first, 3, "CT_TAKEN_OVER")
        self.takes(leaves[:600], connections=200)
        self.assert_whole()

    def test_the_manual_gets_a_ca_its_sct_and_the_monitor_finds_it(self):
        manual = (PROJECT / "docs/ct-log.md").read_text().partition("## Running it for real")[0]
        script = "".join(re.findall(r"```sh\n(.*?)```", manual, re.S)).replace("6962", str(port := free_port()))
        script = script.replace("--new log &", f"--new --listen 127.0.0.1:{port} {shlex.join(map(str, self.storage))} &\ntrap 'kill $!' EXIT")
        if self.tiles_url:
            script = script.replace("$URL log.pub", f"{self.tiles_url} log.pub")
        environment = {**self.environment, "PATH": f"{BUILD}:{os.environ['PATH']}"}
        done = subprocess.run(["sh", "-euc", script], cwd=self.folder, env=environment, capture_output=True, text=True, timeout=120)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertRegex(done.stdout.splitlines()[-1], r"^entry 0: www\.example\.com")

"""The example CT log, over real HTTP on loopback."""

import base64
import contextlib
import http.client
import json
import subprocess
import time
import urllib.parse

from pki import ct, x509
from pki.keys import Key
from support import BUILD
from tls import TlsCase


def decoded(hashes):
    return [base64.b64decode(text) for text in hashes]


class LogCase(TlsCase):
    def setUp(self):
        super().setUp()
        self.key, self.root = Key(), x509.timeless(x509.ca("Log root"))
        self.issuing = x509.timeless(x509.ca("Log CA", self.root))
        self.database, self.other_roots = self.folder / "log.sqlite", []

    def server_command(self, key=None):
        return [BUILD / "examples/ct_log_server", self.file((key or self.key).private_pem), self.file([self.root, *self.other_roots]), self.database, "0"]

    @contextlib.contextmanager
    def serving(self, **options):
        """Ends the server with SIGKILL."""
        with subprocess.Popen(self.server_command(), stdout=subprocess.PIPE, text=True, **options) as server:
            try:
                self.url = server.stdout.readline().strip()
                self.assertRegex(self.url, r"^http://127\.0\.0\.1:\d+$")
                yield server
            finally:
                server.kill()

    def call(self, name, body=None, method=None, **query):
        """The HTTP status and the JSON."""
        with contextlib.closing(http.client.HTTPConnection(self.url.removeprefix("http://"), timeout=60)) as connection:
            path = f"/ct/v1/{name}?{urllib.parse.urlencode(query)}" if query else f"/ct/v1/{name}"
            connection.request(method or ("GET" if body is None else "POST"), path, body)
            response = connection.getresponse()
            return response.status, json.loads(response.read())

    def get(self, name, **query):
        status, reply = self.call(name, **query)
        self.assertEqual(status, 200, reply)
        return reply

    def post(self, chain, name="add-chain"):
        return self.call(name, json.dumps({"chain": [ct.b64(certificate.encoded) for certificate in chain]}))

    def submit(self, chain, name="add-chain"):
        status, reply = self.post(chain, name)
        self.assertEqual(status, 200, reply)
        return reply

    def submit_new(self, host="a.test"):
        """The leaf that the log has promised to include."""
        leaf = x509.leaf(host, self.issuing)
        return ct.leaf(ct.x509_entry(leaf), self.submit([leaf, self.issuing])["timestamp"])

    def head_of(self, size):
        deadline = time.monotonic() + 60
        while (head := self.get("get-sth"))["tree_size"] < size:
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.05)
        return head

    def all_leaves(self, size):
        leaves = []
        while len(leaves) < size:
            leaves += decoded(entry["leaf_input"] for entry in self.get("get-entries", start=len(leaves), end=size - 1)["entries"])
        return leaves

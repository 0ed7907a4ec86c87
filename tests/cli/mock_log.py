"""A CT log of either kind on loopback, which misbehaves as it is told to."""

import base64
import gzip
import http.server
import json
import threading
import time
import urllib.parse

from pki import ct, x509

ROOT = x509.ca("Root")
TEMPLATE = x509.leaf("host00000.other.test", ROOT)
STARTED = int(time.time() * 1000) - 60_000


def named_leaf(index, is_ours, timestamp=STARTED, claimed=None):
    entry = (ct.precert_entry if index % 2 else ct.x509_entry)(TEMPLATE)
    entry = entry.replace(b"host00000.other", b"host%05d.%s" % (index, b"watch" if is_ours else b"other"))
    return ct.leaf(entry, timestamp, ct.leaf_index(index if claimed is None else claimed))


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        log = self.server.log
        log.requests.append((time.time(), self.path, self.headers["User-Agent"]))
        body = log.body(self.path[1:])
        status, headers = (404, {}) if body is None else (200, {"Content-Length": len(body)})
        if body and self.path.startswith("/tile/data"):
            body = gzip.compress(body, 1)
            headers = {"Content-Length": len(body), "Content-Encoding": "gzip"}
        status, headers, body = log.trouble(self.path, status, headers, body or b"")
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class MockLog:
    def __init__(self, case, tiled, leaves):
        self.server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.server.log, self.server.handle_error = self, lambda *_: None
        self.url, self.origin = f"http://127.0.0.1:{self.server.server_port}/", "log.test/a"
        addresses = {"monitoring_url": self.url, "submission_url": f"https://{self.origin}/"} if tiled else {"url": self.url}
        self.log, self.requests, self.files = ct.Log(tiled=tiled, **addresses), [], {}
        self.trouble = lambda path, *reply: reply
        self.publish(leaves, STARTED)
        threading.Thread(target=self.server.serve_forever, args=(0.01,), daemon=True).start()
        case.addCleanup(self.server.server_close)
        case.addCleanup(self.server.shutdown)

    def publish(self, leaves, timestamp):
        """Partial tiles go once the full one exists."""
        self.leaves, self.hashes = leaves, [ct.sha256(b"\0", leaf) for leaf in leaves]
        self.files |= ct.tiles(leaves)
        self.files = {path: body for path, body in self.files.items() if ".p/" not in path or path.partition(".p/")[0] not in self.files}
        self.sign(len(leaves), timestamp)

    def sign(self, size, timestamp):
        self.files["checkpoint"] = self.log.checkpoint(self.origin, self.leaves[:size], timestamp)
        self.files["ct/v1/get-sth"] = self.log.sth(self.leaves[:size], timestamp)

    def body(self, path):
        call, _, query = path.removeprefix("ct/v1/").partition("?")
        given = {name: value if name == "hash" else int(value) for name, value in urllib.parse.parse_qsl(query)}
        if call == "get-entries":
            reply = {"entries": [{"leaf_input": ct.b64(leaf)} for leaf in self.leaves[given["start"] : given["end"] + 1][:50]]}
        elif call == "get-sth-consistency":
            reply = {"consistency": list(map(ct.b64, ct.consistency(given["first"], self.leaves[: given["second"]])))}
        elif call in ("get-proof-by-hash", "get-entry-and-proof"):
            index = given["leaf_index"] if "leaf_index" in given else self.hashes.index(base64.b64decode(given["hash"]))
            proof = ct.inclusion(index, self.leaves[: given["tree_size"]])
            reply = {"leaf_index": index, "leaf_input": ct.b64(self.leaves[index]), "audit_path": list(map(ct.b64, proof))}
        else:
            return self.files.get(path)
        return json.dumps(reply).encode()

import http.server
import ssl
import subprocess
import threading
from dataclasses import replace

from pki import x509
from support import BUILD
from tls import VERSIONS, TlsCase

ROOT, CA, LEAF = map(x509.timeless, x509.hybrid_chain("127.0.0.1"))


class KeepsAlive(http.server.BaseHTTPRequestHandler):
    """The path /?URL redirects."""

    protocol_version = "HTTP/1.1"

    def do_GET(self):
        self.send_response(302 if "?" in self.path else 200)
        self.send_header("Location", self.path.partition("?")[2])
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, *_):
        pass


class Curl(TlsCase):
    def test_through_the_ssl_ctx_function(self):
        for code, saying, leaf in [
            (0, "", LEAF),
            (1, "no alternative signature", replace(LEAF, alt_signed=False)),
            (1, "not OK", x509.timeless(x509.leaf("b.test", CA))),
        ]:
            for mode in "augment", "replace":
                for version in VERSIONS.values():
                    with self.s_server([leaf, CA], version) as port:
                        command = [BUILD / "examples/curl_client", mode, self.file([ROOT]), f"https://127.0.0.1:{port}/"]
                        done = subprocess.run(command, capture_output=True, text=True, timeout=60, env={"no_proxy": "*"})
                    self.assertEqual((done.returncode, "s_server" in done.stdout), (code, code == 0), done.stderr)
                    self.assertIn(saying, done.stderr)

    def serve(self, leaf):
        server, context = http.server.ThreadingHTTPServer(("127.0.0.1", 0), KeepsAlive), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self.file(leaf.pem + CA.pem + leaf.key.private_pem))
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        return f"https://127.0.0.1:{server.server_port}/"

    def test_nothing_of_an_unchecked_transfer_is_reused(self):
        honest, stripped = self.serve(LEAF), self.serve(replace(LEAF, alt_signed=False))
        failed_verification, aborted = 60, 42
        for wanted, first, second in (0, honest, honest), (failed_verification, stripped, stripped), (aborted, stripped, f"{honest}?{stripped}"):
            done = subprocess.run([BUILD / "c-tests/curl_reuse", self.file([ROOT]), first, second], capture_output=True, text=True, timeout=60, env={"no_proxy": "*"})
            self.assertEqual(done.stdout, f"0 {wanted}", done.stderr)

"""OpenSSL's own OCSP responder, on loopback."""

import re
import subprocess
import urllib.request

from pki import ocsp, x509
from support import Case


class Responder(Case):
    def test_it_answers_our_request_and_we_believe_it(self):
        root = x509.timeless(x509.ca("Root"))
        good, revoked, unknown = (x509.timeless(x509.Cert(x509.name("leaf"), root, serial=serial)) for serial in (0x81, 0x82, 0x83))
        index = self.file(b"V\t491231235959Z\t\t81\tunknown\t/CN=a\nR\t491231235959Z\t250101000000Z\t82\tunknown\t/CN=b\n")
        for signer in root, x509.timeless(ocsp.delegate(root)):
            words = ["-index", index, "-CA", self.file([root]), "-rsigner", self.file([signer]), "-rkey", self.file(signer.key.private_pem)]
            with subprocess.Popen(["openssl", "ocsp", *words, "-ndays", "1", "-port", "0", "-nrequest", "3"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
                try:
                    port = re.search(rb":(\d+) ", server.stdout.readline())[1].decode()
                    for leaf, status in (good, "OK"), (revoked, "REVOKED"), (unknown, "REVOCATION_UNKNOWN"):
                        self.expect("OK", "ocsp", "request", "--issuer", root, "--out", self.folder / "request", leaf)
                        request = urllib.request.Request(f"http://127.0.0.1:{port}/", (self.folder / "request").read_bytes(), {"Content-Type": "application/ocsp-request"})
                        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=60) as reply:
                            self.expect(status, "verify", "--trust", root, "--ocsp-status", reply.read(), leaf)
                finally:
                    server.kill()

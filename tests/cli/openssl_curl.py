import subprocess
from dataclasses import replace

from pki import x509
from support import BUILD
from tls import VERSIONS, TlsCase

ROOT, CA, LEAF = map(x509.timeless, x509.hybrid_chain("127.0.0.1"))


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

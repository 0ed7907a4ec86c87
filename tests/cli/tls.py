"""Real handshakes on loopback, between c-tests/openssl/tls_peer and the openssl command."""

import contextlib
import subprocess

from pki import x509
from support import BUILD, Case

VERSIONS = {"TLSv1.2": "-tls1_2", "TLSv1.3": "-tls1_3"}
# Lets OpenSSL 3.0 send certificates whose signatures it does not know.
ANY_SIGNATURE = ["-cipher", "DEFAULT:@SECLEVEL=0"]


class TlsCase(Case):
    def identity(self, chain):
        words = ["-cert", self.file(chain[0].pem), "-key", self.file(chain[0].key.private_pem), *ANY_SIGNATURE]
        return words + (["-cert_chain", self.file(chain[1:])] if chain[1:] else [])

    @contextlib.contextmanager
    def s_server(self, chain, *words):
        """Gives its port."""
        command = ["openssl", "s_server", "-accept", "127.0.0.1:0", "-www", *self.identity(chain), *words]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
            try:
                yield next(line for line in server.stdout if line.startswith("ACCEPT")).strip().rpartition(":")[2]
            finally:
                server.kill()

    def peer(self, *settings):
        """Each setting is text, or a name with the content of a file."""
        words = [setting if isinstance(setting, str) else f"{setting[0]}={self.file(setting[1])}" for setting in settings]
        return subprocess.Popen([BUILD / "c-tests/tls_peer", f"time={x509.NOW}", *words], stdout=subprocess.PIPE, text=True)

    def outcome(self, peer):
        lines = peer.communicate(timeout=60)[0]
        self.assertEqual(peer.returncode, 0, lines)
        return dict(line.split("=", 1) for line in lines.splitlines())

    def connect(self, chain, *settings, version="TLSv1.3", server=()):
        with self.s_server(chain, VERSIONS[version], *server) as port:
            outcome = self.outcome(self.peer(f"port={port}", *settings))
        self.assertEqual(outcome["version"], version)
        return outcome

    def accept(self, client_chain, *settings, version="TLSv1.3"):
        own = x509.leaf("server.test", x509.ca("Server root"))
        peer = self.peer(("identity", own.pem + own.key.private_pem), *settings)
        port = peer.stdout.readline().strip().removeprefix("port=")
        identity = self.identity(client_chain) if client_chain else []
        client = ["openssl", "s_client", "-connect", f"127.0.0.1:{port}", VERSIONS[version], *identity]
        subprocess.run(client, stdin=subprocess.DEVNULL, capture_output=True, timeout=60)
        return self.outcome(peer)

    def accepted(self, outcome, status="OK"):
        self.assertEqual((outcome["connected"], outcome["result"], outcome["status"]), ("1", "0", status), outcome)

    def refused(self, outcome, status, result=None, saying=""):
        self.assertEqual((outcome["connected"], outcome["status"]), ("0", status), outcome)
        self.assertNotEqual(outcome["result"], "0")
        self.assertEqual(int(outcome["result"]), result or int(outcome["result"]), outcome)
        self.assertIn(saying, outcome["message"])

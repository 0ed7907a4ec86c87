"""Runs a peer of c-tests/small_stacks against OpenSSL, which is Python's ssl module, over socket pairs."""

import contextlib
import socket
import ssl
import subprocess
from dataclasses import dataclass, replace

from pki import x509
from support import BUILD, Case

TLS12, TLS13 = ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3


def lasting(certificate):
    """The stacks read the real clock."""
    return replace(certificate, not_before=1577836800, not_after=4102444800)


ROOT, CA, LEAF = map(lasting, x509.hybrid_chain("a.test"))
GOOD, STRIPPED = [LEAF, CA], [replace(LEAF, alt_signed=False), CA]
OWN = [lasting(x509.leaf("own.test", x509.ca("Own root")))]


@dataclass
class Outcome:
    error: int
    wrote: int
    callback_calls: int
    status: str
    message: str
    # As OpenSSL saw it.
    received: bool
    resumed: bool


class OpenSsl:
    """The other end of any number of connections. As a client it offers the session of the last one."""

    def __init__(self, context, is_server):
        self.context, self.is_server, self.session = context, is_server, None

    def talk(self, end):
        """Whether data came, and whether the session was resumed."""
        end.settimeout(60)
        names = {} if self.is_server else {"server_hostname": "own.test", "session": self.session}
        try:
            with self.context.wrap_socket(end, self.is_server, **names) as connection:
                received = connection.recv(1) == b"!"
                connection.send(b"?")
                self.session, resumed = connection.session, connection.session_reused
                # Without a shutdown, OpenSSL drops the session from its cache.
                with contextlib.suppress(OSError):
                    connection.unwrap()
                return received, resumed
        except (ssl.SSLError, ConnectionError):
            return False, False
        finally:
            end.close()


class PeerCase(Case):
    stack = ""

    @property
    def program(self):
        return BUILD / f"c-tests/small_stacks/{self.stack}_peer"

    def identity(self, chain):
        return self.file(x509.bundle(chain) + chain[0].key.private_pem)

    def openssl(self, role, version, chain, options=0):
        """The peer for one of ours in this role."""
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER if role == "client" else ssl.PROTOCOL_TLS_CLIENT)
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        context.minimum_version = context.maximum_version = version
        context.options |= options | ssl.OP_IGNORE_UNEXPECTED_EOF
        # Lets OpenSSL 3.0 send certificates whose signatures it does not know.
        context.set_ciphers("DEFAULT:@SECLEVEL=0")
        if chain:
            context.load_cert_chain(self.identity(chain))
        return OpenSsl(context, role == "client")

    def set_up(self, role, root=ROOT, trust=None, crls=(), cache=False):
        words = [f"anchors={self.file([root])}", *(f"crl={self.file(crl)}" for crl in crls), "build", role]
        words += [f"identity={self.identity(OWN)}"] * (role == "server")
        words += ["no-cache"] * (self.stack == "wolfssl" and role == "server" and not cache)
        return words + [f"trust={self.file([other])}" for other in ([root] if trust is None else trust)]

    def run_peer(self, *script):
        """An OpenSsl in the script is the other end of the next handshake. Gives the outcome of each."""
        others = [step for step in script if isinstance(step, OpenSsl)]
        pairs = [socket.socketpair() for _ in others]
        descriptors = [ours.fileno() for ours, _ in pairs]
        unused = iter(descriptors)
        words = [f"socket={next(unused)}" if isinstance(step, OpenSsl) else step for step in script]
        with subprocess.Popen([self.program, *words], pass_fds=descriptors, stdout=subprocess.PIPE, text=True) as peer:
            for ours, _ in pairs:
                ours.close()
            seen = [other.talk(theirs) for other, (_, theirs) in zip(others, pairs)]
            lines = [line.split("\t") for line in peer.communicate(timeout=60)[0].splitlines()]
        self.assertEqual(peer.returncode, 0, lines)
        self.attachings = [line[1:] for line in lines if line[0] == "attach"]
        handshakes = [line[1:] for line in lines if line[0] == "handshake"]
        return [Outcome(*map(int, line[:3]), *line[3:], *other) for line, other in zip(handshakes, seen, strict=True)]

    def connection(self, role):
        return ["new", "host=a.test"] if role == "client" else ["new"]

    def shake(self, role, version, chain, before=(), between=(), after=(), **trust):
        """The words come before the connection is made, between that and attaching, and after attaching."""
        ours = *self.set_up(role, **trust), *before, *self.connection(role), *between, "attach", *after
        return self.run_peer(*ours, self.openssl(role, version, chain), "handshake")[0]

    def accepted(self, outcome, status="OK"):
        self.assertEqual((outcome.error, outcome.status, outcome.received), (0, status, True), outcome)

    def refused(self, outcome, status, saying=""):
        self.assertNotEqual(outcome.error, 0, outcome)
        self.assertEqual((outcome.status, outcome.wrote, outcome.received), (status, 0, False), outcome)
        self.assertIn(saying, outcome.message)

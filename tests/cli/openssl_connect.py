"""certshift connect, against the openssl command and servers that misbehave."""

import contextlib
import hashlib
import socket
import ssl
import threading
import time
from dataclasses import replace

from pki import ct, der, ocsp, x509
from pki.keys import Key
from support import warnings
from tls import VERSIONS, TlsCase

ROOT, CA, LEAF = x509.hybrid_chain("a.test")
NAMED = ("--host", "a.test")


@contextlib.contextmanager
def mock(serve, host="127.0.0.1"):
    """Gives the port of a server that hands its first connection to `serve`."""

    def run():
        with contextlib.suppress(OSError), listener.accept()[0] as connection:
            serve(connection)

    with socket.create_server((host, 0), family=socket.AF_INET6 if ":" in host else socket.AF_INET) as listener:
        listener.settimeout(30)
        thread = threading.Thread(target=run)
        thread.start()
        yield listener.getsockname()[1]
        thread.join()


class Connect(TlsCase):
    def ask(self, status, server, *words, trust=ROOT, saying=""):
        return self.expect(status, "connect", server, "--trust", trust, "--time", x509.NOW_TEXT, *words, saying=saying)

    def both(self, status, chain, *words, server=(), **options):
        """The reports under TLS 1.2 and 1.3."""
        reports = []
        for version, flag in VERSIONS.items():
            with self.s_server(chain, flag, *server) as port:
                reports.append(self.ask(status, f"127.0.0.1:{port}", *NAMED, *words, **options))
            self.assertEqual(reports[-1]["served"]["version"], version)
            self.assertEqual([one["sha256"] for one in reports[-1]["served"]["chain"]], [hashlib.sha256(one.encoded).hexdigest() for one in chain])
        return reports

    def text(self, code, chain, *server):
        with self.s_server(chain, *server) as port:
            done = self.run_command("connect", f"127.0.0.1:{port}", *NAMED, "--trust", ROOT, "--time", x509.NOW_TEXT, text=True)
        self.assertEqual(done.returncode, code, done.stdout)
        return done.stdout + done.stderr

    def stapling(self, leaf, status=ocsp.GOOD):
        return ["-status_file", self.file(ocsp.response(ocsp.delegate(CA, Key("ml-dsa-44")), ocsp.single(leaf, status)))]

    def test_the_options_of_verify_count_and_a_refusal_shows_the_chain(self):
        for report in self.both("OK", [LEAF, CA], "--require-post-quantum"):
            self.assertEqual((report["served"]["staple"], report["served"]["scts"], warnings(report)), (None, [], []))
        self.both("ALT_SIGNATURE_MISSING", [replace(LEAF, issuer=replace(CA, alt_key=None)), CA])
        self.both("NO_PATH", [LEAF])
        self.both("OK", [LEAF], "--untrusted", CA)
        self.both("PURPOSE", [LEAF.adding({x509.PURPOSES: x509.purposes(x509.CLIENT_AUTH)}), CA])
        self.assertRegex(self.text(1, [LEAF]), r"(?s)subject: CN=a.test.*alt key: ml-dsa-44.*staple: none\nSCTs: none\n\nNO_PATH")

    def test_it_has_every_option_of_verify(self):
        verify, connect = ({line.split()[0] for line in self.run_command(name, "--help", text=True).stdout.splitlines() if line.startswith("  --")} for name in ("verify", "connect"))
        self.assertEqual(connect, verify | {"--timeout"})

    def test_a_chain_that_ml_dsa_signed(self):
        root = x509.ca("Root", None, Key("ml-dsa-87"))
        issuing = x509.ca("CA", root, Key("ml-dsa-65"))
        self.both("OK", [x509.leaf("a.test", issuing), issuing], "--require-post-quantum", trust=root)

    def test_the_host_is_checked_and_only_a_name_is_sent(self):
        cases = [
            ("OK", "localhost", "localhost", (), "localhost"),
            ("OK", "127.0.0.1", "127.0.0.1", (), None),
            ("OK", "a.test", "127.0.0.1", ("--host", "a.test."), "a.test"),
            ("OK", "127.0.0.1", "localhost", ("--host", "127.0.0.1"), None),
            ("HOST_MISMATCH", "a.test", "127.0.0.1", (), None),
            ("HOST_MISMATCH", "127.0.0.1", "localhost", (), "localhost"),
            ("HOST_MISMATCH", "localhost", "localhost", NAMED, "a.test"),
            ("OK", "::1", "[::1]", (), None),
            ("HOST_MISMATCH", "127.0.0.1", "[::1]", (), None),
        ]
        for status, name, host, words, sent in cases:
            with self.subTest(name=name, host=host):
                address = "::1" if host == "[::1]" else "127.0.0.1"
                try:
                    socket.create_server((address, 0), family=socket.AF_INET6 if ":" in address else socket.AF_INET).close()
                except OSError:
                    self.skipTest(f"this machine lacks {address}")
                leaf, names = x509.leaf(name, CA), []
                context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
                context.load_cert_chain(self.file(leaf.pem + CA.pem + leaf.key.private_pem))
                context.sni_callback = lambda _, name, __, names=names: names.append(name)
                with mock(lambda connection, context=context: context.wrap_socket(connection, server_side=True).close(), address) as port:
                    self.ask(status, f"{host}:{port}", *words)
                self.assertEqual(names, [sent])

    def test_a_staple_counts(self):
        promising = LEAF.adding(ocsp.MUST_STAPLE)
        for report in self.both("REVOKED", [LEAF, CA], "--revocation", "none", server=self.stapling(LEAF, ocsp.revoked())):
            self.assertIn("revoked", str(report["served"]["staple"]))
        self.both("REVOCATION_UNKNOWN", [promising, CA])
        self.both("OK", [promising, CA], server=self.stapling(promising))
        self.both("REVOCATION_UNKNOWN", [LEAF, CA], "--revocation", "leaf")
        self.both("OK", [LEAF, CA], "--revocation", "leaf", server=self.stapling(LEAF))
        self.assertRegex(self.text(1, [LEAF, CA], *self.stapling(LEAF, ocsp.revoked())), r"(?s)staple:\n.*revoked.*SCTs: none\n\nREVOKED")

    def test_scts_are_shown_and_count_by_every_route(self):
        log, root = ct.Log(), x509.ca("Root")
        leaf = x509.leaf("a.test", root)
        sct = log.sct(ct.x509_entry(leaf))
        extension = der.pem("SERVERINFOV2 FOR SCT", bytes.fromhex("000011800012") + ct.vector(2, ct.sct_list([sct])))
        for source, served, server in [
            ("embedded", ct.embed(leaf, [log.sct(ct.precert_entry(leaf))]), []),
            ("tls", leaf, ["-serverinfo", self.file(extension)]),
            ("ocsp", leaf, ["-status_file", self.file(ct.ocsp(leaf, root, [sct]))]),
        ]:
            for words in (), ("--log-key", log.key.spki):
                for report in self.both("OK", [served], *words, server=server, trust=root):
                    self.assertEqual(report["served"]["scts"], [{"source": source, "log_id": ct.b64(log.id), "timestamp_ms": ct.START_MS}])
            self.assertIn(f"{source}: log {ct.b64(log.id)} at 2026-01-01T00:00:00Z", self.text(1, [served], *server))
        self.both("SCT_ABSENT", [leaf], "--log-key", log.key.spki, trust=root)

    def test_the_server_has_to_prove_its_key(self):
        # Another secret beside the leaf's public key, which is all that the server compares with its certificate.
        private = der.seq(der.integer(1), der.octets(b"\1" * 32), der.tagged(0, der.oid("1.2.840.10045.3.1.7")), der.tagged(1, der.bits(LEAF.key.public_bits)))
        for report in self.both("BAD_SIGNATURE", [LEAF, CA], server=["-key", self.file(der.pem("EC PRIVATE KEY", private))], saying="did not prove"):
            self.assertEqual((report["served"]["chain_status"], report["served"]["handshake_completed"]), ("OK", False))

    def test_a_server_that_wants_a_client_certificate_is_judged(self):
        old, new = self.both("NO_PATH", [LEAF], server=["-Verify", "1"])
        self.assertEqual((warnings(old), warnings(new)), (["handshake-failed"], ["client-certificate-wanted"]))
        self.both("OK", [LEAF, CA], server=["-verify", "1"])
        for status, flag, saying in ("OK", "-tls1_3", ""), ("INVALID_ARGUMENT", "-tls1_2", "wants a client certificate"):
            with self.s_server([LEAF, CA], flag, "-Verify", "1") as port:
                self.assertEqual(self.ask(status, f"127.0.0.1:{port}", *NAMED, saying=saying)["served"]["chain_status"], "OK")

    def test_text_from_the_server_stays_text(self):
        hostile = 'x\x1b[2J\nOK: %n\u202e"],"violations":'
        leaf = replace(LEAF, subject=x509.name(hostile)).adding({x509.ALT_NAME: der.seq(der.tlv(0x82, b"b\x1b\nOK: .test"))})
        with self.s_server([leaf, CA]) as port:
            words = ["connect", f"127.0.0.1:{port}", *NAMED, "--trust", CA, "--time", x509.NOW_TEXT]
            self.assertEqual(len(self.expect("HOST_MISMATCH", *words)["served"]["chain"]), 2)
        self.assertNotRegex(self.text(1, [leaf, CA]), "\x1b|\nOK|\u202e")

    def test_a_failed_connection_is_exit_2(self):
        with socket.socket() as closed:
            closed.bind(("127.0.0.1", 0))
            self.ask("INVALID_ARGUMENT", f"127.0.0.1:{closed.getsockname()[1]}", saying="cannot connect")
        for serve in lambda _: None, lambda connection: connection.sendall(b"HTTP/1.1 400 \x1b[2J\r\n\r\n"):
            with mock(serve) as port:
                self.ask("INVALID_ARGUMENT", f"127.0.0.1:{port}", saying="the handshake failed")
        with self.s_server([LEAF], "-tls1_2", "-cipher", "aNULL:@SECLEVEL=0") as port:
            self.ask("INVALID_ARGUMENT", f"127.0.0.1:{port}", saying="the handshake failed")

    def test_the_timeout_bounds_the_whole_handshake(self):
        def silent(connection):
            while connection.recv(4096):
                pass

        def trickle(connection):
            for byte in b"\x16\3\3\x10\0" + bytes(300):
                connection.sendall(bytes([byte]))
                time.sleep(0.1)

        def flood(connection):
            while True:
                connection.sendall(b"\x16\3\3\0\4\0\0\0\0" * 1000)  # HelloRequest, which a client passes over.

        for serve in silent, trickle, flood:
            with self.subTest(serve.__name__), mock(serve) as port:
                start = time.monotonic()
                self.ask("INVALID_ARGUMENT", f"127.0.0.1:{port}", "--timeout", "1", saying="timed out")
                self.assertLess(time.monotonic() - start, 8)

    def test_wrong_usage_opens_no_connection(self):
        with socket.create_server(("127.0.0.1", 0)) as listener:
            port = listener.getsockname()[1]
            for server in "", "[", "127.0.0.1", "127.0.0.1:", f":{port}", f"::1:{port}", "[::1]", f"[::1:{port}", f"[::1]x:{port}", f"[127.0.0.1]:{port}", f"127.0.0.1:{port + 65536}", f"127.0.0.1:+{port}", f"https://127.0.0.1:{port}":
                self.ask("INVALID_ARGUMENT", server, saying="NAME:PORT")
            for words in ("--timeout", "0"), ("--timeout", "4294967297"), ("--host", ""), ("--crl", str(self.folder / "absent")):
                self.ask("INVALID_ARGUMENT", f"127.0.0.1:{port}", *words)
            listener.setblocking(False)
            self.assertRaises(BlockingIOError, listener.accept)

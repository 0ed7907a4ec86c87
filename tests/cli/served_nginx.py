"""A real nginx on loopback, with two workers and the module, and a client for it."""

import contextlib
import os
import shutil
import signal
import socket
import ssl
import subprocess
import time
from typing import NamedTuple

from pki import x509
from support import BUILD, Case, free_port

NGINX = shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin")
VERSIONS = ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3
SERVER = x509.timeless(x509.leaf("server.test", x509.ca("Server root")))
SHOW = 'return 200 "$certshift_status $certshift_post_quantum $certshift_message";'


class Reply(NamedTuple):
    """The code is None if the handshake failed."""

    code: int | None
    body: str = ""
    resumed: bool = False
    session: ssl.SSLSession | None = None


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "nginx is stuck"
        time.sleep(0.02)


class NginxCase(Case):
    def setUp(self):
        super().setUp()
        self.port = free_port()

    def identity(self, chain):
        return self.file(x509.bundle(chain) + chain[0].key.private_pem)

    def server(self, name, directives="", chain=(SERVER,), listen="", body=SHOW):
        identity = self.identity(chain)
        return f"""server {{
            listen 127.0.0.1:{self.port} ssl {listen}; server_name {name};
            ssl_certificate {identity}; ssl_certificate_key {identity};
            {directives}
            location / {{ {body} }}
        }}"""

    def configure(self, http, workers=2):
        folders = "".join(f"{name}_temp_path {name};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        (self.folder / "nginx.conf").write_text(f"""
            load_module {BUILD}/ngx_http_certshift_module.so;
            worker_processes {workers}; daemon off; pid nginx.pid; error_log error.log info;
            events {{}}
            http {{ access_log off; ssl_protocols TLSv1.2 TLSv1.3; {folders} {http} }}""")
        return [NGINX, "-p", self.folder, "-c", "nginx.conf", "-e", "stderr"]

    def checked(self, http):
        """What `nginx -t` says."""
        return subprocess.run([*self.configure(http), "-t"], capture_output=True, text=True, timeout=60)

    def log(self):
        path = self.folder / "error.log"
        return path.read_text() if path.exists() else ""

    @contextlib.contextmanager
    def running(self, http, workers=2):
        (self.folder / "error.log").unlink(missing_ok=True)
        with subprocess.Popen(self.configure(http, workers), stderr=subprocess.PIPE, text=True) as self.nginx:
            try:
                wait_until(lambda: "start worker process " in self.log() or self.nginx.poll() is not None)
                self.assertIsNone(self.nginx.poll(), self.log())
                yield
            finally:
                self.nginx.terminate()
        self.assertNotIn("exited on signal", self.log())

    def reload(self, http):
        exited = self.log().count("exited with code 0")
        self.configure(http)
        self.nginx.send_signal(signal.SIGHUP)
        wait_until(lambda: self.log().count("exited with code 0") == exited + 2)

    def client(self, chain, version=VERSIONS[1]):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        context.minimum_version = context.maximum_version = version
        # Lets OpenSSL 3.0 send certificates whose signatures it does not know.
        context.set_ciphers("DEFAULT:@SECLEVEL=0")
        if chain:
            context.load_cert_chain(self.identity(chain))
        return context

    def get(self, client, name, host=None, path="/", session=None, method="GET"):
        """`name` is for SNI, and may be None."""
        try:
            with client.wrap_socket(socket.create_connection(("127.0.0.1", self.port), 60), server_hostname=name, session=session) as tls:
                tls.sendall(f"{method} {path} HTTP/1.0\r\nHost: {host or name}\r\n\r\n".encode())
                head, _, body = b"".join(iter(lambda: tls.recv(65536), b"")).decode().partition("\r\n\r\n")
                return Reply(int(head.split()[1]), body, tls.session_reused, tls.session) if head else Reply(None)
        except (ssl.SSLError, ConnectionError):
            return Reply(None)

"""The processor time that nginx spends on a full handshake with a hybrid client, with and without the module.

usage: nginx.py BUILD
"""

import socket
import ssl
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from pki import x509
from pki.keys import Key

WARM_UP, ROUNDS = 100, 1000
MODES = "without", "augment", "replace"


def write_files(folder: Path, build: Path, ports: list[int]) -> None:
    """The chain is that of hybrid-known: P-256 and ML-DSA-65 on both links."""
    root = x509.timeless(x509.ca("Root", None, Key(), Key("ml-dsa-65")))
    issuing = x509.timeless(x509.ca("CA", root, Key(), Key("ml-dsa-65")))
    leaf = x509.timeless(x509.leaf("client.test", issuing, Key(), Key("ml-dsa-65")))
    own = x509.leaf("server.test", x509.ca("Server root"))
    (folder / "root.pem").write_bytes(root.pem)
    (folder / "client.pem").write_bytes(leaf.pem + issuing.pem + leaf.key.private_pem)
    (folder / "server.pem").write_bytes(own.pem + own.key.private_pem)
    temporary = "".join(f"{name}_temp_path {name};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    directives = [f"certshift_client_trust root.pem; certshift_client_mode {mode};" for mode in MODES[1:]]
    servers = "".join(f"server {{ listen 127.0.0.1:{port} ssl; {more} return 204; }}" for port, more in zip(ports, ["", *directives]))
    (folder / "nginx.conf").write_text(f"""
        load_module {build}/ngx_http_certshift_module.so;
        master_process off; daemon off; pid nginx.pid; events {{}}
        http {{
            access_log off; {temporary} ssl_protocols TLSv1.3; ssl_ecdh_curve X25519; ssl_session_tickets off;
            ssl_certificate server.pem; ssl_certificate_key server.pem;
            ssl_verify_client on; ssl_client_certificate root.pem; {servers}
        }}""")


def free_ports() -> list[int]:
    probes = [socket.create_server(("127.0.0.1", 0)) for _ in MODES]
    ports = [probe.getsockname()[1] for probe in probes]
    for probe in probes:
        probe.close()
    return ports


def microseconds_for_one(client: ssl.SSLContext, port: int, pid: int) -> float:
    def spent() -> int:
        """The kernel adds up a process's time when it goes to sleep."""
        while Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "S":
            pass
        return int(Path(f"/proc/{pid}/schedstat").read_text().split()[0])

    before = spent()
    connection = socket.create_connection(("127.0.0.1", port))
    # Otherwise nginx idles for 40 ms in each handshake, and its processor's caches go cold.
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    with client.wrap_socket(connection) as tls:
        tls.sendall(b"GET / HTTP/1.0\r\n\r\n")
        assert tls.recv(4096).startswith(b"HTTP/1.1 204")
    return (spent() - before) / 1000


def main(build: Path, folder: Path) -> None:
    ports = free_ports()
    write_files(folder, build, ports)
    client = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    client.check_hostname, client.verify_mode = False, ssl.CERT_NONE
    client.load_cert_chain(folder / "client.pem")
    with subprocess.Popen(["/usr/sbin/nginx", "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as nginx:
        try:
            while not (folder / "nginx.pid").exists() and nginx.poll() is None:
                time.sleep(0.05)
            # The modes take turns, so that a change in the machine's speed touches all alike.
            rounds = [[microseconds_for_one(client, port, nginx.pid) for port in ports] for _ in range(WARM_UP + ROUNDS)][WARM_UP:]
        finally:
            nginx.terminate()
    for index, mode in enumerate(MODES):
        own = statistics.median(times[index] for times in rounds)
        added = statistics.median(times[index] - times[0] for times in rounds)
        print(f"{mode:8} {own:7.0f} us a handshake, {added:+5.0f} us")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]).resolve(), Path(scratch))

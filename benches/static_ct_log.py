"""Measures certshift-log, with a directory and SQLite, over HTTP on loopback. Give it the build folder."""

import contextlib
import ctypes
import gzip
import json
import random
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from http_load import post_all
from pki import ct, x509
from pki.keys import Key

SUBMISSIONS, CONNECTIONS, ORIGIN = 20_000, 256, "log.test"
LOG, ROOT = ct.Log(), x509.ca("Root")
ISSUING = x509.ca("CA", ROOT)


@contextlib.contextmanager
def serving(build: Path, folder: Path, *options: str) -> Iterator[tuple[str, int]]:
    """The log's URL, and its process."""
    settings = ["--key", "key", "--roots", "roots", "--url", f"https://{ORIGIN}/", "--listen", "127.0.0.1:0"]
    with subprocess.Popen([build / "certshift-log", *settings, *options, "log"], cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            yield server.stdout.readline().strip(), server.pid
        finally:
            server.kill()


def fill(directory: Path, size: int) -> None:
    """Writes a log's files and tables as docs/formats.md has them, to spare millions of submissions."""

    def write(level: int | str, first: int, width: int, content: bytes) -> None:
        path = directory / "tiles" / ct.tile_path(level, first // 256, width)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)

    entry, hashes = ct.x509_entry(x509.leaf("www.example.com", ISSUING)), []
    issuers = ct.vector(2, ct.sha256(ISSUING.encoded) + ct.sha256(ROOT.encoded))
    for first in range(0, size, 256):
        leaves = [ct.leaf(entry, extensions=ct.leaf_index(index)) for index in range(first, min(first + 256, size))]
        write("data", first, len(leaves), gzip.compress(b"".join(leaf[2:] + issuers for leaf in leaves), 1))
        hashes += [ct.sha256(b"\0", leaf) for leaf in leaves]
    height = 0
    while len(hashes) > 1:
        # An odd node at the right moves up as it is, but is in no tile.
        for first in range(0, size >> height if height % 8 == 0 else 0, 256):
            tile = hashes[first : min(first + 256, size >> height)]
            write(height // 8, first, len(tile), b"".join(tile))
        pairs = (hashes[left : left + 2] for left in range(0, len(hashes), 2))
        height, hashes = height + 1, [ct.sha256(b"\1", *pair) if len(pair) == 2 else pair[0] for pair in pairs]

    checkpoint = LOG.checkpoint(ORIGIN, [b""] * size, claimed_root=hashes[0])
    (directory / "tiles/checkpoint").write_bytes(checkpoint)
    state = b"CSLS\1" + bytes(16) + size.to_bytes(8, "big") + ct.vector(4, checkpoint) + ct.vector(4, b"")
    chance = random.Random(1)
    with contextlib.closing(sqlite3.connect(directory / "log.sqlite")) as database, database:
        database.execute("UPDATE state SET generation = 0, state = ?", [state + ct.sha256(state)])
        keys = sorted(chance.randbytes(16) for _ in range(size))
        database.executemany("INSERT INTO duplicates VALUES (?, ?)", ((key, bytes(16)) for key in keys))


def resident_mib(process: int, name: str) -> float:
    return int(Path(f"/proc/{process}/status").read_text().partition(f"{name}:")[2].split()[0]) / 1024


def bare_seconds(build: Path) -> float:
    """One signature and one verification: the library checks each signature that it makes."""
    library, signer, signature = ctypes.CDLL(str(build / "libcertshift.so")), ctypes.c_void_p(), ctypes.c_void_p()
    assert library.certshift_signer_parse(LOG.key.private_pem, ctypes.c_size_t(len(LOG.key.private_pem)), ctypes.byref(signer)) == 0
    start = time.perf_counter()
    for number in range(5000):
        assert library.certshift_signer_sign(signer, b"%512d" % number, ctypes.c_size_t(512), ctypes.byref(signature)) == 0
        library.certshift_buffer_free(signature)
    return (time.perf_counter() - start) / 5000


def measure(build: Path, folder: Path, size: int, bodies: list[bytes]) -> dict[str, float]:
    (folder / "key").write_bytes(LOG.key.private_pem)
    (folder / "roots").write_bytes(ROOT.pem)
    with serving(build, folder, "--new"):
        pass
    fill(folder / "log", size)
    subprocess.run(["sync", "-f", folder], check=True)
    start = time.perf_counter()
    with serving(build, folder) as (url, process):
        figures = {"start_ms": 1000 * (time.perf_counter() - start), "idle_mib": resident_mib(process, "VmRSS")}
        start = time.perf_counter()
        replies = post_all(url + "ct/v1/add-chain", bodies, CONNECTIONS)
        each = (time.perf_counter() - start) / len(bodies)
        assert all(reply and reply[0] == 200 for reply in replies)
        figures |= {"submissions_per_s": 1 / each, "peak_mib": resident_mib(process, "VmHWM")}
    start = time.perf_counter()
    with serving(build, folder) as (url, _):
        assert url
        figures["start_after_kill_ms"] = 1000 * (time.perf_counter() - start)
    bare = bare_seconds(build)
    return figures | {"bare_us": 1e6 * bare, "times_bare": each / bare}


if __name__ == "__main__":
    key = Key()
    chains = ([x509.leaf("www.example.com", ISSUING, key), ISSUING] for _ in range(SUBMISSIONS))
    requests = [json.dumps({"chain": [ct.b64(one.encoded) for one in chain]}).encode() for chain in chains]
    for entries in 200_000, 2_000_000:
        with tempfile.TemporaryDirectory(dir=sys.argv[1]) as temporary:
            results = measure(Path(sys.argv[1]).resolve(), Path(temporary), entries, requests)
        print(f"entries={entries}", *(f"{name}={value:.2f}" for name, value in results.items()), flush=True)

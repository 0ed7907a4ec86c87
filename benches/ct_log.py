"""Measures the example CT log over HTTP on loopback. Give it the build folder."""

import contextlib
import http.client
import json
import random
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pki import ct, x509
from pki.keys import Key

SUBMISSIONS, CLIENTS, PROOFS = 4000, 4, 2000
KEY, ROOT = Key(), x509.ca("Root")
ISSUING = x509.ca("CA", ROOT)
SAMPLE = x509.leaf("www.example.com", ISSUING).encoded


def filler_leaf(index: int) -> bytes:
    return ct.leaf(b"\0\0" + ct.vector(3, SAMPLE[:-8] + index.to_bytes(8, "big")))


def filler_records(count: int) -> Iterator[tuple[int, bytes]]:
    """Entries of a real size, written as docs/formats.md has them, to spare a million submissions."""
    chain = ct.vector(4, ct.vector(3, ct.vector(3, ISSUING.encoded) + ct.vector(3, ROOT.encoded)))
    start = b"CSLR\1" + ct.sha256(KEY.spki)
    for number in range(count):
        record = start + number.to_bytes(8, "big") + b"\0" + ct.vector(4, filler_leaf(number)) + chain + bytes(75)
        yield number, record + ct.sha256(record)


def call(connection: http.client.HTTPConnection, path: str, body: str | None = None) -> float:
    """Its time in seconds."""
    start = time.perf_counter()
    connection.request("POST" if body else "GET", f"/ct/v1/{path}", body.encode() if body else None)
    response = connection.getresponse()
    text = response.read()
    if response.status != 200:
        sys.exit(f"{path}: {text!r}")
    return time.perf_counter() - start


def submit(address: str, bodies: list[str]) -> None:
    with contextlib.closing(http.client.HTTPConnection(address)) as connection:
        for body in bodies:
            call(connection, "add-chain", body)


def measure(build: Path, folder: Path, size: int) -> dict[str, float]:
    (folder / "key").write_bytes(KEY.private_pem)
    (folder / "roots").write_bytes(ROOT.pem)
    with contextlib.closing(sqlite3.connect(folder / "log")) as database, database:
        database.execute("CREATE TABLE records (number INTEGER PRIMARY KEY, record BLOB NOT NULL)")
        database.executemany("INSERT INTO records VALUES (?, ?)", filler_records(size))
    leaves = (x509.leaf("www.example.com", ISSUING, KEY) for _ in range(SUBMISSIONS))
    bodies = [json.dumps({"chain": [ct.b64(leaf.encoded), ct.b64(ISSUING.encoded)]}) for leaf in leaves]

    start = time.perf_counter()
    command = [build.resolve() / "examples/ct_log_server", Path("key"), Path("roots"), Path("log"), Path("0")]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server, ThreadPoolExecutor() as pool:
        try:
            assert server.stdout
            address = server.stdout.readline().strip().removeprefix("http://")
            figures = {"start_s": time.perf_counter() - start}
            start = time.perf_counter()
            list(pool.map(submit, [address] * CLIENTS, [bodies[first::CLIENTS] for first in range(CLIENTS)]))
            figures["submissions_per_s"] = SUBMISSIONS / (time.perf_counter() - start)

            connection, indexes = http.client.HTTPConnection(address), random.Random(1).sample(range(1, size), PROOFS)
            hashes = (ct.b64(ct.sha256(b"\0", filler_leaf(index))).replace("+", "%2B") for index in indexes)
            for name, paths in {
                "inclusion_us": [f"get-proof-by-hash?hash={text}&tree_size={size}" for text in hashes],
                "consistency_us": [f"get-sth-consistency?first={index}&second={size}" for index in indexes],
                "get_sth_us": ["get-sth"] * PROOFS,
            }.items():
                figures[name] = 1e6 * statistics.median(call(connection, path) for path in paths)
            status = Path(f"/proc/{server.pid}/status").read_text()
            return {**figures, "resident_mib": int(status.partition("VmRSS:")[2].split()[0]) / 1024}
        finally:
            server.kill()


if __name__ == "__main__":
    for entries in 100_000, 1_000_000:
        with tempfile.TemporaryDirectory(dir=sys.argv[1]) as temporary:
            results = measure(Path(sys.argv[1]), Path(temporary), entries)
        print(f"entries={entries}", *(f"{name}={value:.1f}" for name, value in results.items()), flush=True)

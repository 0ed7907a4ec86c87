"""A Certificate Transparency log, written from the recursive definitions of RFC 6962."""

import base64
import hashlib
import json
from collections.abc import Sequence
from typing import Any

from . import der, x509
from .keys import HASH_OIDS, Key
from .x509 import Cert

SCT_LIST, POISON, PRECERTIFICATE_SIGNING, OCSP_SCT_LIST = (f"1.3.6.1.4.1.11129.2.4.{arc}" for arc in (2, 3, 4, 5))
START_MS = x509.START * 1000


def sha256(*parts: bytes) -> bytes:
    return hashlib.sha256(b"".join(parts)).digest()


def b64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def vector(width: int, data: bytes) -> bytes:
    return len(data).to_bytes(width, "big") + data


def _halves(leaves: Sequence[bytes]) -> tuple[Sequence[bytes], Sequence[bytes]]:
    split = 1 << (len(leaves) - 1).bit_length() - 1
    return leaves[:split], leaves[split:]


def root(leaves: Sequence[bytes]) -> bytes:
    if len(leaves) < 2:
        return sha256(b"\0", leaves[0]) if leaves else sha256()
    return sha256(b"\1", *map(root, _halves(leaves)))


def inclusion(index: int, leaves: Sequence[bytes]) -> list[bytes]:
    if len(leaves) == 1:
        return []
    left, right = _halves(leaves)
    if index < len(left):
        return [*inclusion(index, left), root(right)]
    return [*inclusion(index - len(left), right), root(left)]


def consistency(size: int, leaves: Sequence[bytes], known: bool = True) -> list[bytes]:
    if size == len(leaves):
        return [] if known else [root(leaves)]
    left, right = _halves(leaves)
    if size <= len(left):
        return [*consistency(size, left, known), root(right)]
    return [*consistency(size - len(left), right, False), root(left)]


def x509_entry(certificate: Cert) -> bytes:
    return b"\0\0" + vector(3, certificate.encoded)


def precert_entry(template: Cert) -> bytes:
    """`template` is the final certificate without its SCTs."""
    return b"\0\1" + sha256((template.issuer or template).key.spki) + vector(3, template.tbs)


def leaf(entry: bytes, timestamp: int = START_MS, extensions: bytes = b"") -> bytes:
    return b"\0\0" + timestamp.to_bytes(8, "big") + entry + vector(2, extensions)


def leaf_index(index: int) -> bytes:
    return b"\0" + vector(2, index.to_bytes(5, "big"))


def tile_leaf(merkle_leaf: bytes, precertificate: bytes = b"pre", issuers: Sequence[bytes] = ()) -> bytes:
    extra = vector(3, precertificate) if merkle_leaf[11] == 1 else b""
    return merkle_leaf[2:] + extra + vector(2, b"".join(map(sha256, issuers)))


def tile_path(level: int | str, index: int, width: int) -> str:
    groups = f"{index:,}".split(",")
    name = "/".join([*(f"x{group:0>3}" for group in groups[:-1]), f"{groups[-1]:0>3}"])
    return f"tile/{level}/{name}" + ("" if width == 256 else f".p/{width}")


def _full_tile_hash(hashes: Sequence[bytes]) -> bytes:
    return hashes[0] if len(hashes) == 1 else sha256(b"\1", *map(_full_tile_hash, _halves(hashes)))


def tiles(leaves: Sequence[bytes], issuers: Sequence[bytes] = ()) -> dict[str, bytes]:
    """A Static CT log's files by their paths, all but the checkpoint."""
    files = {f"issuer/{sha256(issuer).hex()}": issuer for issuer in issuers}

    def cut(level: int | str, items: Sequence[bytes]) -> list[Sequence[bytes]]:
        runs = [items[start : start + 256] for start in range(0, len(items), 256)]
        files.update({tile_path(level, index, len(run)): b"".join(run) for index, run in enumerate(runs)})
        return runs

    cut("data", [tile_leaf(one, issuers=issuers) for one in leaves])
    level, hashes = 0, [sha256(b"\0", one) for one in leaves]
    while hashes:
        level, hashes = level + 1, [_full_tile_hash(run) for run in cut(level, hashes) if len(run) == 256]
    return files


def sct_list(scts: Sequence[bytes]) -> bytes:
    return vector(2, b"".join(vector(2, sct) for sct in scts))


def embed(template: Cert, scts: Sequence[bytes]) -> Cert:
    return template.adding({SCT_LIST: der.octets(sct_list(scts))})


def ocsp(certificate: Cert, issuer: Cert, scts: Sequence[bytes], hash_name: str = "sha1") -> bytes:
    hashes = (der.octets(hashlib.new(hash_name, data).digest()) for data in (issuer.subject, issuer.key.public_bits))
    cert_id = der.seq(der.seq(der.oid(HASH_OIDS[hash_name]), der.NULL), *hashes, der.integer(certificate.serial))
    when = der.generalized_time(x509.START)
    extensions = der.tagged(1, der.seq(x509.extension(OCSP_SCT_LIST, der.octets(sct_list(scts)))))
    data = der.seq(der.tagged(1, issuer.subject), when, der.seq(der.seq(cert_id, b"\x80\0", when, extensions)))
    body = der.seq(der.oid("1.3.6.1.5.5.7.48.1.1"), der.octets(x509.sign(data, issuer.key)))
    return der.seq(der.integer(0, 0x0A), der.tagged(0, body))


class Log:
    def __init__(self, operator: str = "Operator", key: Key | None = None, tiled: bool = False, **listing: Any) -> None:
        self.key, self.operator, self.tiled = key or Key(), operator, tiled
        self.id = sha256(self.key.spki)
        usable = {"usable": {"timestamp": "2025-01-01T00:00:00Z"}}
        self.listing = {"key": b64(self.key.spki), "log_id": b64(self.id), "mmd": 86400, "state": usable, **listing}

    def sign(self, message: bytes) -> bytes:
        return bytes([4, 1 if self.key.kind.startswith("rsa") else 3]) + vector(2, self.key.sign(message))

    def sct(self, entry: bytes, timestamp: int = START_MS, extensions: bytes | None = None) -> bytes:
        if extensions is None:
            extensions = leaf_index(7) if self.tiled else b""
        signature = self.sign(leaf(entry, timestamp, extensions))
        return b"\0" + self.id + timestamp.to_bytes(8, "big") + vector(2, extensions) + signature

    def sct_reply(self, entry: bytes, timestamp: int = START_MS) -> bytes:
        fields = {"sct_version": 0, "id": b64(self.id), "timestamp": timestamp, "extensions": ""}
        return json.dumps({**fields, "signature": b64(self.sign(leaf(entry, timestamp)))}).encode()

    def _sign_head(self, leaves: Sequence[bytes], timestamp: int, claimed_root: bytes = b"") -> bytes:
        return self.sign(b"\0\1" + timestamp.to_bytes(8, "big") + len(leaves).to_bytes(8, "big") + (claimed_root or root(leaves)))

    def sth(self, leaves: Sequence[bytes], timestamp: int = START_MS) -> bytes:
        fields = {"tree_size": len(leaves), "timestamp": timestamp, "sha256_root_hash": b64(root(leaves))}
        return json.dumps({**fields, "tree_head_signature": b64(self._sign_head(leaves, timestamp))}, indent=1).encode()

    def checkpoint(self, origin: str, leaves: Sequence[bytes], timestamp: int = START_MS, claimed_root: bytes = b"") -> bytes:
        key_id = sha256(origin.encode(), b"\n\5", self.id)[:4]
        signature = key_id + timestamp.to_bytes(8, "big") + self._sign_head(leaves, timestamp, claimed_root)
        return f"{origin}\n{len(leaves)}\n{b64(claimed_root or root(leaves))}\n\n\u2014 {origin} {b64(signature)}\n".encode()


def log_list(logs: Sequence[Log], published: str = "2026-01-01T00:00:00Z") -> bytes:
    operators: dict[str, dict[str, Any]] = {}
    for log in logs:
        operator = operators.setdefault(log.operator, {"name": log.operator, "logs": []})
        operator.setdefault("tiled_logs" if log.tiled else "logs", []).append(log.listing)
    return json.dumps({"log_list_timestamp": published, "operators": list(operators.values())}, indent=1).encode()

"""Witnessed logs: C2SP's keys, checkpoints and proofs, and Sigsum's."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field

from . import ct
from .ct import b64
from .keys import Key
from .x509 import START

ED25519_LOG, ECDSA_LOG, ED25519_WITNESS, CT_LOG, ML_DSA = 1, 2, 4, 5, 6
KEY_KINDS = {ED25519_LOG: "ed25519", ECDSA_LOG: "p256", ED25519_WITNESS: "ed25519", CT_LOG: "p256", ML_DSA: "ml-dsa-44"}


def sha256(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()


def text(origin: str, leaves: Sequence[bytes]) -> bytes:
    return f"{origin}\n{len(leaves)}\n{b64(ct.root(leaves))}\n".encode()


@dataclass
class Signer:
    """A log or a witness."""

    name: str
    kind: int = ED25519_WITNESS
    key: Key = field(init=False)

    def __post_init__(self) -> None:
        self.key = Key(KEY_KINDS[self.kind])

    @property
    def _bytes(self) -> bytes:
        return self.key.spki if self.kind in (ECDSA_LOG, CT_LOG) else self.key.public_bits

    @property
    def _id(self) -> bytes:
        named = self.name.encode() + bytes([10, self.kind]) + (sha256(self._bytes) if self.kind == CT_LOG else self._bytes)
        return sha256(self._bytes if self.kind == ECDSA_LOG else named)[:4]

    @property
    def vkey(self) -> str:
        return f"{self.name}+{self._id.hex()}+{b64(bytes([self.kind]) + self._bytes)}"

    def sign(self, origin: str, leaves: Sequence[bytes], time: int = START) -> bytes:
        """What follows the key id in its line."""
        stamp, head = time.to_bytes(8, "big"), len(leaves).to_bytes(8, "big") + ct.root(leaves)
        if self.kind == ED25519_WITNESS:
            return stamp + self.key.sign(f"cosignature/v1\ntime {time}\n".encode() + text(origin, leaves))
        if self.kind == ML_DSA:
            name, log = (bytes([len(part)]) + part.encode() for part in (self.name, origin))
            return stamp + self.key.sign(b"subtree/v1\n\0" + name + stamp + log + bytes(8) + head)
        if self.kind == CT_LOG:
            signature = self.key.sign(b"\0\1" + stamp + head)
            return stamp + b"\4\3" + len(signature).to_bytes(2, "big") + signature
        return self.key.sign(text(origin, leaves))

    def line(self, origin: str, leaves: Sequence[bytes], time: int = START) -> bytes:
        return f"\u2014 {self.name} {b64(self._id + self.sign(origin, leaves, time))}\n".encode()


def policy(log: Signer, witnesses: Sequence[Signer], needed: int, sigsum: bool = False) -> bytes:
    def key(signer: Signer) -> str:
        return signer.key.public_bits.hex() if sigsum else signer.vkey

    lines = [f"log {key(log)}", *(f"witness {witness.name} {key(witness)}" for witness in witnesses)]
    group = f"group enough {needed} {' '.join(witness.name for witness in witnesses)}\nquorum enough"
    return "\n".join([*lines, group if needed else "quorum none", ""]).encode()


def checkpoint(origin: str, leaves: Sequence[bytes], signers: Sequence[Signer]) -> bytes:
    return text(origin, leaves) + b"\n" + b"".join(signer.line(origin, leaves) for signer in signers)


def proof(leaves: Sequence[bytes], index: int, signers: Sequence[Signer]) -> bytes:
    """The first signer is the log."""
    path = "".join(f"{b64(node)}\n" for node in ct.inclusion(index, leaves))
    return f"c2sp.org/tlog-proof@v1\nindex {index}\n{path}\n".encode() + checkpoint(signers[0].name, leaves, signers)


def sigsum_proof(artifact: bytes, submitter: Key, log: Signer, witnesses: Sequence[Signer], size: int = 5) -> bytes:
    """The artifact's leaf is the last."""
    checksum, submitter_hash, log_hash = sha256(sha256(artifact)), sha256(submitter.public_bits), sha256(log.key.public_bits)
    signature = submitter.sign(b"sigsum.org/v1/tree-leaf\0" + checksum)
    leaves = [*(b"%d" % number for number in range(size - 1)), checksum + signature + submitter_hash]
    origin = f"sigsum.org/v1/tree/{log_hash.hex()}"
    lines = ["version=2", f"log={log_hash.hex()}", f"leaf={submitter_hash.hex()} {signature.hex()}", ""]
    lines += [f"size={size}", f"root_hash={ct.root(leaves).hex()}", f"signature={log.sign(origin, leaves).hex()}"]
    lines += [f"cosignature={sha256(one.key.public_bits).hex()} {START} {one.sign(origin, leaves)[8:].hex()}" for one in witnesses]
    if size > 1:
        lines += ["", f"leaf_index={size - 1}", *(f"node_hash={node.hex()}" for node in ct.inclusion(size - 1, leaves))]
    return "\n".join([*lines, ""]).encode()

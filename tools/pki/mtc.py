"""Merkle Tree Certificates, as in draft-ietf-plants-merkle-tree-certs-07."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from . import ct, der, tlog, x509
from .keys import Key

PROOF = der.seq(der.oid("1.3.6.1.5.5.7.6.67"))
CA_EXTENSION, ID_ATTRIBUTE = "1.3.6.1.5.5.7.1.38", "1.3.6.1.5.5.7.25.3"
NAME_PREFIX, CA_ID, FIRST_SERIAL = "oid/1.3.6.1.4.1.", "32473.1", 1 << 48

# A name, and the key that signs under it.
Cosigner = tuple[str, Key]


def id_of(name: str) -> bytes:
    """What follows the header and 1.3.6.1.4.1 in its identifier."""
    return der.oid(name.removeprefix("oid/"))[7:]


def ca(key: Key | None = None, issuer: x509.Cert | None = None, last_serial: int = 2**64 - 1) -> x509.Cert:
    own = x509.ca("", issuer, key or Key("ml-dsa-44"))
    subject = der.seq(x509.rdn(ID_ATTRIBUTE, der.tlv(0x0D, id_of(NAME_PREFIX + CA_ID))))
    extension = x509.Critical(der.seq(own.key.algorithm, der.integer(FIRST_SERIAL), der.integer(last_serial)))
    return replace(own, subject=subject).adding({CA_EXTENSION: extension})


def mirror(number: int, kind: int = tlog.ML_DSA) -> tlog.Signer:
    return tlog.Signer(f"{NAME_PREFIX}32473.{number}", kind)


def policy(mirrors: Sequence[tlog.Signer], needed: int) -> bytes:
    """It has no log."""
    return tlog.policy(tlog.Signer("unused", tlog.ED25519_LOG), mirrors, needed).split(b"\n", 1)[1]


@dataclass
class Subtree:
    """Entries of a log, made from ordinary certificates whose serial numbers and signatures are dropped."""

    templates: Sequence[x509.Cert]
    start: int = 0
    log: int = 1
    extensions: bytes = b""

    def __post_init__(self) -> None:
        self.end = self.start + len(self.templates)
        self.entries = [self._entry(template) for template in self.templates]
        self.hash = ct.root(self.entries)

    def _entry(self, template: x509.Cert) -> bytes:
        version, _, _, issuer, validity, subject, key, *rest = der.children(template.tbs)
        fields = version, issuer, validity, subject, der.children(key)[0], der.octets(tlog.sha256(key)), *rest
        return ct.vector(2, self.extensions) + b"\0\1" + b"".join(fields)

    def cosignatures(self, cosigners: Sequence[Cosigner]) -> bytes:
        origin = ct.vector(1, f"{NAME_PREFIX}{CA_ID}.0.{self.log}".encode())
        tail = bytes(8) + origin + self.start.to_bytes(8, "big") + self.end.to_bytes(8, "big") + self.hash
        signed = [(ct.vector(1, id_of(name)), key.sign(b"subtree/v1\n\0" + ct.vector(1, name.encode()) + tail)) for name, key in cosigners]
        return b"".join(own + ct.vector(2, signature) for own, signature in sorted(signed))

    def certificate(self, position: int, cosignatures: bytes = b"") -> x509.Cert:
        version, _, _, *rest = der.children(self.templates[position].tbs)
        result = replace(self.templates[position], serial=self.log << 48 | self.start + position)
        proof = ct.vector(2, self.extensions) + self.start.to_bytes(6, "big") + self.end.to_bytes(6, "big")
        proof += ct.vector(2, b"".join(ct.inclusion(position, self.entries))) + ct.vector(3, cosignatures)
        result.encoded = der.seq(der.seq(version, der.integer(result.serial), PROOF, *rest), PROOF, der.bits(proof))
        return result


def cosigners(authority: x509.Cert, *mirrors: tlog.Signer) -> list[Cosigner]:
    return [(NAME_PREFIX + CA_ID, authority.key), *((one.name, one.key) for one in mirrors)]

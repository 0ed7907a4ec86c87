"""SCION certificates, TRCs and signed messages. Google's protobuf library encodes the messages."""

import functools
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory  # type: ignore[import-untyped]

from . import der, x509
from .keys import HASH_OIDS, Key
from .x509 import BASIC_CONSTRAINTS, DAY, KEY_USAGE, PURPOSES, START, Cert

ISD_AS = "1.3.6.1.4.1.55324.1.2.1"
SENSITIVE, REGULAR, ROOT = (f"1.3.6.1.4.1.55324.1.3.{arc}" for arc in (1, 2, 3))
TIME_STAMPING = "1.3.6.1.5.5.7.3.8"
CORE = "1-ff00:0:110"
DATA = der.oid("1.2.840.113549.1.7.1")


def name(common_name: str, isd_as: str) -> bytes:
    return der.seq(x509.rdn("2.5.4.3", der.utf8(common_name)), x509.rdn(ISD_AS, der.utf8(isd_as)))


def number(isd_as: str) -> int:
    isd, rest = isd_as.split("-")
    return int(isd) << 48 | (int("".join(group.zfill(4) for group in rest.split(":")), 16) if ":" in rest else int(rest))


def voter(common_name: str, purpose: str, isd_as: str = CORE) -> Cert:
    return Cert(name(common_name, isd_as), extensions={PURPOSES: x509.purposes(purpose, TIME_STAMPING)})


def root(isd_as: str = CORE) -> Cert:
    signing = {BASIC_CONSTRAINTS: x509.ca_constraints(1), KEY_USAGE: x509.key_usage(x509.KEY_CERT_SIGN)}
    return voter("Root", ROOT, isd_as).adding(signing)


def ca(issuer: Cert, isd_as: str = CORE) -> Cert:
    extensions = {BASIC_CONSTRAINTS: x509.ca_constraints(0), KEY_USAGE: x509.key_usage(x509.KEY_CERT_SIGN)}
    return Cert(name("CA", isd_as), issuer, extensions=extensions, not_after=START + 7 * DAY)


def as_certificate(issuer: Cert, isd_as: str = "1-ff00:0:111") -> Cert:
    extensions = {KEY_USAGE: x509.key_usage(x509.DIGITAL_SIGNATURE), PURPOSES: x509.purposes(x509.SERVER_AUTH, TIME_STAMPING)}
    return Cert(name("AS", isd_as), issuer, extensions=extensions, not_after=START + 3 * DAY)


@dataclass
class Trc:
    certificates: Sequence[Cert]
    signers: Sequence[Cert]
    isd: int = 1
    base: int = 1
    serial: int = 1
    votes: Sequence[int] = ()
    quorum: int = 1
    grace_period: int = 0
    no_trust_reset: bool = False
    core: Sequence[str] = ("ff00:0:110",)
    authoritative: Sequence[str] = ("ff00:0:110",)
    description: str = "Example ISD"
    not_before: int = START
    not_after: int = START + 30 * DAY
    payload: bytes = field(init=False)
    encoded: bytes = field(init=False)

    def __post_init__(self) -> None:
        self.payload = payload = der.seq(
            der.integer(0),
            der.seq(*map(der.integer, (self.isd, self.serial, self.base))),
            der.seq(der.generalized_time(self.not_before), der.generalized_time(self.not_after)),
            der.integer(self.grace_period),
            der.TRUE if self.no_trust_reset else b"\1\1\0",
            der.seq(*map(der.integer, self.votes)),
            der.integer(self.quorum),
            der.seq(*map(der.printable, self.core)),
            der.seq(*map(der.printable, self.authoritative)),
            der.utf8(self.description),
            der.seq(*(certificate.encoded for certificate in self.certificates)),
        )
        content = der.seq(DATA, der.tagged(0, der.octets(payload)))
        infos = der.tlv(0x31, *(_signer_info(signer, payload) for signer in self.signers))
        self.encoded = der.seq(der.oid("1.2.840.113549.1.7.2"), der.tagged(0, der.seq(der.integer(1), der.set_of([]), content, infos)))

    @property
    def pem(self) -> bytes:
        return der.pem("TRC", self.encoded)

    def update(self, votes: Sequence[int], also_signed_by: Sequence[Cert] = (), **changes: Any) -> "Trc":
        signers = [*(self.certificates[vote] for vote in votes), *also_signed_by]
        return replace(self, **{"serial": self.serial + 1, "votes": votes, "signers": signers, **changes})


def _signer_info(signer: Cert, payload: bytes) -> bytes:
    digest = der.octets(hashlib.new(signer.key.hash, payload).digest())
    attributes = [der.seq(der.oid(f"1.2.840.113549.1.9.{arc}"), der.set_of([value])) for arc, value in ((3, DATA), (4, digest))]
    signature = der.octets(signer.key.sign(der.tlv(0x31, *attributes)))
    named, hash_id = der.seq((signer.issuer or signer).subject, der.integer(signer.serial)), der.seq(der.oid(HASH_OIDS[signer.key.hash]))
    return der.seq(der.integer(1), named, hash_id, der.tagged(0, *attributes), signer.key.algorithm, signature)


def base_trc(isd: int = 1) -> Trc:
    """Its certificates are a sensitive voter, a regular voter and a root."""
    isd_as = f"{isd}-ff00:0:110"
    voters = [voter("Sensitive", SENSITIVE, isd_as), voter("Regular", REGULAR, isd_as)]
    return Trc([*voters, root(isd_as)], voters, isd)


@functools.cache
def _message_class(kinds: tuple[str, ...]) -> Any:
    file = descriptor_pb2.FileDescriptorProto(name="message.proto", syntax="proto3")
    described = file.message_type.add(name="Message")
    for index, kind in enumerate(kinds, 1):
        described.field.add(name=f"field{index}", number=index, type=f"TYPE_{kind.upper()}")
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName("Message"))


def encode(*fields: tuple[str, Any]) -> bytes:
    """A message whose fields, each a protobuf type and a value, are numbered from 1."""
    message = _message_class(tuple(kind for kind, _ in fields))
    return bytes(message(**{f"field{index}": value for index, (_, value) in enumerate(fields, 1)}).SerializeToString())


def _header_and_body(signer: Cert, isd_as: str, body: bytes, associated: bytes, trc_serial: int = 1, metadata: bytes = b"meta") -> bytes:
    key_id = encode(("uint64", number(isd_as)), ("bytes", signer.key.id), ("uint64", 1), ("uint64", trc_serial))
    algorithm, timestamp = 1 + ["sha256", "sha384", "sha512"].index(signer.key.hash), encode(("int64", START), ("int32", 500))
    fields = ("int32", algorithm), ("bytes", key_id), ("bytes", timestamp), ("bytes", metadata), ("int32", len(associated))
    return encode(("bytes", encode(*fields, ("string", "a later field"))), ("bytes", body))


def message(signer: Cert, isd_as: str, body: bytes, associated: bytes = b"", trc_serial: int = 1, key: Key | None = None) -> bytes:
    signed = _header_and_body(signer, isd_as, body, associated, trc_serial)
    return encode(("bytes", signed), ("bytes", (key or signer.key).sign(signed + associated)))


def with_moved_boundary(signer: Cert, isd_as: str) -> bytes:
    """An honest signature, with its associated data passed off as a second header and body."""
    associated = _header_and_body(signer, isd_as, b"forged", b"")
    signed = _header_and_body(signer, isd_as, b"honest", associated) + associated
    return encode(("bytes", signed), ("bytes", signer.key.sign(signed)))


def hop_field(ingress: int, egress: int, exp_time: int = 63, mac: bytes = bytes(6)) -> bytes:
    return encode(("uint64", ingress), ("uint64", egress), ("uint32", exp_time), ("bytes", mac))


@dataclass
class Entry:
    """An AS entry. Unless it is given, the hop field fits the entry's place."""

    signer: Cert
    isd_as: str
    hop: bytes | None = None
    trc_serial: int = 1
    more_body: bytes = b""
    unsigned: bytes = b""


# The key and the signature of each entry, by all the bytes that it covers.
SignedEntries = dict[bytes, tuple[Key, bytes]]


def segment(entries: Sequence[Entry], receiver: str = "0-0", timestamp: int = x509.NOW - 60, shared: SignedEntries | None = None) -> bytes:
    """With a receiver, it is a beacon. An entry that is in `shared` keeps its signature, and a new one is added to it."""
    shared = {} if shared is None else shared
    associated = encode(("int64", timestamp), ("uint32", 7))
    encoded = encode(("bytes", associated))
    for index, (entry, following) in enumerate(zip(entries, [*(entry.isd_as for entry in entries[1:]), receiver])):
        hop = entry.hop or hop_field(index, 0 if following == "0-0" else 10 + index)
        body = encode(("uint64", number(entry.isd_as)), ("uint64", number(following)), ("bytes", encode(("bytes", hop))))
        signed = _header_and_body(entry.signer, entry.isd_as, body + entry.more_body, associated, entry.trc_serial, b"")
        _, signature = shared.setdefault(signed + associated, (entry.signer.key, entry.signer.key.sign(signed + associated)))
        as_entry = encode(("bytes", encode(("bytes", signed), ("bytes", signature))), ("bytes", entry.unsigned))
        encoded += encode(("bytes", b""), ("bytes", as_entry))
        associated += signed + signature
    return encoded


def field_of(number: int, content: bytes) -> bytes:
    """One protobuf field of bytes, which may be repeated."""
    key = number << 3 | 2
    return (bytes([key]) if key < 128 else bytes([key & 127 | 128, key >> 7])) + encode(("bytes", content))[1:]


def segments_response(by_type: dict[int, list[bytes]]) -> bytes:
    lists = {kind: b"".join(field_of(1, one) for one in segments) for kind, segments in by_type.items()}
    return b"".join(field_of(1, encode(("int32", kind), ("bytes", listed))) for kind, listed in lists.items())


def renewal_message(content: bytes, certificates: Sequence[Cert], signers: Sequence[Cert]) -> bytes:
    """A ChainRenewalRequest or ChainRenewalResponse."""
    carried = der.tagged(0, *(certificate.encoded for certificate in certificates))
    infos = der.tlv(0x31, *(_signer_info(signer, content) for signer in signers))
    data = der.seq(der.integer(1), der.set_of([]), der.seq(DATA, der.tagged(0, der.octets(content))), carried, infos)
    return encode(("bytes", b""), ("bytes", der.seq(der.oid("1.2.840.113549.1.7.2"), der.tagged(0, data))))


def small_isd() -> dict[str, bytes]:
    """Three ASes with their keys, and an update, a day after the start, that replaces the root."""
    base, new_root = base_trc(), root()
    *voters, old_root = base.certificates
    old_ca, new_ca = ca(old_root), ca(new_root)
    update = base.update([1], [old_root], certificates=[*voters, new_root], not_before=START + DAY + 7200, grace_period=DAY // 2)
    files = {"ISD1-B1-S1.trc": base.pem, "ISD1-B1-S2.trc": update.pem}
    for label, issuer in ("old-ca", old_ca), ("new-ca", new_ca):
        files |= {f"{label}.pem": issuer.pem, f"{label}.key": issuer.key.private_pem}
    for label in "110", "111", "112":
        own = as_certificate(old_ca, f"1-ff00:0:{label}")
        files |= {f"{label}.pem": x509.bundle([own, old_ca]), f"{label}.key": own.key.private_pem}
    return files

"""Certificates, CRLs and CSRs, conventional or hybrid."""

import ipaddress
import secrets
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from . import der
from .keys import Key

DAY = 86400
START = 1767225600  # 2026-01-01
NOW = START + DAY
NOW_TEXT = "2026-01-02T00:00:00Z"

KEY_ID, KEY_USAGE, ALT_NAME, BASIC_CONSTRAINTS = "2.5.29.14", "2.5.29.15", "2.5.29.17", "2.5.29.19"
AUTHORITY_KEY_ID, PURPOSES = "2.5.29.35", "2.5.29.37"
ALT_KEY, ALT_ALGORITHM, ALT_SIGNATURE = "2.5.29.72", "2.5.29.73", "2.5.29.74"
SERVER_AUTH, CLIENT_AUTH = "1.3.6.1.5.5.7.3.1", "1.3.6.1.5.5.7.3.2"
CODE_SIGNING, OCSP_SIGNING = "1.3.6.1.5.5.7.3.3", "1.3.6.1.5.5.7.3.9"
DIGITAL_SIGNATURE, KEY_CERT_SIGN, CRL_SIGN = 0, 5, 6
HOLD, REMOVE_FROM_CRL = 6, 8


class Critical(bytes):
    """The value of a critical extension."""


# By identifier. None leaves out an extension that would be there by default.
Extensions = Mapping[str, bytes | None]


def extension(oid: str, value: bytes) -> bytes:
    return der.seq(der.oid(oid), der.TRUE if isinstance(value, Critical) else b"", der.octets(value))


def encode_extensions(extensions: Extensions) -> list[bytes]:
    return [extension(oid, value) for oid, value in extensions.items() if value is not None]


def rdn(oid: str, value: bytes) -> bytes:
    return der.set_of([der.seq(der.oid(oid), value)])


def name(*common_names: str) -> bytes:
    return der.seq(*(rdn("2.5.4.3", der.utf8(text)) for text in common_names))


def host_name(host: str) -> bytes:
    try:
        return der.tlv(0x87, ipaddress.ip_address(host).packed)
    except ValueError:
        return der.tlv(0x82, host.encode())


def key_usage(*bits: int) -> bytes:
    return Critical(der.named_bits(bits))


def purposes(*oids: str) -> bytes:
    return der.seq(*map(der.oid, oids))


def ca_constraints(path_length: int | None = None) -> bytes:
    return Critical(der.seq(der.TRUE, b"" if path_length is None else der.integer(path_length)))


def sign(tbs: bytes, key: Key) -> bytes:
    return der.seq(tbs, key.algorithm, der.bits(key.sign(tbs)))


def _sign_twice(tbs: Callable[[bytes, Extensions], bytes], extensions: Extensions, key: Key, alt: Key | None) -> bytes:
    """`tbs` takes the signature field and the extensions."""
    if alt:
        extensions = {ALT_ALGORITHM: alt.algorithm, **extensions}
        extensions = {ALT_SIGNATURE: der.bits(alt.sign(tbs(b"", {**extensions, ALT_SIGNATURE: None}))), **extensions}
    return sign(tbs(key.algorithm, extensions), key)


@dataclass
class Cert:
    """A certificate with its private keys. `replace` gives a changed one, signed anew."""

    subject: bytes
    issuer: "Cert | None" = None
    key: Key = field(default_factory=Key)
    alt_key: Key | None = None
    extensions: Extensions = field(default_factory=dict)
    serial: int = field(default_factory=lambda: secrets.randbits(63) + 1)
    not_before: int = START
    not_after: int = START + 90 * DAY
    alt_signed: bool = True
    encoded: bytes = field(init=False)

    def __post_init__(self) -> None:
        issuer = self.issuer or self
        defaults = {
            KEY_ID: der.octets(self.key.id),
            AUTHORITY_KEY_ID: der.seq(der.tlv(0x80, issuer.key.id)),
            ALT_KEY: self.alt_key.spki if self.alt_key else None,
        }
        alt = issuer.alt_key if self.alt_signed else None
        self.encoded = _sign_twice(self._tbs, {**defaults, **self.extensions}, issuer.key, alt)

    def _tbs(self, algorithm: bytes, extensions: Extensions) -> bytes:
        validity = der.seq(der.time(self.not_before), der.time(self.not_after))
        names = (self.issuer or self).subject, validity, self.subject
        version, listed = der.tagged(0, der.integer(2)), der.tagged(3, der.seq(*encode_extensions(extensions)))
        return der.seq(version, der.integer(self.serial), algorithm, *names, self.key.spki, listed)

    @property
    def tbs(self) -> bytes:
        return der.children(self.encoded)[0]

    @property
    def pem(self) -> bytes:
        return der.pem("CERTIFICATE", self.encoded)

    def adding(self, extensions: Extensions) -> "Cert":
        return replace(self, extensions={**self.extensions, **extensions})


def ca(common_name: str, issuer: Cert | None = None, key: Key | None = None, alt_key: Key | None = None) -> Cert:
    extensions = {BASIC_CONSTRAINTS: ca_constraints(), KEY_USAGE: key_usage(KEY_CERT_SIGN, CRL_SIGN)}
    return Cert(name(common_name), issuer, key or Key(), alt_key, extensions, not_after=START + 3650 * DAY)


def leaf(host: str, issuer: Cert, key: Key | None = None, alt_key: Key | None = None) -> Cert:
    extensions = {
        KEY_USAGE: key_usage(DIGITAL_SIGNATURE),
        PURPOSES: purposes(SERVER_AUTH, CLIENT_AUTH),
        ALT_NAME: der.seq(host_name(host)),
    }
    return Cert(name(host), issuer, key or Key(), alt_key, extensions)


def hybrid_chain(host: str) -> tuple[Cert, Cert, Cert]:
    """A root, a CA and a leaf, with ECDSA and ML-DSA on each link."""
    root = ca("Example Hybrid Root", None, Key("p384"), Key("ml-dsa-87"))
    issuing = ca("Example Hybrid CA", root, Key(), Key("ml-dsa-65"))
    return root, issuing, leaf(host, issuing, Key(), Key("ml-dsa-44"))


def timeless(certificate: Cert) -> Cert:
    """The same certificate, valid whatever the clock says."""
    return replace(certificate, not_before=0, not_after=253402300798)


def bundle(certificates: Iterable[Cert]) -> bytes:
    return b"".join(certificate.pem for certificate in certificates)


def revoked(serial: int, reason: int = 1, extensions: Extensions | None = None) -> bytes:
    listed = encode_extensions({"2.5.29.21": der.integer(reason, 0x0A), **(extensions or {})})
    return der.seq(der.integer(serial), der.time(START), der.seq(*listed))


def crl(
    signer: Cert,
    entries: Sequence[bytes] = (),
    extensions: Extensions | None = None,
    number: int = 1,
    dates: Sequence[int] = (START, START + 7 * DAY),
) -> bytes:
    def tbs(algorithm: bytes, listed: Extensions) -> bytes:
        fields = signer.subject, *map(der.time, dates), der.seq(*entries) if entries else b""
        return der.seq(der.integer(1), algorithm, *fields, der.tagged(0, der.seq(*encode_extensions(listed))))

    defaults = {AUTHORITY_KEY_ID: der.seq(der.tlv(0x80, signer.key.id)), "2.5.29.20": der.integer(number)}
    return _sign_twice(tbs, {**defaults, **(extensions or {})}, signer.key, signer.alt_key)


def request_info(subject: bytes, key: Key, attributes: Extensions) -> bytes:
    listed = [der.seq(der.oid(oid), der.tlv(0x31, value)) for oid, value in attributes.items() if value is not None]
    return der.seq(der.integer(0), subject, key.spki, der.set_of(listed, 0xA0))


def csr(subject: bytes, key: Key, alt_key: Key | None = None, attributes: Extensions | None = None) -> bytes:
    listed = {ALT_KEY: alt_key.spki if alt_key else None, **(attributes or {})}
    return _sign_twice(lambda _, items: request_info(subject, key, items), listed, key, alt_key)

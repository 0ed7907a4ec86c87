"""Detached CMS signatures (RFC 5652), with SHA-512 as their digestAlgorithm."""

import hashlib
from collections.abc import Sequence

from . import der, x509
from .keys import Key
from .x509 import Cert

SHA512, ID_DATA = der.seq(der.oid("2.16.840.1.101.3.4.2.3")), der.oid("1.2.840.113549.1.7.1")


def signer(kind: str, issuer: Cert, alt_key: Key | None = None) -> Cert:
    """A certificate for code signing."""
    return x509.leaf("signer", issuer, Key(kind), alt_key).adding({x509.PURPOSES: x509.purposes("1.3.6.1.5.5.7.3.3")})


def signer_info(certificate: Cert, data: bytes, attributes: bool = True, content_type: bytes = ID_DATA) -> bytes:
    pairs = ("1.2.840.113549.1.9.3", content_type), ("1.2.840.113549.1.9.4", der.octets(hashlib.sha512(data).digest()))
    listed = b"".join(der.seq(der.oid(name), der.tlv(0x31, value)) for name, value in pairs)
    signature = der.octets(certificate.key.sign(der.tlv(0x31, listed) if attributes else data))
    name = der.seq((certificate.issuer or certificate).subject, der.integer(certificate.serial))
    return der.seq(der.integer(1), name, SHA512, der.tlv(0xA0, listed) if attributes else b"", certificate.key.algorithm, signature)


def signed_data(infos: Sequence[bytes], certificates: Sequence[Cert], crls: bytes = b"") -> bytes:
    enclosed = der.tlv(0xA0, b"".join(certificate.encoded for certificate in certificates))
    data = der.seq(der.integer(1), der.tlv(0x31, SHA512), der.seq(ID_DATA), enclosed, crls, der.tlv(0x31, b"".join(infos)))
    return der.seq(der.oid("1.2.840.113549.1.7.2"), der.tagged(0, data))

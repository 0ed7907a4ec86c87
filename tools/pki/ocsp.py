"""OCSP responses (RFC 6960)."""

import hashlib
from collections.abc import Sequence

from . import der, x509
from .keys import HASH_OIDS, Key
from .x509 import DAY, START, Cert

GOOD, UNKNOWN = b"\x80\0", b"\x82\0"
MUST_STAPLE = {"1.3.6.1.5.5.7.1.24": der.seq(der.integer(5))}


def revoked(reason: int = 1) -> bytes:
    return der.tagged(1, der.generalized_time(START), der.tagged(0, der.integer(reason, 0x0A)))


def delegate(issuer: Cert, key: Key | None = None) -> Cert:
    return Cert(x509.name("Responder"), issuer, key or Key(), extensions={x509.PURPOSES: x509.purposes(x509.OCSP_SIGNING)})


def _extensions(number: int, extensions: x509.Extensions | None) -> bytes:
    return der.tagged(number, der.seq(*x509.encode_extensions(extensions))) if extensions else b""


def single(
    certificate: Cert,
    status: bytes = GOOD,
    dates: Sequence[int] = (START, START + 7 * DAY),
    hash_name: str = "sha1",
    extensions: x509.Extensions | None = None,
) -> bytes:
    """`dates` are thisUpdate and, if there is one, nextUpdate."""
    issuer = certificate.issuer or certificate
    hashes = (der.octets(hashlib.new(hash_name, data).digest()) for data in (issuer.subject, issuer.key.public_bits))
    cert_id = der.seq(der.seq(der.oid(HASH_OIDS[hash_name]), der.NULL), *hashes, der.integer(certificate.serial))
    this_update, *next_update = map(der.generalized_time, dates)
    return der.seq(cert_id, status, this_update, *(der.tagged(0, date) for date in next_update), _extensions(1, extensions))


def response(signer: Cert, *singles: bytes, enclosed: Sequence[Cert] | None = None, extensions: x509.Extensions | None = None) -> bytes:
    """Unless `enclosed` says otherwise, it carries its signer's certificate."""
    key_hash = der.tagged(2, der.octets(hashlib.sha1(signer.key.public_bits).digest()))
    data = der.seq(key_hash, der.generalized_time(START), der.seq(*singles), _extensions(1, extensions))
    certificates = der.tagged(0, der.seq(*(certificate.encoded for certificate in ([signer] if enclosed is None else enclosed))))
    basic = der.seq(*der.children(x509.sign(data, signer.key)), certificates)
    return der.seq(der.integer(0, 0x0A), der.tagged(0, der.seq(der.oid("1.3.6.1.5.5.7.48.1.1"), der.octets(basic))))

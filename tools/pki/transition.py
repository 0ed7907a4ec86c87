"""Paired certificates, in today's form, and roots that commit to their next key."""

import hashlib
from collections.abc import Sequence

from . import der, x509
from .keys import HASH_OIDS, Key
from .x509 import Cert

DESCRIPTOR, REQUEST, REQUEST_SIGNATURE = (f"2.16.840.1.114027.80.6.{arc}" for arc in (1, 2, 3))
COMMITMENT = "1.3.6.1.4.1.51483.2.1"


def descriptor(base: Cert, delta: Cert) -> bytes:
    _, _, *own, _, own_extensions = der.children(base.tbs)
    _, serial, *fields, key, extensions = der.children(delta.tbs)
    differing = [der.tagged(number, field) for number, field in enumerate(fields) if field != own[number]]
    shared = der.children(der.content(own_extensions))
    changed = [item for item in der.children(der.content(extensions)) if item not in shared]
    listed = der.tagged(4, der.seq(*changed)) if changed else b""
    return der.seq(serial, *differing, key, listed, der.children(delta.encoded)[2])


def pair(base: Cert, delta: Cert) -> tuple[Cert, Cert]:
    return base.adding({DESCRIPTOR: descriptor(base, delta)}), delta


def paired_chain(host: str) -> list[tuple[Cert, Cert]]:
    """A root, a CA and a leaf: each an ECDSA base and its ML-DSA delta."""
    root = pair(x509.ca("Example Root"), x509.ca("Example PQ Root", None, Key("ml-dsa-65")))
    issuing = pair(x509.ca("Example CA", root[0]), x509.ca("Example PQ CA", root[1], Key("ml-dsa-44")))
    return [root, issuing, pair(x509.leaf(host, issuing[0]), x509.leaf(host, issuing[1], Key("ml-dsa-44")))]


def paired_csr(
    base: Cert,
    key: Key,
    before_key: Sequence[bytes] = (),
    base_extensions: Sequence[bytes] = (),
    extensions: Sequence[bytes] = (),
    signer: Key | None = None,
) -> bytes:
    listed = der.tagged(1, der.seq(*extensions)) if extensions else b""
    attributes = {
        "1.2.840.113549.1.9.14": der.seq(*base_extensions) if base_extensions else None,
        REQUEST: der.seq(*before_key, key.spki, listed, der.tagged(2, key.algorithm)),
    }
    proof = (signer or key).sign(x509.request_info(base.subject, base.key, attributes))
    return x509.csr(base.subject, base.key, None, {**attributes, REQUEST_SIGNATURE: der.bits(proof)})


def commitment(key: Key, hash_name: str = "sha256") -> dict[str, bytes]:
    digest = hashlib.new(hash_name, key.spki).digest()
    return {COMMITMENT: der.seq(der.seq(der.oid(HASH_OIDS[hash_name])), der.octets(digest))}


def generations(count: int) -> list[Cert]:
    """Roots that each commit to the next, moving from ECDSA to ML-DSA."""
    keys = [Key("p256" if number < 2 else "ml-dsa-44") for number in range(count + 1)]
    roots = [x509.ca(f"Example Root G{number + 1}", None, keys[number]) for number in range(count)]
    return [root.adding(commitment(key)) for root, key in zip(roots, keys[1:])]


def signed_image(root: x509.Cert) -> dict[str, bytes]:
    """An image with both signatures, by a hybrid signer under the root."""
    extensions = {x509.KEY_USAGE: x509.key_usage(x509.DIGITAL_SIGNATURE), x509.PURPOSES: x509.purposes(x509.CODE_SIGNING)}
    alt_key, image = Key("ml-dsa-44"), b"This stands for a firmware image.\n"
    signer = x509.Cert(x509.name("Example Firmware"), root, Key(), alt_key, extensions)
    return {"signer.pem": signer.pem, "image.bin": image, "image.sig": signer.key.sign(image), "image.alt-sig": alt_key.sign(image)}

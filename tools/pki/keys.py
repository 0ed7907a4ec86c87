"""Fresh private keys, each with the signature algorithm that it uses."""

import copy
import hashlib
from typing import Any

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, mldsa, padding, rsa

from . import der

CURVES: dict[str, Any] = {"p256": ec.SECP256R1, "p384": ec.SECP384R1, "p521": ec.SECP521R1, "p192": ec.SECP192R1, "k256": ec.SECP256K1}
PURE: dict[str, Any] = {
    "ed25519": ed25519.Ed25519PrivateKey,
    "ml-dsa-44": mldsa.MLDSA44PrivateKey,
    "ml-dsa-65": mldsa.MLDSA65PrivateKey,
    "ml-dsa-87": mldsa.MLDSA87PrivateKey,
}
HASH_OIDS = {
    "sha1": "1.3.14.3.2.26",
    "sha256": "2.16.840.1.101.3.4.2.1",
    "sha384": "2.16.840.1.101.3.4.2.2",
    "sha512": "2.16.840.1.101.3.4.2.3",
}
ECDSA_ARCS = {"sha1": "1", "sha256": "3.2", "sha384": "3.3", "sha512": "3.4"}
RSA_ARCS = {"md5": 4, "sha1": 5, "sha256": 11, "sha384": 12, "sha512": 13}


class Key:
    """`kind` is a curve, a name from PURE, or "rsa" with a size, such as "rsa2048"."""

    def __init__(self, kind: str = "p256") -> None:
        self.kind = kind
        self.hash = {"p384": "sha384", "p521": "sha512"}.get(kind, "sha256")
        self.pss_salt: int | None = None
        self.private: Any
        if kind in CURVES:
            self.private = ec.generate_private_key(CURVES[kind]())
        elif kind in PURE:
            self.private = PURE[kind].generate()
        else:
            self.private = rsa.generate_private_key(65537, int(kind.removeprefix("rsa")))
        form = serialization.PublicFormat.SubjectPublicKeyInfo
        self.spki: bytes = self.private.public_key().public_bytes(serialization.Encoding.DER, form)

    def using(self, hash_name: str, pss_salt: int | None = None) -> "Key":
        """The same key with another hash or padding."""
        other = copy.copy(self)
        other.hash, other.pss_salt = hash_name, pss_salt
        return other

    @property
    def id(self) -> bytes:
        return hashlib.sha256(self.spki).digest()[:20]

    @property
    def public_bits(self) -> bytes:
        return der.content(der.children(self.spki)[1])[1:]

    @property
    def private_pem(self) -> bytes:
        form = serialization.PrivateFormat.PKCS8
        return bytes(self.private.private_bytes(serialization.Encoding.PEM, form, serialization.NoEncryption()))

    def encrypted_pem(self, passphrase: bytes) -> bytes:
        form, encryption = serialization.PrivateFormat.PKCS8, serialization.BestAvailableEncryption(passphrase)
        return bytes(self.private.private_bytes(serialization.Encoding.PEM, form, encryption))

    @property
    def algorithm(self) -> bytes:
        if self.kind in CURVES:
            return der.seq(der.oid(f"1.2.840.10045.4.{ECDSA_ARCS[self.hash]}"))
        if self.kind in PURE:
            return der.children(self.spki)[0]
        if self.pss_salt is None:
            return der.seq(der.oid(f"1.2.840.113549.1.1.{RSA_ARCS[self.hash]}"), der.NULL)
        digest = der.seq(der.oid(HASH_OIDS[self.hash]), der.NULL)
        mask = der.seq(der.oid("1.2.840.113549.1.1.8"), digest)
        salt = der.integer(self.pss_salt)
        parameters = der.seq(der.tagged(0, digest), der.tagged(1, mask), der.tagged(2, salt))
        return der.seq(der.oid("1.2.840.113549.1.1.10"), parameters)

    def sign(self, message: bytes) -> bytes:
        digest = getattr(hashes, self.hash.upper())()
        if self.kind in CURVES:
            return bytes(self.private.sign(message, ec.ECDSA(digest)))
        if self.kind in PURE:
            return bytes(self.private.sign(message))
        scheme = padding.PKCS1v15() if self.pss_salt is None else padding.PSS(padding.MGF1(digest), self.pss_salt)
        return bytes(self.private.sign(message, scheme, digest))


class CompositeKey(Key):
    """Composite ML-DSA, under the name and the last arc that the draft gives it."""

    def __init__(self, name: str, arc: int, post_quantum: Key, traditional: Key) -> None:
        self.name, self.halves = name, (post_quantum, traditional)
        key = der.bits(post_quantum.public_bits + traditional.public_bits)
        self.spki = der.seq(der.seq(der.oid(f"1.3.6.1.5.5.7.6.{arc}")), key)

    @property
    def algorithm(self) -> bytes:
        return der.children(self.spki)[0]

    def sign(self, message: bytes) -> bytes:
        label = f"COMPSIG-{self.name}".encode()
        digest = hashlib.new(self.name[-6:].lower(), message).digest()
        signed = b"CompositeAlgorithmSignatures2025" + label + b"\0" + digest
        return bytes(self.halves[0].private.sign(signed, label)) + self.halves[1].sign(signed)

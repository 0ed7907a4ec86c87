"""Writes chains with the web's mix of keys and sizes, and a system's roots, in make_inputs.py's form."""

import functools
import sys
from dataclasses import replace

from make_inputs import HOST, write
from pki import ct, der, x509
from pki.keys import Key
from pki.x509 import Cert

# One for each call of each round, and of the warm-up: WEB_CALLS * (ROUNDS + 1) in web.c.
LEAVES = 20 * 32
# The shapes of fourteen large sites' chains: the leaf's key and number of names, then each issuer's key and hash.
SHAPES = [
    ("p256", 2, ["p384/sha384", "p384/sha384"]),
    ("p256", 1, ["p256/sha256", "p384/sha384"]),
    ("p256", 5, ["p256/sha256", "p384/sha384"]),
    ("p256", 2, ["p384/sha384", "rsa4096/sha256"]),
    ("p256", 11, ["rsa2048/sha256", "rsa2048/sha256"]),
    ("p256", 1, ["rsa2048/sha256", "rsa4096/sha256"]),
    ("p256", 137, ["rsa2048/sha256", "rsa4096/sha256"]),
    *(("rsa2048", names, ["rsa2048/sha256", "rsa2048/sha256"]) for names in (3, 3, 7, 18, 47)),
    *(("rsa2048", names, ["rsa4096/sha384", "rsa4096/sha384", "rsa2048/sha256"]) for names in (67, 163)),
]
# As in Debian 12's bundle.
ROOTS = {"rsa2048": 47, "rsa4096": 62, "p384": 31, "p256": 4}


def subject(common_name: str) -> bytes:
    texts = {"2.5.4.6": "US", "2.5.4.10": "Example Trust Services, Inc.", "2.5.4.11": "www.example.com", "2.5.4.3": common_name}
    return der.seq(*(x509.rdn(oid, der.tlv(0x13, text.encode())) for oid, text in texts.items()))


def issued_extensions() -> x509.Extensions:
    """A policy, and the addresses of OCSP, the issuer and the CRL."""
    uri = der.tlv(0x86, b"http://pki.example.com/ExampleTrustServicesIssuingCA1.crl")
    return {
        "2.5.29.32": der.seq(der.seq(der.oid("2.23.140.1.2.1"))),
        "1.3.6.1.5.5.7.1.1": der.seq(*(der.seq(der.oid(f"1.3.6.1.5.5.7.48.{method}"), uri) for method in (1, 2))),
        "2.5.29.31": der.seq(der.seq(der.tagged(0, der.tagged(0, uri)))),
        x509.PURPOSES: x509.purposes(x509.SERVER_AUTH, x509.CLIENT_AUTH),
    }


def ca(common_name: str, issuer: Cert | None, key: Key) -> Cert:
    made = replace(x509.ca("", issuer, key), subject=subject(common_name))
    return made.adding(issued_extensions()) if issuer else made


def chain(number: int, leaf_key: str, names: int, issuers: list[str]) -> tuple[Cert, list[bytes]]:
    """Gives the root; and the CA, its CA or nothing, and the leaves."""
    path: list[Cert] = []
    for kind, hash_name in (issuer.split("/") for issuer in reversed(issuers)):
        path.append(ca(f"Example Chain {number} CA {len(path)}", path[-1] if path else None, Key(kind).using(hash_name)))
    hosts = [f"host{index}.shop.example.com" for index in range(names - 1)]
    hosts.insert(len(hosts) // 2, HOST)
    leaf = x509.leaf(HOST, path[-1], Key(leaf_key))
    leaf = leaf.adding({**issued_extensions(), x509.ALT_NAME: der.seq(*map(x509.host_name, hosts))})
    leaf = ct.embed(leaf, [ct.Log(name).sct(ct.precert_entry(leaf)) for name in "ABC"])
    leaves = [replace(leaf, serial=leaf.serial + index).encoded for index in range(LEAVES)]
    return path[0], [path[-1].encoded, path[1].encoded if len(path) > 2 else b"", *leaves]


def inputs() -> dict[str, list[bytes]]:
    roots, files = zip(*(chain(number, *shape) for number, shape in enumerate(SHAPES)))
    shared_key, bundle = functools.cache(Key), list(roots)
    for kind, count in ROOTS.items():
        lacking = count - sum(root.key.kind == kind for root in roots)
        bundle += [ca(f"Example Root {kind} {index}", None, shared_key(kind)) for index in range(lacking)]
    bundle.sort(key=lambda root: root.serial)
    return {**{f"web-{number}": file for number, file in enumerate(files)}, "web-roots": [x509.bundle(bundle)]}


if __name__ == "__main__":
    write(sys.argv[1], inputs())

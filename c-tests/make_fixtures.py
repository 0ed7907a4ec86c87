"""Writes the files that the C tests read into the folder given."""

import sys
from dataclasses import replace
from pathlib import Path

from pki import der, x509


def hybrid():
    root, issuing, leaf = x509.hybrid_chain("a.test")
    policy = {"2.5.29.32": der.seq(der.seq(der.oid("1.2.3")))}
    issuing, leaf = issuing.adding(policy), leaf.adding(policy)
    version, serial, _, *middle, extensions = der.children(leaf.tbs)
    kept = [item for item in der.children(der.content(extensions)) if der.oid(x509.ALT_SIGNATURE) not in item[:12]]
    return {
        "root.der": root.encoded,
        "ca.der": issuing.encoded,
        "leaf.der": leaf.encoded,
        "leaf.pem": leaf.pem,
        "leaf.spki": leaf.key.spki,
        "leaf.alt-spki": leaf.alt_key.spki,
        "leaf.pre-tbs": der.seq(version, serial, *middle, der.tagged(3, der.seq(*kept))),
        "chain.pem": x509.bundle([leaf, issuing]),
        "stripped.pem": x509.bundle([replace(leaf, alt_signed=False), issuing]),
        "root.crl": x509.crl(root),
        "ca.crl": x509.crl(issuing),
        "revoking.crl": x509.crl(issuing, [x509.revoked(leaf.serial)]),
        "hybrid.csr": x509.csr(leaf.subject, leaf.key, leaf.alt_key),
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    for area in (hybrid,):
        for name, content in area().items():
            (folder / name).write_bytes(content)

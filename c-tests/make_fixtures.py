"""Writes the files that the C tests read into the folder given."""

import hashlib
import sys
from dataclasses import replace
from pathlib import Path

from pki import der, transition, x509
from pki.keys import Key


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
        "leaf.key": leaf.key.private_pem,
        "root.crl": x509.crl(root),
        "ca.crl": x509.crl(issuing),
        "revoking.crl": x509.crl(issuing, [x509.revoked(leaf.serial)]),
        "hybrid.csr": x509.csr(leaf.subject, leaf.key, leaf.alt_key),
    }


def paired():
    (root, delta_root), (issuing, _), (leaf, delta) = transition.paired_chain("a.test")
    names = [x509.extension(x509.ALT_NAME, der.seq(x509.host_name(host))) for host in ("a.test", "b.test")]
    usage = x509.extension(x509.KEY_USAGE, x509.key_usage(0))
    return {
        "paired-root.der": root.encoded,
        "delta-root.der": delta_root.encoded,
        "paired-chain.pem": x509.bundle([leaf, issuing]),
        "delta.der": delta.encoded,
        "delta.spki": delta.key.spki,
        "delta.subject": x509.name("Delta"),
        "delta.extensions": der.seq(names[1], usage),
        "paired.csr": transition.paired_csr(leaf, delta.key, [der.tagged(0, x509.name("Delta"))], [names[0], usage], [names[1]]),
        "paired-wrong.csr": transition.paired_csr(leaf, delta.key, signer=Key(delta.key.kind)),
    }


def rollover():
    roots = transition.generations(4)
    forged = der.pem("CERTIFICATE", der.flipped(roots[1].encoded))
    return {
        **{f"g{number}.der": root.encoded for number, root in enumerate(roots, 1)},
        "g2.hash": hashlib.sha256(roots[1].key.spki).digest(),
        "in-order.pem": x509.bundle(roots[1:]),
        "shuffled.pem": forged + x509.bundle([roots[3], roots[0], x509.ca("Stranger"), roots[1], roots[2]]),
        "forged.pem": forged + x509.bundle(roots[2:]),
        "g4-leaf.der": x509.leaf("a.test", roots[3]).encoded,
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    for area in hybrid, paired, rollover:
        for name, content in area().items():
            (folder / name).write_bytes(content)

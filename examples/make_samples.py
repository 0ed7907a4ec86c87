"""Writes every sample file into the folder given. `make samples` runs it.

The keys are fresh and are not kept. The dates are fixed, and the examples check at a fixed time.
"""

import sys
from dataclasses import replace
from pathlib import Path

from pki import transition, x509


def hybrid() -> dict[str, bytes]:
    root, issuing, leaf = x509.hybrid_chain("www.example.com")
    return {
        "hybrid-root.pem": root.pem,
        "hybrid-chain.pem": x509.bundle([leaf, issuing]),
        "stripped-chain.pem": x509.bundle([replace(leaf, alt_signed=False), issuing]),
    }


def paired() -> dict[str, bytes]:
    (root, _), (issuing, _), (leaf, _) = transition.paired_chain("www.example.com")
    return {"paired-root.pem": root.pem, "paired-chain.pem": x509.bundle([leaf, issuing])}


def rollover() -> dict[str, bytes]:
    first, second, third, fourth = transition.generations(4)
    return {
        "root-g1.pem": first.pem,
        "later-roots.pem": x509.bundle([fourth, second, third]),
        "g4-chain.pem": x509.leaf("www.example.com", fourth).pem,
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    for area in hybrid, paired, rollover:
        for name, content in area().items():
            (folder / name).write_bytes(content)

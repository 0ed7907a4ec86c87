"""Writes every sample file into the folder given. `make samples` runs it.

The keys are fresh, and only those of the small SCION network are kept.
The dates are fixed, and the examples check at a fixed time.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path

from pki import ct, der, scion, transition, x509
from pki.keys import Key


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


def transparency() -> dict[str, bytes]:
    log, root = ct.Log(), x509.ca("Example Web Root")
    template = x509.leaf("www.example.com", root)
    entry = ct.precert_entry(template)
    leaves = [ct.leaf(entry, ct.START_MS + index - 618) for index in range(1000)]
    proof = {"leaf_index": 618, "audit_path": [ct.b64(node) for node in ct.inclusion(618, leaves)]}
    return {
        "ct-log-key.pem": der.pem("PUBLIC KEY", log.key.spki),
        "ct-root.pem": root.pem,
        "ct-chain.pem": ct.embed(template, [log.sct(entry)]).pem,
        "ct-sth.json": log.sth(leaves, ct.START_MS + 1000),
        "ct-proof.json": json.dumps(proof, indent=1).encode(),
    }


def control_plane() -> dict[str, bytes]:
    base, new_root = scion.base_trc(), scion.root()
    *voters, old_root = base.certificates
    issuing = scion.ca(new_root)
    signer = scion.as_certificate(issuing)
    message = scion.message(signer, "1-ff00:0:111", b"a beacon", trc_serial=2)
    return {
        "ISD1-B1-S1.trc": base.pem,
        "ISD1-B1-S2.trc": base.update([1], [old_root], certificates=[*voters, new_root]).pem,
        "scion-chain.pem": x509.bundle([signer, issuing]),
        "message.pb": message,
        "changed-message.pb": message.replace(b"a beacon", b"a Beacon"),
    }


def image() -> dict[str, bytes]:
    root = x509.ca("Example Firmware Root", None, Key(), Key("ml-dsa-65"))
    return {f"image/{name}": content for name, content in {"root.pem": root.pem, **transition.signed_image(root)}.items()}


def network() -> dict[str, bytes]:
    return {f"isd1/{name}": content for name, content in scion.small_isd().items()}


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    for area in hybrid, paired, rollover, transparency, control_plane, network, image:
        for name, content in area().items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(content)

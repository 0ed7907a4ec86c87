"""Writes the benchmark's inputs into the folder given. Each file is objects after 4-byte lengths."""

import itertools
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from pki import ct, der, mtc, scion, tlog, transition, x509
from pki.keys import Key
from pki.x509 import Cert

HOST = "www.example.com"
# One for each call of each round, and of the warm-up: CALLS * (ROUNDS + 1) in bench.h.
COUNT = 100 * 32


def chains(root: Cert, pairs: Iterable[tuple[Cert, Cert]]) -> list[bytes]:
    """The root, then each leaf with its CA."""
    return [root.encoded, *(certificate.encoded for pair in pairs for certificate in pair)]


def known(kind: str, alt: str | None = None) -> list[bytes]:
    root = x509.ca("Root", None, Key(kind), Key(alt) if alt else None)
    issuing, key = x509.ca("CA", root, Key(kind), Key(alt) if alt else None), Key(kind)
    alt_key = Key(alt) if alt else None
    return chains(root, ((x509.leaf(HOST, issuing, key, alt_key), issuing) for _ in range(COUNT)))


def new(kind: str, alt: str | None = None) -> list[bytes]:
    def keys() -> tuple[Key, Key | None]:
        return Key(kind), Key(alt) if alt else None

    root, leaf_keys = x509.ca("Root", None, *keys()), keys()
    issuers = (x509.ca("CA", root, *keys()) for _ in range(COUNT))
    return chains(root, ((x509.leaf(HOST, issuing, *leaf_keys), issuing) for issuing in issuers))


def logged(logs: list[ct.Log]) -> list[bytes]:
    root = x509.ca("Root")
    issuing = x509.ca("CA", root)
    templates = (x509.leaf(HOST, issuing) for _ in range(COUNT))
    return chains(root, ((ct.embed(leaf, [log.sct(ct.precert_entry(leaf)) for log in logs]), issuing) for leaf in templates))


def scaling(count: int) -> dict[str, list[bytes]]:
    """Inputs of one size. A CRL has 100 entries, and a bundle a tenth of a root, for each unit."""
    root = x509.ca("Root")
    names = der.seq(*(x509.host_name(f"host{number}.example.com") for number in range(count - 1)), x509.host_name(HOST))
    leaf = x509.leaf(HOST, root)
    entries = [der.seq(der.integer(number * 2654435761 % 2**61 + 2**64), der.time(x509.START)) for number in range(1000)]
    entries = [entry[:5] + block.to_bytes(2, "big") + entry[7:] for block in range(count // 10) for entry in entries]
    roots = x509.bundle(replace(root, subject=x509.name(f"Root {number}")) for number in range(count // 10))
    return {f"scaling-{count}": [root.encoded, leaf.encoded, leaf.adding({x509.ALT_NAME: names}).encoded, x509.crl(root, entries), roots]}


def segments() -> dict[str, list[bytes]]:
    """A TRC and five chains; segments by those five; and messages by them in turn."""
    trc, names = scion.base_trc(), [f"1-ff00:0:{110 + number}" for number in range(5)]
    issuing = scion.ca(trc.certificates[2])
    signers = [(scion.as_certificate(issuing, name), name) for name in names]
    return {
        "segment-chains": [trc.encoded, *(signer.encoded + issuing.encoded for signer, _ in signers)],
        "segments": [scion.segment([scion.Entry(*signer) for signer in signers]) for _ in range(100)],
        "segment-messages": [scion.message(*signer, b"%d" % number) for number in range(100) for signer in signers],
    }


def beacons() -> dict[str, list[bytes]]:
    """What one AS receives: each of two core ASes starts a beacon, which branches in two at each of three further ASes.

    So a round has 16 beacons of five entries, and 46 of their 80 entries differ. Each round has a timestamp of its own.
    Besides the TRC with the chains, and the beacons, this gives each entry's key, signed bytes and signature.
    """
    trc, layers = scion.base_trc(), [[f"1-ff00:0:{layer + 1}{number}" for number in range(2)] for layer in range(5)]
    issuing = scion.ca(trc.certificates[2])
    signers = {name: scion.as_certificate(issuing, name) for layer in layers for name in layer}
    stream, bare = [], []
    for number in range(COUNT // 16):
        signed: scion.SignedEntries = {}
        for *path, last in itertools.product(*layers[:4], layers[4][:1]):
            entries = [scion.Entry(signers[name], name) for name in (*path, last)]
            stream.append(scion.segment(entries, "1-ff00:0:99", x509.NOW - 300 + number, signed))
            bare += [part for covered, (key, signature) in signed.items() if signature in stream[-1] for part in (key.public_bits, covered, signature)]
    chains = [trc.encoded, *(signer.encoded + issuing.encoded for signer in signers.values())]
    return {"beacon-chains": chains, "beacons": stream, "beacon-signatures": bare}


def log_entries() -> list[bytes]:
    """A log's key; a certificate and a precertificate of a real size, each with the rest of its tile's entry."""
    issuing = x509.ca("CA", None, Key("rsa2048"))
    names = der.seq(*(x509.host_name(name) for name in (HOST, "example.com", "*.shop.example.com")))
    leaf = x509.leaf(HOST, issuing, Key("rsa2048")).adding({x509.ALT_NAME: names, "1.2.3": der.octets(bytes(500))})
    items = [Key().private_pem]
    for entry in ct.x509_entry(leaf), ct.precert_entry(leaf):
        hashed = ct.leaf(entry, extensions=ct.leaf_index(0))
        items += [hashed[2:], ct.tile_leaf(hashed, leaf.encoded, [issuing.encoded] * 2)[len(hashed) - 2 :]]
    return items


def merkle_tree_certificates() -> dict[str, list[bytes]]:
    """The CA, a policy with one mirror, and the hash of a subtree of 4,096 entries; then 100 of those."""
    authority, mirror = mtc.ca(), mtc.mirror(60)
    signer = replace(authority, key=Key())  # A template's own signature is dropped, so it may be a quick one.
    tree = mtc.Subtree([x509.leaf(HOST, signer).adding({x509.AUTHORITY_KEY_ID: None}) for _ in range(4096)])
    forms = {"mtc-landmark": b"", "mtc-standalone": tree.cosignatures(mtc.cosigners(authority, mirror))}
    head = [authority.encoded, mtc.policy([mirror], 1), tree.hash]
    return {name: head + [tree.certificate(40 * number, signed).encoded for number in range(100)] for name, signed in forms.items()}


def witnessed() -> list[bytes]:
    """A policy, a proof with eight cosignatures and its entry; then each signer's key, message and signature."""
    log, witnesses = tlog.Signer("example.com/log", tlog.ED25519_LOG), [tlog.Signer(f"witness{number}.example.org") for number in range(8)]
    leaves = [b"%128d" % number for number in range(20_000)]
    items, text = [tlog.policy(log, witnesses, 5), tlog.proof(leaves, 1234, [log, *witnesses]), leaves[1234]], tlog.text(log.name, leaves)
    for signer in log, *witnesses:
        message = text if signer is log else b"cosignature/v1\ntime %d\n" % x509.START + text
        items += [signer.key.public_bits, message, signer.key.sign(message)]
    return items


def inputs() -> dict[str, list[bytes]]:
    logs, scion_root = [ct.Log(name) for name in "ABC"], scion.root()
    scion_ca = scion.ca(scion_root)
    signers = [scion.as_certificate(scion_ca) for _ in range(COUNT)]
    return {
        "p256-known": known("p256"),
        "p384-known": known("p384"),
        "rsa2048-known": known("rsa2048"),
        "hybrid-known": known("p256", "ml-dsa-65"),
        "ml-dsa-65-known": known("ml-dsa-65"),
        "p256-new": new("p256"),
        "ml-dsa-65-new": new("ml-dsa-65"),
        "hybrid-new": new("p256", "ml-dsa-65"),
        "three-scts": logged(logs),
        "log-list": [ct.log_list(logs)],
        "scion-p256-known": chains(scion_root, ((signer, scion_ca) for signer in signers)),
        "scion-messages": [scion.message(signers[0], "1-ff00:0:111", b"%200d" % number) for number in range(COUNT)],
        "delta": [transition.paired_chain(HOST)[2][0].encoded],
        "witnessed": witnessed(),
        **merkle_tree_certificates(),
        "log-entries": log_entries(),
        **segments(),
        **beacons(),
        **scaling(1000),
        **scaling(10000),
    }


def write(folder: str, files: dict[str, list[bytes]]) -> None:
    for name, objects in files.items():
        (Path(folder) / name).write_bytes(b"".join(ct.vector(4, data) for data in objects))


if __name__ == "__main__":
    write(sys.argv[1], inputs())

"""Writes each fuzz target's seeds, from the C tests' fixtures. Give it their folder, and the output's."""

import base64
import gzip
import sys
from dataclasses import replace
from pathlib import Path

from pki import cms, ct, der, scion, x509
from pki.keys import Key
from pki.x509 import Critical, host_name

SEPARATOR = b"\n#next#\n"
FIXTURES, STORED = Path(sys.argv[1]), Path(__file__).parents[1] / "c-tests/stored"


def read(name: str) -> bytes:
    """As DER, where a change of one byte reaches the parsers."""
    content = (FIXTURES / name).read_bytes()
    return b"".join(map(base64.b64decode, content.split(b"-----")[2::4])) or content


def named(*lines: str) -> list[list[bytes]]:
    return [[read(name) for name in line.split()] for line in lines]


def content_of(stored: str) -> bytes:
    return (STORED / stored).read_bytes()[5:-32]


def constrained_paths() -> list[list[bytes]]:
    """Anchors, a chain and CRLs, with every kind of constraint and scope."""
    forms = [host_name("a.test"), der.tlv(0x81, b"x@a.test"), der.tlv(0x86, b"https://a.test/"), der.tagged(4, x509.name("a.test"))]
    bases = [host_name("test"), der.tlv(0x81, b"a.test"), der.tlv(0x86, b".test"), forms[3], der.tlv(0x87, bytes(8))]
    point = der.tagged(0, der.tagged(0, forms[2]))
    policies = {"2.5.29.32": der.seq(der.seq(der.oid("1.2.3")), der.seq(der.oid("2.5.29.32.0")))}
    constraints = {
        "2.5.29.30": Critical(der.seq(der.tagged(0, *map(der.seq, bases)), der.tagged(1, der.seq(host_name("b.test"))))),
        "2.5.29.33": der.seq(der.seq(der.oid("1.2.3"), der.oid("1.2.4"))),
        "2.5.29.36": der.seq(der.integer(0, 0x80), der.integer(1, 0x81)),
        "2.5.29.54": der.integer(2),
    }
    root = replace(x509.ca("Root"), subject=x509.name("Wurzel \u00c4", "Root"))
    issuing, signer = x509.ca("CA", root).adding({**policies, **constraints}), x509.ca("CRL signer", root)
    points = der.seq(der.seq(point), der.seq(point, der.named_bits([1], 0x81), der.tagged(2, der.tagged(4, signer.subject))))
    leaf = x509.leaf("a.test", issuing).adding({**policies, x509.ALT_NAME: der.seq(*forms, host_name("192.0.2.1")), "2.5.29.31": points})
    issuer_named = {"2.5.29.29": Critical(der.seq(der.tagged(4, issuing.subject)))}
    lists = [
        b"",
        x509.crl(issuing, [x509.revoked(leaf.serial, x509.HOLD)], {"2.5.29.28": Critical(der.seq(point))})
        + x509.crl(issuing, [x509.revoked(leaf.serial, x509.REMOVE_FROM_CRL)], {"2.5.29.27": Critical(der.integer(1))}, 2),
        x509.crl(signer, [x509.revoked(1, 1, issuer_named)], {"2.5.29.28": Critical(der.seq(point, der.tlv(0x84, b"\xff")))}),
    ]
    return [[root.encoded, leaf.encoded + issuing.encoded + signer.encoded, crls and x509.crl(root) + crls] for crls in lists]


def from_neighbours() -> list[bytes]:
    own = scion.number(scion.CORE)
    body = scion.encode(("uint64", own), ("uint64", own + 1), ("bytes", scion.encode(("bytes", scion.hop_field(0, 1)))))
    chain = scion.encode(*(("bytes", part) for part in der.children(der.seq(read("service-leaf.pem")))))
    replies = [scion.encode(("bytes", part)) for part in (chain, read("service-2.trc"))]
    files = [(FIXTURES / name).read_bytes() for name in ("segment", "renewal-request", "renewal-response")]
    return [*files, *replies, body, scion.encode(("uint64", own), ("bytes", b"key")), content_of("scion-store-v1")]


def seeds() -> dict[str, list[list[bytes]]]:
    paths, key, root = constrained_paths(), Key("ed25519"), x509.ca("Root")
    objects = named("chain.pem", "hybrid.csr", "revoking.crl", "paired-chain.pem", "paired.csr", "ct-pre.pem", "ct-final.pem", "g1.der")
    objects += [[file] for seed in paths for file in seed]
    own, other = x509.ca("Own", None, key), x509.leaf("a.test", root)
    templates = [own.encoded, x509.leaf("a.test", own).encoded, x509.crl(own, [x509.revoked(1)]), x509.csr(own.subject, key)]
    bundle = der.seq(der.integer(1), der.set_of([]), der.seq(der.oid("1.2.840.113549.1.7.1")), der.tagged(0, root.encoded), der.set_of([]))
    trusted = der.pem("TRUSTED CERTIFICATE", root.encoded + der.seq(x509.purposes(x509.SERVER_AUTH)))
    texts = [root.pem, root.pem.decode().encode("utf-16"), trusted, key.private_pem, b"1-ff00:0:110", b"2026-01-01T00:00:00.5+01:00", b"::1"]
    keys = [Key(kind).spki for kind in ("p256", "rsa2048", "ed25519")]
    keys += [base64.b64decode(key.encrypted_pem(b"secret").split(b"-----")[2])]
    sent = "logs.json checkpoint ct.ocsp embedded.sct add-pre-chain.json honest-3.sth honest-0-to-4.json get-entry-and-proof.json"
    queries = [b"ct/v1/get-entries?start=0&end=1", b"/ct/v1/get-proof-by-hash?tree_size=1&hash=" + base64.b64encode(bytes(32))]
    queries += [b"ct/v1/get-sth-consistency?first=1&second=1", b"ct/v1/get-entry-and-proof?leaf_index=0&tree_size=1"]
    log = named("served-log.key ct-root.der add-chain.request")[0]
    entries = [ct.x509_entry(other), ct.precert_entry(other)]
    leaves = [ct.leaf(entry, extensions=ct.leaf_index(index)) for index, entry in enumerate(entries)]
    data_tile = b"".join(map(ct.tile_leaf, leaves))
    log_key, hashes = Key(), b"".join(ct.sha256(b"\0", leaf) for leaf in leaves)
    checkpoint = ct.Log(key=log_key).checkpoint("log.test", leaves)
    states = [bytes(23) + bytes([size]) + ct.vector(4, checkpoint) + ct.vector(4, batch) for size, batch in ((0, data_tile), (2, b""))]
    signer = cms.signer("ed25519", root)
    in_cms = [[root.encoded, b"", cms.signed_data([cms.signer_info(signer, b"data", attributes)], [signer]), b"", b"data"] for attributes in (True, False)]
    return {
        "input": [[file] for file in [*texts, *keys, der.seq(der.oid("1.2.840.113549.1.7.2"), der.tagged(0, bundle))]] + named("leaf.key"),
        "x509": objects + named("trc-2", "leaf.spki"),
        "splice": objects,
        "path": paths,
        "ocsp": named("good.ocsp root.der chain.pem root.crl", "revoked.ocsp root.der must-staple.pem"),
        "verifier": paths + named("root.der chain.pem root.crl", "paired-root.der paired-chain.pem", "g1.der in-order.pem"),
        "issuing": [[key.private_pem, Key("ed25519").private_pem, one, two] for one in templates for two in (other.encoded, root.key.spki)],
        "scion": named("trc-1 trc-2 scion-chain.pem message", "trc-23 trc-24"),
        "control_service": [[*named("service-1.trc service-core.pem service-core.key")[0], file] for file in from_neighbours()],
        "trc_ceremony": [
            [*named("service-1.trc")[0], b"grace-period = 1h\nvotes = 1\nnot-before = 2026-01-02\nvalidity = 9d", b""],
            [*named("service-1.trc")[0], b"C=CH, O=a\\, b", *named("service-2.trc")[0]],
            [b"", b"isd = 1\ndescription = a\ncore = 1-5, ff00:0:110\nquorum = 1", x509.bundle(scion.base_trc().certificates)],
        ],
        "ct_client": named(*(f"log.spki ct-final.pem {name}" for name in sent.split())),
        "data_tile": [[tile, b"a.test\n# note\n"] for tile in (data_tile, gzip.compress(data_tile, mtime=0), ct.leaf(entries[0]))],
        "ct_server": [[*log, query, content_of(f"log-record-v1-{number}")] for number, query in enumerate(queries)],
        "static_log": [[log_key.private_pem, *log[1:], state, checkpoint, hashes, data_tile] for state in states],
        "witnessed": named("tlog.policy tlog.checkpoint", "sigsum.policy sigsum.proof boot-image.bin sigsum.submitter") + [[*named("tlog.policy tlog.proof")[0], b"1"]],
        "merkle_tree_certificate": named("mtc-ca.der mtc-standalone.der mtc.policy", "mtc-ca.der mtc-landmark.der"),
        "signed_data": named("boot-root-2.der boot-signer.pem boot-image.sig boot-image.alt-sig boot-image.bin") + in_cms,
        "state": [[(STORED / "log-key.der").read_bytes(), content_of(name)] for name in ("range-v1", "auditor-v1", "monitor-v1", "monitor-v2")],
    }


if __name__ == "__main__":
    for target, inputs in seeds().items():
        (folder := Path(sys.argv[2], target)).mkdir(parents=True, exist_ok=True)
        for number, files in enumerate(inputs):
            (folder / f"seed-{number}").write_bytes(SEPARATOR.join(files))

"""Writes the files that the C tests read into the folder given."""

import hashlib
import json
import sys
from dataclasses import replace
from pathlib import Path

from pki import ct, der, mtc, ocsp, scion, tlog, transition, x509
from pki.keys import CompositeKey, Key


def hybrid():
    root, issuing, leaf = x509.hybrid_chain("a.test")
    policy = {"2.5.29.32": der.seq(der.seq(der.oid("1.2.3")))}
    issuing, leaf = issuing.adding(policy), leaf.adding(policy)
    version, serial, _, *middle, extensions = der.children(leaf.tbs)
    kept = [item for item in der.children(der.content(extensions)) if der.oid(x509.ALT_SIGNATURE) not in item[:12]]
    responder = ocsp.delegate(issuing, Key("ml-dsa-44"))
    uri = lambda text: der.tlv(0x86, text.encode())
    access = [der.seq(der.oid(f"1.3.6.1.5.5.7.48.{arc}"), uri(f"http://ca.test/{arc}")) for arc in (2, 1)]
    names = der.seq(der.tlv(0x82, b"a.test\0.evil.test"), x509.host_name("2001:db8::1"), uri("spiffe://a.test/x"), der.tlv(0x81, b"a@a.test"))
    fields = {x509.ALT_NAME: names, "1.3.6.1.5.5.7.1.1": der.seq(*access), "2.5.29.31": der.seq(der.seq(der.tagged(0, der.tagged(0, uri("http://ca.test/crl")))))}
    rich = replace(leaf.adding(fields), serial=0x80FF, subject=x509.name("first", "second\0x"))
    return {
        **transition.signed_image(root),
        "fields.der": rich.encoded,
        "fields.sha256": hashlib.sha256(rich.encoded).digest(),
        "must-staple.pem": x509.bundle([leaf.adding(ocsp.MUST_STAPLE), issuing]),
        "application-policies.pem": x509.bundle([leaf.adding({"1.3.6.1.4.1.311.21.10": x509.Critical(der.seq())}), issuing]),
        "good.ocsp": ocsp.response(responder, ocsp.single(leaf)),
        "conventional.ocsp": ocsp.response(issuing, ocsp.single(leaf)),
        "revoked.ocsp": ocsp.response(issuing, ocsp.single(leaf, ocsp.revoked())),
        "leaf.cert-id": der.children(ocsp.single(leaf))[0],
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
        "stripped.crl": x509.crl(replace(issuing, alt_key=None)),
        "self-signed.pem": replace(leaf, issuer=None, alt_key=None).pem,
        "many-names.pem": x509.bundle([leaf.adding({x509.ALT_NAME: der.seq(x509.host_name("192.0.2.1"), der.tlv(0x81, b"a@a.test"))}), issuing]),
        "ca.subject": issuing.subject,
        "old-root.der": replace(root, alt_key=None).encoded,
        "stripped-ca.pem": x509.bundle([leaf, replace(issuing, alt_signed=False)]),
        "revoking.crl": x509.crl(issuing, [x509.revoked(leaf.serial)]),
        "hybrid.csr": x509.csr(leaf.subject, leaf.key, leaf.alt_key),
    }


def migration():
    """A hybrid root, and copies of it that another stack may hold."""
    root = x509.ca("Migrating root", None, Key(), Key("ml-dsa-44"))
    old, older = replace(root, alt_key=None), x509.ca("Older root")
    leaf = x509.leaf("a.test", root)
    stripped, excluded = replace(leaf, alt_signed=False), der.seq(der.tagged(1, der.seq(x509.host_name("a.test"))))
    plain_ca = x509.ca("Migrating CA", old)
    forged_ca = replace(plain_ca, alt_key=Key("ml-dsa-44"))
    return {
        "migrating-root.der": root.encoded,
        "migrating-old.der": old.encoded,
        "migrating-expired.der": replace(old, not_after=x509.NOW - 1).encoded,
        "migrating-constrained.der": root.adding({"2.5.29.30": excluded}).encoded,
        "migrating-odd.pem": root.pem + x509.ca("Odd").adding({x509.PURPOSES: der.NULL}).pem,
        "under-old.pem": x509.bundle([leaf, old]),
        "under-cross.pem": x509.bundle([leaf, replace(old, issuer=older), older]),
        "stripped-under-old.pem": x509.bundle([stripped, old]),
        "stripped-under-new.pem": x509.bundle([stripped, root]),
        "stripped-under-cross.pem": x509.bundle([stripped, replace(old, issuer=older), older]),
        "forged-delta-under-old.pem": x509.bundle([transition.pair(leaf, x509.leaf("a.test", replace(root, alt_key=Key("ml-dsa-44"))))[0], old]),
        "weak-alt-key-under-old.pem": x509.bundle([replace(leaf, alt_key=Key("p192")), old]),
        "migrating-plain-ca.der": plain_ca.encoded,
        "migrating-unreadable.pem": older.pem + root.adding({x509.PURPOSES: der.NULL}).pem,
        "migrating-old-constrained.der": old.adding({"2.5.29.30": excluded}).encoded,
        "under-new.pem": x509.bundle([leaf, root]),
        "under-forged-ca.pem": x509.bundle([x509.leaf("a.test", forged_ca), forged_ca, old]),
        "long-name.der": x509.leaf("a" * 3000, older).encoded,
    }


def paired():
    (root, delta_root), (issuing, _), (leaf, delta) = transition.paired_chain("a.test")
    names = [x509.extension(x509.ALT_NAME, der.seq(x509.host_name(host))) for host in ("a.test", "b.test")]
    usage = x509.extension(x509.KEY_USAGE, x509.key_usage(0))
    return {
        "paired-root.der": root.encoded,
        "delta-root.der": delta_root.encoded,
        "paired-chain.pem": x509.bundle([leaf, issuing]),
        "paired-elsewhere.pem": x509.bundle([transition.pair(leaf, x509.leaf("b.test", delta.issuer, delta.key))[0], issuing]),
        "other-delta.key": Key("ml-dsa-44").private_pem,
        "paired.key": leaf.key.private_pem,
        "delta.key": delta.key.private_pem,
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
        "g1-hybrid.der": replace(roots[0], alt_key=Key("ml-dsa-44")).encoded,
        "g2.hash": hashlib.sha256(roots[1].key.spki).digest(),
        "in-order.pem": x509.bundle(roots[1:]),
        "shuffled.pem": forged + x509.bundle([roots[3], roots[0], x509.ca("Stranger"), roots[1], roots[2]]),
        "forged.pem": forged + x509.bundle(roots[2:]),
        "g4-leaf.der": x509.leaf("a.test", roots[3]).encoded,
    }


def as_json(**fields):
    return json.dumps({**fields, "unknown": [None]}).encode()


def tiled_tree(log):
    grown = [str(number).encode() for number in range(768)]
    leaves, hashes = grown[:600], b"".join(ct.root([leaf]) for leaf in grown)
    return {
        "tree-2.root": ct.root(leaves[:2]),
        "tree-600.root": ct.root(leaves),
        "tree-299-in-600.proof": b"".join(ct.inclusion(299, leaves)),
        "tree-300-to-600.proof": b"".join(ct.consistency(300, leaves)),
        "checkpoint": log.checkpoint("log.test", leaves),
        "tile-0-1": hashes[256 * 32 : 512 * 32],
        "tile-0-2": hashes[512 * 32 :],
        "tile-1-0": ct.root(leaves[:256]) + ct.root(leaves[256:512]),
    }


def log_history(log, leaf):
    def at(second):
        return ct.START_MS + 1000 * second

    def entries(leaves):
        return as_json(entries=[{"leaf_input": ct.b64(leaf), "extra_data": "AAAA"} for leaf in leaves])

    whole = ct.x509_entry(leaf)
    honest = [ct.leaf(ct.precert_entry(leaf)), b"\0\1later", ct.leaf(whole)[:-1], ct.leaf(b"\0\x09later")]
    honest += [ct.leaf(whole, at(second)) for second in (4, 5, 6)]
    forked, late, path = [*honest[:2], b"forked", *honest[3:]], at(2 * x509.DAY), ct.inclusion(4, honest)
    return {
        **{f"honest-{size}.sth": log.sth(honest[:size], at(size)) for size in (0, 3, 7)},
        **{f"forked-{size}.sth": log.sth(forked[:size], at(size)) for size in (3, 7)},
        **{f"late-{size}.sth": log.sth(honest[:size], late) for size in (3, 7)},
        "honest-3-to-7.proof": b"".join(ct.consistency(3, honest)),
        "forked-3-to-7.proof": b"".join(ct.consistency(3, forked)),
        "honest-4-in-7.proof": b"".join(path),
        "honest-0-to-4.json": entries(honest[:5]),
        "honest-5-to-6.json": entries(honest[5:]),
        "honest-5-to-6.hashes": b"".join(ct.root([leaf]) for leaf in honest[5:]),
        "add-chain.json": log.sct_reply(whole, at(4)),
        "dropped.json": log.sct_reply(whole, at(4) + 1),
        "get-sth-consistency.json": as_json(consistency=list(map(ct.b64, ct.consistency(3, honest)))),
        "get-entry-and-proof.json": as_json(leaf_index=4, leaf_input=ct.b64(honest[4]), audit_path=list(map(ct.b64, path))),
    }


def transparency():
    log, tiled = ct.Log("A"), ct.Log("B", tiled=True)
    root = x509.ca("CT Root")
    leaf = x509.leaf("a.test", root)
    entry = ct.precert_entry(leaf)
    scts = [log.sct(entry), tiled.sct(entry)]
    final = ct.embed(leaf, scts)
    return {
        **tiled_tree(log),
        **log_history(log, leaf),
        "log.spki": log.key.spki,
        "compact.sth": log.sth([b"leaf"]).replace(b" ", b""),
        "logs.json": ct.log_list([log, tiled]),
        "ct-root.der": root.encoded,
        "ct-plain.der": leaf.encoded,
        "ct-plain.pem": x509.bundle([leaf, root]),
        "ct-pre.pem": x509.bundle([leaf.adding({ct.POISON: x509.Critical(der.NULL)}), root]),
        "ct-final.pem": x509.bundle([final, root]),
        "ct.ocsp": ct.ocsp(final, root, [log.sct(ct.x509_entry(final))]),
        "embedded.sct": scts[0],
        "embedded.leaf-hash": ct.root([ct.leaf(entry)]),
        "add-chain.request": f'{{"chain":["{ct.b64(leaf.encoded)}","{ct.b64(root.encoded)}"]}}'.encode(),
        "add-pre-chain.json": log.sct_reply(entry),
        "get-roots.json": as_json(certificates=[ct.b64(root.encoded)]),
    }


def control_plane():
    trcs, other = [scion.base_trc()], scion.base_trc(2)
    *voters, root = trcs[0].certificates
    new_root, isd_as = scion.root(), "1-ff00:0:111"
    while len(trcs) < 23:
        trcs.append(trcs[-1].update([1]))
    trcs.append(trcs[-1].update([1], [root], certificates=[*voters, new_root]))
    issuing, new_issuing, other_issuing = scion.ca(root), scion.ca(new_root), scion.ca(other.certificates[2], "2-1")
    signer = scion.as_certificate(issuing)
    message = scion.message(signer, isd_as, b"beacon", b"segment")
    return {
        **{f"trc-{trc.serial}": trc.encoded for trc in trcs},
        **{f"other-isd-{n}.pem": x509.bundle([scion.as_certificate(other_issuing, f"2-{n + 2}"), other_issuing]) for n in range(10)},
        "trc-2-unsigned": replace(trcs[1], signers=[]).encoded,
        "trc-2.payload": der.content(der.content(der.children(der.children(der.content(der.children(trcs[1].encoded)[1]))[2])[1])),
        "scion-chain.der": signer.encoded + issuing.encoded,
        "trc-2-rival": replace(trcs[1], description="Rival").encoded,
        "trc-other-isd": other.encoded,
        "scion-root.der": root.encoded,
        "scion-chain.pem": x509.bundle([signer, issuing]),
        "scion-new-chain.pem": x509.bundle([replace(signer, issuer=new_issuing), new_issuing]),
        
        "scion.key-id": signer.key.id,
        "raw.sig": signer.key.sign(b"raw"),
        "message": message,
        "message-changed": message.replace(b"beacon", b"Beacon"),
        "message-trc-2": scion.message(signer, isd_as, b"beacon", b"segment", trc_serial=2),
    }


def control_service():
    base, new_root = scion.base_trc(), scion.root()
    *voters, root = base.certificates
    update = base.update([1], [root], certificates=[*voters, new_root], not_before=x509.NOW, grace_period=3600)
    issuing, names = scion.ca(root), ["1-ff00:0:110", "1-ff00:0:111"]
    core, leaf = (scion.as_certificate(issuing, name) for name in names)
    late = replace(leaf, not_before=x509.NOW - 30, not_after=x509.NOW + 3 * x509.DAY)
    short = replace(leaf, not_after=x509.NOW + 3600)
    entries = [scion.Entry(core, names[0]), scion.Entry(leaf, names[1])]
    future = [update.update([1], not_before=x509.NOW + x509.DAY)]
    while len(future) < 64:
        future.append(future[-1].update([1]))
    padding = [scion.voter(f"Padding {number}", scion.REGULAR) for number in range(400)]
    peer = scion.field_of(4, scion.encode(("uint64", scion.number("2-5")), ("uint64", 8), ("uint32", 1400), ("bytes", scion.hop_field(3, 0, 62, b"theirs"))))
    # A second hop entry is merged with the first, and so adds its MTU.
    mtus = scion.encode(("uint64", 0), ("uint64", 0), ("bytes", scion.encode(("bytes", b""), ("uint32", 1280))), ("bytes", b""), ("uint32", 1472))
    return {
        "service-1.trc": base.encoded,
        "service-2.trc": update.encoded,
        **{f"service-{trc.serial}.trc": trc.encoded for trc in future},
        "service-2-unsigned.trc": replace(update, signers=[]).encoded,
        "service-2-padded.trc": replace(update, signers=[*update.signers, *padding]).encoded,
        "service-ca.pem": issuing.pem,
        "service-ca.key": issuing.key.private_pem,
        "service-core.key": core.key.private_pem,
        "service-leaf.key": leaf.key.private_pem,
        "service-leaf.key-id": leaf.key.id,
        "request-without-span": scion.encode(("uint64", scion.number(names[1])), ("bytes", leaf.key.id), *[("bytes", scion.encode(("int64", -62135596800)))] * 2),
        **{f"service-{name}.pem": x509.bundle([own, issuing]) for name, own in dict(core=core, leaf=leaf, late=late, short=short).items()},
        "segment": scion.segment(entries),
        "segment-with-peer": scion.segment([entries[0], replace(entries[1], hop=scion.hop_field(1, 0, 63, b"my mac"), more_body=peer + mtus)]),
        "segments-response": scion.segments_response({2: [scion.segment(entries), b"damaged"], 3: [scion.segment(entries[:1])]}),
        "segment-trc-2": scion.segment([replace(entry, trc_serial=2) for entry in entries]),
        "segment-forged": scion.segment([entries[0], scion.Entry(replace(leaf, key=Key()), names[1])]).replace(b"a later", b"A later", 1),
        "renewal-request": scion.renewal_message(x509.csr(leaf.subject, Key()), [leaf, issuing], [leaf]),
        "renewal-response": scion.renewal_message(leaf.encoded + issuing.encoded, [core, issuing], [core]),
    }


def issuing():
    root = x509.ca("Issuing root", key=Key("ed25519"))
    leaf, log = x509.leaf("a.test", root), ct.Log()
    return {
        "issuing.key": root.key.private_pem,
        "issuing-encrypted.key": root.key.encrypted_pem(b"secret"),
        "two.key": root.key.private_pem + leaf.key.private_pem,
        "issuing.spki": root.key.spki,
        "issuing-root.der": root.encoded,
        "issuing-root.csr": x509.csr(root.subject, root.key),
        "template.der": leaf.encoded,
        "template.signature": root.key.sign(leaf.adding({ct.POISON: x509.Critical(der.NULL)}).tbs),
        "template.precert": leaf.adding({ct.POISON: x509.Critical(der.NULL)}).encoded,
        "template.sct": log.sct(ct.precert_entry(leaf)),
        "template-log.spki": log.key.spki,
        "template-delta.der": x509.leaf("b.test", root).encoded,
    }


def caching():
    root = x509.ca("Cached root")
    issuing, rsa = x509.ca("Cached CA", root), x509.ca("RSA CA", root, Key("rsa2048").using("sha384", 48))
    leaf, impostor = x509.leaf("a.test", issuing), replace(root, key=Key())
    files = {
        "cached-root.der": root.encoded,
        "cached-ca.der": issuing.encoded,
        "cached-leaf.der": leaf.encoded,
        "cached-rsa.pem": x509.bundle([x509.leaf("a.test", rsa), rsa]),
        "cached-root.crl": x509.crl(root),
        "cached-early.crl": x509.crl(issuing, dates=(x509.START, x509.NOW)),
        "cached-late.crl": x509.crl(issuing, [x509.revoked(leaf.serial, x509.HOLD)], number=2, dates=(x509.NOW + 1, x509.NOW + 9)),
    }
    for number in range(40):
        stranger = x509.ca("Stranger", impostor).adding({x509.AUTHORITY_KEY_ID: None})
        below_leaf = x509.ca("Below a leaf", leaf)
        files[f"forged-{number}.pem"] = x509.bundle([x509.leaf("a.test", stranger), stranger])
        files[f"below-leaf-{number}.pem"] = x509.bundle([x509.leaf("a.test", below_leaf), below_leaf, leaf, issuing])
    return files


def served_log():
    """The root is hybrid, so that records are larger than the first buffer that reads them."""
    key, root = Key(), x509.ca("Served root", None, Key(), Key("ml-dsa-87"))
    issuing = x509.ca("Served CA", root)
    leaves = [x509.leaf("a.test", issuing, Key()) for _ in range(8)]
    return {
        "served-log.key": key.private_pem,
        "served-log.spki": key.spki,
        "served-p384.key": Key("p384").private_pem,
        "served-root.der": root.encoded,
        **{f"served-{number}.pem": leaf.pem + issuing.pem for number, leaf in enumerate(leaves)},
    }


def tampering():
    """Hybrid with a small second key, so that there are few bytes to change."""
    root = x509.ca("Small root", None, Key(), Key("ed25519"))
    base, delta = (x509.leaf("a.test", root) for _ in range(2))
    return {
        "small-root.der": root.encoded,
        "small-pair.der": transition.pair(base, delta)[0].encoded,
        "small.crl": x509.crl(root, [x509.revoked(1)]),
        "small-hybrid.csr": x509.csr(root.subject, root.key, root.alt_key),
        "small-paired.csr": transition.paired_csr(base, delta.key),
    }


class SlhDsaShape(Key):
    """Keys and signatures of the right sizes, which do not verify."""

    def __init__(self, arc):
        super().__init__("ed25519")
        self.identifier, index = der.seq(der.oid(f"2.16.840.1.101.3.4.3.{arc}")), (arc - 20) % 6
        self.spki = der.seq(self.identifier, der.bits(bytes(32 + index // 2 * 16)))
        self.size = [7856, 17088, 16224, 35664, 29792, 49856][index]

    @property
    def algorithm(self):
        return self.identifier

    def sign(self, message):
        return bytes(self.size)


def stack():
    keys = {kind: Key(kind) for kind in ("p521", "rsa2048", "ed25519", "ml-dsa-44", "ml-dsa-65", "ml-dsa-87")}
    keys["composite"] = CompositeKey("MLDSA87-ECDSA-P521-SHA512", 54, keys["ml-dsa-87"], keys["p521"])
    roots = {kind: x509.ca("Root", None, key) for kind, key in {**keys, **{f"slh-{arc}": SlhDsaShape(arc) for arc in range(20, 32)}}.items()}
    return {
        **{f"stack-{kind}.root": root.encoded for kind, root in roots.items()},
        **{f"stack-{kind}.leaf": x509.leaf("a.test", root).encoded for kind, root in roots.items()},
    }


def tiled_log():
    """300 entries, the last with a wrong leaf_index. A path's slashes are dashes."""
    interval = {"start_inclusive": "2026-01-02T00:00:00Z", "end_exclusive": "2026-01-03T00:00:00Z"}
    log = ct.Log(tiled=True, submission_url="https://log.test/a/", monitoring_url="https://tiles.test/", mmd=60, temporal_interval=interval)
    root = x509.ca("Root")
    other, ours = x509.leaf("other.test", root), replace(x509.leaf("www.a.test", root), serial=0x1234)
    entries = [ct.precert_entry(ours) if index == 260 else ct.x509_entry(other) for index in range(300)]
    leaves = [ct.leaf(entry, extensions=ct.leaf_index(index % 299)) for index, entry in enumerate(entries)]
    files = {**ct.tiles(leaves[:299], [root.encoded]), **ct.tiles(leaves, [root.encoded]), "checkpoint": log.checkpoint("log.test/a", leaves[:299])}
    files |= {"later": log.checkpoint("log.test/a", leaves, ct.START_MS + 1), "same-time": log.checkpoint("log.test/a", leaves)}
    extra_data = ct.vector(3, b"pre") + ct.vector(3, ct.vector(3, root.encoded))
    files["entries.json"] = json.dumps({"entries": [{"leaf_input": ct.b64(leaves[260]), "extra_data": ct.b64(extra_data)}]}).encode()
    files |= {"list.json": ct.log_list([log]), "root.der": root.encoded, "root.sha256": ct.sha256(root.encoded)}
    return {"tiled-" + path.replace("/", "-")[:20]: content for path, content in files.items()}


def boot():
    first, second = (replace(root, alt_key=Key("ml-dsa-44")) for root in transition.generations(2))
    files = {"root-1.der": first.encoded, "root-2.der": second.encoded, "root-2.pem": second.pem, **transition.signed_image(second)}
    files["stripped.der"] = replace(x509.leaf("a.test", second), alt_signed=False).encoded
    return {f"boot-{name}": content for name, content in files.items()} | witnessed(files["image.bin"])


def witnessed(image):
    log, witnesses, submitter = tlog.Signer("log.test", tlog.ED25519_LOG), [tlog.Signer(name) for name in "abc"], Key("ed25519")
    leaves, signers = [b"0", b"1"], [log, *witnesses[:2]]
    return {
        "tlog.policy": tlog.policy(log, witnesses, 2),
        "tlog.checkpoint": tlog.checkpoint(log.name, leaves, signers),
        "tlog.proof": tlog.proof(leaves, 1, signers),
        "sigsum.policy": tlog.policy(log, witnesses, 2, sigsum=True),
        "sigsum.submitter": submitter.public_bits.hex().encode(),
        "sigsum.proof": tlog.sigsum_proof(image, submitter, log, witnesses),
    }


def merkle_tree_certificates():
    authority, mirror = mtc.ca(), mtc.mirror(60)
    tree = mtc.Subtree([x509.leaf("a.test", authority) for _ in range(3)])
    signers = {"standalone": (authority, mirror), "false-ca": (mtc.ca(), mirror), "false-mirror": (authority, mtc.mirror(60))}
    return {
        "mtc-ca.der": authority.encoded,
        "mtc.policy": mtc.policy([mirror], 1),
        "mtc.hash": tree.hash,
        "mtc-landmark.der": tree.certificate(1).encoded,
        **{f"mtc-{name}.der": tree.certificate(0, tree.cosignatures(mtc.cosigners(*both))).encoded for name, both in signers.items()},
    }


def spellings():
    """A CA whose name is not ASCII, with a clean CRL, and one that revokes under the name in another string type."""
    root = x509.ca("M\u00fcller CA")
    leaf, wide = x509.leaf("a.test", root), der.seq(x509.rdn("2.5.4.3", der.tlv(0x1E, "M\u00fcller CA".encode("utf-16-be"))))
    clean, revoking = x509.crl(root), x509.crl(replace(root, subject=wide), [x509.revoked(leaf.serial)], number=2)
    files = {"root.der": root.encoded, "leaf.der": leaf.encoded, "clean.crl": clean, "both.crl": clean + revoking}
    return {f"spelling-{name}": content for name, content in files.items()}


def stored():
    return {path.name: path.read_bytes() for path in (Path(__file__).parent / "stored").iterdir()}


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    for area in hybrid, migration, paired, rollover, transparency, control_plane, control_service, issuing, caching, served_log, tiled_log, boot, merkle_tree_certificates, spellings, tampering, stack, stored:
        for name, content in area().items():
            (folder / name).write_bytes(content)

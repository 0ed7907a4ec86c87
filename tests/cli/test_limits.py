"""Input built to be costly is refused under a memory cap, and the largest real input is taken."""

import re
import resource
from dataclasses import replace

from pki import ct, der, x509
from pki.keys import Key
from support import PROJECT, Case
from test_constraints import constraints, mappings, policies

ROOT = x509.ca("Root")
CA = x509.ca("CA", ROOT)
LEAF = x509.leaf("a.test", CA)


def capped(mebibytes=128):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (mebibytes << 20,) * 2)}


def nested(depth):
    """SEQUENCEs inside one another."""
    headers, length = [], 0
    for _ in range(depth):
        size = length.to_bytes((length.bit_length() + 7) // 8, "big")
        headers.append(bytes([0x30, length]) if length < 0x80 else bytes([0x30, 0x80 + len(size)]) + size)
        length += len(headers[-1])
    return b"".join(reversed(headers))


def hosts(pattern, count):
    return [x509.host_name(pattern.format(number)) for number in range(count)]


class Limits(Case):
    def test_a_mesh_of_cas_with_one_name(self):
        cas = [x509.ca("CA").adding({x509.KEY_ID: None, x509.AUTHORITY_KEY_ID: None}) for _ in range(14)]
        mesh = [replace(subject, issuer=issuer) for subject in cas for issuer in cas if subject is not issuer]
        leaf = x509.leaf("a.test", cas[0])
        self.verify("LIMIT_EXCEEDED", cas[0].adding({x509.BASIC_CONSTRAINTS: None}), [leaf, *mesh], **capped())
        self.verify("LIMIT_EXCEEDED", ROOT, [leaf, *mesh], **capped())
        self.verify("LIMIT_EXCEEDED", ROOT, [leaf, *mesh, *mesh], saying="256 certificates", **capped())

    def test_thousands_of_names_against_thousands_of_constraints(self):
        issuing = CA.adding(constraints(excluded=hosts("x{}.test", 5000)))
        for count, status in (20, "OK"), (5000, "LIMIT_EXCEEDED"):
            self.verify(status, ROOT, [LEAF.adding({x509.ALT_NAME: der.seq(*hosts("a{}.test", count))}), issuing], **capped())

    def test_policy_mappings_do_not_multiply(self):
        oids, chain = [f"1.2.3.{number}" for number in range(30)], [ROOT]
        every_to_every = {**policies(*oids), **mappings(*((one, other) for one in oids for other in oids))}
        for number in range(12):
            chain.append(x509.ca(f"CA {number}", chain[-1]).adding(every_to_every))
        leaf = x509.leaf("a.test", chain[-1]).adding(policies(*oids))
        self.verify("OK", ROOT, [leaf, *chain[1:]], "--explicit-policy", "--policy", oids[0], **capped())

    def test_a_path_has_sixteen_certificates(self):
        chain = [ROOT]
        for number in range(15):
            chain.append(x509.ca(f"CA {number}", chain[-1]))
        self.verify("OK", ROOT, [x509.leaf("a.test", chain[-2]), *chain[1:]], **capped())
        self.verify("LIMIT_EXCEEDED", ROOT, [x509.leaf("a.test", chain[-1]), *chain[1:]], **capped())

    def test_deep_nesting(self):
        deep, key = nested(100_000), ct.Log().key.spki
        self.verify("MALFORMED", ROOT, deep, **capped())
        self.verify("MALFORMED", ROOT, b"\x30\x80\x06\x09" + der.oid("1.2.840.113549.1.7.2")[2:] + b"\xa0\x80" + b"\x30\x80" * 100_000, **capped())
        self.verify("OK", ROOT, [LEAF.adding({"1.2.3": deep}), CA], **capped())
        self.expect("MALFORMED", "ct", "sth", "--log-key", key, b'{"a":' + b"[" * 100_000, **capped())
        self.expect("LIMIT_EXCEEDED", "ct", "sth", "--log-key", key, b"[" + b"0," * 1_000_000, **capped())

    def test_a_claimed_length_of_four_gigabytes(self):
        huge = b"\x30\x84\xff\xff\xff\xff" + LEAF.encoded[4:]
        for content in huge, der.pem("CERTIFICATE", huge), der.seq(huge, *der.children(LEAF.encoded)[1:]):
            self.verify("MALFORMED", ROOT, content, **capped())
        self.verify("MALFORMED", ROOT, [LEAF, CA], crls=[huge], **capped())
        self.expect("MALFORMED", "scion", "trc", "--anchor", huge, **capped())

    def test_sizes_and_counts(self):
        for saying, extensions in [
            ("bytes in a certificate", {"1.2.3": bytes(1 << 20)}),
            ("extensions", {f"1.2.3.{number}": der.NULL for number in range(129)}),
            ("items", {x509.ALT_NAME: der.seq(*hosts("{}.test", 16_385))}),
        ]:
            self.verify("LIMIT_EXCEEDED", ROOT, [LEAF.adding(extensions), CA], saying=saying, **capped())
        self.verify("LIMIT_EXCEEDED", ROOT.pem * 10_001, [LEAF, CA], saying="objects", **capped())
        self.expect("LIMIT_EXCEEDED", "inspect", "/dev/zero", **capped(1024))

    def test_the_largest_real_inputs(self):
        key = Key()
        roots = [x509.ca(f"Root {number}", None, key) for number in range(999)]
        self.verify("OK", [*roots, ROOT], [LEAF.adding({x509.ALT_NAME: der.seq(*hosts("{}.test", 10_000))}), CA], "--host", "9999.test", **capped())
        entry = x509.revoked(1 << 126)
        start, end = entry[:5], entry[8:]
        entries = [start + number.to_bytes(3, "big") + end for number in range(100_000_000 // len(entry))]
        large = self.file(x509.crl(CA, [b"".join(entries), x509.revoked(LEAF.serial)]))
        self.verify("REVOKED", ROOT, [LEAF, CA], "--revocation", "leaf", crls=[large], **capped(512))

    def test_the_manual_gives_every_limit(self):
        manual = (PROJECT / "docs/limits.md").read_text()
        limits = re.findall(r'Limit::new\(([^,]+),\s*"([^"]+)"', (PROJECT / "src/base/limits.rs").read_text())
        self.assertGreater(len(limits), 20)
        for most, what in limits:
            self.assertIn(f"| {what} | {eval(most, {'MIB': 1 << 20}):,} |", manual)

"""Files as people have them give the clean file's result, and the wrong file a clear message."""

import base64
import json
import re
from dataclasses import replace

from cryptography import x509 as peer
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.serialization import pkcs7, pkcs12
from pki import ct, der, scion, x509
from support import Case

ROOT = x509.ca("Root")
CA = x509.ca("CA", ROOT)
LEAF = x509.leaf("a.test", CA)
CSR = x509.csr(LEAF.subject, LEAF.key)


def encodings(text):
    yield from (text.replace("\n", ending).encode() for ending in ("\r\n", "\r"))
    yield from (text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"))
    yield ("\ufeff" + text.replace("\n", "\r\n")).encode("utf-16-be")
    yield from (text.rstrip().encode(), text.encode() + b"\0")


def pem_forms(pem):
    text = pem.decode()
    yield from encodings(text)
    yield re.sub(r"(?m)^", " \t", text).encode()
    yield re.sub(r"(?<=[\w+/])\n(?=[\w+/=])", "", text).encode()
    yield re.sub(r"(?m)^([\w+/]{7})(?=[\w+/=]+$)", r"\1\n", text).encode()
    yield text.replace("-----BEGIN", "subject=Grüße\n\n-----BEGIN").encode() + b"The end\n"
    yield LEAF.key.private_pem + pem + LEAF.key.private_pem
    yield from (line + pem for line in (b"010 Example root\n", b"0.0\n"))


def as_peer(certificate):
    return peer.load_der_x509_certificate(certificate.encoded)


class Forms(Case):
    def same(self, words, clean, others):
        wanted = self.expect("OK", *words, clean)
        for number, other in enumerate(others):
            with self.subTest(words=words[0], number=number):
                self.assertEqual(self.expect("OK", *words, other), wanted)

    def test_certificates(self):
        chain, check = x509.bundle([LEAF, CA]), ["verify", "--time", x509.NOW_TEXT]
        bundles = [pkcs7.serialize_certificates([as_peer(CA), as_peer(LEAF)], form) for form in (serialization.Encoding.PEM, serialization.Encoding.DER)]
        labelled = [chain.replace(b"CERTIFICATE", label + b" CERTIFICATE") for label in (b"X509", b"TRUSTED")]
        windows = bundles[0].replace(b"PKCS7", b"CERTIFICATE")
        labelled += [windows, windows.replace(b"-----\nMI", "-----\n\u00a0MI".encode())]
        self.same([*check, "--trust", ROOT], chain, [*pem_forms(chain), *bundles, *labelled, LEAF.encoded + CA.encoded])
        bare = [base64.b64encode(ROOT.encoded), *encodings(base64.encodebytes(ROOT.encoded).decode())]
        self.same([*check, chain, "--trust"], ROOT.encoded, [*pem_forms(ROOT.pem), *bare])

    def test_the_other_kinds(self):
        crl, trc, log = x509.crl(CA), scion.base_trc(), ct.Log()
        self.same(["signature", "--issuer", CA], crl, pem_forms(der.pem("X509 CRL", crl)))
        self.same(["signature"], CSR, [*pem_forms(der.pem("CERTIFICATE REQUEST", CSR)), der.pem("NEW CERTIFICATE REQUEST", CSR)])
        self.same(["scion", "trc", "--anchor"], trc.encoded, pem_forms(trc.pem))
        self.same(["ct", "sth", log.sth([]), "--log-key"], log.key.spki, pem_forms(der.pem("PUBLIC KEY", log.key.spki)))

    def test_der_that_is_filled_up_as_in_flash(self):
        def filled(content):
            return [content + b"\0", content.ljust(4096, b"\xff")]

        log, check = ct.Log(), ["verify", "--time", x509.NOW_TEXT, "--trust", ROOT]
        bundle = pkcs7.serialize_certificates([as_peer(CA), as_peer(LEAF)], serialization.Encoding.DER)
        self.same(check, LEAF.encoded + CA.encoded, filled(LEAF.encoded + CA.encoded) + filled(bundle))
        self.same(["signature", "--issuer", CA], x509.crl(CA), filled(x509.crl(CA)))
        self.same(["ct", "sth", log.sth([]), "--log-key"], log.key.spki, filled(log.key.spki))
        self.expect("MALFORMED", *check, der.seq(der.content(LEAF.encoded), b"\0\0") + CA.encoded)

    def test_json(self):
        log = ct.Log()
        head, listed, sct = log.sth([b"a"]), ct.log_list([log]), log.sct_reply(ct.x509_entry(LEAF))
        check = ["ct", "sct", "--time", x509.NOW_TEXT, LEAF]
        for words, clean in [
            (["ct", "sth", "--log-key", log.key.spki], head),
            ([*check, "--sct", sct, "--ct-logs"], listed),
            ([*check, "--ct-logs", listed, "--sct"], sct),
        ]:
            self.same(words, clean, encodings(json.dumps(json.loads(clean), indent=2) + "\n"))

    def test_a_trusted_certificate_that_rejects_a_purpose(self):
        rejecting = der.pem("TRUSTED CERTIFICATE", ROOT.encoded + der.seq(der.tagged(0, der.oid(x509.SERVER_AUTH))))
        only_clients = der.pem("TRUSTED CERTIFICATE", ROOT.encoded + der.seq(x509.purposes(x509.CLIENT_AUTH)))
        for anchor in rejecting, only_clients:
            self.verify("PURPOSE", anchor, [LEAF, CA], "--host", "a.test")
            self.verify("OK", anchor, [LEAF, CA], "--purpose", "client")


class Messages(Case):
    def test_the_wrong_file_is_named_for_what_it_is(self):
        store = pkcs12.serialize_key_and_certificates(b"", LEAF.key.private, as_peer(LEAF), None, serialization.BestAvailableEncryption(b"secret"))
        for saying, content in [
            ("empty", b""),
            ("empty", b"\xef\xbb\xbf\r\n"),
            ("cut off", LEAF.pem[:200]),
            ("cut off", LEAF.encoded[:200]),
            ("a private key", LEAF.key.private_pem),
            ("a public key", LEAF.key.spki),
            ("(CSR)", der.pem("CERTIFICATE REQUEST", CSR)),
            ("(CSR)", der.pem("CERTIFICATE", CSR)),
            ("PKCS#12 file (convert it with `openssl pkcs12 -nokeys`)", store),
            ("not DER, PEM or base64", b"<html>Not found</html>"),
        ]:
            self.verify("MALFORMED", ROOT, content, saying=saying)
            self.verify("MALFORMED", content, LEAF, saying=saying)

    def test_a_damaged_block_is_reported_by_its_position(self):
        lines = CA.pem.splitlines(keepends=True)
        for damaged in b"".join(lines[:2] + lines[3:]), b"".join(lines[:-1]), CA.pem.replace(b"\nM", b"\n*", 1), der.pem("CERTIFICATE", der.flipped(CA.encoded, 12)[:-1]):
            self.verify("MALFORMED", ROOT.pem + damaged + ROOT.pem, [LEAF, CA], saying=f"block 2 (line {len(ROOT.pem.splitlines()) + 1})")
        self.verify("MALFORMED", ROOT.pem + b"".join(lines[1:]), [LEAF, CA], saying="line")

    def test_names_stay_text(self):
        name = 'a.test\0.evil\x1b[2J\x9b\u202e"\\\n'
        leaf = replace(LEAF, subject=x509.name(name)).adding({x509.ALT_NAME: der.seq(der.tlv(0x82, b"a.test\0.evil\x1b"))})
        for words in ["inspect", leaf], ["verify", "--trust", ROOT, "--time", x509.NOW_TEXT, "--host", "a.test", [leaf, CA]]:
            for form in [], ["--json"]:
                done = self.run_command(*words, *form)
                text = (done.stdout + done.stderr).decode()
                self.assertIn(".evil", text)
                self.assertEqual(re.findall("[\0-\x09\x0b-\x1f\x7f-\x9f\u202e]", text), [])
        self.assertIn("evil", self.expect("OK", "inspect", leaf)["objects"][0]["subject"])
        self.verify("HOST_MISMATCH", ROOT, [leaf, CA], "--host", "a.test")

import base64
import os
from dataclasses import replace

from cryptography.hazmat.primitives import serialization
from pki import ct, der, scion, transition, x509
from pki.keys import Key
from support import Case, warnings

ROOT = x509.ca("Root")
LEAF = x509.leaf("a.test", ROOT)
ALT = Key("ml-dsa-65")
KEY = ["--key", ROOT.key.private_pem]
BOTH = [*KEY, "--alt-key", ALT.private_pem]
HYBRID_ROOT = replace(ROOT, alt_key=ALT)


class Issuing(Case):
    def issue(self, *words):
        done = self.run_command(*words, "--der")
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def test_keygen_writes_keys_that_another_library_reads(self):
        for name in "p256", "p384", "p521", "ed25519", "ml-dsa-44", "ml-dsa-65", "ml-dsa-87":
            private, public = self.folder / f"{name}.key", self.folder / f"{name}.pub"
            self.expect("OK", "keygen", "--algorithm", name, "--out", private, "--public-out", public)
            self.assertEqual(private.stat().st_mode & 0o777, 0o600)
            key = serialization.load_pem_private_key(private.read_bytes(), None).public_key()
            self.assertEqual(key, serialization.load_pem_public_key(public.read_bytes()))
            root = self.issue("hybrid", "sign", *KEY, "--alt-key", private, ROOT)
            self.assertEqual(self.expect("OK", "signature", "--alt", "require", root)["alt_signature"]["scheme"], name)

    def test_a_private_key_is_never_overwritten_or_shown(self):
        encrypted = ROOT.key.private.private_bytes(serialization.Encoding.DER, serialization.PrivateFormat.PKCS8, serialization.BestAvailableEncryption(b"secret"))
        for content in ROOT.pem + ROOT.key.private_pem, ROOT.key.private_pem[:-40], ROOT.key.private_pem.decode().encode("utf-16"), encrypted, encrypted + b"\n":
            path = self.file(content)
            for words in ["keygen", "--algorithm", "p256", "--out"], ["keygen", "--algorithm", "p256", "--public-out"], ["hybrid", "sign", *BOTH, LEAF, "--out"]:
                self.expect("INVALID_ARGUMENT", *words, path, saying="private key")
            self.assertEqual((self.folder / path).read_bytes(), content)
        self.expect("MALFORMED", "hybrid", "sign", "--key", encrypted, "--alt-key", ALT.private_pem, LEAF, saying="encrypted")

    def test_a_file_is_replaced_whole_or_not_at_all(self):
        out = self.folder / self.file(b"old")
        os.link(out, self.folder / "reader")
        self.expect("MALFORMED", "hybrid", "sign", *BOTH, "--out", out, b"junk")
        self.assertEqual(out.read_bytes(), b"old")
        self.expect("OK", "hybrid", "sign", *BOTH, "--out", out, LEAF)
        self.assertEqual(((self.folder / "reader").read_bytes(), out.read_bytes()[:10]), (b"old", b"-----BEGIN"))
        self.assertEqual(list(self.folder.glob("*.??????")), [])

    def test_a_link_is_followed_and_no_public_key_stands_alone(self):
        link, target, public = (self.folder / name for name in ("link", "target", "public"))
        target.touch()
        link.symlink_to(target)
        self.expect("OK", "hybrid", "sign", *BOTH, "--out", link, LEAF)
        self.assertEqual((link.is_symlink(), target.read_bytes()[:10]), (True, b"-----BEGIN"))
        self.expect("INVALID_ARGUMENT", "keygen", "--algorithm", "p256", "--out", self.folder / "no/key", "--public-out", public)
        self.assertFalse(public.exists())

    def test_a_mixed_up_key_is_not_certified(self):
        sign, other = ["hybrid", "sign", *BOTH], Key("ml-dsa-44")
        for status, saying, key in [
            ("INVALID_ARGUMENT", "another key", x509.csr(LEAF.subject, Key(), other)),
            ("INVALID_ARGUMENT", "conventional key", LEAF.key.spki),
            ("INVALID_ARGUMENT", "issuer's own", ALT.spki),
            ("MALFORMED", "not valid", der.seq(other.algorithm, der.bits(bytes(10)))),
        ]:
            self.expect(status, *sign, "--subject-alt-key", key, LEAF, saying=saying)
        self.expect("ALT_SIGNATURE_BAD", *sign, replace(ROOT, alt_key=other))
        self.assertIn(ALT.spki, self.issue(*sign, "--subject-alt-key", ALT.spki, replace(ROOT, alt_key=other)))
        self.expect("ROLLOVER_INVALID", "rollover", "commit", "--next", ALT.spki, *BOTH, ROOT)
        self.expect("NOT_A_CA", *sign, x509.sign(der.seq(*der.children(ROOT.tbs)[1:-1]), ROOT.key), saying="version 1")

    def test_hybrid_objects_pass_the_strictest_mode(self):
        traditional = ROOT.key.private.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.TraditionalOpenSSL, serialization.NoEncryption())
        root = self.issue("hybrid", "sign", "--key", traditional, "--alt-key", ALT.private_pem, ROOT)
        leaf_alt = Key("ed25519")
        request = self.issue("hybrid", "sign", "--key", LEAF.key.private_pem, "--alt-key", leaf_alt.private_pem, x509.csr(LEAF.subject, LEAF.key))
        attributes = der.children(der.children(der.children(request)[0])[3])
        self.assertEqual(attributes, sorted(attributes))
        leaf = self.issue("hybrid", "sign", *BOTH, "--subject-alt-key", request, "--issuer", root, der.flipped(LEAF.encoded))
        self.assertIn(leaf_alt.spki, leaf)
        version_1 = x509.sign(der.seq(*der.children(der.children(x509.crl(ROOT))[0])[1:-1]), ROOT.key)
        self.verify("OK", root, leaf, "--alt", "require", "--require-post-quantum", crls=[self.issue("hybrid", "sign", *BOTH, version_1)])

    def test_the_wrong_key_is_refused(self):
        other = ["--key", Key().private_pem, "--alt-key", ALT.private_pem]
        self.expect("BAD_SIGNATURE", "hybrid", "sign", *other, ROOT)
        self.expect("BAD_SIGNATURE", "hybrid", "sign", *other, x509.csr(LEAF.subject, LEAF.key))
        self.expect("BAD_SIGNATURE", "hybrid", "sign", *other, "--issuer", HYBRID_ROOT, LEAF)
        self.expect("ALT_SIGNATURE_BAD", "hybrid", "sign", *BOTH, "--subject-alt-key", Key().spki, ROOT)

    def test_a_base_holds_only_the_differences(self):
        other = x509.ca("Other", None, Key("ml-dsa-44"))
        for delta in x509.leaf("a.test", ROOT), replace(x509.leaf("b.test", other, Key("ed25519")), not_after=x509.NOW):
            base = self.issue("delta", "issue", *KEY, "--delta", delta, LEAF)
            self.assertEqual(der.children(base)[0], transition.pair(LEAF, delta)[0].tbs)
            self.assertEqual(self.issue("delta", "reconstruct", base), delta.encoded)
            self.verify("OK", [ROOT, other], base, "--paired", "both")

    def test_a_pair_that_cannot_be_expressed_names_the_field(self):
        delta = x509.leaf("a.test", ROOT)
        for saying, changed in [
            ("subjectPublicKeyInfo", replace(delta, key=LEAF.key)),
            ("serialNumber", replace(delta, serial=LEAF.serial)),
            ("only the delta has the extension 1.2.3", delta.adding({"1.2.3": der.NULL})),
            ("only the base has the extension 2.5.29.17", delta.adding({x509.ALT_NAME: None})),
            ("another order", replace(delta, extensions=dict(reversed(delta.extensions.items())))),
            ("UniqueID", x509.sign(der.seq(*der.children(delta.tbs)[:-1], b"\x82\x01\0", der.children(delta.tbs)[-1]), ROOT.key)),
        ]:
            self.expect("DELTA_INVALID", "delta", "issue", *KEY, "--delta", changed, LEAF, saying=saying)

    def test_a_paired_request(self):
        words = ["delta", "request", "--key", LEAF.key.private_pem, "--delta-key", ALT.private_pem, x509.csr(LEAF.subject, LEAF.key)]
        self.assertEqual(self.expect("OK", "signature", self.issue(*words))["delta_request"]["form"], "D")
        renamed = self.issue(*words, "--delta", x509.csr(x509.name("Other"), ALT))
        self.assertEqual(self.expect("OK", "signature", renamed)["delta_request"]["subject"], "CN=Other")

    def test_they_combine_in_either_order_or_are_refused(self):
        successor = x509.ca("Next")
        commit = ["rollover", "commit", "--next", successor.key.spki]
        for root in self.issue("hybrid", "sign", *BOTH, self.issue(*commit, *KEY, ROOT)), self.issue(*commit, *BOTH, HYBRID_ROOT):
            self.expect("OK", "signature", "--alt", "require", root)
            self.expect("OK", "rollover", "verify", "--current", root, successor)
        self.expect("ALT_KEY_MISSING", *commit, *KEY, HYBRID_ROOT)
        self.expect("ROLLOVER_INVALID", *commit, *KEY, LEAF)
        self.expect("ROLLOVER_INVALID", "rollover", "commit", "--next", ROOT.key.spki, *KEY, ROOT)

        base, delta = (x509.leaf("a.test", HYBRID_ROOT) for _ in range(2))
        self.verify("OK", HYBRID_ROOT, self.issue("delta", "issue", *BOTH, "--delta", delta, base), "--paired", "both", "--alt", "require")
        self.expect("DELTA_INVALID", "hybrid", "sign", *BOTH, transition.pair(LEAF, x509.leaf("a.test", ROOT))[0], saying="spoil")
        self.expect("INVALID_ARGUMENT", "ct", "precert", *KEY, base, saying="hybrid")
        self.expect("INVALID_ARGUMENT", "hybrid", "sign", *BOTH, ct.embed(LEAF, [b"sct"]), saying="void")

    def test_from_a_precertificate_to_the_final_one(self):
        logs = [ct.Log("A"), ct.Log("B")]
        precertificate = self.issue("ct", "precert", *KEY, LEAF)
        words = ["ct", "final", *KEY, "--ct-logs", ct.log_list(logs), "--sct", logs[0].sct_reply(ct.precert_entry(LEAF))]
        for source in precertificate, LEAF:
            final = self.issue(*words, "--sct", logs[1].sct(ct.precert_entry(LEAF)), source)
            self.verify("OK", ROOT, final, "--ct-logs", ct.log_list(logs), "--ct-policy", "chrome")
        self.expect("SCT_BAD_SIGNATURE", *words, "--sct", logs[1].sct(ct.x509_entry(LEAF)), precertificate, saying="SCT 2")

    def test_a_scion_template_keeps_its_profile(self):
        root = scion.root()
        words = ["hybrid", "sign", "--key", root.key.private_pem, "--alt-key", ALT.private_pem]
        for template in root, scion.ca(root):
            self.expect("OK", "scion", "cert", self.issue(*words, template))
            self.expect("SCION_PROFILE", *words, template.adding({x509.BASIC_CONSTRAINTS: x509.ca_constraints(5)}))
        self.expect("SCION_PROFILE", *words, x509.csr(scion.name("AS", "1-0"), root.key))

    def test_an_alternative_key_in_the_template_is_checked_like_any_other(self):
        for status, saying, key in [
            ("INVALID_ARGUMENT", "issuer's own", ALT.spki),
            ("INVALID_ARGUMENT", "issuer's own", ROOT.key.spki),
            ("INVALID_ARGUMENT", "conventional key", LEAF.key.spki),
            ("WEAK_ALGORITHM", "too short", Key("rsa1024").spki),
            ("MALFORMED", "not valid", der.seq(ALT.algorithm, der.bits(bytes(10)))),
        ]:
            template = LEAF.adding({x509.ALT_KEY: key})
            self.expect(status, "hybrid", "sign", *BOTH, template, saying=saying)
            self.expect(status, "delta", "issue", *BOTH, "--delta", x509.leaf("a.test", HYBRID_ROOT, None, Key()), replace(template, issuer=HYBRID_ROOT), saying=saying)

    def test_only_a_request_proves_possession_of_an_alternative_key(self):
        own = Key("ml-dsa-44")
        for wanted, words in [
            (["alt-key-unproven"], [replace(LEAF, alt_key=own)]),
            (["alt-key-unproven"], ["--subject-alt-key", own.spki, LEAF]),
            ([], ["--subject-alt-key", x509.csr(LEAF.subject, LEAF.key, own), LEAF]),
            ([], [ROOT]),
        ]:
            self.assertEqual(warnings(self.expect("OK", "hybrid", "sign", *BOTH, *words)), wanted)
        done = self.run_command("hybrid", "sign", *BOTH, replace(LEAF, alt_key=own))
        self.assertTrue(done.stdout.startswith(b"-----BEGIN") and done.stderr.startswith(b"warning [alt-key-unproven]"))

    def test_a_plain_issuer_cannot_confirm_an_alternative_signature(self):
        self.expect("ALT_KEY_MISSING", "hybrid", "sign", *BOTH, "--issuer", ROOT, LEAF)

    def test_a_committed_root_verifies_and_a_changed_commitment_is_told(self):
        following = Key()
        commit = ["rollover", "commit", "--next", following.spki, *KEY]
        self.expect("ALT_KEY_MISSING", *commit, replace(HYBRID_ROOT, alt_signed=False))
        self.expect("KEY_USAGE", *commit, ROOT.adding({x509.KEY_USAGE: x509.key_usage(0)}))
        for wanted, key in ([], following), (["commitment-replaced"], Key()):
            self.assertEqual(warnings(self.expect("OK", *commit, ROOT.adding(transition.commitment(key, "sha384")))), wanted)

    def test_only_scts_that_count_are_embedded(self):
        log, rejected = ct.Log(), ct.Log(state={"rejected": {"timestamp": "2025-01-01T00:00:00Z"}})
        words, entry = ["ct", "final", *KEY, "--ct-logs", ct.log_list([log, rejected]), LEAF], ct.precert_entry(LEAF)
        self.expect("SCT_UNKNOWN_LOG", *words, "--sct", rejected.sct(entry))
        self.expect("SCT_FUTURE", *words, "--sct", log.sct(entry, 2**50))
        self.expect("SCT_FUTURE", *words, "--sct", log.sct(entry), "--time", "2025-12-31T00:00:00Z")

    def test_the_halves_of_a_key_file_have_to_agree(self):
        def private_key(key):
            return der.children(base64.b64decode(b"".join(key.private_pem.splitlines()[1:-1])))

        version, algorithm, seed = private_key(ALT)
        both = der.seq(version, algorithm, der.octets(der.seq(der.octets(der.content(der.content(seed))), der.octets(bytes(4032)))))
        self.expect("MALFORMED", "hybrid", "sign", *KEY, "--alt-key", both, LEAF, saying="disagree")
        for key in Key("p256"), Key("ed25519"):
            for status, public in ("OK", key), ("MALFORMED", Key(key.kind)):
                stating = der.seq(der.integer(1), *private_key(key)[1:], der.tlv(0x81, b"\0", public.public_bits))
                self.expect(status, "hybrid", "sign", *KEY, "--alt-key", stating, LEAF)
        key = Key("p256")
        self.expect("MALFORMED", "hybrid", "sign", *KEY, "--alt-key", der.seq(*private_key(key)).replace(key.public_bits, Key().public_bits), LEAF)

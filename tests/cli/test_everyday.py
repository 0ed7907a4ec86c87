"""Signed data, purposes, roots from directories, inspect's names, and rekey."""

import base64
import copy
import os
from dataclasses import replace

from pki import der, transition, x509
from pki.keys import Key
from support import Case, warnings

ROOT, OTHER = x509.ca("Root"), x509.ca("Other")
LEAF = x509.leaf("a.test", ROOT)
SIGNER = LEAF.adding({x509.PURPOSES: x509.purposes(x509.CODE_SIGNING, "1.2.3")})


class Data(Case):
    def check(self, status, signer, data, signature, *words, saying=""):
        return self.expect(status, "data", "verify", "--time", "2026-01-02", "--trust", ROOT, "--chain", signer, "--signature", signature, *words, data, saying=saying)

    def test_every_kind_of_key(self):
        for kind in "p256", "p384", "p521", "rsa2048", "ed25519", "ml-dsa-44", "ml-dsa-65", "ml-dsa-87":
            signer = replace(SIGNER, key=Key(kind))
            self.check("OK", signer, b"image", signer.key.sign(b"image"))
            self.check("BAD_SIGNATURE", signer, b"imagE", signer.key.sign(b"image"))

    def test_a_pss_salt_of_any_length_that_the_key_allows(self):
        for bits in 2048, 2049, 2052:
            signer = replace(SIGNER, key=Key(f"rsa{bits}"))
            for name, size in ("sha256", 32), ("sha512", 64):
                words = ["--algorithm", f"rsa-pss-{name}"]
                for salt in 0, 20, size, (signer.key.private.key_size + 6) // 8 - size - 2:
                    signature = signer.key.using(name, salt).sign(b"image")
                    self.check("OK", signer, b"image", signature, *words)
                    self.check("BAD_SIGNATURE", signer, b"imagE", signature, *words, saying="does not verify")
                self.check("BAD_SIGNATURE", signer, b"image", signer.key.using(name).sign(b"image"), *words)
        restricted = copy.copy(signer.key)
        restricted.spki = der.seq(restricted.using("sha256", 40).algorithm, der.bits(restricted.public_bits))
        for salt, status in (32, "BAD_SIGNATURE"), (39, "BAD_SIGNATURE"), (40, "OK"), (222, "OK"):
            for words in [], ["--algorithm", "rsa-pss-sha256"]:
                self.check(status, replace(SIGNER, key=restricted), b"image", restricted.using("sha256", salt).sign(b"image"), *words)

    def test_a_signature_in_another_form_is_not_called_a_changed_image(self):
        for kind, size in ("p256", 32), ("p521", 66), ("rsa2048", 0), ("ed25519", 0), ("ml-dsa-44", 0):
            signer = replace(SIGNER, key=Key(kind))
            good = signer.key.sign(b"image")
            forms = [("is empty", b""), ("base64", base64.encodebytes(good)), ("hex", good.hex().encode()), ("hex", good.hex().encode("utf-16"))]
            forms += [("not DER" if size else "wrong length", other) for other in (good + b"\0", good + b"\xff" * 4, good[:-1])]
            if size:
                forms.append(("raw r and s", b"".join(der.content(half).rjust(size + 1, b"\0")[1:] for half in der.children(good))))
            for saying, signature in forms:
                self.check("BAD_SIGNATURE", signer, b"image", signature, saying=saying)
            self.check("BAD_SIGNATURE", signer, b"imagE", good, saying="does not verify")

    def test_a_hybrid_signer_has_to_use_both_keys(self):
        signer, paths = replace(SIGNER, alt_key=Key("ml-dsa-44")), [self.folder / "one", self.folder / "two"]
        keys = ["--key", signer.key.private_pem, "--alt-key", signer.alt_key.private_pem]
        self.expect("OK", "data", "sign", *keys, "--signature", paths[0], "--alt-signature", paths[1], b"image")
        self.check("OK", signer, b"image", paths[0], "--alt-signature", paths[1])
        self.check("ALT_SIGNATURE_MISSING", signer, b"image", paths[0])
        self.check("ALT_SIGNATURE_BAD", signer, b"image", paths[0], "--alt-signature", signer.alt_key.sign(b"other"))
        self.check("BAD_SIGNATURE", signer, b"image", paths[1], "--alt-signature", paths[1])
        self.check("OK", signer, b"image", paths[0], "--alt", "ignore")

    def test_the_demand_for_post_quantum_reaches_the_data(self):
        root = x509.ca("Root", None, Key("ml-dsa-44"))
        words = ["--trust", root, "--require-post-quantum"]
        self.check("NOT_POST_QUANTUM", replace(SIGNER, issuer=root), b"image", SIGNER.key.sign(b"image"), *words)
        (path,) = self.check("OK", replace(SIGNER, issuer=root), b"image", SIGNER.key.sign(b"image"), "--trust", root)["paths"]
        self.assertFalse(path["post_quantum"])

    def test_both_of_a_pair_have_to_sign(self):
        (base_root, delta_root), (base_ca, _), (base, delta) = transition.paired_chain("a.test")
        words = [base.key.sign(b"image"), "--trust", base_root, "--trust", delta_root, "--paired", "both", "--purpose", "any"]
        self.check("ALT_SIGNATURE_MISSING", [base, base_ca], b"image", *words)
        self.check("ALT_SIGNATURE_BAD", [base, base_ca], b"image", *words, "--alt-signature", delta.key.sign(b"other"))
        self.check("OK", [base, base_ca], b"image", *words, "--alt-signature", delta.key.sign(b"image"))

    def test_a_purpose_outside_tls_has_to_be_named(self):
        for leaf in LEAF, LEAF.adding({x509.PURPOSES: None}), LEAF.adding({x509.PURPOSES: x509.purposes("2.5.29.37.0")}):
            self.check("PURPOSE", leaf, b"image", leaf.key.sign(b"image"))
        self.verify("OK", ROOT, SIGNER, "--purpose", "1.2.3")
        self.verify("PURPOSE", ROOT, SIGNER, "--purpose", "1.2.4", saying="1.2.4")
        self.verify("PURPOSE", ROOT.adding({x509.PURPOSES: x509.purposes(x509.SERVER_AUTH)}), SIGNER, "--purpose", "code-signing", saying="codeSigning")


class Roots(Case):
    def directory(self, name, **files):
        (self.folder / name).mkdir()
        for own, content in files.items():
            (self.folder / name / own).write_bytes(content)
        return self.folder / name

    def test_a_directory_may_hold_other_things(self):
        roots = self.directory("roots", a=OTHER.pem, b=ROOT.encoded, readme=b"Our roots.", key=ROOT.key.private_pem, csr=x509.csr(LEAF.subject, LEAF.key))
        (roots / "below").mkdir()
        self.assertEqual(warnings(self.verify("OK", roots, LEAF)), [])
        (roots / "cut").write_bytes(OTHER.pem[:200])
        self.assertEqual(warnings(self.verify("OK", roots, LEAF)), ["anchor-passed-over"])
        (roots / "dangling").symlink_to("nowhere")
        (roots / "odd").write_bytes(OTHER.adding({"2.5.29.15": der.NULL}).pem)
        self.assertEqual(warnings(self.verify("OK", roots, LEAF)), ["anchor-passed-over"] * 3)
        for may_distrust in der.pem("TRUSTED CERTIFICATE", ROOT.encoded)[:200], ROOT.encoded + der.seq(), b"x-distrusted: true\n" + ROOT.pem:
            (roots / "cut").write_bytes(may_distrust)
            self.verify("MALFORMED", roots, LEAF, saying="cut")
        self.verify("MALFORMED", self.directory("empty"), LEAF, saying="no certificate")

    def test_the_variables_choose_the_systems_roots(self):
        def system(status, **variables):
            environment = {name: value for name, value in os.environ.items() if not name.startswith("SSL_CERT_")}
            return self.expect(status, "verify", "--time", x509.NOW_TEXT, "--trust-system", LEAF, env=environment | variables)

        own, other = self.directory("own", a=ROOT.pem), self.directory("other", a=OTHER.pem)
        system("OK", SSL_CERT_FILE=own / "a")
        system("OK", SSL_CERT_FILE=other / "a", SSL_CERT_DIR=f"{other}:{self.folder}/absent:{own}")
        system("NO_PATH", SSL_CERT_DIR=other)
        system("INVALID_ARGUMENT", SSL_CERT_FILE=own / "absent")
        system("INVALID_ARGUMENT", SSL_CERT_DIR=own / "absent")

    def test_a_root_that_is_given_twice_counts_once(self):
        hybrid = replace(ROOT, alt_key=Key("ml-dsa-44"))
        both = self.directory("both", bundle=x509.bundle([ROOT, hybrid]), again=hybrid.encoded)
        self.assertEqual(warnings(self.verify("OK", both, LEAF)), ["anchor-has-plain-copy"])


class Describing(Case):
    def test_extensions_have_names_and_values(self):
        leaf = LEAF.adding({"1.2.3": der.NULL, "2.5.29.32": b"junk"})
        [described] = self.expect("OK", "inspect", leaf)["objects"]
        values = {each["name"] or each["oid"]: each["values"] for each in described["extension_details"]}
        self.assertEqual((values["extKeyUsage"], values["keyUsage"], values["1.2.3"]), (["serverAuth", "clientAuth"], ["digitalSignature"], ["#0500"]))
        self.assertIn("certificatePolicies is malformed", values["certificatePolicies"][0])
        self.assertEqual(described["purposes"], [x509.SERVER_AUTH, x509.CLIENT_AUTH])
        self.assertIn(b"keyUsage (critical): digitalSignature\n", self.run_command("inspect", leaf).stdout)

    def test_verify_gives_the_names_only_of_what_it_accepts(self):
        self.assertEqual(self.verify("OK", ROOT, LEAF)["names"], ["DNS:a.test"])
        self.assertNotIn("names", self.verify("NO_PATH", OTHER, LEAF))


class Rekey(Case):
    def test_a_delta_for_a_paired_csr(self):
        root_key, delta_key = Key("ml-dsa-65"), Key("ml-dsa-44")
        root = self.expect("OK", "rekey", "--key", root_key.private_pem, ROOT)["pem"].encode()
        template, csr = LEAF.adding({x509.KEY_USAGE: x509.key_usage(0, 2)}), transition.paired_csr(LEAF, delta_key)
        self.assertEqual(self.expect("OK", "delta", "key", csr)["pem"].encode(), der.pem("PUBLIC KEY", delta_key.spki))
        words = ["rekey", "--issuer", root, "--subject-key", csr, template]
        self.expect("BAD_SIGNATURE", *words, "--key", ROOT.key.private_pem)
        delta = self.expect("OK", *words, "--key", root_key.private_pem)["pem"].encode()
        [described] = self.expect("OK", "inspect", delta)["objects"]
        self.assertEqual(described["key"], "ml-dsa-44")
        self.assertIn(["digitalSignature"], [each["values"] for each in described["extension_details"]])
        base = self.expect("OK", "delta", "issue", "--key", ROOT.key.private_pem, "--delta", delta, template)["pem"].encode()
        self.verify("OK", ROOT.pem + root, base, "--paired", "both", "--host", "a.test")

    def test_a_hybrid_issuer_signs_twice(self):
        root = replace(ROOT, alt_key=Key("ml-dsa-44"))
        words = ["rekey", "--issuer", root, "--key", root.key.private_pem, "--subject-key", Key("ed25519").spki, LEAF]
        self.expect("ALT_KEY_MISSING", *words)
        self.verify("OK", root, self.expect("OK", *words, "--alt-key", root.alt_key.private_pem)["pem"].encode(), "--alt", "require")

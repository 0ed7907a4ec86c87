from dataclasses import replace

from pki import der, x509
from pki.keys import CompositeKey, Key
from support import Case


class Algorithms(Case):
    def accepts_and_notices_a_change(self, key):
        root = x509.ca("Root", key=key)
        self.expect("OK", "signature", root)
        self.expect("BAD_SIGNATURE", "signature", der.flipped(root.encoded))
        self.expect("BAD_SIGNATURE", "signature", root.encoded.replace(b"Root", b"Boot"))

    def test_every_curve_goes_with_every_hash(self):
        for curve in "p256", "p384", "p521":
            for hash_name in "sha256", "sha384", "sha512":
                with self.subTest(curve=curve, hash=hash_name):
                    self.accepts_and_notices_a_change(Key(curve).using(hash_name))

    def test_rsa_paddings_hashes_and_salts(self):
        key = Key("rsa2048")
        for hash_name in "sha256", "sha384", "sha512":
            for salt in None, 0, 20, 64:
                with self.subTest(hash=hash_name, salt=salt):
                    self.accepts_and_notices_a_change(key.using(hash_name, salt))
        self.accepts_and_notices_a_change(Key("rsa4096"))

    def test_pure_schemes(self):
        for kind in "ed25519", "ml-dsa-44", "ml-dsa-65", "ml-dsa-87":
            with self.subTest(kind):
                self.accepts_and_notices_a_change(Key(kind))

    def test_a_composite_needs_both_halves(self):
        rsa = Key("rsa2048")
        for name, arc, level, traditional in [
            ("MLDSA44-RSA2048-PSS-SHA256", 37, "44", rsa.using("sha256", 32)),
            ("MLDSA44-RSA2048-PKCS15-SHA256", 38, "44", rsa),
            ("MLDSA65-Ed25519-SHA512", 48, "65", Key("ed25519")),
            ("MLDSA87-ECDSA-P384-SHA512", 49, "87", Key("p384")),
        ]:
            with self.subTest(name):
                key = CompositeKey(name, arc, Key(f"ml-dsa-{level}"), traditional)
                self.accepts_and_notices_a_change(key)
                self.expect("BAD_SIGNATURE", "signature", der.flipped(x509.ca("Root", key=key).encoded, -1000))
                root = x509.ca("Root", alt_key=key)
                report = self.verify("OK", root, x509.leaf("a.test", root), "--alt", "require")
                self.assertTrue(report["paths"][0]["post_quantum"])

    def test_a_composite_has_the_rsa_size_of_its_name(self):
        key = CompositeKey("MLDSA65-RSA3072-PKCS15-SHA512", 42, Key("ml-dsa-65"), Key("rsa2048"))
        self.expect("MALFORMED", "signature", x509.ca("Root", key=key))

    def test_weak_algorithms_are_refused_except_in_an_anchors_own_signature(self):
        rsa = Key("rsa2048")
        for weak in rsa.using("sha1"), rsa.using("md5"), rsa.using("sha1", 20), Key().using("sha1"):
            root = x509.ca("Root", key=weak)
            self.verify("WEAK_ALGORITHM", root, x509.leaf("a.test", root))
            self.verify("OK", root, x509.leaf("a.test", replace(root, key=weak.using("sha256"))))

    def test_short_keys_are_refused_in_issuers_and_leaves(self):
        root = x509.ca("Root")
        for short in Key("rsa1024"), Key("p192"):
            issuing = x509.ca("CA", root, short)
            self.verify("WEAK_ALGORITHM", root, [x509.leaf("a.test", issuing), issuing])
            self.verify("WEAK_ALGORITHM", root, x509.leaf("a.test", root, short))

    def test_a_pss_key_keeps_to_its_parameters(self):
        key = Key("rsa2048").using("sha256", 32)
        key.spki = der.seq(key.algorithm, der.children(key.spki)[1])
        self.expect("OK", "signature", x509.ca("Root", key=key))
        for other in key.using("sha384", 48), key.using("sha256", 20), key.using("sha256"):
            self.expect("BAD_SIGNATURE", "signature", x509.ca("Root", key=other))

    def test_an_rsa_key_over_8192_bits_is_refused(self):
        key = Key("rsa2048")
        algorithm = der.children(key.spki)[0]
        for bits, status in (8192, "BAD_SIGNATURE"), (8193, "LIMIT_EXCEEDED"):
            key.spki = der.seq(algorithm, der.bits(der.seq(der.integer(2**bits - 1), der.integer(65537))))
            self.expect(status, "signature", x509.ca("Root", key=key))

    def test_an_unknown_key_parses_and_serves_only_in_a_leaf(self):
        root, key = x509.ca("Root"), Key()
        key.spki = der.seq(der.seq(der.oid("2.25.329800735698586629295641978511506172918")), der.bits(b"key"))
        issuing = x509.ca("CA", root, key)
        self.assertEqual(self.expect("OK", "inspect", issuing)["objects"][0]["key"][:10], "2.25.32980")
        self.verify("OK", root, issuing)
        self.verify("UNSUPPORTED_ALGORITHM", root, [x509.leaf("a.test", issuing), issuing])

    def test_the_list_of_allowed_algorithms_binds_every_checked_signature(self):
        root, issuing, leaf = x509.hybrid_chain("a.test")
        needed = ["p256", "p384", "ml-dsa-65", "ML-DSA-87"]
        for missing in [None, *needed]:
            words = [word for name in needed if name != missing for word in ("--allow-algorithm", name)]
            self.verify("ALGORITHM_NOT_ALLOWED" if missing else "OK", root, [leaf, issuing], *words)
        self.verify("INVALID_ARGUMENT", root, leaf, "--allow-algorithm", "p-256")

    def test_only_a_verified_post_quantum_signature_counts_as_one(self):
        for key, alt_key, mode, counts in [
            (Key(), Key("ml-dsa-44"), "enforce", True),
            (Key("ml-dsa-44"), None, "enforce", True),
            (Key(), Key("ed25519"), "require", False),
            (Key(), Key("ml-dsa-44"), "ignore", False),
            (Key("ml-dsa-44"), Key(), "only", False),
        ]:
            root = x509.ca("Root", None, key, alt_key)
            leaf = x509.leaf("a.test", root)
            self.assertEqual(self.verify("OK", root, leaf, "--alt", mode)["paths"][0]["post_quantum"], counts)
            self.verify("OK" if counts else "NOT_POST_QUANTUM", root, leaf, "--alt", mode, "--require-post-quantum")

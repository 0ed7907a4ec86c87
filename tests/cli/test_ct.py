from dataclasses import replace

from pki import ct, der, x509
from pki.ct import Log
from pki.keys import Key
from pki.x509 import DAY, START
from support import Case

ROOT = x509.ca("Root")
CA = x509.ca("CA", ROOT)
LEAF = x509.leaf("a.test", CA)
A1, A2, B, TILED = Log("A"), Log("A"), Log("B", Key("rsa2048")), Log("C", tiled=True)
WHOLE, PRE = ct.x509_entry(LEAF), ct.precert_entry(LEAF)
LEAVES = [bytes([number]) for number in range(7)]


def state(name, when="2026-01-01T12:00:00Z"):
    return {name: {"timestamp": when}}


class Scts(Case):
    def check(self, status, certificate, *words, logs=(A1, B), **options):
        return self.expect(status, "ct", "sct", "--time", x509.NOW_TEXT, "--ct-logs", ct.log_list(logs), *words, certificate, **options)

    def test_every_route_and_file_form(self):
        final = ct.embed(LEAF, [A1.sct(PRE), B.sct(PRE)])
        whole = ct.x509_entry(final)
        words = ["--sct", A1.sct(whole), "--sct", ct.sct_list([B.sct(whole)]), "--sct", A1.sct_reply(whole)]
        words += ["--ocsp", ct.ocsp(final, CA, [B.sct(whole)]), "--ocsp", ct.ocsp(final, CA, [A1.sct(whole)], "sha256")]
        report = self.check("OK", final, "--issuer", CA, *words)
        self.assertEqual([sct["source"] for sct in report["scts"]], ["embedded"] * 2 + ["tls"] * 3 + ["ocsp"] * 2)
        self.assertEqual((report["valid"], report["log_list_age_seconds"]), (7, DAY))
        self.assertEqual(report["scts"][0]["leaf_hash"], ct.b64(ct.root([ct.leaf(PRE)])))

    def test_each_sct_has_its_own_result(self):
        now_ms = x509.NOW * 1000
        scts = [der.flipped(A1.sct(WHOLE)), A2.sct(WHOLE), A1.sct(WHOLE, now_ms + 1), A1.sct(PRE), b"\1later", A1.sct(WHOLE, now_ms)]
        statuses = ["SCT_BAD_SIGNATURE", "SCT_UNKNOWN_LOG", "SCT_FUTURE", "SCT_BAD_SIGNATURE", "MALFORMED", "OK"]
        report = self.check("OK", LEAF, "--sct", ct.sct_list(scts), "--sct", b"junk", "--ocsp", b"junk")
        self.assertEqual([sct["status"] for sct in report["scts"]], [*statuses, "MALFORMED", "MALFORMED"])
        self.check("OK", LEAF, "--sct", ct.vector(2, ct.vector(2, scts[-1]) + b"\0\7cut"))
        for sct, status in zip(scts, statuses):
            self.check(status, LEAF, "--sct", sct)

    def test_an_embedded_sct_binds_its_issuer(self):
        final = ct.embed(LEAF, [A1.sct(PRE)])
        self.check("SCT_BAD_SIGNATURE", final, "--issuer", x509.ca("CA"))
        self.check("NO_PATH", final, saying="needs the issuer")
        self.verify("OK", ROOT, [final, x509.ca("CA", ROOT), CA], "--log-key", A1.key.spki)

    def test_only_the_certificates_own_ocsp_response_counts(self):
        self.check("SCT_ABSENT", LEAF, "--ocsp", ct.ocsp(replace(LEAF, serial=1), CA, [A1.sct(WHOLE)]))

    def test_precertificates(self):
        precertificate = LEAF.adding({ct.POISON: x509.Critical(der.NULL)})
        signer = x509.ca("Signer", CA).adding({x509.PURPOSES: x509.purposes(ct.PRECERTIFICATE_SIGNING)})
        self.check("OK", precertificate, "--issuer", CA, "--sct", A1.sct(PRE))
        self.check("OK", replace(precertificate, issuer=signer), "--issuer", [signer, CA], "--sct", A1.sct(PRE))
        self.verify("UNKNOWN_CRITICAL_EXTENSION", ROOT, [precertificate, CA], "--log-key", A1.key.spki, "--sct", A1.sct(PRE))

    def test_the_newer_list_decides_and_a_broken_one_is_refused(self):
        rejected = Log("A", A1.key, state=state("rejected"))
        for status, published in ("OK", "2025-12-01T00:00:00Z"), ("SCT_UNKNOWN_LOG", "2026-01-01T12:00:00Z"):
            self.check(status, LEAF, "--sct", A1.sct(WHOLE), "--ct-logs", ct.log_list([rejected], published))
        self.check("MALFORMED", LEAF, logs=[Log(log_id=ct.b64(A1.id))], saying="log_id")


class Policies(Case):
    def check(self, chrome, apple, embedded=(), tls=(), ocsp=(), lifetime=90 * DAY):
        template = replace(LEAF, not_after=START + lifetime)
        final = ct.embed(template, [log.sct(ct.precert_entry(template)) for log in embedded]) if embedded else template
        words = [word for log in tls for word in ("--sct", log.sct(ct.x509_entry(final)))]
        words += [word for log in ocsp for word in ("--ocsp", ct.ocsp(final, CA, [log.sct(ct.x509_entry(final))]))]
        for policy, passes in ("chrome", chrome), ("apple", apple):
            logs = ct.log_list(list({*embedded, *tls, *ocsp}))
            self.verify("OK" if passes else "CT_POLICY", ROOT, [final, CA], "--ct-logs", logs, "--ct-policy", policy, *words)

    def test_each_policy_and_route_reaches_the_verifier(self):
        self.check(True, True, [A1, B])
        self.check(True, False, [TILED, Log("D", tiled=True)])
        self.check(True, True, tls=[A1, B], lifetime=500 * DAY)
        self.check(False, True, ocsp=[A1, B])

    def test_a_policy_is_never_dropped_for_want_of_logs(self):
        self.verify("INVALID_ARGUMENT", ROOT, [LEAF, CA], "--ct-policy", "one")
        self.verify("INVALID_ARGUMENT", ROOT, [LEAF, CA], "--ct-policy", "chrome", "--log-key", A1.key.spki)
        report = self.verify("SCT_ABSENT", ROOT, [LEAF, CA], "--ct-logs", ct.log_list([A1], "2025-01-01T00:00:00Z"))
        self.assertEqual((report["accepted"], report["warnings"][0]["rule"]), (None, "ct-list-stale"))


class Trees(Case):
    def test_proofs_in_hex_and_base64(self):
        inclusion = ["merkle", "inclusion", "--size", "7", "--leaf-hash", ct.root(LEAVES[3:4]).hex(), "--root", ct.b64(ct.root(LEAVES))]
        path = [node.hex() for node in ct.inclusion(3, LEAVES)]
        self.expect("OK", *inclusion, "--index", "3", *path)
        self.expect("PROOF_INVALID", *inclusion, "--index", "2", *path)
        self.expect("MALFORMED", *inclusion, "--index", "3", *path[:-1], "00")
        self.expect("INVALID_ARGUMENT", *inclusion, "--index", "-1", *path)
        roots = ["--old-root", ct.root(LEAVES[:3]).hex(), "--new-root", ct.root(LEAVES).hex()]
        self.expect("OK", "merkle", "consistency", "--old-size", "3", "--new-size", "7", *roots, *map(ct.b64, ct.consistency(3, LEAVES)))

    def test_tree_heads(self):
        self.expect("OK", "ct", "sth", "--log-key", B.key.spki, B.sth(LEAVES), saying="size 7")
        self.expect("BAD_SIGNATURE", "ct", "sth", "--log-key", A1.key.spki, B.sth(LEAVES))
        self.expect("BAD_SIGNATURE", "ct", "sth", "--log-key", B.key.spki, B.sth(LEAVES).replace(b": 7", b": 8"))
        self.expect("UNSUPPORTED_ALGORITHM", "ct", "sth", "--log-key", Key("p384").spki, B.sth(LEAVES))

    def test_checkpoints(self):
        note = A1.checkpoint("log.test", LEAVES)
        for status, text in [
            ("OK", note + A2.checkpoint("log.test", LEAVES).split(b"\n\n")[1]),
            ("OK", A1.checkpoint("log.test", [])),
            ("BAD_SIGNATURE", A2.checkpoint("log.test", LEAVES)),
            ("MALFORMED", note[:-1]),
        ]:
            self.expect(status, "ct", "checkpoint", "--log-key", A1.key.spki, "--origin", "log.test", text)

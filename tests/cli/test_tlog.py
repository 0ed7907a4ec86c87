"""The tlog commands, on every kind of key and on Sigsum's files."""

import base64
import random

from pki import der, tlog
from pki.keys import Key
from pki.tlog import Signer
from pki.x509 import START
from support import Case

LEAVES = [b"%d" % number for number in range(7)]
LOG, WITNESSES = Signer("log.test", tlog.ED25519_LOG), [Signer(name) for name in "abc"]
SUBMITTER = Key("ed25519")


class Proofs(Case):
    def test_every_kind_of_key(self):
        witnesses = [Signer("a"), Signer("b", tlog.ML_DSA)]
        for kind in tlog.ED25519_LOG, tlog.ECDSA_LOG, tlog.CT_LOG, tlog.ML_DSA:
            log = Signer("log.test", kind)
            words = "--witness-policy", tlog.policy(log, witnesses, 2)
            report = self.expect("OK", "tlog", "proof", *words, "--proof", tlog.proof(LEAVES, 5, [log, *witnesses]), LEAVES[5])
            self.assertEqual([report[key] for key in ("origin", "size", "index", "witnesses")], ["log.test", 7, 5, 2])
            self.assertEqual([(one["name"], one["seconds"]) for one in report["cosignatures"]], [("a", START), ("b", START)])
            self.expect("QUORUM", "tlog", "checkpoint", *words, tlog.checkpoint("log.test", LEAVES, [log, witnesses[0]]), saying="1 of the 2")
            text, lines = tlog.text("log.test", LEAVES), b"".join(one.line("log.test", LEAVES) for one in witnesses)
            self.expect("BAD_SIGNATURE", "tlog", "checkpoint", *words, text + b"\n" + lines + log.line("log.test", LEAVES[:6]))

    def test_what_a_signature_does_not_cover(self):
        log, witness = Signer("log.test", tlog.CT_LOG), Signer("a", tlog.ML_DSA)
        words, note = ("tlog", "checkpoint", "--witness-policy", tlog.policy(log, [witness], 1)), tlog.checkpoint("log.test", LEAVES, [log])
        self.expect("MALFORMED", *words, (note + witness.line("log.test", LEAVES)).replace(b"\n\n", b"\nmore\n\n"))
        self.expect("QUORUM", *words, note + witness.line("log.test", LEAVES, time=0))

    def test_a_greatest_age(self):
        words = "tlog", "checkpoint", "--witness-policy", tlog.policy(LOG, WITNESSES, 2), "--time", "2026-01-02"
        note = tlog.checkpoint("log.test", LEAVES, [LOG, *WITNESSES])
        self.expect("OK", *words, "--max-age", "86400", note)
        self.expect("QUORUM", *words, "--max-age", "86399", note, saying="too old")
        self.expect("INVALID_ARGUMENT", *words, note)


class Sigsum(Case):
    def check(self, status, proof, artifact=b"image", key=None, policy=None, **options):
        words = "--witness-policy", policy or tlog.policy(LOG, WITNESSES, 2, sigsum=True), "--submitter-key", key or SUBMITTER.public_bits.hex().encode()
        return self.expect(status, "tlog", "sigsum", *words, "--proof", proof, artifact, **options)

    def test_a_proof(self):
        for size in 1, 2, 5:
            proof = tlog.sigsum_proof(b"image", SUBMITTER, LOG, [*WITNESSES[:2], Signer("stranger")], size)
            self.assertEqual(self.check("OK", proof)["witnesses"], 2)
            self.check("OK", proof.replace(b"version=2", b"version=1").replace(b"leaf=", b"leaf=00aB "))
            self.check("BAD_SIGNATURE", proof, b"other", saying="submitter")
            self.check("BAD_SIGNATURE", proof, key=Key("ed25519").public_bits.hex().encode(), saying="submitter")
        self.check("QUORUM", tlog.sigsum_proof(b"image", SUBMITTER, LOG, WITNESSES[:1]))
        self.check("MALFORMED", tlog.sigsum_proof(b"image", SUBMITTER, LOG, WITNESSES[:1] * 2), saying="two cosignatures")
        self.check("UNKNOWN_LOG", tlog.sigsum_proof(b"image", SUBMITTER, Signer("other", tlog.ED25519_LOG), WITNESSES))
        self.check("PROOF_INVALID", proof.replace(b"leaf_index=4", b"leaf_index=3"))
        self.check("MALFORMED", proof, policy=tlog.policy(LOG, WITNESSES, 2), saying="Sigsum's form")

    def test_the_forms_of_a_submitters_key(self):
        proof = tlog.sigsum_proof(b"image", SUBMITTER, LOG, WITNESSES)
        ssh = b"ssh-ed25519 " + base64.b64encode(b"\0\0\0\x0bssh-ed25519\0\0\0\x20" + SUBMITTER.public_bits)
        other = Key("ed25519").public_bits.hex().upper().encode()
        for key in ssh + b" release key\n", b"# ours\r\n" + other + b'\r\nsigsum-policy="x" ' + ssh, der.pem("PUBLIC KEY", SUBMITTER.spki), SUBMITTER.spki:
            self.check("OK", proof, key=key)
        for key in ssh[:-4], other[:-2], b"# none\n", SUBMITTER.private_pem:
            self.check("MALFORMED", proof, key=key)

    def test_no_changed_bit_passes(self):
        proof, chance = tlog.sigsum_proof(b"image", SUBMITTER, LOG, WITNESSES[:2]), random.Random(1)
        for _ in range(60):
            changed = bytearray(proof)
            # Bit 5 is the case of a hex digit, which does not count.
            changed[chance.randrange(len(proof))] ^= 1 << chance.choice([0, 1, 2, 3, 4, 6, 7])
            words = "--witness-policy", tlog.policy(LOG, WITNESSES, 2, sigsum=True), "--submitter-key", SUBMITTER.spki
            self.assertEqual(self.run_command("tlog", "sigsum", *words, "--proof", bytes(changed), b"image").returncode, 1)

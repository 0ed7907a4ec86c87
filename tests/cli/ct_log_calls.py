"""The eight calls, against the tests' own Merkle tree and encodings."""

import base64
import json
import time
from dataclasses import replace

from pki import ct, der, x509
from pki.keys import Key
from served_log import LogCase, decoded

POISON = {ct.POISON: x509.Critical(der.NULL)}


def chain_of(*certificates):
    return ct.vector(3, b"".join(ct.vector(3, certificate.encoded) for certificate in certificates))


class Calls(LogCase):
    def precert_signer(self, issuer):
        return x509.ca("Precertificate signer", issuer).adding({x509.PURPOSES: x509.purposes("1.3.6.1.4.1.11129.2.4.4")})

    def test_a_precertificate_becomes_a_certificate_that_openssl_accepts(self):
        template, log_key = x509.timeless(x509.leaf("a.test", self.issuing)), self.file(der.pem("PUBLIC KEY", self.key.spki))
        ca_key, final = self.file(self.issuing.key.private_pem), self.folder / "final.pem"
        precert = self.folder / "precert.pem"
        self.expect("OK", "ct", "precert", "--key", ca_key, "--out", precert, template)
        encoded = "".join(precert.read_text().splitlines()[1:-1])
        with self.serving():
            status, sct = self.call("add-pre-chain", json.dumps({"chain": [encoded, ct.b64(self.issuing.encoded)]}))
        self.assertEqual(status, 200, sct)
        self.expect("OK", "ct", "final", "--key", ca_key, "--log-key", log_key, "--sct", json.dumps(sct).encode(),
                    "--issuer", self.issuing, "--out", final, precert)
        issued = replace(template)
        issued.encoded = base64.b64decode("".join(final.read_text().splitlines()[1:-1]))

        # OpenSSL takes the handshake's time in whole seconds, and refuses an SCT from after it.
        time.sleep(max(0, sct["timestamp"] // 1000 + 1.05 - time.time()))
        for key, certificate, connected in (self.key, issued, "1"), (Key(), issued, "0"), (self.key, template, "0"):
            logs = f"enabled_logs=own\n[own]\ndescription=own\nkey={ct.b64(key.spki)}\n".encode()
            for version in "TLSv1.2", "TLSv1.3":
                outcome = self.connect([certificate, self.issuing], ("trust", [self.root]), ("openssl-ct", logs), "verify-peer=1", version=version)
                self.assertEqual(outcome["connected"], connected, outcome)

    def test_entries_hold_the_whole_chain_and_repeat_their_sct(self):
        leaf, signer = x509.leaf("a.test", self.issuing), self.precert_signer(self.issuing)
        other = x509.leaf("b.test", self.issuing)
        precert, delegated = leaf.adding(POISON), replace(other, issuer=signer).adding(POISON)
        cases = [
            ("add-chain", [leaf, self.issuing], ct.x509_entry(leaf), b""),
            ("add-pre-chain", [precert, self.issuing], ct.precert_entry(leaf), ct.vector(3, precert.encoded)),
            ("add-pre-chain", [delegated, signer, self.issuing], ct.precert_entry(other), ct.vector(3, delegated.encoded)),
        ]
        cross = replace(self.root, issuer=x509.ca("Older root"))
        with self.serving():
            scts = [self.submit(chain, name) for name, chain, _, _ in cases]
            self.head_of(3)
        with self.serving():
            entries = self.get("get-entries", start=0, end=99)["entries"]
            for (name, chain, entry, own), sct, stored in zip(cases, scts, entries, strict=True):
                self.assertEqual(self.submit([*chain, self.root], name), sct)
                self.assertEqual(self.submit([*chain, cross], name), sct)
                self.assertEqual(base64.b64decode(stored["leaf_input"]), ct.leaf(entry, sct["timestamp"]))
                self.assertEqual(base64.b64decode(stored["extra_data"]), own + chain_of(*chain[1:], self.root))
            self.assertEqual(decoded(self.get("get-roots")["certificates"]), [self.root.encoded])

    def test_every_proof_is_the_specifications(self):
        with self.serving():
            self.assertEqual(self.get("get-sth")["sha256_root_hash"], ct.b64(ct.sha256()))
            leaves = [self.submit_new() for _ in range(7)]
            self.assertEqual(self.head_of(7)["sha256_root_hash"], ct.b64(ct.root(leaves)))
            for size in range(1, 8):
                for index in range(size):
                    path = ct.inclusion(index, leaves[:size])
                    by_hash = self.get("get-proof-by-hash", hash=ct.b64(ct.sha256(b"\0", leaves[index])), tree_size=size)
                    by_index = self.get("get-entry-and-proof", leaf_index=index, tree_size=size, unknown="ignored")
                    self.assertEqual((by_hash["leaf_index"], decoded(by_hash["audit_path"])), (index, path))
                    self.assertEqual((by_index["leaf_input"], decoded(by_index["audit_path"])), (ct.b64(leaves[index]), path))
                    proof = self.get("get-sth-consistency", first=index + 1, second=size)["consistency"]
                    self.assertEqual(decoded(proof), ct.consistency(index + 1, leaves[:size]))

    def test_a_chain_that_no_accepted_root_answers_for_is_refused(self):
        leaf, stranger = x509.leaf("a.test", self.issuing), x509.ca("Stranger")
        impostor = x509.ca("Log CA", replace(self.root, key=Key()))
        cases = [
            ("NO_PATH", "add-chain", [leaf]),
            ("NO_PATH", "add-chain", [x509.leaf("a.test", stranger), stranger]),
            ("NO_PATH", "add-chain", [x509.leaf("a.test", stranger), self.issuing, self.root]),
            ("BAD_SIGNATURE", "add-chain", [x509.leaf("a.test", impostor), impostor, self.root]),
            ("NOT_A_CA", "add-chain", [x509.leaf("b.test", leaf), leaf, self.issuing]),
            ("MALFORMED", "add-chain", [leaf.adding(POISON), self.issuing]),
            ("MALFORMED", "add-pre-chain", [leaf, self.issuing]),
            ("MALFORMED", "add-pre-chain", [leaf.adding({ct.POISON: der.NULL}), self.issuing]),
            ("LIMIT_EXCEEDED", "add-chain", [leaf, *[self.issuing] * 16]),
        ]
        with self.serving():
            for number, (cause, name, chain) in enumerate(cases):
                status, reply = self.post(chain, name)
                self.assertEqual((status, reply["status"]), (400, cause), (number, reply))
            self.submit([replace(leaf, not_before=0, not_after=1), self.issuing])
            self.assertEqual(self.head_of(1)["tree_size"], 1)

    def test_unusual_chains_that_a_root_answers_for_are_taken(self):
        older = x509.ca("Older root")
        self.other_roots = [older]
        broken_cross = replace(self.root, issuer=replace(older, key=Key()))
        nesting = self.issuing.adding({x509.PURPOSES: x509.purposes(x509.SERVER_AUTH, "1.3.6.1.4.1.11129.2.4.4")})
        signer = self.precert_signer(nesting)
        with self.serving():
            self.submit([x509.leaf("a.test", self.issuing), self.issuing, broken_cross, older])
            self.submit([x509.leaf("a.test", signer).adding(POISON), signer, nesting], "add-pre-chain")
            self.submit([self.root])

    def test_a_bad_request_gets_its_cause(self):
        absent = ct.b64(bytes(32))
        with self.serving():
            known = ct.b64(ct.sha256(b"\0", [self.submit_new(), self.submit_new()][1]))
            self.head_of(2)
            cases = [
                (404, "not a call", self.call("get-nothing")),
                (405, "POST", self.call("add-chain")),
                (405, "GET", self.call("get-sth", method="DELETE")),
                (400, "not JSON", self.call("add-chain", "{")),
                (400, "base64", self.call("add-chain", '{"chain": ["?"]}')),
                (400, "certificate 1", self.call("add-chain", '{"chain": ["MAA="]}')),
                (413, "bytes", self.call("add-chain", " " * (3 << 20))),
                (414, "bytes", self.call("get-sth", padding="x" * 9000)),
                (400, '"second"', self.call("get-sth-consistency", first=1, second=3)),
                (400, '"first"', self.call("get-sth-consistency", first=2, second=1)),
                (400, '"first"', self.call("get-sth-consistency?first=1&first=2&second=2")),
                (400, '"start"', self.call("get-entries", start=2, end=2)),
                (400, '"start"', self.call("get-entries", start=1, end=0)),
                (400, '"end"', self.call("get-entries", start=0, end=-1)),
                (400, '"end"', self.call("get-entries", start=0, end=2**64)),
                (400, '"hash"', self.call("get-proof-by-hash", hash="AAAA", tree_size=2)),
                (404, "no such leaf", self.call("get-proof-by-hash", hash=absent, tree_size=2)),
                (404, "no such leaf", self.call("get-proof-by-hash", hash=known, tree_size=1)),
                (400, '"leaf_index"', self.call("get-entry-and-proof", leaf_index=2, tree_size=2)),
                (400, "no entries", self.call("get-entry-and-proof", leaf_index=0, tree_size=0)),
            ]
            for wanted, saying, (status, reply) in cases:
                self.assertEqual(status, wanted, reply)
                self.assertIn(saying, reply["error_message"])
            self.assertEqual(len(self.get("get-entries", start=0, end=2**64 - 1)["entries"]), 2)

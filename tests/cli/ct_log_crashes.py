"""The log keeps its promises through SIGKILL and a full disk, and refuses damaged storage."""

import contextlib
import http.client
import json
import random
import resource
import shutil
import signal
import sqlite3
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

from pki import ct, der, x509
from pki.keys import Key
from served_log import LogCase, decoded


class Crashes(LogCase):
    def submit_until_it_dies(self, promised, heads):
        with contextlib.suppress(OSError, http.client.HTTPException):
            while True:
                promised.append(self.submit_new())
                head = self.get("get-sth")
                heads[head["timestamp"], head["tree_size"], head["sha256_root_hash"]] = head
                time.sleep(0.01)

    def check_promises(self, promised):
        """Gives all leaves. A fresh entry comes last, so a head that covers it covers the rest."""
        last = ct.b64(ct.sha256(b"\0", self.submit_new()))
        while self.call("get-proof-by-hash", hash=last, tree_size=(head := self.get("get-sth"))["tree_size"])[0] == 404:
            time.sleep(0.05)
        root = decoded([head["sha256_root_hash"]])[0]
        leaves = self.all_leaves(head["tree_size"])
        self.assertEqual(ct.root(leaves), root)
        for leaf in promised:
            proof = self.get("get-proof-by-hash", hash=ct.b64(node := ct.sha256(b"\0", leaf)), tree_size=len(leaves))
            index, last_index = proof["leaf_index"], len(leaves) - 1
            for sibling in decoded(proof["audit_path"]):
                while index == last_index and index % 2 == 0:
                    index, last_index = index // 2, last_index // 2
                node = ct.sha256(b"\1", *((sibling, node) if index % 2 else (node, sibling)))
                index, last_index = index // 2, last_index // 2
            self.assertEqual(node, root)
        return leaves

    def test_twenty_kills_lose_no_sct_and_fork_no_head(self):
        promised, heads, chance = [], {}, random.Random(1)
        for _ in range(20):
            before = len(promised)
            with ThreadPoolExecutor() as pool, self.serving():
                clients = [pool.submit(self.submit_until_it_dies, promised, heads) for _ in range(3)]
                while len(promised) == before and not any(client.done() for client in clients):
                    time.sleep(0.01)
                time.sleep(chance.uniform(0, 0.35))
            self.assertEqual([client.result() for client in clients], [None] * 3)
            self.assertGreater(len(promised), before)

        with self.serving():
            leaves = self.check_promises(promised)
            for (_, size, root), head in heads.items():
                self.expect("OK", "ct", "sth", "--log-key", der.pem("PUBLIC KEY", self.key.spki), json.dumps(head).encode())
                self.assertEqual(root, ct.b64(ct.root(leaves[:size])))
                proof = self.get("get-sth-consistency", first=size, second=len(leaves))["consistency"]
                self.assertEqual(decoded(proof), ct.consistency(size, leaves) if size else [])
        times, sizes, _ = zip(*sorted(heads))
        self.assertEqual((len(set(times)), list(sizes)), (len(times), sorted(sizes)))
        self.assertGreater(len(set(sizes)), 10)
        self.assertEqual([leaf[2:10] for leaf in leaves], sorted(leaf[2:10] for leaf in leaves))

    def test_a_full_disk_gives_503_and_loses_nothing(self):
        def small_disk():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, resource.RLIM_INFINITY))

        promised = []
        with self.serving(preexec_fn=small_disk, restore_signals=False, stderr=subprocess.DEVNULL) as server:
            while (answer := self.post([leaf := x509.leaf("a.test", self.issuing), self.issuing]))[0] == 200:
                promised.append(ct.leaf(ct.x509_entry(leaf), answer[1]["timestamp"]))
            self.assertEqual((answer[0], answer[1]["status"], len(promised) > 0), (503, "CALLBACK_FAILED", True))
            resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
            leaves = self.check_promises(promised)
        with self.serving():
            self.check_promises(leaves)

    def test_it_refuses_to_start_on_storage_that_is_not_its_own(self):
        with self.serving() as server:
            self.get("get-sth")
            self.check_promises([self.submit_new() for _ in range(3)])
            self.assertIn("locked", subprocess.run(self.server_command(), capture_output=True, text=True, timeout=60).stderr)
            server.terminate()
            server.wait()
        whole = shutil.copy(self.database, self.folder / "whole")
        for saying, key, damage in [
            ("record 0: it belongs to a log with another key", Key(), "SELECT 1"),
            ("record 2: storage failed", None, "DELETE FROM records WHERE number = 2"),
            ("record 2: a CT log's record is damaged", None, "UPDATE records SET record = substr(record, 1, 99) WHERE number = 2"),
            ("record 2: storage gave record 1", None, "REPLACE INTO records SELECT 2, record FROM records WHERE number = 1"),
        ]:
            shutil.copy(whole, self.database)
            with contextlib.closing(sqlite3.connect(self.database)) as database, database:
                database.execute(damage)
            done = subprocess.run(self.server_command(key), capture_output=True, text=True, timeout=60)
            self.assertEqual((done.returncode, done.stdout), (1, ""))
            self.assertIn(saying, done.stderr)

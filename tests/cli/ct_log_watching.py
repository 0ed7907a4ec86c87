"""The example monitor, behind logs of both kinds that are as untidy as real ones."""

import email.utils
import gzip
import itertools
import json
import os
import pty
import subprocess
import threading
import time

from mock_log import STARTED, MockLog, named_leaf
from pki import ct
from support import BUILD, Case

SIZE = 1300
LEAVES = [named_leaf(index, index % 97 == 0) for index in range(SIZE)]
OURS = list(range(0, SIZE, 97))


class Watching(Case):
    def command(self, logs, *options):
        listed = self.file(ct.log_list([mock.log for mock in logs]))
        return [BUILD / "examples/ct_monitor", "--json", "--domain", "watch.test", *options, "--ct-logs", listed, self.folder / "state"]

    def watch(self, logs, *options, status=0, **streams):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
        self.done = subprocess.run(self.command(logs, *options), text=True, timeout=120, env={"no_proxy": "*"}, **streams)
        self.assertEqual(self.done.returncode, status, self.done.stderr)
        return [json.loads(line) for line in (self.done.stdout or "").splitlines()]

    def indexes(self, *arguments, **options):
        return [line["index"] for line in self.watch(*arguments, **options)]

    def both(self, leaves=LEAVES):
        return [MockLog(self, tiled, leaves) for tiled in (True, False)]

    def test_a_value_is_never_read_as_a_request_for_help(self):
        for name in "--domain", "--domains", "--from", "--origin", "--interval", "--max-age", "--contact", "--ct-logs", "--unknown":
            done = subprocess.run([BUILD / "examples/ct_monitor", name, "--help"], capture_output=True, timeout=120)
            self.assertEqual((done.returncode != 0, done.stdout), (True, b""), name)

    def test_it_reaches_the_end_through_rate_limits_and_damage(self):
        def trouble(count, path, status, headers, body):
            turn = next(count)
            date = email.utils.formatdate(time.time() + 2, usegmt=True).replace("GMT", "UTC")
            return {
                1: (429, {"Retry-After": 1}, b""),
                3: (429, {"Retry-After": date}, b""),
                5: (status, headers, body[: len(body) // 2]),
                7: (status, {}, body[: len(body) // 2]),
                9: (503, {}, b""),
                11: (429, {"Retry-After": "soon"}, b""),
                13: (404, {}, b""),
                17: (status, headers, body[:-9] + bytes([body[-9] ^ 1]) + body[-8:] if body else body),
            }.get(turn, (status, headers, body))

        logs = self.both()
        for mock in logs:
            mock.trouble = lambda *reply, count=itertools.count(): trouble(count, *reply)
        lines = self.watch(logs, "--from", "0", "--contact", "ops@a.test")
        for mock in logs:
            self.assertEqual([line["index"] for line in lines if line["log"] == mock.url], OURS)
            times, _, agents = zip(*mock.requests)
            self.assertTrue(times[2] - times[1] >= 1 and times[4] - times[3] >= 0.9 and "ops@a.test" in agents[0])
        self.assertLessEqual({"domain": "watch.test", "names": ["host00000.watch.test"], "issuer": "CN=Root"}.items(), lines[0].items())
        self.assertEqual(self.watch(logs), [])

    def test_sigkill_loses_no_match_and_little_progress(self):
        for mock in self.both():
            found, runs = [], 0
            while True:
                stalled, count = threading.Event(), itertools.count()
                mock.trouble = lambda _, *reply: (next(count) == 13 and stalled.set(), (429, {"Retry-After": 60}, b"") if stalled.is_set() else reply)[1]
                with subprocess.Popen(self.command([mock], "--from", "0"), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env={"no_proxy": "*"}) as monitor:
                    while monitor.poll() is None and not stalled.wait(0.01):
                        pass
                    if stalled.is_set():
                        self.watch([mock], status=1)
                        self.assertIn("another monitor", self.done.stderr)
                    monitor.kill()
                    found += [json.loads(line)["index"] for line in monitor.stdout]
                runs += 1
                if monitor.returncode == 0 or runs > 9:
                    break
            self.assertEqual(found, OURS)
            self.assertGreater(runs, 1)

    def test_it_starts_at_the_end_or_anywhere_and_a_stale_head_is_no_fault(self):
        for number, start in enumerate(["end", "1", "256", "291", "292", "700"]):
            for mock in self.both(LEAVES[:700]):
                first = 700 if start == "end" else int(start)
                self.assertEqual(self.indexes([mock], "--from", start), [index for index in OURS if first <= index < 700])
                self.assertTrue(number > 0 or len(mock.requests) <= 4)
                mock.publish(LEAVES, STARTED + 1)
                self.assertEqual(self.indexes([mock]), [index for index in OURS if index >= 700])
                mock.sign(700, STARTED)
                self.assertEqual(self.indexes([mock]), [])
                self.assertIn(f"verified {SIZE} entries", self.done.stderr)

    def test_unreadable_and_repeated_entries_do_not_stop_it(self):
        repeated = ct.leaf(b"\0\0" + ct.vector(3, b"junk"), STARTED)
        mock = MockLog(self, False, [b"\1a later version", *[repeated] * 500, named_leaf(501, True)])
        self.assertEqual([line["readable"] for line in self.watch([mock], "--from", "3")], [False] * 498 + [True])

    def test_an_entry_out_of_place_is_reported_with_evidence_and_passed(self):
        for leaf, saying in (named_leaf(5, True, claimed=6), "has the leaf_index 6"), (named_leaf(5, True, STARTED + 1), "older than its entry 5"):
            for mock in self.both([*LEAVES[:5], leaf, *LEAVES[6:300]]):
                self.assertEqual(self.indexes([mock], "--from", "0", status=1), [0, 5, *OURS[1:4]])
                self.assertIn(saying, self.done.stderr)
                head, placed = (json.loads(line.partition("evidence: ")[2]) for line in self.done.stderr.splitlines() if "evidence: " in line)
                self.assertEqual((head["tree_size"], placed["audit_path"]), (300, list(map(ct.b64, ct.inclusion(5, mock.leaves)))))

    def test_heads_that_contradict_each_other(self):
        forked = [named_leaf(0, False), *LEAVES[1:400]]
        for leaves, timestamp, status in (LEAVES[:400], STARTED, "CT_FORK"), (forked, STARTED + 1, "CT_FORK"), (LEAVES[:9], STARTED + 1, "CT_TREE_SHRANK"):
            for mock in self.both(LEAVES[:300]):
                self.watch([mock])
                mock.publish(leaves, timestamp)
                self.assertEqual(self.watch([mock], status=1), [])
                self.assertGreaterEqual(self.done.stderr.count("evidence: "), 2)
                # One get-sth-consistency reply cannot always show on which side of a fork the fault is.
                self.assertRegex(self.done.stderr, f"{status}|PROOF_INVALID" if leaves is forked else status)

    def test_neither_a_failed_first_run_nor_a_retirement_loses_entries_silently(self):
        for down, found in ("/tile", [194, 291]), ("/", []):
            mock = MockLog(self, True, LEAVES[:100])
            mock.trouble = lambda path, *reply: (429, {"Retry-After": 7200}, b"") if path.startswith(down) else reply
            self.watch([mock], status=1)
            mock.trouble = lambda path, *reply: reply
            mock.publish(LEAVES[:300], STARTED + 1)
            self.assertEqual(self.indexes([mock], status=0 if found else 1), found)
            mock.publish(LEAVES[:400], STARTED + 2)
            mock.log.listing["state"] = {"retired": {"timestamp": "2025-01-01T00:00:00Z"}}
            self.assertEqual(self.indexes([mock]), [388])

    def test_an_old_head_is_not_called_verified(self):
        mock = MockLog(self, True, [])
        mock.sign(0, STARTED - 365 * 86_400_000)
        self.watch([mock], status=1)
        self.assertTrue("EXPIRED" in self.done.stderr and "verified" not in self.done.stderr)
        self.watch([mock], "--max-age", "0")

    def test_a_head_is_old_sooner_where_the_merge_delay_is_short(self):
        mock = MockLog(self, True, [])
        mock.sign(0, STARTED - 20 * 60_000)
        self.watch([mock])
        mock.log.listing["mmd"] = 60
        self.watch([mock], status=1)
        self.assertIn("EXPIRED", self.done.stderr)

    def test_an_oversized_reply_is_fetched_once(self):
        for headers, body in ({"Content-Length": 1 << 30}, b""), ({"Content-Encoding": "gzip"}, gzip.compress(bytes(65 << 20), 1)):
            mock = MockLog(self, True, [])
            mock.trouble = lambda *_: (200, headers, body)
            self.watch([mock], status=1)
            self.assertEqual((len(mock.requests), "too large" in self.done.stderr), (1, True))

    def keep_watching(self, mock):
        monitor = subprocess.Popen(self.command([mock], "--from", "0", "--interval", "1"), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env={"no_proxy": "*"})
        self.enterContext(monitor)
        self.addCleanup(monitor.kill)
        return monitor

    def test_a_long_pause_is_cut_to_an_hour_and_never_silent(self):
        mock = MockLog(self, True, [])
        mock.trouble = lambda *_: (429, {"Retry-After": 10**6}, b"")
        said = self.keep_watching(mock).stderr
        self.assertRegex("".join(said.readline() for _ in range(4)), r"(?s)429.*lasts 35\d\d more seconds.*lasts 35\d\d more")
        self.assertEqual(len(mock.requests), 1)

    def test_a_growing_tile_is_not_fetched_for_each_new_head(self):
        mock = MockLog(self, True, LEAVES[:90])
        monitor = self.keep_watching(mock)
        for size in 95, 100, 300:
            self.assertIn("verified 90 entries", monitor.stderr.readline())
            mock.publish(LEAVES[:size], STARTED + size)
        self.assertEqual([json.loads(monitor.stdout.readline())["index"] for _ in range(4)], OURS[:4])
        self.assertEqual([path for _, path, _ in mock.requests if "data" in path], ["/tile/data/000.p/90", "/tile/data/000", "/tile/data/001.p/44"])

    def test_a_match_that_cannot_be_written_is_not_passed(self):
        mock = MockLog(self, True, LEAVES)
        with open("/dev/full", "w") as full:
            self.watch([mock], "--from", "0", status=1, stdout=full)
        self.assertEqual(self.indexes([mock]), OURS)

    def test_a_terminal_shows_progress(self):
        screen, terminal = pty.openpty()
        self.watch([MockLog(self, True, LEAVES)], "--from", "0", stderr=terminal)
        self.assertRegex(os.read(screen, 4096).decode(), r"256 entries read, 1044 to go, \d+ a second")
        os.close(screen), os.close(terminal)

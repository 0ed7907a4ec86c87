"""certshift-log on one machine: a directory, and SQLite."""

import json
import resource
import shutil
import signal
import socket
import urllib.parse
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from pki import ct, der, x509
from served_static_log import ISSUING, ORIGIN, ROOT, StaticLogCase, WithAnyStorage, body_of, fetch, new_leaves


class OnOneMachine(WithAnyStorage, StaticLogCase):
    def connect(self):
        parts = urllib.parse.urlsplit(self.url)
        return self.enterContext(socket.create_connection((parts.hostname, parts.port), timeout=60))

    def test_what_it_serves(self):
        self.start("--new", "--window", "2026-01-01/2026-07-01")
        self.takes(leaves := new_leaves(300))
        self.assert_whole()
        self.expect("OK", "ct", "sct", "--log-key", self.key.spki, "--sct", self.promised[leaves[0].encoded][1], leaves[0])
        self.expect("OK", "ct", "entries", "--log-key", self.key.spki, "--origin", ORIGIN, self.directory / "tiles")
        for path, kind, encoding, cache in (
            ("checkpoint", "text/plain; charset=utf-8", None, "no-store"),
            ("tile/0/000", "application/octet-stream", None, "immutable"),
            ("tile/data/000", "application/octet-stream", "gzip", "immutable"),
            (f"issuer/{ct.sha256(ROOT.encoded).hex()}", "application/pkix-cert", None, "immutable"),
        ):
            for url in self.url, self.url.removesuffix("2027h1/"):
                status, headers, _ = fetch(url + path)
                self.assertEqual((status, headers["Content-Type"], headers["Content-Encoding"]), (200, kind, encoding))
                self.assertIn(cache, headers["Cache-Control"])
        for path in "tile/0/002", "tile/0", "tile/../../log.sqlite", "tile/%2e%2e/%2e%2e/log.sqlite", "log.sqlite", "ct/v1/get-sth", "":
            status, headers, _ = fetch(self.url + path)
            self.assertEqual((status, headers["Cache-Control"]), (404, "no-store"), path)

        self.assertEqual(json.loads(self.public("ct/v1/get-roots")), {"certificates": [ct.b64(ROOT.encoded)]})
        metadata = json.loads(self.public("log.v3.json"))
        self.assertEqual(metadata["temporal_interval"], {"start_inclusive": "2026-01-01T00:00:00Z", "end_exclusive": "2026-07-01T00:00:00Z"})
        listed = json.dumps({"log_list_timestamp": "2026-01-01T00:00:00Z", "operators": [{"name": "Us", "logs": [], "tiled_logs": [metadata]}]})
        self.assertEqual(self.expect("OK", "ct", "logs", listed.encode())["logs"][0]["origin"], ORIGIN)
        metrics = self.public("metrics").decode().splitlines()
        self.assertLessEqual({"certshift_log_tree_size 300", 'certshift_log_responses_total{kind="submission",code="200"} 300'}, set(metrics))

    def test_what_it_refuses(self):
        self.start("--new", "--window", "2026-01-01/2026-07-01")
        leaf = new_leaves(1)[0]
        for wanted, body, method in (
            (400, body_of(replace(leaf, not_after=x509.START + 400 * x509.DAY), ISSUING), None),
            (400, body_of(x509.leaf("a.test", x509.ca("Log root"))), None),
            (400, b"{", None),
            (405, None, None),
            (405, body_of(leaf, ISSUING), "PUT"),
            (413, body_of(leaf.adding({"1.2.3": der.octets(bytes(140_000))}), ISSUING), None),
            (413, iter([b" " * 100_000] * 30), None),
        ):
            status, _, reply = fetch(self.url + "ct/v1/add-chain", body, method)
            self.assertEqual((status, "error_message" in json.loads(reply)), (wanted, True))
        client = self.connect()
        client.sendall(b"POST /ct/v1/add-chain HTTP/1.1\r\nHost: a\r\nContent-Length: 9999999999\r\n\r\n")
        self.assertEqual((client.recv(12), self.note_head()), (b"HTTP/1.1 413", 0))

    def test_a_full_pool_says_when_to_come_back_and_sigterm_answers_those_in_it(self):
        server, leaves = self.start("--new", "--pool", "5", "--period", "3000"), new_leaves(22)
        self.takes(leaves[:1])
        with ThreadPoolExecutor() as pool:
            load = pool.submit(self.submit, leaves[1:21], 20)
            while 'code="503"} 15' not in self.public("metrics").decode():
                self.assertFalse(load.done())
            status, headers, _ = fetch(self.url + "ct/v1/add-chain", body_of(leaves[21], ISSUING))
            self.stop(server)
        self.assertEqual((status, headers["Retry-After"], sorted(load.result())), (503, "1", [200] * 5 + [503] * 15))
        self.start()
        self.assert_whole()

    def test_slow_and_huge_requests_do_not_keep_others_out(self):
        self.open_files = 200
        self.start("--new")
        for number in range(90):
            start = b"POST /ct/v1/add-chain HTTP/1.1\r\nHost: a\r\nContent-Length: 2000000\r\n"
            self.connect().sendall(start + (b"\r\n" + b" " * 1_900_000 if number < 25 else b""))
        self.takes(new_leaves(20), connections=4)

    def test_a_full_disk_gives_no_sct_and_the_log_goes_on_once_there_is_room(self):
        server, leaves = self.start("--new"), new_leaves(60)
        self.takes(leaves[:20])
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
        self.assertEqual((set(self.submit(leaves[20:40])), fetch(self.url + "health")[0]), ({503}, 503))
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        self.takes(leaves[:40])

        # Now the database takes the entry, and only its tile fails.
        blocked = self.directory / "tiles/tile/0/000.p/41"
        blocked.mkdir()
        self.assertEqual((self.submit(leaves[40:41]), self.note_head()), ([503], 40))
        blocked.rmdir()
        self.recovers()
        self.assertEqual(self.note_head(), 41)
        self.takes(leaves)
        self.assert_whole()

    def test_an_old_copy_of_the_tiles_or_the_database_or_both_is_refused(self):
        def put_back(copy, name):
            shutil.rmtree(self.directory / name)
            shutil.copytree(self.folder / copy / name, self.directory / name)

        for copy, options in ("old", ["--new"]), ("latest", []):
            server = self.start(*options)
            self.takes(new_leaves(30), connections=10)
            self.stop(server)
            shutil.copytree(self.directory, self.folder / copy)
        put_back("old", "tiles")
        self.ends(self.launch(), 3, "the tiles are an old copy")
        put_back("latest", "tiles")
        shutil.copyfile(self.folder / "old/log.sqlite", self.directory / "log.sqlite")
        self.ends(self.launch(), 3, "the database is an old copy")
        put_back("old", "")
        self.ends(self.launch(), 3, "this is a copy")
        shutil.rmtree(self.directory)
        self.ends(self.launch(), 3, "there is no log here")

        shutil.copytree(self.folder / "latest", self.directory)
        self.stop(self.start("--moved"))
        self.ends(self.launch("--moved"), 3, "no copy")
        self.ends(self.launch("--new"), 3, "this storage has one")
        server = self.start()
        self.assert_whole()
        put_back("old", "tiles")
        self.assertEqual(self.submit(new_leaves(1)), [503])
        self.ends(server, 3, "CT_TREE_SHRANK")

    def test_a_start_on_a_port_that_is_taken_leaves_the_first_instance_alone(self):
        first = self.start("--new")
        self.listen = urllib.parse.urlsplit(self.url).netloc
        self.ends(self.launch(), 1, "in use")
        self.takes(new_leaves(1))
        first.send_signal(signal.SIGINT)
        self.ends(first, 0)

    def test_a_wrong_command_line_makes_nothing(self):
        for options in "--window 2027-01-01", "--window 2027-01-01/2027-01-01", "--pool 0", "--period 1x", "--url https://b/", "--moved", "extra":
            self.ends(self.launch("--new", *options.split()), 2)
        self.assertFalse(self.directory.exists())

"""ct entries and ct logs, and the age of a head."""

import gzip

from mock_log import STARTED, named_leaf
from pki import ct
from support import Case

LOG = ct.Log(tiled=True, monitoring_url="https://a.test/\x1b", submission_url=7)
LEAVES = [named_leaf(index, index in (3, 256, 599)) for index in range(600)]


class Entries(Case):
    def entries(self, status, *words, leaves=LEAVES, changes=None, **options):
        copy = self.folder / str(len(list(self.folder.iterdir())))
        files = {**ct.tiles(leaves), "checkpoint": LOG.checkpoint("a.test", leaves, STARTED)}
        for path, content in files.items():
            if (content := (changes or {}).get(path, bytes)(content)) is not None:
                (copy / path).parent.mkdir(parents=True, exist_ok=True)
                (copy / path).write_bytes(content)
        return self.expect(status, "ct", "entries", "--log-key", LOG.key.spki, "--origin", "a.test", *words, str(copy), **options)

    def test_matches_from_any_index(self):
        for first in 0, 3, 4, 256, 257, 600:
            report = self.entries("OK", "--from", str(first), "--domains", "\ufeffWATCH.test\r\n".encode(), changes={"tile/data/001": gzip.compress})
            self.assertEqual((report["checked"], report["matches"]), (600 - first, [index for index in (3, 256, 599) if index >= first]))

    def test_every_file_is_checked(self):
        for path in ct.tiles(LEAVES):
            self.entries("PROOF_INVALID", changes={path: lambda content: content[:5] + bytes([content[5] ^ 1]) + content[6:]})
            self.entries("MALFORMED", changes={path: lambda content: content[:-1]})
            self.entries("CALLBACK_FAILED", changes={path: lambda _: None}, saying=path)

    def test_gzip_has_a_limit_and_a_checksum(self):
        self.entries("LIMIT_EXCEEDED", changes={"tile/data/000": lambda _: gzip.compress(bytes(64 << 20 | 1), 1)})
        self.entries("MALFORMED", changes={"tile/data/000": lambda content: gzip.compress(content)[:-8] + bytes(8)})

    def test_an_entry_needs_its_leaf_index(self):
        self.entries("PROOF_INVALID", leaves=[LEAVES[0][:-10] + bytes(2)], saying="exactly one leaf_index")

    def test_age(self):
        self.entries("EXPIRED", "--max-age", "59")
        self.entries("OK", "--max-age", "86400")
        for status, time in ("OK", "2026-01-02"), ("EXPIRED", "2026-01-03"):
            self.expect(status, "ct", "sth", "--log-key", LOG.key.spki, "--max-age", "86400", "--time", time, LOG.sth([]))

    def test_a_list_with_an_odd_address_is_still_listed(self):
        (listed,) = self.expect("OK", "ct", "logs", ct.log_list([LOG]))["logs"]
        self.assertEqual([listed[key] for key in ("kind", "state", "url", "origin")], ["static", "usable", r"https://a.test/\x1b", None])

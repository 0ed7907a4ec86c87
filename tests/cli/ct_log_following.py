"""The example monitor and auditor, behind the example log."""

import shutil
import subprocess

from pki import der
from served_log import LogCase
from support import BUILD


class Following(LogCase):
    def follow(self, *mode):
        key, state = self.file(der.pem("PUBLIC KEY", self.key.spki)), self.folder / f"state{len(mode)}"
        command = [BUILD / "examples/ct_monitor", self.url, key, state, *mode]
        return subprocess.run(command, capture_output=True, text=True, timeout=60, env={"no_proxy": "*"})

    def grow(self, size, count):
        for number in range(size, size + count):
            self.submit_new(f"host{number}.test")
        return self.head_of(size + count)["tree_size"]

    def test_they_follow_the_log_as_it_grows(self):
        with self.serving():
            size = 0
            for count in 0, 1, 2, 0, 10:
                old, size = size, self.grow(size, count)
                lines = [f"entry {number}: host{number}.test" for number in range(old, size)]
                self.assertEqual([line.partition(" (")[0] for line in self.follow().stdout.splitlines()], [*lines, f"verified {size} entries"])
                self.assertEqual(self.follow("--audit").stdout, f"consistent up to {size} entries\n")

    def test_they_catch_a_log_that_was_restored_from_a_backup(self):
        with self.serving() as server:
            self.grow(0, 2)
            server.terminate()
            self.assertEqual(server.wait(), 0)
        backup = shutil.copy(self.database, self.folder / "backup")
        with self.serving():
            self.grow(2, 1)
            self.assertEqual([self.follow().returncode, self.follow("--audit").returncode], [0, 0])
        self.database = backup
        with self.serving():
            for count, status in (0, "CT_TREE_SHRANK"), (1, "CT_FORK"):
                self.grow(2, count)
                for done in self.follow(), self.follow("--audit"):
                    self.assertEqual((done.returncode, done.stderr.count("evidence: ")), (1, 2), done.stderr)
                    self.assertIn(status, done.stderr)

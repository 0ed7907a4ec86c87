"""Which cargo the build takes."""

import os
import shutil
import subprocess

from support import PROJECT, Case


class Cargo(Case):
    def find(self, on_path, in_home):
        for folder, version in ("path", on_path), ("home/.cargo/bin", in_home):
            (self.folder / folder).mkdir(parents=True, exist_ok=True)
            cargo = self.folder / folder / "cargo"
            cargo.unlink(missing_ok=True)
            if version:
                cargo.write_text(f"#!/bin/sh\necho cargo {version}\n")
                cargo.chmod(0o755)
        script = self.file(f"include({PROJECT}/cmake/FindCargo.cmake)\nmessage(${{CERTSHIFT_CARGO}})".encode())
        environment = {"PATH": str(self.folder / "path"), "HOME": str(self.folder / "home")}
        done = subprocess.run([shutil.which(os.environ["CMAKE"]), "-P", script], env=environment, capture_output=True, text=True)
        return done.returncode, " ".join(done.stderr.split())

    def test_the_one_on_path_and_then_rustups(self):
        self.assertEqual(self.find("1.100.0", "1.99.0"), (0, f"{self.folder}/path/cargo"))
        self.assertEqual(self.find(None, "1.99.0"), (0, f"{self.folder}/home/.cargo/bin/cargo"))

    def test_an_old_one_or_none_is_named(self):
        for on_path, saying in ("1.65.0", "is too old: it is version 1.65.0"), (None, "no cargo on PATH"):
            code, message = self.find(on_path, None)
            self.assertEqual(code, 1)
            self.assertIn(saying, message)

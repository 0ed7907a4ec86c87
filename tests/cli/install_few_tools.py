"""`make` on a machine that has a C compiler, CMake and cargo, and no Python, Perl, C++, git or pkg-config."""

import os
import shutil
import subprocess
from pathlib import Path

from support import PROJECT, Case

TOOLS = "cc as ld ar ranlib objcopy make cargo rustc sh env dirname grep getconf uname".split()


class FewTools(Case):
    def test_the_library_and_the_command_are_built(self):
        tools, build = self.folder / "bin", self.folder / "build"
        tools.mkdir()
        for tool in *TOOLS, os.environ["CMAKE"]:
            (tools / Path(tool).name).symlink_to(shutil.which(tool))
        flags = [
            "-DCMAKE_FIND_USE_CMAKE_SYSTEM_PATH=OFF",
            # nginx's own configure needs more.
            "-DCERTSHIFT_NGINX=OFF",
            # What `cargo test` has built saves minutes.
            f"-DCERTSHIFT_CARGO_PROFILE=dev -DCERTSHIFT_CARGO_TARGET_DIR={PROJECT}/target",
        ]
        command = [tools / "make", "-C", PROJECT, f"BUILD={build}", f"CMAKE_FLAGS={' '.join(flags)}"]
        done = subprocess.run(command, env={**os.environ, "PATH": str(tools), "CC": "cc"}, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertIn("leaving out the tests, for want of Python 3", done.stderr)
        self.assertTrue((build / "libcertshift.so").exists() and (build / "libcertshift.a").exists())
        verify = [build / "certshift", "verify", "--time", "2026-01-02", "--trust", "hybrid-root.pem", "hybrid-chain.pem"]
        self.assertEqual(subprocess.run(verify, cwd=PROJECT / "examples/samples", capture_output=True).returncode, 0)

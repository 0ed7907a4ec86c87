import shutil

import install_consumers
from support import PROJECT


class Fetched(install_consumers.Consumer):
    @install_consumers.needs("git", "c++")
    def test_from_a_local_git_url(self):
        repository = self.folder / "certshift"
        shutil.copytree(PROJECT, repository, ignore=shutil.ignore_patterns(".git", ".tools", "build", "build-*", "target"))
        self.call("git", "init", "--quiet", "--initial-branch=main", cwd=repository)
        self.call("git", "add", ".", cwd=repository)
        self.call("git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "--quiet", "-m", "Test", cwd=repository)
        # The dependencies that `cargo test` has built save minutes, and the library itself need not be fast.
        (self.folder / ".cargo").mkdir()
        (self.folder / ".cargo/config.toml").write_text("profile.dev.package.certshift.opt-level = 0")
        cargo = ["-DCERTSHIFT_CARGO_PROFILE=dev", f"-DCERTSHIFT_CARGO_TARGET_DIR={PROJECT}/target"]
        self.build_with_cmake(f"-DCERTSHIFT_GIT={repository.as_uri()}", *cargo)

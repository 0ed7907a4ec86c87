"""Installs the packages of `make deb`, uses them outside the checkout, and removes them."""

import re
import subprocess
import unittest
from dataclasses import replace
from pathlib import Path

import install_consumers
import served_nginx
from install_consumers import CC, CMAKE, STRICT
from pki import x509
from support import BUILD, PROJECT

ROOT, CA, LEAF = map(x509.timeless, x509.hybrid_chain("a.test"))
GOOD, STRIPPED = [LEAF, CA], [replace(LEAF, alt_signed=False), CA]
ENABLED = Path("/etc/nginx/modules-enabled/50-mod-http-certshift.conf")


def dpkg(*words):
    subprocess.run(["dpkg", *words], check=True, stdout=subprocess.DEVNULL)


def setUpModule():
    packages = {path.name.partition("_")[0]: path for path in (BUILD / "debian").glob("*.deb")}
    assert packages, "run `make deb` first"
    states = subprocess.run(["dpkg-query", "-W", "-f", "${db:Status-Status}\n", *packages], capture_output=True, text=True)
    assert set(states.stdout.split()) <= {"not-installed"}, "certshift is installed already, and would be removed"
    unittest.addModuleCleanup(remove, packages)
    dpkg("--install", *packages.values())


def remove(packages):
    dpkg("--purge", *packages)
    assert not ENABLED.is_symlink(), "nginx would still load the module"


class Libraries(install_consumers.Consumer):
    def flags(self, name):
        return self.call("pkg-config", "--cflags", "--libs", name).split()

    def test_the_example_in_the_readme(self):
        example = re.search(r"```c\n(.*?)```", (PROJECT / "README.md").read_text(), re.S)[1]
        (self.source / "readme.c").write_text(
            f"{example}\n#include <string.h>\n#define BYTES(text) (const uint8_t *)text, strlen(text)\n"
            'int main(int count, char **words) { return count != 3 || !is_trusted(BYTES(words[1]), BYTES(words[2]), "a.test"); }\n'
        )
        self.call(CC, *STRICT, "readme.c", *self.flags("certshift"), "-o", "readme")
        self.assertRegex(self.call("ldd", "readme"), r"libcertshift.so.0 => (/usr)?/lib/")
        for chain, code in (GOOD, 0), (STRIPPED, 1):
            self.assertEqual(subprocess.run([self.source / "readme", ROOT.pem, x509.bundle(chain)], capture_output=True).returncode, code)

    def test_the_command(self):
        self.verify("OK", ROOT, GOOD, cwd=self.folder)
        self.verify("ALT_SIGNATURE_MISSING", ROOT, STRIPPED, cwd=self.folder)

    def test_cmake(self):
        self.call(CMAKE, "-B", "build")
        self.call(CMAKE, "--build", "build")
        self.does_the_main_job("build/from_c")
        self.does_the_main_job("build/from_cpp")
        self.call("build/with_openssl")

    def test_meson(self):
        self.build_with_meson()
        self.call("build/with_openssl")

    def test_each_adapter_compiles_and_loads(self):
        for stack in "openssl", "mbedtls", "wolfssl":
            (self.source / "adapter.c").write_text(f"#include <certshift_{stack}.h>\nint main(void) {{ return 0; }}\n")
            self.call(CC, "adapter.c", "-Wl,--no-as-needed", *self.flags(f"certshift-{stack}"), "-o", "adapter")
            self.assertIn(f"libcertshift-{stack}.so.0", self.call("ldd", "adapter"))
            self.call("env", "LD_BIND_NOW=1", "./adapter")


class Nginx(served_nginx.NginxCase):
    def configure(self, http, workers=2):
        command = super().configure(http, workers)
        (self.folder / "modules").symlink_to("/usr/share/nginx/modules")
        file = self.folder / "nginx.conf"
        file.write_text(re.sub(r"load_module \S+;", f"include {ENABLED};", file.read_text()))
        return command

    def test_the_module_is_enabled_and_refuses_a_stripped_chain(self):
        roots = self.file([ROOT])
        strict = f"ssl_verify_client on; ssl_client_certificate {roots}; certshift_client_trust {roots};"
        with self.running(self.server("a.test", strict, chain=GOOD)):
            self.assertEqual(self.get(self.client(GOOD), "a.test").code, 200)
            self.assertIsNone(self.get(self.client(STRIPPED), "a.test").code)
            self.expect("OK", "connect", f"127.0.0.1:{self.port}", "--host", "a.test", "--trust", roots)

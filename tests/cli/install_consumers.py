"""Builds programs outside the checkout, in each way that a user would."""

import os
import re
import shutil
import subprocess
import tarfile
import unittest

from support import BUILD, PROJECT, Case

CMAKE, CC = os.environ["CMAKE"], os.environ["CC"]
SAMPLES = PROJECT / "examples/samples"
WITH_OPENSSL = (BUILD / "libcertshift-openssl.a").exists()
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"]


def needs(*programs):
    missing = [program for program in programs if not shutil.which(program)]
    return unittest.skipIf(missing, f"needs {', '.join(missing)}")


class Consumer(Case):
    def setUp(self):
        super().setUp()
        self.source = self.folder / "consumer"
        shutil.copytree(PROJECT / "tests/install/consumer", self.source)
        for name in "verify_chain.c", "verify_chain.cpp", "example.h":
            shutil.copy(PROJECT / "examples" / name, self.source)

    def call(self, *command, **options):
        done = subprocess.run(command, capture_output=True, text=True, **{"cwd": self.source, **options})
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def install(self):
        """Into one place, and then moved to another."""
        self.call(CMAKE, "--install", BUILD, "--prefix", self.folder / "first")
        prefix = (self.folder / "first").rename(self.folder / "moved")
        return prefix, next(prefix.rglob("libcertshift.a")).parent

    def does_the_main_job(self, program):
        for code, status, chain in (0, "OK", "hybrid-chain.pem"), (1, "ALT_SIGNATURE_MISSING", "stripped-chain.pem"):
            done = subprocess.run([self.source / program, "hybrid-root.pem", chain, "www.example.com"], cwd=SAMPLES, capture_output=True, text=True)
            self.assertEqual((done.returncode, done.stdout.split(":")[0]), (code, status), done.stderr)

    def survives_reloading(self, module):
        self.call(BUILD / "c-tests/reload", self.source / module, cwd=SAMPLES)

    def build_with_cmake(self, *settings):
        self.call(CMAKE, "-B", "build", *settings)
        self.call(CMAKE, "--build", "build", "--parallel", "2")
        self.does_the_main_job("build/from_c")
        self.does_the_main_job("build/from_cpp")
        self.survives_reloading("build/libmodule.so")
        if WITH_OPENSSL:
            self.call("build/with_openssl")

    def build_with_meson(self, *settings):
        self.call("meson", "setup", "build", *settings)
        self.call("meson", "compile", "-C", "build")
        for program, is_shared in ("build/from_c", True), ("build/from_static", False):
            self.does_the_main_job(program)
            self.assertEqual("libcertshift.so.0" in self.call("readelf", "-d", program), is_shared)


class Installed(Consumer):
    @needs("pkg-config", "readelf")
    def test_pkg_config(self):
        prefix, lib = self.install()
        self.assertIn("certshift", self.call(prefix / "bin/certshift", "--version"))
        self.assertIn("soname: [libcertshift.so.0]", self.call("readelf", "-d", lib / "libcertshift.so"))

        def build(source, *query, kind=()):
            flags = self.call("pkg-config", "--cflags", "--libs", *query, env={**os.environ, "PKG_CONFIG_PATH": str(lib / "pkgconfig")})
            self.call(CC, "-std=c99", *STRICT, *kind, source, *flags.split(), f"-Wl,-rpath,{lib}", "-o", "program")

        for static in [], ["--static"]:
            for shared in lib.glob("*.so*") if static else ():
                shared.unlink()
            build("verify_chain.c", *static, "certshift")
            self.does_the_main_job("program")
            build("module.c", *static, "certshift", kind=["-shared", "-fPIC"])
            self.survives_reloading("program")
            if WITH_OPENSSL:
                build("with_openssl.c", *static, "certshift-openssl")
                self.call("./program")
                build("module.c", *static, "certshift-openssl", kind=["-shared", "-fPIC", "-DWITH_OPENSSL"])
                self.survives_reloading("program")

    @needs("meson", "pkg-config", "readelf")
    def test_meson(self):
        self.build_with_meson(f"-Dpkg_config_path={self.install()[1]}/pkgconfig")
        if WITH_OPENSSL:
            self.call("build/with_openssl")

    @needs("c++")
    def test_find_package(self):
        self.build_with_cmake(f"-DCMAKE_PREFIX_PATH={self.install()[0]}")

    def test_an_adapter_that_is_not_installed_is_not_found(self):
        prefix, _ = self.install()
        for stack in "openssl", "mbedtls", "wolfssl":
            (prefix / f"include/certshift_{stack}.h").unlink(missing_ok=True)
        (self.source / "CMakeLists.txt").write_text(
            "cmake_minimum_required(VERSION 3.20)\nproject(consumer C)\nfind_package(certshift REQUIRED)\n"
            'message(STATUS "found: <${certshift_openssl_FOUND}${certshift_mbedtls_FOUND}${certshift_wolfssl_FOUND}>")'
        )
        self.assertIn("found: <>", self.call(CMAKE, "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}"))

    @needs("c++")
    def test_the_cpp_layer(self):
        flags = ["-std=c++17", "-fno-exceptions", *STRICT, f"-I{PROJECT}/include"]
        self.call("c++", *flags, PROJECT / "tests/install/layer.cpp", BUILD / "libcertshift.a", "-lpthread", "-ldl", "-o", "layer")
        self.call("./layer", SAMPLES)
        owned = re.findall(r"void certshift_(\w+)_free\(", (PROJECT / "include/certshift.h").read_text())
        self.assertCountEqual(re.findall(r"    CERTSHIFT_FREES\((\w+)\)", (PROJECT / "include/certshift.hpp").read_text()), owned)

    def test_the_static_library_beside_a_second_rust_library(self):
        (self.source / "other.rs").write_text(
            '#[no_mangle] pub extern "C" fn other() -> bool { std::panic::catch_unwind(|| panic!("its own hook")).is_err() }'
        )
        self.call("rustc", "--crate-type=staticlib", "other.rs")
        (self.source / "after.c").write_text(
            "#include <stdlib.h>\n_Bool other(void);\n__attribute__((destructor)) static void after(void) { if (!other()) abort(); }\n"
        )
        libraries, openssl = [BUILD / "libcertshift.a", "libother.a"], ["-lssl", "-lcrypto"] * WITH_OPENSSL
        for order in libraries, libraries[::-1]:
            self.call(CC, f"-I{PROJECT}/include", "verify_chain.c", "after.c", *order, *openssl, "-lpthread", "-ldl", "-lm", "-o", "both")
            self.does_the_main_job("both")

    @needs("dpkg-deb")
    def test_packages(self):
        self.call(os.path.join(os.path.dirname(CMAKE), "cpack"), "--config", BUILD / "CPackConfig.cmake", "-B", self.source)
        with tarfile.open(next(self.source.glob("*.tar.gz"))) as archive:
            listings = ["\n".join(archive.getnames()), self.call("dpkg-deb", "--contents", next(self.source.glob("*.deb")))]
        for listing in listings:
            for name in "bin/certshift", "include/certshift.hpp", "libcertshift.so.0", "pkgconfig/certshift.pc", "certshift-config.cmake":
                self.assertIn(name, listing)

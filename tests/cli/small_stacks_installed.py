"""Builds the programs of docs/mbedtls-wolfssl.md against an installation, in each way, and runs them."""

import os
import re
import socket
import subprocess
import time
from dataclasses import replace

import abi
from pki import x509
from small_stack_peers import CA, OWN, ROOT, TLS12, PeerCase, lasting
from support import BUILD, PROJECT

CMAKE, CC = os.environ["CMAKE"], os.environ["CC"]
PROGRAMS = re.findall(r"```c\n(.*?)```", (PROJECT / "docs/mbedtls-wolfssl.md").read_text(), re.S)
LEAF = lasting(x509.leaf("localhost", CA))
CMAKE_LISTS = """cmake_minimum_required(VERSION 3.20)
project(user C)
find_package(certshift REQUIRED COMPONENTS {0})
foreach(target {0} {0}_static)
  add_executable(${{target}} main.c)
  target_link_libraries(${{target}} certshift::${{target}})
endforeach()
"""


class Installed:
    def call(self, *command, **options):
        done = subprocess.run(command, capture_output=True, text=True, cwd=self.folder, **options)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def test_the_manuals_program_works(self):
        prefix = self.folder / "prefix"
        self.call(CMAKE, "--install", BUILD, "--prefix", prefix)
        libraries = next(prefix.rglob("libcertshift.a")).parent
        (self.folder / "main.c").write_text(next(text for text in PROGRAMS if f"<certshift_{self.stack}.h>" in text))
        (self.folder / "CMakeLists.txt").write_text(CMAKE_LISTS.format(self.stack))
        environment = {**os.environ, "PKG_CONFIG_PATH": str(libraries / "pkgconfig")}
        flags = self.call("pkg-config", "--cflags", "--libs", f"certshift-{self.stack}", env=environment).split()
        self.call(CC, "-Wall", "-Wextra", "-Werror", "main.c", *flags, f"-Wl,-rpath,{libraries}", "-o", "by-pkg-config")
        self.call(CMAKE, "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}")
        self.call(CMAKE, "--build", "build")
        for program in "by-pkg-config", f"build/{self.stack}", f"build/{self.stack}_static":
            for code, saying, leaf in (0, "is trusted", LEAF), (1, "alternative", replace(LEAF, alt_signed=False)):
                process, (received, _) = self.run_example(self.folder / program, [leaf, CA])
                self.assertIn(saying, process.communicate(timeout=60)[0])
                self.assertEqual((process.returncode, received), (code, code == 0))

    def test_the_library_exposes_its_header_and_stays_loaded(self):
        library = BUILD / f"libcertshift-{self.stack}.so"
        declared = {function.name for function in abi.functions(abi.code_of(f"certshift_{self.stack}.h"))}
        self.assertEqual({line.split()[-1] for line in self.call("nm", "-D", "--defined-only", library).splitlines()}, declared)
        self.assertIn("NODELETE", self.call("readelf", "--dynamic", library))

    def start(self, *command):
        process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.addCleanup(process.kill)
        return process


class MbedTls(Installed, PeerCase):
    stack = "mbedtls"

    def run_example(self, program, chain):
        with socket.create_server(("127.0.0.1", 0)) as listener:
            listener.settimeout(60)
            process = self.start(program, self.file([ROOT]), "localhost", str(listener.getsockname()[1]))
            return process, self.openssl("client", TLS12, chain).talk(listener.accept()[0])


class WolfSsl(Installed, PeerCase):
    stack = "wolfssl"

    def run_example(self, program, chain):
        with socket.create_server(("127.0.0.1", 0)) as free:
            address = free.getsockname()
        process = self.start(program, self.file([ROOT]), self.identity(OWN), str(address[1]))
        while True:
            try:
                return process, self.openssl("server", TLS12, chain).talk(socket.create_connection(address))
            except ConnectionRefusedError:
                self.assertIsNone(process.poll())
                time.sleep(0.02)

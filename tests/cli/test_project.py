"""Promises about the project as a whole."""

import os
import re
import subprocess

import abi
from pki import x509
from support import BUILD, PROJECT, Case

CODE = abi.code_of("certshift.h")
FUNCTIONS = {function.name for function in abi.functions(CODE)}


def symbols(*arguments):
    lines = subprocess.run(["nm", *arguments], capture_output=True, text=True, check=True).stdout.splitlines()
    return {line.split()[-1] for line in lines if " " in line.strip()}


class Project(Case):
    def test_the_c_tests_call_every_function(self):
        programs = [path for path in (BUILD / "c-tests").glob("test_*-shared")]
        self.assertEqual(FUNCTIONS - symbols("--dynamic", "--undefined-only", *programs), set())

    def test_both_libraries_expose_the_headers_functions_and_nothing_else(self):
        self.assertEqual(symbols("--dynamic", "--defined-only", BUILD / "libcertshift.so"), FUNCTIONS)
        self.assertEqual(symbols("--extern-only", "--defined-only", BUILD / "libcertshift.a"), FUNCTIONS)

    def test_the_abi_check_allows_only_additions(self):
        self.assertEqual(abi.differences(abi.facts(CODE), abi.facts(CODE + "\nvoid certshift_new(void);")), ([], ["function certshift_new() -> void"]))
        for old, new in [
            ("CERTSHIFT_EXPIRED 101", "CERTSHIFT_EXPIRED 199"),
            ("certshift_cert_free(", "certshift_cert_drop("),
            ("uint32_t purpose", "uint64_t purpose"),
            ("typedef int32_t", "typedef int64_t"),
            ("uint8_t *tile, size_t len", "uint8_t *tile"),
        ]:
            self.assertEqual(len(abi.differences(abi.facts(CODE), abi.facts(CODE.replace(old, new)))[0]), 1, old)

    def test_the_abi_check_ignores_only_outer_parentheses(self):
        for value, recorded in ("(-1)", "-1"), ("((1) | (2))", "(1) | (2)"), ("(1) | (2)", "(1) | (2)"), ("(int)-1", "(int)-1"):
            self.assertEqual(abi.facts(f"#define CERTSHIFT_A {value}"), [f"constant CERTSHIFT_A = {recorded}"])

    def test_each_constant_is_one_token_or_has_parentheses(self):
        constants = dict(re.findall(r"(?m)^#define (CERTSHIFT_\w+) (.+)", CODE + abi.code_of("certshift_openssl.h")))
        self.assertEqual(constants["CERTSHIFT_TIME_NOW"], "(-9223372036854775807)")
        for name, value in constants.items():
            self.assertRegex(value.strip(), r'^(\w+|".*"|\(.*\))$', name)

    def test_the_adapter_exposes_only_prefixed_names(self):
        if not (BUILD / "libcertshift-openssl.a").exists():
            self.skipTest("built without OpenSSL")
        declared = set(re.findall(r"(certshift_openssl_\w+)\(", (PROJECT / "include/certshift_openssl.h").read_text()))
        self.assertEqual(symbols("--dynamic", "--defined-only", BUILD / "libcertshift-openssl.so"), declared)
        for name in symbols("--extern-only", "--defined-only", BUILD / "libcertshift-openssl.a"):
            self.assertTrue(name.startswith("certshift_"), name)

    def test_the_example_in_the_readme_works(self):
        example = re.search(r"```c\n(.*?)```", (PROJECT / "README.md").read_text(), re.S)[1]
        root, issuing, leaf = map(x509.timeless, x509.hybrid_chain("a.test"))

        def literal(text):
            return f"(const uint8_t *)data[{text}], strlen(data[{text}])"

        source = self.folder / "readme.c"
        source.write_text(
            f"{example}\n#include <string.h>\nint main(int count, char **data) {{\n"
            f"    return count == 4 && is_trusted({literal(1)}, {literal(2)}, data[3]) ? 0 : 1;\n}}\n"
        )
        program = self.folder / "readme"
        flags = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror", f"-I{PROJECT}/include", f"-Wl,-rpath,{BUILD}"]
        subprocess.run([os.environ["CC"], *flags, source, f"-L{BUILD}", "-lcertshift", "-o", program], check=True)
        for host, code in ("a.test", 0), ("b.test", 1):
            done = subprocess.run([program, root.pem, leaf.pem + issuing.pem, host], capture_output=True)
            self.assertEqual(done.returncode, code, done.stderr)

    def test_the_packages_have_the_crates_versions(self):
        cargo = dict(re.findall(r'(?m)^(version|rust-version) = "(.*)"', (PROJECT / "Cargo.toml").read_text()))
        self.assertTrue((PROJECT / "packaging/debian/changelog").read_text().startswith(f"certshift ({cargo['version']}-"))
        self.assertIn(f"PKG_VERSION:={cargo['version']}\n", (PROJECT / "packaging/openwrt/Makefile").read_text())
        self.assertIn(f"rustc (>= {cargo['rust-version']})", (PROJECT / "packaging/debian/control").read_text())

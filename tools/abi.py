"""Holds the headers to abi/record.txt, which only grows. With --record it appends what is new."""

import re
import subprocess
import sys
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

PROJECT = Path(__file__).resolve().parents[1]
RECORD = PROJECT / "abi/record.txt"
HEADERS = "certshift.h", "certshift_openssl.h", "certshift_mbedtls.h", "certshift_wolfssl.h"


class Function(NamedTuple):
    result: str
    name: str
    # Each one's type and name.
    parameters: list[tuple[str, str]]

    def __str__(self) -> str:
        return f"{self.name}({', '.join(kind for kind, _ in self.parameters)}) -> {self.result}"


def code_of(header: str) -> str:
    return re.sub(r"/\*.*?\*/|//[^\n]*", "", (PROJECT / "include" / header).read_text(), flags=re.S)


def _function(result: str, name: str, parameters: str) -> Function:
    listed = re.findall(r"\s*([^,]*[ *])(\w+)(?:,|$)", " ".join(parameters.split()))
    return Function(result.strip(), name, [(kind.strip(), own) for kind, own in listed])


def functions(code: str) -> list[Function]:
    return [_function(*parts) for parts in re.findall(r"^([\w *]+?)(certshift_\w+)\(([^)]*)\);", code, re.M)]


def _without_outer_parentheses(value: str) -> str:
    depths = list(accumulate((letter == "(") - (letter == ")") for letter in value))
    enclosed = value.startswith("(") and all(depths[:-1])
    return _without_outer_parentheses(value[1:-1]) if enclosed else value


def facts(code: str) -> list[str]:
    """All that a compiled or a recompiled program depends on."""
    defined = re.findall(r"^#define (CERTSHIFT_\w+) (.+)", code, re.M)
    constants = [(name, "any" if name.startswith("CERTSHIFT_VERSION") else value) for name, value in defined]
    callbacks = re.findall(r"^typedef (\w+) \(\*(\w+)\)\(([^)]*)\);", code, re.M)
    return [
        *(f"constant {name} = {_without_outer_parentheses(value)}" for name, value in constants),
        *(f"type {name} = {kind}" for kind, name in re.findall(r"^typedef ([\w ]+) (\w+);", code, re.M)),
        *(f"callback {_function(*parts)}" for parts in callbacks),
        *(f"function {function}" for function in functions(code)),
    ]


def differences(recorded: list[str], current: list[str]) -> tuple[list[str], list[str]]:
    """What is gone or changed, and what is new."""
    return [line for line in recorded if line not in current], [line for line in current if line not in recorded]


def lines_ever_removed() -> list[str]:
    """Nothing, outside a git checkout."""
    log = subprocess.run(["git", "log", "--format=", "--patch", "--", RECORD], cwd=PROJECT, capture_output=True, text=True)
    return re.findall(r"^-([^-].*)", log.stdout, re.M)


if __name__ == "__main__":
    known = RECORD.read_text().splitlines()
    broken, new = differences(known + lines_ever_removed(), facts("".join(map(code_of, HEADERS))))
    if broken:
        sys.exit("\n".join(["The headers have lost or changed what programs rely on:", *broken]))
    if sys.argv[1:] == ["--record"]:
        RECORD.write_text("".join(f"{line}\n" for line in known + new))
    elif new:
        sys.exit("\n".join(["These are new. Once they are right for good, run `make record-abi`:", *new]))

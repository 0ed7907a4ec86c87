"""Just enough DER."""

import base64
from collections.abc import Iterable
from datetime import datetime, timezone

NULL = b"\x05\x00"
TRUE = b"\x01\x01\xff"


def tlv(tag: int, *parts: bytes) -> bytes:
    content = b"".join(parts)
    if len(content) < 0x80:
        return bytes([tag, len(content)]) + content
    length = len(content).to_bytes((len(content).bit_length() + 7) // 8, "big")
    return bytes([tag, 0x80 | len(length)]) + length + content


def seq(*parts: bytes) -> bytes:
    return tlv(0x30, *parts)


def set_of(parts: Iterable[bytes], tag: int = 0x31) -> bytes:
    return tlv(tag, *sorted(parts))


def tagged(number: int, *parts: bytes) -> bytes:
    return tlv(0xA0 | number, *parts)


def integer(value: int, tag: int = 0x02) -> bytes:
    size = (value if value >= 0 else ~value).bit_length() // 8 + 1
    return tlv(tag, value.to_bytes(size, "big", signed=True))


def oid(dotted: str) -> bytes:
    first, second, *rest = map(int, dotted.split("."))
    content = b""
    for arc in [first * 40 + second, *rest]:
        groups = [arc & 0x7F]
        while arc := arc >> 7:
            groups.insert(0, arc & 0x7F | 0x80)
        content += bytes(groups)
    return tlv(0x06, content)


def octets(content: bytes) -> bytes:
    return tlv(0x04, content)


def bits(content: bytes) -> bytes:
    return tlv(0x03, b"\0", content)


def named_bits(numbers: Iterable[int], tag: int = 0x03) -> bytes:
    chosen = set(numbers)
    size = max(chosen) // 8 + 1
    value = sum(1 << (8 * size - 1 - number) for number in chosen)
    return tlv(tag, bytes([7 - max(chosen) % 8]), value.to_bytes(size, "big"))


def utf8(text: str) -> bytes:
    return tlv(0x0C, text.encode())


def printable(text: str) -> bytes:
    return tlv(0x13, text.encode())


def generalized_time(seconds: int) -> bytes:
    return tlv(0x18, datetime.fromtimestamp(seconds, timezone.utc).strftime("%Y%m%d%H%M%SZ").encode())


def time(seconds: int) -> bytes:
    text = content(generalized_time(seconds))
    return tlv(0x17, text[2:]) if b"1950" <= text < b"2050" else tlv(0x18, text)


def _bounds(data: bytes) -> tuple[int, int]:
    if data[1] < 0x80:
        return 2, 2 + data[1]
    start = 2 + (data[1] & 0x7F)
    return start, start + int.from_bytes(data[2:start], "big")


def content(element: bytes) -> bytes:
    start, end = _bounds(element)
    return element[start:end]


def children(element: bytes) -> list[bytes]:
    rest, found = content(element), []
    while rest:
        end = _bounds(rest)[1]
        found.append(rest[:end])
        rest = rest[end:]
    return found


def pem(label: str, data: bytes) -> bytes:
    text = base64.b64encode(data).decode()
    lines = [text[start : start + 64] for start in range(0, len(text), 64)]
    return "\n".join([f"-----BEGIN {label}-----", *lines, f"-----END {label}-----", ""]).encode()


def flipped(data: bytes, index: int = -1) -> bytes:
    """The same bytes with one bit changed."""
    changed = bytearray(data)
    changed[index] ^= 1
    return bytes(changed)

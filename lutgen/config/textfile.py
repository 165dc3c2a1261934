"""Text files as editors and spreadsheets save them."""

import codecs
import re
from pathlib import Path

from lutgen._errors import ConfigError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")
# East Asian code pages, each known by its two bytes for "°" before C or F, or for "℃".
_DEGREE_SIGNS = {
    "cp932": rb"\x81\x8b[CF]|\x81\x8e",
    "gbk": rb"\xa1\xe3[CF]|\xa1\xe6(?![a-z])",
    "cp949": rb"\xa1\xc6[CF]|\xa1\xc9(?![a-z])",
    "cp950": rb"\xa2X[CF]|\xa2J(?![a-z])",
}


def read_text(path: Path, max_bytes: int) -> str:
    """Decode a file, and end its lines with line feeds.

    A file that is not Unicode is read as Windows-1252, unless its degree sign shows another
    encoding. Keys, numbers and the rest of the units are the same in every Windows code page;
    only free text can differ.
    """
    with path.open("rb") as file:
        raw = file.read(max_bytes + 1)
    if raw.startswith(_BINARY):
        raise ConfigError(f"{path} is a binary file, not text")
    if len(raw) > max_bytes:
        raise ConfigError(f"{path} is larger than the limit of {max_bytes // 2**20} MiB")
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if encoding is None and raw[:1024].count(0) > len(raw[:1024]) / 8:  # Not just a stray NUL
        encoding = "utf-16-be" if raw[0:1024:2].count(0) > raw[1:1024:2].count(0) else "utf-16-le"
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise ConfigError(f"{path} is not valid {encoding}: {error.reason}") from None
        text = raw.decode(_likely_encoding(raw), errors="replace")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\N{NO-BREAK SPACE}", " ").lstrip("\ufeff").rstrip("\x1a")


def _likely_encoding(raw: bytes) -> str:
    """Choose for bytes that are not valid UTF-8."""
    if re.search("°[CFRK]".encode(), raw):
        return "utf-8"  # With a stray byte, as pasted text leaves.
    return next((name for name, sign in _DEGREE_SIGNS.items() if re.search(sign, raw)), "cp1252")

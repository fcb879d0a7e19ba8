"""Decoding and numbers, for the formats that are plain text."""

import codecs
import re
from pathlib import Path

import numpy as np

from hbkl.arrays import Floats
from hbkl.errors import InputError
from hbkl.geometry.readers.contents import printable

# Fortran writes its exponents with a D.
NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eEdD][+-]?\d+)?", re.ASCII)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path, usual: str = "utf-8") -> str:
    """The file with plain line ends. Its data are ASCII, so a code page spoils only names."""
    data = path.read_bytes().removeprefix(codecs.BOM_UTF8)
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), usual)
    if encoding == usual and data[:4].count(0) == 2:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    text = data.decode(encoding, errors="replace").lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("the file is not text")
    return re.sub(r"\r+\n?", "\n", text) if "\r\n" in text else text.replace("\r", "\n")


def numbers(text: str) -> Floats:
    words = text.replace("\N{MINUS SIGN}", "-").split()
    for word in words:
        if not NUMBER.fullmatch(word):
            raise InputError(f"'{printable(word, 30)}' is not a number")
    return np.array([float(word.lower().replace("d", "e")) for word in words])


def whole(value: object, what: str) -> int:
    if isinstance(value, str) and NUMBER.fullmatch(value.strip()):
        value = numbers(value)[0]
    if not isinstance(value, int | float) or not 0 <= value < 1e15 or value != int(value):
        raise InputError(f"{what} must be a whole number, not '{printable(str(value), 30)}'")
    return int(value)

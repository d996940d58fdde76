"""Open text files however they were saved: any byte-order mark, line ending or Western code page."""

import codecs
import io
import itertools
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from .disk import PathLike, open_input

# UTF-32 first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
_NOT_ASCII = re.compile("[^\x00-\x7f]+")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\x1a"))

UNREADABLE = "\N{REPLACEMENT CHARACTER}"
NumberedLines = Iterator[tuple[int, str]]


class LineError(ValueError):
    """A fault on one line of a text file. `open_lines` adds the file's name."""

    def __init__(self, number: int, message: str) -> None:
        super().__init__(f"line {number}: {message}")


class Lines:
    """A file's lines, numbered from 1. A reader in a hurry may take the rest of them in blocks."""

    def __init__(self, text: TextIO) -> None:
        self._text, self._numbers = text, itertools.count(1)
        self._lines = zip(self._numbers, map(_cleaned, text), strict=False)

    def __iter__(self) -> NumberedLines:
        return self._lines

    def blocks(self, size: int) -> Iterator[tuple[int, str]]:
        """Whole lines, as they were decoded, with the number of the first. `split_block` parts them."""
        number = next(self._numbers)
        while block := self._text.read(size) + self._text.readline():
            yield number, block
            number += block.count("\n")


def split_block(number: int, block: str) -> NumberedLines:
    return enumerate(map(_cleaned, block.split("\n")), number)


@contextmanager
def open_lines(path: PathLike, *, most_bytes: int) -> Iterator[Lines]:
    """Yield the file's lines, numbered from 1. A ValueError from the block gains the file's name."""
    with open_input(path) as file:
        size = os.fstat(file.fileno()).st_size
        if size > most_bytes:
            raise ValueError(f"{path} is {size:,} bytes; the limit is {most_bytes:,}")
        encoding = _encoding(file.peek(4)[:4])
        errors = "surrogateescape" if encoding == "utf-8" else "replace"
        with io.TextIOWrapper(file, encoding=encoding, errors=errors) as text:
            try:
                yield Lines(text)
            except ValueError as error:
                separator = "," if isinstance(error, LineError) else ":"
                raise ValueError(f"{path}{separator} {error}") from error


def quoted(text: str) -> str:
    """A piece of a file, short and printable enough for a message."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def readable(name: str) -> str:
    """A name from a file, refused if some of its letters were lost in decoding."""
    if UNREADABLE in name:
        raise ValueError(f"{quoted(name)} is in an unknown encoding; save the file as UTF-8")
    return name


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if len(start) == 4 and start.count(0) == 2 and start[0::2].count(0) != 1:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return "utf-8"


def _cleaned(line: str) -> str:
    if line.isascii() and "\x1a" not in line:
        return line
    if _ESCAPED_BYTE.search(line):
        line = _from_code_page(line)
    return line.translate(_INVISIBLE)


def _from_code_page(line: str) -> str:
    """Read bytes that are not UTF-8 as Windows-1252 if they are accents within words, or mark them lost."""
    guess = line.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
    runs = _NOT_ASCII.findall(guess)
    is_western = len(guess) == len(line) and all(len(run) <= 2 and run.isalpha() for run in runs)
    return guess if is_western else _ESCAPED_BYTE.sub(UNREADABLE, line)

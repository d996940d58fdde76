"""The words of a PDF's page and their places, so that a cleaned copy can still be searched."""

import ctypes
import math
import sys
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby
from typing import Any

from pypdfium2 import raw

from .pages import Word

_LINE_END_HYPHEN = 2
"""The code that PDFium gives to a hyphen which breaks a word."""


def read_words(page: Any) -> Iterator[Word]:
    left, bottom, _, _ = page.get_bbox()
    with closing(page.get_textpage()) as text:
        for is_space, group in groupby(_characters(text), lambda each: each[1].isspace()):
            if not is_space:
                yield _word(text, list(group), left, bottom)


def _characters(text: Any) -> Iterator[tuple[int, str]]:
    for index in range(text.count_chars()):
        code = raw.FPDFText_GetUnicode(text, index)
        if code == _LINE_END_HYPHEN:
            yield index, "-"
            yield index, "\n"
        else:
            yield index, chr(code) if 0 < code <= sys.maxunicode else " "


def _word(text: Any, characters: list[tuple[int, str]], left: float, bottom: float) -> Word:
    first = characters[0][0]
    matrix = raw.FS_MATRIX()
    raw.FPDFText_GetMatrix(text, first, matrix)
    angle = math.atan2(matrix.b, matrix.a)
    cosine, sine = math.cos(angle), math.sin(angle)
    x, y = ctypes.c_double(), ctypes.c_double()
    raw.FPDFText_GetCharOrigin(text, first, x, y)
    boxes = [text.get_charbox(index, loose=True) for index, _ in characters]
    along = [
        (corner_x - x.value) * cosine + (corner_y - y.value) * sine
        for x0, y0, x1, y1 in boxes
        for corner_x, corner_y in ((x0, y0), (x0, y1), (x1, y0), (x1, y1))
    ]
    behind = min(along)
    letters = [letter for _, letter in characters]
    is_leftward = boxes[-1][0] * cosine + boxes[-1][1] * sine < boxes[0][0] * cosine + boxes[0][1] * sine
    return Word(
        # A page holds Hebrew and Arabic in the order in which they are drawn, and PDFium has reversed it.
        text="".join(letters[::-1] if is_leftward else letters),
        start=(x.value + behind * cosine - left, y.value + behind * sine - bottom),
        angle=angle,
        length=max(along) - behind,
        height=abs(raw.FPDFText_GetFontSize(text, first)) * math.hypot(matrix.c, matrix.d),
    )

"""Write a PDF of one bit a pixel, page by page, keeping no page in memory.

PDFium cannot store a bitmap in one bit, and Pillow's writer has no rotation and no text.
"""

import io
import math
import zlib
from itertools import groupby
from operator import itemgetter
from typing import BinaryIO

import numpy as np
from PIL import Image, TiffImagePlugin

from .pages import POINTS_PER_INCH, DocumentPage, Word

_ASSUMED_DPI = 300.0
"""For a page whose file does not say."""
_CATALOGUE, _PAGE_TREE = 1, 2
"""The numbers of the two objects that are written last."""
_FONT_SIZE = 200
"""The characters in one font, whose codes are single bytes."""


class PdfWriter:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._offsets: dict[int, int] = {}
        self._last_number = _PAGE_TREE
        self._pages: list[int] = []
        file.write(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")

    def add(self, page: DocumentPage, mask: np.ndarray) -> None:
        """`mask` is upright, and True where the page is white."""
        dpi = page.picture.dpi or (_ASSUMED_DPI, _ASSUMED_DPI)
        across, down = dpi[::-1] if page.quarter_turns % 2 else dpi
        stored = np.rot90(mask, page.quarter_turns)
        rows, columns = stored.shape
        width, height = POINTS_PER_INCH * columns / across, POINTS_PER_INCH * rows / down
        image = self._stream(
            _group_4(~stored),
            f"/Type/XObject/Subtype/Image/Width {columns}/Height {rows}/ColorSpace/DeviceGray"
            f"/BitsPerComponent 1/Filter/CCITTFaxDecode/DecodeParms<</K -1/Columns {columns}/Rows {rows}>>",
        )
        alphabet = sorted({" "}.union(*(word.text for word in page.words))) if page.words else []
        fonts = " ".join(
            f"/F{start // _FONT_SIZE} {self._blank_font(alphabet[start : start + _FONT_SIZE])} 0 R"
            for start in range(0, len(alphabet), _FONT_SIZE)
        )
        places = {letter: place for place, letter in enumerate(alphabet)}
        drawing = [f"q {width:.4f} 0 0 {height:.4f} 0 0 cm /Scan Do Q"]
        drawing += [_hidden_text(word, places) for word in page.words]
        contents = self._stream(zlib.compress("\n".join(drawing).encode()), "/Filter/FlateDecode")
        self._pages.append(
            self._object(
                f"/Type/Page/Parent {_PAGE_TREE} 0 R/MediaBox[0 0 {width:.4f} {height:.4f}]"
                f"/Rotate {90 * page.quarter_turns}/Contents {contents} 0 R"
                f"/Resources<</XObject<</Scan {image} 0 R>>/Font<<{fonts}>>>>"
            )
        )

    def finish(self) -> None:
        kids = " ".join(f"{number} 0 R" for number in self._pages)
        self._write(_PAGE_TREE, f"<</Type/Pages/Count {len(self._pages)}/Kids[{kids}]>>".encode())
        self._write(_CATALOGUE, f"<</Type/Catalog/Pages {_PAGE_TREE} 0 R>>".encode())
        size = self._last_number + 1
        lines = ["xref", f"0 {size}", "0000000000 65535 f "]
        lines += [f"{self._offsets[number]:010} 00000 n " for number in range(1, size)]
        lines += ["trailer", f"<</Size {size}/Root {_CATALOGUE} 0 R>>"]
        lines += ["startxref", str(self._file.tell()), "%%EOF\n"]
        self._file.write("\n".join(lines).encode())

    def _blank_font(self, letters: list[str]) -> int:
        """A font whose glyphs are empty and half as wide as high, and which says what each one means."""
        glyph = self._stream(b"500 0 0 -200 500 800 d1")
        meanings = "\n".join(
            f"1 beginbfchar <{code:02x}> <{letter.encode('utf-16-be', 'surrogatepass').hex()}> endbfchar"
            for code, letter in enumerate(letters)
        )
        to_unicode = self._stream(
            "/CIDInit /ProcSet findresource begin 12 dict begin begincmap /CMapName /Words def\n"
            f"/CMapType 2 def 1 begincodespacerange <00> <ff> endcodespacerange\n{meanings}\n"
            "endcmap CMapName currentdict /CMap defineresource pop end end".encode()
        )
        return self._object(
            "/Type/Font/Subtype/Type3/FontBBox[0 -200 500 800]/FontMatrix[0.001 0 0 0.001 0 0]"
            f"/CharProcs<</blank {glyph} 0 R>>/Encoding<</Differences[0{'/blank' * len(letters)}]>>"
            f"/FirstChar 0/LastChar {len(letters) - 1}/Widths[{'500 ' * len(letters)}]"
            f"/ToUnicode {to_unicode} 0 R"
        )

    def _stream(self, content: bytes, entries: str = "") -> int:
        return self._object(f"{entries}/Length {len(content)}", b"\nstream\n" + content + b"\nendstream")

    def _object(self, entries: str, stream: bytes = b"") -> int:
        """Write a dictionary, and return its number."""
        self._last_number += 1
        self._write(self._last_number, f"<<{entries}>>".encode() + stream)
        return self._last_number

    def _write(self, number: int, body: bytes) -> None:
        self._offsets[number] = self._file.tell()
        self._file.write(b"%d 0 obj\n%b\nendobj\n" % (number, body))


def _hidden_text(word: Word, places: dict[str, int]) -> str:
    """The word, stretched to its place, and a space."""
    stretch = max(word.length, 0.1) / (0.5 * len(word.text))
    height = max(word.height, 0.1)
    cosine, sine = math.cos(word.angle), math.sin(word.angle)
    matrix = stretch * cosine, stretch * sine, -height * sine, height * cosine, *word.start
    codes = (divmod(places[letter], _FONT_SIZE) for letter in word.text + " ")
    runs = (
        f"/F{font} 1 Tf <{bytes(code for _, code in run).hex()}> Tj"
        for font, run in groupby(codes, itemgetter(0))
    )
    return f"BT 3 Tr {' '.join(f'{number:.3f}' for number in matrix)} Tm {' '.join(runs)} ET"


def _group_4(is_black: np.ndarray) -> bytes:
    """CCITT Group 4, taken from a TIFF of one strip."""
    encoded = io.BytesIO()
    Image.fromarray(is_black).save(encoded, "TIFF", compression="group4", strip_size=is_black.size)
    tags = TiffImagePlugin.TiffImageFile(io.BytesIO(encoded.getvalue())).tag_v2
    (start,), (length,) = tags[TiffImagePlugin.STRIPOFFSETS], tags[TiffImagePlugin.STRIPBYTECOUNTS]
    return encoded.getvalue()[start : start + length]

"""Decode the pages of a scanned PDF with PDFium, each at the resolution of its scan."""

import ctypes
import math
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pypdfium2
from pypdfium2 import raw

from ...image.pictures.picture import Picture
from ...runtime.forks import delay_forks_while_held
from .decoding import RefusedPicture, assemble, check_size, page_index
from .pages import POINTS_PER_INCH, DocumentPage
from .pdf_text import read_words

_USUAL_DPI = 300
"""For a page with no scan to go by."""
_LEAST_SCAN, _MOST_STAMP = 0.5, 0.05
"""A page with real text is a scan with a stamp, if pictures cover the first share and text the second."""
_FEWEST_PIXELS = 1000
"""A smaller picture is a stretched tint, and no scan."""
_INSET = 0.2
"""Pixels. PDFium rounds a picture's place outwards, and would stretch one that overshot by a hair."""

_pdfium = threading.RLock()
"""PDFium serves one thread at a time."""
delay_forks_while_held(_pdfium)


class _Scan(NamedTuple):
    """A picture as it is placed on the unrotated page."""

    area: float
    """In square points."""
    density: tuple[float, float]
    """Pixels a point, across and down."""


def decode_pdf(file: BinaryIO, page: int | None) -> Picture:
    pages = PdfPages(file)
    return pages.read(page_index(page, len(pages))).picture


class PdfPages:
    """Reads one page at a time. The file is parsed anew for each, as PDFium keeps all that it has read."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        with self._document() as document:
            self._count = len(document)
            self.has_bookmarks = next(document.get_toc(), None) is not None

    def __len__(self) -> int:
        return self._count

    def check(self, index: int) -> None:
        """Refuse a page that is no scan, without decoding it."""
        with self._document() as document:
            _survey(document[index], index)

    def read(self, index: int) -> DocumentPage:
        with self._document() as document:
            page = document[index]
            density, has_real_text = _survey(page, index)
            return DocumentPage(
                _render(page, density), page.get_rotation() // 90, tuple(read_words(page)), has_real_text
            )

    @contextmanager
    def _document(self) -> Iterator[Any]:
        with _pdfium:
            try:
                document = pypdfium2.PdfDocument(self._file)
            except pypdfium2.PdfiumError as error:
                if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
                    raise RefusedPicture(
                        "is a PDF that is locked with a password; open it in a viewer, and save a copy "
                        "that has none"
                    ) from error
                raise OSError("it starts as a PDF, but no pages can be found in it") from error
            with closing(document):
                yield document


def _survey(page: Any, index: int) -> tuple[tuple[float, float], bool]:
    """The density of the page's scan, and whether real text is drawn over it."""
    page_area = math.prod(page.get_size())
    scans: list[_Scan] = []
    text_area = 0.0
    for part in page.get_objects():
        if part.type == raw.FPDF_PAGEOBJ_IMAGE and math.prod(part.get_px_size()) >= _FEWEST_PIXELS:
            scans.append(_placed(part))
            if scans[-1].area > 0.9 * page_area:  # Some OCR programs hide their text under the scan.
                text_area = 0
        elif part.type == raw.FPDF_PAGEOBJ_TEXT and _is_drawn(part):
            left, bottom, right, top = part.get_bounds()
            text_area += (right - left) * (top - bottom)
    covered = sum(scan.area for scan in scans)
    if text_area and (covered < _LEAST_SCAN * page_area or text_area > _MOST_STAMP * page_area):
        raise RefusedPicture(
            f"is a PDF whose page {index + 1} has real text, which would be lost; only scanned pages "
            "are read, so save a copy without that page, or export it as a picture first"
        )
    # A scan may come in strips, or in layers of which the finest has the writing. A logo does not count.
    densities = [scan.density for scan in scans if scan.area > 0.25 * covered / len(scans)]
    usual = _USUAL_DPI / POINTS_PER_INCH
    return max(densities, key=math.prod, default=(usual, usual)), text_area > 0


def _is_drawn(text: Any) -> bool:
    """OCR programs make their text invisible, or else wholly transparent."""
    red, green, blue, opacity = (ctypes.c_uint(255) for _ in range(4))
    raw.FPDFPageObj_GetFillColor(text, red, green, blue, opacity)
    return opacity.value > 0 and raw.FPDFTextObj_GetTextRenderMode(text) != raw.FPDF_TEXTRENDERMODE_INVISIBLE


def _placed(image: Any) -> _Scan:
    matrix = image.get_matrix()
    form = image.container
    while form is not None:
        matrix = matrix.multiply(form.get_matrix())
        form = form.container
    width, height = math.hypot(matrix.a, matrix.b), math.hypot(matrix.c, matrix.d)
    if width * height == 0:
        return _Scan(0, (0, 0))
    columns, rows = image.get_px_size()
    is_sideways = abs(matrix.b) > abs(matrix.a)
    density = (rows / height, columns / width) if is_sideways else (columns / width, rows / height)
    return _Scan(width * height, density)


def _render(page: Any, density: tuple[float, float]) -> Picture:
    """The page as a viewer shows it, with one pixel for each of the scan's."""
    for image in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]):
        if not image.get_metadata().bits_per_pixel:  # PDFium would leave it blank, and say nothing.
            raise OSError("its scan cannot be decoded")
        _inset(image)
    across, down = density[::-1] if page.get_rotation() % 180 else density
    width, height = page.get_size()
    columns, rows = max(1, round(width * across)), max(1, round(height * down))
    check_size(columns, rows)
    flags = raw.FPDF_ANNOT | raw.FPDF_REVERSE_BYTE_ORDER | raw.FPDF_RENDER_NO_SMOOTHIMAGE
    bitmap = pypdfium2.PdfBitmap.new_native(columns, rows, raw.FPDFBitmap_BGR, rev_byteorder=True)
    with closing(bitmap):
        bitmap.fill_rect((255, 255, 255, 255), 0, 0, columns, rows)
        raw.FPDF_RenderPageBitmap(bitmap, page, 0, 0, columns, rows, 0, flags)
        pixels = bitmap.to_numpy()
        is_grey = all(np.array_equal(pixels[..., 0], pixels[..., channel]) for channel in (1, 2))
        pixels = (pixels[..., 0] if is_grey else pixels).copy()
    # PDFium's lengths are float32, so further digits are noise.
    dpi = round(POINTS_PER_INCH * columns / width, 4), round(POINTS_PER_INCH * rows / height, 4)
    return assemble(pixels, dpi=dpi)


def _inset(image: Any) -> None:
    """Draw in the sides of a picture, so that rounding outwards gives it the pixels that it should have."""
    columns, rows = image.get_px_size()
    if columns * rows >= _FEWEST_PIXELS:
        across, down = _INSET / columns, _INSET / rows
        within = pypdfium2.PdfMatrix(1 - 2 * across, 0, 0, 1 - 2 * down, across, down)
        image.set_matrix(within.multiply(image.get_matrix()))

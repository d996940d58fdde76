"""Decode the pages of a scanned PDF with PDFium, each at the resolution of its scan."""

import ctypes
import math
import os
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

_USUAL_DENSITY = (300 / POINTS_PER_INCH, 300 / POINTS_PER_INCH)
"""For a page with no scan to go by."""
_LEAST_SCAN, _MOST_STAMP = 0.5, 0.05
"""A page with real text is a scan with a stamp, if pictures cover the first share and text the second."""
_FEWEST_PIXELS = 1000
"""A smaller picture is a stretched tint, and no scan."""
_INSET = 0.2
"""Pixels. PDFium rounds a picture's place outwards, and would stretch one that overshot by a hair."""
_TAIL = 1024
"""Bytes. A PDF's end is marked within the last so many."""
_WITHOUT_POP_UP = (raw.FPDF_ANNOT_FREETEXT, raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_WIDGET)
_EMPTY_STRING = 2
"""Bytes, as PDFium counts them."""
_JPEG_SCAN, _JPEG_END = b"\xff\xda", b"\xff\xd9"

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
            self.notes = tuple(_document_notes(document, file))

    def __len__(self) -> int:
        return self._count

    def check(self, index: int) -> None:
        """Refuse a page that is no scan, without decoding it."""
        with self._document() as document:
            _has_stamp(document[index], index)

    def read(self, index: int) -> DocumentPage:
        with self._document() as document:
            page = document[index]
            notes = tuple(_page_notes(page, index))
            return DocumentPage(_render(page), page.get_rotation() // 90, tuple(read_words(page)), notes)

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


def _document_notes(document: Any, file: BinaryIO) -> Iterator[str]:
    if next(document.get_toc(), None) is not None:
        yield "The bookmarks are not carried over."
    if document.count_attachments():
        yield "The attached files are not carried over."
    file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL))
    if b"%%EOF" not in file.read():  # PDFium falls back on the file as it was before pages were added.
        yield "The PDF does not end as one should. If it was cut short, pages may be missing."


def _page_notes(page: Any, index: int) -> Iterator[str]:
    if _has_stamp(page, index):
        yield "Real text over the scan, such as a stamp, is now part of the picture."
    if any(_has_pop_up_text(page, number) for number in range(raw.FPDFPage_GetAnnotCount(page))):
        yield "What the pop-up comments say is not carried over."


def _has_pop_up_text(page: Any, number: int) -> bool:
    annotation = raw.FPDFPage_GetAnnot(page, number)
    kind = raw.FPDFAnnot_GetSubtype(annotation)
    size = raw.FPDFAnnot_GetStringValue(annotation, b"Contents", None, 0)
    raw.FPDFPage_CloseAnnot(annotation)
    return kind not in _WITHOUT_POP_UP and size > _EMPTY_STRING


def _has_stamp(page: Any, index: int) -> bool:
    """Whether a little real text is drawn over the scan. More than that is refused."""
    page_area = math.prod(page.get_size())
    covered = text_area = 0.0
    for part in page.get_objects():
        if part.type == raw.FPDF_PAGEOBJ_IMAGE and math.prod(part.get_px_size()) >= _FEWEST_PIXELS:
            area = _placed(part).area
            covered += area
            if area > 0.9 * page_area:  # Some OCR programs hide their text under the scan.
                text_area = 0
        elif part.type == raw.FPDF_PAGEOBJ_TEXT and _is_drawn(part):
            left, bottom, right, top = _to_page(part).on_rect(*part.get_bounds())
            text_area += (right - left) * (top - bottom)
    if text_area and (covered < _LEAST_SCAN * page_area or text_area > _MOST_STAMP * page_area):
        raise RefusedPicture(
            f"is a PDF whose page {index + 1} has real text, which would be lost; only scanned pages "
            "are read, so save a copy without that page, or export it as a picture first"
        )
    return text_area > 0


def _density(page: Any) -> tuple[float, float]:
    """A scan may come in strips, or in layers of which the finest has the writing. A logo does not count."""
    images = list(page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]))
    scans = [_placed(image) for image in images if math.prod(image.get_px_size()) >= _FEWEST_PIXELS]
    covered = sum(scan.area for scan in scans)
    if covered < _MOST_STAMP * math.prod(page.get_size()):
        return _USUAL_DENSITY
    least = 0.25 * covered / len(scans)
    densities = [scan.density for scan in scans if scan.area > least]
    if any(_placed(image).area > least and _has_mask(image) for image in images[1:]):
        densities.append(_USUAL_DENSITY)
    return max(densities, key=math.prod)


def _has_mask(image: Any) -> bool:
    """Coarse colour may show through a fine mask of the writing, whose size PDFium does not tell."""
    if image.get_metadata().bits_per_pixel <= 1:
        return False
    bitmap = image.get_bitmap(render=True, scale_to_original=False)
    return bool(bitmap.to_numpy()[..., 3].mean() < 128)


def _is_drawn(text: Any) -> bool:
    """OCR programs make their text invisible, or else wholly transparent."""
    red, green, blue, opacity = (ctypes.c_uint(255) for _ in range(4))
    raw.FPDFPageObj_GetFillColor(text, red, green, blue, opacity)
    return opacity.value > 0 and raw.FPDFTextObj_GetTextRenderMode(text) != raw.FPDF_TEXTRENDERMODE_INVISIBLE


def _to_page(part: Any) -> Any:
    """The matrix that takes a part out of the groups that hold it."""
    group = part.container
    return pypdfium2.PdfMatrix() if group is None else group.get_matrix().multiply(_to_page(group))


def _placed(image: Any) -> _Scan:
    matrix = image.get_matrix().multiply(_to_page(image))
    width, height = math.hypot(matrix.a, matrix.b), math.hypot(matrix.c, matrix.d)
    if width * height == 0:
        return _Scan(0, (0, 0))
    columns, rows = image.get_px_size()
    is_sideways = abs(matrix.b) > abs(matrix.a)
    density = (rows / height, columns / width) if is_sideways else (columns / width, rows / height)
    return _Scan(width * height, density)


def _render(page: Any) -> Picture:
    """The page as a viewer shows it, with one pixel for each of the scan's."""
    density = _density(page)
    for image in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]):
        _check_scan(image)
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
        _draw_fields(page, bitmap, flags)
        pixels = bitmap.to_numpy()
        is_grey = all(np.array_equal(pixels[..., 0], pixels[..., channel]) for channel in (1, 2))
        pixels = (pixels[..., 0] if is_grey else pixels).copy()
    # PDFium's lengths are float32, so further digits are noise.
    dpi = round(POINTS_PER_INCH * columns / width, 4), round(POINTS_PER_INCH * rows / height, 4)
    return assemble(pixels, dpi=dpi)


def _draw_fields(page: Any, bitmap: Any, flags: int) -> None:
    """What was typed into a form, or signed on it. `init_forms` would miss the fields of merged files."""
    callbacks = raw.FPDF_FORMFILLINFO(version=2)
    form = raw.FPDFDOC_InitFormFillEnvironment(page.pdf, callbacks)
    try:
        raw.FORM_OnAfterLoadPage(page, form)
        raw.FPDF_FFLDraw(form, bitmap, page, 0, 0, bitmap.width, bitmap.height, 0, flags)
        raw.FORM_OnBeforeClosePage(page, form)
    finally:
        raw.FPDFDOC_ExitFormFillEnvironment(form)


def _check_scan(image: Any) -> None:
    """PDFium would fill in what it cannot decode, and say nothing."""
    if not image.get_metadata().bits_per_pixel:
        raise OSError("its scan cannot be decoded")
    if "DCTDecode" in image.get_filters():
        jpeg = bytes(image.get_data(decode_simple=True))
        if jpeg.rfind(_JPEG_END) < jpeg.rfind(_JPEG_SCAN):
            raise OSError("its scan ends early")


def _inset(image: Any) -> None:
    """Draw in the sides of a picture, so that rounding outwards gives it the pixels that it should have."""
    columns, rows = image.get_px_size()
    if columns * rows >= _FEWEST_PIXELS:
        across, down = _INSET / columns, _INSET / rows
        within = pypdfium2.PdfMatrix(1 - 2 * across, 0, 0, 1 - 2 * down, across, down)
        image.set_matrix(within.multiply(image.get_matrix()))

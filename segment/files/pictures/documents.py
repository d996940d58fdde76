"""Turn the pages of a document into a TIFF or PDF of one bit a pixel, one page at a time."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, TiffImagePlugin

from ...image.marks.marks import checked_mask
from ...image.pictures.picture import Picture
from ..disk import PathLike, atomic_write, open_input
from .decoding import page_index
from .encode import check_output
from .encode_pdf import PdfWriter
from .pages import DocumentPage
from .read import TIFF_SIGNATURES, explained, is_pdf, read_picture

_TEXT_LOST = "The text that could be searched for is lost, as a TIFF holds none. To keep it, write a PDF."


def convert_pages(
    source: PathLike,
    output: PathLike,
    to_mask: Callable[[Picture], ArrayLike],
    *,
    page: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> tuple[str, ...]:
    """Write `to_mask` of each page of a TIFF, a scanned PDF or any picture into one TIFF or PDF.

    Each page keeps its size, DPI and rotation, and from PDF to PDF the text that can be searched for.
    One page is in memory at a time. If any fails, nothing is written.

    Args:
        to_mask: from an upright page to an (H, W) bool array of its size, True where it is white.
        page: only this one, counting from 1.
        progress: called with the pages done and the pages in all, first with none done.

    Returns:
        Sentences for the user about what the output could not keep.
    """
    check_output(output, [source], content="pages")
    writes_pdf = Path(output).suffix.lower() == ".pdf"
    notes: list[str] = []
    with ExitStack() as stack:
        count, pages = _open_pages(source, page, stack, notes)
        file = stack.enter_context(atomic_write(output))
        writer = PdfWriter(file) if writes_pdf else _TiffWriter(file)
        if progress:
            progress(0, count)
        for done, each in enumerate(pages, start=1):
            writer.add(each, checked_mask(to_mask(each.picture), each.picture.pixels.shape[:2]))
            notes += each.notes
            if each.words and not writes_pdf:
                notes.append(_TEXT_LOST)
            if progress:
                progress(done, count)
        writer.finish()
    return tuple(dict.fromkeys(notes))


def count_pages(path: PathLike) -> int:
    """How many pages a TIFF or a PDF has. Thumbnails do not count, and any other file has one."""
    with open_input(path) as file, explained(path):
        if _is_tiff(file):
            from .decode_tiff import TiffPages

            with TiffPages(file) as tiff:
                tiff.check_whole()
                return len(tiff)
        if is_pdf(file):
            from .decode_pdf import PdfPages

            return len(PdfPages(file))
    return 1


def _is_tiff(file: BinaryIO) -> bool:
    signature = file.read(4)
    file.seek(0)
    return signature in TIFF_SIGNATURES


def _open_pages(
    path: PathLike, page: int | None, stack: ExitStack, notes: list[str]
) -> tuple[int, Iterator[DocumentPage]]:
    """How many pages there are to do, and an iterator that reads them."""
    file = stack.enter_context(open_input(path))
    if is_pdf(file):
        from .decode_pdf import PdfPages

        with explained(path):
            pdf = PdfPages(file)
            indices = _chosen(page, len(pdf))
            for index in indices:  # Refuse now, and not after an hour's work.
                pdf.check(index)
        notes += pdf.notes
        return len(indices), _read_each(path, pdf.read, indices)
    if _is_tiff(file):
        from .decode_tiff import TiffPages

        with explained(path):
            tiff = stack.enter_context(TiffPages(file))
            if page is None:
                tiff.check_whole()
            indices = _chosen(page, len(tiff))
        return len(indices), _read_each(path, lambda index: DocumentPage(tiff.read(index)), indices)
    return 1, iter([DocumentPage(read_picture(path, page=page))])


def _chosen(page: int | None, count: int) -> range:
    return range(count) if page is None else range(page_index(page, count), page)


def _read_each(path: PathLike, read: Callable[[int], DocumentPage], indices: range) -> Iterator[DocumentPage]:
    for index in indices:
        with explained(f"page {index + 1} of {path}"):
            page = read(index)
        yield page


class _TiffPages(TiffImagePlugin.AppendingTiffWriter):
    def close(self) -> None:
        """Pillow's would read the file again when it is collected, by when the file is closed."""


class _TiffWriter:
    """Pages are stored upright, since many readers ignore a TIFF's orientation."""

    def __init__(self, file: BinaryIO) -> None:
        self._pages = _TiffPages(file)

    def add(self, page: DocumentPage, mask: np.ndarray) -> None:
        resolution = {"dpi": page.picture.dpi} if page.picture.dpi else {}
        Image.fromarray(mask).save(self._pages, "TIFF", compression="group4", **resolution)
        self._pages.newFrame()

    def finish(self) -> None:
        """Each page has finished itself."""

"""Decode TIFF: with tifffile, but for the 8-bit inks and luma-chroma kinds that Pillow turns into RGB."""

from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
import tifffile
from PIL import Image, UnidentifiedImageError

from ...image.pictures.picture import Picture, convert_depth, full_scale
from .decode_common import decode_frame
from .decoding import RefusedPicture, assemble, check_size, page_index

_MOST_PAGES = 100_000
_COLOUR_CHANNELS = {
    tifffile.PHOTOMETRIC.MINISWHITE: 1,
    tifffile.PHOTOMETRIC.MINISBLACK: 1,
    tifffile.PHOTOMETRIC.PALETTE: 1,
    tifffile.PHOTOMETRIC.RGB: 3,
    tifffile.PHOTOMETRIC.SEPARATED: 4,
}
_PILLOWS_COMPRESSIONS = (2, 3, 4, 6)
"""The three fax kinds, and old-style JPEG."""
_ALPHA_KINDS = (tifffile.EXTRASAMPLE.ASSOCALPHA, tifffile.EXTRASAMPLE.UNASSALPHA)


def decode_tiff(file: BinaryIO, page: int | None) -> Picture:
    with TiffPages(file) as pages:
        return pages.read(page_index(page, len(pages)))


class TiffPages(ExitStack):
    """Reads one page at a time. Thumbnails and the smaller levels of a pyramid do not count as pages."""

    def __init__(self, file: BinaryIO) -> None:
        super().__init__()
        self._file = file
        self._tiff = self.enter_context(tifffile.TiffFile(file))
        self._positions = _page_positions(self._tiff)

    def __len__(self) -> int:
        return len(self._positions)

    def check_whole(self) -> None:
        """Each page says where the next one is. Where that fails, tifffile just ends its list."""
        self._file.seek(self._tiff.pages.next_page_offset or 0)
        size = self._tiff.tiff.offsetsize
        if self._file.read(size) != bytes(size):
            raise OSError(f"it breaks off after page {len(self)}; --page N reads a page that is left")

    def read(self, index: int) -> Picture:
        position = self._positions[index]
        page: Any = self._tiff.pages[position].aspage()
        check_size(page.imagewidth, page.imagelength)
        check_size(page.tilewidth, page.tilelength)
        _check_channels(page)
        end = max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=False)))
        if end > self._tiff.filehandle.size:
            raise OSError("its pixels end early")
        if _suits_pillow(page):
            with suppress(UnidentifiedImageError), Image.open(self._file, formats=["TIFF"]) as image:
                image.seek(position)
                picture = decode_frame(image)
                return replace(picture, dpi=assemble(np.zeros((1, 1), np.uint8), **_placing(page)).dpi)
        return _decode_page(page)


def _suits_pillow(page: Any) -> bool:
    is_odd = page.photometric not in _COLOUR_CHANNELS or page.compression not in tifffile.TIFF.DECOMPRESSORS
    is_inks = page.photometric == tifffile.PHOTOMETRIC.SEPARATED and not page.extrasamples
    is_old = page.compression in _PILLOWS_COMPRESSIONS
    return (is_odd or is_inks or is_old) and np.max(page.bitspersample) <= 8


def _placing(page: Any) -> dict[str, Any]:
    has_dpi = page.resolutionunit > 1 and "XResolution" in page.tags
    return {
        "orientation": page.tags.valueof("Orientation"),
        "dpi": page.get_resolution(tifffile.RESUNIT.INCH) if has_dpi else None,
    }


def _page_positions(tiff: tifffile.TiffFile) -> list[int]:
    if len(tiff.pages) == 0:
        raise OSError("it has no pages")
    if len(tiff.pages) > _MOST_PAGES:
        raise RefusedPicture(f"has {len(tiff.pages)} pages; the limit is {_MOST_PAGES}, so split it")
    pages = (page.aspage() for page in tiff.pages)
    return [position for position, page in enumerate(pages) if not (page.is_reduced or page.is_mask)] or [0]


def _check_channels(page: Any) -> None:
    """Refuse volumes and many-band pictures, of which a Picture could hold only a part."""
    spare = page.samplesperpixel - _COLOUR_CHANNELS.get(page.photometric, 3)
    is_grey = _COLOUR_CHANNELS.get(page.photometric) == 1
    if page.imagedepth > 1 or spare > 1 or (is_grey and spare and not _has_alpha(page)):
        raise RefusedPicture(
            f"holds an array of shape {page.shape}, not a grey or colour picture; export one, "
            "or load it with tifffile and pass the array to segment.cut"
        )


def _has_alpha(page: Any) -> bool:
    return bool(page.extrasamples) and page.extrasamples[0] in _ALPHA_KINDS


def _decode_page(page: Any) -> Picture:
    if page.photometric not in _COLOUR_CHANNELS or page.dtype is None or page.dtype.kind == "c":
        raise RefusedPicture("is a kind of TIFF that cannot be read; save it as grey or RGB")
    try:
        stored = page.asarray(squeeze=False)  # (planes, depth, rows, columns, samples)
    except (NotImplementedError, ValueError) as error:
        if not isinstance(error, NotImplementedError) and page.compression in tifffile.TIFF.DECOMPRESSORS:
            raise
        raise RefusedPicture(
            f"is stored in a way that cannot be read ({error}); save it with LZW or ZIP"
        ) from error
    samples = np.moveaxis(stored[:, 0], 0, -1).reshape(page.imagelength, page.imagewidth, -1)
    channels = _COLOUR_CHANNELS[page.photometric]
    colours = _colours(page, samples[..., :channels])
    if _has_alpha(page):
        alpha = _standard_depth(samples[..., channels : channels + 1], page.bitspersample)
        if page.sampleformat != tifffile.SAMPLEFORMAT.IEEEFP and alpha.dtype.kind == "f":
            alpha = alpha / np.iinfo(page.dtype).max
        colours = np.dstack(
            [colours, alpha if alpha.dtype.kind == "f" else convert_depth(alpha, colours.dtype)]
        )
    return assemble(
        colours,
        premultiplied=tifffile.EXTRASAMPLE.ASSOCALPHA in page.extrasamples,
        icc_profile=None if channels == 4 else page.tags.valueof("InterColorProfile"),
        **_placing(page),
    )


def _colours(page: Any, samples: np.ndarray) -> np.ndarray:
    if page.photometric == tifffile.PHOTOMETRIC.PALETTE:
        table = page.colormap.T
        if page.bitspersample <= 8:  # Some writers store 8-bit colours unscaled.
            table = (table >> 8 * (table.max() > 255)).astype(np.uint8)
        return table[samples[..., 0].astype(np.intp)]
    samples = _standard_depth(samples, page.bitspersample)
    if page.photometric == tifffile.PHOTOMETRIC.MINISWHITE:
        return samples.dtype.type(full_scale(samples.dtype)) - samples
    if page.photometric == tifffile.PHOTOMETRIC.SEPARATED:
        light = 1 - convert_depth(samples, np.float32)
        return convert_depth(light[..., :3] * light[..., 3:], samples.dtype)
    return samples


def _standard_depth(samples: np.ndarray, bits: int) -> np.ndarray:
    """Scale up to 16 unsigned bits to fill uint8 or uint16; other numbers keep their values as floats."""
    if samples.dtype.kind in "ub" and bits <= 16:
        return convert_depth(samples, np.uint8 if bits <= 8 else np.uint16, (0, 2**bits - 1))
    with np.errstate(over="ignore"):
        narrow = samples.astype(np.float32)
    return narrow if np.array_equal(narrow, samples, equal_nan=True) else samples.astype(np.float64)

"""What the decoders share: the size limit, the choice of page, and turning samples into a Picture."""

import math
from typing import Any

import numpy as np

from ...image.grids.arrays import MOST_PIXELS
from ...image.pictures.picture import Picture, full_scale

TOO_LARGE = f"the limit is {MOST_PIXELS // 10**6} megapixels, so scale it down or cut it into tiles"


class RefusedPicture(ValueError):
    """A sound file that cannot be read as asked. The message completes a sentence that names the file."""


class SeveralPages(RefusedPicture):
    """The file has several pages and none was chosen."""


def check_size(width: int, height: int) -> None:
    """Refuse a picture from its header, before any pixel is decoded."""
    if width * height > MOST_PIXELS:
        raise RefusedPicture(f"is {width}x{height}; {TOO_LARGE}")


def page_index(page: int | None, count: int) -> int:
    """The position of a page numbered from 1. A file of many pages needs one to be named."""
    if page is None and count > 1:
        raise SeveralPages(
            f"has {count} pages or frames; choose one from 1 to {count} with --page (page= in Python), "
            "or denoise a whole TIFF or PDF with --page all"
        )
    if page is not None and not 1 <= page <= count:
        raise RefusedPicture(f"has no page {page}; choose one from 1 to {count}")
    return 0 if page is None else page - 1


def turn_upright(samples: np.ndarray, orientation: object) -> np.ndarray:
    """Apply an EXIF orientation. Values outside 2..8 mean upright, as they do to viewers."""
    if orientation in (5, 6, 7, 8):
        samples = samples.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        samples = samples[:, ::-1]
    if orientation in (3, 4, 7, 8):
        samples = samples[::-1]
    return samples


def assemble(
    samples: np.ndarray,
    *,
    orientation: object = None,
    premultiplied: bool = False,
    icc_profile: object = None,
    dpi: Any = None,
) -> Picture:
    """Make a Picture from grey, grey and alpha, RGB or RGBA samples, as the file stores them."""
    samples = turn_upright(np.atleast_3d(samples), orientation)
    alpha = None
    if samples.shape[2] in (2, 4):
        samples, alpha = samples[..., :-1], samples[..., -1].copy()
        if premultiplied:
            samples = _divide_by_alpha(samples, alpha)
        if (alpha == full_scale(alpha.dtype)).all():
            alpha = None
    pixels = np.require(samples[..., 0] if samples.shape[2] == 1 else samples, requirements=["C", "W"])
    dpi = _valid_dpi(dpi)
    if dpi and orientation in (5, 6, 7, 8):
        dpi = dpi[::-1]
    return Picture(pixels, alpha, icc_profile if isinstance(icc_profile, bytes) else None, dpi)


def _divide_by_alpha(colours: np.ndarray, alpha: np.ndarray) -> np.ndarray:
    white = full_scale(alpha.dtype)
    opacity = alpha[..., None].astype(np.result_type(colours, np.float32)) / white
    straight = np.divide(colours, opacity, out=np.zeros(colours.shape, opacity.dtype), where=opacity > 0)
    if colours.dtype.kind == "f":
        return straight
    return np.rint(np.minimum(straight, white)).astype(colours.dtype)


def _valid_dpi(dpi: Any) -> tuple[float, float] | None:
    try:
        across, down = (float(value) for value in dpi)
    except (TypeError, ValueError, ZeroDivisionError):
        return None
    return (across, down) if all(math.isfinite(dots) and 1 < dots < 1e7 for dots in (across, down)) else None

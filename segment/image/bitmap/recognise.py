"""Tell a scan or a bitmap from a photo, at a glance."""

import cv2
import numpy as np
from numpy.typing import ArrayLike

from ...runtime.arrays import Array
from ..cutouts.compose import on_paper
from ..pictures.picture import Picture, as_picture
from .grey import as_grey
from .levels import two_levels
from .page import WINDOW, Page, find_page

_SIDE = 900
"""The longer side of the sample, at most, in pixels."""

# Set on DIBCO's pages, and on the photos of the GrabCut and Berkeley sets in colour and in grey.
_LEAST_BARE = 0.66
"""The share of a page that is bare paper."""
_BROAD, _MOST_BROAD = 11, 0.25
"""At most this share of the ink is in strokes that are so many pixels wide."""
_MOST_UNEVEN = 0.05
"""The share of a negative's ground that is clearly lighter or darker than the rest."""
_FEWEST_MARKS = 20
"""With fewer, on a ground of one exact colour, a picture is a logo and not a page."""


def is_scan(picture: ArrayLike | Picture) -> bool:
    """Whether a picture is a scanned page or a black-and-white bitmap, and so suits `denoise` and not `cut`.

    It looks at a sample of under a megapixel, and runs no network and no solve.
    """
    whole = as_picture(picture)
    step = -(-max(whole.pixels.shape[:2]) // _SIDE)
    alpha = None if whole.alpha is None else whole.alpha[::step, ::step]
    pixels = np.nan_to_num(on_paper(Picture(whole.pixels[::step, ::step], alpha)))
    grey = as_grey(pixels)
    if two_levels(grey):
        return bool(grey.min() < grey.max()) and _is_colourless(whole.pixels[::step, ::step])
    return min(grey.shape) >= WINDOW and not _is_logo(pixels) and _has_writing(find_page(grey))


def _is_colourless(pixels: Array) -> bool:
    """Two flat colours are more likely a logo than a bitmap."""
    return pixels.ndim == 2 or bool((pixels == pixels[..., :1]).all())


def _is_logo(pixels: Array) -> bool:
    colours = np.atleast_3d(pixels).astype(np.float32)
    away = np.abs(colours - np.median(colours, axis=(0, 1))).max(axis=2)
    if np.count_nonzero(away) > away.size / 2:
        return False
    return cv2.connectedComponents((away > away.max() / 2).view(np.uint8))[0] <= _FEWEST_MARKS


def _has_writing(page: Page) -> bool:
    bare = np.mean(np.abs(cv2.blur(page.depth, (3, 3))) < 0.2)
    ink = (page.depth > 0.5).view(np.uint8)
    broad = cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((_BROAD, _BROAD), np.uint8))
    if page.is_photo or bare < _LEAST_BARE or broad.sum() >= _MOST_BROAD * ink.sum():
        return False
    # Many photos are glints on a dark ground, so a negative must also have an even one.
    return not page.is_negative or bool(np.mean(np.abs(page.shade[page.depth < 0.2]) > 0.15) < _MOST_UNEVEN)

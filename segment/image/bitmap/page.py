"""A real scan as strokes on paper: how much darker each pixel is than the paper around it."""

from typing import NamedTuple

import cv2
import numpy as np

from ...runtime.arrays import Array

_WINDOW = 41
"""The widest stroke, in pixels. Anything wider is a shadow, a stain or a dark area."""
_FAINTEST = 0.06
"""Strokes are at least this much darker than their paper."""
_SCANNER_EDGE = 0.5
"""A blank dark area that runs along this share of a side is the scanner's lid, and not on the page."""


class Page(NamedTuple):
    depth: Array
    """0 on paper, and 1 on typical ink."""
    is_negative: bool
    """Whether the strokes are the lighter."""
    grain: float
    """The deviation of the noise that differs from pixel to pixel, as a share of the ink's depth."""
    is_mottled: bool
    """Whether the paper varies smoothly by more than that, as real paper does."""
    is_photo: bool
    """Whether too little of the picture is like paper."""


def find_page(grey: Array) -> Page | None:
    """From float32 levels. None if there are no strokes that stand out from their paper."""
    if min(grey.shape) < _WINDOW:
        return None
    is_negative = _is_negative(grey)
    grey = max(1.0, grey.max()) - grey if is_negative else grey
    smooth = cv2.GaussianBlur(grey, (0, 0), 1.0)
    closed = cv2.morphologyEx(smooth, cv2.MORPH_CLOSE, np.ones((_WINDOW, _WINDOW), np.uint8))
    floor = 0.1 * float(closed.max()) + 1e-6
    few = np.s_[:: 1 + len(grey) // 700, :: 1 + grey.shape[1] // 700]
    depths = (closed[few] - smooth[few]) / np.maximum(closed[few], 4 * floor)
    level, spread = _middle_and_spread(depths)
    contrast, is_ink = _ink(depths - level)
    if contrast < max(_FAINTEST, 4 * spread) and spread < 0.02:
        return None
    usual = float(np.median(closed[few][is_ink]))
    is_photo = _is_photo(smooth[few], closed[few])
    lid = _lift_dark_areas(closed, smooth, usual, contrast)
    paper = np.minimum(cv2.blur(closed, (_WINDOW, _WINDOW)), 1.04 * closed)
    depth = (paper - grey) / np.maximum(paper, floor)
    depth -= np.median(depth[few])
    depth[lid] = 0
    depth /= max(_ink(cv2.GaussianBlur(depth, (0, 0), 0.6)[few], 75)[0], 1e-3)
    near, far = (_middle_and_spread(depth[few[0], step:] - depth[few[0], :-step])[1] for step in (1, 4))
    grain = 1.0 if _is_speckled(grey, 0.5 * contrast * usual) else near / 2**0.5
    return Page(depth, is_negative, grain, far > 1.15 * near + 1e-3, is_photo)


def _middle_and_spread(values: Array) -> tuple[float, float]:
    """The median, and the deviation of a Gaussian with the same median distance from it."""
    middle = float(np.median(values))
    return middle, 1.48 * float(np.median(np.abs(values - middle)))


def _ink(depths: Array, percentile: float = 50) -> tuple[float, Array]:
    """The typical depth of the deeper of two classes, and where that class is."""
    steps = (depths.clip(0, 1) * 255).astype(np.uint8)
    is_ink = steps >= min(cv2.threshold(steps, 0, 255, cv2.THRESH_OTSU)[0] + 1, steps.max())
    return float(np.percentile(depths[is_ink], percentile)), is_ink


def _is_negative(grey: Array) -> bool:
    """Strokes are the rarer class, so they skew the picture away from its local median."""
    step = 1 + max(grey.shape) // 1000
    levels = cv2.normalize(grey[::step, ::step], None, 0, 255, cv2.NORM_MINMAX, cv2.CV_8U)
    away = levels.astype(np.float32) - cv2.medianBlur(levels, 31)
    return bool((away * away * away).mean() > 0)


def _is_speckled(grey: Array, jump: float) -> bool:
    """Whether many pixels stand out from all their neighbours, which no lens allows."""
    ring = np.ones((3, 3), np.uint8)
    ring[1, 1] = 0
    return bool(
        np.mean((grey > cv2.dilate(grey, ring) + jump) | (grey < cv2.erode(grey, ring) - jump)) > 0.002
    )


def _is_photo(smooth: Array, closed: Array) -> bool:
    """On a page, most pixels are near one level, and are no darker than what is around them."""
    usual = np.mean(np.abs(smooth - np.median(smooth)) < 0.08 * np.percentile(smooth, 99))
    typical, deepest = np.percentile(closed - smooth, (50, 99))
    return bool(usual < 0.33 or (usual < 0.55 and typical > 0.1 * deepest))


def _lift_dark_areas(closed: Array, smooth: Array, usual: float, contrast: float) -> Array:
    """Put the usual paper under wide, dark, sharp-edged and blank areas. Return those that are the lid."""
    is_dark = closed < usual * (1 - max(0.5 * contrast, 0.25))
    lid = np.zeros(closed.shape, bool)
    if not is_dark.any():
        return lid
    areas: Array
    count, numbers, boxes, _ = cv2.connectedComponentsWithStats(is_dark.view(np.uint8))
    areas = np.asarray(numbers, np.int32)
    square = np.ones((9, 9), np.uint8)
    rim = is_dark & ~cv2.erode(is_dark.view(np.uint8), np.ones((3, 3), np.uint8)).view(bool)

    def mean(values: Array, where: Array) -> Array:
        return np.bincount(areas[where], values[where], count) / np.bincount(areas[where], None, count).clip(
            1
        )

    is_sharp = mean(cv2.morphologyEx(closed, cv2.MORPH_GRADIENT, square), rim) > 0.5 * (
        usual - mean(closed, is_dark)
    )
    has_text = mean(closed - smooth > np.maximum(0.5 * contrast * closed, 0.08 * usual), is_dark) > 0.02
    is_area = is_sharp & ~has_text
    sides = areas[0], areas[-1], areas[:, 0], areas[:, -1]
    is_lid = is_area & np.any(
        [np.bincount(side, None, count) > _SCANNER_EDGE * len(side) for side in sides], 0
    )
    is_lid &= boxes[:, cv2.CC_STAT_AREA] < 0.4 * closed.size
    closed[cv2.dilate(is_area[areas].view(np.uint8), square) > 0] = usual
    return cv2.dilate(is_lid[areas].view(np.uint8), square) > 0

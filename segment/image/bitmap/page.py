"""A real scan as strokes on paper: how much darker each pixel is than the paper around it."""

from typing import NamedTuple

import cv2
import numpy as np

from ...runtime.arrays import Array

WINDOW = 41
"""The widest stroke, in pixels. Anything wider is a shadow, a stain or a dark area."""
_FAINTEST = 0.06
"""Strokes are at least this much darker than their paper."""
_SCANNER_EDGE = 0.5
"""A blank dark area that runs along this share of a side is the scanner's lid, and not on the page."""
_MANY_SPECKS = 0.002
"""As a share of the pixels."""
_SAMPLE = 30_000
"""The pixels that suffice for a median."""


class Page(NamedTuple):
    depth: Array
    """0 on paper, and 1 on typical ink."""
    shade: Array
    """How much darker than the usual paper each pixel is, as a share of that. Stains and shadows show."""
    is_negative: bool
    """Whether the strokes are the lighter."""
    grain: float
    """The deviation of the noise that differs from pixel to pixel, as a share of the ink's depth."""
    is_mottled: bool
    """Whether the paper varies smoothly by more than that, as real paper does."""
    is_photo: bool
    """Whether too little of the picture is like paper."""
    is_blank: bool
    """Whether strokes that stand out from their paper are too few to measure."""


def find_page(grey: Array) -> Page:
    """From float32 levels."""
    if min(grey.shape) < WINDOW:
        raise ValueError(
            f"the picture is {grey.shape[1]}x{grey.shape[0]}, and method 'scan' needs {WINDOW} pixels "
            "each way; use method 'levels'"
        )
    is_negative = _is_negative(grey)
    grey = max(1.0, grey.max()) - grey if is_negative else grey
    smooth = cv2.GaussianBlur(grey, (0, 0), 1.0)
    closed = cv2.morphologyEx(smooth, cv2.MORPH_CLOSE, np.ones((WINDOW, WINDOW), np.uint8))
    floor = 0.1 * float(closed.max()) + 1e-6
    few = np.s_[:: 2 + len(grey) // 900, :: 2 + grey.shape[1] // 900]
    depths = (closed[few] - smooth[few]) / np.maximum(closed[few], 4 * floor)
    level, spread = middle_and_spread(depths)
    contrast, is_ink = _ink(depths - level)
    is_blank = contrast < max(_FAINTEST, 4 * spread) and spread < 0.02
    usual = float(np.median(closed[few][is_ink]))
    is_photo = not is_blank and _is_photo(smooth[few], closed[few])
    lid = _lift_dark_areas(closed, smooth, usual, contrast)
    paper = np.minimum(cv2.blur(closed, (WINDOW, WINDOW)), 1.04 * closed)
    depth = (paper - grey) / np.maximum(paper, floor)
    depth -= middle_and_spread(depth[few])[0]
    depth[lid] = 0
    depth /= max(_ink(cv2.GaussianBlur(depth, (0, 0), 0.6)[few], 75)[0], _FAINTEST)
    rows = depth[few[0]]
    near, far = (middle_and_spread(rows[:, step:] - rows[:, :-step])[1] for step in (1, 4))
    specks = _specks(grey, 0.5 * max(contrast, _FAINTEST) * usual)
    is_speckled = specks.mean() > _MANY_SPECKS
    if is_speckled:  # The network would take them for the darkest ink.
        depth, grey = (np.where(specks, cv2.medianBlur(each, 3), each) for each in (depth, grey))
    return Page(
        depth=depth,
        shade=1 - grey / max(usual, floor),
        is_negative=is_negative,
        grain=1.0 if is_speckled else near / 2**0.5,
        is_mottled=far > 1.15 * near + 1e-3,
        is_photo=is_photo,
        is_blank=is_blank,
    )


def middle_and_spread(values: Array) -> tuple[float, float]:
    """The median, and the deviation of a Gaussian with the same median distance from it."""
    step = 1 + int((values.size / _SAMPLE) ** 0.5)
    values = values[::step, ::step]
    middle = float(np.median(values))
    return middle, 1.48 * float(np.median(np.abs(values - middle)))


def _ink(depths: Array, percentile: float = 50) -> tuple[float, Array]:
    """The typical depth of the deeper of two classes, and where that class is."""
    steps = (depths.clip(0, 1) * 255).astype(np.uint8)
    is_ink = steps >= min(cv2.threshold(steps, 0, 255, cv2.THRESH_OTSU)[0] + 1, steps.max())
    return float(np.percentile(depths[is_ink], percentile)), is_ink


def _is_negative(grey: Array) -> bool:
    """Strokes are the rarer class, so they skew the picture away from its local median.

    Where the skew is slight, as on a blank page, a bright picture is taken for paper.
    """
    step = 2 + max(grey.shape) // 1500
    sample = grey[::step, ::step]
    levels = cv2.normalize(sample, None, 0, 255, cv2.NORM_MINMAX, cv2.CV_8U)
    median = cv2.medianBlur(levels, 31)
    away = levels.astype(np.float32) - median
    # The corners of a sheet on a dark table stand out from the median too.
    away[cv2.morphologyEx(median, cv2.MORPH_GRADIENT, np.ones((31, 31), np.uint8)) > 64] = 0
    cubes = away * away * away
    skew = cubes.mean() / (np.abs(cubes).mean() + 1)
    return bool(skew > np.clip(middle_and_spread(sample)[0] - 0.5, -0.25, 0.5))


def _specks(grey: Array, jump: float) -> Array:
    """The pixels that stand out from all their neighbours, which no lens allows."""
    ring = np.ones((3, 3), np.uint8)
    ring[1, 1] = 0
    return (grey > cv2.dilate(grey, ring) + jump) | (grey < cv2.erode(grey, ring) - jump)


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

"""The pixels that a stroke or a polygon covers."""

import itertools
import math
from collections.abc import Iterator
from numbers import Real

import cv2
import numpy as np
from numpy.typing import ArrayLike

from ..image.grids.arrays import Shape
from ..runtime.arrays import Array

Slices = tuple[slice, ...]
Cover = list[tuple[Slices, Array]]
"""Windows of the picture, each with which of its pixels are covered."""

_FARTHEST = 10**6
_LONGEST_PIECE = 128
"""A line is painted in pieces, so that a long diagonal does not touch its whole bounding box."""


def stroke(points: ArrayLike, radius: float, shape: Shape, steps: tuple[float, float]) -> Cover:
    """Every pixel within `radius` of the line through the (x, y) `points`, where a pixel is `steps` large."""
    if not 0.5 <= radius <= _FARTHEST:
        raise ValueError(f"radius is {radius}; give from 0.5 to {_FARTHEST} pixels")
    path = _checked(points)
    lines = itertools.pairwise(path) if len(path) > 1 else [(path[0], path[0])]
    sides = np.minimum(steps, 2 * radius)  # However long a pixel is, the line itself must have no gap.
    return [piece for start, stop in lines for piece in _cover(start, stop, radius, shape, sides)]


def polygon(points: ArrayLike, shape: Shape) -> Cover:
    """Every pixel inside the closed line through the (x, y) `points`, or on it."""
    corners = _checked(points).astype(np.int32)
    if len(corners) < 3:
        raise ValueError(f"a polygon needs three points or more, not {len(corners)}")
    height, width = shape
    left, top = corners.min(0).clip(0, (width, height))
    right, bottom = (corners.max(0) + 1).clip(0, (width, height))
    covered = np.zeros((bottom - top, right - left), np.uint8)
    if covered.size:
        cv2.fillPoly(covered, [corners], (1,), offset=(-int(left), -int(top)))
    return [(np.s_[top:bottom, left:right], covered.view(bool))]


def holes(mask: Array, at: ArrayLike | None, largest: float | None) -> Array:
    """The background that the object encloses: all of it, the part at a point, or the small parts."""
    if largest is not None and not (isinstance(largest, Real) and largest >= 0):
        raise ValueError(f"largest is {largest!r}; give a share of the object's area, such as 0.01")
    _, numbers, stats, _ = cv2.connectedComponentsWithStats((~np.pad(mask, 1)).view(np.uint8), connectivity=4)
    is_hole = np.ones(len(stats), bool)
    is_hole[0] = is_hole[numbers[0, 0]] = False  # The object, and what reaches the border.
    numbers = numbers[1:-1, 1:-1]
    if largest is not None:
        is_hole &= stats[:, cv2.CC_STAT_AREA] <= largest * np.count_nonzero(mask)
    if at is not None:
        pixel = _pixel_at(at, mask.shape)
        is_hole &= pixel is not None and np.arange(len(stats)) == numbers[pixel]
    return is_hole.take(numbers.astype(np.intp))


def _pixel_at(point: ArrayLike, shape: Shape) -> tuple[int, int] | None:
    """The row and the column of one (x, y), if it is on the picture."""
    if np.shape(point) != (2,):
        raise ValueError(f"the point has shape {np.shape(point)}; give one (x, y)")
    x, y = _checked(point)[0].astype(int).tolist()
    return (y, x) if 0 <= y < shape[0] and 0 <= x < shape[1] else None


def _checked(points: ArrayLike) -> Array:
    path = np.atleast_2d(np.asarray(points, np.float64))
    if path.ndim != 2 or path.shape[1] != 2 or len(path) == 0:
        raise ValueError(f"points have shape {np.shape(points)}; give one (x, y) or a list of them")
    if not (np.abs(path) <= _FARTHEST).all():
        raise ValueError(f"points reach {np.abs(path).max()}; keep them within {_FARTHEST} pixels")
    return np.floor(path + 0.5)


def _cover(
    start: Array, stop: Array, radius: float, shape: Shape, sides: Array
) -> Iterator[tuple[Slices, Array]]:
    """Windows along a line, each with which of its pixels are within `radius` of the whole line."""
    pieces = max(1, math.ceil(math.dist(start, stop) / max(_LONGEST_PIECE, 2 * radius)))
    for ends in itertools.pairwise(np.linspace(start, stop, pieces + 1)):
        left, top = np.maximum(np.floor(np.min(ends, axis=0) - radius), 0).astype(int)
        right, bottom = np.minimum(np.ceil(np.max(ends, axis=0) + radius) + 1, shape[::-1]).astype(int)
        if left < right and top < bottom:
            across = (np.arange(left, right) - start[0]) * sides[0]
            down = (np.arange(top, bottom)[:, None] - start[1]) * sides[1]
            yield np.s_[top:bottom, left:right], _is_near(across, down, (stop - start) * sides, radius)


def _is_near(across: Array, down: Array, line: Array, radius: float) -> Array:
    along = ((across * line[0] + down * line[1]) / max(line @ line, 1)).clip(0, 1)
    return (across - along * line[0]) ** 2 + (down - along * line[1]) ** 2 <= radius**2 + 1e-9

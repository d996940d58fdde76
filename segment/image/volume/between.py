"""The shape between finished slices: those on which every voxel is marked."""

import cv2
import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import Spacing
from .distances import signed_distance

_FARTHEST = 24.0
"""Signed distances stop at this many of the finest steps, so that an empty slice has a value too."""
_SHRINKING = 0.5
"""Beyond the last finished slice, the outline moves inward by this share of the way travelled."""


def shape_between(inside: Array, marked: Array, spacing: Spacing) -> Array | None:
    """A signed distance, positive in the object; or None, if no finished slice holds any of it.

    Slices may be finished along any axes. Where there are several, the nearer slices count for more.
    """
    total = np.zeros(inside.shape, np.float32)
    weights = np.zeros(inside.shape, np.float32)
    for axis in range(3):
        slices = np.moveaxis(inside, axis, 0)
        finished = np.flatnonzero(np.moveaxis(marked, axis, 0).all((1, 2)))
        if not slices[finished].any():
            continue
        gaps = np.abs(np.arange(len(slices))[:, None] - finished).min(1) * spacing[axis]
        weight = (1 / (1 + gaps**2)).astype(np.float32)[:, None, None]
        in_plane = spacing[:axis] + spacing[axis + 1 :]
        np.moveaxis(total, axis, 0)[...] += weight * _interpolated(slices, finished, spacing[axis], in_plane)
        np.moveaxis(weights, axis, 0)[...] += weight
    return total / weights if weights.any() else None


def steadiness(inside: Array, marked: Array) -> float:
    """The Dice overlap of each finished slice with the next, over all axes; 0 unless two hold the object."""
    shared = total = 0
    for axis in range(3):
        slices = np.moveaxis(inside, axis, 0)[np.moveaxis(marked, axis, 0).all((1, 2))]
        slices = slices[slices.any((1, 2))]
        shared += 2 * int((slices[1:] & slices[:-1]).sum())
        total += int(slices[1:].sum() + slices[:-1].sum())
    return shared / max(total, 1)


def _interpolated(slices: Array, finished: Array, thickness: float, in_plane: Spacing) -> Array:
    """Blend the two nearest finished slices, each moved to where the object's centre should be."""
    depths = {
        index: signed_distance(slices[index], in_plane).clip(-_FARTHEST, _FARTHEST) for index in finished
    }
    centres = {index: np.argwhere(slices[index]).mean(0) for index in finished if slices[index].any()}
    result = np.empty(slices.shape, np.float32)
    for index in range(len(slices)):
        before = finished[finished <= index].max(initial=finished[0])
        after = finished[finished >= index].min(initial=finished[-1])
        if before == after:
            result[index] = depths[before] - _SHRINKING * thickness * abs(index - before)
            continue
        share = (index - before) / (after - before)
        drift = centres[after] - centres[before] if before in centres and after in centres else np.zeros(2)
        result[index] = (1 - share) * _moved(depths[before], share * drift)
        result[index] += share * _moved(depths[after], (share - 1) * drift)
    return result


def _moved(values: Array, shift: Array) -> Array:
    down, right = shift
    motion = np.array([[1, 0, right], [0, 1, down]])
    return cv2.warpAffine(values, motion, values.shape[::-1], borderMode=cv2.BORDER_REPLICATE)

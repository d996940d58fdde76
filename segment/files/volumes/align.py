"""Marks from a file, on the grid of their volume. Other programs flip, turn and crop what they save."""

from dataclasses import replace

import numpy as np

from ...runtime.arrays import Array
from .volume import RefusedVolume, Volume, in_unit

_TOLERANCE = 0.1
"""In voxels, at any corner. Headers round their numbers."""


def aligned(marks: Volume, like: Volume) -> Volume:
    """Refuses a grid whose voxels are not the volume's own, since to resample would move the marks."""
    if marks.voxels.ndim > 3:
        raise RefusedVolume(f"has {marks.voxels.shape[3]} channels; marks are one number a voxel")
    if not (marks.is_placed and like.is_placed):
        if marks.shape != like.shape:
            raise _another_grid(marks, like)
        return replace(like, voxels=marks.voxels)
    exact = np.linalg.solve(in_unit(like, "mm").affine, in_unit(marks, "mm").affine)[:3]
    whole = exact.round().astype(int)
    turn, offset = whole[:, :3], whole[:, 3]
    slack = np.abs(exact - whole) @ [*(np.array(marks.shape[::-1]) - 1), 1]
    if slack.max() > _TOLERANCE or not np.array_equal(turn @ turn.T, np.eye(3)):
        raise _another_grid(marks, like)
    values = marks.voxels.T.transpose(np.abs(turn).argmax(1))
    is_reversed = turn.sum(1) < 0
    values = np.flip(values, tuple(np.flatnonzero(is_reversed)))
    start = offset - is_reversed * (np.array(values.shape) - 1)
    placed = _pasted(values.T, start[::-1], like.shape)
    if np.count_nonzero(placed) < np.count_nonzero(values):
        raise _another_grid(marks, like)
    return replace(like, voxels=placed)


def _pasted(values: Array, start: Array, shape: tuple[int, ...]) -> Array:
    low = start.clip(0, shape)
    high = (start + values.shape).clip(0, shape)
    placed = np.zeros(shape, values.dtype)
    if (high > low).all():
        placed[tuple(map(slice, low, high))] = values[tuple(map(slice, low - start, high - start))]
    return placed


def _another_grid(marks: Volume, like: Volume) -> RefusedVolume:
    return RefusedVolume(
        f"lies on another grid ({_described(marks)}) than the volume ({_described(like)}); "
        "draw the marks on this volume, or resample them onto it with nearest neighbours"
    )


def _described(volume: Volume) -> str:
    size = " x ".join(map(str, volume.shape[::-1])) + " voxels"
    if volume.unit:
        size += f" of {' x '.join(f'{step:.4g}' for step in volume.spacing[::-1])} {volume.unit}"
    if volume.is_placed:
        last = volume.affine @ [*(side - 1 for side in volume.shape[::-1]), 1]
        size += f", from {volume.affine[:3, 3].round(2).tolist()} to {last[:3].round(2).tolist()}"
    return size

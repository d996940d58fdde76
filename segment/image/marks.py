"""What the user has said about a picture: seeds, a box and a prior."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..runtime.arrays import Array, plain
from ..runtime.kernels import kernel
from .arrays import Shape, shrink

Box = tuple[int, int, int, int]
OBJECT, BACKGROUND = 1, 2


@dataclass(frozen=True, eq=False)
class Marks:
    """Checked marks. In a volume, the box applies to every slice."""

    seeds: Array
    box: Box | None = None
    prior: Array | None = None

    @classmethod
    def checked(cls, shape: Shape, seeds: Any, box: Any, prior: Any = None) -> "Marks":
        return cls(
            np.zeros(shape, np.uint8) if seeds is None else checked_seeds(seeds, shape),
            None if box is None else checked_box(box, shape),
            None if prior is None else _check_prior(np.asarray(prior), shape),
        )

    @cached_property
    def object(self) -> Array:
        return self.seeds == OBJECT

    @cached_property
    def background(self) -> Array:
        """Seeded as background, or outside the box and not seeded as the object."""
        if self.box is None:
            return self.seeds == BACKGROUND
        left, top, right, bottom = self.box
        background = ~self.object
        background[..., top:bottom, left:right] = self.seeds[..., top:bottom, left:right] == BACKGROUND
        return background

    @property
    def likely_object(self) -> Array:
        """Weights for learning the object's colours, from the most telling kind of mark there is."""
        if self.prior is not None:
            return np.maximum(self.object, self.prior * ~self.background)
        return self.object if self.box is None else ~self.background

    def reduced(self, shape: Shape) -> "Marks":
        """The marks on a smaller grid. No seed is lost, unless to an object seed in the same cell."""
        if shape == self.seeds.shape:
            return self
        cells = [np.arange(old) * new // old for old, new in zip(self.seeds.shape, shape, strict=True)]
        rows = cells[0] if len(shape) == 2 else (cells[0][:, None] * shape[1] + cells[1]).ravel()
        seeds = np.zeros(shape, np.uint8)
        _gather(np.array(self.seeds.reshape(len(rows), -1)), rows, cells[-1], seeds.reshape(-1, shape[-1]))
        box = self.box
        if box is not None:
            down, across = cells[-2].tolist(), cells[-1].tolist()
            box = across[box[0]], down[box[1]], across[box[2] - 1] + 1, down[box[3] - 1] + 1
        return Marks(seeds, box, None if self.prior is None else shrink(self.prior, shape))

    def cropped(self, window: Box) -> "Marks":
        """The marks inside a window that contains the box."""
        left, top, right, bottom = window
        box = self.box and (self.box[0] - left, self.box[1] - top, self.box[2] - left, self.box[3] - top)
        prior = None if self.prior is None else self.prior[..., top:bottom, left:right]
        return Marks(self.seeds[..., top:bottom, left:right], box, prior)


@kernel
def _gather(seeds: Array, rows: Array, columns: Array, reduced: Array) -> None:
    for row in range(len(rows)):
        for column in range(len(columns)):
            if seeds[row, column] and reduced[rows[row], columns[column]] != OBJECT:
                reduced[rows[row], columns[column]] = seeds[row, column]


def _check_shape(subject: str, array: Array, shape: Shape | None) -> None:
    if shape is None and (array.ndim != 2 or array.size == 0):
        raise ValueError(f"{subject} shape {array.shape}; give (H, W)")
    if shape is not None and array.shape != shape:
        raise ValueError(
            f"{subject} shape {array.shape}; give the picture's {shape}, which is (rows, columns)"
        )


def checked_mask(mask: Any, shape: Shape | None = None) -> Array:
    """As bool, of `shape` or else any (H, W). It may come as 0 and 1, or as 0 and 255."""
    mask = np.asarray(mask)
    _check_shape("the mask has", mask, shape)
    if mask.dtype != bool and not any(((mask == 0) | (mask == white)).all() for white in (1, 255)):
        raise ValueError(f"the mask holds {np.unique(mask)[:6].tolist()}; give True and False")
    return plain(mask, bool)


def checked_seeds(seeds: Any, shape: Shape | None = None) -> Array:
    """As uint8, of `shape` or else any (H, W)."""
    seeds = np.asarray(seeds)
    _check_shape("the seeds have", seeds, shape)
    if seeds.dtype.kind not in "biuf":
        raise ValueError(f"seeds must be integers, not {seeds.dtype} values")
    if not (seeds.min() >= 0 and seeds.max() <= 2) or (seeds.dtype.kind == "f" and (seeds % 1).any()):
        others = np.setdiff1d(seeds, (0, 1, 2))[:5].tolist()
        raise ValueError(
            f"seeds hold the values {others}; use 0 for unmarked, 1 for the object and 2 for background"
        )
    return plain(seeds, np.uint8)


def checked_box(box: Any, shape: Shape) -> Box:
    """Rounded to whole pixels, and trimmed to the picture."""
    height, width = shape[-2:]
    try:
        left, top, right, bottom = given = tuple(round(float(side)) for side in box)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"the box {box!r} must be four numbers: left, top, right, bottom") from None
    if right <= left or bottom <= top:
        raise ValueError(
            f"the box {given} is {'reversed' if right < left or bottom < top else 'empty'}; "
            "give left, top, right, bottom (not a width and a height), with right > left and bottom > top"
        )
    if right <= 0 or bottom <= 0 or left >= width or top >= height:
        raise ValueError(f"the box {given} lies outside the image, which is {width} wide and {height} high")
    return max(left, 0), max(top, 0), min(right, width), min(bottom, height)


def _check_prior(prior: Array, shape: Shape) -> Array:
    _check_shape("the prior has", prior, shape)
    if prior.dtype.kind not in "biuf":
        raise ValueError(f"the prior must hold numbers, not {prior.dtype} values")
    least, most = prior.min().item(), prior.max().item()
    full = 255 if prior.dtype == np.uint8 and most > 1 else 1
    if not 0 <= least <= most <= full:
        raise ValueError(f"the prior runs from {least} to {most}; give a mask, or probabilities from 0 to 1")
    return np.divide(plain(prior), full, dtype=np.float32)

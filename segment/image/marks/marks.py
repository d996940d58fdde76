"""What the user has said about a picture: seeds, a box and a prior."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...runtime.arrays import Array, plain
from ...runtime.kernels import frozen, kernel
from ..grids.arrays import Shape, shrink
from ..grids.block import Block
from .masks import object_share, without_idle_channels

Box = tuple[int, ...]
"""Left, top, right, bottom; or in a volume, left, top, front, right, bottom, back."""
OBJECT, BACKGROUND = 1, 2
READINGS = ("part", "object", "group")
"""What marks may point to. A group is the object with those that touch it."""
GRABCUT_REMEDY = "for a mask from cv2.grabCut, give (mask == 1) + 2 * (mask == 0)"


@dataclass(frozen=True, eq=False)
class Marks:
    """Checked marks. In a volume, a box of four sides applies to every slice."""

    seeds: Array
    box: Box | None = None
    prior: Array | None = None
    subject: bool = False
    """Whether the picture's main subject is wanted."""
    reading: str | None = None
    """One of `READINGS`, or None for the likeliest."""

    @classmethod
    def checked(
        cls, shape: Shape, seeds: Any, box: Any, prior: Any = None, subject: bool = False, reading: Any = None
    ) -> "Marks":
        return cls(
            np.zeros(shape, np.uint8) if seeds is None else checked_seeds(seeds, shape),
            None if box is None else checked_box(box, shape),
            None if prior is None else _check_prior(_flat(prior, shape), shape),
            subject,
            checked_reading(reading),
        )

    @property
    def points_to_object(self) -> bool:
        return not self.are_only_seeds or bool(self.object.any())

    @property
    def are_only_seeds(self) -> bool:
        return self.box is None and self.prior is None and not self.subject

    def obeyed_by(self, mask: Array) -> Array:
        return (mask | self.object) & ~self.background

    def excluding(self, excluded: Array) -> "Marks":
        """With background seeds on those pixels, unless they have object seeds."""
        return replace(self, seeds=np.where(excluded & ~self.object, np.uint8(BACKGROUND), self.seeds))

    @cached_property
    def object(self) -> Array:
        return self.seeds == OBJECT

    @cached_property
    def background(self) -> Array:
        """Seeded as background, or outside the box and not seeded as the object."""
        if self.box is None:
            return self.seeds == BACKGROUND
        axes = len(self.box) // 2
        inside: tuple[Any, ...] = (..., *map(slice, self.box[:axes][::-1], self.box[axes:][::-1]))
        background = ~self.object
        background[inside] = self.seeds[inside] == BACKGROUND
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
        gather_seeds(frozen(self.seeds.reshape(len(rows), -1)), rows, cells[-1], seeds.reshape(-1, shape[-1]))
        box = None if self.box is None else reduced_box(self.box, self.seeds.shape, shape)
        prior = None if self.prior is None else shrink(self.prior, shape)
        return Marks(seeds, box, prior, self.subject, self.reading)

    def cropped(self, window: Box) -> "Marks":
        """The marks inside a window that contains the box."""
        left, top, right, bottom = window
        box = None if self.box is None else tuple(np.subtract(self.box, (left, top, left, top)).tolist())
        prior = None if self.prior is None else self.prior[..., top:bottom, left:right]
        return Marks(self.seeds[..., top:bottom, left:right], box, prior)


def reduced_box(box: Box, old: Shape, new: Shape) -> Box:
    """The cells of a smaller grid that a box touches."""
    left, top, right, bottom = box
    (height, width), (rows, columns) = old[-2:], new[-2:]
    return (
        left * columns // width,
        top * rows // height,
        (right - 1) * columns // width + 1,
        (bottom - 1) * rows // height + 1,
    )


@kernel
def gather_seeds(seeds: Array, rows: Array, columns: Array, reduced: Array) -> None:
    """Put each seed in the cell that its row and column map to. Object seeds prevail."""
    for row in range(len(rows)):
        for column in range(len(columns)):
            if seeds[row, column] and reduced[rows[row], columns[column]] != OBJECT:
                reduced[rows[row], columns[column]] = seeds[row, column]


def _flat(values: Any, shape: Shape | None) -> Array:
    return np.asarray(values) if shape and len(shape) > 2 else without_idle_channels(np.asarray(values))


def _check_shape(subject: str, array: Array, shape: Shape | None) -> None:
    if shape is None and (array.ndim != 2 or array.size == 0):
        raise ValueError(f"{subject} shape {array.shape}; give (H, W)")
    if shape is not None and array.shape != shape:
        whole, axes = ("picture", "rows, columns") if len(shape) == 2 else ("volume", "slices, rows, columns")
        raise ValueError(f"{subject} shape {array.shape}; give the {whole}'s {shape}, which is ({axes})")


def checked_mask(mask: Any, shape: Shape | None = None, name: str = "the mask") -> Array:
    """As bool, of `shape` or else any (H, W). It may come as 0 and 1, or as 0 and 255."""
    mask = _flat(mask, shape)
    _check_shape(f"{name} has", mask, shape)
    if mask.dtype != bool and not any(((mask == 0) | (mask == white)).all() for white in (1, 255)):
        raise ValueError(f"{name} holds {np.unique(mask)[:6].tolist()}; give True and False")
    return plain(mask, bool)


def checked_seeds(seeds: Any, shape: Shape | None = None) -> Array:
    """As uint8, of `shape` or else any (H, W)."""
    seeds = _flat(seeds, shape)
    _check_shape("the seeds have", seeds, shape)
    if seeds.dtype.kind not in "biuf":
        raise ValueError(f"seeds must be integers, not {seeds.dtype} values")
    if not (seeds.min() >= 0 and seeds.max() <= 2) or (seeds.dtype.kind == "f" and (seeds % 1).any()):
        others = np.setdiff1d(seeds, (0, 1, 2))[:5].tolist()
        raise ValueError(
            f"seeds hold the values {others}; use 0 for unmarked, 1 for the object and 2 for background"
            + (f" ({GRABCUT_REMEDY})" if others == [3] else "")
        )
    return plain(seeds, np.uint8)


def checked_reading(reading: Any) -> str | None:
    if reading is not None and (not isinstance(reading, str) or reading not in READINGS):
        raise ValueError(f"the reading {reading!r} is unknown; use 'part', 'object' or 'group'")
    return reading


def checked_regions(labels: Any, shape: Shape | None = None, name: str = "the seeds") -> Array:
    """Whole numbers from 0, of `shape` or else any (H, W)."""
    labels = _flat(labels, shape)
    _check_shape(f"{name} have", labels, shape)
    kind = labels.dtype.kind
    if (
        kind not in "biuf"
        or not 0 <= labels.min() <= labels.max() < 2**53
        or (kind == "f" and (labels % 1).any())
    ):
        raise ValueError(f"{name} must be whole numbers: 0 for none, and a positive number for each region")
    return plain(labels, None if kind in "iu" else np.int64)


def are_fractions(sides: list[float]) -> bool:
    """Whether a box's sides are shares of the picture, which detectors let overshoot a little."""
    return max(sides) < 1.5 and any(side % 1 for side in sides)


def checked_box(box: Any, shape: Shape) -> Box:
    """Rounded to whole pixels, and trimmed to the picture."""
    if len(shape) == 3 and np.shape(box) == (6,):
        return _checked_solid_box(box, shape)
    height, width = shape[-2:]
    try:
        sides = [float(side) for side in box]
        left, top, right, bottom = given = tuple(map(round, sides))
    except (TypeError, ValueError, OverflowError):
        solid = "; or six: left, top, front, right, bottom, back" if len(shape) == 3 else ""
        raise ValueError(f"the box {box!r} must be four numbers: left, top, right, bottom{solid}") from None
    if are_fractions(sides) and max(height, width) > 2:
        raise ValueError(
            f"the box {tuple(sides)} is in fractions of the picture; give pixels, "
            f"by multiplying left and right by {width}, and top and bottom by {height}"
        )
    if right <= left or bottom <= top:
        raise ValueError(
            f"the box {given} is {'reversed' if right < left or bottom < top else 'empty'}; "
            "give left, top, right, bottom (not a width and a height), with right > left and bottom > top"
        )
    if right <= 0 or bottom <= 0 or left >= width or top >= height:
        raise ValueError(f"the box {given} lies outside the image, which is {width} wide and {height} high")
    return max(left, 0), max(top, 0), min(right, width), min(bottom, height)


def _checked_solid_box(box: Any, shape: Shape) -> Box:
    try:
        given = tuple(round(float(side)) for side in box)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(
            f"the box {box!r} must be six numbers: left, top, front, right, bottom, back"
        ) from None
    start, stop = np.array(given[:3]), np.array(given[3:])
    if (stop <= start).any():
        raise ValueError(
            f"the box {given} is empty or reversed; give the column, row and slice of its first corner, "
            "then the larger ones just past its last"
        )
    if (stop <= 0).any() or (start >= shape[::-1]).any():
        raise ValueError(
            f"the box {given} lies outside the volume, which has {shape[2]} columns, {shape[1]} rows "
            f"and {shape[0]} slices"
        )
    return (*start.clip(0).tolist(), *np.minimum(stop, shape[::-1]).tolist())


def _check_prior(prior: Array, shape: Shape) -> Array:
    _check_shape("the prior has", prior, shape)
    if prior.dtype.kind not in "biuf":
        raise ValueError(f"the prior must hold numbers, not {prior.dtype} values")
    least, most = prior.min().item(), prior.max().item()
    if prior.dtype.kind in "iu" and least >= 0:
        prior = plain(prior, np.int64 if prior.itemsize > 4 else None)
        if prior.ndim == 2:
            return object_share(prior)
        share = np.zeros(shape, np.float32)  # Most of a scan is never written, and so takes no memory.
        if (block := Block.around(prior)) is not None:
            share[block.grown(1, shape).slices] = object_share(prior[block.grown(1, shape).slices])
        return share
    if not 0 <= least <= most <= 1:
        raise ValueError(f"the prior runs from {least} to {most}; give a mask, or probabilities from 0 to 1")
    return plain(prior).astype(np.float32)

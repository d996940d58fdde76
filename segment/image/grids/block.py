"""A box of voxels."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...runtime.arrays import Array
from .arrays import Shape


@dataclass(frozen=True)
class Block:
    """The voxels from `start` up to, and without, `stop`, along the array's axes."""

    start: tuple[int, ...]
    stop: tuple[int, ...]

    @classmethod
    def between(cls, start: ArrayLike, stop: ArrayLike) -> "Block":
        """Rounded outward."""
        return cls(tuple(np.floor(start).astype(int).tolist()), tuple(np.ceil(stop).astype(int).tolist()))

    @classmethod
    def whole(cls, shape: Shape) -> "Block":
        return cls((0, 0, 0), tuple(shape[:3]))

    @classmethod
    def of_box(cls, box: tuple[int, ...], shape: Shape) -> "Block":
        """From a box of marks. One of four sides runs through every slice."""
        if len(box) == 4:
            box = (*box[:2], 0, *box[2:], shape[0])
        return cls(box[:3][::-1], box[3:][::-1])

    @classmethod
    def around(cls, values: Array) -> "Block | None":
        """The least that holds all that is above 0. It reads the array once, and copies none of it."""
        slices = np.flatnonzero(values.max((1, 2)))
        if not len(slices):
            return None
        shadow = values[slices[0] : slices[-1] + 1].max(0)
        lines = slices, np.flatnonzero(shadow.max(1)), np.flatnonzero(shadow.max(0))
        return cls.between([line[0] for line in lines], [line[-1] + 1 for line in lines])

    @classmethod
    def holding(cls, *blocks: "Block | None") -> "Block | None":
        """The least that holds those that are not None, if there are any."""
        given = [block for block in blocks if block is not None]
        if not given:
            return None
        return cls.between(
            np.min([each.start for each in given], 0), np.max([each.stop for each in given], 0)
        )

    @property
    def shape(self) -> Shape:
        return tuple(np.subtract(self.stop, self.start).tolist())

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def slices(self) -> tuple[slice, ...]:
        return tuple(map(slice, self.start, self.stop))

    def __or__(self, other: "Block | None") -> "Block":
        return Block.holding(self, other) or self

    def __and__(self, other: "Block") -> "Block":
        start = np.maximum(self.start, other.start)
        return Block.between(start, np.maximum(start, np.minimum(self.stop, other.stop)))

    def grown(self, margin: ArrayLike, shape: Shape) -> "Block":
        """As far as a volume of that shape allows."""
        return Block.between(np.subtract(self.start, margin), np.add(self.stop, margin)) & Block.whole(shape)

    def moved(self, shift: ArrayLike) -> "Block":
        return Block.between(np.add(self.start, shift), np.add(self.stop, shift))

    def within(self, outer: "Block") -> "Block":
        """The same voxels, counted from the start of `outer`."""
        return self.moved(np.negative(outer.start))

    def pasted(self, values: Array, shape: Shape, elsewhere: float = 0) -> Array:
        """A whole volume with these values in the block. Zeros take no memory until they are written."""
        whole = np.zeros(shape + values.shape[3:], values.dtype)
        if elsewhere:
            whole.fill(elsewhere)
        whole[self.slices] = values
        return whole

"""A rectangle of a grid."""

from typing import NamedTuple

import cv2
import numpy as np

from ...runtime.arrays import Array


class Window(NamedTuple):
    """Right and bottom are exclusive."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.top, self.bottom), slice(self.left, self.right)

    @property
    def size(self) -> Array:
        """The width and the height."""
        return np.array([self.right - self.left, self.bottom - self.top])

    @property
    def area(self) -> int:
        return int(self.size.prod())

    def widened(self, margin: int) -> "Window":
        """It may run off the grid at the right and the bottom, where slicing trims it."""
        left, top = max(0, self.left - margin), max(0, self.top - margin)
        return Window(left, top, self.right + margin, self.bottom + margin)


def bounds(mask: Array) -> Window | None:
    """The least window that holds all of a 2-D mask, unless it is empty."""
    left, top, width, height = cv2.boundingRect(mask.view(np.uint8))
    return Window(left, top, left + width, top + height) if width else None


def union(*boxes: tuple[int, ...] | None) -> Window | None:
    """The least window that holds those that are not None, if there are any."""
    if not (given := [box for box in boxes if box is not None]):
        return None
    lefts, tops, rights, bottoms = zip(*given, strict=True)
    return Window(min(lefts), min(tops), max(rights), max(bottoms))

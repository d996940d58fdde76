"""The compact forms in which a set holds each object's mask, so that thousands fit in memory."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...runtime.arrays import Array
from .polygons import filled_by_centres

Shape = tuple[int, int]
"""Rows and columns."""

# COCO packs a number into letters from "0" on, each with five of its bits and a sixth for "more follow".
_FIRST_LETTER = ord("0")
_GROUP = 32
_MOST_LETTERS = 13  # 65 bits.
_PLAIN_RUNS = 3
"""Later runs are stored as the difference from the last but one."""


@dataclass(frozen=True)
class RunLengths:
    """COCO's form: down each column in turn, beginning with a run of background."""

    shape: Shape
    packed: str

    @classmethod
    def of_mask(cls, mask: Array) -> "RunLengths":
        values = mask.ravel(order="F")
        changes = np.flatnonzero(np.diff(values, prepend=False))
        return cls.of_runs(mask.shape, np.diff(changes, prepend=0, append=len(values)).tolist())

    @classmethod
    def of_runs(cls, shape: Shape, runs: list[int]) -> "RunLengths":
        letters = []
        for place, run in enumerate(runs):
            value = run if place < _PLAIN_RUNS else run - runs[place - 2]
            while not -_GROUP // 2 <= value < _GROUP // 2:
                letters.append(_FIRST_LETTER + _GROUP + value % _GROUP)
                value //= _GROUP
            letters.append(_FIRST_LETTER + value % _GROUP)
        return cls(shape, bytes(letters).decode())

    def runs(self) -> list[int]:
        """A ValueError if they are not those of a picture of this shape."""
        runs: list[int] = []
        value = count = 0
        for letter in self.packed:
            more_follow, bits = divmod(ord(letter) - _FIRST_LETTER, _GROUP)
            if more_follow not in (0, 1) or count == _MOST_LETTERS:
                raise ValueError(f"its run lengths cannot be unpacked at the letter {letter!r}")
            value += bits * _GROUP**count
            count += 1
            if not more_follow:
                if bits >= _GROUP // 2:
                    value -= _GROUP**count
                runs.append(value if len(runs) < _PLAIN_RUNS else value + runs[-2])
                value = count = 0
        height, width = self.shape
        if sum(runs) != height * width or min(runs, default=0) < 0:
            raise ValueError(f"its run lengths cover {sum(runs):,} pixels, and not {width}x{height}")
        return runs

    def mask(self, shape: Shape) -> Array:
        if shape != self.shape:
            raise ValueError(
                f"its mask is {self.shape[1]}x{self.shape[0]} pixels, "
                f"but the upright picture is {shape[1]}x{shape[0]}"
            )
        runs = self.runs()
        values = np.repeat(np.arange(len(runs)) % 2 == 1, runs)
        return np.ascontiguousarray(values.reshape(shape, order="F"))


@dataclass(frozen=True, eq=False)
class CocoPolygons:
    """Parts, each of (N, 2) corners in pixels. They cover the pixels whose centres they enclose."""

    parts: tuple[Array, ...]

    def mask(self, shape: Shape) -> Array:
        mask = np.zeros(shape, bool)
        for corners in self.parts:
            mask |= filled_by_centres(corners, shape)
        return mask


@dataclass(frozen=True, eq=False)
class YoloPolygon:
    """(N, 2) corners in shares of the picture. As in its trainers, the outline's own pixels are covered."""

    shares: Array

    def mask(self, shape: Shape) -> Array:
        height, width = shape
        corners = np.floor(self.shares * (width, height)).astype(np.int32)
        return cv2.fillPoly(np.zeros(shape, np.uint8), [corners], (1,)).view(bool)


Region = RunLengths | CocoPolygons | YoloPolygon

"""All that a cut is told."""

from dataclasses import replace
from typing import NamedTuple

from ...runtime.arrays import Array
from ..grids.arrays import Shape, resized_mask
from .marks import Marks


class Previous(NamedTuple):
    """What a correction starts from: a mask, and the marks that it had."""

    mask: Array
    marks: Marks
    is_from_seeds: bool = False
    """Whether the mask rests on seeds alone. Its marks cannot tell: they leave out touch-ups, for one."""


class Prompt(NamedTuple):
    """On one grid."""

    marks: Marks
    previous: Previous | None = None

    def excluding(self, excluded: Array | None) -> "Prompt":
        """As if those pixels had always been seeded as background."""
        if excluded is None:
            return self
        if self.previous is None:
            return Prompt(self.marks.excluding(excluded))
        previous = self.previous._replace(marks=self.previous.marks.excluding(excluded))
        return Prompt(self.marks.excluding(excluded), previous)

    def reduced(self, shape: Shape) -> "Prompt":
        if self.previous is None or shape == self.marks.seeds.shape:
            return self._replace(marks=self.marks.reduced(shape))
        before = replace(self.previous.marks, prior=None).reduced(shape)
        previous = self.previous._replace(mask=resized_mask(self.previous.mask, shape), marks=before)
        return Prompt(self.marks.reduced(shape), previous)

"""Sketches for a brush in motion. Most of its moves only confirm the last sketch, and need no new one."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..image.grids.arrays import distance_to
from ..image.marks.marks import OBJECT, Marks
from ..image.pictures.prepared import Source
from ..runtime.arrays import Array
from .options import Options
from .sketch import Sketch, sketch_for

_CONFIRMED = 1.5
"""A new seed confirms a sketch that has this many nats for its label there."""
_GROWTH, _CONFIRMED_GROWTH = 1.1, 1.4
"""A sketch is made anew when the stroke has grown so many times; later, if all its new seeds confirm it."""


class _Draft(NamedTuple):
    settings: object
    masks: tuple[Array | None, Array | None]
    seeds: Array
    """On the quick grid, like the sketch."""
    sketch: Sketch
    stroke: int
    """How many of the seeds belonged to the stroke."""

    def still_serves(self, source: Source, seeds: Array, stroke: int) -> bool:
        new = seeds != self.seeds
        if self.seeds[new].any():
            return False
        evidence = self.sketch.evidence(source.features(source.quick)[new], self.sketch.place[new])
        confirms = (np.where(seeds[new] == OBJECT, evidence, -evidence) > _CONFIRMED).all()
        if stroke > (_CONFIRMED_GROWTH if confirms else _GROWTH) * self.stroke:
            return False
        # A dab elsewhere is news, however small it is beside the marks so far.
        return not new.any() or bool((distance_to(self.seeds > 0)[new] < 1.5).any())


class Drafts:
    """Remembers one sketch of the quick grid."""

    def __init__(self) -> None:
        self._last: _Draft | None = None

    def sketch(
        self, source: Source, marks: Marks, few: Marks, options: Options, earlier: Array | None, stroke: int
    ) -> Sketch:
        """As `sketch_for`. `few` is the marks on the quick grid, of whose seeds `stroke` are new."""
        settings = source, replace(options, progress=None), marks.box, marks.subject
        masks, last = (earlier, marks.prior), self._last
        if (
            last
            and last.settings == settings
            and all(map(np.array_equal, masks, last.masks))  # type: ignore[arg-type]
            and last.still_serves(source, few.seeds, stroke)
        ):
            return last.sketch
        sketch = sketch_for(source, marks, source.quick, options, earlier)
        self._last = _Draft(settings, masks, few.seeds.copy(), sketch, stroke)
        return sketch

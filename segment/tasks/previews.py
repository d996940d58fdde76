"""Evidence for a brush in motion. Most of its moves only confirm the last evidence, and need no new terms."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..image.grids.arrays import distance_to
from ..image.grids.grid import Grid
from ..image.marks.marks import OBJECT
from ..image.marks.prompt import Prompt
from ..image.pictures.prepared import PreparedPicture
from ..image.terms.change import Change
from ..image.terms.evidence import Evidence, Rule
from ..runtime.arrays import Array
from .models import model_evidence
from .options import Options

# Set by hand; benchmarks/brush.py measures their effect.
_CONFIRMED = 1.5  # A new seed confirms evidence that has this many nats for its label there.
_GROWTH = 1.1  # The terms are made anew when the stroke has grown this many times;
_CONFIRMED_GROWTH = 1.4  # or this many, if all its new seeds confirm them.


class _Entry(NamedTuple):
    settings: object
    masks: list[Array | None]  # The previous mask and the prior.
    seeds: Array  # On the preview's grid.
    stroke: int  # How many of them belong to the stroke.

    def serves_for(self, now: "_Entry", evidence: Evidence) -> bool:
        if self.settings != now.settings or not all(map(np.array_equal, self.masks, now.masks)):  # type: ignore[arg-type]
            return False
        new = now.seeds != self.seeds
        if self.seeds[new].any():
            return False
        nats = evidence.total[new]
        confirms = (np.where(now.seeds[new] == OBJECT, nats, -nats) > _CONFIRMED).all()
        if now.stroke > (_CONFIRMED_GROWTH if confirms else _GROWTH) * self.stroke:
            return False
        # A dab elsewhere is news, however small it is beside the marks so far.
        return not new.any() or bool((distance_to(self.seeds > 0)[new] < 1.5).any())


class PreviewCache:
    """Remembers a model's terms on the preview's grid."""

    _last: tuple[_Entry, Evidence] | None = None

    def evidence(
        self, picture: PreparedPicture, grid: Grid, prompt: Prompt, rule: Rule, options: Options
    ) -> Evidence:
        """As `model_evidence`."""
        marks = prompt.marks
        seeds = replace(marks, prior=None).reduced(grid.shape).seeds.copy()
        stroke = rule.adding | rule.removing if isinstance(rule, Change) else seeds
        settings = picture, replace(options, progress=None), marks.box, marks.subject, marks.reading
        previous = None if prompt.previous is None else prompt.previous.mask
        now = _Entry(settings, [previous, marks.prior], seeds, int(np.count_nonzero(stroke)))
        if self._last is not None:
            entry, evidence = self._last
            if entry.serves_for(now, evidence):
                return evidence
        evidence = model_evidence(picture, grid, prompt, rule, options)
        self._last = now, evidence
        return evidence

"""A term is a named map of nats for the object. A cut's evidence is the sum of its terms."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Array
from ..colour.palette import ColourModel
from ..grids.band import Band
from ..grids.grid import Grid
from ..marks.marks import Marks


class Term(NamedTuple):
    name: str
    values: Array  # float32, on the grid that it was made for.
    draw: Callable[[Grid | Band], Array] | None = None  # For a term with more detail than that grid holds.

    def on(self, grid: Grid) -> "Term":
        """For a finer grid."""
        return self._replace(values=grid.resample(self.values) if self.draw is None else self.draw(grid))


def total_of(terms: Iterable[Term]) -> Array:
    return reduce(np.add, [term.values for term in terms])


@dataclass(frozen=True, eq=False)
class Evidence:
    """Terms on one grid. Colour is always among them."""

    terms: list[Term]
    colours: ColourModel
    smoothness: float  # The cost of an outline that suits these terms, in nats a pixel.
    reading: str | None = None  # Of the marks, if the photo network chose one.

    def __getitem__(self, name: str) -> Term:
        return {term.name: term for term in self.terms}[name]

    def plus(self, *terms: Term) -> "Evidence":
        return replace(self, terms=[*self.terms, *terms]) if terms else self

    @property
    def is_led_by_network(self) -> bool:
        return any(term.name == "network" and term.draw is not None for term in self.terms)

    @property
    def without_colour(self) -> Array:
        return self._sum(term for term in self.terms if term.name != "colour")

    @property
    def total(self) -> Array:
        return self.without_colour + self["colour"].values

    def by_name(self) -> dict[str, Array]:
        return {
            term.name: self._sum(each for each in self.terms if each.name == term.name) for term in self.terms
        }

    def total_on(self, grid: Grid | Band) -> Array:
        """On a finer grid. The terms that have no more detail are added up first, and enlarged once."""
        total = grid.resample(self._sum(term for term in self.terms if term.draw is None))
        for term in self.terms:
            if term.draw is not None:
                total = total + term.draw(grid)
        return total

    def _sum(self, terms: Iterable[Term]) -> Array:
        return reduce(np.add, [term.values for term in terms] or [np.zeros_like(self["colour"].values)])


class Rule:
    """What a cut must obey. This one asks only for the marks; others have a say on whole parts."""

    def __init__(self, limits: Marks) -> None:
        self.limits = limits  # The hard constraints.

    def terms(self) -> list[Term]:
        return []

    def revise(self, evidence: Evidence, labels: Array) -> Evidence | None:
        """The evidence to solve again with, under `limits` as they now are; or None if the labels stand."""
        return None

"""One cut in the making: models learnt and solved at the working size, and then the picture's own size."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..image.grids.arrays import distance_to, enlarge, parts, resized_mask
from ..image.grids.band import Band, outline
from ..image.grids.energy import contrast_weights, unary_from
from ..image.learned.evidence import held
from ..image.marks.marks import BACKGROUND, OBJECT, Marks
from ..image.pictures.prepared import Source
from ..image.terms.change import Change
from ..runtime.arrays import Array
from ..solver.energies.costs import check_counts
from ..solver.energies.either import AnyEnergy
from ..solver.energies.grid import GridEnergy
from ..solver.solution import Solution, problem_of
from ..solver.solve import solve
from .drafts import Drafts
from .options import Options
from .sketch import doubted, sketch_for, strays

_STRAY = -3.0
_PART, _LARGEST_PART, _FARTHEST_PART = 3.0, 0.35, 0.2
"""A part that no stroke touches stays if the network is this sure of it, and it is small and near beside the
rest, as a foot behind a branch is."""
_DOUBT = 2.0
"""On a large picture, the band takes in every point of which the network is less sure than this."""


class Earlier(NamedTuple):
    """What a correction starts from: a mask, and the marks that it had."""

    mask: Array
    marks: Marks

    def reduced(self, shape: tuple[int, ...]) -> "Earlier":
        marks = replace(self.marks, prior=None) if self.marks.prior is not None else self.marks
        return Earlier(resized_mask(self.mask, shape), marks.reduced(shape))


class Outcome(NamedTuple):
    mask: Array
    energy: AnyEnergy
    solution: Solution
    band: Array | None


class Job:
    """Making one solves the working grid, on which its marks lie; or with `drafts`, the quick grid."""

    def __init__(
        self,
        source: Source,
        marks: Marks,
        options: Options,
        earlier: Earlier | None = None,
        drafts: Drafts | None = None,
    ) -> None:
        self.source, self.options, self.model = source, options, options.model_for(source.pixels.shape)
        self._shape = shape = source.quick if drafts else source.working
        self._working_marks, self.is_correction = marks, earlier is not None
        self._marks = replace(marks, prior=None).reduced(shape) if drafts else marks
        self._change = earlier and Change(*earlier.reduced(shape), self._marks)
        self._threads, before = 1 if drafts else options.threads, earlier and earlier.mask
        if before is not None and self._change and self._change.is_large:
            before = doubted(before, marks)
        if drafts:
            stroke = self._change.adding | self._change.removing if self._change else self._marks.seeds
            self.sketch = drafts.sketch(
                source, marks, self._marks, options, before, int(np.count_nonzero(stroke))
            )
        else:
            self.sketch = sketch_for(source, marks, shape, options, before)
        self._place = self.sketch.place + self._change.reluctance if self._change else self.sketch.place
        self.evidence = self.sketch.evidence(source.features(shape), self._place)
        """On that grid, in nats, without the seeds."""
        limits = self._change.limits if self._change else self._marks
        weights = source.weights(shape, self._strength(shape), options.connectivity)
        self.solution = self._solve(
            GridEnergy(unary_from(self.evidence, limits.object, limits.background), weights)
        )
        if self._change:
            self._keep_local(self._change)
        elif self.model != "plain":
            self._drop_strays(marks)

    @property
    def energy(self) -> GridEnergy:
        energy = problem_of(self.solution)
        assert isinstance(energy, GridEnergy)
        return energy

    def enlarged(self, mask: Array | None, shape: tuple[int, ...]) -> Array:
        """The labels on a larger grid. A correction leaves the rest of the earlier `mask` there as it is."""
        labels = resized_mask(self.solution.labels, shape)
        if self._change is None or mask is None:
            return labels
        return mask ^ (resized_mask(self.solution.labels ^ self._change.mask, shape) & (labels ^ mask))

    def obeying(self, mask: Array) -> Array:
        """A preview on the working grid, with the seeds that its own grid was too coarse for."""
        seeds = self._working_marks.seeds
        return (mask | (seeds == OBJECT)) & (seeds != BACKGROUND)

    def finish(self, marks: Marks, earlier: Earlier | None, exact: bool) -> Outcome:
        """The cut at the picture's own size, from the marks and the earlier mask at that size."""
        if self._shape == self.source.shape:
            return Outcome(self.solution.labels.copy(), self.energy, self.solution, None)
        change = earlier and Change(*earlier, marks)
        guess = None if exact else self.enlarged(earlier and earlier.mask, self.source.shape)
        while True:
            limits = change.limits if change else marks
            band = None if guess is None else Band(guess, self._doubtful(), limits)
            energy = self._band_energy(band) if band else self.whole_energy(limits)
            solution = self._solve(energy)
            mask = band.mask(solution.labels) if band else solution.labels.copy()
            if not (change and change.hold_strays(mask)):
                return Outcome(mask, energy, solution, band.free if band else None)
            if guess is not None:
                guess = (guess | change.limits.object) & ~change.limits.background

    def whole_energy(self, limits: Marks) -> GridEnergy:
        shape, connectivity, reading = self.source.shape, self.options.connectivity, self.sketch.reading
        check_counts(limits.seeds.size, limits.seeds.size * connectivity // 2)
        features, place = self.source.space(self.source.pixels), enlarge(self._coarse_place(), shape)
        if reading:
            place += held(reading.on(shape))
        unary = unary_from(self.sketch.evidence(features, place), limits.object, limits.background)
        return GridEnergy(unary, contrast_weights(features, self._strength(shape), connectivity))

    def _band_energy(self, band: Band) -> AnyEnergy:
        shape, reading = self.source.shape, self.sketch.reading
        features, place = (
            self.source.space(band.pick(self.source.pixels)),
            band.interpolate(self._coarse_place()),
        )
        if reading:
            place += held(reading.at(band.rows, band.columns, shape))
        evidence = self.sketch.evidence(features, place)
        return band.energy(features, evidence, self._strength(shape), self.options.connectivity)

    def _coarse_place(self) -> Array:
        """The part that only the working grid holds."""
        reading = self.sketch.reading
        return self._place - held(reading.on(self._shape)) if reading else self._place

    def _doubtful(self) -> Array:
        """The points of the working grid whose pixels the picture's own size may label otherwise."""
        labels = self.solution.labels
        if self._change:
            return outline(labels ^ self._change.mask)
        return outline(labels) | (np.abs(self._place) < _DOUBT) if self.sketch.reading else outline(labels)

    def _strength(self, shape: tuple[int, ...]) -> float:
        """Areas grow with the square of the zoom and outlines only with the zoom, so pairs make up for it."""
        zoom = math.sqrt(math.prod(shape) / math.prod(self.source.working))
        return self.options.smoothness * self.sketch.smoothness * zoom

    def _keep_local(self, change: Change) -> None:
        while change.hold_strays(self.solution.labels):
            self._resolve(change.limits)
        if (freed := change.freed(self.solution.labels, self.evidence)) is not None:
            self._place, self.evidence = self._place - freed, self.evidence - freed
            self._resolve(change.limits)
            while change.hold_strays(self.solution.labels):
                self._resolve(change.limits)

    def _drop_strays(self, marks: Marks) -> None:
        """If parts turn up that no stroke touches, count against them and solve again."""
        if marks.prior is None and (unseeded := strays(self.solution.labels, self._marks)).any():
            if self.sketch.reading:
                unseeded &= ~self._fragments(unseeded)
            lowered = np.where(unseeded, np.minimum(self.evidence, _STRAY), self.evidence)
            self._place, self.evidence = self._place + (lowered - self.evidence), lowered
            self._resolve(self._marks)

    def _fragments(self, unseeded: Array) -> Array:
        """The parts that the network is sure of, and that are too small to be a twin of the seeded object."""
        numbers = parts(unseeded)
        sizes = np.bincount(numbers.ravel())
        area = np.count_nonzero(seeded := self.solution.labels & ~unseeded)
        is_fragment = sizes < _LARGEST_PART * area
        for needed in (self._place > _PART, distance_to(seeded) < _FARTHEST_PART * math.sqrt(area)):
            is_fragment &= np.bincount(numbers[needed], minlength=len(sizes)) > 0
        return is_fragment.take(numbers)

    def _solve(self, energy: AnyEnergy) -> Solution:
        return solve(energy, threads=self._threads, progress=self.options.progress)

    def _resolve(self, limits: Marks) -> None:
        unary = unary_from(self.evidence, limits.object, limits.background)
        self.solution = self.solution.resolve(unary, threads=self._threads, progress=self.options.progress)

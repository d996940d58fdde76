"""One cut in the making: models learnt at the working size, and the energies that they give."""

import math
from typing import Any

import numpy as np

from ..image.arrays import enlarge, fitted, shrink
from ..image.band import Band
from ..image.colour.palette import space_of
from ..image.energy import contrast_weights, unary_from
from ..image.marks import Marks
from ..image.space import ColourSpace, as_pixels
from ..runtime.arrays import Array
from ..solver.energies.costs import check_counts
from ..solver.energies.either import AnyEnergy
from ..solver.energies.grid import GridEnergy
from ..solver.solve import solve
from .options import Options
from .sketch import full_sketch, plain_sketch, strays
from .stage import Stage

_LARGEST_WHOLE, _WORKING_SIZE = 500_000, 300_000
"""A picture with more pixels than the first is solved at the second size, and then along its outline."""
_STRAY = -3.0


def checked_input(image: Any, seeds: Any, box: Any, prior: Any) -> tuple[Array, Marks]:
    """The pixels, with a last axis of channels, and their marks."""
    volume = np.ndim(image) > 2 and any(np.shape(each) == np.shape(image)[:3] for each in (seeds, prior))
    pixels = as_pixels(image, 3 if volume else 2)
    return pixels, Marks.checked(pixels.shape[:-1], seeds, box, prior)


class Job:
    """Making one solves the picture at the working size."""

    def __init__(self, pixels: Array, marks: Marks, options: Options) -> None:
        self._pixels, self.marks, self.options = pixels, marks, options
        shape, colours, smoothness = pixels.shape[:-1], options.colours, options.smoothness
        self._plain = options.model == "plain" or colours is not None
        if colours is None and marks.box is None and marks.prior is None and not marks.object.any():
            raise ValueError("nothing marks the object; scribble on it with seeds of value 1, or give a box")
        self._space = ColourSpace.of(pixels, marks) if colours is None else space_of(colours)
        if self._space.channels != self._pixels.shape[-1]:
            raise ValueError(
                f"the colours were learnt on {self._space.channels} channels but the image has "
                f"{self._pixels.shape[-1]}; learn them on a picture of the same kind"
            )

        self.is_reduced = len(shape) == 2 and math.prod(shape) > _LARGEST_WHOLE
        working = fitted(shape, _WORKING_SIZE) if self.is_reduced else shape
        self._zoom = math.sqrt(math.prod(shape) / math.prod(working))
        self._small_marks = self.marks.reduced(working)
        self._features = self._space(shrink(self._pixels, working))
        if self._plain:
            self.sketch = plain_sketch(self._features, self._small_marks, self._space, colours)
        else:
            self.sketch = full_sketch(
                self._features, self._small_marks, self._space, smoothness, options.progress
            )
        self._strength = smoothness * self.sketch.smoothness
        self.stage, self._place = self._solve_working_grid()

    def _solve_working_grid(self) -> tuple[Stage, Array]:
        """Solve; then, if parts turn up that no stroke touches, count against them and solve again."""
        marks, place = self._small_marks, self.sketch.place
        evidence = self.sketch.evidence(self._features, place)
        weights = contrast_weights(self._features, self._strength, self.options.connectivity)
        energy = GridEnergy(unary_from(evidence, marks.object, marks.background), weights)
        stage = Stage(evidence, solve(energy, threads=self.options.threads, progress=self.options.progress))
        if self._plain or not (unseeded := strays(stage.solution.labels, marks)).any():
            return stage, place
        lowered = np.where(unseeded, np.minimum(evidence, _STRAY), evidence)
        return stage.under(lowered, marks, self.options.progress, self.options.threads), place + (
            lowered - evidence
        )

    def whole_energy(self) -> GridEnergy:
        check_counts(self.marks.seeds.size, self.marks.seeds.size * self.options.connectivity // 2)
        features = self._space(self._pixels)
        evidence = self.sketch.evidence(features, enlarge(self._place, self.marks.seeds.shape))
        unary = unary_from(evidence, self.marks.object, self.marks.background)
        return GridEnergy(unary, contrast_weights(features, self._full_strength, self.options.connectivity))

    def band_energy(self, band: Band) -> AnyEnergy:
        features = self._space(band.pick(self._pixels))
        evidence = self.sketch.evidence(features, band.interpolate(self._place))
        return band.energy(features, evidence, self._full_strength, self.options.connectivity)

    @property
    def _full_strength(self) -> float:
        """Areas grow with the square of the zoom and outlines only with the zoom, so pairs make up for it."""
        return self._strength * self._zoom

    def notes(self) -> list[str]:
        learnt = self.marks.object.any() and self.marks.box is None and self.marks.prior is None
        if learnt and not self.marks.background.any() and not self.marks.object.all():
            return ["No background is marked, so the picture's border stood in for it."]
        return []

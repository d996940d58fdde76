"""Cut an object out of a picture: sketch it on a small copy, then solve for it pixel by pixel."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._sketch import full_sketch, plain_sketch, strays
from ._stage import Stage
from .image.arrays import enlarge, fitted, shrink
from .image.band import Band
from .image.colours import ColourModel
from .image.energy import contrast_weights, unary_from
from .image.marks import Box, Marks
from .image.space import ColourSpace, as_pixels
from .solver.costs import Array, check_counts
from .solver.grid import AnyEnergy, GridEnergy
from .solver.solution import Solution
from .solver.solve import solve
from .solver.workers import Progress, check_threads

_LARGEST_WHOLE, _WORKING_SIZE = 500_000, 300_000
"""A picture with more pixels than the first is solved at the second size, and then along its outline."""
_MOST_SMOOTHNESS = 100
_STRAY = -3.0


@dataclass(frozen=True, eq=False, repr=False)
class Cut:
    """A mask, and the solve that it came from. Nothing alters the mask after that solve."""

    mask: NDArray[np.bool_]
    """True on the object."""
    energy: AnyEnergy
    """What was solved last: the whole grid, or where `band` is set, the band and the ring around it."""
    solution: Solution
    """Its optimum, with the proof."""
    band: NDArray[np.bool_] | None
    """The pixels that the last solve decided, if not all. The others come from a solve of a smaller copy."""
    colours: ColourModel
    """The colour model that was used. Pass it to `cut` to apply it to another picture."""
    notes: tuple[str, ...]
    """Sentences for the user about this result."""
    _stage: Stage = field(repr=False)

    def __repr__(self) -> str:
        return f"<Cut of shape {self.mask.shape} with {np.count_nonzero(self.mask):,} object pixels>"

    @cached_property
    def evidence(self) -> Array:
        """For the object at each pixel, in nats and without the seeds; interpolated for a large picture."""
        return enlarge(self._stage.evidence, self.mask.shape)


def cut(
    image: ArrayLike,
    seeds: ArrayLike | None = None,
    *,
    box: Box | None = None,
    connectivity: int = 8,
    smoothness: float = 1.0,
    model: str = "full",
    prior: ArrayLike | None = None,
    colours: ColourModel | None = None,
    exact: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Cut:
    """Cut out the object that seeds, a box, a prior or any mix of them point to.

    Args:
        image: (H, W) grey, (H, W, 3) RGB, or any number of channels, of any depth. With seeds or a
            prior of three axes, a volume: (D, H, W) or (D, H, W, channels).
        seeds: (H, W) integers: 0 unmarked, 1 object, 2 background. They are always obeyed. With
            seeds alone, each separate object needs a stroke of its own.
        box: (left, top, right, bottom) around the object, right and bottom exclusive. All outside
            it is background unless seeded. It is clipped to the picture.
        connectivity: 8 neighbours give rounder outlines, and 4 a faster solve. In a volume these
            are the neighbours within a slice, and the slices on either side count too.
        smoothness: a multiplier from 0 to 100. Higher values shorten the outline and may drop thin parts.
        model: "full" weighs colour, geodesic distances and shape. "plain" is one cut on colour and
            contrast, which finds every region of the object's colours, seeded or not.
        prior: a rough mask, or a map of probabilities from 0 to 1, to refine.
        colours: `Cut.colours` from another picture. They are applied unchanged, in the plain model,
            and no marks are then needed.
        exact: solve the whole grid of a picture over half a megapixel, not only a band around the
            outline. It takes about 100 bytes a pixel. Smaller pictures and volumes are always whole.
        threads: as for `solve`.
        progress: as for `solve`; an exception that it raises cancels the cut.
    """
    job = _Job(image, seeds, box, connectivity, smoothness, model, prior, colours, threads, progress)
    stage, band, notes = job.stage, None, job.notes()
    energy: AnyEnergy
    if not job.is_reduced:
        energy, solution, mask = stage.energy, stage.solution, stage.solution.labels.copy()
    elif exact:
        energy = job.whole_energy()
        solution = solve(energy, threads=threads, progress=progress)
        mask = solution.labels.copy()
    else:
        band = Band(stage.solution.labels, job.marks)
        energy = job.band_energy(band)
        solution = solve(energy, progress=progress)
        mask = band.mask(solution.labels)
        notes.append(
            f"The last solve covered only a band around the outline ({band.free.mean():.1%} of the pixels), "
            "and its proof is for that band. The exact option solves the whole grid."
        )
    if not mask.any():
        notes.append("No object was found. Add a stroke on it, or lower the smoothness.")
    return Cut(mask, energy, solution, band.free if band else None, job.sketch.colours, tuple(notes), stage)


def cut_energy(
    image: ArrayLike,
    seeds: ArrayLike | None = None,
    *,
    box: Box | None = None,
    connectivity: int = 8,
    smoothness: float = 1.0,
    model: str = "full",
    prior: ArrayLike | None = None,
    colours: ColourModel | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> GridEnergy:
    """The energy whose optimum is the mask of `cut(..., exact=True)`, to inspect or change before solving.

    Costs are integers, 100 to the nat. Disobeying a seed or the box costs 10**8.
    """
    job = _Job(image, seeds, box, connectivity, smoothness, model, prior, colours, threads, progress)
    return job.whole_energy() if job.is_reduced else job.stage.energy


class _Job:
    """Checked arguments, and the models learnt from them at the working size."""

    def __init__(
        self,
        image: Any,
        seeds: Any,
        box: Box | None,
        connectivity: int,
        smoothness: float,
        model: str,
        prior: Any,
        colours: ColourModel | None,
        threads: int | None,
        progress: Progress | None,
    ) -> None:
        _check_options(connectivity, smoothness, model, colours)
        self._connectivity, self._threads, self._progress = connectivity, check_threads(threads), progress
        volume = np.ndim(image) > 2 and any(np.shape(each) == np.shape(image)[:3] for each in (seeds, prior))
        self._pixels = as_pixels(image, 3 if volume else 2)
        shape = self._pixels.shape[:-1]
        self.marks = Marks.checked(shape, seeds, box, prior)
        self._plain = model == "plain" or colours is not None
        if colours is None and box is None and prior is None and not self.marks.object.any():
            raise ValueError("nothing marks the object; scribble on it with seeds of value 1, or give a box")
        self._space = ColourSpace.of(self._pixels, self.marks) if colours is None else colours._space
        if self._space.channels != self._pixels.shape[-1]:
            raise ValueError(
                f"the colours were learnt on {self._space.channels} channels but the image has "
                f"{self._pixels.shape[-1]}; learn them on a picture of the same kind"
            )

        self.is_reduced = not volume and math.prod(shape) > _LARGEST_WHOLE
        working = fitted(shape, _WORKING_SIZE) if self.is_reduced else shape
        self._zoom = math.sqrt(math.prod(shape) / math.prod(working))
        self._small_marks = self.marks.reduced(working)
        self._features = self._space(shrink(self._pixels, working))
        if self._plain:
            self.sketch = plain_sketch(self._features, self._small_marks, self._space, colours)
        else:
            self.sketch = full_sketch(self._features, self._small_marks, self._space, smoothness, progress)
        self._strength = smoothness * self.sketch.smoothness
        self.stage, self._place = self._solve_working_grid()

    def _solve_working_grid(self) -> tuple[Stage, Array]:
        """Solve; then, if parts turn up that no stroke touches, count against them and solve again."""
        marks, place = self._small_marks, self.sketch.place
        evidence = self.sketch.evidence(self._features, place)
        weights = contrast_weights(self._features, self._strength, self._connectivity)
        energy = GridEnergy(unary_from(evidence, marks.object, marks.background), weights)
        stage = Stage(evidence, solve(energy, threads=self._threads, progress=self._progress))
        if self._plain or not (unseeded := strays(stage.solution.labels, marks)).any():
            return stage, place
        lowered = np.where(unseeded, np.minimum(evidence, _STRAY), evidence)
        return stage.under(lowered, marks, self._progress), place + (lowered - evidence)

    def whole_energy(self) -> GridEnergy:
        check_counts(self.marks.seeds.size, self.marks.seeds.size * self._connectivity // 2)
        features = self._space(self._pixels)
        evidence = self.sketch.evidence(features, enlarge(self._place, self.marks.seeds.shape))
        unary = unary_from(evidence, self.marks.object, self.marks.background)
        return GridEnergy(unary, contrast_weights(features, self._full_strength, self._connectivity))

    def band_energy(self, band: Band) -> AnyEnergy:
        features = self._space(band.pick(self._pixels))
        evidence = self.sketch.evidence(features, band.interpolate(self._place))
        return band.energy(features, evidence, self._full_strength, self._connectivity)

    @property
    def _full_strength(self) -> float:
        """Areas grow with the square of the zoom and outlines only with the zoom, so pairs make up for it."""
        return self._strength * self._zoom

    def notes(self) -> list[str]:
        learnt = self.marks.object.any() and self.marks.box is None and self.marks.prior is None
        if learnt and not self.marks.background.any() and not self.marks.object.all():
            return ["No background is marked, so the picture's border stood in for it."]
        return []


def _check_options(connectivity: int, smoothness: float, model: str, colours: object) -> None:
    if connectivity not in (4, 8):
        raise ValueError(f"connectivity is {connectivity!r}; use 4 or 8 (in a volume, within each slice)")
    if not isinstance(smoothness, int | float | np.number) or not 0 <= smoothness <= _MOST_SMOOTHNESS:
        raise ValueError(
            f"smoothness is {smoothness!r}; give a number from 0 to {_MOST_SMOOTHNESS}, where 1 is usual"
        )
    if model not in ("full", "plain"):
        raise ValueError(f"the model {model!r} is unknown; use 'full' or 'plain'")
    if not isinstance(colours, ColourModel | None):
        raise ValueError(f"colours is a {type(colours).__name__}; pass the .colours of an earlier cut")

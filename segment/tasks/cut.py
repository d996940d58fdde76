"""Cut an object out of a picture: sketch it on a small copy, then solve for it pixel by pixel."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..image.arrays import enlarge
from ..image.band import Band
from ..image.colour.palette import ColourModel
from ..image.marks import Box
from ..runtime.arrays import Array
from ..runtime.workers import Progress
from ..solver.energies.either import AnyEnergy
from ..solver.energies.grid import GridEnergy
from ..solver.solution import Solution
from ..solver.solve import solve
from .job import Job, checked_input
from .options import Options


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
    _evidence: Array = field(repr=False)

    def __repr__(self) -> str:
        return f"<Cut of shape {self.mask.shape} with {np.count_nonzero(self.mask):,} object pixels>"

    @cached_property
    def evidence(self) -> Array:
        """For the object at each pixel, in nats and without the seeds; interpolated for a large picture."""
        return enlarge(self._evidence, self.mask.shape)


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
    options = Options(
        connectivity=connectivity,
        smoothness=smoothness,
        model=model,
        colours=colours,
        threads=threads,
        progress=progress,
    )
    job = Job(*checked_input(image, seeds, box, prior), options)
    return finish(job, exact)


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
    options = Options(
        connectivity=connectivity,
        smoothness=smoothness,
        model=model,
        colours=colours,
        threads=threads,
        progress=progress,
    )
    job = Job(*checked_input(image, seeds, box, prior), options)
    return job.whole_energy() if job.is_reduced else job.stage.energy


def finish(job: Job, exact: bool) -> Cut:
    """The cut at the picture's own size."""
    threads, progress = job.options.threads, job.options.progress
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
        solution = solve(energy, threads=threads, progress=progress)
        mask = band.mask(solution.labels)
        notes.append(
            f"The last solve covered only a band around the outline ({band.free.mean():.1%} of the pixels), "
            "and its proof is for that band. The exact option solves the whole grid."
        )
    if not mask.any():
        notes.append("No object was found. Add a stroke on it, or lower the smoothness.")
    return Cut(
        mask, energy, solution, band.free if band else None, job.sketch.colours, tuple(notes), stage.evidence
    )

"""Split a picture into the regions that numbered seeds point to, in one joint solve."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..image.cutouts.compose import as_seen
from ..image.grids.band import Band
from ..image.grids.block import Block
from ..image.grids.energy import CERTAIN, UNITS
from ..image.marks.marks import BACKGROUND, OBJECT, Marks, checked_regions
from ..image.marks.prompt import Prompt
from ..image.pictures.axes import arranged
from ..image.pictures.picture import Picture
from ..image.pictures.prepared import PreparedPicture
from ..image.pictures.space import ColourSpace
from ..image.terms.evidence import Evidence, Rule, Term
from ..image.volume.logits import VolumeLogits
from ..image.volume.regions import surrounding_region
from ..image.volume.scan import Scan
from ..image.volume.window import open_sides, prepared_window
from ..runtime.arrays import Array
from ..runtime.workers import Progress
from ..solver.expand import Expansion, expand
from .models import Model, model_evidence, region_evidence
from .options import Options
from .volumes import find_object, notes_on_window

_MOST_COSTS = 200_000_000
"""The points of the working grid, times the regions."""
_MARGIN = 0.2
"""Around the regions of a volume, as a share of their size."""

OnMove = Callable[[int, Array, int | float], object]


@dataclass(frozen=True, eq=False, repr=False)
class Partition:
    """Regions that neither overlap nor leave gaps."""

    labels: Array
    """In the seeds' shape, and in their own numbers."""
    expansion: Expansion
    """The last solve, in which the regions are numbered from 0. On a large picture it covers only a band."""
    model: str
    notes: tuple[str, ...] = ()
    """Sentences for the user about this result."""

    def __repr__(self) -> str:
        return f"<Partition of shape {self.labels.shape} into {len(np.unique(self.labels))} regions>"


def partition(
    image: ArrayLike | Picture,
    seeds: ArrayLike,
    *,
    spacing: Sequence[float] | None = None,
    connectivity: int = 8,
    smoothness: float = 1.0,
    model: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    on_move: OnMove | None = None,
) -> Partition:
    """Give every pixel the number of one of the seeds.

    Each region's evidence is that of `cut` for its seeds against all the others. `expand` then weighs the
    regions together.

    Args:
        image: a picture or a volume, as for `cut`.
        seeds: integers in the image's shape: 0 unmarked, and any positive number for each region. They are
            always obeyed. The background is a region too, and needs seeds of its own. In a volume, the
            region that lies around the others gets all that the others do not claim.
        spacing, connectivity, smoothness, model, threads, progress: as for `cut`.
        on_move: as for `expand`, in the seeds' numbers. On a large picture it shows a reduced copy.
    """
    options = Options(
        connectivity=connectivity, smoothness=smoothness, model=model, threads=threads, progress=progress
    )
    pixels = arranged(as_seen(image) if isinstance(image, Picture) else image, seeds, spacing=spacing)
    seeds = checked_regions(seeds, pixels.shape[:-1])
    numbers = np.unique(seeds[seeds > 0])
    if not len(numbers):
        raise ValueError("nothing is marked; give each region seeds of its own positive number")
    model = options.model_for(pixels.shape)
    scan = Scan.checked(pixels, spacing) if seeds.ndim == 3 else None
    if scan is not None and model == "learned":
        return _in_window(scan, seeds, numbers, options, on_move)
    space = ColourSpace.of(pixels, _against_the_rest(seeds, numbers[0]))
    picture = PreparedPicture(pixels, space, 1 if scan is None else scan.spacing)
    labels, result = _split(picture, seeds, dict.fromkeys(numbers, model_evidence), options, on_move)
    return Partition(labels, result, model)


def _in_window(
    scan: Scan, seeds: Array, numbers: Array, options: Options, on_move: OnMove | None
) -> Partition:
    """One region is taken to lie around the others, and gets all beyond their window."""
    around = numbers[surrounding_region(scan, seeds, numbers)]
    found = {
        number: find_object(scan, Prompt(_against_the_rest(seeds, number)), options)
        for number in numbers[numbers != around]
    }
    held = Block.holding(*(logits.window for logits in found.values())) or Block((0, 0, 0), (1, 1, 1))
    window = held.grown(_MARGIN * np.array(held.shape), scan.shape)
    picture = prepared_window(
        scan, VolumeLogits([look for each in found.values() for look in each.looks], window)
    )
    sides = open_sides(window, scan.shape, picture.working.shape)
    models: dict[Any, Model] = {
        number: partial(
            region_evidence, None if number == around else replace(found[number], window=window), sides
        )
        for number in numbers
    }

    def watch(number: int, labels: Array, energy: int | float) -> None:
        if on_move:
            is_reduced = labels.shape != window.shape
            on_move(number, labels if is_reduced else window.pasted(labels, scan.shape, around), energy)

    labels, result = _split(picture, seeds[window.slices], models, options, watch if on_move else None)
    notes = notes_on_window(window, scan.shape, f"region {around}")
    return Partition(window.pasted(labels, scan.shape, around), result, "learned", notes)


def _split(
    picture: PreparedPicture, seeds: Array, models: dict[Any, Model], options: Options, on_move: OnMove | None
) -> tuple[Array, Expansion]:
    """`models` has one for each region's number, in rising order."""
    numbers = np.array(list(models))
    connectivity = options.connectivity
    grid = picture.working
    if math.prod(grid.shape) * len(numbers) > _MOST_COSTS:
        raise ValueError(
            f"{len(numbers):,} regions on {math.prod(grid.shape):,} points is past the limit of "
            f"{_MOST_COSTS:,} for their product; split the picture into parts"
        )
    solver = partial(expand, threads=options.threads, progress=options.progress)

    def watch(label: int, labels: Array, energy: int | float) -> None:
        if on_move:
            on_move(int(numbers[label]), numbers[labels], energy)

    small = _reduced(seeds, grid.shape)
    regions = [
        _evidence(model, picture, _against_the_rest(small, number), options)
        for number, model in models.items()
    ]
    strength = options.smoothness * (sum(each.smoothness for each in regions) / len(regions))
    unary = _unary((each.total for each in regions), small, numbers)
    weights = grid.weights(strength, connectivity)
    result = solver(unary, weights, start=unary.argmin(-1), on_move=watch if on_move else None)
    labels = numbers[result.labels]
    if grid.shape != picture.shape:
        labels, band = _enlarged(picture, labels, seeds)
        held = np.where(band.pick(band.free), band.pick(seeds), band.pick(labels))
        unary = _unary((each.total_on(band) for each in regions), held, numbers)
        edges, costs = band.pairs(strength, connectivity)
        start = np.searchsorted(numbers, band.pick(labels))
        result = solver(unary, costs, edges=edges, start=start)
        labels[band.places] = numbers[result.labels]
    return labels, result


def _evidence(model: Model, picture: PreparedPicture, marks: Marks, options: Options) -> Evidence:
    """For one region. Its terms but colour are merged, as there may be hundreds of regions to keep."""
    if options.progress:  # No one solve is long enough to report, but the caller must be able to cancel.
        options.progress(0)
    evidence = model(picture, picture.working, Prompt(marks), Rule(marks), options)
    if picture.working.features.ndim == 4 and picture.working.shape != picture.shape:
        return evidence  # A reduced volume's band needs the network's own detail.
    return replace(evidence, terms=[Term("others", evidence.without_colour), evidence["colour"]])


def _against_the_rest(seeds: Array, number: Any) -> Marks:
    return Marks(np.where(seeds == number, np.uint8(OBJECT), (seeds > 0) * np.uint8(BACKGROUND)))


def _reduced(seeds: Array, shape: tuple[int, ...]) -> Array:
    """Where seeds of several regions share a cell, those of the region with the fewest prevail."""
    if seeds.shape == shape:
        return seeds
    points, small = np.nonzero(seeds), np.zeros(shape, seeds.dtype)
    _, region, counts = np.unique(seeds[points], return_inverse=True, return_counts=True)
    order = np.argsort(-counts[region], kind="stable")
    cells = tuple(
        index[order] * new // old for index, new, old in zip(points, shape, seeds.shape, strict=True)
    )
    small[cells] = seeds[points][order]
    return small


def _unary(evidence: Iterable[Array], seeds: Array, numbers: Array) -> Array:
    unary = np.stack([(-UNITS * each).astype(np.int32) for each in evidence], -1)
    unary[seeds > 0] = CERTAIN * (seeds[seeds > 0][:, None] != numbers)
    return unary


def _enlarged(picture: PreparedPicture, small: Array, seeds: Array) -> tuple[Array, Band]:
    """The labels at the picture's own size, and the band along their borders and around disobeyed seeds."""
    lines = (np.arange(new) * old // new for old, new in zip(small.shape, seeds.shape, strict=True))
    labels = small[np.ix_(*lines)]
    borders = scipy.ndimage.morphological_gradient(small, size=3) > 0
    disobeyed = (seeds > 0) & (seeds != labels)
    return labels, Band(picture, np.zeros(seeds.shape, bool), borders, Marks(disobeyed.view(np.uint8)))

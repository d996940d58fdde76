"""Split a picture into the regions that numbered seeds point to, in one joint solve."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import cv2
import numpy as np
from numpy.typing import ArrayLike

from ..image.cutouts.compose import as_seen
from ..image.grids.band import Band
from ..image.grids.energy import CERTAIN, UNITS
from ..image.marks.marks import BACKGROUND, OBJECT, Marks, checked_regions
from ..image.pictures.axes import arranged
from ..image.pictures.picture import Picture
from ..image.pictures.prepared import Source
from ..image.pictures.space import ColourSpace
from ..runtime.arrays import Array
from ..runtime.workers import Progress
from ..solver.expand import Expansion, expand
from .options import Options
from .sketch import Sketch, sketch_for

_MOST_COSTS = 200_000_000
"""The points of the working grid, times the regions."""


@dataclass(frozen=True, eq=False, repr=False)
class Partition:
    """Regions that neither overlap nor leave gaps."""

    labels: Array
    """In the seeds' shape, and in their own numbers."""
    expansion: Expansion
    """The last solve, in which the regions are numbered from 0. On a large picture it covers only a band."""
    model: str

    def __repr__(self) -> str:
        return f"<Partition of shape {self.labels.shape} into {len(np.unique(self.labels))} regions>"


def partition(
    image: ArrayLike | Picture,
    seeds: ArrayLike,
    *,
    connectivity: int = 8,
    smoothness: float = 1.0,
    model: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    on_move: Callable[[int, Array, int | float], object] | None = None,
) -> Partition:
    """Give every pixel the number of one of the seeds.

    Each region's evidence is that of `cut` for its seeds against all the others. `expand` then weighs the
    regions together.

    Args:
        image: a picture or a volume, as for `cut`.
        seeds: integers in the image's shape: 0 unmarked, and any positive number for each region. They are
            always obeyed. The background is a region too, and needs seeds of its own.
        connectivity, smoothness, model, threads, progress: as for `cut`.
        on_move: as for `expand`, in the seeds' numbers. On a large picture it shows a reduced copy.
    """
    options = Options(
        connectivity=connectivity, smoothness=smoothness, model=model, threads=threads, progress=progress
    )
    pixels = arranged(as_seen(image) if isinstance(image, Picture) else image, seeds)
    seeds = checked_regions(seeds, pixels.shape[:-1])
    numbers = np.unique(seeds[seeds > 0])
    if not len(numbers):
        raise ValueError("nothing is marked; give each region seeds of its own positive number")
    source = Source(pixels, ColourSpace.of(pixels, _against_the_rest(seeds, numbers[0])))
    if math.prod(source.working) * len(numbers) > _MOST_COSTS:
        raise ValueError(
            f"{len(numbers):,} regions on {math.prod(source.working):,} points is past the limit of "
            f"{_MOST_COSTS:,} for their product; split the picture into parts"
        )
    solver = partial(expand, threads=threads, progress=progress)

    def watch(label: int, labels: Array, energy: int | float) -> None:
        if on_move:
            on_move(int(numbers[label]), numbers[labels], energy)

    small = _reduced(seeds, source.working)
    sketches = [_sketch(source, _against_the_rest(small, number), options, progress) for number in numbers]
    features, strength = source.features(source.working), smoothness * _mean_smoothness(sketches)
    unary = _unary([each.evidence(features, each.place) for each in sketches], small, numbers)
    weights = source.weights(source.working, strength, connectivity)
    result = solver(unary, weights, start=unary.argmin(-1), on_move=watch if on_move else None)
    labels = numbers[result.labels]
    if source.working != source.shape:
        labels, band = _enlarged(labels, seeds)
        features = source.space(band.pick(pixels))
        held = np.where(band.pick(band.free), band.pick(seeds), band.pick(labels))
        unary = _unary(
            [each.evidence(features, band.interpolate(each.place)) for each in sketches], held, numbers
        )
        edges, costs = band.pairs(features, strength * source.zoom, connectivity)
        result = solver(unary, costs, edges=edges, start=np.searchsorted(numbers, band.pick(labels)))
        labels[band.rows, band.columns] = numbers[result.labels]
    return Partition(labels, result, options.model_for(pixels.shape))


def _sketch(source: Source, marks: Marks, options: Options, progress: Progress | None) -> Sketch:
    if progress:  # No one solve is long enough to report, but the caller must be able to cancel.
        progress(0)
    return sketch_for(source, marks, source.working, options)


def _mean_smoothness(sketches: list[Sketch]) -> float:
    return sum(each.smoothness for each in sketches) / len(sketches)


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


def _unary(evidence: list[Array], seeds: Array, numbers: Array) -> Array:
    unary = np.stack([(-UNITS * each).astype(np.int32) for each in evidence], -1)
    unary[seeds > 0] = CERTAIN * (seeds[seeds > 0][:, None] != numbers)
    return unary


def _enlarged(small: Array, seeds: Array) -> tuple[Array, Band]:
    """The labels at the picture's own size, and the band along their borders and around disobeyed seeds."""
    rows, columns = (np.arange(new) * old // new for old, new in zip(small.shape, seeds.shape, strict=True))
    labels = small[rows][:, columns]
    borders = cv2.morphologyEx(small.astype(float), cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)) > 0
    disobeyed = (seeds > 0) & (seeds != labels)
    return labels, Band(np.zeros(seeds.shape, bool), borders, Marks(disobeyed.view(np.uint8)))

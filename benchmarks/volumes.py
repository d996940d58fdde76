"""Dice and time on volumes, beside scikit-image's watershed and random walker; and a large scan's cost.

    python benchmarks/volumes.py FOLDER

The folder has one folder for each kind of object, with NIfTI `images` and `truth`, and perhaps `scribbles`.
The peers work in a window around the marks, with its own grey range and the voxels' spacing.
"""

import argparse
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
import phantoms
from measure import resident, table, timed
from scipy import ndimage
from skimage.segmentation import random_walker, watershed

import segment

Spacing = tuple[float, ...]
Method = Callable[[np.ndarray, np.ndarray, Spacing], np.ndarray]

CLICKS = 5


def our_labels(image: np.ndarray, seeds: np.ndarray, spacing: Spacing) -> np.ndarray:
    if seeds.max() > 2:
        return segment.partition(image, seeds, spacing=spacing).labels
    return 2 - segment.cut(image, seeds, spacing=spacing).mask


def flooded(grey: np.ndarray, seeds: np.ndarray, spacing: Spacing) -> np.ndarray:
    slope = ndimage.gaussian_gradient_magnitude(grey, min(spacing) / np.array(spacing))
    return watershed(slope, seeds)


def walked(grey: np.ndarray, seeds: np.ndarray, spacing: Spacing) -> np.ndarray:
    with warnings.catch_warnings(action="ignore"):
        return random_walker(grey, seeds, spacing=np.divide(spacing, min(spacing)), mode="cg_j")


def windowed(peer: Method) -> Method:
    """The highest seed is the background, which also gets the window's sides where they cut the volume."""

    def method(image: np.ndarray, seeds: np.ndarray, spacing: Spacing) -> np.ndarray:
        background = seeds.max()
        sides = ndimage.find_objects(((seeds > 0) & (seeds < background)).view(np.uint8))[0]
        margins = [max(4, (side.stop - side.start) // 2) for side in sides]
        window = tuple(slice(max(0, s.start - m), s.stop + m) for s, m in zip(sides, margins, strict=True))
        labels = np.full(seeds.shape, background, np.int32)
        labels[window] = seeds[window]
        held = np.where(ndimage.maximum_filter(_outside(seeds.shape, window), 3), background, labels)[window]
        low, high = np.percentile(image[window], (1, 99))
        labels[window] = peer(((image[window] - low) / (high - low)).clip(0, 1), held, spacing)
        return labels

    return method


def _outside(shape: tuple[int, ...], window: tuple[slice, ...]) -> np.ndarray:
    outside = np.ones(shape, bool)
    outside[window] = False
    return outside


METHODS = {"ours": our_labels, "watershed": windowed(flooded), "random walker": windowed(walked)}


def dice(found: np.ndarray, truth: np.ndarray) -> float:
    return 1 - np.count_nonzero(found != truth) / (found.sum() + truth.sum())


def cases(kind: Path) -> Iterator[tuple[segment.files.Volume, np.ndarray, np.ndarray, list[int]]]:
    """Each volume with its truth, its seeds, and the regions to score. Seeds are scribbles or slices."""
    for path in sorted((kind / "images").iterdir()):
        volume = segment.files.read_volume(path)
        truth = segment.files.read_volume(kind / "truth" / path.name).voxels
        if (kind / "scribbles").is_dir():
            seeds = segment.files.read_volume(kind / "scribbles" / path.name).voxels.astype(np.uint8)
            yield volume, truth, seeds, list(range(1, seeds.max()))
            continue
        depths = np.flatnonzero(truth.any((1, 2)))
        chosen = np.interp((0.2, 0.5, 0.8), (0, 1), depths[[0, -1]]).round().astype(int)
        seeds = np.zeros(truth.shape, np.uint8)
        seeds[chosen] = np.where(truth[chosen], 1, 2)
        yield volume, truth > 0, seeds, [1]


def from_seeds(kind: Path, method: Method) -> str:
    scores, times = [], []
    for volume, truth, seeds, regions in cases(kind):
        start = time.perf_counter()
        labels = method(volume.voxels, seeds, volume.spacing)
        times.append(time.perf_counter() - start)
        scores.append(np.mean([dice(labels == region, truth == region) for region in regions]))
    return f"{np.mean(scores):.3f}, {np.median(times):.2f} s"


def click(seeds: np.ndarray, mask: np.ndarray, truth: np.ndarray, spacing: Spacing) -> None:
    """Mark a disc of five voxels across, at the point that lies deepest in an error."""
    window = ndimage.find_objects((mask | truth).view(np.uint8))[0]
    errors = (truth & ~mask)[window], (mask & ~truth)[window]
    depth = sum(ndimage.distance_transform_edt(np.pad(error, 1), spacing) for error in errors)[
        1:-1, 1:-1, 1:-1
    ]
    index, row, column = np.unravel_index(depth.argmax(), depth.shape) + np.array([s.start for s in window])
    rows, columns = np.indices(truth.shape[1:])
    is_object = truth[index, row, column]
    seeds[index][(np.hypot(rows - row, columns - column) <= 2) & (truth[index] == is_object)] = 2 - is_object


def from_marks(name: str, objects: Iterable[tuple[np.ndarray, Spacing, np.ndarray]]) -> list[str]:
    """The mean Dice after each click, and then from a tight box alone."""
    scores = []
    for voxels, spacing, truth in objects:
        result = None
        seeds = np.zeros(truth.shape, np.uint8)
        for _ in range(CLICKS):
            click(seeds, np.zeros_like(truth) if result is None else result.mask, truth, spacing)
            result = segment.cut(voxels, seeds, spacing=spacing, previous=result)
            scores.append(dice(result.mask, truth))
        sides = ndimage.find_objects(truth.view(np.uint8))[0][::-1]
        box = (*(side.start for side in sides), *(side.stop for side in sides))
        scores.append(dice(segment.cut(voxels, box=box, spacing=spacing).mask, truth))
    return [name, *(f"{mean:.3f}" for mean in np.reshape(scores, (-1, CLICKS + 1)).mean(0))]


def marked_rows(kinds: list[Path]) -> Iterator[list[str]]:
    for kind in kinds:
        if not (kind / "scribbles").is_dir():
            yield from_marks(
                kind.name, ((scan.voxels, scan.spacing, truth) for scan, truth, *_ in cases(kind))
            )
    for name, make in (("made-up CT", phantoms.abdomen), ("made-up nuclei", phantoms.nuclei)):
        voxels, spacing, objects = make(seed=2)
        yield from_marks(name, ((voxels, spacing, truth) for truth in objects.values()))


def large_scan() -> list[str]:
    """A ball 30 voxels across, in 300 slices of 512 x 512. The peak is this process's, so run it first."""
    rng = np.random.default_rng(0)
    scan = rng.integers(0, 60, (300, 512, 512), np.int16)
    scan[135:166, 240:271, 240:271] += 100 * (np.linalg.norm(np.indices((31,) * 3) - 15, axis=0) < 15)
    seeds = np.zeros(scan.shape, np.uint8)
    seeds[150, 255, 255] = 1
    first, result = timed(lambda: segment.cut(scan, seeds), 1)
    seeds[150, 255, 268] = 2
    second, _ = timed(lambda: segment.cut(scan, seeds, previous=result), 1)
    return [f"{first:.2f} s", f"{second:.2f} s", f"{resident('VmHWM') / 1e9:.2f} GB"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    kinds = sorted(path.parent for path in parser.parse_args().data.glob("*/images"))
    table(["first click", "correction", "peak memory"], [large_scan()])
    table(["Dice, time", *METHODS], ([k.name, *(from_seeds(k, m) for m in METHODS.values())] for k in kinds))
    table(["Dice", "1 click", *map(str, range(2, CLICKS + 1)), "a box"], marked_rows(kinds))

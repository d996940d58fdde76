"""`segment.partition` beside scikit-image's random walker and watershed, on BSDS500.

    python benchmarks/regions.py FOLDER [--every N]

Each region that covers 2% of a photo, in its first drawing, gets one model-labelled stroke. The score is the
share of those regions' pixels that come out right. The rivals are tuned on validation photos.
"""

import argparse
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import mean, median

import numpy as np
import photos
from measure import table, timed
from PIL import Image
from scipy import io, ndimage
from skimage import color, filters
from skimage.segmentation import random_walker, watershed

import segment

Case = tuple[np.ndarray, np.ndarray, np.ndarray]
Method = Callable[[np.ndarray, np.ndarray], np.ndarray]


def cases(folder: Path, part: str, every: int) -> list[Case]:
    """Each photo, its seeds, and its large regions."""
    found = []
    for path in sorted((folder / "images" / part).glob("*.jpg"))[::every]:
        truth = io.loadmat(folder / "groundTruth" / part / f"{path.stem}.mat")["groundTruth"][0, 0][0, 0][0]
        truth = truth * (np.bincount(truth.ravel())[truth] > 0.02 * truth.size)
        seeds, blank = np.zeros(truth.shape, np.int32), np.zeros(truth.shape, np.uint8)
        for number in np.unique(truth[truth > 0]):
            seeds[photos.correct(blank, blank > 0, np.where(truth == number, 255, 128)) > 0] = number
        found.append((np.array(Image.open(path).convert("RGB")), seeds, truth))
    return found


def walker(beta: float, image: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    numbers, ranks = np.unique(seeds, return_inverse=True)
    lab = ndimage.gaussian_filter(color.rgb2lab(image), 1, axes=(0, 1))
    with warnings.catch_warnings(action="ignore"):
        return numbers[random_walker(lab, ranks.reshape(seeds.shape), beta, "bf", channel_axis=-1)]


def flood(blur: float, image: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    lab = ndimage.gaussian_filter(color.rgb2lab(image), blur, axes=(0, 1))
    return watershed(np.linalg.norm(filters.sobel(lab, axis=(0, 1)), axis=-1), seeds)


def score(method: Method, chosen: list[Case]) -> tuple[float, float]:
    """The mean share of pixels right, and the median seconds."""
    runs = [timed(partial(method, image, seeds), runs=1) for image, seeds, _ in chosen]
    shares = [
        np.mean((labels == truth)[truth > 0]) for (_, labels), (*_, truth) in zip(runs, chosen, strict=True)
    ]
    return float(mean(shares)), median(seconds for seconds, _ in runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with images/ and groundTruth/")
    parser.add_argument("--every", type=int, default=1, help="use every Nth test photo")
    arguments = parser.parse_args()
    tuning, testing = cases(arguments.data, "val", 10), cases(arguments.data, "test", arguments.every)
    methods: dict[str, Method] = {"ours": lambda image, seeds: segment.partition(image, seeds).labels}
    for name, rival, values in (
        ("random walker, beta", walker, (300, 1000, 3000, 10_000, 30_000)),
        ("watershed, blur", flood, (0.5, 1, 2, 3, 5)),
    ):
        best = max(values, key=lambda value, rival=rival: score(partial(rival, value), tuning)[0])
        methods[f"{name} {best}"] = partial(rival, best)
    rows = ([name, *map(format, score(method, testing), (".3f", ".2f"))] for name, method in methods.items())
    table([f"{len(testing)} photos", "pixels right", "median seconds"], rows)


if __name__ == "__main__":
    main()

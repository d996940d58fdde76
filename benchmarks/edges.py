"""Soft edges against true opacity, beside PyMatting's closed form.

    python benchmarks/edges.py FOLDER

The folder has `images`, `alpha` and `trimaps`. A trimap's sure parts are the seeds, and its grey is `unsure`.
"""

import argparse
from pathlib import Path

import numpy as np
from measure import table, timed
from PIL import Image
from pymatting import estimate_alpha_cf

import segment

METHODS = ("the hard mask", "the default soft edge", "with `unsure`", "PyMatting's closed form")


def measure(folder: Path, name: str) -> list[tuple[float, float]]:
    """For each method, the sum of absolute differences in thousands, and the seconds."""
    image, alpha, trimap = (
        np.array(Image.open(folder / kind / name)) for kind in ("images", "alpha", "trimaps")
    )
    seeds = np.select([trimap == 255, trimap == 0], [1, 2])
    seconds, mask = timed(lambda: segment.cut(image, seeds).mask, runs=1)
    runs = [
        (seconds, mask),
        timed(lambda: segment.soften(image, mask)[0], runs=1),
        timed(lambda: segment.soften(image, mask, unsure=seeds == 0)[0], runs=1),
        timed(lambda: estimate_alpha_cf(image / 255, trimap / 255), runs=1),
    ]
    return [(np.abs(found - alpha / 255).sum() / 1000, seconds) for seconds, found in runs]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    found = np.array([measure(data, path.name) for path in sorted((data / "images").iterdir())])
    rows = zip(METHODS, found[..., 0].mean(0), np.median(found[..., 1], 0), strict=True)
    table(
        ["", "mean error", "median time"],
        ([name, f"{error:.2f}", f"{seconds:.2f} s"] for name, error, seconds in rows),
    )

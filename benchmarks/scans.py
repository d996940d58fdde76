"""The ink that `segment.denoise` keeps on real scans, beside Sauvola's threshold.

    python benchmarks/scans.py FOLDER

The folder has grey `images`, and their ink in black in `truth`.
"""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from measure import table, timed
from PIL import Image
from skimage.filters import threshold_sauvola

import segment

METHODS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "ours": lambda page: ~segment.denoise(page).mask,
    "Sauvola, window 51": lambda page: page < threshold_sauvola(page, 51),
}


def row(name: str, folder: Path) -> list[str]:
    scores, speeds = [], []
    for path in sorted((folder / "truth").iterdir()):
        ink = np.array(Image.open(path).convert("L")) < 128
        seconds, kept = timed(partial(METHODS[name], np.array(Image.open(folder / "images" / path.name))), 1)
        scores.append(1 - np.sum(kept != ink) / (kept.sum() + ink.sum()))
        speeds.append(1e6 * seconds / ink.size)
    return [name, f"{np.mean(scores):.3f}", f"{min(scores):.2f}", f"{np.median(speeds):.2f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    table(["", "mean F-measure", "least", "seconds a megapixel"], (row(name, data) for name in METHODS))

"""The ink that `segment.denoise` keeps on real scans, beside Sauvola's threshold.

    python benchmarks/scans.py FOLDER

The folder has grey `images`, and their ink in black in `truth`. The network learned from the pages of 2009
and 2011, so the others are scored apart. To fade a page, the ink of its lowest third is left with 35% of its
contrast, and that third alone is scored.
"""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from measure import table, timed
from PIL import Image
from scipy.ndimage import binary_dilation, gaussian_filter
from skimage.filters import threshold_sauvola

import segment

METHODS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "ours": lambda page: ~segment.denoise(page).mask,
    "Sauvola, window 51": lambda page: page < threshold_sauvola(page, 51),
}
LEARNED_FROM = ("DIBCO2009", "DIBCO2011")


def f_measure(kept: np.ndarray, ink: np.ndarray) -> float:
    return 1 - np.sum(kept != ink) / max(kept.sum() + ink.sum(), 1)


def faded(page: np.ndarray, ink: np.ndarray, top: int) -> np.ndarray:
    is_paper = ~binary_dilation(ink, iterations=2)
    weight = gaussian_filter(is_paper.astype(float), 15)
    paper = gaussian_filter(np.where(is_paper, page, 0.0), 15) / np.maximum(weight, 1e-3)
    lost = 0.65 * (1 - gaussian_filter(is_paper.astype(float), 1))
    lost[:top] = 0
    return (page + lost * (paper - page)).clip(0, 255).astype(np.uint8)


def rows(name: str, folder: Path) -> Iterator[list[str]]:
    groups: dict[str, list[tuple[float, float, float]]] = {"2009 and 2011": [], "the others": [], "all": []}
    for path in sorted((folder / "truth").iterdir()):
        ink = np.array(Image.open(path).convert("L")) < 128
        page = np.array(Image.open(folder / "images" / path.name).convert("L"))
        seconds, kept = timed(partial(METHODS[name], page), 1)
        top = 2 * len(ink) // 3
        kept_faded = METHODS[name](faded(page, ink, top))
        scores = f_measure(kept, ink), f_measure(kept_faded[top:], ink[top:]), 1e6 * seconds / ink.size
        groups["2009 and 2011" if path.name.startswith(LEARNED_FROM) else "the others"].append(scores)
        groups["all"].append(scores)
    for group, scored in groups.items():
        if scored:
            plain, faint, speeds = np.transpose(scored)
            figures = f"{plain.mean():.3f}", f"{plain.min():.2f}", f"{faint.mean():.3f}"
            yield [name, group, *figures, f"{np.median(speeds):.2f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    table(
        ["", "pages", "mean F-measure", "least", "faded", "seconds a megapixel"],
        (row for name in METHODS for row in rows(name, data)),
    )

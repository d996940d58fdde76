"""Clicks to IoU 0.9, corrections that backfire, and the main subject with no marks.

    python benchmarks/clicks.py FOLDER... [--subject-only]

Each folder has `images` and `truth`. A simulated user clicks at the point deepest inside the larger kind of
error (Xu et al. 2016; Sofiiuk et al. 2021), with a dab of radius 5, and gives up after 20.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import numpy as np
from measure import table
from photos import iou
from PIL import Image
from scipy.ndimage import distance_transform_edt

import segment

MOST_CLICKS, GOOD, RADIUS, BACKFIRE = 20, 0.9, 5, 0.02


def load(folder: Path) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    for path in sorted((folder / "images").iterdir()):
        truth = Image.open(folder / "truth" / f"{path.stem}.png").convert("L")
        yield np.array(Image.open(path).convert("RGB")), np.array(truth)


def progress(image: np.ndarray, truth: np.ndarray, is_local: bool) -> list[float]:
    """IoU after each click."""
    seeds, mask, result, scores = np.zeros(truth.shape, np.uint8), np.zeros(truth.shape, bool), None, [0.0]
    while scores[-1] < GOOD and len(scores) <= MOST_CLICKS:
        errors = np.array([mask & (truth == 0), ~mask & (truth == 255)])
        depths = np.array([distance_transform_edt(np.pad(each, 1))[1:-1, 1:-1] for each in errors])
        is_missed, row, column = np.unravel_index(depths.argmax(), depths.shape)
        rows, columns = np.ogrid[: len(truth), : truth.shape[1]]
        dab = np.hypot(rows - row, columns - column) <= min(RADIUS, depths.max() - 1)
        seeds = np.where(dab, np.uint8(2 - is_missed), seeds)
        result = segment.cut(image, seeds, previous=result if is_local else None)
        scores.append(iou(mask := result.mask, truth))
    return scores[1:]


def row(folder: Path, with_clicks: bool) -> list[str]:
    cells = [
        folder.name,
        f"{mean(iou(segment.cut(image, subject=True).mask, truth) for image, truth in load(folder)):.3f}",
    ]
    for is_local in (False, True) if with_clicks else ():
        runs = [progress(*each, is_local) for each in load(folder)]
        changes = np.concatenate([np.diff(run) for run in runs])
        cells += [f"{mean(run[0] for run in runs):.3f}"] * (not is_local)
        cells += [
            f"{mean(map(len, runs)):.2f}",
            f"{np.count_nonzero(changes <= -BACKFIRE)} of {len(changes)}",
        ]
    return cells


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--subject-only", action="store_true")
    options = parser.parse_args()
    headings = [
        "",
        "IoU, no marks",
        "IoU, one click",
        "clicks, afresh",
        "backfire",
        "clicks, corrected",
        "backfire",
    ]
    table(
        headings[: 2 if options.subject_only else None],
        (row(each, not options.subject_only) for each in options.folders),
    )

"""The GrabCut photos with their scribbles and boxes, and what benchmarks do with them."""

import argparse
import csv
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image

Box = tuple[int, int, int, int]


class Photo(NamedTuple):
    name: str
    image: np.ndarray
    truth: np.ndarray
    """255 on the object, 0 on the background and 128 where uncertain."""
    sparse: np.ndarray
    dense: np.ndarray
    box: Box

    def prompt(self, kind: str) -> tuple[np.ndarray | None, Box | None]:
        """The seeds and the box for "sparse", "dense" or "box"."""
        return (None, self.box) if kind == "box" else (getattr(self, kind), None)


def parser(description: str | None) -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(description=description)
    result.add_argument(
        "data", type=Path, help="a folder with images/, truth/, sparse/, dense/ and boxes.csv"
    )
    return result


def load(folder: Path) -> list[Photo]:
    """In order of name. Those at even places are the tuning half."""
    with open(folder / "boxes.csv", newline="") as file:
        boxes = {row["name"]: row for row in csv.DictReader(file)}
    return [
        Photo(
            path.stem,
            np.array(Image.open(path).convert("RGB")),
            np.array(Image.open(folder / "truth" / f"{path.stem}.png").convert("L")),
            *(np.array(Image.open(folder / kind / f"{path.stem}.png")) for kind in ("sparse", "dense")),
            tuple(int(boxes[path.stem][side]) for side in ("left", "top", "right", "bottom")),
        )
        for path in sorted((folder / "images").iterdir())
    ]


def iou(mask: np.ndarray, truth: np.ndarray) -> float:
    """Intersection over union, leaving out the uncertain pixels."""
    inside = truth == 255
    return (mask & inside).sum() / (inside | mask & (truth == 0)).sum()


class Stroke(NamedTuple):
    points: np.ndarray
    label: int
    error: np.ndarray


def correct(seeds: np.ndarray, mask: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """`seeds` with one more stroke, 5 pixels wide, which stays inside the error."""
    if not (stroke := correction(seeds, mask, truth)):
        return seeds
    drawn = cv2.polylines(np.zeros(seeds.shape, np.uint8), [stroke.points.astype(np.int32)], False, 1, 5)
    return np.where(stroke.error & (drawn > 0), np.uint8(stroke.label), seeds)


def correction(seeds: np.ndarray, mask: np.ndarray, truth: np.ndarray) -> Stroke | None:
    """As a simulated user draws it: along the middle of the largest error, and at most 80 pixels long."""
    candidates = []
    for label, wrong in ((1, ~mask & (truth == 255)), (2, mask & (truth == 0))):
        count, numbers, stats, _ = cv2.connectedComponentsWithStats((wrong & (seeds == 0)).view(np.uint8))
        if count > 1:
            largest = 1 + stats[1:, cv2.CC_STAT_AREA].argmax()
            candidates.append((stats[largest, cv2.CC_STAT_AREA], label, numbers == largest))
    if not candidates:
        return None
    _, label, error = max(candidates, key=lambda candidate: candidate[0])
    depth = cv2.distanceTransform(np.pad(error, 1).view(np.uint8), cv2.DIST_L2, 5)[1:-1, 1:-1]
    middle = np.array(np.unravel_index(depth.argmax(), depth.shape))
    deep = np.argwhere(depth >= depth.max() / 2) - middle
    deep = deep[np.hypot(*deep.T) <= 40]
    along = deep @ np.linalg.eigh(deep.T @ deep)[1][:, -1]
    points = (middle + np.array([deep[along.argmin()], (0, 0), deep[along.argmax()]]))[:, ::-1]
    return Stroke(points, label, error)

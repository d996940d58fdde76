"""YOLO's text files, one for each picture: boxes in, and polygons out."""

import re
from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np
import scipy

from ...image.marks.marks import checked_regions
from ...runtime.arrays import Array
from ..disk import PathLike, write_bytes
from ..text import LineError, open_lines, quoted, readable
from .detections import Detection, Detections

_MOST_BYTES = 2**24
_NAMES = "classes.txt"
_SHARE = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")


def write_yolo(path: PathLike, labels: Array, classes: Sequence[int]) -> None:
    """Write one line for each object of (H, W) labels: its class, and its polygon in shares of the picture.

    The format has one polygon an object, so holes and separate parts are joined to it by lines of no width.

    Args:
        classes: the number of each object's class, from 0, for the labels 1, 2 and so on.
    """
    labels, lines = checked_regions(labels, name="the labels"), []
    for label, number in enumerate(classes, 1):
        if (mask := labels == label).any():
            shares = _polygon(mask) / labels.shape[::-1]
            lines.append(" ".join([str(number), *(f"{share:.6f}" for share in shares.ravel())]) + "\n")
    write_bytes(path, "".join(lines).encode())


def _polygon(mask: Array) -> Array:
    """(x, y) through the middles of the outermost pixels, which is how the format's tools fill it again."""
    outlines = cv2.findContours(mask.view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
    whole, *others = sorted((each[:, 0] for each in outlines), key=len, reverse=True)
    for outline in others:
        distances, nearest = scipy.spatial.KDTree(whole).query(outline)
        there = int(distances.argmin())
        here = nearest[there]
        whole = np.vstack([whole[: here + 1], outline[there:], outline[: there + 1], whole[here:]])
    return np.resize(whole, (max(3, len(whole)), 2)) + 0.5


def read_yolo_boxes(folder: Path) -> Detections:
    """A line holds a class, and a box's middle and size (and perhaps a confidence) or a polygon."""
    names: list[str] = []
    if listing := next((each for each in (folder / _NAMES, folder.parent / _NAMES) if each.is_file()), None):
        with open_lines(listing, most_bytes=_MOST_BYTES) as lines:
            names = [readable(text.strip()) for _, text in lines if text.strip()]
    paths = [
        path for path in sorted(folder.rglob("*.[tT][xX][tT]")) if path.name != _NAMES and path.name[0] != "."
    ]
    if not paths:
        raise ValueError(f"{folder} holds no .txt files; give YOLO's folder of labels")
    numbers = {name: number for number, name in enumerate(names)}
    boxes = {
        path.relative_to(folder).with_suffix("").as_posix(): _boxes(path, names, numbers) for path in paths
    }
    return Detections(boxes, numbers)


def _boxes(path: Path, names: list[str], numbers: dict[str, int]) -> list[Detection]:
    boxes: list[Detection] = []
    if path.stat().st_size == 0:  # A picture with no object.
        return boxes
    with open_lines(path, most_bytes=_MOST_BYTES) as lines:
        for line, text in lines:
            if not (words := text.partition("#")[0].split()):
                continue
            is_shaped = len(words) in (5, 6) or (len(words) > 6 and len(words) % 2 == 1)
            if not (
                is_shaped and re.fullmatch("[0-9]{1,6}", words[0]) and all(map(_SHARE.fullmatch, words[1:]))
            ):
                raise LineError(line, f"expected 'CLASS X Y WIDTH HEIGHT' but found {quoted(text.strip())}")
            values = np.array(words[1:5] if len(words) < 7 else words[1:], float).reshape(-1, 2)
            if np.abs(values).max() > 1.5:
                raise LineError(line, f"it holds {values.max():g}; YOLO's sides are shares of the picture")
            corners = (
                values[0] + values[1] * [[-0.5], [0.5]] if len(words) < 7 else [values.min(0), values.max(0)]
            )
            name = names[number] if (number := int(words[0])) < len(names) else str(number)
            numbers.setdefault(name, number)
            boxes.append(Detection(name, tuple(np.ravel(corners).tolist()), is_relative=True))
    return boxes

"""The three training sets, as photos with numbered objects. One photo in twenty is held out."""

import json
import zlib
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

Array = NDArray[Any]
Polygons = list[list[float]]
FOLDERS = ("DUTS-TR-Image", "DUTS-TR-Mask", "COCO_MVal/img", "COCO_MVal/gt", "COCO128/val2017")
_SMALLEST = 600
"""A COCO128 polygon with fewer pixels than this is too rough to learn from."""


@dataclass(frozen=True)
class Photo:
    path: Path
    mask: Path | None = None
    polygons: tuple[Polygons, ...] = ()
    is_salient: bool = False
    """Whether the mask is the main subject, in which case each of its connected parts is an object."""

    @property
    def is_held_out(self) -> bool:
        # COCO_MVal repeats photos under several names, which end alike.
        return zlib.crc32(self.path.stem.split("_")[-1].encode()) % 20 == 0

    def load(self) -> tuple[Array, Array]:
        """RGB pixels, and uint8 labels in which 0 is no object."""
        pixels = np.array(Image.open(self.path).convert("RGB"))
        if self.mask is None:
            return pixels, _filled(self.polygons, pixels.shape[:2])
        mask = (np.array(Image.open(self.mask).convert("L")) >= 128).astype(np.uint8)
        return pixels, _numbered(mask) if self.is_salient else mask


def find(folder: Path) -> dict[str, list[Photo]]:
    """The photos of each set, in a fixed order."""
    if missing := [name for name in FOLDERS if not (folder / name).is_dir()]:
        raise ValueError(f"{folder} has no {', '.join(missing)}; docs/learned.md shows the layout")
    duts_photos, duts_masks, coco_photos, coco_masks, crowded = (folder / name for name in FOLDERS)
    listing = json.loads((crowded.parent / "annotations/instances_val2017.json").read_text())
    objects = defaultdict(list)
    for each in sorted(listing["annotations"], key=lambda each: -each["area"]):
        if not each["iscrowd"] and each["area"] >= _SMALLEST:
            objects[each["image_id"]].append(each["segmentation"])
    return {
        "DUTS-TR": [
            Photo(path, duts_masks / f"{path.stem}.png", is_salient=True)
            for path in sorted(duts_photos.glob("*.jpg"))
        ],
        "COCO_MVal": [
            Photo(path, coco_masks / f"{path.stem}.png") for path in sorted(coco_photos.glob("*.jpg"))
        ],
        "COCO128": [
            Photo(crowded / each["file_name"], polygons=tuple(objects[each["id"]]))
            for each in listing["images"]
            if objects[each["id"]]
        ],
    }


def _filled(objects: tuple[Polygons, ...], shape: tuple[int, ...]) -> Array:
    """Smaller objects come later, and so lie on top."""
    labels = np.zeros(shape, np.uint8)
    for number, polygons in enumerate(objects, 1):
        corners = [np.rint(8 * (np.reshape(each, (-1, 2)) - 0.5)).astype(np.int32) for each in polygons]
        cv2.fillPoly(labels, corners, (number,), shift=3)
    return labels


def _numbered(mask: Array) -> Array:
    """Parts that nearly touch are one object, as are the pieces of a bird behind a twig."""
    count, parts = cv2.connectedComponents(cv2.dilate(mask, np.ones((5, 5), np.uint8)))
    return (parts * mask).astype(np.uint8) if count < 100 else mask

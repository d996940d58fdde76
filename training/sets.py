"""The training sets, as photos with numbered objects. One photo in twenty is held out."""

import json
import zlib
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import scipy.io
from numpy.typing import NDArray
from PIL import Image

Array = NDArray[Any]
Polygons = list[list[float]]
FOLDERS = (
    "DUTS-TR-Image",
    "DUTS-TR-Mask",
    "COCO_MVal/img",
    "COCO_MVal/gt",
    "COCO128/val2017",
    "CCP/photos",
    "CCP/annotations/pixel-level",
    "PennFudanPed/PNGImages",
    "PennFudanPed/PedMasks",
)
MOST_OBJECTS = 14
"""No photo counts for more, however many it shows."""
_SMALLEST = 600
"""A COCO128 polygon with fewer pixels than this is too rough to learn from."""
_SPECK = 2500
"""A mask with fewer pixels than this lies near its outline for being small, whatever its shape."""
_CCP_PHOTOS = 700
"""The later ones are for testing."""
_CCP_SKIN, _CCP_LABELS = 41, 59


@dataclass(frozen=True)
class Photo:
    path: Path
    read_labels: Callable[[], Array]
    """Gives (H, W, 2) uint8: each pixel's object, and its part if the set has parts. 0 is none."""
    kind: str = ""
    """What it shows, if the set says."""
    is_salient: bool = False
    """Whether its objects are the main subject. Those that touch are then labelled as one."""
    is_scene: bool = False
    """Whether most things in it are labelled, and not only those of some kinds."""

    @property
    def is_held_out(self) -> bool:
        # COCO_MVal repeats photos under several names, which end alike.
        return zlib.crc32(self.path.stem.split("_")[-1].encode()) % 20 == 0

    def load(self) -> tuple[Array, Array]:
        """RGB pixels, and the labels."""
        return np.array(Image.open(self.path).convert("RGB")), self.read_labels()


def find(folder: Path) -> dict[str, list[Photo]]:
    """The photos of each set, in a fixed order."""
    if missing := [name for name in FOLDERS if not (folder / name).is_dir()]:
        raise ValueError(f"{folder} has no {', '.join(missing)}; docs/learned.md shows the layout")
    return {
        "DUTS-TR": _duts(folder),
        "COCO_MVal": _coco_mval(folder / "COCO_MVal"),
        "COCO128": _coco128(folder / "COCO128"),
        "CCP": _ccp(folder / "CCP"),
        "Penn-Fudan": _penn_fudan(folder / "PennFudanPed"),
    }


def cluttered(sets: dict[str, list[Photo]]) -> list[Photo]:
    """The photos that show many things and label few: COCO_MVal's, once each."""
    return list({photo.path.stem.split("_")[-1]: photo for photo in sets["COCO_MVal"]}.values())


def once_an_object(photos: list[Photo]) -> list[Photo]:
    """Each photo as often as it has objects, up to a limit."""
    return [photo for photo in photos for _ in range(min(photo.read_labels().max(), MOST_OBJECTS))]


def intricate(sets: dict[str, list[Photo]]) -> list[Photo]:
    """The fifth of DUTS whose masks have most of their pixels near an outline: spokes, legs and handles."""
    photos = sorted(sets["DUTS-TR"], key=_solidity)
    return photos[: len(photos) // 5]


def _solidity(photo: Photo) -> float:
    mask = (photo.read_labels()[..., 0] > 0).view(np.uint8)
    area = np.count_nonzero(mask)
    return np.count_nonzero(cv2.erode(mask, np.ones((5, 5), np.uint8))) / area if area > _SPECK else 1


def _duts(folder: Path) -> list[Photo]:
    """A name that begins with n begins with its ImageNet class."""
    return [
        Photo(
            path,
            partial(_salient_objects, folder / f"DUTS-TR-Mask/{path.stem}.png"),
            kind=path.stem.split("_")[0] if path.stem.startswith("n") else "",
            is_salient=True,
        )
        for path in sorted(folder.glob("DUTS-TR-Image/*.jpg"))
    ]


def _coco_mval(folder: Path) -> list[Photo]:
    return [
        Photo(path, partial(_one_object, folder / f"gt/{path.stem}.png"), path.stem.rstrip("_0123456789"))
        for path in sorted(folder.glob("img/*.jpg"))
    ]


def _coco128(folder: Path) -> list[Photo]:
    listing = json.loads((folder / "annotations/instances_val2017.json").read_text())
    objects = defaultdict(list)
    for each in sorted(listing["annotations"], key=lambda each: -each["area"]):
        if not each["iscrowd"] and each["area"] >= _SMALLEST:
            objects[each["image_id"]].append(each["segmentation"])
    return [
        Photo(
            folder / "val2017" / each["file_name"],
            partial(_filled, objects[each["id"]], (each["height"], each["width"])),
        )
        for each in listing["images"]
        if objects[each["id"]]
    ]


def _ccp(folder: Path) -> list[Photo]:
    return [
        Photo(
            folder / f"photos/{number:04}.jpg",
            partial(_dressed_person, folder / f"annotations/pixel-level/{number:04}.mat"),
            kind="person",
        )
        for number in range(1, _CCP_PHOTOS + 1)
    ]


def _penn_fudan(folder: Path) -> list[Photo]:
    return [
        Photo(path, partial(numbered_objects, folder / f"PedMasks/{path.stem}_mask.png"), kind="person")
        for path in sorted(folder.glob("PNGImages/*.png"))
    ]


def _without_parts(objects: Array) -> Array:
    return np.dstack([objects, np.zeros_like(objects)]).astype(np.uint8)


def numbered_objects(path: Path) -> Array:
    return _without_parts(np.array(Image.open(path)))


def _one_object(path: Path) -> Array:
    return _without_parts(np.array(Image.open(path).convert("L")) >= 128)


def _salient_objects(path: Path) -> Array:
    """Regions that nearly touch are one object, as are those of a bird behind a twig."""
    mask = _one_object(path)[..., 0]
    count, numbers = cv2.connectedComponents(cv2.dilate(mask, np.ones((5, 5), np.uint8)))
    return _without_parts(numbers * mask if count < 100 else mask)


def _filled(objects: list[Polygons], shape: tuple[int, int]) -> Array:
    """Smaller objects come later, and so lie on top."""
    labels = np.zeros(shape, np.uint8)
    for number, polygons in enumerate(objects, 1):
        corners = [np.rint(8 * (np.reshape(each, (-1, 2)) - 0.5)).astype(np.int32) for each in polygons]
        cv2.fillPoly(labels, corners, (number,), shift=3)
    return _without_parts(labels)


def _dressed_person(path: Path) -> Array:
    """The set gives all skin one label. Here a face and each limb are parts of their own."""
    garments = scipy.io.loadmat(path)["groundtruth"]
    _, skin = cv2.connectedComponents((garments == _CCP_SKIN).astype(np.uint8))
    parts = np.where(skin > 0, _CCP_LABELS + skin.clip(max=_CCP_LABELS), garments)
    return np.dstack([garments > 0, parts]).astype(np.uint8)

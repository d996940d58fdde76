"""COCO JSON: boxes in, and masks out as run lengths, which keep holes and separate parts to the pixel."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import cv2
import numpy as np

from ...image.marks.marks import checked_regions
from ...runtime.arrays import Array
from ..disk import PathLike, check_writable, write_bytes
from ..text import open_lines, readable
from .detections import Detection, Detections

_MOST_BYTES = 2**30


class Labelled(NamedTuple):
    """One picture's objects."""

    name: str
    """The picture's file, within its folder."""
    labels: Array
    """(H, W) whole numbers: 0 for the background, and k for the k-th object."""
    categories: Sequence[str]
    """What each object is."""
    id: int | None = None
    """For COCO; by default pictures are numbered from 1."""


def write_coco(
    path: PathLike, pictures: Iterable[Labelled], *, categories: Mapping[str, int] | None = None
) -> None:
    """Write a COCO file of instance masks. Objects with no pixels are left out.

    Args:
        categories: the ids that categories have already. Others are numbered on from them.
    """
    check_writable(path)
    ids, images = dict(categories or {}), []
    annotations: list[dict[str, Any]] = []
    for place, picture in enumerate(pictures, 1):
        labels, number = (
            checked_regions(picture.labels, name="the labels"),
            place if picture.id is None else picture.id,
        )
        images.append(
            {"id": number, "file_name": picture.name, "width": labels.shape[1], "height": labels.shape[0]}
        )
        for label, category in enumerate(picture.categories, 1):
            if (mask := labels == label).any():
                annotations.append(
                    {
                        "id": len(annotations) + 1,
                        "image_id": number,
                        "category_id": ids.setdefault(category, max(ids.values(), default=0) + 1),
                        "segmentation": {"size": mask.shape, "counts": _packed(_runs(mask))},
                        "area": int(np.count_nonzero(mask)),
                        "bbox": cv2.boundingRect(mask.view(np.uint8)),
                        "iscrowd": 0,
                    }
                )
    listed = [{"id": number, "name": name} for name, number in ids.items()]
    content = {"info": {}, "licenses": [], "images": images, "categories": listed, "annotations": annotations}
    write_bytes(path, json.dumps(content).encode())


def _runs(mask: Array) -> list[int]:
    """Down each column in turn, beginning with a run of background."""
    values = mask.ravel(order="F")
    changes = np.flatnonzero(np.diff(values, prepend=False))
    return np.diff(changes, prepend=0, append=len(values)).tolist()


def _packed(runs: list[int]) -> str:
    """From the fourth on, each run is less the last but one; in signed groups of five bits, low first."""
    letters = []
    for place, run in enumerate(runs):
        value = run - runs[place - 2] if place > 2 else run
        while not -16 <= value < 16:
            letters.append(48 + 32 + value % 32)
            value //= 32
        letters.append(48 + value % 32)
    return bytes(letters).decode()


def read_coco_boxes(path: PathLike) -> Detections:
    """Crowds are left out, since each is no one object."""
    with open_lines(path, most_bytes=_MOST_BYTES) as lines:
        try:
            content = json.loads("".join(text for _, text in lines))
            names = {each["id"]: str(each["name"]) for each in content.get("categories", [])}
            images = {each["id"]: each for each in content["images"]}
            boxes: dict[str, list[Detection]] = {each["file_name"]: [] for each in images.values()}
            for each in content["annotations"]:
                if not each.get("iscrowd"):
                    left, top, width, height = map(float, each["bbox"])
                    if not math.isfinite(left + top + width + height):
                        raise ValueError(f"a bbox is {each['bbox']}")
                    category = names.get(each.get("category_id"), str(each.get("category_id", "object")))
                    box = Detection(category, (left, top, left + width, top + height))
                    boxes[images[each["image_id"]]["file_name"]].append(box)
            ids = {each["file_name"]: number for number, each in images.items()}
            sizes = {
                each["file_name"]: (each["height"], each["width"])
                for each in images.values()
                if "width" in each
            }
        except json.JSONDecodeError as error:
            raise ValueError(f"line {error.lineno}: {error.msg}; it must be COCO's JSON") from None
        except (KeyError, TypeError, AttributeError, ValueError, RecursionError) as error:
            lack = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:100]
            raise ValueError(
                f"it is no COCO file ({lack}); it needs images, and annotations with a bbox"
            ) from None
        for name in (*names.values(), *boxes):
            readable(str(name))
    return Detections(boxes, {name: number for number, name in names.items()}, ids, sizes)

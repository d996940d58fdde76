"""Write COCO's JSON, with masks as run lengths or as polygons."""

import itertools
import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

import cv2
import numpy as np

from ...runtime.arrays import Array
from ..disk import PathLike, check_writable, write_bytes
from .classes import Category, ClassList
from .label_images import Labelled, as_picture
from .model import LabelledObject, LabelledSet, all_objects, known_shape, masks_of
from .polygons import along_borders
from .regions import RunLengths


def write_coco(
    path: PathLike,
    pictures: LabelledSet | Iterable[Labelled],
    *,
    categories: Mapping[str, int] | None = None,
    tolerance: float | None = None,
) -> None:
    """Write a COCO file of instance masks. Objects with no pixels are left out.

    Ids and other fields are kept. An id that is missing, or that repeats another, gets a new number.

    Args:
        categories: for `Labelled` pictures, the ids that categories have already. Others are numbered on
            from them, in alphabetical order.
        tolerance: write polygons that stay within so many pixels of each outline; 0 is exact. By default
            masks are run lengths, which are exact too, but which many trainers refuse.
    """
    check_writable(path)
    if tolerance is not None and not 0 <= tolerance < math.inf:
        raise ValueError(f"tolerance is {tolerance}; give a number of pixels from 0, such as 1")
    if not isinstance(pictures, LabelledSet):
        pictures = _as_set(pictures, categories or {})
    elif categories is not None:
        raise ValueError("a LabelledSet has its own classes; leave out categories")
    write_bytes(path, json.dumps(_content(pictures, tolerance)).encode())


def _as_set(labelled: Iterable[Labelled], ids: Mapping[str, int]) -> LabelledSet:
    pictures = [as_picture(each) for each in labelled]
    given = ClassList(Category(name, number, ids[name]) for number, name in enumerate(ids))
    return LabelledSet(given.including(each.category for each in all_objects(pictures)), pictures)


def _content(labelled: LabelledSet, tolerance: float | None) -> dict[str, Any]:
    classes = labelled.classes
    images, annotations = [], []
    picture_ids = _distinct([picture.fields.get("id") for picture in labelled.pictures])
    for picture, picture_id in zip(labelled.pictures, picture_ids, strict=True):
        height, width = known_shape(picture)
        ours = {"id": picture_id, "file_name": picture.name, "width": width, "height": height}
        images.append(_followed_by(ours, picture.fields))
        for each, mask in masks_of(picture):
            ours = {
                "id": each.fields.get("id"),
                "image_id": picture_id,
                "category_id": classes[each.category].id,
                "segmentation": _segmentation(each, mask, tolerance),
                "area": int(np.count_nonzero(mask)),
                "bbox": cv2.boundingRect(mask.view(np.uint8)),
                "iscrowd": int(each.is_crowd),
            }
            annotations.append(_followed_by(ours, each.fields))
    for annotation, number in zip(annotations, _distinct([each["id"] for each in annotations]), strict=True):
        annotation["id"] = number
    listed = [_followed_by({"id": each.id, "name": each.name}, each.fields) for each in classes]
    about = {"info": {}, "licenses": [], **labelled.fields}
    return about | {"images": images, "categories": listed, "annotations": annotations}


def _segmentation(each: LabelledObject, mask: Array, tolerance: float | None) -> Any:
    """The format has crowds as run lengths even among polygons, and there they are not packed."""
    if tolerance is not None and not each.is_crowd:
        return [corners.ravel().tolist() for corners in along_borders(mask, tolerance)]
    lengths = each.region if isinstance(each.region, RunLengths) else RunLengths.of_mask(mask)
    return {"size": lengths.shape, "counts": lengths.runs() if each.is_crowd else lengths.packed}


def _followed_by(ours: dict[str, Any], foreign: Mapping[str, Any]) -> dict[str, Any]:
    return ours | {key: value for key, value in foreign.items() if key not in ours}


def _distinct(ids: list[Any]) -> list[Any]:
    """Readers index by id, so of two things with one id, they would lose the first."""
    unused = itertools.count(max((each for each in ids if isinstance(each, int)), default=0) + 1)
    distinct: dict[Any, None] = {}
    for each in ids:
        distinct[next(unused) if each is None or each in distinct else each] = None
    return list(distinct)

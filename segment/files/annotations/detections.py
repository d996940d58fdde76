"""Just the boxes of a labelled set."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..disk import PathLike
from .read import is_coco, is_yolo, read_set


class Detection(NamedTuple):
    category: str
    sides: tuple[float, float, float, float]
    """Left, top, right, bottom."""
    is_relative: bool = False
    """Whether the sides are shares of the picture, and not pixels."""


@dataclass(frozen=True)
class Detections:
    """What `read_detections` gives. Pictures go by the names that the file gives them."""

    boxes: dict[str, list[Detection]]
    categories: dict[str, int] = field(default_factory=dict)
    """The id of each, where the file has ids."""
    ids: dict[str, int] = field(default_factory=dict)
    """Of the pictures, likewise."""
    shapes: dict[str, tuple[int, int]] = field(default_factory=dict)
    """The rows and columns that the file says each picture has."""


def read_detections(path: PathLike) -> Detections:
    """Read any number of boxes for each picture: from COCO's JSON, a folder of YOLO's text files, or a table.

    A table is as for `read_boxes`, with a row for each box and perhaps a column `class`. Crowds are left
    out, and a bad annotation is a ValueError. `read_set` keeps the first, and goes on past the second.
    """
    labelled = read_set(path)
    pictures = labelled.pictures
    if faults := [*labelled.faults, *(fault for picture in pictures for fault in picture.faults)]:
        raise ValueError(faults[0])
    boxes = {
        picture.name: [
            Detection(each.category, each.sides, each.is_relative)
            for each in picture.objects
            if each.sides is not None and not each.is_crowd
        ]
        for picture in pictures
    }
    if is_yolo(Path(path)):
        return Detections(boxes, {each.name: each.number for each in labelled.classes})
    if not is_coco(Path(path)):
        return Detections(boxes)
    return Detections(
        boxes,
        categories={each.name: each.id for each in labelled.classes},
        ids={picture.name: picture.fields["id"] for picture in pictures},
        shapes={picture.name: picture.shape for picture in pictures if picture.shape},
    )

"""Write one picture's text file for YOLO: a line for each object, with its class and its polygon."""

import os
from collections.abc import Callable, Sequence

from ...runtime.arrays import Array
from ..disk import PathLike, write_bytes
from .classes import ClassList
from .label_images import Labelled, as_picture
from .model import LabelledPicture, masks_of
from .polygons import through_centres


def write_yolo(path: PathLike, labels: Array, classes: Sequence[int]) -> None:
    """Write one line for each object of (H, W) labels: its class, and its polygon in shares of the picture.

    The format has one polygon an object, so holes and separate parts are joined to it by lines of no width.

    Args:
        classes: the number of each object's class, from 0, for the labels 1, 2 and so on.
    """
    _write(path, as_picture(Labelled(os.fspath(path), labels, [str(each) for each in classes])), str)


def write_yolo_objects(path: PathLike, picture: LabelledPicture, classes: ClassList) -> None:
    """As `write_yolo`, for a picture of a labelled set. The format has no crowds, so they are left out."""
    _write(path, picture, lambda name: str(classes[name].number))


def _write(path: PathLike, picture: LabelledPicture, number_of: Callable[[str], str]) -> None:
    lines = []
    for each, mask in masks_of(picture):
        if not each.is_crowd:
            height, width = mask.shape
            shares = through_centres(mask) / (width, height)
            words = [number_of(each.category), *(f"{share:.6f}" for share in shares.ravel())]
            lines.append(" ".join(words) + "\n")
    write_bytes(path, "".join(lines).encode())

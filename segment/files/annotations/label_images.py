"""A picture's objects as one array of labels, which is the short way to give them to a writer."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...image.marks.marks import checked_regions
from ...runtime.arrays import Array
from .model import LabelledObject, LabelledPicture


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


def as_picture(labelled: Labelled) -> LabelledPicture:
    """Only the objects that have pixels."""
    labels = checked_regions(labelled.labels, name="the labels")
    categories = list(labelled.categories)
    present = [int(label) for label in np.unique(labels) if label]
    if present and present[-1] > len(categories):
        raise ValueError(
            f"the labels of {labelled.name} reach {present[-1]}, but there are {len(categories)} classes; "
            "number the objects 1, 2 and so on, and give a class for each"
        )
    objects = [LabelledObject(str(categories[label - 1])).with_mask(labels == label) for label in present]
    fields = {} if labelled.id is None else {"id": labelled.id}
    return LabelledPicture(labelled.name, labels.shape, objects, fields)

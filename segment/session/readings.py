"""Stepping through what an object's marks may mean, from part to whole."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..image.grids.arrays import resized_mask
from ..runtime.arrays import Array
from .objects import ObjectList, ObjectState
from .recipe import MaskRecipe
from .sharing import shared_afresh

_ALIKE = 0.85  # The IoU above which two readings count as one.
_PREFERRED = ("object", "part", "group")  # Of two that are alike, the earlier stays.


def read_as(objects: ObjectList, name: str) -> ObjectList:
    return shared_afresh(objects, partial(ObjectState.afresh, reading=name))


def next_reading(objects: ObjectList, preview: Callable[[MaskRecipe], Array]) -> str | None:
    """The next larger one that differs, or after the largest the smallest; None if all are alike."""
    state = objects.current
    if state.marks.subject or not state.marks.points_to_object:
        return None
    masks: dict[str, Array] = {}
    for name in _PREFERRED:
        mask = preview(read_as(objects, name).current.recipe)
        if all(_iou(mask, other) < _ALIKE for other in masks.values()):
            masks[name] = mask
    if len(masks) == 1:
        return None
    names = sorted(masks, key=lambda name: np.count_nonzero(masks[name]))
    now = resized_mask(preview(state.recipe), mask.shape)
    nearest = max(names, key=lambda name: _iou(now, masks[name]))
    return names[(names.index(nearest) + 1) % len(names)]


def _iou(one: Array, other: Array) -> float:
    return (1 + np.count_nonzero(one & other)) / (1 + np.count_nonzero(one | other))

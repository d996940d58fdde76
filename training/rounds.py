"""What is trained on, and for how long. Each round goes on from the last, with more views."""

from collections.abc import Callable
from typing import NamedTuple

from . import pasting
from .views import View, blurred, close, twins, whole


class Round(NamedTuple):
    steps: int
    rate: float
    weight: int
    """How often each of its new views comes round, for once of the first round's."""
    recipe: list[tuple[str, Callable[..., View], Callable[..., View], float]]
    """The set, how a view is framed, what is pasted into it, and how many such views each photo gives."""


_LABELLED = [
    ("DUTS-TR", whole, pasting.plain, 0.45),
    ("DUTS-TR", whole, pasting.cluttered, 0.12),
    ("DUTS-TR", whole, pasting.far_crowd, 0.04),
    ("DUTS-TR", whole, pasting.collage, 0.08),
    ("DUTS-TR", close, pasting.plain, 0.62),
    ("DUTS-TR", close, pasting.cluttered, 0.12),
    ("DUTS-TR", close, pasting.crowded, 0.17),
    ("DUTS-TR", twins, pasting.plain, 0.12),
    ("COCO_MVal", whole, pasting.plain, 1.5),
    ("COCO_MVal", whole, pasting.crowded, 0.5),
    ("COCO_MVal", close, pasting.plain, 4),
    ("COCO_MVal", close, pasting.crowded, 1),
    ("COCO128", whole, pasting.plain, 7),
    ("COCO128", close, pasting.plain, 18),
    ("CCP", whole, pasting.plain, 2.5),
    ("CCP", whole, pasting.crowded, 0.8),
    ("CCP", whole, pasting.far_crowd, 0.4),
    ("CCP", close, pasting.plain, 6),
    ("Penn-Fudan", whole, pasting.plain, 2),
    ("Penn-Fudan", close, pasting.plain, 4),
    ("Penn-Fudan", close, pasting.crowded, 2),
]
_WITH_SCENES = [
    ("scenes", whole, pasting.plain, 1),
    ("scenes", close, pasting.plain, 2),
    ("DUTS-TR", whole, pasting.plain, 0.18),
    ("DUTS-TR", close, pasting.plain, 0.25),
]
_WITH_DETAIL = [
    ("intricate", close, pasting.plain, 0.8),
    ("intricate", blurred, pasting.plain, 0.7),
    ("intricate", whole, pasting.plain, 0.4),
    ("DUTS-TR", blurred, pasting.plain, 0.12),
    ("scenes", whole, pasting.plain, 0.3),
    ("scenes", close, pasting.plain, 0.6),
    ("COCO_MVal", close, pasting.plain, 1.5),
    ("COCO128", close, pasting.plain, 6),
]
ROUNDS = [
    Round(6_600, 0.004, 1, _LABELLED),
    Round(5_400, 0.0025, 2, _WITH_SCENES),
    Round(6_000, 0.0018, 3, _WITH_DETAIL),
]
AVERAGED = 2
"""The shipped head is the mean of the heads that so many last rounds end with."""

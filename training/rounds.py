"""What is trained on, and for how long. The second round goes on from the first, with more views."""

from collections.abc import Callable
from typing import NamedTuple

from . import pasting
from .views import View, close, twins, whole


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
ROUNDS = [Round(6_600, 0.004, 1, _LABELLED), Round(5_400, 0.0025, 2, _WITH_SCENES)]

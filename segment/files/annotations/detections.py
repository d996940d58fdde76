"""Boxes around several objects in each picture."""

from dataclasses import dataclass, field
from typing import NamedTuple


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

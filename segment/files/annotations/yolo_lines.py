"""What a line of a YOLO file means.

After the class come a box (centre and size) or a polygon's corners; after a box, perhaps keypoints; and
after either, perhaps a score and then a track's id. Nothing marks which, so a line is read with what the
whole set shows, and is refused if two readings remain.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...runtime.arrays import Array
from ..text import quoted
from .classes import MOST_CLASSES
from .model import LabelledObject
from .regions import YoloPolygon
from .values import DECIMAL

_BOX = 4
"""Numbers in a box."""
_MOST_SHARE = 1.5
"""Detectors overshoot the picture a little. More than this is in pixels."""
_KEYPOINT_MARGIN = 0.1
"""How far outside its box a keypoint may lie, in shares of the box."""


class Line(NamedTuple):
    class_number: int
    values: list[float]
    ends_in_bare_one: bool
    """As the first track's id does, and also a corner on the picture's lower edge."""

    @classmethod
    def parse(cls, text: str) -> "Line | None":
        """None for a blank line or a comment."""
        words = text.partition("#")[0].split()
        if not words:
            return None
        if len(words) <= _BOX or not all(map(DECIMAL.fullmatch, words)):
            raise ValueError(f"expected 'CLASS X Y WIDTH HEIGHT' but found {quoted(text.strip())}")
        number, *values = map(float, words)
        if not (number.is_integer() and 0 <= number < MOST_CLASSES):
            raise ValueError(f"the class is {quoted(words[0])}; give a whole number from 0")
        return cls(int(number), values, words[-1] == "1")

    @property
    def has_evident_track(self) -> bool:
        *others, last = self.values
        return len(others) >= _BOX and last >= 2 and last.is_integer() and max(others) <= _MOST_SHARE


@dataclass(frozen=True)
class Layout:
    """What holds for all the lines of a set."""

    keypoint_values: int
    """How many follow each box, if data.yaml says so."""
    has_tracks: bool
    all_end_in_one: bool
    all_have_one_length: bool

    @classmethod
    def of(cls, lines: list[Line], keypoint_values: int) -> "Layout":
        return cls(
            keypoint_values,
            has_tracks=any(line.has_evident_track and not _has_visibilities(line.values) for line in lines),
            all_end_in_one=all(line.ends_in_bare_one for line in lines),
            all_have_one_length=len({len(line.values) for line in lines}) == 1,
        )


def object_of(line: Line, layout: Layout) -> LabelledObject:
    """Its category is the class number."""
    values = list(line.values)
    fields: dict[str, Any] = {}
    if layout.keypoint_values:
        if not 0 <= len(values) - _BOX - layout.keypoint_values <= 2:
            raise ValueError(
                f"it has {len(values) - _BOX} numbers after its box, "
                f"but kpt_shape calls for {layout.keypoint_values}"
            )
        fields["yolo_keypoints"] = values[_BOX : _BOX + layout.keypoint_values]
        del values[_BOX : _BOX + layout.keypoint_values]
    elif layout.all_have_one_length and _has_visibilities(values):
        fields["yolo_keypoints"] = values[_BOX:]
        del values[_BOX:]
    elif layout.all_have_one_length and _may_be_keypoints(values):
        raise ValueError(
            "it may be a polygon, or a box with keypoints; for those, give kpt_shape in data.yaml"
        )
    if len(values) > _BOX and _ends_in_track(values, layout):
        fields["track_id"] = int(values.pop())
    if len(values) % 2:
        fields["score"] = values.pop()
    if (largest := max(map(abs, [*values, fields.get("score", 0)]))) > _MOST_SHARE:
        raise ValueError(f"it holds {largest:g}; YOLO's sides are shares of the picture")
    if len(values) == _BOX:
        x, y, width, height = values
        if min(width, height) < 0:
            raise ValueError(f"its size is {width:g} by {height:g}; give a width and a height from 0")
        sides = x - width / 2, y - height / 2, x + width / 2, y + height / 2
        return LabelledObject(str(line.class_number), sides, is_relative=True, fields=fields)
    xs, ys = values[0::2], values[1::2]
    polygon = YoloPolygon(np.column_stack([xs, ys]))
    return LabelledObject(str(line.class_number), (min(xs), min(ys), max(xs), max(ys)), True, polygon, fields)


def _ends_in_track(values: list[float], layout: Layout) -> bool:
    if layout.has_tracks or (layout.keypoint_values and len(values) == _BOX + 2):
        return values[-1].is_integer()
    # With an odd count the 1 is a score or a track, and either way the outline is the same.
    touches_lower_edge = 1 in values[1:-1:2]
    if layout.all_end_in_one and len(values) % 2 == 0 and not touches_lower_edge:
        raise ValueError(
            "it may end in a polygon's corner, or in a score and track 1; "
            "write the corner's y as 1.0, or remove the track"
        )
    return False


def _has_visibilities(values: list[float]) -> bool:
    """Whether a box is followed by points within it, each with a visibility of 0, 1 or 2."""
    rest = values[_BOX:]
    if not rest or len(rest) % 3 or not set(rest[2::3]) <= {0, 1, 2}:
        return False
    return _lie_in_box(np.reshape(rest, (-1, 3))[:, :2], values)


def _may_be_keypoints(values: list[float]) -> bool:
    """Whether a box holds the points that follow it, and as a polygon they would be an unlikely one."""
    for step in (2, 3):
        count = (len(values) - _BOX) // step
        if count < 3:  # Four corners are a rotated box.
            continue
        points = np.reshape(values[_BOX : _BOX + count * step], (count, step))[:, :2]
        if _lie_in_box(points, values) and _is_unlike_an_outline(values):
            return True
    return False


def _lie_in_box(points: Array, values: list[float]) -> bool:
    centre, size = np.array(values[:2]), np.array(values[2:_BOX])
    is_in_picture = (size > 0).all() and (np.abs(centre - 0.5) + size / 2 <= 0.51).all()
    seen = points[points.any(axis=1)]  # An unseen keypoint is written as 0 0.
    return bool(is_in_picture and (np.abs(seen - centre) <= size * (0.5 + _KEYPOINT_MARGIN)).all())


def _is_unlike_an_outline(values: list[float]) -> bool:
    """An outline goes once round its bounds, and its second corner, which is a box's size, is no outlier."""
    corners = np.reshape(values[: len(values) // 2 * 2], (-1, 2))
    length = np.abs(corners - np.roll(corners, 1, axis=0)).sum()
    has_long_edges = (
        np.median(np.abs(np.diff(corners, axis=0)).sum(axis=1)) > np.ptp(corners, axis=0).mean() / 4
    )
    zigzags = has_long_edges and length > 4 * np.ptp(corners, axis=0).sum()
    others = np.delete(corners, 1, axis=0)
    is_outlier = (np.abs(corners[1] - others.mean(axis=0)) > np.ptp(others, axis=0).max()).any()
    return bool(zigzags or is_outlier)

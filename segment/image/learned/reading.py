"""What the network makes of a marked picture: a look at all of it, and then closer looks at the object."""

from typing import NamedTuple

import cv2
import numpy as np
import scipy

from ...runtime.arrays import Array
from ..grids.arrays import Shape, without_rims
from ..marks.marks import BACKGROUND, Box, Marks
from ..pictures.prepared import Source
from . import network
from .maps import CELLS, mark_maps

_NOTHING = -8.0
"""The log odds of what lies outside every view."""
_MARGIN = 0.14
"""A close view shows this share of the object's size on each side of it."""
_LONGEST = 3
"""The first view of a strip is at most this many times as long as it is wide, if the marks allow."""
_SMALLEST = 24
"""The least side of a view, in the picture's own pixels."""
_CLOSE_SHARE = 0.7
_MOST_VIEWS = 4
_TINY, _CLEAR = 10, 0.6
"""A tiny object is sought in a view this many times smaller, if the first one is less clear than this."""
_RIM = 2.5
_ALIKE = 3.0
"""A view that is over this many times closer than the last takes its place, and is not averaged with it."""


class _View(NamedTuple):
    window: Box
    """On the working grid."""
    logits: Array
    share: float
    """Its weight against the views before it, within its window."""


class Reading:
    """Log odds of the object, which can be drawn at any resolution."""

    def __init__(self, shape: Shape, views: list[_View]) -> None:
        self._shape, self._views = shape, views

    def on(self, shape: Shape) -> Array:
        """On a grid that covers the picture."""
        logits = np.full(shape, _NOTHING, np.float32)
        for view in self._views:
            (rows, down, first_row), (columns, across, first_column) = self._axes(view, shape)
            if (part := logits[rows, columns]).size:
                placing = np.array([[across, 0, first_column], [0, down, first_row]])
                flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
                seen = cv2.warpAffine(
                    view.logits, placing, part.shape[::-1], None, flags, cv2.BORDER_REPLICATE
                )
                part += view.share * (seen - part)
        return logits

    def at(self, rows: Array, columns: Array, shape: Shape) -> Array:
        """At some points of such a grid."""
        logits = np.full(len(rows), _NOTHING, np.float32)
        for view in self._views:
            axes = list(zip((rows, columns), self._axes(view, shape), strict=True))
            within = np.all([(span.start <= index) & (index < span.stop) for index, (span, _, _) in axes], 0)
            places = [first + (index[within] - span.start) * step for index, (span, step, first) in axes]
            seen = scipy.ndimage.map_coordinates(view.logits, places, order=1, mode="nearest")
            logits[within] += view.share * (seen - logits[within])
        return logits

    def _axes(self, view: _View, shape: Shape) -> list[tuple[slice, float, float]]:
        """Down and across: the grid's points in the view, their spacing in it, and the first one's place."""
        axes = []
        for first, last, working, size in zip(
            view.window[1::-1], view.window[:1:-1], self._shape, shape, strict=True
        ):
            low, high = first * size / working, last * size / working
            step = len(view.logits) / (high - low)
            axes.append((slice(round(low), round(high)), step, (round(low) + 0.5 - low) * step - 0.5))
        return axes


def read(source: Source, marks: Marks, threads: int, is_found: bool = False) -> Reading:
    """With marks on the working grid. With none, it reads the main subject.

    `is_found` says that the prior is an earlier result, so that no look at the whole picture is needed.
    """
    reader = _Reader(source, marks, threads, is_found)
    views = [reader.look(reader.first_window(), is_mirrored=False, share=1.0)]
    if not is_found and (tiny := reader.tiny_object(views[0])):
        views = [tiny]
    while len(views) < _MOST_VIEWS:
        last = views[-1]
        runs_out = marks.box is None and any(_open_sides(last, source.working))
        if (last.share < 1 or is_found) and not runs_out:
            break
        window = reader.around(reader.extent(last))
        is_alike = _area(last.window) < _ALIKE**2 * _area(window)
        views.append(reader.look(window, len(views) % 2 == 1, _CLOSE_SHARE if is_alike else 1.0))
    return Reading(source.working, views)


class _Reader:
    def __init__(self, source: Source, marks: Marks, threads: int, is_found: bool) -> None:
        self._source, self._marks, self._threads, self._is_found = source, marks, threads, is_found
        self._marked = _union(_bounds(marks.object), marks.box)

    def first_window(self) -> Box:
        height, width = self._source.working
        rough = None if self._marks.prior is None else _bounds(self._marks.prior > 0.5)
        hinted = _union(self._marked, rough)
        if self._is_found and hinted is not None:
            return self.around(hinted)
        if self._marks.box is not None:
            return self.around(self._marked, 2.5 * _MARGIN)
        if hinted is None or max(height, width) <= _LONGEST * min(height, width):
            return 0, 0, width, height
        return self.around(hinted, _MARGIN, _LONGEST * min(height, width))

    def look(self, window: Box, is_mirrored: bool, share: float) -> _View:
        across = np.s_[..., :: -1 if is_mirrored else 1]
        features = network.encode(self._source.view(window, network.SIDE, is_mirrored), self._threads)
        maps = np.ascontiguousarray(self._maps(window)[across])
        return _View(window, np.ascontiguousarray(network.read(features, maps, self._threads)[across]), share)

    def tiny_object(self, whole: _View) -> _View | None:
        """On a large picture, a click that finds nothing clear may be on a thing too small for that view."""
        marks, side = self._marks, max(self._source.working) / _TINY
        if self._source.zoom == 1 or not self._marked or marks.box is not None or marks.prior is not None:
            return None
        if _area(self._marked) > (side / 4) ** 2 or _clarity(whole) > _CLEAR:
            return None
        close = self.look(self.around(self._marked, least=side), is_mirrored=False, share=1.0)
        return (
            close if _clarity(close) > _CLEAR and not any(_open_sides(close, self._source.working)) else None
        )

    def extent(self, view: _View) -> Box:
        """Around what a view takes for the object, and the marks on it. If it runs out, far beyond."""
        (left, top, right, bottom), side = view.window, len(view.logits)
        found = _bounds(self._wanted(view))
        if found is not None:
            corners = np.reshape(found, (2, 2)) / side
            corners += 0.4 * np.reshape(_open_sides(view, self._source.working), (2, 2)) * [[-1], [1]]
            found = tuple(np.rint(corners * (right - left, bottom - top) + (left, top)).astype(int).ravel())
        return _union(found if self._marks.box is None else None, self._marked) or view.window

    def around(self, box: Box | None, margin: float = _MARGIN, least: float = 0) -> Box:
        """A window on the box. Its sides keep to a coarse ruler, so that most strokes need no new view."""
        assert box is not None
        sizes, (height, width) = np.subtract(box[2:], box[:2]), self._source.working
        wanted = sizes + 2 * margin * (0.75 * sizes + 0.25 * sizes.max())
        wanted = np.maximum(wanted, max(least, _SMALLEST / self._source.zoom, 4, wanted.max() / _LONGEST))
        middle, mark = np.add(box[:2], box[2:]) / 2, 2.0 ** np.floor(np.log2(wanted / 8)).clip(0)
        low, high = np.floor((middle - wanted / 2) / mark + 0.3), np.ceil((middle + wanted / 2) / mark - 0.3)
        left, top, right, bottom = (
            (np.array([low, high]) * mark).clip(0, (width, height)).astype(int).ravel().tolist()
        )
        return left, top, right, bottom

    def _wanted(self, view: _View) -> Array:
        """The parts of a view's object that are seeded, or sure and not specks."""
        count, numbers = cv2.connectedComponents((view.logits > -1).view(np.uint8))
        weights = np.bincount(numbers.ravel(), (view.logits > 1).ravel(), count)
        is_wanted = weights > 0.05 * weights.max()
        if self._marks.object.any() and self._marks.prior is None:
            seeds = _cells(self._marks.object, view.window, len(view.logits))
            is_wanted = (np.bincount(numbers[seeds], minlength=count) > 0) | (weights > 0.3 * weights.max())
        is_wanted[0] = False
        return is_wanted[numbers]

    def _maps(self, window: Box) -> Array:
        marks, (left, top, right, bottom) = self._marks, window
        frame, prior = None, None
        if marks.box is not None:
            corners = (np.reshape(marks.box, (2, 2)) - (left, top)) * CELLS / (right - left, bottom - top)
            frame = tuple(corners.ravel().tolist())
        if marks.prior is not None:
            prior = cv2.resize(
                marks.prior[top:bottom, left:right], (CELLS, CELLS), interpolation=cv2.INTER_AREA
            )
        # The head expects a margin beside any seed, and a neighbouring object leaves none.
        outside = without_rims(_cells(marks.seeds == BACKGROUND, window), _RIM)
        return mark_maps(_cells(marks.object, window), outside, frame, prior)


def _cells(seeds: Array, window: Box, side: int = CELLS) -> Array:
    """The cells of a view that hold a seed."""
    part = seeds[window[1] : window[3], window[0] : window[2]]
    cells = cv2.resize(part.view(np.uint8), (side, side), interpolation=cv2.INTER_NEAREST_EXACT).view(bool)
    rows, columns = np.divmod(np.flatnonzero(part), part.shape[1])
    cells[(2 * rows + 1) * side // (2 * part.shape[0]), (2 * columns + 1) * side // (2 * part.shape[1])] = (
        True
    )
    return cells


def _clarity(view: _View) -> float:
    """The share of a view's possible object that is sure."""
    return np.count_nonzero(view.logits > 1.5) / max(1, int(np.count_nonzero(view.logits > -1.5)))


def _open_sides(view: _View, shape: Shape) -> list[bool]:
    """Left, top, right, bottom: whether the object reaches that side, and the picture goes on beyond it."""
    edges = view.logits[:, 0], view.logits[0], view.logits[:, -1], view.logits[-1]
    limits = 0, 0, shape[1], shape[0]
    return [
        side != limit and (edge > 0).sum() > 2
        for edge, side, limit in zip(edges, view.window, limits, strict=True)
    ]


def _bounds(mask: Array) -> Box | None:
    left, top, width, height = cv2.boundingRect(mask.view(np.uint8))
    return (left, top, left + width, top + height) if width else None


def _union(*boxes: Box | None) -> Box | None:
    if not (given := [box for box in boxes if box is not None]):
        return None
    lefts, tops, rights, bottoms = zip(*given, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def _area(box: Box) -> int:
    return (box[2] - box[0]) * (box[3] - box[1])

"""Where the network looks: at all of a marked picture, and then closer at the object."""

import cv2
import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import Shape, without_rims
from ..grids.window import Window, bounds, union
from ..marks.marks import BACKGROUND, Marks
from ..pictures.prepared import PreparedPicture
from . import network
from .logits import NetworkLogits, View
from .maps import CELLS, mark_maps

# Set by hand, with held-out training photos and benchmarks/no_photos.py in view.
_MARGIN = 0.14  # Of the object's size, shown on each side of it in a close view.
_BOX_MARGIN = 2.5 * _MARGIN  # The same for the first view of a box.
_OVERRUN = 0.4  # Of a view's size, added on each side where the object runs out of it.
_LONGEST = 3  # A view's length over its width, if the marks allow.
_SMALLEST = 24  # The least side of a view, in the picture's own pixels.
_CLOSE_WEIGHT = 0.7  # Of a close view, against those before it.
_ALIKE = 3.0  # A view that is over this many times closer than the last takes its place.
_MOST_VIEWS = 4
_TINY = 10  # A tiny object is sought in a view this many times smaller than the picture,
_CLEAR = 0.6  # if less than this share of the first view's possible object is sure.
_RIM = 2.5  # Cells. The head expects this margin beside any seed, and a neighbouring object leaves none.
_LIKELY = 1.0  # Nats. A view's parts reach down to minus this, and are judged by their cells above it.
_SPECK = 0.05  # A part with less than this share of the largest one's likely cells is not followed;
_UNSEEDED = 0.3  # nor, if there are seeds, one that has none and less than this share.
_SURE = 1.5  # Nats. A cell above this is sure, and one above minus this is possible.
_TOUCH = 2  # An object runs out of a view if it has more than this many cells on one side.

_OUTWARDS = (-1, -1, 1, 1)  # For left, top, right and bottom.


def predict(
    picture: PreparedPicture, marks: Marks, threads: int, window: Window | None = None
) -> NetworkLogits:
    """With marks on the working grid. With none, it finds the main subject.

    `window` is where the object is known to be, which saves the look at the whole picture.
    """
    viewer = _Viewer(picture, marks, threads)
    views = [viewer.first_look() if window is None else viewer.look(viewer.around(window))]
    while len(views) < _MOST_VIEWS:
        last = views[-1]
        runs_out = marks.box is None and _open_sides(last, picture.working.shape).any()
        if (last.weight < 1 or window is not None) and not runs_out:
            break
        closer = viewer.around(viewer.extent(last))
        view = viewer.look(closer, is_mirrored=len(views) % 2 == 1)
        is_same_thing = (view.reading == "part") == (last.reading == "part")
        is_alike = is_same_thing and last.window.area < _ALIKE**2 * closer.area
        views.append(view._replace(weight=_CLOSE_WEIGHT) if is_alike else view)
    return NetworkLogits(picture.working.shape, views)


class _Viewer:
    def __init__(self, picture: PreparedPicture, marks: Marks, threads: int) -> None:
        self._picture = picture
        self._marks = marks
        self._threads = threads
        self._shape = picture.working.shape
        self._marked = union(bounds(marks.object), marks.box)

    def look(self, window: Window, is_mirrored: bool = False) -> View:
        pixels = self._picture.view(window, network.SIDE)
        maps = self._maps(window)
        if is_mirrored:
            pixels = cv2.flip(pixels, 1)
            maps = np.flip(maps, -1).copy()
        features = network.encode(pixels, self._threads)
        logits, reading = network.read(features, maps, self._threads, self._marks.reading)
        return View(window, cv2.flip(logits, 1) if is_mirrored else logits, 1.0, reading)

    def first_look(self) -> View:
        marks = self._marks
        marked = self._marked
        if marks.box is not None and marked is not None:
            return self.look(self.around(marked, _BOX_MARGIN))
        height, width = self._shape
        hinted = marked if marks.prior is None else union(marked, bounds(marks.prior > 0.5))
        if hinted is None or max(height, width) <= _LONGEST * min(height, width):
            whole = self.look(Window(0, 0, width, height))
        else:
            whole = self.look(self.around(hinted, least=_LONGEST * min(height, width)))
        # On a large picture, a click that finds only the ground, or nothing clear, may be on a tiny thing.
        side = max(height, width) / _TINY
        is_click = marked is not None and marks.prior is None and marked.area <= (side / 4) ** 2
        is_found = _is_clear(whole) and not _reached_sides(whole).all()
        if marked is None or not is_click or self._picture.zoom == 1 or is_found:
            return whole
        close = self.look(self.around(marked, least=side))
        return close if _is_clear(close) and not _open_sides(close, self._shape).any() else whole

    def extent(self, view: View) -> Window:
        """Around what a view takes for the object, and the marks on it. If it runs out, far beyond."""
        found = bounds(self._wanted(view)) if self._marks.box is None else None
        if found is not None:
            overrun = _OVERRUN * _open_sides(view, self._shape) * _OUTWARDS
            shares = np.divide(found, len(view.logits)) + overrun
            corners = shares.reshape(2, 2) * view.window.size + (view.window.left, view.window.top)
            found = Window(*np.rint(corners).astype(int).ravel().tolist())
        return union(found, self._marked) or view.window

    def around(self, box: Window, margin: float = _MARGIN, least: float = 0) -> Window:
        """A window on the box. Its sides keep to a coarse ruler, so that most strokes need no new view."""
        size = box.size + 2 * margin * (0.75 * box.size + 0.25 * box.size.max())
        size = np.maximum(size, max(least, _SMALLEST / self._picture.zoom, 4, size.max() / _LONGEST))
        middle = np.array([box.left + box.right, box.top + box.bottom]) / 2
        tick = 2.0 ** np.floor(np.log2(size / 8)).clip(0)
        low = tick * np.floor((middle - size / 2) / tick + 0.3)
        high = tick * np.ceil((middle + size / 2) / tick - 0.3)
        height, width = self._shape
        return Window(*np.clip([low, high], 0, (width, height)).astype(int).ravel().tolist())

    def _wanted(self, view: View) -> Array:
        """The parts of a view's object that are seeded, or likely and not specks."""
        count, numbers = cv2.connectedComponents((view.logits > -_LIKELY).view(np.uint8))
        likely = np.bincount(numbers.ravel(), (view.logits > _LIKELY).ravel(), count)
        is_wanted = likely > _SPECK * likely.max()
        if self._marks.object.any() and self._marks.prior is None:
            seeds = _cells(self._marks.object[view.window.slices], len(view.logits))
            is_seeded = np.bincount(numbers[seeds], minlength=count) > 0
            is_wanted = is_seeded | (likely > _UNSEEDED * likely.max())
        is_wanted[0] = False  # The background.
        return is_wanted[numbers]

    def _maps(self, window: Window) -> Array:
        marks = self._marks
        frame = prior = None
        if marks.box is not None:
            corners = (np.reshape(marks.box, (2, 2)) - (window.left, window.top)) * CELLS / window.size
            frame = tuple(corners.ravel().tolist())
        if marks.prior is not None:
            prior = cv2.resize(marks.prior[window.slices], (CELLS, CELLS), interpolation=cv2.INTER_AREA)
        outside = without_rims(_cells(marks.seeds[window.slices] == BACKGROUND), _RIM)
        return mark_maps(_cells(marks.object[window.slices]), outside, frame, prior)


def _cells(seeds: Array, side: int = CELLS) -> Array:
    """The cells that hold a seed, when the seeds are stretched to a square."""
    height, width = seeds.shape
    cells = cv2.resize(seeds.view(np.uint8), (side, side), interpolation=cv2.INTER_NEAREST_EXACT).view(bool)
    rows, columns = np.divmod(np.flatnonzero(seeds), width)
    cells[(2 * rows + 1) * side // (2 * height), (2 * columns + 1) * side // (2 * width)] = True
    return cells


def _is_clear(view: View) -> bool:
    return bool(np.count_nonzero(view.logits > _SURE) > _CLEAR * np.count_nonzero(view.logits > -_SURE))


def _open_sides(view: View, shape: Shape) -> Array:
    """Left, top, right, bottom: whether the object reaches that side, and the picture goes on beyond it."""
    height, width = shape
    return np.not_equal(view.window, (0, 0, width, height)) & _reached_sides(view)


def _reached_sides(view: View) -> Array:
    edges = view.logits[:, 0], view.logits[0], view.logits[:, -1], view.logits[-1]
    return (np.array(edges) > 0).sum(1) > _TOUCH

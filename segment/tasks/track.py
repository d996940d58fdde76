"""One object's way through a video: where to look for it in each frame, and whether what is there is it."""

import math
from typing import NamedTuple

import numpy as np

from ..image.colour.palette import ColourModel
from ..image.grids.arrays import Shape, enlarge, parts, parts_touching, resized_mask
from ..image.grids.window import Window, bounds
from ..image.marks.marks import Marks
from ..image.terms.colour import colours_from_logits
from ..image.terms.evidence import Term, total_of
from ..image.terms.memory import memory_term
from ..image.terms.motion import Motion, motion_term
from ..image.terms.network import guided_network_term
from ..image.terms.parting import strays_term, widest_gap
from ..image.terms.twins import intruders, near_twins, twins_beside, twins_term
from ..image.video.flow import Flow
from ..image.video.frame import Frame
from ..image.video.memory import CORE, Glimpse, Match, Memory
from ..image.video.search import Search, colours_of
from ..runtime.arrays import Array

# Set by hand, with the ten DAVIS videos of the benchmarks and made-up clips in view.
_MARGIN = 0.25  # Of the object's size, seen on each side of it.
_LEAST_SIDE = 48  # Of a window, in pixels.
_SHRINKING = 0.9  # A window keeps this share of its sides from one frame to the next, as parts get hidden.
_SHRUNK = 0.8  # It never has less than this share of the usual ones.
_PRESENT = 0.05  # The mean likeness of what is taken for the object, as it is followed,
_RETURNED = 0.1  # and as it is found again.
_LEAST_CORE = 0.05  # Of the usual area, a search must find this much that is very like the object.
_WHOLE = 0.7  # With less of that area, the object is partly hidden.
_COLOURS_LAST = 5  # Frames. They change slowly, and take long to learn.
_USUAL = 0.05  # The weight of the latest frame in the usual size.
_TWIN_PLACES = 3  # How many places are searched for twins, when the object is lost.
_FIRM = 2.0  # Nats, either way, beyond which a pixel is sure.
_REMEMBERED = 0.6  # The least confidence of a frame that joins the memory.


class Sighting(NamedTuple):
    """What may be the object, in a window of a frame."""

    glimpse: Glimpse
    match: Match
    terms: list[Term]  # On the glimpse's grid.
    twins: Array  # From 0 to 1 on that grid: where those of the last frame have gone.

    @property
    def evidence(self) -> Array:
        """At the window's own size."""
        return enlarge(total_of(self.terms), self.glimpse.picture.shape)

    @property
    def likeness(self) -> float:
        """The mean, where the evidence is for the object."""
        mask = total_of(self.terms) > 0
        return float(enlarge(self.match.likeness, mask.shape)[mask].mean()) if mask.any() else -1.0


class Track:
    def __init__(self, frame: Frame, mask: Array, threads: int) -> None:
        """From a marked frame in which the object shows."""
        self._threads = threads
        self._colours = colours_of(frame, mask)
        self._search: Search | None = None
        self._twins = np.zeros(frame.shape, bool)
        self._recent_colours = self._colours
        self._sightings = 0
        self._gap = widest_gap(mask)
        self.restart(frame, mask)
        self._memory = Memory(self._glimpse(frame, self._middle, self._size), mask, threads)

    def remember(self, frame: Frame, mask: Array) -> None:
        """Another marked frame in which the object shows."""
        self._gap = max(self._gap, widest_gap(mask))
        self._memory.add_marked(self._glimpse(frame, *_placing(mask)), mask)

    def restart(self, frame: Frame, mask: Array) -> None:
        """Go on from this frame, where the mask may be empty."""
        self._frame = frame
        self._mask = mask
        if mask.any():
            self._middle, self._size = _placing(mask)
            self._usual_size = self._size
            self._usual_area = float(np.count_nonzero(mask))

    def sight(self, frame: Frame, flow: Flow) -> Sighting | None:
        """Where motion leads, if the object showed in the last frame and still does."""
        if not self._mask.any():
            return None
        last = self._frame.reduced(self._mask)
        moved = flow.carried(last) > last.max() / 2
        middle, size = self._middle, self._size
        if moved.any():
            zoom = np.divide(frame.shape[::-1], frame.small_shape[::-1])
            middle, size = (each * zoom for each in _placing(moved))
        glimpse = self._glimpse(frame, middle, np.maximum(size, self._least_size))
        match = self._memory.match(glimpse)
        motion = Motion.of(glimpse, flow, self._mask)
        grid = glimpse.grid
        twins = flow.moved(self._twins, glimpse.window, grid.shape)
        newcomers = intruders(grid.resample(match.likeness), motion, glimpse.rim) & self._is_whole
        guides = [
            memory_term(glimpse, match.margin),
            motion_term(motion),
            twins_term(np.maximum(newcomers, near_twins(twins, motion.moved, grid.resample(match.latest)))),
        ]
        terms = self._with_network(glimpse, guides)
        usual_area = self._usual_area * math.prod(glimpse.grid.shape) / glimpse.window.area
        strays = strays_term(total_of(terms), motion, _WHOLE * usual_area, self._gap)
        sighting = Sighting(glimpse, match, [*terms, strays], np.maximum(twins, newcomers))
        return sighting if sighting.likeness > _PRESENT else None

    def seek(self, frame: Frame, flow: Flow, taken: Array) -> Sighting | None:
        """Where it was last seen, and at one more place in each frame. Other objects have `taken` pixels."""
        if self._search is None:
            self._search = self._new_search()
        search = self._search
        search.advance(flow)
        for middle in (self._middle, search.next_place(frame, self._usual_size, taken)):
            found = self._found(frame, middle, search, taken)
            if found is None:
                continue
            middle, size = _placing(found)
            glimpse = self._glimpse(frame, middle, np.maximum(size, self._usual_size))
            match = self._memory.match(glimpse)
            memory = memory_term(glimpse, match.likeness)
            twins = search.twins_among(frame, glimpse.window, memory.values > 0)
            guides = [memory, twins_term(twins)]
            sighting = Sighting(glimpse, match, self._with_network(glimpse, guides), twins)
            if sighting.likeness > _RETURNED:
                return sighting
        return None

    def colours_for(self, sighting: Sighting) -> ColourModel:
        if self._sightings % _COLOURS_LAST == 0:
            evidence = total_of(sighting.terms)
            no_marks = Marks(np.zeros(evidence.shape, np.uint8))
            self._recent_colours = colours_from_logits(sighting.glimpse.picture, evidence, no_marks)
        self._sightings += 1
        return self._recent_colours

    def settle(self, frame: Frame, sighting: Sighting | None, mask: Array) -> float:
        """Take the frame's cut, and say how sure it is, from 0 to 1."""
        self._frame = frame
        self._mask = mask
        if sighting is None or not mask.any():
            return 0.0
        self._search = None
        self._middle, size = _placing(mask)
        self._size = np.maximum(size, _SHRINKING * self._size)
        self._usual_size = self._usual_size + _USUAL * (size - self._usual_size)
        self._usual_area += _USUAL * (np.count_nonzero(mask) - self._usual_area)
        part = mask[sighting.glimpse.window.slices]
        self._twins = self._twins_in(sighting, part, frame.shape)
        confidence = _firmness(total_of(sighting.terms))
        if confidence > _REMEMBERED:
            self._memory.add_followed(sighting.match, part, total_of(sighting.terms))
        return confidence

    def _twins_in(self, sighting: Sighting, part: Array, shape: Shape) -> Array:
        """A mask of the whole frame, from the object's in the window."""
        grid = sighting.glimpse.grid
        likeness = grid.resample(sighting.match.likeness)
        twins = twins_beside(resized_mask(part, grid.shape), likeness, sighting.twins, self._is_whole)
        return placed(resized_mask(twins, part.shape), sighting.glimpse.window, shape)

    def _new_search(self) -> Search:
        """Whatever looked like the object in the last frame, apart from its mask, is a twin."""
        frame = self._frame
        search = Search(frame, self._colours)
        for _ in range(_TWIN_PLACES):
            twin = self._found(
                frame, search.next_place(frame, self._usual_size, self._mask), search, self._mask
            )
            if twin is None:
                break
            if not parts_touching(twin | self._mask, twin)[self._mask].any():
                search.add_twin(frame, twin)
        return search

    def _found(self, frame: Frame, middle: Array, search: Search, taken: Array) -> Array | None:
        """A rough mask of the best likeness around a place, but for known twins, whose places it renews."""
        glimpse = self._glimpse(frame, middle, self._usual_size)
        slices = glimpse.window.slices
        likeness = enlarge(self._memory.match(glimpse).likeness, glimpse.picture.shape)
        alike = (likeness > 0) & ~taken[slices]
        twins = search.twins_among(frame, glimpse.window, alike)
        search.add_twin(frame, placed(twins, glimpse.window, frame.shape))
        numbers = parts(alike & ~twins)
        cores = np.bincount(numbers.ravel(), ((likeness > CORE) & (numbers > 0)).ravel())
        if cores.max() <= _LEAST_CORE * self._usual_area:
            return None
        return placed(numbers == cores.argmax(), glimpse.window, frame.shape)

    @property
    def _is_whole(self) -> bool:
        return bool(np.count_nonzero(self._mask) > _WHOLE * self._usual_area)

    @property
    def _least_size(self) -> Array:
        """A window shrinks slowly, so that it still holds the parts that come out from behind something."""
        return np.maximum(_SHRINKING * self._size, _SHRUNK * self._usual_size)

    def _with_network(self, glimpse: Glimpse, guides: list[Term]) -> list[Term]:
        return [
            guided_network_term(glimpse.grid, glimpse.features, total_of(guides), self._threads),
            *guides,
        ]

    def _glimpse(self, frame: Frame, middle: Array, size: Array) -> Glimpse:
        seen = size + 2 * _MARGIN * (0.75 * size + 0.25 * size.max())
        return Glimpse(frame, frame.window_at(middle, np.maximum(seen, _LEAST_SIDE)), self._threads)


def placed(part: Array, window: Window, shape: Shape) -> Array:
    """A window's map in the whole frame, with zeros around it."""
    whole = np.zeros(shape, part.dtype)
    whole[window.slices] = part
    return whole


def _placing(mask: Array) -> tuple[Array, Array]:
    """The middle and the size of a mask's box, across and down."""
    box = bounds(mask)
    assert box is not None
    return (box.left, box.top) + box.size / 2, box.size.astype(float)


def _firmness(evidence: Array) -> float:
    """Of all that may be the object, the share that surely is."""
    return float(np.count_nonzero(evidence > _FIRM)) / max(1, int(np.count_nonzero(evidence > -_FIRM)))

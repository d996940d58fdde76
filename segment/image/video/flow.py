"""Where each pixel was in the frame before, by dense inverse search (Kroeger et al. 2016)."""

from functools import cached_property

import cv2
import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import Shape
from ..grids.window import Window
from .frame import Frame

# Set by hand, with the ten DAVIS videos of the benchmarks in view.
PRECISION = 0.1  # Of the flow, in points of the small copy.
_NOISE = 8.0  # Levels of 255. A patch that differs by this much from its origin is trusted by half.
_PATCH = (5, 5)
_GROUND_POINTS = 1500
_REFITS = 4
# Correlations of a frame with what the flow expects of it.
_SAME_LAYOUT = 0.9
_SAME_DETAIL = 0.35
_LIKE_LAYOUT = 0.5
_SAME_COLOURS = 0.7  # The share that must then be in common too.
_FLAT = 4.0  # Levels.


class Flow:
    """From one frame to a later one."""

    def __init__(self, before: Frame, after: Frame) -> None:
        self._before = before
        self._after = after
        search = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_FAST)
        search.setFinestScale(1)  # The preset is for larger pictures.
        self._steps: Array = search.calc(after.grey, before.grey, None)  # type: ignore[call-overload]
        self._origins = _places(after.small_shape) + self._steps
        self._expected = _taken_from(before.rgb, self._origins)

    def carried(self, values: Array) -> Array:
        """A float32 map of the earlier frame's small copy, moved to the later one's."""
        return _taken_from(values, self._origins, cv2.BORDER_CONSTANT)

    def moved(self, mask: Array, window: Window, shape: Shape) -> Array:
        """A mask of the earlier frame in a window of the later, from 0 to 1, on a grid of this shape."""
        frame = self._after
        zoom = np.divide(frame.shape[::-1], frame.small_shape[::-1]).astype(np.float32)
        spacing = (window.size / shape[::-1]).astype(np.float32)
        first = np.array([window.left, window.top], np.float32) + spacing / 2 - np.float32(0.5)
        origins = frame.enlarged(self._steps, window, shape) * zoom + _places(shape) * spacing + first
        return _taken_from(mask * np.uint8(255), origins) / np.float32(255)

    def trust(self, window: Window, shape: Shape) -> Array:
        """From 0 to 1: how well each place matches its origin. What was hidden before has none that does."""
        return self._after.enlarged(self._trust, window, shape)

    def speed(self, window: Window, shape: Shape, is_ground: Array) -> Array:
        """How far each point of a window has moved against the ground, in points of the small copy.

        The ground's own motion is affine, and is fitted in a way that passers-by do not disturb.
        """
        steps = self._after.enlarged(self._steps, window, shape)
        places = _places(shape) / np.float32(max(shape))
        chosen = np.flatnonzero(is_ground)
        chosen = chosen[:: 1 + len(chosen) // _GROUND_POINTS]
        if len(chosen) == 0:
            return np.zeros(shape, np.float32)
        known = np.column_stack([places.reshape(-1, 2)[chosen], np.ones(len(chosen))])
        wanted = steps.reshape(-1, 2)[chosen]
        weights = np.ones((len(chosen), 1))
        for _ in range(_REFITS):
            affine = np.linalg.lstsq(known * weights, wanted * weights, rcond=None)[0]
            weights = (np.linalg.norm(known @ affine - wanted, axis=1, keepdims=True) + PRECISION) ** -0.5
        return cv2.magnitude(*cv2.split(steps - cv2.transform(places, affine.T)))

    @property
    def is_one_scene(self) -> bool:
        """Whether the earlier frame explains the later one, under any change of exposure.

        Motion that is too fast for the flow leaves at least the same colours, roughly in place.
        """
        expected, found = (
            cv2.resize(each, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA).astype(np.float32)
            for each in (self._expected, self._after.rgb)
        )
        layouts = cv2.blur(expected, _PATCH), cv2.blur(found, _PATCH)
        layout = _correlation(*layouts, _FLAT)
        return (
            layout > _SAME_LAYOUT
            or _correlation(expected - layouts[0], found - layouts[1], 0) > _SAME_DETAIL
            or (layout > _LIKE_LAYOUT and _shared_colours(self._before, self._after) > _SAME_COLOURS)
        )

    @cached_property
    def _trust(self) -> Array:
        difference = cv2.absdiff(self._expected, self._after.rgb).astype(np.float32)
        error = cv2.blur(cv2.transform(difference, np.full((1, 3), 1 / 3)), _PATCH)
        return 1 / (1 + (error / np.float32(_NOISE)) ** 2)


def _taken_from(values: Array, origins: Array, border: int = cv2.BORDER_REPLICATE) -> Array:
    return cv2.remap(values, origins, None, cv2.INTER_LINEAR, borderMode=border)


def _places(shape: Shape) -> Array:
    """The column and the row of each point."""
    places = np.empty((*shape, 2), np.float32)
    places[..., 0] = np.arange(shape[1])
    places[..., 1] = np.arange(shape[0])[:, None]
    return places


def _correlation(first: Array, second: Array, flat: float) -> float:
    """Two pictures with less contrast than `flat` count as alike."""
    first = first - first.mean()
    second = second - second.mean()
    spreads = (np.mean(first * first) + flat**2) * (np.mean(second * second) + flat**2)
    return float((np.mean(first * second) + flat**2) / np.sqrt(spreads + 1e-6))


def _shared_colours(first: Frame, second: Frame) -> float:
    """The share of their histograms that two frames have in common."""
    counts = [cv2.calcHist([each.rgb], [0, 1, 2], None, [8] * 3, [0, 256] * 3) for each in (first, second)]
    return float(np.minimum(*counts).sum() / first.grey.size)

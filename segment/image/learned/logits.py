"""The network's log odds of the object, from one or more views, drawn at any resolution."""

from typing import NamedTuple

import cv2
import numpy as np
import scipy

from ...runtime.arrays import Array
from ..grids.arrays import Shape
from ..grids.window import Window

_UNSEEN = -8.0  # The log odds of what lies outside every view.


class View(NamedTuple):
    window: Window  # On the working grid.
    logits: Array  # A square, stretched over the window.
    weight: float  # Against the views before it, from 0 to 1.
    reading: str


class _Axis(NamedTuple):
    span: slice  # The grid's points that lie in a view.
    step: float  # Their spacing in its logits.
    first: float  # The first one's place there.


class NetworkLogits(NamedTuple):
    working_shape: Shape
    views: list[View]

    def on(self, shape: Shape) -> Array:
        """On a grid that covers the picture."""
        logits = np.full(shape, _UNSEEN, np.float32)
        for view in self.views:
            down, across = self._axes(view, shape)
            if (part := logits[down.span, across.span]).size:
                placing = np.array([[across.step, 0, across.first], [0, down.step, down.first]])
                flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
                seen = cv2.warpAffine(
                    view.logits, placing, part.shape[::-1], None, flags, cv2.BORDER_REPLICATE
                )
                part += view.weight * (seen - part)
        return logits

    def at(self, rows: Array, columns: Array, shape: Shape) -> Array:
        """At some points of such a grid."""
        logits = np.full(len(rows), _UNSEEN, np.float32)
        for view in self.views:
            axes = list(zip((rows, columns), self._axes(view, shape), strict=True))
            within = np.all(
                [(axis.span.start <= index) & (index < axis.span.stop) for index, axis in axes], 0
            )
            places = [axis.first + (index[within] - axis.span.start) * axis.step for index, axis in axes]
            seen = scipy.ndimage.map_coordinates(view.logits, places, order=1, mode="nearest")
            logits[within] += view.weight * (seen - logits[within])
        return logits

    def _axes(self, view: View, shape: Shape) -> list[_Axis]:
        axes = []
        for span, working, size in zip(view.window.slices, self.working_shape, shape, strict=True):
            low, high = span.start * size / working, span.stop * size / working
            step = len(view.logits) / (high - low)
            axes.append(_Axis(slice(round(low), round(high)), step, (round(low) + 0.5 - low) * step - 0.5))
        return axes


def probability(logits: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(logits / 2)

"""A view in pieces that end at its edges, such as a shirt, a head or a wall.

The sets outline whole objects only. With pieces, the simulated user can also ask for less or for more than
an object, which teaches the head that a mark counts for more than what stands out.
"""

import cv2
import numpy as np
from numpy.random import Generator

from segment.image.learned.maps import CELLS

from .sets import Array
from .views import View

_SIDE = 2 * CELLS


def pieces_of(view: View, random: Generator) -> Array:
    """(2 * CELLS, 2 * CELLS) uint8 numbers, from a watershed of the objects and one of the background."""
    pixels = cv2.medianBlur(cv2.resize(view.pixels, (_SIDE, _SIDE), interpolation=cv2.INTER_AREA), 5)
    pixels, is_object = cv2.GaussianBlur(pixels, (0, 0), 0.8), view.labels[::2, ::2] > 0
    pieces = np.zeros((_SIDE, _SIDE), np.uint8)
    for region, count in ((is_object, random.integers(2, 6)), (~is_object, random.integers(6, 16))):
        depth = cv2.distanceTransform(region.view(np.uint8), cv2.DIST_L2, 3)
        if not len(points := np.argwhere(depth.T > 4)):
            continue
        markers = np.zeros((_SIDE, _SIDE), np.int32)
        for number, point in enumerate(random.choice(points, count), int(pieces.max()) + 1):
            cv2.circle(markers, point.tolist(), 4, (number,), -1)
        # Noise outside the region keeps the floods from going round through it.
        fenced = np.where(region[..., None], pixels, random.integers(0, 256, pixels.shape, np.uint8))
        flooded = cv2.watershed(fenced, markers).clip(0).astype(np.uint8)
        pieces[region] = np.where(flooded, flooded, cv2.dilate(flooded, np.ones((3, 3), np.uint8)))[region]
    return pieces

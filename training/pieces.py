"""A view in pieces that look alike within and end at its edges, such as a shirt, a head or a wall.

Most sets outline whole objects only. With pieces, the simulated user can also ask for less or for more than
an object, which teaches the head that a mark counts for more than what stands out. They are model-labelled.
"""

import cv2
import numpy as np
from numpy.random import Generator

from segment.image.learned.maps import CELLS

from .sets import Array
from .views import OBJECTS, View

_SIDE = 2 * CELLS
_KEEN = (cv2.TERM_CRITERIA_MAX_ITER, 6, 0)


def pieces_of(view: View, at8: Array, at16: Array, random: Generator) -> Array:
    """(2 * CELLS, 2 * CELLS) uint8 numbers, from features in standard deviations.

    The objects and the background are each clustered by their features. A watershed then finds the outlines.
    """
    pixels = cv2.medianBlur(cv2.resize(view.pixels, (_SIDE, _SIDE), interpolation=cv2.INTER_AREA), 5)
    looks = _looks(pixels, at8, at16)
    pixels = cv2.GaussianBlur(pixels, (0, 0), 0.8)
    is_object = view.labels[::2, ::2, OBJECTS] > 0
    noise = random.integers(0, 256, pixels.shape, np.uint8)
    cv2.setRNGSeed(int(random.integers(2**31)))
    pieces = np.zeros((_SIDE, _SIDE), np.uint8)
    for region, count in ((is_object, random.integers(2, 6)), (~is_object, random.integers(4, 9))):
        markers = _markers(looks, region, int(count))
        markers[markers > 0] += pieces.max()
        # Noise outside the region keeps the floods from going round through it.
        flooded = cv2.watershed(np.where(region[..., None], pixels, noise), markers)
        flooded = flooded.clip(0, 255).astype(np.uint8)
        pieces[region] = np.where(flooded, flooded, cv2.dilate(flooded, np.ones((3, 3), np.uint8)))[region]
    return pieces


def _looks(pixels: Array, at8: Array, at16: Array) -> Array:
    """What each cell at stride 16 shows, its colour and its place."""
    side = len(at16)
    finer, colours = (
        cv2.resize(each, (side, side), interpolation=cv2.INTER_AREA)
        for each in (at8, cv2.cvtColor(pixels, cv2.COLOR_RGB2Lab).astype(np.float32))
    )
    units = [each / np.linalg.norm(each, axis=2, keepdims=True) for each in (finer, at16)]
    places = np.dstack(np.indices((side, side))) / side
    return np.dstack([*units, colours / (130, 40, 40), places]).astype(np.float32)


def _markers(looks: Array, region: Array, count: int) -> Array:
    """The cores of the region's clusters, numbered one connected stretch at a time."""
    markers = np.zeros(region.shape, np.int32)
    cells = cv2.resize(region.astype(np.float32), looks.shape[:2], interpolation=cv2.INTER_AREA) > 0.7
    if np.count_nonzero(cells) < 6 * count:
        return markers
    clusters = np.full(cells.shape, -1)
    clusters[cells] = cv2.kmeans(looks[cells], count, None, _KEEN, 1, cv2.KMEANS_PP_CENTERS)[1].ravel()
    for cluster in range(count):
        share = cv2.resize((clusters == cluster).astype(np.float32), region.shape)
        cores = cv2.erode(((share > 0.75) & region).view(np.uint8), np.ones((5, 5), np.uint8))
        numbers = cv2.connectedComponents(cores)[1]
        markers = np.where(cores, numbers + markers.max(), markers)
    return markers.astype(np.int32)

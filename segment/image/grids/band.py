"""The energy of a narrow band around a rough outline, at a large picture's full resolution."""

import cv2
import numpy as np
import scipy

from ...runtime.arrays import Array
from ...solver.energies.graph import Energy
from ..marks.marks import Marks
from ..pictures.prepared import PreparedPicture
from .arrays import resized_mask
from .contrast import lengths, offsets, relative
from .energy import edge_costs, unary_from

_REACH = 2  # How far the outline may move, in pixels of the rough mask.
_SQUARE = np.ones((3, 3), np.uint8)


def outline(mask: Array) -> Array:
    """The points on either side of a mask's outline."""
    return cv2.morphologyEx(mask.view(np.uint8), cv2.MORPH_GRADIENT, _SQUARE).view(bool)


class Band:
    """The pixels near the `doubtful` points of a smaller grid, and near any mark that `guess` disobeys."""

    def __init__(self, picture: PreparedPicture, guess: Array, doubtful: Array, marks: Marks) -> None:
        self.shape = shape = picture.shape
        self._guess = guess
        self._zoom = picture.zoom
        disobeyed = guess & marks.background | ~guess & marks.object
        near: Array = doubtful | Marks(disobeyed.view(np.uint8)).reduced(doubtful.shape).seeds
        self.free = (
            resized_mask(cv2.dilate(near, _SQUARE, iterations=_REACH - 1).view(bool), shape) | disobeyed
        )
        # The ring around the band joins it as variables that are held to the rough mask.
        self._points = np.flatnonzero(cv2.dilate(self.free.view(np.uint8), _SQUARE))
        self.rows, self.columns = np.divmod(self._points, shape[1])
        self.features = picture.space(self.pick(picture.pixels))

    def pick(self, values: Array) -> Array:
        """The band's part of a full-size array."""
        return values[self.rows, self.columns]

    def resample(self, values: Array) -> Array:
        """The band's part of a smaller map's enlargement."""
        axes = zip((self.rows, self.columns), values.shape, self.shape, strict=True)
        places = [(index + 0.5) * small / large - 0.5 for index, small, large in axes]
        return scipy.ndimage.map_coordinates(values, places, order=1, mode="nearest")

    def energy(self, evidence: Array, limits: Marks, smoothness: float, connectivity: int) -> Energy:
        held = ~self.pick(self.free)
        guess = self.pick(self._guess)
        forced = self.pick(limits.object) | held & guess
        forbidden = self.pick(limits.background) | held & ~guess
        edges, costs = self.pairs(smoothness, connectivity)
        pairwise = np.zeros((len(edges), 2, 2), np.int32)
        pairwise[:, 0, 1] = pairwise[:, 1, 0] = costs
        return Energy(unary_from(evidence, forced, forbidden), edges, pairwise)

    def pairs(self, smoothness: float, connectivity: int) -> tuple[Array, Array]:
        """The (m, 2) neighbours in the band, and what each pair pays for differing."""
        steps = offsets(2, connectivity)
        pairs = [self._pairs(*step) for step in steps]
        edges = np.concatenate(pairs)
        if not len(edges):
            return edges, np.zeros(0, np.int32)
        change = self.features.take(edges[:, 0], 0) - self.features.take(edges[:, 1], 0)
        length = lengths(steps).repeat([len(each) for each in pairs])
        changes = relative(np.einsum("ij,ij->i", change, change))
        return edges, edge_costs(changes, length, smoothness * self._zoom, connectivity)

    def mask(self, labels: Array) -> Array:
        """The whole mask: `labels` in the band, and the rough mask elsewhere."""
        mask = self._guess.copy()
        mask[self.rows, self.columns] = labels
        return mask

    def _pairs(self, down: int, across: int) -> Array:
        width = self.shape[1]
        wanted = self._points + down * width + across
        found = np.searchsorted(self._points, wanted).clip(max=len(wanted) - 1)
        joined = (
            (self._points[found] == wanted) & (self.columns + across >= 0) & (self.columns + across < width)
        )
        return np.column_stack([np.flatnonzero(joined), found[joined]]).astype(np.int32)

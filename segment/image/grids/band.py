"""The energy of a narrow band around a rough outline, at a large picture's full resolution."""

import numpy as np
import scipy

from ...runtime.arrays import Array
from ...solver.energies.graph import Energy
from ..marks.marks import Marks
from ..pictures.prepared import PreparedPicture
from .arrays import dilated, resized_mask
from .contrast import Offset, lengths, offsets, relative
from .energy import edge_costs, unary_from


def outline(mask: Array) -> Array:
    """The points on either side of a mask's outline."""
    return dilated(mask) & dilated(~mask)


class Band:
    """The pixels near the `doubtful` points of a smaller grid, and near any mark that `guess` disobeys."""

    def __init__(self, picture: PreparedPicture, guess: Array, doubtful: Array, marks: Marks) -> None:
        self.shape = shape = picture.shape
        self._guess = guess
        self._zoom = picture.zoom
        self._spacing = picture.spacing
        disobeyed = guess & marks.background | ~guess & marks.object
        near = doubtful | Marks(disobeyed.view(np.uint8)).reduced(doubtful.shape).object
        if len(shape) == 2:  # In a volume, one more point on each side would double the cost.
            near = dilated(near)
        self.free = resized_mask(near, shape) | disobeyed
        # The ring around the band joins it as variables that are held to the rough mask.
        self._points = np.flatnonzero(dilated(self.free))
        self.places = np.unravel_index(self._points, shape)
        self.rows, self.columns = self.places[-2:]
        self.features = picture.space(self.pick(picture.pixels))

    def pick(self, values: Array) -> Array:
        """The band's part of a full-size array."""
        return values[self.places]

    def resample(self, values: Array) -> Array:
        """The band's part of a smaller map's enlargement."""
        axes = zip(self.places, values.shape, self.shape, strict=True)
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
        steps = offsets(len(self.shape), connectivity)
        pairs = [self._pairs(step) for step in steps]
        edges = np.concatenate(pairs)
        if not len(edges):
            return edges, np.zeros(0, np.int32)
        change = self.features.take(edges[:, 0], 0) - self.features.take(edges[:, 1], 0)
        length = lengths(steps, self._spacing).repeat([len(each) for each in pairs])
        changes = relative(np.einsum("ij,ij->i", change, change))
        return edges, edge_costs(changes, length, smoothness * self._zoom, connectivity)

    def mask(self, labels: Array) -> Array:
        """The whole mask: `labels` in the band, and the rough mask elsewhere."""
        mask = self._guess.copy()
        mask[self.places] = labels
        return mask

    def _pairs(self, step: Offset) -> Array:
        stride = 0
        for move, side in zip(step, self.shape, strict=True):
            stride = stride * side + move
        wanted = self._points + stride
        found = np.searchsorted(self._points, wanted).clip(max=len(wanted) - 1)
        joined = self._points[found] == wanted
        for move, side, index in zip(step, self.shape, self.places, strict=True):
            if move:  # No pair wraps round a side.
                joined &= index != (side - 1 if move > 0 else 0)
        return np.column_stack([np.flatnonzero(joined), found[joined]]).astype(np.int32)

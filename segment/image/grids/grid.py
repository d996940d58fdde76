"""A whole picture at one size. `Band` offers the same of the pixels along an outline."""

import numpy as np
from numpy.typing import ArrayLike

from ...runtime.arrays import Array
from ...solver.energies.grid import GridEnergy
from ..marks.marks import Marks
from .arrays import enlarge
from .contrast import Offset
from .energy import contrast_weights, unary_from


class Grid:
    """The colours of its points, and `zoom`: how many lie side by side in one point of the working grid."""

    def __init__(self, features: Array, zoom: float, spacing: ArrayLike = 1) -> None:
        """`spacing` gives a point's proportions, where it is no square or cube."""
        self.features = features
        self.shape = features.shape[:-1]
        self._zoom = zoom
        self.spacing = np.asarray(spacing)

    def resample(self, values: Array) -> Array:
        """A map of the picture, at this size."""
        return values if values.shape == self.shape else enlarge(values, self.shape)

    def weights(self, smoothness: float, connectivity: int) -> dict[Offset, Array]:
        """Areas grow with the square of the zoom and outlines only with the zoom, so pairs make up for it."""
        return contrast_weights(self.features, smoothness * self._zoom, connectivity, self.spacing)

    def energy(self, evidence: Array, limits: Marks, smoothness: float, connectivity: int) -> GridEnergy:
        unary = unary_from(evidence, limits.object, limits.background)
        return GridEnergy(unary, self.weights(smoothness, connectivity))

    def mask(self, labels: Array) -> Array:
        return labels.copy()


class CachedGrid(Grid):
    """One that is cut again and again. It keeps its last weights, and hands out copies."""

    _cached: tuple[object, dict[Offset, Array]] = None, {}

    def weights(self, smoothness: float, connectivity: int) -> dict[Offset, Array]:
        settings, weights = self._cached
        if settings != (smoothness, connectivity):
            weights = super().weights(smoothness, connectivity)
            self._cached = (smoothness, connectivity), weights
        return {offset: each.copy() for offset, each in weights.items()}

"""Colour models: smoothed histograms in Lab."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...runtime.arrays import Array
from ..pictures.space import ColourSpace

_CELLS_PER_DEVIATION = np.array([7, 5, 5], np.float32)
_SMALLEST_CELL = np.array([1, 0.7, 0.7], np.float32)
_MOST_CELLS = 48
"""Cells are sized to each picture's spread of colour, so a pale picture is seen as finely as a vivid one."""
_MARGIN = 2
# A colour is spread over its neighbours by two Gaussians, whose widths are in cells.
_NARROW = 0.8
_WIDE = 2.0
_WIDE_SHARE = 0.02
_DOUBT = 0.04
"""Added to both affinities, so that no colour speaks for a label with more than four or five nats."""


def _cells(features: Array, size: Array) -> Array:
    return np.rint(features / size).astype(np.int32)


def _index(cells: Array, shape: tuple[int, ...]) -> Array:
    """Number the cells of a table; those beyond it count as its edge."""
    first, second, third = (cells[..., axis].clip(0, size - 1) for axis, size in enumerate(shape))
    return (first * shape[1] + second) * shape[2] + third


@dataclass(frozen=True, eq=False)
class ColourModel:
    """How much each colour speaks for the object. Take one from `Cut.colours` and pass it to `cut`."""

    _space: ColourSpace
    _size: Array
    _corner: Array
    _table: Array


def colour_evidence(model: ColourModel, features: Array) -> Array:
    """In nats, for features of the model's space."""
    return model._table.ravel()[_index(_cells(features, model._size) - model._corner, model._table.shape)]


def space_of(model: ColourModel) -> ColourSpace:
    return model._space


class Palette:
    """The colours of one picture, binned once so that models of its regions are quick to learn."""

    def __init__(self, features: Array) -> None:
        axes = np.ascontiguousarray(features.reshape(-1, 3).T)
        least, most = axes.min(1), axes.max(1)
        sizes = axes.std(1) / _CELLS_PER_DEVIATION, (most - least) / _MOST_CELLS, _SMALLEST_CELL
        self._size = np.max(sizes, 0)
        self._corner = _cells(least, self._size) - _MARGIN
        self._shape = tuple((_cells(most, self._size) - self._corner + 1 + _MARGIN).tolist())
        self._index = _index(_cells(features, self._size) - self._corner, self._shape)
        self._everywhere = self._density(np.ones(self._index.shape)) + np.float32(1e-12)

    def affinity(self, region: Array) -> Array:
        """For each pixel, how many times commoner its colour is in a weighted region than overall."""
        return self._affinities(region).ravel()[self._index]

    def evidence(self, inside: Array, outside: Array) -> Array:
        """For each pixel, the log of how much better its colour fits one weighted region than the other."""
        return self._log_ratios(inside, outside).ravel()[self._index]

    def model(self, space: ColourSpace, inside: Array, outside: Array) -> ColourModel:
        """`evidence`, for any picture."""
        return ColourModel(space, self._size, self._corner, self._log_ratios(inside, outside))

    def _log_ratios(self, inside: Array, outside: Array) -> Array:
        return np.log((self._affinities(inside) + _DOUBT) / (self._affinities(outside) + _DOUBT))

    def _affinities(self, region: Array) -> Array:
        return self._density(region) / self._everywhere

    def _density(self, region: Array) -> Array:
        counts = np.bincount(self._index.ravel(), region.ravel(), np.prod(self._shape))
        shares = (counts / (counts.sum() + 1e-12)).astype(np.float32).reshape(self._shape)
        return (1 - _WIDE_SHARE) * _spread(shares, _NARROW) + _WIDE_SHARE * _spread(shares, _WIDE)


def _spread(table: Array, sigma: float) -> Array:
    """A Gaussian along each axis, with nothing beyond the table. SciPy's takes long to load."""
    taps = cv2.getGaussianKernel(2 * int(3 * sigma + 0.5) + 1, sigma)
    for _ in range(3):
        rows = table.reshape(len(table), -1).astype(np.float64)
        spread = cv2.sepFilter2D(rows, -1, np.ones(1), taps, borderType=cv2.BORDER_CONSTANT)
        table = np.moveaxis(spread.astype(np.float32).reshape(table.shape), 0, -1)
    return np.ascontiguousarray(table)

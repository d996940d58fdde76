"""A small copy of the picture, with the measurements that the cues share."""

from functools import cached_property

import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import blur
from ..grids.contrast import geodesic, lengths, offsets, relative, squared_changes
from ..marks.marks import Marks
from .palette import Palette


class Scene:
    """Features and marks on one grid. A *terrain* is a cost for each step, as `geodesic` takes it."""

    def __init__(self, features: Array, marks: Marks) -> None:
        self.features = features
        self.marks = marks
        self.shape = marks.seeds.shape
        self.palette = Palette(features)
        self._offsets = offsets(len(self.shape))
        self._lengths = lengths(self._offsets)

    def blur(self, values: Array, sigma: float) -> Array:
        return blur(values.astype(np.float32, copy=False), sigma, len(self.shape))

    def distance(self, sources: Array) -> Array:
        """In pixels."""
        return geodesic(sources, np.broadcast_to(self._lengths, (len(self._offsets), *self.shape)))

    @cached_property
    def border(self) -> Array:
        """A frame around each slice, where background is likelier than object."""
        border = np.zeros(self.shape, bool)
        height, width = self.shape[-2:]
        if height > 8:
            border[..., :2, :] = border[..., -2:, :] = True
        if width > 8:
            border[..., :2] = border[..., -2:] = True
        return border & ~self.marks.object

    @cached_property
    def outside(self) -> Array:
        """What to learn the background from: what is marked, helped by the border if that is too little."""
        marked = self.marks.background
        if marked.mean() > (0 if self.marks.box is None else 0.02):
            return marked
        return marked | self.border if self.border.any() else ~self.marks.object

    @cached_property
    def edges(self) -> Array:
        """Terrain in which any change of colour is costly."""
        return 0.3 * self._changes**2 + 0.02 * self._lengths

    @cached_property
    def contours(self) -> Array:
        """Terrain in which only a change that stands out from those around it is costly, so not texture."""
        around = np.stack([self.blur(change, 4) for change in self._changes])
        standing_out = self._changes / (around + 0.3)
        return 0.3 * standing_out * standing_out**2 + 0.03 * self._lengths

    @cached_property
    def hues(self) -> Array:
        """Terrain in which a change of hue is costly, and shading much less so."""
        muted = self.blur(self.features, 0.7) * np.array([0.3, 1, 1], np.float32)
        return 0.3 * relative(self._change_in(muted)) ** 2 + 0.02 * self._lengths

    def crossings(self, probability: Array) -> Array:
        """Terrain in which passing between object colours and background colours is costly."""
        return 20 * self._change_in(self.blur(probability, 0.7)) + 0.03 * self._lengths

    def toll(self, cost: Array) -> Array:
        """Terrain that charges `cost` for each pixel crossed."""
        return cost * self._lengths

    @cached_property
    def _changes(self) -> Array:
        return relative(self._change_in(self.features))

    def _change_in(self, values: Array) -> Array:
        return np.sqrt(squared_changes(values, self._offsets))

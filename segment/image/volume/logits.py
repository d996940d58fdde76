"""The network's last looks at a volume, drawn on any grid over the window that is cut."""

from dataclasses import dataclass

import numpy as np
import scipy

from ...runtime.arrays import Array
from ..grids.arrays import Shape
from ..grids.block import Block
from .network import Look

SURE = 8.0  # Nats, the most that the network may say. Where it has not looked, it is this sure of background.


@dataclass(frozen=True)
class VolumeLogits:
    """The last look at each object, seen from the `window` that is to be cut."""

    looks: list[Look]
    window: Block
    least: float = -SURE

    def on(self, shape: Shape) -> Array:
        """On a grid over the window."""
        total = np.full(shape, self.least, np.float32)
        lines = self._places([np.arange(side) for side in shape], shape)
        for cells, values, _ in self.looks:
            seen = []
            for axis, line in enumerate(lines):
                seen.append(
                    np.flatnonzero((line > cells.block.start[axis]) & (line < cells.block.stop[axis]))
                )
                index = cells.index_of(line[seen[-1]], axis).clip(0, cells.shape[axis] - 1)
                weights = (1 - np.abs(index - np.arange(cells.shape[axis])[:, None])).clip(0)
                values = np.tensordot(values, weights.astype(np.float32), (0, 0))
            if values.size:
                part = total[tuple(slice(each[0], each[-1] + 1) for each in seen)]
                np.maximum(part, values, out=part)
        return total.clip(max=SURE)

    def at(self, indices: tuple[Array, ...]) -> Array:
        """At some voxels of the window."""
        total = np.full(len(indices[0]), self.least, np.float32)
        places = np.array(self._places(list(indices), self.window.shape))
        for cells, values, _ in self.looks:
            seen = ((cells.block.start < places.T) & (cells.block.stop > places.T)).all(1)
            index = [cells.index_of(line[seen], axis) for axis, line in enumerate(places)]
            total[seen] = np.maximum(
                total[seen], scipy.ndimage.map_coordinates(values, index, order=1, mode="nearest")
            )
        return total.clip(max=SURE)

    def _places(self, indices: list[Array], shape: Shape) -> list[Array]:
        """The centres of a grid's points, in voxels from the volume's corner."""
        steps = np.divide(self.window.shape, shape)
        return [
            start + (index + 0.5) * step
            for start, index, step in zip(self.window.start, indices, steps, strict=True)
        ]

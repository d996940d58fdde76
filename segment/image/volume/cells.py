"""A small grid over a block of a volume."""

from dataclasses import dataclass

import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import Shape, Spacing
from ..grids.block import Block


@dataclass(frozen=True)
class Cells:
    """Equal cells that fill a block."""

    block: Block
    shape: Shape

    @classmethod
    def over(cls, block: Block, spacing: Spacing, most: int) -> "Cells":
        """They are as near to cubes as they can be without parting a voxel."""
        lengths = np.multiply(block.shape, spacing)
        side = min(spacing)
        while np.prod(shape := np.minimum(block.shape, np.ceil(lengths / side - 1e-6))) > most:
            side *= 1.02
        return cls(block, tuple(shape.astype(int).tolist()))

    @property
    def zoom(self) -> Array:
        """Voxels to a cell, along each axis."""
        return np.divide(self.block.shape, self.shape)

    def averaged(self, values: Array) -> Array:
        """Each cell's mean of the block's values, as float32. A fourth axis holds channels."""
        if values.ndim == 4:
            return np.stack([self.averaged(each) for each in np.moveaxis(values, -1, 0)], -1)
        return _summed(values, *map(_shares, self.shape, self.block.shape))

    def counted(self, mask: Array) -> Array:
        """How many voxels of a mask of the block have their centre in each cell."""
        return _summed(mask, *map(_centres, self.shape, self.block.shape))

    def index_of(self, places: Array, axis: int) -> Array:
        """Places along an axis of the volume, in voxels from its side, as fractional indices of cells."""
        return (places - self.block.start[axis]) / self.zoom[axis] - 0.5

    def voxels_of(self, cells: Block) -> Block:
        return (
            Block.between(cells.start * self.zoom, cells.stop * self.zoom).moved(self.block.start)
            & self.block
        )


def _summed(values: Array, deep: Array, down: Array, across: Array) -> Array:
    slices = np.zeros((len(values), len(down), len(across)), np.float32)
    for result, each in zip(slices, values, strict=True):
        if each.any():
            result[...] = down @ each.astype(np.float32) @ across.T
    return np.tensordot(deep, slices, 1)


def _shares(cells: int, voxels: int) -> Array:
    """(cells, voxels): how much of each cell each voxel fills."""
    borders = np.arange(cells + 1)[:, None] * voxels / cells
    return (np.diff((borders - np.arange(voxels)).clip(0, 1), axis=0) * cells / voxels).astype(np.float32)


def _centres(cells: int, voxels: int) -> Array:
    """(cells, voxels): 1 where a cell holds a voxel's centre."""
    owners = (2 * np.arange(voxels) + 1) * cells // (2 * voxels)
    return (owners == np.arange(cells)[:, None]).astype(np.float32)

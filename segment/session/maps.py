"""Painted labels and masks, kept so that every version can be held at little cost."""

import itertools
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from ..image.grids.arrays import Shape
from ..image.marks.marks import BACKGROUND, OBJECT, gather_seeds
from ..runtime.arrays import Array
from ..runtime.kernels import frozen
from .shapes import Cover, Slices

_TILE_SHAPES = {2: (128, 128), 3: (16, 64, 64)}  # By the number of axes.

Corner = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class TiledMap:
    """A uint8 map that never changes. It holds only the tiles that are not blank, and versions share them."""

    shape: Shape
    tiles: dict[Corner, Array | bytes] = field(default_factory=dict)  # Bytes are deflated.

    def __bool__(self) -> bool:
        return bool(self.tiles)

    def tile(self, corner: Corner) -> Array:
        """Leave it unchanged."""
        if isinstance(tile := self.tiles.get(corner), np.ndarray):
            return tile
        shape = [side.stop - side.start for side in self._window(corner)]
        if tile is None:
            return np.zeros(shape, np.uint8)
        return np.frombuffer(zlib.decompress(tile), np.uint8).reshape(shape)

    def holds(self, label: int) -> bool:
        return any((self.tile(corner) == label).any() for corner in self.tiles)

    def compressed(self) -> "TiledMap":
        """With deflated tiles, so that a map from a file takes little more memory than it did there."""
        return TiledMap(
            self.shape, {corner: zlib.compress(self.tile(corner).tobytes(), 1) for corner in self.tiles}
        )

    def replaced(self, values: Array | None) -> "TiledMap":
        """This very map, if it has those values. None is all zeros."""
        if values is None:
            return TiledMap(self.shape) if self else self
        corners = self._corners(tuple(slice(0, side) for side in self.shape))
        return self._with({corner: values[self._window(corner)].astype(np.uint8) for corner in corners})

    def painted(self, cover: Cover, label: int, over: int | None = None) -> "TiledMap":
        """With `label` on what is covered, or only where that has the label `over`."""
        changed: dict[Corner, Array] = {}
        for window, covered in cover:
            for corner in self._corners(window):
                shared = [
                    slice(max(a.start, b.start), min(a.stop, b.stop))
                    for a, b in zip(window, self._window(corner), strict=True)
                ]
                part = covered[_within(shared, tuple(side.start for side in window))]
                if part.any():
                    if corner not in changed:
                        changed[corner] = self.tile(corner).copy()
                    old = changed[corner][_within(shared, corner)]
                    old[part if over is None else part & (old == over)] = label
        return self._with(changed)

    def unpacked(self) -> Array:
        values = np.zeros(self.shape, np.uint8)
        self.draw(values, TiledMap(self.shape))
        return values

    def draw(self, values: Array, shown: "TiledMap") -> None:
        """Make an array that holds the map `shown` hold this one."""
        for corner in self.tiles.keys() | shown.tiles.keys():
            if self.tiles.get(corner) is not shown.tiles.get(corner):
                values[self._window(corner)] = self.tile(corner)

    def counts(self, axis: int) -> Array:
        """How many labelled pixels each slice across an axis has."""
        counts = np.zeros(self.shape[axis], int)
        others = tuple(each for each in range(len(self.shape)) if each != axis)
        for corner in self.tiles:
            counts[self._window(corner)[axis]] += np.count_nonzero(self.tile(corner), axis=others)
        return counts

    def reduced(self, shape: Shape) -> Array:
        """As `Marks.reduced` does for seeds, in a time that follows the painted area."""
        return self.unpacked() if shape == self.shape else _reduced(self, shape).copy()

    def laid_on(self, mask: Array) -> Array:
        """A mask of any size, set where the label is 1 and cleared where it is 2."""
        if not self:
            return mask
        if mask.shape != self.shape:
            labels = self.reduced(mask.shape)
            return (mask | (labels == OBJECT)) & (labels != BACKGROUND)
        mask = mask.copy()
        for corner in self.tiles:
            tile = self.tile(corner)
            np.copyto(mask[self._window(corner)], tile == OBJECT, where=tile > 0)
        return mask

    def _with(self, tiles: dict[Corner, Array]) -> "TiledMap":
        changed = {
            corner: tile for corner, tile in tiles.items() if not np.array_equal(tile, self.tile(corner))
        }
        if not changed:
            return self
        kept: dict[Corner, Array | bytes] = {
            corner: tile for corner, tile in self.tiles.items() if corner not in changed
        }
        return TiledMap(self.shape, kept | {corner: tile for corner, tile in changed.items() if tile.any()})

    def _window(self, corner: Corner) -> Slices:
        axes = zip(corner, _TILE_SHAPES[len(corner)], self.shape, strict=True)
        return tuple(slice(start, min(start + length, end)) for start, length, end in axes)

    @staticmethod
    def _corners(window: Slices) -> Iterator[Corner]:
        axes = zip(window, _TILE_SHAPES[len(window)], strict=True)
        return itertools.product(*(range(side.start // step * step, side.stop, step) for side, step in axes))


@lru_cache(4)
def _reduced(tiled: TiledMap, shape: Shape) -> Array:
    """Remembered, since every move of a brush asks again for the map that it began on."""
    rows, columns = (np.arange(old) * new // old for old, new in zip(tiled.shape, shape, strict=True))
    values = np.zeros(shape, np.uint8)
    for top, left in tiled.tiles:
        tile = tiled.tile((top, left))
        gather_seeds(
            frozen(tile), rows[top : top + tile.shape[0]], columns[left : left + tile.shape[1]], values
        )
    return values


def _within(window: list[slice], corner: Corner) -> tuple[slice, ...]:
    return tuple(
        slice(side.start - start, side.stop - start) for side, start in zip(window, corner, strict=True)
    )


class LiveArray:
    """An array that follows the versions of a map, redrawing only the tiles that differ."""

    def __init__(self, shape: Shape) -> None:
        self.values = np.zeros(shape, np.uint8)
        self._shown = TiledMap(shape)

    def show(self, tiled: TiledMap) -> None:
        if tiled is not self._shown:
            tiled.draw(self.values, self._shown)
            self._shown = tiled


class PackedMask:
    """A mask in some kilobytes. Blank rows or slices at its two ends cost no time either."""

    def __init__(self, mask: Array) -> None:
        self._shape = mask.shape
        used = np.flatnonzero(mask.reshape(len(mask), -1).any(1))
        self._span = slice(used[0], used[-1] + 1) if len(used) else slice(0, 0)
        self._content = zlib.compress(np.packbits(mask[self._span]).tobytes(), 1)

    @property
    def is_empty(self) -> bool:
        return bool(self._span.start == self._span.stop)

    def unpacked(self) -> Array:
        mask = np.zeros(self._shape, bool)
        part = mask[self._span]
        bits = np.frombuffer(zlib.decompress(self._content), np.uint8)
        part[...] = np.unpackbits(bits, count=part.size).view(bool).reshape(part.shape)
        return mask

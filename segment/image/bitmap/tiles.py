"""A sample of a picture, of bounded size, that misses neither its blank parts nor its detail."""

from typing import NamedTuple

import cv2
import numpy as np

_SIDE = 64
_COUNT = 48
_BLOCK = 8


class Tiles(NamedTuple):
    pixels: np.ndarray
    """(count, height, width). A small picture is its own single tile."""
    weights: np.ndarray
    """(count,): how many of the picture's tiles each one stands for."""


def sample_tiles(grey: np.ndarray) -> Tiles:
    """Rank the tiles of an (H, W) float32 picture by detail, and take many of the first and few of the last.

    An even sample of a nearly blank page could miss its only line of text.
    """
    if grey.size <= _COUNT * _SIDE**2:
        return Tiles(grey[None].copy(), np.ones(1))
    height = min(grey.shape[0], max(_SIDE, _SIDE**2 // grey.shape[1]))
    width = min(grey.shape[1], _SIDE**2 // height)
    tiles = [
        grey[top : top + height, left : left + width]
        for top in _starts(grey.shape[0], height)
        for left in _starts(grey.shape[1], width)
    ]
    ranked = np.argsort([-_detail(tile) for tile in tiles], kind="stable")
    steps = np.arange(_COUNT + 1)
    borders = steps + ((len(tiles) - _COUNT) * (steps / _COUNT) ** 3).astype(int)
    chosen = ranked[(borders[:-1] + borders[1:]) // 2]
    return Tiles(np.stack([tiles[index] for index in chosen]), np.diff(borders).astype(float))


def _starts(length: int, side: int) -> np.ndarray:
    """Tiles that reach both ends, and overlap a little if they must."""
    return np.linspace(0, length - side, -(-length // side)).astype(int)


def _detail(tile: np.ndarray) -> float:
    """The variance that is left when noise has been averaged over blocks."""
    blocks = [max(1, length // _BLOCK) for length in tile.shape[::-1]]
    return float(cv2.resize(tile, blocks, interpolation=cv2.INTER_AREA).var())

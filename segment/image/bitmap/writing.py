"""The learned term of a scan: the log odds that each pixel is writing on the front of the page."""

from collections.abc import Callable
from importlib import resources
from itertools import product

import cv2
import numpy as np

from ...runtime.arrays import Array
from ...runtime.inference import OnnxModel
from .page import Page
from .strokes import stroke_depth

MAPS = 4

_NETWORK = OnnxModel(resources.files(__package__) / "writing.onnx")
_STRIDE = 16
"""The network takes sides that are multiples of this."""
_TILE, _MARGIN = 1024, 64
"""In pixels. Tiles bound the network's memory, and each is read with a margin of its neighbours."""
_WIDEST, _USUAL_WIDTH, _LEAST_SCALE = 6.0, 4.5, 0.25
"""A page whose thin strokes are wider than the first, in pixels, is shrunk until they are the second."""
_NEARBY = 33
"""The side, in pixels, of the square in which a stroke is compared with the darkest."""
_LEAST_DEPTH = 0.1
"""As a share of the typical ink's depth. Paper is not magnified as if it held fainter ink than this."""


def page_maps(depth: Array, shade: Array) -> Array:
    """What the network sees, (MAPS, H, W).

    They are the depth beside the page's ink, beside the ink nearby and beside its own stroke; and the shade.
    """
    depth = depth.clip(-1, 3)
    stroke = np.maximum(stroke_depth(depth), 0) + _LEAST_DEPTH
    nearby = cv2.blur(cv2.dilate(stroke, np.ones((_NEARBY, _NEARBY), np.uint8)), (_NEARBY, _NEARBY))
    return np.stack([depth, (depth / nearby).clip(-2, 2), (depth / stroke).clip(-2, 2), shade.clip(-1, 1)])


def writing_odds(page: Page, threads: int, between_tiles: Callable[[], None]) -> Array:
    """(H, W) log odds, in nats. A very fine scan is shrunk to the sizes that the network was trained on."""
    stroke_width = _stroke_width(page.depth)
    if stroke_width <= _WIDEST:
        return _read_in_tiles(page.depth, page.shade, threads, between_tiles)
    height, width = page.depth.shape
    scale = max(_USUAL_WIDTH / stroke_width, _LEAST_SCALE)
    size = round(width * scale), round(height * scale)
    depth = cv2.resize(page.depth, size, interpolation=cv2.INTER_AREA)
    shade = cv2.resize(page.shade, size, interpolation=cv2.INTER_AREA)
    odds = _read_in_tiles(depth, shade, threads, between_tiles)
    return cv2.resize(odds, (width, height), interpolation=cv2.INTER_LINEAR)


def _stroke_width(depth: Array) -> float:
    """In pixels: of the thinner strokes, which shrinking must not lose."""
    ink = (cv2.GaussianBlur(depth, (0, 0), 0.6) > 0.35).view(np.uint8)
    inside = cv2.distanceTransform(ink, cv2.DIST_L2, 3)
    middles = inside[(inside > 0) & (inside == cv2.dilate(inside, np.ones((5, 5), np.uint8)))]
    return 2 * float(np.percentile(middles, 25)) - 1 if len(middles) else 0.0


def _read_in_tiles(depth: Array, shade: Array, threads: int, between_tiles: Callable[[], None]) -> Array:
    odds = np.empty(depth.shape, np.float32)
    for top, left in product(*(range(0, side, _TILE) for side in depth.shape)):
        between_tiles()
        above, before = min(top, _MARGIN), min(left, _MARGIN)
        seen = np.s_[top - above : top + _TILE + _MARGIN, left - before : left + _TILE + _MARGIN]
        tile = _read(page_maps(depth[seen], shade[seen]), threads)
        odds[top : top + _TILE, left : left + _TILE] = tile[above : above + _TILE, before : before + _TILE]
    return odds


def _read(maps: Array, threads: int) -> Array:
    _, height, width = maps.shape
    padded = np.pad(maps, ((0, 0), (0, -height % _STRIDE), (0, -width % _STRIDE)), mode="reflect")
    (odds,) = _NETWORK.run({"maps": padded[None]}, threads)
    return odds[0, 0, :height, :width]

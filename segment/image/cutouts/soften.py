"""Soft edges for cut-outs.

A pixel near the outline is taken to be a mix, `alpha * object + (1 - alpha) * background`. The two
colours are carried in from the sure pixels on each side, and alpha is where the pixel lies between
them. Where they are alike, mottled, or do not explain the pixel, alpha falls back on the mask.
"""

import math
from collections.abc import Iterator
from numbers import Real

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...runtime.arrays import Array, plain
from ..grids.arrays import as_array
from ..marks.marks import checked_mask
from ..pictures.picture import value_range
from .colours import object_colours
from .matte import matte

Window = tuple[slice, slice]

_REACH = 4
"""How far from the outline alpha may be fractional, in pixels, at softness 1 on a small picture."""
_SMALL = 1200**2
"""Above this many pixels, distances grow with the picture's side."""
_TILE = 192
_REGION_TILE = 896
"""An unsure region is matted tile by tile, which bounds the memory."""
_REGION_MARGIN = 48
_GRAIN = 0.01
"""Differences of colour below this share of white are not trusted."""


def soften(
    image: ArrayLike, mask: ArrayLike, *, softness: float = 1.0, unsure: ArrayLike | None = None
) -> tuple[NDArray[np.float32], np.ndarray]:
    """Give a mask soft edges that follow the picture, and take the background's colour out of them.

    Args:
        image: (H, W) grey or (H, W, 3) RGB; uint8, uint16 or float.
        mask: (H, W) bool, True on the object.
        softness: 0 keeps the hard mask. 1 follows the picture's own edge, within 4 pixels of the
            outline. Higher values also blur the edge, by a pixel for each 1 more. Above 1.4 MP these
            distances grow with the picture.
        unsure: (H, W) bool, True where there may be hair, fur or anything else half transparent. There
            the mask is ignored, and opacity is found from the pixels around, whatever the softness.

    Returns:
        alpha, (H, W) float32 from 0 to 1, and the object's colours, of the image's shape and type and
        not multiplied by alpha. Away from the outline and from `unsure`, they
        equal the mask and the image.
    """
    image, mask = _checked(image, mask, softness)
    alpha = mask.astype(np.float32)
    colours = image.copy()
    region = None if unsure is None else checked_mask(unsure, mask.shape, "the unsure region")
    if softness:
        _soften_outline(image, mask, softness, alpha, colours)
    if region is not None:
        _matte_region(image, mask, region, alpha, colours)
    return alpha, colours


def _soften_outline(image: Array, mask: Array, softness: float, alpha: Array, colours: Array) -> None:
    scale = math.sqrt(max(1, mask.size / _SMALL))
    reach = 1 + (_REACH * scale - 1) * min(softness, 1.5)
    feather = min(scale * max(0, softness - 1), max(mask.shape))
    extent = math.ceil(reach + 1.5 * feather)
    span = value_range(image)
    for outer, inner, near in _tiles(mask.shape, max(_TILE, 24 * extent), 6 * extent + 4, 2 * extent):
        if mask[near].any() and not mask[near].all():
            pixels = _levels(image[outer], span)
            mixed = opacity = _opacity(pixels, mask[outer], reach, reach + 1.5 * feather)
            if feather:
                opacity = cv2.GaussianBlur(mixed, (0, 0), feather, borderType=cv2.BORDER_REPLICATE)
            opacity = np.where(opacity < 0.004, 0, np.where(opacity > 0.996, 1, opacity))
            alpha[outer][inner] = opacity[inner]
            _purify(colours[outer], pixels, mixed, _only(inner, (mixed < 1) & (opacity > 0)), span)


def _matte_region(image: Array, mask: Array, region: Array, alpha: Array, colours: Array) -> None:
    span = value_range(image)
    for outer, inner, own in _tiles(mask.shape, _REGION_TILE, _REGION_MARGIN, 0):
        if region[own].any():
            unsure = _only(inner, region[outer])
            left, top, width, height = cv2.boundingRect(unsure.view(np.uint8))
            part = _grown(top, left, (height, width), _REGION_MARGIN)
            pixels = _levels(image[outer][part], span)
            unsure = unsure[part]
            rgb = pixels.repeat(3 // pixels.shape[-1], -1)
            opacity = matte(rgb, plain(mask[outer][part]), plain(region[outer][part]))
            alpha[outer][part][unsure] = opacity[unsure]
            colours[outer][part][unsure] = image[outer][part][unsure]
            _purify(colours[outer][part], pixels, opacity, unsure & (opacity > 0) & (opacity < 1), span)


def _levels(samples: Array, span: tuple[float, float]) -> Array:
    return np.atleast_3d((samples - np.float64(span[0])) / (span[1] - span[0])).astype(np.float32)


def _only(window: Window, where: Array) -> Array:
    kept = np.zeros(where.shape, bool)
    kept[window] = where[window]
    return kept


def _purify(colours: Array, pixels: Array, opacity: Array, where: Array, span: tuple[float, float]) -> None:
    """Take the background out of some of `colours`, in place."""
    values = span[0] + object_colours(pixels, opacity, where) * (span[1] - span[0])
    np.atleast_3d(colours)[where] = values if colours.dtype.kind == "f" else np.rint(values)


def _checked(image: ArrayLike, mask: ArrayLike, softness: object) -> tuple[np.ndarray, np.ndarray]:
    image = plain(as_array(image))
    if image.ndim < 2 or image.shape[2:] not in ((), (3,)) or image.size == 0:
        raise ValueError(f"the image has shape {image.shape}; give (H, W) or (H, W, 3), with no alpha")
    if image.dtype not in (np.uint8, np.uint16) and image.dtype.kind != "f":
        raise ValueError(f"the image is {image.dtype}; convert it to uint8, uint16 or float")
    if not np.isfinite([image.min(), image.max()]).all():
        raise ValueError("the image holds NaN or infinity; replace them, for example with numpy.nan_to_num")
    if not (isinstance(softness, Real) and 0 <= float(softness) < math.inf):
        raise ValueError(f"softness is {softness!r}; give 0 for a hard edge, or more for a softer one")
    return image, checked_mask(mask, image.shape[:2])


def _tiles(
    shape: tuple[int, ...], side: int, margin: int, reach: int
) -> Iterator[tuple[Window, Window, Window]]:
    """Each tile with a margin that hides its seams; its place within that; and the tile grown by `reach`."""
    for top in range(0, shape[0], side):
        for left in range(0, shape[1], side):
            inner = _grown(min(top, margin), min(left, margin), (side, side), 0)
            yield _grown(top, left, (side, side), margin), inner, _grown(top, left, (side, side), reach)


def _grown(top: int, left: int, sides: tuple[int, int], by: int) -> Window:
    return np.s_[max(0, top - by) : top + sides[0] + by, max(0, left - by) : left + sides[1] + by]


def _opacity(pixels: np.ndarray, mask: np.ndarray, reach: float, extent: float) -> np.ndarray:
    """For (H, W, channels) float32 pixels from 0 to 1. It is fractional within `reach` of the outline."""
    inside = _depth(mask)
    outside = _depth(~mask)
    depth = (inside + outside - 0.5) / reach
    front, front_variance = _carry_in(pixels, _sureness(inside, reach), reach, extent)
    back, back_variance = _carry_in(pixels, _sureness(outside, reach), reach, extent)

    span = front - back
    offset = pixels - back
    contrast = _dot(span, span)
    mixed = np.clip(_dot(offset, span) / (contrast + 1e-9), 0, 1)
    unexplained = offset - mixed[..., None] * span
    variance = mixed * front_variance + (1 - mixed) * back_variance + _dot(unexplained, unexplained)
    doubt = (variance + _GRAIN**2) * (2 + 40 * depth**2)
    trust = contrast / (contrast + doubt) * np.clip(4 * (1 - depth), 0, 1)

    fallback = cv2.GaussianBlur(mask.astype(np.float32), (0, 0), reach / 5, borderType=cv2.BORDER_REPLICATE)
    alpha = fallback + trust * (mixed - fallback)
    return np.where(depth < 1, np.clip(0.5 + 1.04 * (alpha - 0.5), 0, 1), mask).astype(np.float32)


def _depth(side: np.ndarray) -> np.ndarray:
    """The distance from each pixel of one side to the other side; 0 on that."""
    return cv2.distanceTransform(side.astype(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_PRECISE)


def _sureness(depth: np.ndarray, reach: float) -> np.ndarray:
    """1 at `reach` from the outline. It falls steeply but not to 0, so a thin part uses its own middle."""
    return np.minimum(depth / reach, 1) ** 6 + np.float32(1e-7) * (depth > 0)


def _carry_in(
    pixels: np.ndarray, weights: np.ndarray, near: float, far: float
) -> tuple[np.ndarray, np.ndarray]:
    """The weighted mean colour around each pixel, and its variance. Near pixels count far more."""
    moments = np.dstack([pixels, _dot(pixels, pixels), np.ones_like(weights)]) * weights[..., None]
    sums = _blur(moments, near / 2) + 0.02 * _blur(moments, 1.5 * far)
    means = sums[..., :-1] / np.maximum(sums[..., -1:], 1e-13)
    colour = means[..., :-1]
    return colour, np.maximum(means[..., -1] - _dot(colour, colour), 0)


def _blur(values: np.ndarray, radius: float) -> np.ndarray:
    """Two box filters, whose cost does not grow with the radius."""
    size = (2 * math.ceil(radius) + 1,) * 2
    return cv2.blur(cv2.blur(values, size), size)


def _dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("...c,...c->...", first, second)

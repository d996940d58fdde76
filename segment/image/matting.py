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

from ..runtime.arrays import plain
from .marks import checked_mask
from .picture import value_range

Window = tuple[slice, slice]

_REACH = 4
"""How far from the outline alpha may be fractional, in pixels, at softness 1 on a small picture."""
_SMALL = 1200**2
"""Above this many pixels, distances grow with the picture's side."""
_TILE = 192
_GRAIN = 0.01
"""Differences of colour below this share of white are not trusted."""


def soften(
    image: ArrayLike, mask: ArrayLike, *, softness: float = 1.0
) -> tuple[NDArray[np.float32], np.ndarray]:
    """Give a mask soft edges that follow the picture, and take the background's colour out of them.

    Args:
        image: (H, W) grey or (H, W, 3) RGB; uint8, uint16 or float.
        mask: (H, W) bool, True on the object.
        softness: 0 keeps the hard mask. 1 follows the picture's own edge, within 4 pixels of the
            outline. Higher values also blur the edge, by a pixel for each 1 more. Above 1.4 MP these
            distances grow with the picture.

    Returns:
        alpha, (H, W) float32 from 0 to 1, and the object's colours, of the image's shape and type and
        not multiplied by alpha. Away from the outline they equal the mask and the image.
    """
    image, mask = _checked(image, mask, softness)
    alpha, colours = mask.astype(np.float32), image.copy()
    if softness == 0:
        return alpha, colours
    scale = math.sqrt(max(1, mask.size / _SMALL))
    reach = 1 + (_REACH * scale - 1) * min(softness, 1.5)
    feather = min(scale * max(0, softness - 1), max(mask.shape))
    extent = reach + 1.5 * feather
    black, white = value_range(image)
    for outer, inner in _tiles_on_outline(mask, math.ceil(extent)):
        pixels = np.atleast_3d((image[outer] - np.float64(black)) / (white - black)).astype(np.float32)
        opacity, pure = _matte(pixels, mask[outer], reach, extent)
        edge = (opacity < 1)[inner]
        if feather:
            opacity = cv2.GaussianBlur(opacity, (0, 0), feather, borderType=cv2.BORDER_REPLICATE)
        opacity = np.where(opacity < 0.004, 0, np.where(opacity > 0.996, 1, opacity))
        alpha[outer][inner] = opacity[inner]
        edge &= opacity[inner] > 0
        values = black + pure[inner][edge].astype(np.float64) * (white - black)
        np.atleast_3d(colours)[outer][inner][edge] = values if image.dtype.kind == "f" else np.rint(values)
    return alpha, colours


def _checked(image: ArrayLike, mask: ArrayLike, softness: object) -> tuple[np.ndarray, np.ndarray]:
    image = plain(image)
    if image.ndim < 2 or image.shape[2:] not in ((), (3,)) or image.size == 0:
        raise ValueError(f"the image has shape {image.shape}; give (H, W) or (H, W, 3), with no alpha")
    if image.dtype not in (np.uint8, np.uint16) and image.dtype.kind != "f":
        raise ValueError(f"the image is {image.dtype}; convert it to uint8, uint16 or float")
    if not np.isfinite([image.min(), image.max()]).all():
        raise ValueError("the image holds NaN or infinity; replace them, for example with numpy.nan_to_num")
    if not (isinstance(softness, Real) and 0 <= float(softness) < math.inf):
        raise ValueError(f"softness is {softness!r}; give 0 for a hard edge, or more for a softer one")
    return image, checked_mask(mask, image.shape[:2])


def _tiles_on_outline(mask: np.ndarray, extent: int) -> Iterator[tuple[Window, Window]]:
    """Each tile near the outline, with enough around it to show no seam; and its place within that."""
    side, margin = max(_TILE, 24 * extent), 6 * extent + 4
    for top in range(0, mask.shape[0], side):
        for left in range(0, mask.shape[1], side):
            near = mask[_grown(top, left, side, 2 * extent)]
            if near.any() and not near.all():
                inner = _grown(min(top, margin), min(left, margin), side, 0)
                yield _grown(top, left, side, margin), inner


def _grown(top: int, left: int, side: int, by: int) -> Window:
    return np.s_[max(0, top - by) : top + side + by, max(0, left - by) : left + side + by]


def _matte(
    pixels: np.ndarray, mask: np.ndarray, reach: float, extent: float
) -> tuple[np.ndarray, np.ndarray]:
    """Alpha and the object's colours, for (H, W, channels) float32 pixels from 0 to 1.

    Alpha is fractional within `reach` of the outline. The colours are good to twice `extent`.
    """
    inside, outside = _depth(mask), _depth(~mask)
    depth = (inside + outside - 0.5) / reach
    front, front_variance = _carry_in(pixels, _sureness(inside, reach), reach, extent)
    back, back_variance = _carry_in(pixels, _sureness(outside, reach), reach, extent)

    span, offset = front - back, pixels - back
    contrast = _dot(span, span)
    mixed = np.clip(_dot(offset, span) / (contrast + 1e-9), 0, 1)
    unexplained = offset - mixed[..., None] * span
    variance = mixed * front_variance + (1 - mixed) * back_variance + _dot(unexplained, unexplained)
    doubt = (variance + _GRAIN**2) * (2 + 40 * depth**2)
    trust = contrast / (contrast + doubt) * np.clip(4 * (1 - depth), 0, 1)

    fallback = cv2.GaussianBlur(mask.astype(np.float32), (0, 0), reach / 5, borderType=cv2.BORDER_REPLICATE)
    alpha = fallback + trust * (mixed - fallback)
    alpha = np.where(depth < 1, np.clip(0.5 + 1.04 * (alpha - 0.5), 0, 1), mask).astype(np.float32)
    return alpha, _unmix(pixels, alpha, front, back)


def _unmix(pixels: np.ndarray, alpha: np.ndarray, front: np.ndarray, back: np.ndarray) -> np.ndarray:
    """The object's colours: `front`, plus its share of whatever detail the mix does not explain."""
    share, span = alpha[..., None], front - back
    # Subtracting the background outright would divide by alpha, and amplify noise where that is small.
    detail = share / (share**2 + (1 - share) ** 2) * (pixels - back - share * span)
    # Detail that leans towards the background is more likely an error in alpha, and would be a fringe.
    fringe = np.minimum(_dot(detail, span), 0) / (_dot(span, span) + _GRAIN**2) * np.minimum(5 - 5 * alpha, 1)
    return np.clip(front + detail - fringe[..., None] * span, 0, 1)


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

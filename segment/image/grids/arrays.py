"""Blurring and resizing that treat pictures and volumes alike."""

import math
from typing import Any

import cv2
import numpy as np
import scipy

from ...runtime.arrays import Array

Shape = tuple[int, ...]
Spacing = tuple[float, ...]
"""The length of a step along each axis."""
MOST_PIXELS = 150_000_000


def as_array(image: Any) -> Array:
    """An array, or the colours of a Pillow image whose own numbers are not its colours."""
    if getattr(image, "mode", None) in ("P", "PA", "CMYK", "YCbCr", "HSV", "LAB"):
        image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    return np.asarray(image)


def fitted(shape: Shape, size: int) -> Shape:
    """`shape` scaled down to about `size` points, if it has more."""
    factor = min(1.0, (size / math.prod(shape)) ** (1 / len(shape)))
    return tuple(max(min(side, 4), round(side * factor)) for side in shape)


def blur(values: Array, sigma: float, axes: int) -> Array:
    """Blur float32 values along their first `axes` axes; any other axis holds up to three channels."""
    if axes == 2:
        return cv2.GaussianBlur(values, (0, 0), sigma, borderType=cv2.BORDER_REPLICATE)
    return scipy.ndimage.gaussian_filter(values, sigma, mode="nearest", axes=tuple(range(axes)))


def shrink(values: Array, shape: Shape) -> Array:
    """Average the leading axes down to `shape`, as float32. Any further axis holds channels."""
    if values.shape[: len(shape)] == shape:
        return values.astype(np.float32, copy=False)
    if len(shape) == 2 and values[0, 0].size <= 4 and values.dtype in (np.uint8, np.uint16, np.float32):
        small = cv2.resize(values, shape[::-1], interpolation=cv2.INTER_AREA)
        return small.reshape(*shape, *values.shape[2:]).astype(np.float32, copy=False)
    for axis, size in enumerate(shape):
        bounds = np.arange(size + 1) * values.shape[axis] // size
        counts = np.diff(bounds).astype(np.float32).reshape(-1, *[1] * (values.ndim - axis - 1))
        values = np.add.reduceat(values, bounds[:-1], axis, np.float32) / counts
    return values


def enlarge(values: Array, shape: Shape) -> Array:
    """Interpolate a map linearly up to `shape`, as float32."""
    return _resized(values.astype(np.float32, copy=False), shape, cv2.INTER_LINEAR)


def resized_mask(mask: Array, shape: Shape) -> Array:
    """A mask on a larger or smaller grid: the points that it covers by more than half."""
    if mask.shape == shape:
        return mask
    method = cv2.INTER_LINEAR if math.prod(shape) > mask.size else cv2.INTER_AREA
    return _resized(mask.view(np.uint8) * np.uint8(255), shape, method) > 127


def _resized(values: Array, shape: Shape, method: int) -> Array:
    if len(shape) == 2:
        return cv2.resize(values, shape[::-1], interpolation=method)
    slices = np.stack([_resized(each, shape[1:], method).ravel() for each in values])
    return _resized(slices, (shape[0], slices.shape[1]), method).reshape(shape)


def dilated(mask: Array) -> Array:
    """A mask and all that touches it, if only at a corner."""
    if mask.ndim == 2:
        return cv2.dilate(mask.view(np.uint8), np.ones((3, 3), np.uint8)).view(bool)
    slices = np.stack([dilated(each) for each in mask])
    grown = slices.copy()
    grown[1:] |= slices[:-1]
    grown[:-1] |= slices[1:]
    return grown


def distance_to(sources: Array) -> Array:
    """In points, as float32; vast if there is no source."""
    if sources.ndim == 2:
        return cv2.distanceTransform((~sources).view(np.uint8), cv2.DIST_L2, 5)
    return (
        scipy.ndimage.distance_transform_edt(~sources).astype(np.float32)
        if sources.any()
        else np.full(sources.shape, 1e30, np.float32)
    )


def without_rims(seeds: Array, rim: float) -> Array:
    """Strokes as they are, but of each broad area of a 2-D mask only what lies `rim` points inside it."""
    depth = distance_to(~seeds)
    if not (is_broad := depth > 2 * rim).any():
        return seeds
    return seeds & ((depth > rim) | (distance_to(is_broad) > 4 * rim))


def extent(mask: Array) -> tuple[slice, ...]:
    """The least window that holds all of a mask; or (), if it is empty."""
    if mask.ndim > 2:
        return next(iter(scipy.ndimage.find_objects(mask.view(np.uint8))), ())
    left, top, width, height = cv2.boundingRect(mask.view(np.uint8))
    return np.s_[top : top + height, left : left + width] if width else ()


def parts(mask: Array) -> Array:
    """Number the connected parts of a mask from 1, counting a shared corner as contact."""
    if mask.ndim == 2:
        return cv2.connectedComponents(mask.view(np.uint8))[1]
    return scipy.ndimage.label(mask, np.ones((3,) * mask.ndim))[0]


def parts_touching(mask: Array, others: Array) -> Array:
    """The connected parts of a mask that share a point with `others`."""
    numbers = parts(mask)
    touches = np.zeros(numbers.max() + 1, bool)
    touches[numbers[others]] = True
    touches[0] = False
    return touches.take(numbers)

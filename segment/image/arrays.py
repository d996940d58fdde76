"""Blurring and resizing that treat pictures and volumes alike."""

import math

import cv2
import numpy as np
from scipy import ndimage

from ..runtime.arrays import Array

Shape = tuple[int, ...]
MOST_PIXELS = 150_000_000


def fitted(shape: Shape, size: int) -> Shape:
    """`shape` scaled down to about `size` points, if it has more."""
    factor = min(1.0, (size / math.prod(shape)) ** (1 / len(shape)))
    return tuple(max(min(side, 4), round(side * factor)) for side in shape)


def blur(values: Array, sigma: float, axes: int) -> Array:
    """Blur float32 values along their first `axes` axes; any other axis holds up to three channels."""
    if axes == 2:
        return cv2.GaussianBlur(values, (0, 0), sigma, borderType=cv2.BORDER_REPLICATE)
    return ndimage.gaussian_filter(values, sigma, mode="nearest", axes=tuple(range(axes)))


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
    values = values.astype(np.float32, copy=False)
    if len(shape) == 2:
        return cv2.resize(values, shape[::-1], interpolation=cv2.INTER_LINEAR)
    return ndimage.zoom(values, np.divide(shape, values.shape), order=1, mode="nearest", grid_mode=True)


def parts(mask: Array) -> Array:
    """Number the connected parts of a mask from 1, counting a shared corner as contact."""
    return ndimage.label(mask, np.ones((3,) * mask.ndim))[0]

"""The object's own colour in a pixel that mixes it with the background.

Each side's colours nearby are taken as a Gaussian, and the answer is the likeliest object colour that gives
the mix (Chuang, Curless, Salesin and Szeliski 2001). So it can differ from the object's mean colour only in
ways that the object's pixels there do, and an error in opacity cannot invent a colour.
"""

import cv2
import numpy as np

from ...runtime.arrays import Array

_NOISE = 0.015
_FARTHEST = 2.0
"""A colour is at most this many deviations from the mean of the object's nearby."""
_FADE = 0.05
"""Colours twice as far away count for this share."""
_OPAQUE = 0.92
"""From this opacity up, the colour passes over into the pixel's own."""


def object_colours(pixels: Array, alpha: Array, where: Array) -> Array:
    """(n, channels), for the n pixels of `where`. Pixels are (H, W, channels) float32, from 0 to 1."""
    seen = pixels[where].astype(float)
    share = alpha[where][:, None].astype(float)
    front, front_spread = _nearby(pixels, alpha, where)
    back, back_spread = _nearby(pixels, 1 - alpha, where)
    span = front - back
    spread = share[..., None] ** 2 * front_spread + (1 - share[..., None]) ** 2 * back_spread
    # What leans towards the background is more likely an error in opacity, and would be a fringe.
    spread += 0.02 * span[:, :, None] * span[:, None] + _NOISE**2 * np.eye(pixels.shape[-1])
    pull = share * np.linalg.solve(spread, (seen - back - share * span)[..., None])[..., 0]
    detail = np.einsum("nij,nj->ni", front_spread, pull)
    deviations = np.sqrt(np.maximum((detail * pull).sum(1, keepdims=True), _FARTHEST**2))
    colours = (front + detail * _FARTHEST / deviations).clip(0, 1)
    return colours + ((share - _OPAQUE) / (1 - _OPAQUE)).clip(0, 1) ** 2 * (seen - colours)


def _nearby(pixels: Array, share: Array, where: Array) -> tuple[Array, Array]:
    """The mean and the covariance of the nearest pixels that are purely of one side."""
    channels = pixels.shape[-1]
    first, second = np.triu_indices(channels)
    # A thin part has no pixel that is surely pure, and a veil none that is pure at all.
    pure = (share > 0.98).astype(np.float32)
    weights = cv2.erode(pure, np.ones((3, 3), np.uint8)) + 0.01 * pure + 1e-7 * share**12 + 1e-16
    moments = np.dstack([np.ones_like(share), pixels, pixels[..., first] * pixels[..., second]])
    sums = _spread(moments * weights[..., None])[where].astype(float)
    mean, products = np.split(sums[:, 1:] / sums[:, :1], [channels], 1)
    covariance = np.empty((len(mean), channels, channels))
    covariance[:, first, second] = covariance[:, second, first] = products - mean[:, first] * mean[:, second]
    return mean, covariance + 1e-6 * np.eye(channels)


def _spread(values: Array) -> Array:
    """A blur with a long tail: the sum of blurs of every width, each twice as wide as the last."""
    smaller: Array = cv2.pyrDown(values)
    if max(smaller.shape[:2]) > 2:
        smaller += _FADE * _spread(smaller)
    height, width = values.shape[:2]
    return cv2.pyrUp(smaller, dstsize=(width, height))

"""From pixels of any depth and number of channels to three features, on the scale of CIE Lab."""

import math
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from ...runtime.arrays import Array, plain
from ...solver.energies.costs import first
from ..grids.arrays import MOST_PIXELS, as_array, fitted, shrink
from ..marks.marks import Marks
from .ranges import SAMPLE, data_range, sampled


def as_pixels(image: Any, axes: int) -> Array:
    """Check an image with `axes` spatial axes, and give it a last axis of channels."""
    pixels = as_array(image)
    if pixels.dtype.kind not in "biuf":
        raise ValueError(
            f"the image must be an array of numbers, not a {type(image).__name__} of {pixels.dtype}; "
            "segment.files.read_picture(path).pixels reads one from a file, as does read_volume(path).voxels"
        )
    if pixels.ndim not in (axes, axes + 1) or pixels.size == 0:
        raise ValueError(
            f"the image has shape {pixels.shape}; give (H, W) or (H, W, channels), or for a volume "
            "(D, H, W) or (D, H, W, channels) with seeds of shape (D, H, W), and no empty axis"
        )
    if (size := math.prod(pixels.shape[:axes])) > MOST_PIXELS:
        raise ValueError(f"the image has {size:,} pixels, past the limit of {MOST_PIXELS:,}")
    pixels = plain(pixels).reshape(*pixels.shape[:axes], -1)
    if pixels.dtype.kind == "f" and not max(-pixels.min().item(), pixels.max().item()) < 1e30:
        where = first(~(np.abs(pixels, dtype=np.float64) < 1e30))
        raise ValueError(
            f"the image is {'NaN' if np.isnan(pixels[where]) else pixels[where]} at {where[:axes]}; "
            "replace such values first, for instance with numpy.nan_to_num(image, posinf=1, neginf=0)"
        )
    if pixels.shape[-1] in (2, 4) and pixels[..., -1].min() == pixels[..., -1].max():
        return pixels[..., :-1]  # An opaque alpha channel says nothing.
    return pixels


@dataclass(frozen=True, eq=False)
class ColourSpace:
    """Grey and RGB go to Lab. Other channels go to the axis that best parts the marks, and two more."""

    channels: int
    origin: Array
    scale: Array
    """One factor onto 0..1, or a (channels, 3) projection."""

    @classmethod
    def of(cls, pixels: Array, marks: Marks) -> "ColourSpace":
        return cls.of_picture(pixels) if pixels.shape[-1] in (1, 3) else cls.projected(pixels, marks)

    @classmethod
    def projected(cls, pixels: Array, marks: Marks) -> "ColourSpace":
        channels = pixels.shape[-1]
        shape = fitted(pixels.shape[:-1], SAMPLE)
        samples = shrink(pixels, shape).reshape(-1, channels)
        if pixels.itemsize > 1 and (span := data_range(sampled(pixels, pixels.ndim - 1))):
            samples = samples.clip(*span)
        return cls(channels, *_projection(samples, marks.reduced(shape)))

    @classmethod
    def of_picture(cls, pixels: Array, skips_padding: bool = True) -> "ColourSpace":
        """For grey or RGB, where the marks play no part."""
        may_be_padded = skips_padding and pixels.itemsize > 1
        low, high = (data_range(sampled(pixels, pixels.ndim - 1)) if may_be_padded else None) or _range(
            pixels
        )
        return cls(pixels.shape[-1], np.array(low, np.float32), np.array(1 / (high - low), np.float32))

    def levels(self, pixels: Array) -> Array:
        """Grey or RGB as float32 RGB, from 0 to 1."""
        values = np.subtract(pixels, self.origin, dtype=np.float32, order="C")
        values *= self.scale
        np.clip(values, 0, 1, out=values)
        return values if self.channels == 3 else values.repeat(3, -1)

    def __call__(self, pixels: Array) -> Array:
        """(..., channels) to (..., 3) float32."""
        if self.scale.ndim:
            return (np.subtract(pixels, self.origin, dtype=np.float32, order="C") @ self.scale).clip(
                -120, 120
            )
        values = self.levels(pixels)
        if values.size == 0:
            return values
        rows = values.reshape(-1, values.shape[-2], 3)
        lab: Array = cv2.cvtColor(rows, cv2.COLOR_RGB2Lab).reshape(values.shape)
        # Lab's a and b fade as a surface turns from the light. Undoing that keeps shadows with their object.
        relit = _relighting(lab)
        lab[..., 1] *= relit
        lab[..., 2] *= relit
        return lab


def plain_lab(features: Array) -> Array:
    """Those of a grey or RGB picture, with a and b as Lab has them."""
    lab = features.copy()
    lab[..., 1:] /= _relighting(features)[..., None]
    return lab


def _relighting(lab: Array) -> Array:
    return 65 / (lab[..., 0] + 15)


def _range(pixels: Array) -> tuple[float, float]:
    """The values to take as black and white: the usual ones, unless the picture uses little of them."""
    least, most = float(pixels.min()), float(pixels.max())
    white = next((white for white in (1, 255, 65535) if least >= 0 and most <= white), None)
    low, high = np.percentile(sampled(pixels, pixels.ndim - 1), (0.1, 99.9))
    if high > low:  # A few hot pixels must not flatten the rest.
        least, most = max(least, low - 3 * (high - low)), min(most, high + 3 * (high - low))
    if white and most - least >= white / 4:
        return 0, white
    return least, most if most - least > 1e-30 else least + max(1, abs(least))


def _projection(samples: Array, marks: Marks) -> tuple[Array, Array]:
    """The mean, and a map onto Fisher's discriminant and the two main components of what remains."""
    mean, spread = samples.mean(0, dtype=float), samples.std(0, dtype=float) + 1e-30
    standard = (samples - mean) / spread
    covariance = standard.T @ standard / len(standard)
    inside = marks.likely_object > 0.5
    outside = marks.background if marks.background.any() else ~inside
    means = [standard[side.ravel()].sum(0) / max(1, side.sum()) for side in (inside, outside)]
    fisher = np.linalg.solve(covariance + 0.05 * np.eye(len(mean)), means[0] - means[1])
    fisher /= np.sqrt(fisher @ covariance @ fisher) + 1e-30
    explained = covariance @ fisher
    variances, components = np.linalg.eigh(covariance - np.outer(explained, explained))
    others = (components - np.outer(fisher, explained @ components))[:, -2:] / np.sqrt(max(variances[-1], 1))
    axes = np.column_stack([20 * fisher, 5 * others])
    return mean.astype(np.float32), (axes / spread[:, None] * (spread[:, None] > 1e-29)).astype(np.float32)

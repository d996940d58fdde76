"""A picture in memory, and conversions between sample depths."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike


@dataclass(frozen=True, eq=False)
class Picture:
    """An upright picture, with what a cut-out must carry over from its file.

    Attributes:
        pixels: (H, W) grey or (H, W, 3) RGB; uint8, uint16 or float32. Not multiplied by alpha.
        alpha: (H, W) opacity of the same type as `pixels` (0..1 if float), or None if opaque.
        icc_profile: the colour profile that describes `pixels`, if the file had one.
        dpi: dots per inch, across and down, if the file stated them.
    """

    pixels: np.ndarray
    alpha: np.ndarray | None = None
    icc_profile: bytes | None = None
    dpi: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        shape, dtype = self.pixels.shape, self.pixels.dtype
        if len(shape) < 2 or shape[2:] not in ((), (3,)) or self.pixels.size == 0:
            raise ValueError(f"pixels have shape {shape}; give (H, W) or (H, W, 3), with alpha apart")
        if dtype not in (np.uint8, np.uint16) and dtype.kind != "f":
            raise ValueError(f"pixels are {dtype}; convert them to uint8, uint16 or float32")
        if self.alpha is not None and self.alpha.shape != shape[:2]:
            raise ValueError(f"alpha has shape {self.alpha.shape}; give the pixels' {shape[:2]}")

    def to_rgb8(self) -> np.ndarray:
        """A new (H, W, 3) uint8 array for display. Floats that leave 0..1 are stretched to fit."""
        return as_rgb(convert_depth(self.pixels, np.uint8, value_range(self.pixels))).copy()


def as_rgb(pixels: np.ndarray) -> np.ndarray:
    """Repeat a grey channel three times; leave RGB as it is."""
    return np.repeat(pixels[..., None], 3, axis=2) if pixels.ndim == 2 else pixels


def full_scale(dtype: DTypeLike) -> float:
    """The value of white, and of opaque, in samples of this type."""
    return 1.0 if np.dtype(dtype).kind == "f" else 2.0 ** (8 * np.dtype(dtype).itemsize) - 1


def value_range(pixels: np.ndarray) -> tuple[float, float]:
    """The values shown as black and white: the type's own, widened to hold every finite float."""
    if pixels.dtype.kind != "f":
        return 0.0, full_scale(pixels.dtype)
    finite = np.isfinite(pixels)
    return float(pixels.min(where=finite, initial=0)), float(pixels.max(where=finite, initial=1))


def convert_depth(
    samples: np.ndarray, dtype: DTypeLike, span: tuple[float, float] | None = None
) -> np.ndarray:
    """Scale samples so that `span` (by default their type's own) fills `dtype`. NaN becomes 0."""
    black, white = span or (0.0, full_scale(samples.dtype))
    if samples.dtype == dtype and (black, white) == (0.0, full_scale(dtype)):
        return samples
    scaled = np.subtract(samples, black, dtype=np.float32)
    scaled *= full_scale(dtype) / (white - black)
    np.clip(np.nan_to_num(scaled, copy=False), 0, full_scale(dtype), out=scaled)
    return (scaled if np.dtype(dtype).kind == "f" else np.rint(scaled, out=scaled)).astype(dtype)

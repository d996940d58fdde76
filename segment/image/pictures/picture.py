"""A picture in memory, and conversions between sample depths."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..grids.arrays import as_array
from .ranges import data_range, sampled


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
        """A new (H, W, 3) uint8 array for display. Floats beyond 0..1 and 12-bit data are fitted to it."""
        return as_rgb(convert_depth(self.pixels, np.uint8, shown_range(self.pixels))).copy()


def as_picture(image: ArrayLike | Picture) -> Picture:
    """From a grey, RGB or RGBA array, which is not copied."""
    if isinstance(image, Picture):
        return image
    pixels = as_array(image)
    if pixels.ndim not in (2, 3) or pixels.shape[2:] not in ((), (1,), (3,), (4,)):
        raise ValueError(
            f"the image has shape {pixels.shape}; give (H, W), (H, W, 3) or (H, W, 4), "
            "or read a file with segment.files.read_picture"
        )
    if pixels.dtype == bool:
        pixels = pixels * np.uint8(255)
    if pixels.shape[2:] == (4,):
        return Picture(pixels[..., :3], pixels[..., 3])
    return Picture(pixels[..., 0] if pixels.shape[2:] == (1,) else pixels)


def as_rgb(pixels: np.ndarray) -> np.ndarray:
    """Repeat a grey channel three times; leave RGB as it is."""
    return np.repeat(pixels[..., None], 3, axis=2) if pixels.ndim == 2 else pixels


def full_scale(dtype: DTypeLike) -> float:
    """The value of white, and of opaque, in samples of this type."""
    return 1.0 if np.dtype(dtype).kind == "f" else 2.0 ** (8 * np.dtype(dtype).itemsize) - 1


def value_range(pixels: np.ndarray) -> tuple[float, float]:
    """The values of black and white: the type's own, widened to hold every finite float."""
    if pixels.dtype.kind != "f":
        return 0.0, full_scale(pixels.dtype)
    finite = np.isfinite(pixels)
    return float(pixels.min(where=finite, initial=0)), float(pixels.max(where=finite, initial=1))


def shown_range(pixels: np.ndarray) -> tuple[float, float]:
    """As `value_range`, except for 14 bits or fewer in 16, and for floats with a no-data value."""
    if pixels.dtype == np.uint16 and 0 < (most := int(pixels.max())) < 2**14:
        return 0.0, 2.0 ** max(8, most.bit_length()) - 1
    span = value_range(pixels)
    return (data_range(sampled(pixels, 2)) or span) if pixels.dtype.kind == "f" and span != (0, 1) else span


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

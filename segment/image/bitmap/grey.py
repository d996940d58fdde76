"""Any bitmap or scan as checked grey levels, evenly lit."""

import cv2
import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from ..grids.arrays import as_array

_LUMA = (0.299, 0.587, 0.114)
_CELLS = 32
_DEGREE = 4
_WORTHWHILE = 0.05
"""The nats a pixel by which the lighting must improve the fit of two levels."""
_SHADOW = 0.02
"""The dimmest lighting, as a share of the brightest."""


def as_grey(bitmap: ArrayLike) -> np.ndarray:
    """A new (H, W) float32 array in which black is 0 and white is 1.

    White is 1, 255 or 65535, whichever first holds every value, and noisy floats may go well beyond.
    """
    pixels = as_array(bitmap)
    if pixels.dtype.kind not in "biuf":
        raise ValueError(f"the bitmap holds {pixels.dtype} values; give booleans or numbers")
    if pixels.ndim < 2 or pixels.shape[2:] not in ((), (1,), (3,)) or pixels.size == 0:
        raise ValueError(f"the bitmap has shape {pixels.shape}; give (H, W) or (H, W, 3), with no alpha")
    least, most = float(pixels.min()), float(pixels.max())
    if not np.isfinite([least, most]).all():
        place = [int(index) for index in np.unravel_index(np.argmin(np.isfinite(pixels)), pixels.shape)]
        raise ValueError(
            f"bitmap{place} is {'NaN' if np.isnan(pixels[tuple(place)]) else 'infinite'}; "
            "replace such values first, for example with numpy.nan_to_num"
        )
    slack = 16 if pixels.dtype.kind == "f" else 1
    largest = max(most, -least)
    white = next((white for white in (1, 255, 65535) if largest <= slack * white), largest)
    channels = pixels.reshape(*pixels.shape[:2], -1)
    grey = np.zeros(pixels.shape[:2], np.float32)
    for index, share in enumerate(_LUMA if channels.shape[2] == 3 else (1.0,)):
        for rows in strips(grey):
            grey[rows] += channels[rows, :, index] * np.float64(share / white)
    return grey


def strips(picture: np.ndarray) -> list[slice]:
    """Runs of rows of about a megapixel, to keep temporary arrays small."""
    rows = max(1, 2**20 // picture[0].size)
    return [slice(top, top + rows) for top in range(0, len(picture), rows)]


def even_out_lighting(grey: np.ndarray) -> None:
    """Divide a scan, in place, by its smooth lighting, if that parts it more cleanly into two levels."""
    if min(grey.shape) < 2 * _CELLS:
        return
    shrink = max(1, min(max(grey.shape) // 512, min(grey.shape) // (2 * _CELLS)))
    small = cv2.GaussianBlur(np.ascontiguousarray(grey[::shrink, ::shrink]), (0, 0), 0.7)
    gain, lighting = _fit_scan(small)
    negative_gain, negative_lighting = _fit_scan(1 - small)
    if negative_gain > max(gain, 0) + _WORTHWHILE:  # White on black: the negative of a scan.
        grey -= 1
        grey /= _enlarge(negative_lighting, grey)
        grey += 1
    elif gain > _WORTHWHILE:
        grey /= _enlarge(lighting, grey)


def _fit_scan(grey: np.ndarray) -> tuple[float, np.ndarray]:
    """The nats a pixel by which the best lighting improves the fit of two levels, and that lighting.

    Under heavy grain a surface can gain by imitating the shapes, so it must gain on a blurred copy too.
    """
    lighting = _fit_lighting(grey)
    shade = _enlarge(lighting, grey)
    gains = [
        _surprise(each) - _surprise(each / shade) - float(np.log(shade).mean())
        for each in (grey, cv2.GaussianBlur(grey, (0, 0), 3))
    ]
    return min(gains), lighting


def _enlarge(lighting: np.ndarray, like: np.ndarray) -> np.ndarray:
    return cv2.resize(lighting, like.shape[::-1], interpolation=cv2.INTER_LINEAR)


def _fit_lighting(grey: np.ndarray) -> np.ndarray:
    """A polynomial whose slopes follow the picture's, in logarithms, with its brightest value 1.

    The fit is by least absolute error, to which the edge of a shape is an outlier. So a large dark
    shape is not mistaken for a shadow, as it would be in a fit to the levels themselves.
    """
    bands = np.array_split(grey, _CELLS)
    cells = [[np.median(cell) for cell in np.array_split(band, _CELLS, axis=1)] for band in bands]
    levels = np.maximum(cells, _SHADOW)
    centres = np.linspace(-1, 1, 2 * _CELLS + 1)[1::2]
    basis = legendre.legvander2d(*np.meshgrid(centres, centres, indexing="ij"), [_DEGREE, _DEGREE])
    basis = basis[..., np.add.outer(range(_DEGREE + 1), range(_DEGREE + 1)).ravel() <= _DEGREE][..., 1:]
    terms = np.concatenate([np.diff(basis, axis=axis).reshape(-1, basis.shape[2]) for axis in (0, 1)])
    slopes = np.concatenate([np.diff(np.log(levels), axis=axis).ravel() for axis in (0, 1)])
    trust = np.concatenate(
        [np.minimum(levels[1:], levels[:-1]).ravel(), np.minimum(levels[:, 1:], levels[:, :-1]).ravel()]
    )
    fit = np.zeros(basis.shape[2])
    for _ in range(20):
        weighted = terms.T * (trust / np.maximum(np.abs(slopes - terms @ fit), 0.003))
        fit = np.linalg.solve(weighted @ terms, weighted @ slopes)
    surface = basis @ fit
    return np.exp(np.maximum(surface - surface.max(), np.log(_SHADOW))).astype(np.float32)


def _surprise(grey: np.ndarray) -> float:
    """The nats a pixel, less a constant, of the best split into two Gaussian classes of one width."""
    values = np.sort(grey, axis=None).astype(np.float64)
    values -= values.mean()
    below = np.arange(1, len(values)) / len(values)
    between = (np.cumsum(values[:-1]) / len(values)) ** 2 / (below * (1 - below))
    within = np.maximum(values.var() - between, 1e-12)
    return float(np.min(np.log(within) / 2 - below * np.log(below) - (1 - below) * np.log(1 - below)))

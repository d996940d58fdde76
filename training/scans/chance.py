"""Random numbers, fields and views for making up pages."""

import cv2
import numpy as np
from numpy.random import Generator

from ..sets import Array

SIDE = 384
"""Of a made-up page, in pixels."""


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def blurred(values: Array, sigma: float) -> Array:
    return cv2.GaussianBlur(values, (0, 0), sigma)


def field(rng: Generator, across: float, down: float | None = None) -> Array:
    """Smooth noise of deviation near 1, whose features are so many pixels across, and so many down."""
    cells = [int(SIDE / size) + 2 for size in (down or across, across)]
    return cv2.resize(rng.standard_normal(cells, np.float32), (SIDE, SIDE), interpolation=cv2.INTER_CUBIC)


def clouds(rng: Generator, size: float, roughness: float = 0.5) -> Array:
    """Noise with features of this size, and weaker ones of each smaller size."""
    return sum(roughness**octave * field(rng, max(size / 2.5**octave, 2)) for octave in range(4))


def ramp(rng: Generator, upright: bool) -> Array:
    """The signed distance, in pixels, from a random line. If upright, that is nearly a row or a column."""
    angle = rng.integers(4) * np.pi / 2 + rng.normal(0, 0.02) if upright else rng.uniform(0, 2 * np.pi)
    steps = np.arange(SIDE, dtype=np.float32) - SIDE / 2
    distance = float(np.cos(angle)) * steps + float(np.sin(angle)) * steps[:, None]
    return distance + rng.uniform(-0.4, 0.4) * SIDE


def view(rng: Generator, planes: list[Array], scale: float, wobble: float = 0) -> list[Array]:
    """One square of each plane, from 0 to 1, a little turned and sheared, and bent by `wobble` pixels."""
    height, width = planes[0].shape
    reach = SIDE / 2 / scale
    centre = [rng.uniform(min(reach, side / 2), max(side - reach, side / 2)) for side in (width, height)]
    turn, shear, stretch = rng.normal(0, (0.04, 0.08, 0.08)).tolist()
    across, down = (np.indices((SIDE, SIDE), np.float32)[::-1] - SIDE / 2) / scale
    columns = centre[0] + (1 + stretch) * across + (turn + shear) * down
    rows = centre[1] + down - turn * across
    if wobble:
        columns += wobble * field(rng, 18)
        rows += wobble * field(rng, 18)
    # Wrapping, as a mirror image of the front would pass for the back.
    return [
        cv2.remap(plane, columns, rows, cv2.INTER_CUBIC, borderMode=cv2.BORDER_WRAP) / np.float32(255)
        for plane in planes
    ]

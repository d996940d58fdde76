"""Integer grid energies of five families, made from the shipped samples and from seeded noise."""

from collections.abc import Callable
from functools import partial

import cv2
import numpy as np
from scipy import ndimage

import segment

PHOTOS = ("astronaut", "chelsea", "coffee")


def photos(zoom: float, connectivity: int = 8, colour: bool = True) -> list[segment.GridEnergy]:
    """The plain model, whose weights grow with the zoom. Without colour, only the seeds have any unary."""
    energies = []
    for sample in map(segment.sample, PHOTOS):
        image = cv2.resize(sample.image, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC)
        seeds = cv2.resize(sample.seeds, image.shape[1::-1], interpolation=cv2.INTER_NEAREST)
        options = {"model": "plain", "connectivity": connectivity}
        energy = segment.cut_energy(image, seeds, **options)
        if not colour:
            energy.unary[seeds == 0] = 0
        energies.append(energy)
    return energies


def noisy_shapes(shape: tuple[int, ...], size: float, noise: float) -> np.ndarray:
    """Random blobs of -1 and 1, plus Gaussian noise."""
    rng = np.random.default_rng(0)
    shapes = np.sign(ndimage.gaussian_filter(rng.standard_normal(shape, np.float32), size))
    return shapes + noise * rng.standard_normal(shape, np.float32)


def bitmap(zoom: float) -> list[segment.GridEnergy]:
    """A fifth of the pixels flipped."""
    seen = noisy_shapes((round(1000 * zoom),) * 2, 12, 1.2) > 0
    unary = (140 * np.stack([seen, ~seen], -1)).astype(np.int32)
    return [segment.GridEnergy(unary, dict.fromkeys([(0, 1), (1, 0)], np.int32(100)))]


def volume(zoom: float) -> list[segment.GridEnergy]:
    seen = noisy_shapes((round(80 * zoom ** (2 / 3)),) * 3, 5, 1.2)
    unary = (1500 * np.stack([seen, -seen], -1).clip(0)).astype(np.int32)
    return [segment.GridEnergy(unary, dict.fromkeys([(0, 0, 1), (0, 1, 0), (1, 0, 0)], np.int32(2500)))]


FAMILIES: dict[str, Callable[[float], list[segment.GridEnergy]]] = {
    "photos, 4 neighbours": partial(photos, connectivity=4),
    "photos, 8 neighbours": photos,
    "photos, seeds only": partial(photos, colour=False),
    "noisy bitmap": bitmap,
    "noisy volume": volume,
}
"""Each takes a zoom, and has its square times as many variables."""

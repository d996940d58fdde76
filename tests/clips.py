"""Made-up clips: patterned discs that move over a patterned ground."""

import cv2
import numpy as np

HEIGHT, WIDTH = 120, 200
RADIUS = 16
RED, YELLOW = (210, 50, 40), (230, 210, 60)


def pattern(seed, colour, spread=45, shape=(HEIGHT, WIDTH)):
    random = np.random.default_rng(seed)
    layers = [
        cv2.resize(random.normal(size=(shape[0] // size, shape[1] // size, 3)), shape[::-1])
        for size in (3, 12)
    ]
    shades = sum(0.5 * layer[..., :1] + 0.25 * layer for layer in layers)
    return (np.array(colour) + spread * shades).clip(0, 255).astype(np.uint8)


def disc(x, y):
    rows, columns = np.ogrid[:HEIGHT, :WIDTH]
    return (columns - x) ** 2 + (rows - y) ** 2 <= RADIUS**2


def frame(*discs, wall=None, ground=(70, 120, 110), seed=0):
    """Each disc is (x, y) or (x, y, colour). The wall, from one column to another, hides them.

    It returns the pixels, and the discs' numbers from 1.
    """
    pixels = pattern(seed, ground)
    labels = np.zeros((HEIGHT, WIDTH), np.uint8)
    for number, (x, y, *colour) in enumerate(discs, 1):
        inside = disc(x, y)
        pixels[inside] = np.roll(pattern(100, colour[0] if colour else RED), (y, x), (0, 1))[inside]
        labels[inside] = number
    if wall is not None:
        pixels[:, slice(*wall)] = pattern(200, (130, 130, 150))[:, slice(*wall)]
        labels[:, slice(*wall)] = 0
    return pixels, labels


def crossing(count, step=4):
    """The frames and the masks of one disc that moves to the right."""
    pixels, labels = zip(*(frame((40 + step * number, 60)) for number in range(count)), strict=True)
    return list(pixels), [each > 0 for each in labels]


def iou(first, second):
    return (first & second).sum() / (first | second).sum() if (first | second).any() else 1.0

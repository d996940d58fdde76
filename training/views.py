"""Training views: crops of the photos, varied in angle and colour."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator

from segment.image.learned.network import SIDE

from .sets import Array, Photo

OBJECTS, PARTS = 0, 1
"""The channels of the labels."""


class View(NamedTuple):
    pixels: Array
    """(SIDE, SIDE, 3) uint8."""
    labels: Array
    """(SIDE, SIDE, 2) uint8: the objects that may be asked for and their parts, each numbered from 1."""
    focus: tuple[int, int] | None = None
    """The channel and the number of what the view was framed on."""
    stretch: float = 1.0
    """How much wider than in life things look."""
    stand_alone: bool = False
    """Whether each object is all of a whole: nothing of its own rank touches it."""
    has_subject: bool = False
    """Whether the objects together are what to answer when there are no marks."""


def whole(photo: Photo, random: Generator) -> View:
    """Most of a photo, as the first look sees it."""
    pixels, labels = _loaded(photo, random)
    full = np.array(labels.shape[1::-1])
    size = full * random.uniform(0.8, 1.05, 2).clip(max=1)
    view = _crop(pixels, labels, (full - size) * random.random(2), size)
    return view._replace(stand_alone=_stand_alone(photo, labels), has_subject=photo.is_salient)


def close(photo: Photo, random: Generator) -> View:
    """One object or part and its surroundings, as later looks see it. At times it runs out of the view."""
    pixels, labels = _loaded(photo, random)
    channel = PARTS if labels[..., PARTS].any() and random.random() < 0.8 else OBJECTS
    number = any_number(labels[..., channel], random)
    chosen = labels[..., channel] == number
    box = np.array(cv2.boundingRect(chosen.view(np.uint8)))
    margins = random.uniform(0.02, 0.35, (2, 2)) * (0.75 * box[2:] + 0.25 * box[2:].max()) + 8
    is_cut_off = random.random() < 0.12
    if is_cut_off:
        margins[random.integers(2)] -= random.uniform(0, 0.6, 2) * box[2:]
    elif not photo.is_salient and random.random() < 0.2:
        margins *= random.uniform(1, 4, (2, 2))
    corner = (box[:2] - margins[0]).clip(0)
    size = np.minimum(box[:2] + box[2:] + margins[1], labels.shape[1::-1]) - corner
    is_all = photo.is_salient and not is_cut_off and chosen.sum() > 0.9 * np.count_nonzero(labels)
    return _crop(pixels, labels, corner, size)._replace(
        focus=(channel, number), stand_alone=_stand_alone(photo, labels), has_subject=is_all
    )


def blurred(photo: Photo, random: Generator) -> View:
    """A close view of something small or moving, as in a video: few pixels, streaked and compressed."""
    view = close(photo, random)
    side = int(SIDE * random.uniform(0.3, 0.7))
    pixels = cv2.resize(view.pixels, (side, side), interpolation=cv2.INTER_AREA)
    pixels = cv2.blur(pixels, random.choice([1, 1, 3, 5], 2).tolist())
    compressed = cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, int(random.integers(50, 95))])[1]
    return view._replace(pixels=stretched(np.asarray(cv2.imdecode(compressed, cv2.IMREAD_COLOR))))


def twins(photo: Photo, random: Generator) -> View:
    """An object beside its own reflection. Unlike a pasted copy, neither has an edge that gives it away."""
    pixels, labels = photo.load()
    if random.random() < 0.5:
        pixels, labels = cv2.flip(pixels, 1), cv2.flip(labels, 1)
    left, _, width, _ = cv2.boundingRect((labels[..., OBJECTS] > 0).view(np.uint8))
    seam = int(np.clip(left + width * random.uniform(0.75, 1.1), 8, labels.shape[1]))
    start = int(np.clip(left - width * random.uniform(0.05, 0.6), 0, seam - 8))
    pixels, labels = pixels[:, start:seam], labels[:, start:seam]
    # The reflection is squeezed and slanted, so that symmetry is no clue.
    squeeze, slant = random.uniform(0.7, 1.15), random.uniform(-0.3, 0.3)
    placing = np.array([[-1 / squeeze, 0, seam - start - 1], [slant, 1, 0]])
    size = max(1, int((seam - start) * squeeze * random.uniform(0.6, 1))), len(labels)
    mirrored, others = (
        cv2.warpAffine(each, placing, size, None, kind | cv2.WARP_INVERSE_MAP, cv2.BORDER_REFLECT)
        for each, kind in ((pixels, cv2.INTER_LINEAR), (labels, cv2.INTER_NEAREST))
    )
    others = (others + labels.max((0, 1))) * (others > 0)
    pixels, labels = np.hstack([pixels, mirrored]), np.hstack([labels, others])
    return _crop(pixels, labels, np.zeros(2), np.array(labels.shape[1::-1]))


def varied(view: View, random: Generator) -> View:
    """In other colours, and mirrored half the time."""
    levels = np.linspace(0, 1, 256)[:, None] ** (np.exp(random.normal(0, 0.2) + random.normal(0, 0.05, 3)))
    low, high = (random.uniform(0, 50), random.uniform(170, 255)) if random.random() < 0.25 else (0, 255)
    pixels = cv2.LUT(view.pixels, np.rint(low + (high - low) * levels).astype(np.uint8)[None])
    if random.random() < 0.3:
        pixels = cv2.transform(pixels, _remixing(random))
    if random.random() < 0.07:
        pixels = cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)[..., None].repeat(3, -1)
    across = random.choice([1, -1])
    return view._replace(pixels=pixels[:, ::across], labels=view.labels[:, ::across])


def any_number(numbers: Array, random: Generator) -> int:
    """Of a region, with a chance that goes as its width."""
    weights = np.sqrt(np.bincount(numbers[::2, ::2].ravel(), minlength=2)[1:]) + 1e-9
    return 1 + int(random.choice(len(weights), p=weights / weights.sum()))


def stretched(values: Array) -> Array:
    is_larger = values.shape[0] * values.shape[1] > SIDE * SIDE
    return cv2.resize(values, (SIDE, SIDE), interpolation=cv2.INTER_AREA if is_larger else cv2.INTER_LINEAR)


def _stand_alone(photo: Photo, labels: Array) -> bool:
    return photo.is_salient or bool(labels[..., PARTS].any())


def _loaded(photo: Photo, random: Generator) -> tuple[Array, Array]:
    """The photos of the small sets come round often, so they are turned a little."""
    pixels, labels = photo.load()
    if photo.is_salient or random.random() < 0.6:
        return pixels, labels
    size = labels.shape[1::-1]
    turning = cv2.getRotationMatrix2D((size[0] / 2, size[1] / 2), random.normal(0, 8), 1)
    return (
        cv2.warpAffine(pixels, turning, size, None, cv2.INTER_LINEAR, cv2.BORDER_REFLECT),
        cv2.warpAffine(labels, turning, size, None, cv2.INTER_NEAREST, cv2.BORDER_REFLECT),
    )


def _remixing(random: Generator) -> Array:
    """A matrix that changes hue and saturation, and keeps greys."""
    change = random.normal(0, 0.25, (3, 3))
    return np.eye(3) + change - change.mean(1, keepdims=True)


def _crop(pixels: Array, labels: Array, corner: Array, size: Array) -> View:
    (left, top), (right, bottom) = corner.astype(int), np.ceil(corner + size).astype(int)
    channels = [_stretched_numbers(each) for each in cv2.split(labels[top:bottom, left:right])]
    return View(stretched(pixels[top:bottom, left:right]), np.dstack(channels), stretch=size[1] / size[0])


def _stretched_numbers(numbers: Array) -> Array:
    """Region by region, which keeps their outlines smooth."""
    result = np.zeros((SIDE, SIDE), np.uint8)
    for number in np.flatnonzero(np.bincount(numbers.ravel())[1:]) + 1:
        result[stretched((numbers == number) * np.uint8(255)) > 127] = number
    return result

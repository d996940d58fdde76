"""Training views: crops of the photos, varied in colour and cluttered with objects from other photos."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator

from segment.image.learned.network import SIDE

from .sets import Array, Photo


class View(NamedTuple):
    pixels: Array
    """(SIDE, SIDE, 3) uint8."""
    labels: Array
    """(SIDE, SIDE) uint8: the objects that may be asked for, numbered from 1."""
    has_subject: bool = False
    """Whether the objects together are what to answer when there are no marks."""


def whole(photo: Photo, donors: Sequence[Photo], random: Generator) -> View:
    """Most of a photo, as the first pass sees it."""
    pixels, labels = photo.load()
    size = np.array(labels.shape[::-1]) * random.uniform(0.8, 1.05, 2).clip(max=1)
    corner = (labels.shape[::-1] - size) * random.random(2)
    view = _crop(pixels, labels, corner, size)
    if photo.is_salient and random.random() < 0.4:
        return _varied(_cluttered(view, donors, random), random)
    return _varied(view._replace(has_subject=photo.is_salient), random)


def close(photo: Photo, donors: Sequence[Photo], random: Generator) -> View:
    """One object and its surroundings, as the second pass sees it."""
    pixels, labels = photo.load()
    weights = np.sqrt(np.bincount(labels.ravel(), minlength=2)[1:]) + 1e-9
    chosen = labels == 1 + random.choice(len(weights), p=weights / weights.sum())
    box = np.array(cv2.boundingRect(chosen.view(np.uint8)))
    margins = random.uniform(0.02, 0.35, (2, 2)) * (0.75 * box[2:] + 0.25 * box[2:].max()) + 8
    corner = (box[:2] - margins[0]).clip(0)
    size = np.minimum(box[:2] + box[2:] + margins[1], labels.shape[::-1]) - corner
    is_all = photo.is_salient and chosen.sum() > 0.9 * np.count_nonzero(labels)
    view = _crop(pixels, labels if photo.is_salient else chosen.view(np.uint8), corner, size)
    if random.random() < (0.35 if photo.is_salient else 0.1):
        return _varied(_cluttered(view, donors, random), random)
    return _varied(view._replace(has_subject=is_all), random)


def twins(photo: Photo, donors: Sequence[Photo], random: Generator) -> View:
    """An object beside its own reflection. Unlike a pasted copy, neither has an edge that gives it away."""
    pixels, labels = photo.load()
    if random.random() < 0.5:
        pixels, labels = cv2.flip(pixels, 1), cv2.flip(labels, 1)
    left, _, width, _ = cv2.boundingRect((labels > 0).view(np.uint8))
    seam = int(np.clip(left + width * random.uniform(0.85, 1.15), 8, labels.shape[1]))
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
    pixels, labels = (
        np.hstack([pixels, mirrored]),
        np.hstack([labels, (others + labels.max()) * (others > 0)]),
    )
    return _varied(_crop(pixels, labels, np.zeros(2), np.array(labels.shape[::-1])), random)


def collage(photo: Photo, donors: Sequence[Photo], random: Generator) -> View:
    """No photo at all: masks as stencils on bands, each filled with a flat colour or a scrap of a photo.

    These teach the head to follow the marks on drawings, cells and skies, where it knows no object.
    """
    flat = random.choice([0.0, 0.5, 1.0])
    pixels, labels = _filling(photo, flat, random), np.ones((SIDE, SIDE), np.uint8)
    for number in range(2, 2 + random.integers(0, 3)):
        wobble = cv2.resize(random.normal(size=(1, random.integers(2, 12))), (SIDE, 1), interpolation=2)
        below = np.arange(SIDE)[:, None] > SIDE * (random.uniform(0.2, 0.85) + 0.06 * wobble)
        pixels[below], labels[below] = _filling(_one(donors, random), flat, random)[below], number
    first = number = int(labels.max()) + 1
    for _ in range(random.integers(1, 4)):
        stencil, filling = _cut_out(_one(donors, random))[1], _filling(_one(donors, random), flat, random)
        copies = random.choice([1, 1, 3, 8])
        size = random.uniform(0.2, 0.9) / copies**0.5
        for _ in range(copies):
            placing = _placing(stencil.shape, size * random.uniform(0.7, 1.2), 180, random)
            alpha = cv2.warpAffine(stencil, placing, (SIDE, SIDE))
            pixels, labels[alpha > 0.5] = _blend(pixels, filling, alpha), number
            number += 1
    if flat == 1 and random.random() < 0.4:
        outlines = cv2.morphologyEx(
            labels, cv2.MORPH_GRADIENT, np.ones((random.integers(2, 5),) * 2, np.uint8)
        )
        pixels[outlines > 0] //= 6
    if first == 2:
        labels[labels == 1] = 0
    blurred = cv2.GaussianBlur(pixels, (0, 0), random.uniform(0.3, 1.5))
    grain = random.normal(0, random.choice([0, 0, 4, 10, 25]), (SIDE, SIDE, 1))
    return _varied(View((blurred + grain).clip(0, 255).astype(np.uint8), labels), random, grey=0.3)


def _one(photos: Sequence[Photo], random: Generator) -> Photo:
    return photos[random.integers(len(photos))]


def _stretched(values: Array) -> Array:
    is_larger = values.shape[0] * values.shape[1] > SIDE * SIDE
    return cv2.resize(values, (SIDE, SIDE), interpolation=cv2.INTER_AREA if is_larger else cv2.INTER_LINEAR)


def _crop(pixels: Array, labels: Array, corner: Array, size: Array) -> View:
    (left, top), (right, bottom) = corner.astype(int), np.ceil(corner + size).astype(int)
    labels, stretched = labels[top:bottom, left:right], np.zeros((SIDE, SIDE), np.uint8)
    for number in np.flatnonzero(np.bincount(labels.ravel())[1:]) + 1:
        stretched[_stretched((labels == number) * np.uint8(255)) > 127] = number
    return View(_stretched(pixels[top:bottom, left:right]), stretched)


def _cut_out(photo: Photo) -> tuple[Array, Array]:
    """The pixels and the opacity of a photo's largest object."""
    pixels, labels = photo.load()
    mask = labels == 1 + np.bincount(labels.ravel(), minlength=2)[1:].argmax()
    left, top, width, height = cv2.boundingRect(mask.view(np.uint8))
    window = np.s_[top : top + max(height, 1), left : left + max(width, 1)]
    return pixels[window], mask[window].astype(np.float32)


def _placing(shape: tuple[int, ...], size: float, turn: float, random: Generator) -> Array:
    middle = shape[1] / 2, shape[0] / 2
    placing = cv2.getRotationMatrix2D(middle, random.uniform(-turn, turn), size * SIDE / max(shape))
    placing[:, 2] += SIDE * random.uniform(0.08, 0.92, 2) - middle
    return placing


def _blend(under: Array, over: Array, alpha: Array) -> Array:
    return cv2.blendLinear(over, under, alpha, 1 - alpha)


def _cluttered(view: View, donors: Sequence[Photo], random: Generator) -> View:
    """Paste objects before or behind the others. Some are copies, which only the marks tell apart."""
    pixels, labels = view.pixels, view.labels.copy()
    for _ in range(random.choice([1, 1, 2, 3])):
        if random.random() < 0.3 and view.labels.any():
            over, mask = view.pixels, (view.labels == view.labels.max()).astype(np.float32)
            size = random.uniform(0.6, 1.1)
        else:
            (over, mask), size = _cut_out(_one(donors, random)), random.uniform(0.25, 0.9)
        if random.random() < 0.5:
            over, mask = cv2.flip(over, 1), cv2.flip(mask, 1)
        placing = _placing(mask.shape, size, 15, random)
        alpha = cv2.warpAffine(cv2.GaussianBlur(mask, (0, 0), 0.7), placing, (SIDE, SIDE))
        if random.random() < 0.55 or (alpha[labels > 0].sum() > 0.4 * np.count_nonzero(labels)):
            alpha *= 1 - cv2.GaussianBlur((labels > 0).astype(np.float32), (0, 0), 0.7)
        over = cv2.warpAffine(over, placing, (SIDE, SIDE), borderMode=cv2.BORDER_REPLICATE)
        pixels, labels[alpha > 0.5] = _blend(pixels, over, alpha), labels.max() + 1
    return View(pixels, labels)


def _filling(photo: Photo, flat: float, random: Generator) -> Array:
    if random.random() < flat:
        colour = random.uniform(0, 300, 3) * 0.6 + random.uniform(0, 300) * 0.4
        shading = random.normal(0, random.choice([0, 8, 20]), (3, 3, 1))
        return _stretched((colour + shading).clip(0, 255).astype(np.uint8))
    pixels, labels = photo.load()
    side = max(1, int(min(labels.shape) * random.uniform(0.15, 0.4)))
    corners = random.integers(0, np.array(labels.shape) - side + 1, (8, 2))
    scraps = [np.s_[top : top + side, left : left + side] for top, left in corners]
    scrap = pixels[
        min(scraps, key=lambda each: 200 * (labels[each] > 0).mean() + pixels[each].std((0, 1)).sum())
    ]
    padding = max(0, random.integers(SIDE // 3, SIDE) - side)
    return _stretched(np.pad(scrap, ((0, padding), (0, padding), (0, 0)), mode="reflect"))


def _varied(view: View, random: Generator, grey: float = 0.06) -> View:
    levels = np.linspace(0, 1, 256)[:, None] ** (np.exp(random.normal(0, 0.2) + random.normal(0, 0.05, 3)))
    low, high = (random.uniform(0, 50), random.uniform(170, 255)) if random.random() < 0.25 else (0, 255)
    pixels = cv2.LUT(view.pixels, np.rint(low + (high - low) * levels).astype(np.uint8)[None])
    if random.random() < grey:
        pixels = cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)[..., None].repeat(3, -1)
    across = random.choice([1, -1])
    return View(pixels[:, ::across], view.labels[:, ::across], view.has_subject)

"""Views with more objects than their photos have: clutter, crowds of one kind, and collages."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator

from segment.image.learned.network import SIDE

from .sets import Array, Photo
from .views import OBJECTS, PARTS, View, any_number, stretched


class Donors:
    """The photos that objects are cut from."""

    def __init__(self, photos: Iterable[Photo]) -> None:
        self._salient: list[Photo] = []
        self._by_kind: dict[str, list[Photo]] = defaultdict(list)
        for photo in photos:
            self._by_kind[photo.kind].append(photo)
            if photo.is_salient:
                self._salient.append(photo)

    def any(self, random: Generator) -> Photo:
        return self._salient[random.integers(len(self._salient))]

    def like(self, photo: Photo, random: Generator) -> Photo:
        kin = self._by_kind[photo.kind] if photo.kind else [photo]
        return kin[random.integers(len(kin))]


class _Cutout(NamedTuple):
    pixels: Array
    mask: Array
    parts: Array

    @classmethod
    def of(cls, photo: Photo, random: Generator) -> "_Cutout":
        """A photo's largest object, mirrored half the time."""
        pixels, labels = photo.load()
        objects = labels[..., OBJECTS]
        mask = objects == 1 + np.bincount(objects.ravel(), minlength=2)[1:].argmax()
        left, top, width, height = cv2.boundingRect(mask.view(np.uint8))
        window = np.s_[top : top + max(height, 1), left : left + max(width, 1)]
        across = random.choice([1, -1])
        layers = pixels, mask.astype(np.float32), labels[..., PARTS]
        return cls(*(np.ascontiguousarray(each[window][:, ::across]) for each in layers))

    def placed(self, middle: Array, side: float, stretch: float, turn: float) -> "_Cutout":
        """In a view, where its box then has the area of a square with that side."""
        size = np.array(self.mask.shape[::-1]) * [stretch, 1]
        width, height = np.ceil(size * min(side / np.sqrt(size.prod()), 2 * SIDE / size.max())).astype(int)
        kind = cv2.INTER_AREA if width * height < self.mask.size else cv2.INTER_LINEAR
        placing = cv2.getRotationMatrix2D((width / 2, height / 2), turn, 1)
        placing[:, 2] += middle - (width / 2, height / 2)

        def moved(layer: Array, resizing: int, turning: int, border: int = cv2.BORDER_CONSTANT) -> Array:
            resized = cv2.resize(layer, (width, height), interpolation=resizing)
            return cv2.warpAffine(resized, placing, (SIDE, SIDE), None, turning, border)

        return _Cutout(
            moved(self.pixels, kind, cv2.INTER_LINEAR, cv2.BORDER_REPLICATE),
            moved(self.mask, kind, cv2.INTER_LINEAR),
            moved(self.parts, cv2.INTER_NEAREST_EXACT, cv2.INTER_NEAREST),
        )


def plain(view: View, photo: Photo, donors: Donors, random: Generator) -> View:
    return view


def cluttered(view: View, photo: Photo, donors: Donors, random: Generator) -> View:
    """With objects of any kind, anywhere."""
    for _ in range(random.choice([1, 1, 2, 3])):
        middle, side = SIDE * random.uniform(0.08, 0.92, 2), SIDE * random.uniform(0.15, 0.7)
        cutout = _Cutout.of(donors.any(random), random).placed(middle, side, 1, random.uniform(-15, 15))
        view = _pasted(view, cutout, random)
    return view


def crowded(view: View, photo: Photo, donors: Donors, random: Generator) -> View:
    """With neighbours of the object's own kind and size, which overlap it."""
    for _ in range(random.choice([1, 2, 2, 3, 4])):
        view = _with_neighbour(view, photo, donors, random)
    return view


def far_crowd(view: View, photo: Photo, donors: Donors, random: Generator) -> View:
    """A crowd of small objects of the photo's kind, on another photo."""
    pixels, labels = donors.any(random).load()
    ground = View(stretched(pixels), np.zeros_like(view.labels), stretch=labels.shape[0] / labels.shape[1])
    middle, side = SIDE * random.uniform(0.25, 0.75, 2), SIDE * random.uniform(0.15, 0.45)
    ground = _pasted(ground, _Cutout.of(photo, random).placed(middle, side, ground.stretch, 0), random)
    for _ in range(random.integers(2, 6)):
        ground = _with_neighbour(ground, photo, donors, random)
    return ground


def collage(view: View, photo: Photo, donors: Donors, random: Generator) -> View:
    """No photo at all: masks as stencils on bands, each filled with a flat colour or a scrap of a photo.

    These teach the head to follow the marks on drawings, cells and skies, where it knows no object.
    """
    flat = random.choice([0.0, 0.5, 1.0])
    pixels, objects = _filling(photo, flat, random), np.ones((SIDE, SIDE), np.uint8)
    for number in range(2, 2 + random.integers(0, 3)):
        wobble = cv2.resize(random.normal(size=(1, random.integers(2, 12))), (SIDE, 1), interpolation=2)
        below = np.arange(SIDE)[:, None] > SIDE * (random.uniform(0.2, 0.85) + 0.06 * wobble)
        pixels[below], objects[below] = _filling(donors.any(random), flat, random)[below], number
    first = number = int(objects.max()) + 1
    for _ in range(random.integers(1, 4)):
        stencil, filling = _Cutout.of(donors.any(random), random), _filling(donors.any(random), flat, random)
        copies = random.choice([1, 1, 3, 8])
        side = SIDE * random.uniform(0.16, 0.75) / copies**0.5
        for _ in range(copies):
            middle = SIDE * random.uniform(0.08, 0.92, 2)
            alpha = stencil.placed(middle, side * random.uniform(0.7, 1.2), 1, random.uniform(0, 360)).mask
            pixels, objects[alpha > 0.5] = _blend(pixels, filling, alpha), number
            number += 1
    if flat == 1 and random.random() < 0.4:
        pen = np.ones((random.integers(2, 5),) * 2, np.uint8)
        pixels[cv2.morphologyEx(objects, cv2.MORPH_GRADIENT, pen) > 0] //= 6
    if first == 2:
        objects[objects == 1] = 0
    if random.random() < 0.25:
        pixels = cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)[..., None].repeat(3, -1)
    blurred = cv2.GaussianBlur(pixels, (0, 0), random.uniform(0.3, 1.5))
    grain = random.normal(0, random.choice([0, 0, 4, 10, 25]), (SIDE, SIDE, 1))
    labels = np.dstack([objects, np.zeros_like(objects)])
    return View((blurred + grain).clip(0, 255).astype(np.uint8), labels, stand_alone=True)


def _with_neighbour(view: View, photo: Photo, donors: Donors, random: Generator) -> View:
    objects = view.labels[..., OBJECTS]
    anchor = objects == any_number(objects, random)
    if not anchor.any():
        return view
    box = np.array(cv2.boundingRect(anchor.view(np.uint8)))
    is_upright = photo.kind == "person"
    angle = random.normal(0, 0.15 if is_upright else 0.7) + random.choice([0, np.pi])
    offset = random.uniform(0.4, 0.9) * box[2:] * (np.cos(angle), np.sin(angle))
    donor = photo if random.random() < (0.2 if is_upright else 0.45) else donors.like(photo, random)
    cutout = _Cutout.of(donor, random).placed(
        middle=box[:2] + box[2:] / 2 + offset,
        side=np.sqrt(box[2:].prod()) * random.uniform(0.75, 1.15),
        stretch=view.stretch,
        turn=random.normal(0, 4 if is_upright else 12),
    )
    if (inside := cutout.mask > 0.5).any():  # The same light falls on both.
        gain = (_light(view.pixels, anchor) / _light(cutout.pixels, inside)) ** random.uniform(0, 0.9)
        cutout = cutout._replace(pixels=cv2.transform(cutout.pixels, np.diag(gain)))
    return _pasted(view, cutout, random)


def _light(pixels: Array, mask: Array) -> Array:
    return 10 + np.array(cv2.mean(pixels, mask.view(np.uint8))[:3])


def _pasted(view: View, cutout: _Cutout, random: Generator) -> View:
    """Before the view's objects or behind them. It never hides much of one."""
    objects = view.labels[..., OBJECTS]
    softness = random.uniform(0.5, 1.3)
    alpha = cv2.GaussianBlur(cutout.mask, (0, 0), softness)
    sizes = np.bincount(objects[::4, ::4].ravel())
    hidden = np.bincount(objects[::4, ::4].ravel(), alpha[::4, ::4].ravel())
    if random.random() < 0.5 or (hidden > 0.45 * sizes)[1:].any():
        alpha *= 1 - cv2.GaussianBlur((objects > 0).astype(np.float32), (0, 0), softness)
    labels, shown = view.labels.copy(), alpha > 0.5
    labels[shown, OBJECTS] = objects.max() + 1
    labels[shown, PARTS] = cutout.parts[shown]
    return View(_blend(view.pixels, cutout.pixels, alpha), labels, view.focus, view.stretch)


def _blend(under: Array, over: Array, alpha: Array) -> Array:
    return cv2.blendLinear(over, under, alpha, 1 - alpha)


def _filling(photo: Photo, flat: float, random: Generator) -> Array:
    if random.random() < flat:
        colour = random.uniform(0, 300, 3) * 0.6 + random.uniform(0, 300) * 0.4
        shading = random.normal(0, random.choice([0, 8, 20]), (3, 3, 1))
        return stretched((colour + shading).clip(0, 255).astype(np.uint8))
    pixels, labels = photo.load()
    objects = labels[..., OBJECTS]
    side = max(1, int(min(objects.shape) * random.uniform(0.15, 0.4)))
    corners = random.integers(0, np.array(objects.shape) - side + 1, (8, 2))
    scraps = [np.s_[top : top + side, left : left + side] for top, left in corners]
    scrap = pixels[
        min(scraps, key=lambda each: 200 * (objects[each] > 0).mean() + pixels[each].std((0, 1)).sum())
    ]
    padding = max(0, random.integers(SIDE // 3, SIDE) - side)
    return stretched(np.pad(scrap, ((0, padding), (0, padding), (0, 0)), mode="reflect"))

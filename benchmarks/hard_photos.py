"""Harder twins of the GrabCut photos, so that tuning is not only for clear objects on calm backgrounds."""

import cv2
import numpy as np
from photos import Photo


def partner(photos: list[Photo], index: int) -> Photo:
    """Another photo from the same half, so that nothing leaks between tuning and confirming."""
    return photos[(index + 14) % len(photos)]


def pasted(photo: Photo, other: Photo) -> Photo:
    """The object on another photo, tinted towards that photo's mean colour, with a tight box."""
    ground = cv2.resize(other.image, photo.truth.shape[::-1], interpolation=cv2.INTER_AREA)[::-1]
    alpha = cv2.GaussianBlur(photo.truth / np.float32(255), (0, 0), 1)[..., None]
    tinted = photo.image + 0.6 * (ground.mean((0, 1)) - photo.image[photo.truth > 0].mean(0))
    left, top, width, height = cv2.boundingRect(photo.truth)
    return photo._replace(
        image=(alpha * tinted + (1 - alpha) * ground).clip(0, 255).astype(np.uint8),
        box=(left - 3, top - 3, left + width + 3, top + height + 3),
    )


def washed(photo: Photo, _: Photo) -> Photo:
    """A quarter of the colour, and cropped so that the object tends to run out of the picture."""
    grey = photo.image.mean(2, keepdims=True)
    _, top, _, height = cv2.boundingRect(photo.truth)
    bottom = max(np.nonzero(photo.sparse)[0].max() + 3, top + height * 3 // 4)
    image = (grey + 0.25 * (photo.image - grey)).astype(np.uint8)
    return Photo(
        photo.name, *(each[:bottom] for each in (image, photo.truth, photo.sparse, photo.dense)), photo.box
    )


def crowded(photo: Photo, other: Photo) -> Photo:
    """The photo at half size, blended into another one, so that most of the picture is unmarked clutter."""
    height, width = photo.truth.shape
    top, left = photo.box[1] * 7 % height // 2 * 2, photo.box[0] * 7 % width // 2 * 2
    padding = ((top, height - top), (left, width - left))
    inner = cv2.erode(np.pad(np.ones((height, width), np.float32), padding), np.ones((31, 31)))
    alpha = np.maximum(cv2.GaussianBlur(inner, (0, 0), 8), np.pad(photo.truth > 0, padding))[..., None]
    ground = cv2.resize(other.image, (2 * width, 2 * height))
    image = (alpha * np.pad(photo.image, (*padding, (0, 0))) + (1 - alpha) * ground).astype(np.uint8)
    return Photo(
        photo.name,
        cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA),
        *(np.pad(each, padding)[::2, ::2] for each in (photo.truth, photo.sparse, photo.dense)),
        tuple((side + shift) // 2 for side, shift in zip(photo.box, (left, top) * 2, strict=True)),
    )


def motley(photo: Photo, other: Photo) -> Photo:
    """Object and background both overlaid with other pictures, so that each has many colours and edges."""
    first = cv2.resize(other.image, photo.truth.shape[::-1], interpolation=cv2.INTER_AREA).astype(np.float32)
    inside = 0.4 * photo.image + 0.6 * np.roll(first, first.shape[1] // 3, 1)
    outside = 0.4 * photo.image[::-1] + 0.6 * first[::-1, ::-1]
    alpha = cv2.GaussianBlur(photo.truth / np.float32(255), (0, 0), 1.5)[..., None]
    return photo._replace(image=(alpha * inside + (1 - alpha) * outside).astype(np.uint8))


TWINS = {"pasted": pasted, "washed": washed, "crowded": crowded, "motley": motley}


def twins(photos: list[Photo], kind: str) -> list[Photo]:
    return [TWINS[kind](photo, partner(photos, index)) for index, photo in enumerate(photos)]


def rough_prior(photo: Photo, roughness: float, rng: np.random.Generator) -> np.ndarray:
    """The true mask, warped by about `roughness` pixels; half of the time blurred into probabilities."""
    height, width = photo.truth.shape
    warp = cv2.resize(rng.normal(0, roughness, (8, 8, 2)).astype(np.float32), (width, height))
    grid = np.dstack(np.meshgrid(np.arange(width), np.arange(height))).astype(np.float32)
    warped = cv2.remap(
        photo.truth / np.float32(255), grid + warp, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE
    )
    soft = cv2.GaussianBlur(warped, (0, 0), roughness).clip(0, 1)
    return soft if rng.random() < 0.5 else soft > rng.uniform(0.3, 0.6)

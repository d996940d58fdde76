"""Make cut-outs and overlays from a picture and its mask."""

import math
from dataclasses import replace

import cv2
import numpy as np

from ..marks.marks import checked_mask, checked_seeds
from ..pictures.picture import Picture, as_rgb, convert_depth, shown_range, value_range
from .paints import BACKGROUND_COLOUR, OBJECT_COLOUR, RGB, Colour, parse_colour, region_colour
from .soften import soften


def compose_cutout(
    picture: Picture,
    mask: np.ndarray,
    softness: float,
    background: Colour | None,
    crop: bool,
    unsure: np.ndarray | None = None,
) -> Picture:
    """The object at the picture's own depth: transparent around it, or opaque on `background`."""
    fill = None if background is None else parse_colour(background)
    opacity, colours = _matte(picture, checked_mask(mask, picture.pixels.shape[:2]), softness, unsure)
    if picture.alpha is not None:
        opacity = opacity * convert_depth(picture.alpha, np.float32)
    alpha = convert_depth(opacity, picture.pixels.dtype)
    window = _bounds(alpha) if crop else np.s_[:, :]
    colours = colours[window].copy()
    alpha = alpha[window]
    colours[alpha == 0] = 0  # What is removed must not be recoverable from under the transparency.
    if fill is None:
        return replace(picture, pixels=colours, alpha=alpha)
    filled = _fill(
        colours,
        opacity[window],
        fill,
        (shown_range if colours.dtype.kind == "u" else value_range)(picture.pixels),
    )
    return replace(picture, pixels=filled, alpha=None)


def on_paper(picture: Picture) -> np.ndarray:
    """The pixels as they are seen: ink on a transparent sheet lies on white, or on black if it is light."""
    if picture.alpha is None:
        return picture.pixels
    ink = picture.to_rgb8()[picture.alpha > picture.alpha.max() / 2]
    paper = "black" if ink.size and np.percentile(ink, 5) > 127 else "white"
    return compose_cutout(picture, np.ones(picture.alpha.shape, bool), 0, paper, False).to_rgb8()


def as_seen(picture: Picture) -> np.ndarray:
    """The pixels to cut. Transparency shows the shade least like the rest, so that a shape in it counts."""
    if picture.alpha is None or picture.alpha.min() == picture.alpha.max():
        return picture.pixels
    is_light = picture.to_rgb8()[picture.alpha > picture.alpha.max() / 2].mean() > 127
    return compose_cutout(
        picture, np.ones(picture.alpha.shape, bool), 0, "black" if is_light else "white", False
    ).pixels


def compose_overlay(picture: Picture, mask: np.ndarray, seeds: np.ndarray | None) -> Picture:
    """The picture with its background tinted blue, the object outlined in orange, and the seeds on top."""
    mask = checked_mask(mask, picture.pixels.shape[:2])
    shown = picture.to_rgb8()
    tint = np.array(BACKGROUND_COLOUR, np.uint8) // 4
    np.copyto(shown, shown // 3 + tint, where=~mask[..., None])
    width = max(1, round(max(mask.shape) / 600))
    grown = cv2.dilate(mask.astype(np.uint8), np.ones((2 * width + 1,) * 2, np.uint8))
    shown[(grown > 0) & ~mask] = OBJECT_COLOUR
    if seeds is not None:
        seeds = checked_seeds(seeds, picture.pixels.shape[:2])
        shown[seeds == 1] = OBJECT_COLOUR
        shown[seeds == 2] = BACKGROUND_COLOUR
    return Picture(shown, icc_profile=picture.icc_profile, dpi=picture.dpi)


def compose_regions(picture: Picture, labels: np.ndarray, seeds: np.ndarray | None) -> Picture:
    """The picture with each region tinted and outlined, and the seeds on top. Label 0 is left as it is."""
    shown = picture.to_rgb8()
    numbers = np.union1d(labels, [0] if seeds is None else np.append(seeds, 0))
    colours = np.array([(0, 0, 0), *(region_colour(int(number)) for number in numbers[1:])], np.uint8)
    places = np.searchsorted(numbers, labels).astype(np.float32)
    tints = colours[places.astype(np.int32)]
    np.copyto(shown, cv2.addWeighted(shown, 0.55, tints, 0.45, 0), where=labels[..., None] > 0)
    width = 1 + 2 * max(1, round(max(labels.shape) / 1200))
    shown[cv2.erode(places, np.ones((width, width), np.uint8)) < places] = 255
    if seeds is not None:
        shown[seeds > 0] = colours[np.searchsorted(numbers, seeds[seeds > 0])]
    return Picture(shown, icc_profile=picture.icc_profile, dpi=picture.dpi)


def _matte(
    picture: Picture, mask: np.ndarray, softness: float, unsure: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    if not (math.isfinite(softness) and softness >= 0):
        raise ValueError(f"softness is {softness}; give 0 for a hard edge, or more for a softer one")
    if softness == 0 and unsure is None:
        return mask.astype(np.float32), picture.pixels
    return soften(picture.pixels, mask, softness=softness, unsure=unsure)


def _bounds(alpha: np.ndarray) -> tuple[slice, slice]:
    rows, columns = np.flatnonzero(alpha.any(axis=1)), np.flatnonzero(alpha.any(axis=0))
    if len(rows) == 0:
        raise ValueError("the mask is empty, so there is nothing to crop to; mark the object, or do not crop")
    return np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]


def _fill(colours: np.ndarray, opacity: np.ndarray, fill: RGB, span: tuple[float, float]) -> np.ndarray:
    black, white = span
    behind = black + np.array(fill, np.float32) / 255 * (white - black)
    if colours.ndim == 2 and len(set(fill)) == 1:
        behind = behind[0]
    else:
        colours = as_rgb(colours)
        opacity = opacity[..., None]
    mixed = colours * opacity + behind * (1 - opacity)
    return (mixed if colours.dtype.kind == "f" else np.rint(mixed)).astype(colours.dtype)

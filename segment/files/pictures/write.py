"""Write masks, seeds, cut-outs and overlays. The name's ending picks the format; every write is atomic."""

import os

import numpy as np
from PIL import Image

from ...image.cutouts.compose import compose_cutout, compose_overlay, compose_regions
from ...image.cutouts.paints import BACKGROUND_COLOUR, OBJECT_COLOUR, Colour, region_colour
from ...image.marks.marks import checked_mask, checked_regions, checked_seeds
from ...image.pictures.picture import Picture, as_picture
from ..disk import PathLike, atomic_write
from .encode import check_output, interleave, write_bits, write_picture


def write_mask(
    path: PathLike, mask: np.ndarray, *, dpi: tuple[float, float] | None = None, one_bit: bool = False
) -> None:
    """Write an (H, W) bool mask as 0 and 255, in PNG, TIFF, BMP, WebP, PGM or PBM.

    Args:
        one_bit: store one bit a pixel, as OCR tools and archives like: PNG, TIFF with Group 4, BMP or PBM.
    """
    check_output(path, content="bits" if one_bit else "mask")
    if one_bit:
        write_bits(path, checked_mask(mask), dpi)
    else:
        write_picture(path, Picture(checked_mask(mask).astype(np.uint8) * np.uint8(255), dpi=dpi))


def write_seeds(path: PathLike, seeds: np.ndarray) -> None:
    """Write (H, W) seeds of 0, 1 and 2 as a palette PNG: transparent, orange and blue."""
    check_output(path, content="seeds")
    image = Image.fromarray(checked_seeds(seeds))
    image.putpalette([0, 0, 0, *OBJECT_COLOUR, *BACKGROUND_COLOUR])
    with atomic_write(path) as file:
        image.save(file, format="PNG", transparency=0)


def cutout(
    picture: Picture | np.ndarray,
    mask: np.ndarray,
    *,
    softness: float = 1.0,
    background: Colour | None = None,
    crop: bool = False,
    unsure: np.ndarray | None = None,
) -> np.ndarray:
    """The cut-out as (H, W, 4) uint8 RGBA, not premultiplied. The options are those of `write_cutout`."""
    samples = interleave(
        compose_cutout(as_picture(picture), mask, softness, background, crop, unsure), np.uint8, rgb=True
    )
    if background is None:
        return samples
    return np.dstack([samples, np.full(samples.shape[:2], 255, np.uint8)])


def write_cutout(
    path: PathLike,
    picture: Picture | np.ndarray,
    mask: np.ndarray,
    *,
    softness: float = 1.0,
    background: Colour | None = None,
    crop: bool = False,
    unsure: np.ndarray | None = None,
) -> None:
    """Write the object alone, with the picture's alpha, profile, DPI and depth where the format can.

    Args:
        softness: higher values widen the soft edge; 0 gives the mask's hard edge.
        background: a colour (name, "#rrggbb" or (r, g, b)) in place of transparency. JPEG needs one.
        crop: trim the result to the object.
        unsure: (H, W) bool, where to look for hair, as for `segment.soften`.
    """
    check_output(path, content="transparent" if background is None else "opaque")
    write_picture(path, compose_cutout(as_picture(picture), mask, softness, background, crop, unsure))


def write_overlay(
    path: PathLike, picture: Picture | np.ndarray, mask: np.ndarray, seeds: np.ndarray | None = None
) -> None:
    """Write a picture for checking a mask by eye: background dimmed, object outlined, seeds on top."""
    check_output(path, content="opaque")
    write_picture(path, compose_overlay(as_picture(picture), mask, seeds))


def write_labels(path: PathLike, labels: np.ndarray) -> None:
    """Write (H, W) whole numbers exactly: as a PNG with a palette, or above 255 of 16 bits; or as a TIFF."""
    check_output(path, content="labels")
    labels = checked_regions(labels, name="the labels")
    most, is_png = int(labels.max()), os.fspath(path).lower().endswith(".png")
    if most >= (2**16 if is_png else 2**31):
        raise ValueError(
            f"cannot write {path}: the labels reach {most}; a PNG holds 65535, and a TIFF 2**31 - 1"
        )
    image = Image.fromarray(
        labels.astype(np.uint8 if most < 2**8 else np.uint16 if most < 2**16 else np.int32)
    )
    if is_png and most < 2**8:
        image.putpalette([0, 0, 0, *(part for number in range(1, 256) for part in region_colour(number))])
    with atomic_write(path) as file:
        image.save(file, format="PNG" if is_png else "TIFF")


def write_label_overlay(
    path: PathLike, picture: Picture | np.ndarray, labels: np.ndarray, seeds: np.ndarray | None = None
) -> None:
    """Write a picture for checking regions by eye: each tinted and outlined, with its seeds on top."""
    check_output(path, content="opaque")
    picture = as_picture(picture)
    labels = checked_regions(labels, picture.pixels.shape[:2], "the labels")
    seeds = None if seeds is None else checked_regions(seeds, labels.shape)
    write_picture(path, compose_regions(picture, labels, seeds))

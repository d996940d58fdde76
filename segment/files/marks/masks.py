"""Read masks from other tools, as a prior or as seeds."""

import numpy as np

from ...image.marks.marks import BACKGROUND, OBJECT
from ...image.marks.masks import object_share
from ...image.pictures.picture import Picture, as_picture, value_range
from ..disk import PathLike
from ..pictures.read import read_matching, read_palette_indices


def read_prior(path: PathLike, picture: Picture | np.ndarray, *, label: int | None = None) -> np.ndarray:
    """Read a rough mask or probability map for `picture`, as (H, W) float32 in 0..1; white is object.

    Of a cut-out with transparency, the opacity is read. Of class or instance numbers, in grey, a palette or
    16 bits, all but 0 are the object, and a void of 255 is 0.5.

    Args:
        label: take only the pixels with this number as the object.
    """
    values, are_labels = _values(path, as_picture(picture), "prior")
    if values.ndim == 3:
        raise ValueError(f"{path} is in colour; a prior is grey, with white for the object, or has a palette")
    if values.dtype.kind == "f" and not (np.isfinite(values).all() and value_range(values) == (0, 1)):
        raise ValueError(f"{path} holds values from {values.min()} to {values.max()}; a prior lies in 0..1")
    return _share(path, values, label, are_labels)


def read_seed_masks(
    picture: Picture | np.ndarray,
    *,
    object_mask: PathLike | None = None,
    background_mask: PathLike | None = None,
    label: int | None = None,
) -> np.ndarray:
    """Read seeds from one file for each kind: white on black, opaque on transparent, or numbers on 0.

    Args:
        label: take only the pixels of `object_mask` that have this number.
    """
    picture = as_picture(picture)
    seeds = np.zeros(picture.pixels.shape[:2], np.uint8)
    for kind, path in ((OBJECT, object_mask), (BACKGROUND, background_mask)):
        if path is None:
            continue
        values, are_labels = _values(path, picture, "mask")
        values = np.nan_to_num(np.atleast_3d(values).max(axis=2))
        share = _share(path, values, label if kind == OBJECT else None, are_labels)
        marked = share > share.max() / 2
        if shared := np.count_nonzero(seeds[marked]):
            raise ValueError(
                f"{object_mask} and {background_mask} both mark the same {shared} pixels; "
                "mark each pixel in one file at most, in white on black"
            )
        seeds[marked] = kind
    return seeds


def _values(path: PathLike, picture: Picture, role: str) -> tuple[np.ndarray, bool]:
    """The channel that holds the mask, or all three if it is in colour; and whether they are labels."""
    mask = read_matching(path, picture, role)
    is_grey = mask.pixels.ndim == 2 or np.ptp(mask.to_rgb8(), axis=2).max() <= 16
    indices = read_palette_indices(path)
    if indices is not None and _are_labels(indices, mask, is_grey):
        return indices, True
    values = mask.pixels[..., 1] if is_grey and mask.pixels.ndim == 3 else mask.pixels
    if mask.alpha is not None and mask.alpha.min() < mask.alpha.max():
        is_grey_only_inside = (
            is_grey and np.array_equal(values > 0, mask.alpha > 0) and len(np.unique(mask.alpha)) == 2
        )
        values = values if is_grey_only_inside and len(np.unique(values)) <= 16 else mask.alpha
    if values.dtype.kind == "f" and np.isfinite(values).all() and values.max() > 1 and values.min() >= 0:
        values = values if (values % 1).any() else values.astype(np.int64)  # 32-bit TIFF is read as floats.
    return values, False


def _are_labels(indices: np.ndarray, mask: Picture, is_grey: bool) -> bool:
    """A palette of colours whose first is unmarked. Any other is only a way to save a picture."""
    unmarked = (mask.pixels if mask.alpha is None else mask.alpha)[indices == 0]
    return not is_grey and unmarked.max(initial=0) == 0


def _share(path: PathLike, values: np.ndarray, label: int | None, are_labels: bool) -> np.ndarray:
    if values.dtype.kind == "f" and label is None:
        return values.astype(np.float32)
    try:
        return object_share(values.astype(np.int64).clip(0), label, are_labels)
    except ValueError as error:
        raise ValueError(f"in {path}, {error}") from None

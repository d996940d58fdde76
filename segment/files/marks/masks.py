"""Read masks from other tools, as a prior or as seeds."""

import numpy as np

from ...image.grids.arrays import dilated
from ...image.marks.marks import BACKGROUND, OBJECT
from ...image.marks.masks import FAINT, is_idle_alpha, object_share, shown
from ...image.pictures.picture import Picture, as_picture, full_scale, value_range
from ..disk import PathLike
from ..pictures.read import read_matching, read_palette_indices

_MOST_NUMBERS = 16
"""More greys than this on a transparent ground are a cut-out of a photo, not numbers of instances."""
_MOST_OPACITIES = 8
"""More than this are soft edges or probabilities, not an overlay."""
_LEAST_WITHIN_MARGIN = 0.9
"""If less of a black and white picture is shown, it is taken for the cut-out of a drawing."""
_LEAST_BLACK_OR_WHITE = 0.95
"""Of a mask's pixels. The rest are its soft outline."""


def read_prior(path: PathLike, picture: Picture | np.ndarray, *, label: int | None = None) -> np.ndarray:
    """Read a rough mask or probability map for `picture`, as (H, W) float32 in 0..1; white is object.

    Of a cut-out with transparency, the opacity is read. Of class or instance numbers, in grey, a palette or
    16 bits, all but 0 are the object, and a void of 255 is 0.5.

    Args:
        label: take only the pixels with this number as the object.
    """
    values, are_labels = _values(path, as_picture(picture), "prior", label)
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
        wanted = label if kind == OBJECT else None
        values, are_labels = _values(path, picture, "mask", wanted)
        values = np.nan_to_num(np.atleast_3d(values).max(axis=2))
        share = _share(path, values, wanted, are_labels)
        marked = share > share.max() / 2
        if shared := np.count_nonzero(seeds[marked]):
            raise ValueError(
                f"{object_mask} and {background_mask} both mark the same {shared} pixels; "
                "mark each pixel in one file at most, in white on black"
            )
        seeds[marked] = kind
    return seeds


def _values(path: PathLike, picture: Picture, role: str, label: int | None) -> tuple[np.ndarray, bool]:
    """The channel that holds the mask, or all three if it is in colour; and whether they are labels."""
    mask = read_matching(path, picture, role)
    if mask.alpha is not None and is_idle_alpha(mask.alpha, mask.pixels):
        mask = Picture(mask.pixels)
    elif mask.alpha is not None and _has_clear_margin(mask.pixels, mask.alpha):
        mask = Picture(np.where(shown(mask.alpha), np.atleast_3d(mask.pixels)[..., 0], 0))
    is_grey = mask.pixels.ndim == 2 or np.ptp(mask.to_rgb8(), axis=2).max() <= 16
    indices = read_palette_indices(path)
    if indices is not None and _are_labels(indices, mask, is_grey):
        return indices, True
    values = mask.pixels[..., 1] if is_grey and mask.pixels.ndim == 3 else mask.pixels
    if mask.alpha is not None and not (is_grey and _are_numbers_on_clear(values, mask.alpha)):
        values = _opacity(mask.alpha) if label is None else mask.alpha
    if values.dtype.kind == "f" and np.isfinite(values).all() and values.max() > 1 and values.min() >= 0:
        values = values if (values % 1).any() else values.astype(np.int64)  # 32-bit TIFF is read as floats.
    return values, False


def _has_clear_margin(colours: np.ndarray, alpha: np.ndarray) -> bool:
    """Whether it is white on black, with corners or sides left clear, as turning or padding leaves them."""
    is_shown = shown(alpha)
    if not _LEAST_WITHIN_MARGIN <= is_shown.mean() < 1:
        return False
    shares = np.atleast_3d(colours) / np.float32(full_scale(colours.dtype))
    black = is_shown & (shares.max(2) < FAINT)
    white = is_shown & (shares.min(2) > 1 - FAINT)
    if not white.any() or (black | white)[is_shown].mean() < _LEAST_BLACK_OR_WHITE:
        return False
    beside_margin = is_shown & dilated(~is_shown)
    return bool(black[beside_margin].mean() > 0.5)  # The cut-out of a page has white there.


def _are_numbers_on_clear(values: np.ndarray, alpha: np.ndarray) -> bool:
    """Whether the alpha is all or nothing, and only repeats where a few greys are."""
    is_hard = np.minimum(alpha, alpha.max() - alpha).max() < FAINT * alpha.max()
    return bool(
        is_hard and np.array_equal(values > 0, shown(alpha)) and len(np.unique(values)) <= _MOST_NUMBERS
    )


def _opacity(alpha: np.ndarray) -> np.ndarray:
    """From 0 to 1, and never read as numbers of classes. An overlay counts fully, however pale it is."""
    if alpha.dtype.kind == "f":
        return alpha
    levels, counts = np.unique(alpha[alpha > FAINT * alpha.max()], return_counts=True)
    full = levels[counts.argmax()] if len(levels) <= _MOST_OPACITIES else full_scale(alpha.dtype)
    return np.minimum(alpha / np.float32(full), 1)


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

"""Masks as other tools make them: shades of probability, trimaps, or numbers of classes and instances."""

import cv2
import numpy as np

from ...runtime.arrays import Array

_FEW = 8
_CLASSES = 40
"""Beside numbers up to this, the type's largest value can only mean "void", as in PASCAL VOC."""
FAINT = 8 / 255
"""Resampling and lossy formats move a value by less than this share of white."""
_RIM = 2
"""Pixels. Resampling can leave a clear line this wide along a picture's sides."""
_MOST_SPECKS = 0.001
_MOST_STRAY = 0.1
"""Shares of a picture that may be clear by accident: within the rim, and with it."""


def shown(alpha: Array) -> Array:
    """The pixels that are more than half as opaque as the most opaque."""
    return alpha > alpha.max() / 2


def is_nearly_opaque(alpha: Array) -> bool:
    """Whether it hides only specks or a rim, which editors leave behind and nobody means."""
    hidden = ~shown(alpha)
    specks = np.count_nonzero(hidden[_RIM:-_RIM, _RIM:-_RIM])
    return bool(specks <= max(1, _MOST_SPECKS * hidden.size) and hidden.mean() <= _MOST_STRAY)


def is_idle_alpha(alpha: Array, colours: Array) -> bool:
    """Whether a mask is in its colours alone: the alpha is even, or nearly opaque over colours that vary."""
    if alpha.min() == alpha.max():
        return True
    return is_nearly_opaque(alpha) and bool((colours[shown(alpha)] != colours[shown(alpha)][0]).any())


def without_idle_channels(values: Array) -> Array:
    """(H, W, 1 to 4) as (H, W), if its colours are equal and its alpha is idle or says the same."""
    if (
        values.ndim != 3
        or not 1 <= values.shape[2] <= 4
        or values.size == 0
        or values.dtype.kind not in "biuf"
    ):
        return values
    first, has_alpha = values[..., 0], values.shape[2] in (2, 4)
    if not (values[..., : values.shape[2] - has_alpha] == first[..., None]).all():
        return values
    alpha = values[..., -1]
    if not has_alpha or is_idle_alpha(alpha, first):
        return first
    says_the_same = np.array_equal(alpha > 0, first > 0) or np.array_equal(shown(alpha), first > 0)
    return first if says_the_same else values


def object_share(values: Array, label: int | None = None, are_labels: bool = False) -> Array:
    """From 0 to 1, as float32, for whole numbers of at least 0.

    Of class or instance numbers, all but 0 are the object, or only `label`; a void is undecided.
    """
    most = int(values.max())
    white = 255 if most <= 255 else 65535
    present = np.flatnonzero(np.bincount(values.ravel())) if most <= 65535 else np.unique(values)
    if label is not None and label not in present:
        listed = ", ".join(map(str, present[:12])) + (" and more" if len(present) > 12 else "")
        raise ValueError(f"no pixel has the label {label}; the mask holds {listed}")
    numbers = present[present > 0]
    if label is None and not are_labels and _is_speckled_white(values, white, numbers):
        return np.divide(values, white, dtype=np.float32)
    has_void = (
        most == white and len(numbers) > 1 and label != white and _is_void(values, white, numbers, are_labels)
    )
    if (
        label is None
        and not (are_labels or has_void)
        and len(numbers) > 1
        and _is_shaded(values, white, numbers)
    ):
        return np.divide(values, max(white, most), dtype=np.float32)
    share = (values > 0 if label is None else values == label).astype(np.float32)
    if has_void:
        share[values == white] = 0.5
    return share


def _contacts(region: Array, values: Array) -> Array:
    """The values just outside a region. A volume is taken slice by slice."""
    flat = region.reshape(-1, region.shape[-1])
    return values[
        cv2.dilate(flat.view(np.uint8), np.ones((3, 3), np.uint8)).view(bool).reshape(region.shape) & ~region
    ]


def _is_speckled_white(values: Array, white: int, numbers: Array) -> bool:
    """Whether it is white on black with faint specks. Classes beside a void would come in patches."""
    is_faint = numbers < FAINT * white
    is_white = (numbers > (1 - FAINT) * white) & (numbers <= white)
    if not (is_faint.any() and is_white.any() and (is_faint | is_white).all()):
        return False
    rows = values.reshape(-1, values.shape[-1])
    has_twin = np.zeros(rows.shape, bool)
    has_twin[:-1] = rows[:-1] == rows[1:]
    has_twin[:, :-1] |= rows[:, :-1] == rows[:, 1:]
    return bool(has_twin[(rows > 0) & (rows < FAINT * white)].mean() < 0.5)


def _is_void(values: Array, white: int, numbers: Array, are_labels: bool) -> bool:
    """A void lies between objects and the background. A trimap's white lies within its grey."""
    if are_labels or numbers[-2] <= _CLASSES:
        return True
    on_background = np.mean(_contacts(values == white, values) == 0)
    return bool(0.3 < on_background < 0.85 and not _is_gradual(values, numbers))


def _is_shaded(values: Array, white: int, numbers: Array) -> bool:
    is_trimap = numbers[-1] == white and np.mean(_contacts(values == white, values) == 0) <= 0.3
    return bool(is_trimap or _is_gradual(values, numbers))


def _is_gradual(values: Array, numbers: Array) -> bool:
    """Whether many values come in ramps, where labels would come in flat patches with jumps between."""
    if len(numbers) <= _FEW:
        return False
    steps = np.abs(np.diff(values.astype(np.int64), axis=-1))
    between = (values[..., 1:] > 0) & (values[..., 1:] < numbers[-1])
    if not steps.any() or not between.any():
        return True
    is_ramp = numbers[-1] > 100 and np.median(steps[steps > 0]) <= np.diff(numbers).min()
    return bool(is_ramp or np.mean(steps[between] > 0) > 0.4)

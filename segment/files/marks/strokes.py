"""Find the painted pixels of a seeds file and group them by colour. Gives the colours no meaning."""

from dataclasses import dataclass

import cv2
import numpy as np
import scipy

from ...image.cutouts.paints import NEUTRALS, RGB, colour_family
from ...image.marks.masks import is_nearly_opaque, shown
from ...image.pictures.picture import Picture, convert_depth

FEW_COLOURS = 8
_SAME_PAINT = 60  # Distance in RGB within which JPEG and anti-aliasing leave the core of a stroke.
_FRINGE_WIDTH = 3  # Pixels around a stroke that its edge may have tinted.
_SMALLEST_LOSSY_STROKE = 12  # Pixels; smaller changes in a recompressed copy are noise.


@dataclass(frozen=True)
class Paint:
    """The pixels of one colour, as flat positions. A canvas is the blank sheet that was drawn on."""

    colour: RGB
    positions: np.ndarray
    is_canvas: bool = False


def is_layer(drawing: Picture, picture: Picture) -> bool:
    """Whether the drawing has transparency of its own, not just that of the picture it is a copy of."""
    if drawing.alpha is None or is_nearly_opaque(drawing.alpha):
        return False
    clear = convert_depth(drawing.alpha, np.uint8) < 8
    if picture.alpha is not None:
        visible = convert_depth(picture.alpha, np.uint8) >= 8
        return bool(np.count_nonzero(clear & visible) > 0.1 * np.count_nonzero(visible))
    return bool(clear.any())


def paints_on_layer(colours: np.ndarray, alpha: np.ndarray, most: int) -> list[Paint]:
    """Strokes on a transparent layer: the pixels at least half as opaque as the most opaque."""
    painted = shown(alpha)
    exact = exact_paints(colours, painted, most)
    if exact and (len(exact) <= FEW_COLOURS or _are_solid(exact, painted.shape)):
        return exact
    return _group(colours, painted, None, 1, most)


def paints_on_copy(colours: np.ndarray, original: np.ndarray, most: int) -> list[Paint] | None:
    """Strokes on a copy of the picture, or None if the drawing is no such copy."""
    change = _difference(colours, original)
    if np.mean(change <= 16) < 0.5:
        return None
    # A black or white sheet is no copy of a mostly black or white picture: the rest must match too.
    detail = _difference(original, _commonest(original)) > 32
    if detail.any() and np.mean(change[detail] <= 24) < 0.25:
        return None
    return _changes(colours, original, change, most)


def paints_on_canvas(colours: np.ndarray, most: int) -> list[Paint] | None:
    """Strokes on a plain black, grey or white sheet, and the sheet. Without one, all is paint.

    Returns None for a photo, in which no flat colour covers much.
    """
    sheet = _commonest(colours)
    change = _difference(colours, sheet)
    if np.mean(change <= 8) < 0.3:
        return None
    if colour_family(_as_rgb(sheet)) not in NEUTRALS:
        return _group(colours, np.ones(colours.shape[:2], bool), None, 1, most)
    canvas = Paint(_as_rgb(sheet), np.flatnonzero(change <= 16), is_canvas=True)
    return [*_changes(colours, np.broadcast_to(sheet, colours.shape), change, most), canvas]


def exact_paints(colours: np.ndarray, painted: np.ndarray, most: int = FEW_COLOURS) -> list[Paint] | None:
    """One paint for each distinct colour of the painted pixels, or None if there are many."""
    positions = np.flatnonzero(painted)
    codes = _pack(colours.reshape(-1, 3)[positions])
    paints: list[Paint] = []
    while len(positions):
        if len(paints) == most:
            return None
        same = codes == codes[0]
        paints.append(Paint(_as_rgb(colours.reshape(-1, 3)[positions[0]]), positions[same]))
        positions, codes = positions[~same], codes[~same]
    return sorted(paints, key=lambda paint: -len(paint.positions))


def _changes(colours: np.ndarray, under: np.ndarray, change: np.ndarray, most: int) -> list[Paint]:
    """Group the pixels that differ from what lay under them by more than compression explains."""
    changed = change > 16
    # Anti-aliasing stays beside the strokes; JPEG leaves faint changes further off.
    if np.count_nonzero(change[~_with_fringe(changed)]) > 0.1 * np.count_nonzero(changed):
        return _group(colours, change > 48, under, _SMALLEST_LOSSY_STROKE, most)
    exact = exact_paints(colours, changed, most)
    is_exact = exact and (len(exact) <= 2 or (most > FEW_COLOURS and _are_solid(exact, changed.shape)))
    return exact if exact and is_exact else _group(colours, changed, under, 1, most)


def _are_solid(paints: list[Paint], shape: tuple[int, ...]) -> bool:
    """Whether each has pixels in a block of two by two, as the shades along a soft edge have not."""
    return all(
        np.isin(paint.positions[:, None] + (1, shape[1], shape[1] + 1), paint.positions).all(1).mean() > 0.2
        for paint in paints
    )


def _group(
    colours: np.ndarray, painted: np.ndarray, under: np.ndarray | None, smallest: int, most: int
) -> list[Paint]:
    """Take the commonest colour along the strokes' middles, set aside all that it explains, and repeat."""
    painted = _without_specks(painted, smallest)
    positions = np.flatnonzero(painted)
    at = np.divmod(positions, painted.shape[1])
    values, is_middle = colours[at], _middles(painted)[at]
    unexplained = np.ones(len(positions), bool)
    paints: list[Paint] = []
    for _ in range(most):
        if np.count_nonzero(unexplained) < smallest:
            break
        purest = unexplained & is_middle
        colour = _commonest(values[purest if purest.any() else unexplained])
        near, is_blend = _resemblance(values, None if under is None else under[at], colour)
        stroke = np.zeros(painted.shape, bool)
        stroke.flat[positions[near]] = True
        if np.count_nonzero(near & unexplained) >= smallest:
            paints.append(Paint(_as_rgb(colour), positions[near]))
        unexplained &= ~(_with_fringe(stroke)[at] | is_blend)
    return paints


def _middles(painted: np.ndarray) -> np.ndarray:
    """The pixels that lie deeper in the paint than their neighbours, where its colour is least mixed."""
    depth = cv2.distanceTransform(painted.astype(np.uint8), cv2.DIST_C, 3)
    return depth >= cv2.dilate(depth, np.ones((5, 5), np.uint8))


def _with_fringe(strokes: np.ndarray) -> np.ndarray:
    return cv2.dilate(strokes.astype(np.uint8), np.ones((2 * _FRINGE_WIDTH + 1,) * 2, np.uint8)) > 0


def _resemblance(
    values: np.ndarray, beneath: np.ndarray | None, colour: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Which values are mostly `colour`, and which are any blend of it with what lay beneath them."""
    near = np.linalg.norm(values - colour.astype(np.float32), axis=1) <= _SAME_PAINT
    if beneath is None:
        return near, near
    towards, moved = colour.astype(np.float32) - beneath, values.astype(np.float32) - beneath
    cover = (moved * towards).sum(axis=1) / np.maximum((towards * towards).sum(axis=1), 1)
    is_blend = np.linalg.norm(moved - cover.clip(0, 1)[:, None] * towards, axis=1) < 20
    # Without the cover, the edge of a blue stroke over something red would pass for a red stroke.
    return (near & (cover > 0.5)) | (is_blend & (cover > 0.7)), is_blend | near


def _without_specks(painted: np.ndarray, smallest: int) -> np.ndarray:
    if smallest == 1:
        return painted
    _, pieces, statistics, _ = cv2.connectedComponentsWithStats(painted.astype(np.uint8))
    return painted & (statistics[:, cv2.CC_STAT_AREA] >= smallest)[np.asarray(pieces, np.int32)]


def _commonest(colours: np.ndarray) -> np.ndarray:
    """A colour that occurs, from the middle of the most crowded part of the colour cube."""
    values = colours.reshape(-1, 3)
    values = values[:: len(values) // 200_000 + 1]
    bins = (values >> 4).astype(np.int32) @ np.array([256, 16, 1], np.int32)
    counts = np.bincount(bins, minlength=16**3).reshape(16, 16, 16)
    # Noise spreads one colour over neighbouring bins, so they count together.
    crowds = (counts + scipy.ndimage.convolve(counts, np.ones((3, 3, 3), int), mode="constant")) * (
        counts > 0
    )
    members = values[bins == crowds.argmax()]
    return members[np.abs(members - np.median(members, axis=0)).sum(axis=1).argmin()]


def _difference(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    gap = np.maximum(first, second) - np.minimum(first, second)
    return np.maximum(np.maximum(gap[..., 0], gap[..., 1]), gap[..., 2])


def _pack(values: np.ndarray) -> np.ndarray:
    return values[:, 0].astype(np.int32) << 16 | values[:, 1].astype(np.int32) << 8 | values[:, 2]


def _as_rgb(colour: np.ndarray) -> RGB:
    return int(colour[0]), int(colour[1]), int(colour[2])

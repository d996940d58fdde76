"""Read seeds as people make them: label images, trimaps, masks, and strokes on a layer or a copy."""

import math
from dataclasses import replace

import numpy as np
import scipy

from ...image.cutouts.paints import NEUTRALS, RGB, Colour, colour_family, describe_colour, parse_colour
from ...image.marks.masks import is_nearly_opaque, shown, without_idle_channels
from ...image.pictures.picture import Picture, as_picture, convert_depth
from ..disk import PathLike
from ..pictures.read import read_matching, read_palette_indices
from .strokes import (
    FEW_COLOURS,
    Paint,
    exact_paints,
    is_layer,
    paints_on_canvas,
    paints_on_copy,
    paints_on_layer,
)

UNMARKED, OBJECT, BACKGROUND = 0, 1, 2

# The sets of stroke colours whose meaning is clear. Red alone is not: it keeps beside blue and
# removes beside green.
_CONVENTIONS = (
    {"green": OBJECT},
    {"orange": OBJECT},
    {"blue": BACKGROUND},
    {"green": OBJECT, "red": BACKGROUND},
    {"green": OBJECT, "blue": BACKGROUND},
    {"orange": OBJECT, "blue": BACKGROUND},
    {"red": OBJECT, "blue": BACKGROUND},
    {"white": OBJECT, "black": BACKGROUND},
)
_REMEDY = (
    "say which is which with --object-colour and --background-colour "
    "(object_colour= and background_colour= in Python)"
)


class _Unclear(ValueError):
    """The colours have no single meaning. The message completes a sentence that names the file."""


def read_seeds(
    path: PathLike,
    picture: Picture | np.ndarray,
    *,
    object_colour: Colour | None = None,
    background_colour: Colour | None = None,
) -> np.ndarray:
    """Read seeds for `picture`, as (H, W) uint8: 0 unmarked, 1 object, 2 background.

    The file may be a label image of 0, 1 and 2; a trimap (white object, black background, any one grey
    unmarked); or strokes on a transparent layer, a plain sheet or a copy of the picture. Strokes are
    read as object and background in these pairs: green and red, green and blue, orange and blue,
    red and blue, white and black.

    Args:
        object_colour, background_colour: other colours, each a name, "#rrggbb", (r, g, b) or a grey
            level. Once both are named, every other colour is unmarked.

    Raises:
        ValueError: if the sizes differ, or the colours are ambiguous; it lists those it found.
    """
    picture = as_picture(picture)
    wanted = {OBJECT: object_colour, BACKGROUND: background_colour}
    named = {label: parse_colour(colour) for label, colour in wanted.items() if colour is not None}
    drawing = read_matching(path, picture, "seeds")
    try:
        if named:
            seeds = _by_named_colours(drawing, picture, named)
        elif (indices := read_palette_indices(path)) is not None and indices.max() <= BACKGROUND:
            seeds = _by_indices_or_colours(indices.copy(), drawing, picture)
        else:
            seeds = _by_convention(drawing, picture)
    except _Unclear as error:
        raise ValueError(f"the seeds file {path} {error}") from None
    seeds[_stray_holes(drawing)] = UNMARKED
    return seeds


def read_regions(path: PathLike, picture: Picture | np.ndarray) -> np.ndarray:
    """Read seeds for `segment.partition`, as (H, W) int32 in which 0 is unmarked.

    A label image, in grey, a palette or 16 bits, keeps its numbers. Strokes in up to 255 colours, on a
    transparent layer, a plain sheet or a copy of the picture, are numbered from 1 by their topmost pixel.
    """
    picture = as_picture(picture)
    drawing = read_matching(path, picture, "seeds")
    colours, numbers = _colours(drawing), read_palette_indices(path)
    if numbers is None and _is_opaque(drawing):
        numbers = without_idle_channels(drawing.pixels)
    if numbers is not None and numbers.ndim == 2 and _are_numbers(numbers, drawing):
        return numbers.astype(np.int32)
    try:
        paints = [paint for paint in _find_paints(drawing, colours, picture, 255) if not paint.is_canvas]
    except _Unclear as error:
        raise ValueError(f"the seeds file {path} {error}") from None
    seeds = np.zeros(colours.shape[:2], np.int32)
    for number, paint in enumerate(sorted(paints, key=lambda paint: paint.positions.min()), 1):
        seeds.flat[paint.positions] = number
    return seeds


def _is_opaque(drawing: Picture) -> bool:
    return drawing.alpha is None or is_nearly_opaque(drawing.alpha)


def _stray_holes(drawing: Picture) -> np.ndarray:
    """The few clear pixels of a drawing that is no layer. Any colour may lie under them."""
    if drawing.alpha is not None and is_nearly_opaque(drawing.alpha):
        return ~shown(drawing.alpha)
    return np.zeros(drawing.pixels.shape[:2], bool)


def _are_numbers(values: np.ndarray, drawing: Picture) -> bool:
    """Flat patches of whole numbers on a ground of 0 that is black or clear, and so no grey photo."""
    is_visible = np.ones(values.shape, bool) if drawing.alpha is None else shown(drawing.alpha)
    if _is_opaque(drawing):
        is_visible &= np.atleast_3d(drawing.pixels).any(axis=2)
    ground = is_visible[values == 0]
    if not (values.min() == 0 and values.max() < 2**31) or (values % 1).any() or ground.any():
        return False
    is_alone = (values[:-1, :-1] != values[1:, :-1]) & (values[:-1, :-1] != values[:-1, 1:])
    return bool(np.mean(values == 0) > 0.9 or not is_alone.size or is_alone.mean() < 0.05)


def _by_convention(drawing: Picture, picture: Picture) -> np.ndarray:
    colours = _colours(drawing)
    if not is_layer(drawing, picture):
        if (labels := _as_labels(drawing.pixels)) is not None:
            return labels
        if (trimap := _as_trimap(colours, tolerance=1, share=1.0)) is not None:
            return trimap
    paints = _find_paints(drawing, colours, picture)
    is_on_canvas = any(paint.is_canvas for paint in paints)
    if is_on_canvas and (trimap := _as_trimap(colours, tolerance=24, share=0.9)) is not None:
        return trimap
    families = {colour_family(paint.colour) for paint in paints if not paint.is_canvas}
    meaning = next((convention for convention in _CONVENTIONS if set(convention) == families), None)
    if families and meaning is None:
        grabcut = " (in a mask from cv2.grabCut, the object is 1 and the background 0)" * int(
            colours.max() == 3
        )
        raise _Unclear(f"holds {_list(paints)}, which has no single meaning; {_REMEDY}{grabcut}")
    seeds = np.zeros(colours.shape[:2], np.uint8)
    for paint in paints:
        if meaning and not paint.is_canvas:
            seeds.flat[paint.positions] = meaning[colour_family(paint.colour)]
    return seeds


def _by_indices_or_colours(indices: np.ndarray, drawing: Picture, picture: Picture) -> np.ndarray:
    """Settle a palette of up to three entries: it is a label image, or a drawing that was saved small."""
    colours = _colours(drawing)
    palette = {index: colours[indices == index][0].tolist() for index in range(3) if (indices == index).any()}
    is_grey_ramp = np.ptp(colours, axis=2).max() == 0 and sorted(palette.values()) == [*palette.values()]
    is_on_black = _is_opaque(drawing) and max(palette.get(0, [0])) == 0
    if is_on_black and not (is_grey_ramp and len(palette) == 3):
        return indices
    try:
        by_colour = _by_convention(drawing, picture)
    except _Unclear:
        if np.bincount(indices.ravel()).argmax() == UNMARKED:
            return indices
        raise
    if np.array_equal(by_colour, indices) or by_colour[indices == UNMARKED].any():
        return by_colour
    found = _list(_find_paints(drawing, colours, picture))
    raise _Unclear(f"holds {found}, and its palette numbers say otherwise than these colours; {_REMEDY}")


def _by_named_colours(drawing: Picture, picture: Picture, named: dict[int, RGB]) -> np.ndarray:
    if len(set(named.values())) < len(named):
        raise ValueError(f"object and background are both {describe_colour(named[OBJECT])}; name two colours")
    colours = _colours(drawing)
    paints = _find_paints(drawing, colours, picture)
    others = [paint for paint in paints if not paint.is_canvas]
    if not is_layer(drawing, picture):
        paints = exact_paints(colours, np.ones(colours.shape[:2], bool)) or paints
    seeds = np.zeros(colours.shape[:2], np.uint8)
    for label, colour in named.items():
        matches = _matching(paints, colour, rivals=[other for other in named.values() if other != colour])
        if not matches:
            raise _Unclear(f"has no strokes in {describe_colour(colour)}; it holds {_list(paints)}")
        for paint in matches:
            seeds.flat[paint.positions] = label
    forgotten = [
        paint
        for paint in others
        if colour_family(paint.colour) not in NEUTRALS and not seeds.flat[paint.positions].any()
    ]
    if len(named) == 1 and forgotten:
        raise _Unclear(f"also holds {_list(forgotten)}; {_REMEDY}")
    return seeds


def _matching(paints: list[Paint], colour: RGB, rivals: list[RGB]) -> list[Paint]:
    """The paint of exactly this colour, or else those that resemble it more than they do a rival."""
    family = colour_family(colour)
    return [paint for paint in paints if paint.colour == colour] or [
        paint
        for paint in paints
        if all(math.dist(paint.colour, colour) < math.dist(paint.colour, rival) for rival in rivals)
        and (math.dist(paint.colour, colour) < 48 or colour_family(paint.colour) == family)
    ]


def _colours(drawing: Picture) -> np.ndarray:
    """As 8-bit RGB. Whole numbers up to 255 keep their values, whatever type they were saved in."""
    pixels = drawing.pixels
    if pixels.dtype != np.uint8 and pixels.min() >= 0 and 1 < pixels.max() <= 255 and not (pixels % 1).any():
        return Picture(pixels.astype(np.uint8)).to_rgb8()
    return drawing.to_rgb8()


def _find_paints(
    drawing: Picture, colours: np.ndarray, picture: Picture, most: int = FEW_COLOURS
) -> list[Paint]:
    if drawing.alpha is not None and is_layer(drawing, picture):
        return paints_on_layer(colours, drawing.alpha, most)
    paints = _paints_on_ground(drawing, colours, picture, most)
    is_kept = ~_stray_holes(drawing).ravel()
    paints = [replace(paint, positions=paint.positions[is_kept[paint.positions]]) for paint in paints]
    return [paint for paint in paints if len(paint.positions)]


def _paints_on_ground(drawing: Picture, colours: np.ndarray, picture: Picture, most: int) -> list[Paint]:
    """On a copy of the picture, or on a plain sheet."""
    original = picture.to_rgb8()
    if drawing.alpha is not None:
        # Editors store any colour under full transparency.
        hidden = convert_depth(drawing.alpha, np.uint8) < 128
        original[hidden] = colours[hidden]
    if (on_copy := paints_on_copy(colours, original, most)) is not None:
        return on_copy
    # Small numbers are labels under another convention, though they all look black.
    if colours.max() <= 16 and (numbers := exact_paints(colours, np.ones(colours.shape[:2], bool))):
        return numbers
    if (on_canvas := paints_on_canvas(colours, most)) is not None:
        return on_canvas
    raise _Unclear(
        "looks like a photo, but is not a copy of the picture with strokes on it; "
        "paint on an otherwise unchanged copy, or on a transparent layer"
    )


def _as_labels(pixels: np.ndarray) -> np.ndarray | None:
    channels = np.atleast_3d(pixels)
    if not (channels.max() <= BACKGROUND and np.isin(channels, (UNMARKED, OBJECT, BACKGROUND)).all()):
        return None
    return channels[..., 0].astype(np.uint8) if (channels == channels[..., :1]).all() else None


def _as_trimap(colours: np.ndarray, tolerance: int, share: float) -> np.ndarray | None:
    """Read a trimap if `share` of the pixels are within `tolerance` of black, white or one grey."""
    grey = colours[..., 1].astype(np.int16)
    if max(np.abs(colours[..., channel] - grey).max() for channel in (0, 2)) > tolerance:
        return None
    black, white = grey <= tolerance, grey >= 255 - tolerance
    level = np.bincount(grey[~black & ~white], minlength=1).argmax()
    middle = (np.abs(grey - level) <= tolerance) & ~black & ~white
    if abs(level - 128) > tolerance and not _parts_them(middle, black, white):
        return None
    between = np.count_nonzero(~black & ~white)
    # The soft edges of a black and white drawing pass through mid-grey too, but do not dwell there.
    if np.mean(black | white | middle) < share or np.count_nonzero(middle) <= between / 2:
        return None
    return (white * np.uint8(OBJECT) + black * np.uint8(BACKGROUND)).astype(np.uint8)


def _parts_them(grey: np.ndarray, black: np.ndarray, white: np.ndarray) -> bool:
    """Whether a band of grey lies between black and white, as a stroke in a third shade would not."""
    around = scipy.ndimage.binary_dilation(white, iterations=2) & ~white
    is_band = scipy.ndimage.binary_erosion(grey).sum() > 0.2 * grey.sum()
    return bool(black.any() and around.any() and is_band and grey[around].mean() > 0.5)


def _list(paints: list[Paint]) -> str:
    found = [f"{describe_colour(paint.colour)} on {len(paint.positions)} pixels" for paint in paints]
    return ", ".join(found) or "no strokes"

"""On a plain ground, the subject of a drawing is all that has another colour. So letters keep their holes."""

from collections.abc import Callable

import cv2
import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import distance_to, shrink
from ..grids.band import Band
from ..grids.grid import Grid
from ..learned.flatness import grain_of, has_few_colours, is_blank
from ..pictures.prepared import PreparedPicture
from ..pictures.space import plain_lab
from .evidence import Term

# Set on made-up lettering and logos, and on training photos with plain grounds. Colours are in Lab.
_SURE = 8.0  # Nats, for the ground's own colour and for a stroke's.
_SAME = 2.0  # Beyond the grain, the most that one colour varies.
_FAINTEST = 3.0  # A stroke differs from the ground by at least so many times that.
_CLEAR = 1.5  # Most of a drawing differs by this many times more, or grain would eat into it.
_PLAIN_BORDER = 0.85  # The share of the border that has the ground's colour,
_PLAIN_GROUND = 0.99  # and of all that lies away from the strokes.
_LEAST_GROUND = 0.35  # Of the picture. With less, it may be only a frame.
_EDGE = 2  # Pixels. A soft edge lies this near to its stroke's full colour.
_RINGING = 15  # Pixels. JPEG keeps colour in blocks of 16, so this far from an edge it may leave
_RINGING_SHARE = 0.2  # this much of its contrast.
_BROAD = 0.2  # If over this share of a drawing lies deep inside it, that must have
_MOST_COLOURS = 4  # few colours.

_Draw = Callable[[Grid | Band], Array]


def ground_term(picture: PreparedPicture, grid: Grid) -> Term | None:
    """None, unless the picture is blank, or has only strokes and flat areas on one colour or on none."""
    if is_blank(picture.preview.features):
        return Term("ground", np.full(grid.shape, -_SURE, np.float32))
    features = plain_lab(picture.working.features)  # Relighting magnifies JPEG's fringes on dark grounds.
    same = _SAME + 3 * float(np.linalg.norm(grain_of(features)))
    draw = _on_transparency(picture, features, same) or _on_colour(features, same)
    return None if draw is None else Term("ground", draw(grid), draw)


def _on_transparency(picture: PreparedPicture, features: Array, same: float) -> _Draw | None:
    """What is opaque is drawn, even in the shade that stands in for transparency."""
    is_ground = picture.transparent(picture.working.shape)
    if picture.alpha is None or is_ground is None or is_ground.all():
        return None
    alpha, opaque = picture.alpha, float(picture.alpha.max())

    def draw(grid: Grid | Band) -> Array:
        opacity = grid.pick(alpha).astype(np.float32) if isinstance(grid, Band) else shrink(alpha, grid.shape)
        return _SURE * (2 * opacity / opaque - 1)

    return draw if _is_drawing(features, draw(picture.working) > 0, is_ground, same) else None


def _on_colour(features: Array, same: float) -> _Draw | None:
    border = np.concatenate([features[0], features[-1], features[:, 0], features[:, -1]])
    ground = np.median(border, 0)
    if np.mean(_contrast(border, ground) < same) < _PLAIN_BORDER:
        return None
    contrast = _contrast(features, ground)
    halfway = np.maximum(
        _largest_within(_EDGE, contrast) / 2, _RINGING_SHARE * _largest_within(_RINGING, contrast)
    )
    halfway = halfway.clip(min=_FAINTEST * same)

    def draw(grid: Grid | Band) -> Array:
        share = _contrast(plain_lab(grid.features), ground) / grid.resample(halfway)
        return (_SURE * (share - 1)).clip(max=_SURE)

    is_drawn = contrast > halfway
    if not _is_drawing(features, is_drawn, contrast < same, same):
        return None
    return draw if np.median(contrast[is_drawn]) > _CLEAR * _FAINTEST * same else None


def _is_drawing(features: Array, is_drawn: Array, is_ground: Array, same: float) -> bool:
    """A photo has shadows or pale parts beside what stands out, or shading within it."""
    if not is_drawn.any() or is_ground.mean() < _LEAST_GROUND:
        return False
    away = is_ground[distance_to(is_drawn) > _RINGING]
    if np.count_nonzero(away) < _PLAIN_GROUND * away.size:
        return False
    is_deep = distance_to(~is_drawn) > 2 * _EDGE
    is_thin = np.count_nonzero(is_deep) < _BROAD * np.count_nonzero(is_drawn)
    return bool(is_thin) or has_few_colours(features[is_deep], same, _MOST_COLOURS)


def _contrast(features: Array, ground: Array) -> Array:
    return np.linalg.norm(features - ground, axis=-1).astype(np.float32)


def _largest_within(reach: int, values: Array) -> Array:
    return cv2.dilate(values, np.ones((2 * reach + 1,) * 2, np.uint8))

"""The Lesson as a GIF."""

import io
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image, ImageColor

import segment

from .key import BLUE, DARK_ORANGE, HIGHLIGHT, INK, PALE_BLUE, PALE_ORANGE, WINE
from .slide import render
from .story import Story

_BLENDS = (
    ("white", INK, 10),
    ("white", BLUE, 5),
    ("white", DARK_ORANGE, 5),
    ("white", WINE, 4),
    (PALE_BLUE, INK, 5),
    (PALE_ORANGE, INK, 5),
    (HIGHLIGHT, INK, 4),
)
"""Each ground and what is drawn on it, with how many shades their edges get. Few keep the file small."""
_MILLISECONDS_A_WORD = 200


def write_film(path: Path, story: Story, check: Callable[[], object] = lambda: None) -> None:
    """A frame a step, each shown for long enough to read. They share one palette, so nothing flickers."""
    palette, slides = _palette(), []
    for step in story.steps:
        check()
        slides.append(Image.fromarray(render(step)).quantize(palette=palette, dither=Image.Dither.NONE))
    durations = [_MILLISECONDS_A_WORD * len(step.text.split()) for step in story.steps]
    film = io.BytesIO()
    slides[0].save(film, "GIF", save_all=True, append_images=slides[1:], duration=durations, loop=0)
    segment.files.write_bytes(path, film.getvalue())


def _palette() -> Image.Image:
    shades = np.vstack(
        [
            np.linspace(ImageColor.getrgb(ground), ImageColor.getrgb(ink), count)
            for ground, ink, count in _BLENDS
        ]
    )
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.unique(shades.round().astype(np.uint8), axis=0).tobytes())
    return palette

"""The Lesson as a GIF."""

import io
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image

import segment

from .slide import render
from .story import Story

_COLOURS = 32
_MILLISECONDS_A_WORD = 200


def write_film(path: Path, story: Story, check: Callable[[], object] = lambda: None) -> None:
    """A frame a step, each shown for long enough to read. They share one palette, so nothing flickers."""
    slides = []
    for step in story.steps:
        check()
        slides.append(render(step))
    palette = Image.fromarray(np.vstack(slides[::3])).quantize(_COLOURS, Image.Quantize.MAXCOVERAGE)
    first, *others = (
        Image.fromarray(each).quantize(palette=palette, dither=Image.Dither.NONE) for each in slides
    )
    durations = [_MILLISECONDS_A_WORD * len(step.text.split()) for step in story.steps]
    film = io.BytesIO()
    first.save(film, "GIF", save_all=True, append_images=others, duration=durations, loop=0)
    segment.files.write_bytes(path, film.getvalue())

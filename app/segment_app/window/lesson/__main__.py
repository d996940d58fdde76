"""Remake the film in the manual, with no display: `python -m segment_app.window.lesson OUTPUT.gif`."""

from pathlib import Path

import typer

from .film import write_film
from .story import Story


def main(output: Path) -> None:
    write_film(output, Story())


typer.run(main)

"""A page of a document, with what must be carried over beside its pixels."""

from typing import NamedTuple

from ...image.pictures.picture import Picture

POINTS_PER_INCH = 72


class Word(NamedTuple):
    """Text that can be searched for, such as an OCR program leaves. In points, on the unrotated page."""

    text: str
    start: tuple[float, float]
    """Where its baseline starts, from the page's bottom left corner."""
    angle: float
    """Of the baseline, in radians anticlockwise."""
    length: float
    height: float


class DocumentPage(NamedTuple):
    picture: Picture
    """Upright, as a viewer shows it."""
    quarter_turns: int = 0
    """How far a PDF has its viewer turn the page clockwise."""
    words: tuple[Word, ...] = ()
    notes: tuple[str, ...] = ()
    """Sentences for the user about what the page held that a picture cannot."""

"""Colours as people name them."""

import colorsys
from collections.abc import Sequence

from PIL import ImageColor

RGB = tuple[int, int, int]
Colour = str | int | Sequence[int]

# Okabe and Ito's orange and blue, which stay apart under every common colour blindness.
OBJECT_COLOUR: RGB = (230, 159, 0)
BACKGROUND_COLOUR: RGB = (0, 114, 178)
_DISTINCT = (OBJECT_COLOUR, (0, 158, 115), (204, 121, 167), (86, 180, 233), (240, 228, 66), (213, 94, 0))

NEUTRALS = ("black", "grey", "white")
_HUE_ENDS = (
    (15, "red"),
    (48, "orange"),
    (70, "yellow"),
    (170, "green"),
    (190, "cyan"),
    (260, "blue"),
    (335, "purple"),
)


def parse_colour(colour: Colour) -> RGB:
    """Read a name, "#rrggbb", "r,g,b", three numbers, or one grey level; numbers run from 0 to 255."""
    try:
        values = _parse_text(colour) if isinstance(colour, str) else colour
        numbers = [values] if isinstance(values, int) else list(values)
        red, green, blue = numbers * 3 if len(numbers) == 1 else numbers
        if all(0 <= value <= 255 and value == int(value) for value in (red, green, blue)):
            return int(red), int(green), int(blue)
    except (TypeError, ValueError):
        pass
    raise ValueError(
        f"{colour!r} is not a colour; give a name such as white, a code such as #ff8800, "
        "or numbers from 0 to 255 such as 255,136,0"
    )


def colour_family(colour: RGB) -> str:
    """The everyday word for a colour, so that every editor's red is "red"."""
    if max(colour) - min(colour) < 50:
        return "black" if max(colour) < 64 else "white" if min(colour) > 200 else "grey"
    hue = 360 * colorsys.rgb_to_hsv(*colour)[0]
    return next((name for end, name in _HUE_ENDS if hue < end), "red")


def describe_colour(colour: RGB) -> str:
    """Such as "red (237,28,36)"."""
    return f"{colour_family(colour)} ({colour[0]},{colour[1]},{colour[2]})"


def _parse_text(text: str) -> Sequence[int]:
    text = text.strip()
    if text.lstrip("(")[:1].isdigit():
        return [int(part) for part in text.strip("()").split(",")]
    return ImageColor.getrgb(text)


def region_colour(number: int) -> RGB:
    """For region 1, 2 and so on: Okabe and Ito's colours first, and then hues that keep far apart."""
    if number <= len(_DISTINCT):
        return _DISTINCT[number - 1]
    red, green, blue = (round(255 * part) for part in colorsys.hsv_to_rgb(number * 0.618034 % 1, 0.7, 0.9))
    return red, green, blue

"""What pages are made of: real scans parted into ink and paper, and sheets of type."""

from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont

from ..sets import Array
from .chance import blurred, log_uniform

YEARS = ("2009", "2011")
"""The contests that are learned from. All others are for testing."""

HANDS = (
    "opentype/dancingscript",
    "opentype/joscelyn",
    "opentype/kaushanscript",
    "truetype/breip",
    "truetype/ecolier-court",
    "truetype/femkeklaver",
    "truetype/fifthhorseman",
    "truetype/kristi",
    "truetype/rufscript",
    "truetype/sjfonts",
)
TYPES = (
    "opentype/ebgaramond",
    "opentype/urw-base35",
    "truetype/blankenburg",
    "truetype/dejavu",
    "truetype/fonts-oldstandard",
    "truetype/liberation",
    "truetype/wqy",
)
"""Folders of fonts, as Debian installs them."""

_OFFICE_TYPES = ("opentype/urw-base35", "truetype/dejavu", "truetype/liberation")
_SHEET = 640
_LETTERS = list("eeeeetttaaaooiiinnnsssrrhhllddcumfpgwybvkxjqz")


class Scan(NamedTuple):
    """Planes of uint8."""

    grey: Array
    truth: Array
    """255 on ink."""
    paper: Array
    """The page with its ink painted out. Its stains and show-through stay."""
    ink: Array
    """The share of the light that the ink takes, with 204 for its darker strokes."""


def read_scans(folder: Path) -> list[Scan]:
    paths = [path for year in YEARS for path in sorted((folder / "images").glob(f"DIBCO{year}_*"))]
    if not paths:
        raise ValueError(f"{folder / 'images'} has no pages named DIBCO2009_* or DIBCO2011_*")
    return [_parted(_read(path), _read(folder / "truth" / path.name) < 128) for path in paths]


def _read(path: Path) -> Array:
    return np.array(Image.open(path).convert("L"))


def _parted(grey: Array, is_ink: Array) -> Scan:
    levels = grey.astype(np.float32)
    near = cv2.dilate(is_ink.view(np.uint8), cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (7, 7)))
    clear = 1 - near.astype(np.float32)
    total = blurred(levels * clear, 3) + 0.01 * blurred(levels * clear, 15)
    weight = blurred(clear, 3) + 0.01 * blurred(clear, 15)
    smooth = (total + 1e-6 * np.median(levels)) / (weight + 1e-6)
    # Grain is borrowed from nearby paper, or the holes would show where the writing was.
    grain = np.zeros_like(levels)
    for shift in ((31, 5), (-23, 11), (13, -17), (-9, -7)):
        grain = np.where(np.roll(clear, shift, (0, 1)) > 0, np.roll(levels - smooth, shift, (0, 1)), grain)
    cover = blurred(1 - clear, 0.8)
    paper = levels + cover * (smooth + grain - levels)
    ink = cover * (1 - levels / np.maximum(smooth, 1))
    ink *= 204 / np.percentile(ink[is_ink], 80)
    return Scan(grey, is_ink * np.uint8(255), *(each.clip(0, 255).astype(np.uint8) for each in (paper, ink)))


def set_sheets(rng: Generator, fonts: Path, families: tuple[str, ...], count: int) -> list[Array]:
    """Sheets of nonsense, in which 255 is ink."""
    files = [sorted((fonts / family).glob("*.[ot]t[fc]")) for family in families]
    missing = [family for family, found in zip(families, files, strict=True) if not found]
    if missing:
        raise ValueError(
            f"{fonts} lacks {', '.join(missing)}; install the fonts that docs/denoising.md lists"
        )
    chosen = [files[index % len(files)] for index in range(count)]
    return [_sheet(rng, family[rng.integers(len(family))]) for family in chosen]


def _sheet(rng: Generator, font: Path) -> Array:
    sheet = Image.new("L", (_SHEET, _SHEET))
    draw = ImageDraw.Draw(sheet)
    size, spacing = log_uniform(rng, 16, 85), rng.uniform(1.0, 2.0)
    top = 0.0
    while top < _SHEET - size:
        height = size * (rng.uniform(1.5, 4) if rng.random() < 0.06 else 1)
        left = rng.uniform(0, _SHEET / 2) if rng.random() < 0.2 else 0
        words = rng.integers(1, 4) if rng.random() < 0.2 else int(_SHEET / height / 2) + 1
        line = " ".join(_word(rng, is_chinese="wqy" in font.name) for _ in range(words))
        draw.text((left, top), line, 255, ImageFont.truetype(font, height))
        top += height * spacing * (3 if rng.random() < 0.1 else 1)
    if rng.random() < 0.25:
        _draw_figures(rng, draw)
    return np.array(sheet)


def _word(rng: Generator, is_chinese: bool) -> str:
    if is_chinese:
        return "".join(map(chr, rng.integers(0x4E00, 0x9F00, 4)))
    word = "".join(rng.choice(_LETTERS, rng.integers(2, 9)))
    forms = [word, word.title(), word.upper(), word + ",", word + ".", str(rng.integers(2000))]
    return str(rng.choice(forms, p=[0.6, 0.15, 0.04, 0.08, 0.08, 0.05]))


def _draw_figures(rng: Generator, draw: ImageDraw.ImageDraw) -> None:
    """The rules of tables, the curves of drawings, and solid shapes."""
    for _ in range(rng.integers(1, 5)):
        left, top = rng.uniform(0, 0.8 * _SHEET, 2)
        shape = draw.rectangle if rng.random() < 0.65 else draw.ellipse
        if rng.random() < 0.35:
            shape((left, top, left + log_uniform(rng, 8, 220), top + log_uniform(rng, 8, 160)), 255)
        else:
            box = left, top, left + rng.uniform(30, 500), top + rng.uniform(30, 300)
            shape(box, None, 255, int(rng.integers(1, 6)))


def set_forms(rng: Generator, fonts: Path, count: int) -> list[tuple[Array, Array]]:
    """Modern print, as the darkness of each pixel and the share of it that is ink, from 0 to 255."""
    files = [path for family in _OFFICE_TYPES for path in sorted((fonts / family).glob("*.[ot]tf"))]
    return [_form(rng, files[rng.integers(len(files))]) for _ in range(count)]


def _form(rng: Generator, font: Path) -> tuple[Array, Array]:
    """Lines of black or grey in mixed sizes, some ruled, some on a tint and some white on a banner."""
    darkness, ink = Image.new("L", (_SHEET, _SHEET)), Image.new("L", (_SHEET, _SHEET))
    shade, cover = ImageDraw.Draw(darkness), ImageDraw.Draw(ink)
    size, top = log_uniform(rng, 11, 48), 0.0
    while top < _SHEET - size:
        height = min(size * rng.choice([0.75, 1, 2, 5], p=[0.15, 0.72, 0.08, 0.05]), 200)
        grey = int(255 * log_uniform(rng, 0.16, 0.7)) if rng.random() < 0.3 else 255
        left = rng.uniform(0, _SHEET / 3)
        box = left - 8, top, left + rng.uniform(60, _SHEET), top + 1.3 * height
        style = rng.choice(["plain", "ruled", "tint", "banner"], p=[0.74, 0.12, 0.07, 0.07])
        if style == "ruled":
            rule = int(rng.integers(1, 4))
            shade.rectangle(box, None, grey, rule)
            cover.rectangle(box, None, 255, rule)
        elif style == "tint":
            shade.rectangle(box, int(rng.uniform(0.05, 0.3) * grey))
        elif style == "banner":
            shade.rectangle(box, 255)
            cover.rectangle(box, 255)
        line = " ".join(_word(rng, is_chinese=False) for _ in range(rng.integers(1, 3 + int(300 / height))))
        face = ImageFont.truetype(font, height)
        shade.text((left, top), line, 0 if style == "banner" else grey, face)
        cover.text((left, top), line, 0 if style == "banner" else 255, face)
        top += height * rng.uniform(1.32, 1.7)
    if rng.random() < 0.4:
        left, top = rng.uniform(0, 0.7 * _SHEET, 2)
        box = left, top, left + rng.uniform(30, 260), top + rng.uniform(30, 260)
        shade.rectangle(box, 255)
        cover.rectangle(box, 255)
    return np.array(darkness), np.array(ink)

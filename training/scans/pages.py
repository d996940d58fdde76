"""Made-up pages: ink on paper, faded here and there, under show-through, stains and a scanner's faults."""

from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator

from ..sets import Array
from .chance import SIDE, blurred, clouds, field, log_uniform, ramp, view
from .sources import HANDS, TYPES, Scan, read_scans, set_forms, set_sheets

_SHEETS = 120
"""Of handwriting, and as many of type and of forms."""


class Press:
    """Prints pages. A layer of ink is the share of the light that it takes, and its truth."""

    def __init__(self, scans: Path, fonts: Path, seed: int) -> None:
        rng = np.random.default_rng(seed)
        self._scans = read_scans(scans)
        self._hands = set_sheets(rng, fonts, HANDS, _SHEETS)
        self._sheets = self._hands + set_sheets(rng, fonts, TYPES, _SHEETS)
        self._forms = set_forms(rng, fonts, _SHEETS)

    def page(self, rng: Generator, mix: tuple[float, float, float]) -> tuple[Array, Array]:
        """Grey levels from 0 to 1, and the share of each pixel that is writing."""
        # Real pages have faults of their own, and an office's have few.
        kinds = (self._real, 0.5), (self._composed, 1.0), (self._office, 0.5)
        make, wear = kinds[rng.choice(3, p=mix)]
        paper, ink, truth = make(rng)
        is_ink = truth > 0.5
        strength = float(np.percentile(ink[is_ink], 70)) if is_ink.any() else rng.uniform(0.05, 0.3)
        if make != self._office and rng.random() < 0.55:
            ink = ink * _fading(rng, max(0.18, min(0.07 / max(strength, 0.01), 0.6)))
        if rng.random() < 0.1:
            pencil, written = self._pencil(rng, truth)
            ink = 1 - (1 - ink) * (1 - max(0.1, strength * rng.uniform(0.25, 0.7)) * pencil)
            truth = np.maximum(truth, written)
        if rng.random() < 0.5 * wear:
            paper = paper * (1 - strength * self._show_through(rng))
        for blemish, chance in ((_stain, 0.35), (_spots, 0.3), (_crease, 0.15), (_fibres, 0.12)):
            if rng.random() < chance * wear:
                paper = paper * (1 - blemish(rng).clip(0, 0.85) * min(1, 0.3 + strength))
        grey = paper * (1 - ink)
        if rng.random() < 0.12:
            grey, truth = _with_edge(rng, grey, truth)
        turns = rng.integers(4) if rng.random() < 0.12 else 0
        return np.rot90(_scanned(rng, grey, wear), turns).copy(), np.rot90(truth, turns).clip(0, 1)

    def _scan(self, rng: Generator) -> Scan:
        return self._scans[rng.integers(len(self._scans))]

    def _real(self, rng: Generator) -> tuple[Array, Array, Array]:
        """A part of a real page that has some writing, with its own paper."""
        while True:
            scan = self._scan(rng)
            grey, paper, truth = view(rng, [scan.grey, scan.paper, scan.truth], log_uniform(rng, 0.65, 1.6))
            if truth.mean() > 0.01:
                paper = np.maximum(paper, 0.02)
                return paper, 1 - grey / paper, truth

    def _composed(self, rng: Generator) -> tuple[Array, Array, Array]:
        ink, truth = self._writing(rng)
        if rng.random() < 0.04:
            ink, truth = 0 * ink, 0 * truth
        if rng.random() < 0.4:
            (paper,) = view(rng, [self._scan(rng).paper], log_uniform(rng, 0.6, 1.6))
            return paper, ink * rng.uniform(0.55, 0.95), truth
        return _paper(rng), ink * rng.uniform(0.25, 0.97), truth

    def _office(self, rng: Generator) -> tuple[Array, Array, Array]:
        form = self._forms[rng.integers(len(self._forms))]
        ink, cover = (each.clip(0, 1) for each in view(rng, list(form), log_uniform(rng, 0.9, 1.3)))
        truth = cover > 0.45 * np.maximum(cv2.dilate(cover, np.ones((3, 3), np.uint8)), 0.5)
        paper = rng.uniform(0.75, 1.02) * (1 + log_uniform(rng, 0.001, 0.01) * clouds(rng, 30, 0.9))
        return paper, rng.uniform(0.65, 0.97) * blurred(ink, rng.uniform(0.2, 0.8)), truth.astype(np.float32)

    def _writing(self, rng: Generator) -> tuple[Array, Array]:
        while True:
            if rng.random() < 0.45:
                scan = self._scan(rng)
                ink, truth = view(rng, [scan.ink, scan.truth], log_uniform(rng, 0.65, 1.7))
                ink = (ink / 0.8).clip(0, 1.03)
            else:
                ink, truth = _inked(rng, self._sheets[rng.integers(len(self._sheets))])
            if truth.mean() > 0.01:
                return ink, truth

    def _pencil(self, rng: Generator, taken: Array) -> tuple[Array, Array]:
        """Grainy notes, in the room that other writing leaves, or in a band across it."""
        ink, truth = _inked(rng, self._hands[rng.integers(len(self._hands))])
        room = cv2.blur(taken, (31, 31)) < 0.01
        if room.mean() < 0.2:
            room = np.abs(ramp(rng, upright=True)) < 35
        return room * ink * (1 + 0.25 * field(rng, 1.5)).clip(0.2, 1.5), room * truth

    def _show_through(self, rng: Generator) -> Array:
        """The back of the page: mirrored, blurred by the paper, and soaking through more in places."""
        ink = np.fliplr(self._writing(rng)[0])
        sigma = log_uniform(rng, 0.8, 3.5)
        ink = blurred(ink, sigma) + rng.uniform(0, 0.5) * blurred(ink, 2.5 * sigma)
        ink /= max(float(np.percentile(ink, 99)), 0.2)
        soaking = np.exp(rng.uniform(0, 0.35) * clouds(rng, log_uniform(rng, 8, 120), 0.7))
        return (rng.uniform(0.1, 0.62) * ink * soaking).clip(0, 0.8)


def _inked(rng: Generator, sheet: Array) -> tuple[Array, Array]:
    """Type or handwriting, with the uneven flow of real ink, through a lens."""
    (cover,) = view(rng, [sheet], log_uniform(rng, 0.75, 1.4), wobble=rng.uniform(0, 1.3))
    cover = cover.clip(0, 1)
    if rng.random() < 0.4:  # Ink spreads, and leaves a ragged outline.
        spread = blurred(cover, 0.9) * (1 + rng.uniform(0, 0.2) * field(rng, 2.5))
        cover = (3 * (spread - rng.uniform(0.1, 0.25))).clip(0, 1)
    flow = np.exp(rng.uniform(0, 0.35) * (clouds(rng, log_uniform(rng, 10, 60), 0.6) - 1)).clip(0.25, 1)
    sigma = log_uniform(rng, 0.4, 1.4)
    seen = blurred(cover, sigma)
    # As in the contests' truth, the pixel on a stroke's edge belongs to it.
    truth = seen > 0.42 * np.maximum(cv2.dilate(seen, np.ones((5, 5), np.uint8)), 0.35)
    ink = blurred(cover * flow, sigma)
    if rng.random() < 0.25:  # Old ink has a halo.
        ink = np.maximum(ink, rng.uniform(0.2, 0.6) * blurred(ink, rng.uniform(2, 5)))
    return ink, truth.astype(np.float32)


def _fading(rng: Generator, least: float) -> Array:
    """The share of its contrast that ink keeps: less beyond a line, in bands or patches, or by degrees."""
    kind = rng.integers(5)
    if kind == 0:
        faded = ramp(rng, upright=True) / log_uniform(rng, 1, 60)
    elif kind == 1:
        faded = (rng.uniform(15, 70) - np.abs(ramp(rng, upright=True))) / 4
    elif kind == 2:
        faded = 4 * field(rng, 140, 60)
    elif kind == 3:
        faded = 6 * field(rng, 400, 35)
    else:
        faded = 0.5 + ramp(rng, upright=False) / 200
    return 1 - (1 - log_uniform(rng, least, 0.6)) * faded.clip(0, 1)


def _paper(rng: Generator) -> Array:
    mottle = log_uniform(rng, 0.002, 0.04) * clouds(rng, log_uniform(rng, 10, 200), rng.uniform(0.4, 1))
    weave = log_uniform(rng, 0.001, 0.03) * field(rng, log_uniform(rng, 1.5, 12), log_uniform(rng, 1.5, 12))
    return rng.uniform(0.5, 0.98) * (1 + mottle + weave)


def _stain(rng: Generator) -> Array:
    """Damp, which may leave a darker line where it stopped."""
    wet = clouds(rng, log_uniform(rng, 40, 300), rng.uniform(0.25, 0.55)) - rng.uniform(0.2, 1.4)
    inside = (wet / log_uniform(rng, 0.04, 1.2)).clip(0, 1)
    tide = rng.uniform(0, 1) * inside * np.exp(-np.abs(wet) / 0.25)
    return blurred(rng.uniform(0.08, 0.55) * (inside + tide) * (1 + 0.15 * clouds(rng, 20, 0.7)), 1)


def _spots(rng: Generator) -> Array:
    """Foxing and dirt."""
    size = log_uniform(rng, 4, 45)
    peaks = clouds(rng, size, 0.4) - rng.uniform(1.7, 2.7)
    return blurred(rng.uniform(0.15, 0.65) * (peaks / rng.uniform(0.3, 1.2)).clip(0, 1), rng.uniform(0.6, 2))


def _crease(rng: Generator) -> Array:
    distance = ramp(rng, upright=rng.random() < 0.7) + rng.uniform(0, 2) * clouds(rng, 90)
    widths = np.where(distance > 0, log_uniform(rng, 1, 6), log_uniform(rng, 2, 40)).astype(np.float32)
    return rng.uniform(0.1, 0.6) * np.exp(-np.abs(distance) / widths) * (1 + 0.3 * clouds(rng, 50, 0.7))


def _fibres(rng: Generator) -> Array:
    """The streaks of laid paper and of rough pulp."""
    streaks = field(rng, log_uniform(rng, 2, 6), log_uniform(rng, 6, 120))
    return rng.uniform(0.02, 0.1) * np.rot90(streaks, rng.integers(2))


def _with_edge(rng: Generator, grey: Array, truth: Array) -> tuple[Array, Array]:
    """Where the sheet ends, the leaves under it show, and then the table or the scanner's lid."""
    steps = np.arange(SIDE, dtype=np.float32)
    beyond = rng.uniform(10, 110) - steps + rng.normal(0, 0.02) * steps[:, None] + 0.7 * clouds(rng, 60)
    leaves = float(np.median(grey)) * (0.8 + rng.uniform(0.03, 0.2) * field(rng, rng.uniform(2, 6), 300))
    table = rng.uniform(0.03, 0.3) if rng.random() < 0.6 else rng.uniform(0.5, 1)
    outside = blurred(np.where(beyond > rng.uniform(-10, 45), np.float32(table), leaves), 0.8)
    turns = rng.integers(4)
    share = np.rot90((beyond / 2).clip(0, 1), turns)
    return grey + share * (np.rot90(outside, turns) - grey), truth * (share == 0)


def _scanned(rng: Generator, grey: Array, wear: float) -> Array:
    grey = grey.clip(0, 1) ** log_uniform(rng, 0.75, 1.35)
    if rng.random() < 0.25:
        grey *= 1 - rng.uniform(0.1, 0.5) * (ramp(rng, upright=False) / log_uniform(rng, 2, 300)).clip(0, 1)
    if rng.random() < 0.15:  # Scanners sharpen.
        grey += rng.uniform(0.3, 1.2) * (grey - blurred(grey, 1.2))
    grey += wear * log_uniform(rng, 0.002, 0.03) * field(rng, 1 if rng.random() < 0.5 else 1.6)
    levels = (255 * grey).clip(0, 255).astype(np.uint8)
    if rng.random() < 0.35:
        _, packed = cv2.imencode(".jpg", levels, [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(35, 95))])
        levels = cv2.imdecode(packed, cv2.IMREAD_GRAYSCALE)
    return levels / np.float32(255)

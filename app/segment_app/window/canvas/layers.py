"""The views that replace the picture: the cut-out, and maps of evidence, weights and beliefs."""

import enum
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple
from weakref import WeakKeyDictionary

import cv2
import numpy as np

import segment
from segment.files import Picture

from ..look import theme
from ..stack.dims import Dims, Window
from .images import Pyramid, to_image

_PICTURE_SHARE = 0.22
_beliefs: WeakKeyDictionary[segment.GridEnergy, np.ndarray] = WeakKeyDictionary()
"""Kept, since each slice of a volume asks for them again."""


class View(enum.Enum):
    OVERLAY = "Overlay"
    CUTOUT = "Cut-out"
    MASK = "Mask"
    EVIDENCE = "Evidence"
    WEIGHTS = "Edges"
    BELIEFS = "Beliefs"


def _ramp(*colours: tuple[int, int, int]) -> np.ndarray:
    stops, steps = np.linspace(0, 1, len(colours)), np.linspace(0, 1, 255)
    return np.stack([np.interp(steps, stops, part) for part in zip(*colours, strict=True)], 1).astype(
        np.uint8
    )


_SIGNED = _ramp(theme.SKY, theme.BACKGROUND, (20, 20, 24), (190, 120, 0), (255, 200, 70))
_WEAKNESS = _ramp((255, 255, 255), (110, 115, 125), (14, 14, 18))


@dataclass(frozen=True, eq=False)
class Scale:
    """How numbers become colours. With a `knee`, it is signed, linear below that and logarithmic above."""

    limit: float
    knee: float | None = None

    @property
    def ramp(self) -> np.ndarray:
        return _WEAKNESS if self.knee is None else _SIGNED

    @property
    def ticks(self) -> tuple[str, str, str]:
        """The numbers at the ramp's start, middle and end."""
        if self.knee is None:
            return "0", "", number(self.limit)
        return number(-self.limit, signed=True), "0", number(self.limit, signed=True)

    def colour(self, values: np.ndarray) -> np.ndarray:
        values = np.nan_to_num(values.astype(np.float32))
        if self.knee is None:
            share = values / self.limit
        else:
            share = 0.5 + np.arcsinh(values / self.knee) / (2 * math.asinh(self.limit / self.knee))
        return self.ramp.take(np.rint(254 * share.clip(0, 1)).astype(np.uint8), axis=0)


@dataclass(frozen=True, eq=False)
class Layer:
    """An image that covers the picture, at its size or smaller."""

    image: Pyramid
    scale: Scale | None = None
    readings: dict[str, np.ndarray] = field(default_factory=dict)
    """Maps to read under the pointer, by name."""
    crop: tuple[int, int, int, int] | None = None
    """Left, top, width and height of what an export would keep."""
    terms: Mapping[str, np.ndarray] = field(default_factory=dict)
    """The parts that add up to the evidence, by name."""


class Shown(NamedTuple):
    """The picture or the slice on the screen, and the part of the whole that a result's maps cover."""

    picture: Picture
    dims: Dims
    window: Window | None = None

    def flat(self, values: np.ndarray) -> np.ndarray:
        return self.dims.flat_within(values, self.window)


class BeliefPainter:
    """Draws the belief maps of one energy over its picture, all on one scale."""

    def __init__(self, energy: segment.GridEnergy, shown: Shown) -> None:
        evidence = np.subtract(energy.unary[..., 0], energy.unary[..., 1], dtype=np.float64)
        self._shown = shown
        self._evidence = shown.flat(evidence)
        sizes = np.abs(evidence)
        ordinary = sizes[(sizes > 0) & (sizes < sizes.max())]  # The largest are the seeds'.
        typical = float(np.median(ordinary if ordinary.size else sizes.clip(1, 1e9)))
        most_messages = 2 * sum(float(weights.max()) for weights in energy.weights.values())
        self._scale = Scale(_rounded(most_messages + 2 * typical), knee=typical / 4)
        self._backdrop = _backdrop(shown.picture, self._evidence.shape)

    def layer(self, beliefs: np.ndarray) -> Layer:
        beliefs = self._shown.flat(beliefs)
        readings = {"belief": beliefs, "own evidence": self._evidence}
        return Layer(_over(self._backdrop, self._scale.colour(beliefs)), self._scale, readings)


def make_layer(
    view: View,
    term: str | None,
    shown: Shown,
    settings: segment.SessionSettings,
    result: segment.SessionResult,
    unsure: np.ndarray | None,
    progress: Callable[[int], None],
) -> Layer | None:
    """The layer of a view, or None if the canvas can draw the view from the mask alone."""
    if settings.task == "denoise" and view is View.OVERLAY:
        return Layer(Pyramid(to_image(result.mask * np.uint8(255))))
    if view is View.CUTOUT:
        return _cutout_layer(shown.picture, settings, result.mask, unsure) if result.mask.any() else None
    if view in (View.OVERLAY, View.MASK) or result.energy is None:
        return None
    shown = shown._replace(window=result.window)
    if view is View.EVIDENCE and result.evidence is not None:
        return _evidence_layer(shown, result.evidence, result.terms or {}, term)
    if view is View.WEIGHTS:
        return _weights_layer(result.energy, shown)
    if view is View.BELIEFS:
        if result.energy not in _beliefs:
            _beliefs[result.energy] = segment.solve(result.energy, progress=progress).beliefs
        return BeliefPainter(result.energy, shown).layer(_beliefs[result.energy])
    return None


def number(value: float, *, signed: bool = False) -> str:
    """A number for reading: whole if it is large, and otherwise to three figures."""
    style = ",.0f" if abs(value) >= 100 else ".3g"
    return format(value, f"+{style}" if signed and value else f"z{style}").replace("-", "\N{MINUS SIGN}")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _cutout_layer(
    picture: Picture, settings: segment.SessionSettings, mask: np.ndarray, unsure: np.ndarray | None
) -> Layer:
    samples = segment.files.cutout(picture, mask, softness=settings.softness, unsure=unsure)
    left, top, width, height = cv2.boundingRect(samples[..., 3].copy())
    crop = (left, top, width, height) if settings.crop and width else None
    return Layer(Pyramid(to_image(samples, picture.icc_profile)), crop=crop)


def _evidence_layer(
    shown: Shown, evidence: np.ndarray, terms: Mapping[str, np.ndarray], term: str | None
) -> Layer:
    """Every term is drawn on the scale of their sum, so that a weak one looks weak."""
    limit = _rounded(float(np.percentile(np.abs(evidence), 98)))
    scale = Scale(limit, knee=limit / 3)
    evidence = shown.flat(evidence)
    terms = {name: shown.flat(values) for name, values in terms.items()}
    chosen = evidence if term is None else terms.get(term, evidence)
    image = _over(_backdrop(shown.picture, evidence.shape), scale.colour(chosen))
    return Layer(image, scale, {"evidence": evidence}, terms=terms)


def _weights_layer(energy: segment.GridEnergy, shown: Shown) -> Layer:
    down, across = (shown.flat(_weights_along(energy, axis)) for axis in shown.dims.axes)
    weakest = np.minimum(across, down)
    scale = Scale(float(np.nan_to_num(weakest).max()) or 1)
    return Layer(Pyramid(to_image(scale.colour(weakest))), scale, {"across": across, "down": down})


def _weights_along(energy: segment.GridEnergy, axis: int) -> np.ndarray:
    offset = tuple(int(each == axis) for each in range(len(energy.shape)))
    weights = energy.weights[offset].copy()
    lines = np.moveaxis(weights, axis, 0)
    lines[-1] = lines[-2:][0]  # Weights that point off the grid mean nothing, so show their neighbours'.
    return weights


def _backdrop(picture: Picture, shape: tuple[int, ...]) -> np.ndarray:
    small = cv2.resize(picture.to_rgb8(), shape[::-1], interpolation=cv2.INTER_AREA)
    return cv2.cvtColor(cv2.cvtColor(small, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)


def _over(backdrop: np.ndarray, colours: np.ndarray) -> Pyramid:
    return Pyramid(to_image(cv2.addWeighted(backdrop, _PICTURE_SHARE, colours, 1 - _PICTURE_SHARE, 0)))


def _rounded(value: float) -> float:
    return float(f"{value:.2g}") or 1.0

"""The settings of a session, checked as they are made."""

from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any, Literal

from ..image.cutouts.paints import RGB, parse_colour
from ..tasks.options import MODELS, MOST_SMOOTHNESS

_MOST = 1000


@dataclass(frozen=True)
class SessionSettings:
    """Everything but the seeds and the box that decides a session's mask and cut-out."""

    task: Literal["cut", "denoise"] = "cut"
    """Which of `segment.cut` and `segment.denoise` gives the mask. Denoising ignores seeds and box."""
    smoothness: float = 1.0
    """Of a cut. Higher values shorten the outline and may drop thin parts."""
    connectivity: int = 8
    flip_rate: float | None = None
    """For denoising, the share of pixels that noise has flipped; None estimates it."""
    denoise_smoothness: float | None = None
    """The `smoothness` of `segment.denoise`, which is in nats; None estimates it."""
    softness: float = 1.0
    """Of the cut-out. Higher values widen its soft edge, and 0 makes it hard."""
    background: RGB | None = None
    """The colour behind the cut-out; None leaves it transparent."""
    crop: bool = False
    """Whether the cut-out is trimmed to the object."""
    model: Literal["learned", "full", "plain"] = "learned"
    """Of a cut, as for `segment.cut`."""
    faint_ink: float = 0.5
    """For denoising, from 0 to 1. Higher values keep more faint writing."""
    denoise_method: Literal["scan", "levels"] | None = None
    """The `method` of `segment.denoise`; None chooses it."""

    def __post_init__(self) -> None:
        if self.task not in ("cut", "denoise"):
            raise ValueError(f"task is {self.task!r}; use 'cut' or 'denoise'")
        if self.connectivity not in (4, 8):
            raise ValueError(f"connectivity is {self.connectivity!r}; use 4 or 8")
        if self.model not in MODELS:
            raise ValueError(f"model is {self.model!r}; use 'learned', 'full' or 'plain'")
        if self.denoise_method not in (None, "scan", "levels"):
            raise ValueError(f"denoise_method is {self.denoise_method!r}; use 'scan', 'levels' or None")
        if self.crop not in (False, True):
            raise ValueError(f"crop is {self.crop!r}; give True or False")
        nats = self.denoise_smoothness
        plain = {
            "smoothness": _amount("smoothness", self.smoothness, MOST_SMOOTHNESS),
            "connectivity": int(self.connectivity),
            "flip_rate": None if self.flip_rate is None else _rate(self.flip_rate),
            "denoise_smoothness": None if nats is None else _amount("denoise_smoothness", nats),
            "softness": _amount("softness", self.softness),
            "background": None if self.background is None else parse_colour(self.background),
            "faint_ink": _amount("faint_ink", self.faint_ink, 1, typical=0.5),
            "crop": bool(self.crop),
        }
        for name, value in plain.items():
            object.__setattr__(self, name, value)


def changed(settings: SessionSettings, changes: dict[str, Any]) -> SessionSettings:
    names = [field.name for field in fields(SessionSettings)]
    if unknown := changes.keys() - names:
        raise ValueError(f"there is no setting {min(unknown)!r}; use {', '.join(names)}")
    return replace(settings, **changes)


def cut_settings(settings: SessionSettings) -> dict[str, Any]:
    """Those that each object has for itself."""
    return {name: getattr(settings, name) for name in ("model", "smoothness", "connectivity")}


def denoise_settings(settings: SessionSettings) -> dict[str, Any]:
    """As `denoise` takes them."""
    return {
        "faint_ink": settings.faint_ink,
        "method": settings.denoise_method,
        "flip_rate": settings.flip_rate,
        "smoothness": settings.denoise_smoothness,
        "connectivity": settings.connectivity,
    }


def _amount(name: str, value: object, most: int = _MOST, typical: float = 1) -> float:
    if not isinstance(value, Real) or value < 0 or not value <= most:
        raise ValueError(f"{name} is {value!r}; give a number from 0 to {most}, where {typical} is typical")
    return float(value)


def _rate(value: object) -> float:
    if not isinstance(value, Real) or value < 0 or not value < 0.5:
        raise ValueError(f"flip_rate is {value!r}; give a share from 0 to below 0.5, or None to estimate")
    return float(value)

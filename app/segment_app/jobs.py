"""One picture's work, from files to files. The single commands and batches run the same jobs."""

from __future__ import annotations

import math
import os
import time
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import segment

if TYPE_CHECKING:
    from segment.files import Picture

    from .reporting import Progress

Box = tuple[int, int, int, int]

_MOST_UNSURE = 0.8
"""Seeds that leave more than this share unmarked are strokes, and no trimap."""


@dataclass(frozen=True)
class Hints:
    """What tells a cut where the object is."""

    seeds: Path | None = None
    box: tuple[int, ...] | None = None
    object_mask: Path | None = None
    background_mask: Path | None = None
    prior: Path | None = None
    object_colour: str | None = None
    background_colour: str | None = None
    click: tuple[tuple[int, ...], ...] = ()
    subject: bool = False
    label: int | None = None
    slices: Path | None = None
    """For a volume: a mask that is drawn on some of its slices."""

    def __bool__(self) -> bool:
        return bool(self.paths or self.box or self.click or self.subject)

    @property
    def paths(self) -> list[Path]:
        """The files that are read."""
        paths = self.seeds, self.object_mask, self.background_mask, self.prior, self.slices
        return [path for path in paths if path]

    def check(self) -> None:
        """Refuse options that leave the cut nothing to go on, or of which one would be ignored."""
        if not self:
            raise ValueError(
                "say where the object is, with --click X,Y, --seeds FILE, --box L,T,R,B or --subject; "
                "in a volume, with --click I,J,K, --seeds, --box or --slices"
            )
        if self.seeds and (self.object_mask or self.background_mask):
            raise ValueError("give either --seeds, or --object-mask and --background-mask, not both")
        if not self.seeds and (self.object_colour or self.background_colour):
            raise ValueError("--object-colour and --background-colour describe a seeds file; add --seeds")
        if self.label is not None and not (self.prior or self.object_mask or self.slices):
            raise ValueError("--label picks from a mask of numbers; add --prior FILE or --object-mask FILE")

    def read(self, picture: Picture) -> dict[str, Any]:
        """The hints as arguments of `segment.cut`."""
        if self.slices or any(len(click) != 2 for click in self.click) or len(self.box or ()) > 4:
            raise ValueError(
                "--slices, a --click of three numbers and a --box of six are for volumes; "
                "for a picture, give --click X,Y or --box L,T,R,B"
            )
        files, seeds = segment.files, None
        if self.seeds:
            seeds = files.read_seeds(
                self.seeds,
                picture,
                object_colour=self.object_colour,
                background_colour=self.background_colour,
            )
        elif self.object_mask or self.background_mask:
            seeds = files.read_seed_masks(
                picture, object_mask=self.object_mask, background_mask=self.background_mask, label=self.label
            )
        prior = files.read_prior(self.prior, picture, label=self.label) if self.prior else None
        return {
            "seeds": self._with_clicks(seeds, picture),
            "box": self.box,
            "prior": prior,
            "subject": self.subject,
        }

    def _with_clicks(self, seeds: Any, picture: Picture) -> Any:
        if not self.click:
            return seeds
        session, (height, width) = segment.Session(picture, seeds), picture.pixels.shape[:2]
        for x, y in self.click:
            if not (0 <= x < width and 0 <= y < height):
                raise ValueError(
                    f"--click {x},{y} is outside the picture, which is {width} wide and {height} high"
                )
            session.paint((x, y), 1, radius=2)
        return session.seeds


@dataclass(frozen=True)
class CutoutStyle:
    """How a cut-out is finished."""

    softness: float = 1.0
    fill: str | None = None
    crop: bool = False
    matte: bool = False

    def check(self) -> None:
        """Refuse a bad softness or colour now, by finishing a cut-out of one pixel."""
        import numpy as np

        if not math.isfinite(self.softness):
            raise ValueError(f"--softness is {self.softness}; give a finite number")
        pixel = np.ones((1, 1), np.uint8)
        segment.files.cutout(segment.files.Picture(pixel), pixel, softness=0, background=self.fill)


@dataclass(frozen=True)
class CutJob:
    """Cut one picture. `settings` are keyword arguments of `segment.cut`."""

    image: Path
    page: int | None
    hints: Hints
    settings: dict[str, Any]
    mask: Path | None
    cutout: Path | None
    overlay: Path | None
    style: CutoutStyle
    one_bit: bool = False

    @property
    def inputs(self) -> list[Path]:
        """The files that are read."""
        return [self.image, *self.hints.paths]

    @property
    def outputs(self) -> list[Path]:
        """The files that are written."""
        return [path for path in (self.mask, self.cutout, self.overlay) if path]

    def run(self, threads: int | None, progress: Progress | None) -> tuple[segment.Cut, float]:
        """Write the outputs; return the cut and the seconds that it took, files apart."""
        files, style = segment.files, self.style
        self._check_outputs()
        picture = files.read_picture(self.image, page=self.page)
        hints, cut = self.hints.read(picture), segment.cut
        if style.matte and (hints["seeds"] is None or (hints["seeds"] == 0).mean() > _MOST_UNSURE):
            raise ValueError(
                "--matte needs --seeds with a trimap: white on the object, black on the background, "
                "and grey only over the hair"
            )
        start = time.perf_counter()
        result = cut(picture, **hints, **self.settings, threads=threads, progress=progress)
        seconds = time.perf_counter() - start
        if self.mask:
            files.write_mask(self.mask, result.mask, dpi=picture.dpi, one_bit=self.one_bit)
        if self.overlay:
            files.write_overlay(self.overlay, picture, result.mask, hints["seeds"])
        if self.cutout:
            files.write_cutout(
                self.cutout,
                picture,
                result.mask,
                softness=style.softness,
                background=style.fill,
                crop=style.crop,
                unsure=hints["seeds"] == 0 if style.matte else None,
            )
        return result, seconds

    def _check_outputs(self) -> None:
        check_apart(self.outputs)
        if self.mask:
            segment.files.check_output(self.mask, self.inputs, content="bits" if self.one_bit else "mask")
        if self.overlay:
            segment.files.check_output(self.overlay, self.inputs, content="opaque")
        if self.cutout:
            is_filled = self.style.fill is not None
            segment.files.check_output(
                self.cutout, self.inputs, content="opaque" if is_filled else "transparent"
            )


@dataclass(frozen=True)
class DenoiseJob:
    """Denoise one bitmap. `settings` are keyword arguments of `segment.denoise`."""

    image: Path
    page: int | None
    settings: dict[str, Any]
    output: Path
    one_bit: bool = False

    @property
    def inputs(self) -> list[Path]:
        """The files that are read."""
        return [self.image]

    @property
    def outputs(self) -> list[Path]:
        """The files that are written."""
        return [self.output]

    def run(self, threads: int | None, progress: Progress | None) -> tuple[segment.Denoised, float]:
        """Write the output; return the result and the seconds that it took, files apart."""
        segment.files.check_output(self.output, self.inputs, content="bits" if self.one_bit else "mask")
        picture = segment.files.read_picture(self.image, page=self.page)
        denoise = segment.denoise
        start = time.perf_counter()
        result = denoise(picture, **self.settings, threads=threads, progress=progress)
        seconds = time.perf_counter() - start
        segment.files.write_mask(self.output, result.mask, dpi=picture.dpi, one_bit=self.one_bit)
        return result, seconds


class Job(Protocol):
    """What a batch needs of one picture's work."""

    @property
    def inputs(self) -> list[Path]: ...
    @property
    def outputs(self) -> list[Path]: ...
    def run(self, threads: int | None, progress: Progress | None) -> tuple[Any, float]: ...


def check_apart(outputs: list[Path]) -> None:
    """Refuse outputs that would overwrite each other."""
    if len({os.path.realpath(path).casefold() for path in outputs}) < len(outputs):
        names = ", ".join(map(str, outputs))
        raise ValueError(f"two outputs share a name ({names}); give each its own")

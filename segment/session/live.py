"""A session's solves: exact ones, and previews that go on from the last one's messages."""

import threading
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..image.arrays import fitted, shrink
from ..image.marks import OBJECT, Box, Marks
from ..image.picture import Picture
from ..runtime.arrays import Array
from ..runtime.workers import Progress
from ..solver.energies.grid import GridEnergy
from ..tasks.cut import finish
from ..tasks.denoise import denoise
from ..tasks.job import Job, checked_input
from ..tasks.options import Options
from ..tasks.stage import Stage
from .settings import SessionSettings

_LARGE = 1_000_000
"""Above this many pixels, a preview with nothing to go on from cuts a reduced copy."""
_REDUCED = 250_000


@dataclass(frozen=True, eq=False)
class SessionResult:
    """What `Session.solve` and `Session.preview` give.

    `energy` and `evidence` belong to the last solve of a whole grid, which on a large
    picture is a reduced one. They are None while nothing marks the object.
    """

    mask: Array
    """(H, W) bool, read-only. A preview's has the size of its grid."""
    is_preview: bool
    notes: tuple[str, ...] = ()
    """Sentences for the user."""
    energy: GridEnergy | None = None
    """Give it to `segment.solve` for beliefs, or to `segment.trace` for a replay."""
    evidence: Array | None = None
    """What a cut's models say of each pixel, in nats, positive for the object."""

    def __post_init__(self) -> None:
        self.mask.flags.writeable = False


@dataclass(frozen=True, eq=False)
class Request:
    """A session at one moment."""

    seeds: Array
    box: Box | None
    settings: SessionSettings
    drawing_revision: int

    @property
    def key(self) -> Hashable:
        """Equal only for requests that have the same mask."""
        if self.settings.task == "denoise":
            return self.settings.flip_rate, self.settings.denoise_smoothness, self.settings.connectivity
        return self.drawing_revision, self.models_key

    @property
    def models_key(self) -> Hashable:
        """Equal for requests that differ only in their seeds."""
        return self.box, self.settings.smoothness, self.settings.connectivity

    @property
    def needs_cut(self) -> bool:
        return self.settings.task == "cut" and (self.box is not None or bool((self.seeds == OBJECT).any()))


@dataclass(eq=False)
class _Start:
    """Where the next preview goes on from."""

    stage: Stage
    models_key: Hashable
    is_of_copy: bool


class LiveSolver:
    """Solves requests for one picture. A preview that has a start does not wait for an exact solve."""

    def __init__(self, picture: Picture) -> None:
        self._picture = picture
        self._solving, self._previewing = threading.Lock(), threading.Lock()
        self._settled: tuple[Hashable, SessionResult] | None = None
        self._start: _Start | None = None

    def solve(self, request: Request, progress: Progress | None) -> SessionResult:
        with self._solving:
            if self._settled is None or self._settled[0] != request.key:
                self._settled = request.key, self._solve_afresh(request, progress)
            return self._settled[1]

    def preview(self, request: Request, progress: Progress | None) -> SessionResult:
        settled = self._settled
        if settled and settled[0] == request.key:
            return settled[1]
        with self._previewing:
            stage = self._advance(request, progress) if request.needs_cut else None
        if stage is None:
            return self.solve(request, progress)
        return SessionResult(stage.solution.labels.view(), True, (), stage.energy, stage.evidence)

    def _advance(self, request: Request, progress: Progress | None) -> Stage | None:
        """The stage of a preview, or None where an exact solve is as quick."""
        start = self._start
        if start and start.models_key == request.models_key:
            marks = self._reduce(request) if start.is_of_copy else (request.seeds, request.box)
            start.stage = start.stage.resolve(*marks, progress)
        elif request.seeds.size > _LARGE:
            stage = _job(self._small_copy, *self._reduce(request), request.settings, progress).stage
            start = self._start = _Start(stage, request.models_key, is_of_copy=True)
        else:
            return None
        return start.stage

    def _solve_afresh(self, request: Request, progress: Progress | None) -> SessionResult:
        if request.settings.task == "denoise":
            return _denoise(self._picture, request.settings, progress)
        if not request.needs_cut:
            self._start = None
            return SessionResult(np.zeros(request.seeds.shape, bool), False)
        job = _job(self._picture.pixels, request.seeds, request.box, request.settings, progress)
        result, stage = finish(job, exact=False), job.stage
        self._start = _Start(stage, request.models_key, is_of_copy=False)
        return SessionResult(result.mask.view(), False, tuple(result.notes), stage.energy, stage.evidence)

    @cached_property
    def _small_copy(self) -> Array:
        pixels = self._picture.pixels
        return shrink(pixels, fitted(pixels.shape[:2], _REDUCED))

    def _reduce(self, request: Request) -> tuple[Array, Box | None]:
        """The seeds and the box on the small copy."""
        marks = Marks(request.seeds, request.box).reduced(self._small_copy.shape[:2])
        return marks.seeds, marks.box


def _job(
    pixels: Array, seeds: Array, box: Box | None, settings: SessionSettings, progress: Progress | None
) -> Job:
    options = Options(smoothness=settings.smoothness, connectivity=settings.connectivity, progress=progress)
    return Job(*checked_input(pixels, seeds, box, None), options)


def _denoise(picture: Picture, settings: SessionSettings, progress: Progress | None) -> SessionResult:
    result = denoise(
        picture,
        flip_rate=settings.flip_rate,
        smoothness=settings.denoise_smoothness,
        connectivity=settings.connectivity,
        progress=progress,
    )
    note = f"Denoised for a flip rate of {result.flip_rate:.1%}, with smoothness {result.smoothness:.2g}."
    return SessionResult(result.mask.view(), False, (note,), result.energy)

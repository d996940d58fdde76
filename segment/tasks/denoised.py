"""What both ways of denoising share: the settings, the energy that they lead to, and its result."""

from dataclasses import dataclass
from numbers import Real
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..image.bitmap.dropped import MUCH_DROPPED, dropped_share
from ..image.marks.marks import checked_seeds
from ..runtime.workers import Progress
from ..solver.energies.grid import GridEnergy
from ..solver.solution import Solution
from ..solver.solve import solve

Method = Literal["scan", "levels"]

_MOST_SMOOTHNESS = 10_000
_DROPPED = (
    "Faint marks that look like writing were dropped ({:.0%} of all the marks). They may be stains or show "
    "through from the back. To keep them, raise faint ink (--faint-ink, or faint_ink= in Python)."
)


@dataclass(frozen=True, eq=False)
class Denoised:
    """A clean bitmap, with the settings and the solve that gave it."""

    mask: NDArray[np.bool_]
    """(H, W), True where the picture is bright."""
    flip_rate: float
    """As given or estimated."""
    smoothness: float
    """As given or estimated."""
    energy: GridEnergy
    """What was minimised, in thousandths of a nat."""
    solution: Solution
    method: str = "levels"
    """Either "levels" for two levels under noise, or "scan" for strokes on uneven paper."""
    notes: tuple[str, ...] = ()
    """Sentences for the user about this result."""

    def __repr__(self) -> str:
        return (
            f"<Denoised of shape {self.mask.shape}: "
            f"flip rate {self.flip_rate:.3g}, smoothness {self.smoothness:.3g}>"
        )


@dataclass(frozen=True)
class Settings:
    """Checked arguments of `denoise`."""

    faint_ink: float
    method: Method | None
    flip_rate: float | None
    smoothness: float | None
    connectivity: int

    def __post_init__(self) -> None:
        if not _is_within(self.faint_ink, 1):
            raise ValueError(
                f"faint_ink is {self.faint_ink!r}; give 0 to 1, where 0.5 is usual and more keeps more"
            )
        if self.method not in (None, "scan", "levels"):
            raise ValueError(f"method is {self.method!r}; give 'scan' or 'levels', or None for the better")
        if self.flip_rate is not None and not (_is_within(self.flip_rate, 0.5) and self.flip_rate < 0.5):
            raise ValueError(
                f"flip_rate is {self.flip_rate!r}; give a share of at least 0 and below 0.5, "
                "such as 0.1 for 10%"
            )
        if self.smoothness is not None and not _is_within(self.smoothness, _MOST_SMOOTHNESS):
            raise ValueError(
                f"smoothness is {self.smoothness!r}; give 0 to {_MOST_SMOOTHNESS}, where 1 is typical"
            )
        if self.connectivity not in (4, 8):
            raise ValueError(f"connectivity is {self.connectivity!r}; give 4 or 8")


@dataclass(frozen=True, eq=False)
class Problem:
    """An energy, with what the result will say of it."""

    energy: GridEnergy
    method: Method
    flip_rate: float
    smoothness: float
    notes: tuple[str, ...] = ()
    marks: np.ndarray | None = None
    """Of a scan: where there is something that looks like writing, and no seed."""
    ink_label: bool = False

    def solved(self, threads: int, progress: Progress | None) -> Denoised:
        solution = solve(self.energy, threads=threads, progress=progress)
        notes = self.notes
        if self.marks is not None:
            dropped = dropped_share(solution.labels == self.ink_label, self.marks)
            if dropped > MUCH_DROPPED:
                notes = (*notes, _DROPPED.format(dropped))
        return Denoised(
            solution.labels, self.flip_rate, self.smoothness, self.energy, solution, self.method, notes
        )


def marked_seeds(seeds: ArrayLike | None, shape: tuple[int, ...]) -> np.ndarray | None:
    """Checked seeds, or None if nothing is marked."""
    if seeds is None:
        return None
    checked = checked_seeds(seeds, shape)
    return checked if checked.any() else None


def allow_cancel(progress: Progress | None) -> None:
    """Work before the solve has no progress to report, but the caller must be able to stop it."""
    if progress:
        progress(0)


def _is_within(value: object, most: float) -> bool:
    return isinstance(value, Real) and 0 <= float(value) <= most

"""Denoise a bitmap or a grey scan with one exact cut."""

from dataclasses import dataclass
from functools import partial
from numbers import Real

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..image.bitmap.energy import denoising_energy
from ..image.bitmap.grey import as_grey, even_out_lighting
from ..image.bitmap.levels import estimate_levels, two_levels
from ..image.bitmap.noise import fit_noise, flat_values
from ..image.bitmap.page import find_page
from ..image.bitmap.scan import scan_energy
from ..image.bitmap.tiles import Tiles, sample_tiles
from ..image.cutouts.compose import on_paper
from ..image.pictures.picture import Picture
from ..runtime.workers import Progress, check_threads
from ..solver.energies.grid import GridEnergy
from ..solver.solution import Solution
from ..solver.solve import solve
from .smoothness import choose_smoothness

_MOST_SMOOTHNESS = 10_000
_GRAINY = 0.12
"""With more grain than this share of the ink's depth, edges are not to be trusted."""
_PHOTO = "This looks like a photo, not a scan or a bitmap. To separate an object from it, cut it instead."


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


def denoise(
    bitmap: ArrayLike | Picture,
    *,
    flip_rate: float | None = None,
    smoothness: float | None = None,
    connectivity: int = 8,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Denoised:
    """Restore a black-and-white picture from a noisy bitmap or a grey scan.

    A picture that is two levels under noise is fitted as such. A real scan, whose paper and ink vary, is cut
    along the edges of its strokes instead, unless a flip rate above 0 or a smoothness of 0 is given.

    Args:
        bitmap: (H, W) or (H, W, 3) RGB, of booleans or numbers of any depth. If it has more than two
            levels, each pixel counts by how near it is to the ink or the paper. A `files.Picture`
            with transparency is laid on white, or on black if its ink is light.
        flip_rate: the share of pixels that noise has turned to the other colour, from 0 up to but
            not including 0.5. Higher values trust each pixel less. In a grey scan it counts only
            outright flips, not grain. Estimated by default.
        smoothness: the cost, in nats, of two side-by-side pixels differing. 0 only thresholds, and
            about 1 suits large shapes. Higher values remove larger specks, and may drop thin
            strokes. By default, the one expected to leave the fewest wrong pixels. For a real scan it
            multiplies the usual cost, and is 1 by default.
        connectivity: 4 or 8 neighbours. 8 keeps thin slanting lines better; 4 takes less memory.
            A real scan always has 4.
        threads, progress: as for `solve`. While the smoothness is being chosen, progress is 0.
    """
    _check_options(flip_rate, smoothness, connectivity)
    threads = check_threads(threads)
    grey = as_grey(on_paper(bitmap) if isinstance(bitmap, Picture) else bitmap)
    may_be_scan = not flip_rate and smoothness != 0 and two_levels(grey) is None
    page = find_page(grey) if may_be_scan else None
    notes = (_PHOTO,) if page and page.is_photo and page.grain < _GRAINY else ()
    if page is None or not page.is_mottled or page.grain > 2 * _GRAINY:
        fit = Fit(grey, flip_rate)
        if page is None or page.grain > _GRAINY or fit.is_close():
            del grey, page
            return fit.solved(smoothness, connectivity, threads, progress, notes)
    smoothness = 1.0 if smoothness is None else float(smoothness)
    energy = scan_energy(page, smoothness)
    del grey, page  # The solver needs the room.
    solution = solve(energy, threads=threads, progress=progress)
    return Denoised(solution.labels, 0.0, smoothness, energy, solution, "scan", notes)


class Fit:
    """A picture as two levels under noise. Making one uses up the grey levels."""

    def __init__(self, grey: np.ndarray, flip_rate: float | None) -> None:
        self._signed, self._tiles = _signed(grey)
        self._flat = flat_values(self._tiles.pixels)
        self._noise = fit_noise(self._flat, flip_rate)

    def is_close(self) -> bool:
        """Whether it has outright flips, which no real scan has, or leaves nothing unexplained but grain."""
        if self._noise.flip_rate > 0.003:
            return True
        grain = 1.05 * float(np.median(np.abs(np.diff(self._tiles.pixels))))
        left = cv2.blur(self._signed - np.sign(self._signed), (3, 3))
        return bool(np.mean(np.abs(left) > 0.15 + 1.5 * grain) < 0.0005)

    def solved(
        self,
        smoothness: float | None,
        connectivity: int,
        threads: int,
        progress: Progress | None,
        notes: tuple[str, ...] = (),
    ) -> Denoised:
        noise = self._noise
        if smoothness is None:
            smoothness = choose_smoothness(
                self._tiles, self._flat, noise, connectivity, partial(_trial, threads, progress)
            )
        energy = denoising_energy(noise.evidence(self._signed), smoothness, connectivity)
        del self._signed, self._tiles  # The solver needs the room.
        solution = solve(energy, threads=threads, progress=progress)
        return Denoised(
            solution.labels, float(noise.flip_rate), float(smoothness), energy, solution, notes=notes
        )


def _trial(threads: int, progress: Progress | None, energy: GridEnergy) -> np.ndarray:
    """A trial is too short to report its own progress, but the caller must be able to cancel."""
    if progress:
        progress(0)
    return solve(energy, threads=threads).labels


def _signed(grey: np.ndarray) -> tuple[np.ndarray, Tiles]:
    """The picture and a sample of it, scaled so that the dark level is -1 and the bright level 1."""
    levels = two_levels(grey)
    if levels is None:
        even_out_lighting(grey)
    tiles = sample_tiles(grey)
    dark, bright = levels or estimate_levels(tiles.pixels)
    for values in (grey, tiles.pixels):
        values -= (dark + bright) / 2
        values /= (bright - dark) / 2
    return grey, tiles


def _check_options(flip_rate: object, smoothness: object, connectivity: object) -> None:
    if flip_rate is not None and not (isinstance(flip_rate, Real) and 0 <= float(flip_rate) < 0.5):
        raise ValueError(
            f"flip_rate is {flip_rate!r}; give a share of at least 0 and below 0.5, such as 0.1 for 10%"
        )
    if smoothness is not None and not (
        isinstance(smoothness, Real) and 0 <= float(smoothness) <= _MOST_SMOOTHNESS
    ):
        raise ValueError(f"smoothness is {smoothness!r}; give 0 to {_MOST_SMOOTHNESS}, where 1 is typical")
    if connectivity not in (4, 8):
        raise ValueError(f"connectivity is {connectivity!r}; give 4 or 8")

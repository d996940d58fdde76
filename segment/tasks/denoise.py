"""Denoise a bitmap or a grey scan with one exact cut."""

from dataclasses import dataclass
from functools import partial
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..image.bitmap.energy import denoising_energy
from ..image.bitmap.grey import as_grey, even_out_lighting
from ..image.bitmap.levels import estimate_levels, two_levels
from ..image.bitmap.noise import fit_noise, flat_values
from ..image.bitmap.tiles import Tiles, sample_tiles
from ..image.compose import on_paper
from ..image.picture import Picture
from ..runtime.workers import Progress, check_threads
from ..solver.energies.grid import GridEnergy
from ..solver.solution import Solution
from ..solver.solve import solve
from .smoothness import choose_smoothness

_MOST_SMOOTHNESS = 10_000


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

    Args:
        bitmap: (H, W) or (H, W, 3) RGB, of booleans or numbers of any depth. If it has more than two
            levels, each pixel counts by how near it is to the ink or the paper. A `files.Picture`
            with transparency is laid on white, or on black if its ink is light.
        flip_rate: the share of pixels that noise has turned to the other colour, from 0 up to but
            not including 0.5. Higher values trust each pixel less. In a grey scan it counts only
            outright flips, not grain. Estimated by default.
        smoothness: the cost, in nats, of two side-by-side pixels differing. 0 only thresholds, and
            about 1 suits large shapes. Higher values remove larger specks, and may drop thin
            strokes. By default, the one expected to leave the fewest wrong pixels.
        connectivity: 4 or 8 neighbours. 8 keeps thin slanting lines better; 4 takes less memory.
        threads, progress: as for `solve`. While the smoothness is being chosen, progress is 0.
    """
    _check_options(flip_rate, smoothness, connectivity)
    threads = check_threads(threads)
    picture, tiles = _signed(on_paper(bitmap) if isinstance(bitmap, Picture) else bitmap)
    flat = flat_values(tiles.pixels)
    noise = fit_noise(flat, flip_rate)
    if smoothness is None:
        smoothness = choose_smoothness(tiles, flat, noise, connectivity, partial(_trial, threads, progress))
    energy = denoising_energy(noise.evidence(picture), smoothness, connectivity)
    del picture, tiles  # The solver needs the room.
    solution = solve(energy, threads=threads, progress=progress)
    return Denoised(solution.labels, float(noise.flip_rate), float(smoothness), energy, solution)


def _trial(threads: int, progress: Progress | None, energy: GridEnergy) -> np.ndarray:
    """A trial is too short to report its own progress, but the caller must be able to cancel."""
    if progress:
        progress(0)
    return solve(energy, threads=threads).labels


def _signed(bitmap: ArrayLike) -> tuple[np.ndarray, Tiles]:
    """The picture and a sample of it, scaled so that the dark level is -1 and the bright level 1."""
    grey = as_grey(bitmap)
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

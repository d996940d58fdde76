"""Denoise a picture as two levels under noise."""

from functools import partial

import cv2
import numpy as np
from numpy.typing import ArrayLike

from ..image.bitmap.energy import denoising_energy
from ..image.bitmap.faint import has_faint_writing
from ..image.bitmap.favour import favoured_evidence
from ..image.bitmap.grey import even_out_lighting
from ..image.bitmap.levels import estimate_levels, two_levels
from ..image.bitmap.noise import fit_noise, flat_values
from ..image.bitmap.tiles import Tiles, sample_tiles
from ..runtime.workers import Progress
from ..solver.energies.grid import GridEnergy
from ..solver.solve import solve
from .denoised import Denoised, Problem, Settings, allow_cancel, marked_seeds
from .smoothness import choose_smoothness


class Fit:
    """A picture as two levels under noise. Making one uses up the grey levels."""

    def __init__(self, grey: np.ndarray, flip_rate: float | None) -> None:
        self._signed, self._tiles = _signed(grey)
        self._flat = flat_values(self._tiles.pixels)
        self._noise = fit_noise(self._flat, flip_rate)
        self._best_smoothness: dict[int, float] = {}
        """By connectivity."""

    def is_close(self) -> bool:
        """Whether it has outright flips, which no real scan has, or leaves nothing unexplained but grain."""
        if self._noise.flip_rate > 0.003:
            return True
        grain = 1.05 * float(np.median(np.abs(np.diff(self._tiles.pixels))))
        left = cv2.blur(self._signed - np.sign(self._signed), (3, 3))
        return bool(np.mean(np.abs(left) > 0.15 + 1.5 * grain) < 0.0005)

    def has_faint_writing(self, is_negative: bool) -> bool:
        """Whether it would lose writing that is nearer to the paper than to the ink."""
        return has_faint_writing((1 + self._signed if is_negative else 1 - self._signed) / 2)

    def solved(
        self, smoothness: float | None, connectivity: int, threads: int, progress: Progress | None
    ) -> Denoised:
        settings = Settings(0.5, "levels", None, smoothness, connectivity)
        return self.problem(settings, None, threads, progress).solved(threads, progress)

    def problem(
        self, settings: Settings, seeds: ArrayLike | None, threads: int, progress: Progress | None
    ) -> Problem:
        marked = marked_seeds(seeds, self._signed.shape)
        smoothness = settings.smoothness
        if smoothness is None:
            smoothness = self._chosen_smoothness(settings.connectivity, threads, progress)
        evidence = favoured_evidence(self._signed, self._noise, settings.faint_ink, marked)
        energy = denoising_energy(evidence, smoothness, settings.connectivity)
        return Problem(energy, "levels", float(self._noise.flip_rate), float(smoothness))

    def _chosen_smoothness(self, connectivity: int, threads: int, progress: Progress | None) -> float:
        if connectivity not in self._best_smoothness:
            self._best_smoothness[connectivity] = choose_smoothness(
                self._tiles, self._flat, self._noise, connectivity, partial(_trial, threads, progress)
            )
        return self._best_smoothness[connectivity]


def _trial(threads: int, progress: Progress | None, energy: GridEnergy) -> np.ndarray:
    allow_cancel(progress)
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

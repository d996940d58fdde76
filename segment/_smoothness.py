"""Choose the smoothness that leaves the fewest wrong pixels, without seeing the clean picture.

With labels of -1 and 1, a result is good if it agrees with the clean picture. Its agreement with the
noisy one is known, but is inflated by however much noise the result has followed. That part is
measured on a rehearsal, a rough result with fresh noise added, and subtracted: a covariance penalty,
estimated by a bootstrap. Only the penalty comes from the rehearsal, so detail that the rough result
has lost still counts against a smoothness that would lose it too.
"""

from collections.abc import Callable

import numpy as np

from .image.bitmap.energy import UNITS, denoising_energy, speck_outline
from .image.bitmap.noise import Noise
from .image.bitmap.tiles import Tiles
from .solver.grid import GridEnergy
from .solver.solution import Solution

_REHEARSAL_PIXELS = 200_000
_MOST_REHEARSALS = 8
_PATIENCE = 4
"""The search ends after this many steps that are no better."""
_ROUGH = 0.6
_STEP = 1.13


def choose_smoothness(
    signed: Tiles, flat: np.ndarray, noise: Noise, connectivity: int, solve: Callable[[GridEnergy], Solution]
) -> float:
    """Try rising smoothnesses on tiles of signed values, whose noise is like that of `flat`."""

    def restore(evidence: np.ndarray, smoothness: float) -> np.ndarray:
        return np.where(solve(denoising_energy(evidence, smoothness, connectivity)).labels, 1, -1)

    def agreement(values: np.ndarray, labels: np.ndarray) -> float:
        by_tile = (values * labels).sum((1, 2)).reshape(-1, len(signed.weights))
        return float(by_tile.mean(0) @ signed.weights)

    evidence, flat_evidence = noise.evidence(signed.pixels), noise.evidence(flat)
    speck = max(float(np.median(np.abs(flat_evidence))), 1) / UNITS / speck_outline(connectivity)
    rough = restore(evidence, max(_ROUGH, 1.03 * speck) if np.isinf(noise.slope) else _ROUGH)
    copies = min(_MOST_REHEARSALS, -(-_REHEARSAL_PIXELS // rough.size))
    rough = np.tile(rough, (copies, 1, 1))
    rehearsal = rough.astype(np.int32) * np.random.default_rng(0).choice(flat_evidence, rough.shape)
    added_noise = rehearsal - flat_evidence.mean() * rough

    candidates, scores = _candidates(speck, noise), []
    for smoothness in candidates:
        followed = agreement(added_noise, restore(rehearsal, smoothness))
        scores.append(agreement(evidence, restore(evidence, smoothness)) - followed)
        if len(scores) - np.argmax(scores) > _PATIENCE:
            break
    return candidates[np.argmax(scores)]


def _candidates(speck: float, noise: Noise) -> list[float]:
    """Zero, and then a ladder. A bitmap's starts just above `speck`, since below it nothing changes."""
    first = 1.03 * speck if np.isinf(noise.slope) else min(0.25, speck)
    return [0.0, *(round(first * _STEP**step, 3) for step in range(30))]

"""Choose the smoothness that leaves the fewest wrong pixels, without seeing the clean picture.

With labels of -1 and 1, a result is good if it agrees with the clean picture. Its agreement with the
noisy one is known, but is inflated by however much noise the result has followed. That part is
measured in a rehearsal, by adding fresh noise to the result and denoising it again, and is subtracted:
a covariance penalty, estimated by a bootstrap. Only the penalty comes from the rehearsal, so a result
that has lost real detail still pays for it.
"""

from collections.abc import Callable

import numpy as np

from ..image.bitmap.energy import UNITS, denoising_energy, speck_outline
from ..image.bitmap.noise import Noise
from ..image.bitmap.tiles import Tiles
from ..solver.energies.grid import GridEnergy

_REHEARSAL_PIXELS = 120_000
_MOST_REHEARSALS = 8
"""A small picture is rehearsed several times over, to steady the penalty."""
_PATIENCE = 4
"""The search ends after this many steps that are no better."""
_ALWAYS_TRIED = 0.6
"""Under heavy noise the first steps can score worse than none, so the search goes at least this far."""
_STEPS = 30


def choose_smoothness(
    signed: Tiles,
    flat: np.ndarray,
    noise: Noise,
    connectivity: int,
    minimise: Callable[[GridEnergy], np.ndarray],
) -> float:
    """Try rising smoothnesses on tiles of signed values, whose noise is like that of `flat`."""
    evidence, flat_evidence = noise.evidence(signed.pixels), noise.evidence(flat)
    copies = min(_MOST_REHEARSALS, -(-_REHEARSAL_PIXELS // evidence.size))
    fresh = np.random.default_rng(0).choice(flat_evidence, (copies * len(evidence), *evidence.shape[1:]))

    def restore(evidence: np.ndarray, smoothness: float) -> np.ndarray:
        labels = minimise(denoising_energy(evidence, smoothness, connectivity))
        return np.where(labels, np.int32(1), np.int32(-1))

    def total(values: np.ndarray) -> float:
        return float(values.sum((1, 2), np.float64).reshape(-1, len(evidence)).mean(0) @ signed.weights)

    def score(smoothness: float) -> float:
        result = restore(evidence, smoothness)
        truth = np.tile(result, (copies, 1, 1))
        followed = (fresh - flat_evidence.mean()) * truth * restore(fresh * truth, smoothness)
        return total(evidence * result) - total(followed)

    speck = float(np.median(np.abs(flat_evidence))) / UNITS / speck_outline(evidence.shape, connectivity)
    best, best_score, misses = 0.0, score(0.0), 0
    for smoothness in _ladder(speck, is_bitmap=np.isinf(noise.slope)):
        if (value := score(smoothness)) > best_score:
            best, best_score, misses = smoothness, value, 0
        elif (misses := misses + 1) > _PATIENCE and smoothness > max(2 * speck, _ALWAYS_TRIED):
            break
    return best


def _ladder(speck: float, is_bitmap: bool) -> list[float]:
    """The smoothnesses to try, given `speck`, the least that removes a typical lone pixel.

    A bitmap's result changes in jumps. Its first rungs are just past those that remove lone pixels,
    diagonal pairs and straight pairs, and the second stops short of breaking slanting lines.
    """
    first, ratio = (1.02 * speck, 1.105) if is_bitmap else (min(0.25, speck), 1.18)
    return [round(first * ratio**step, 3) for step in range(_STEPS)]

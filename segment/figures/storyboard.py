"""Which steps of a trace are worth a frame."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..solver.trace import Trace

_PHASE2_SHARE = 0.25


class Storyboard(NamedTuple):
    positions: list[int]
    """The steps to draw, in order, from the first to the last."""
    bounds: dict[int, float]
    """The lower bound by chains sent, in order. It includes every position in Phase 1."""


def plan(steps: Trace, frames: int, check_in: Callable[[], object]) -> Storyboard:
    """Spread up to `frames` frames over both phases.

    Most chains join two neighbours and come first, so even strides would spend the film on them.
    Phase 1 is surveyed instead, and half of its frames follow the bound's rise, half the chains' length.
    """
    probes = np.unique(np.round(steps.chains * (1 - np.linspace(0, 1, 2 * frames) ** 2))).astype(int)
    bounds, lengths = {}, []
    for sent in probes.tolist():
        step = steps[sent]
        bounds[sent] = float(step.lower_bound)
        lengths.append(np.mean([len(chain) - 1 for chain in step.recent] or [0]))
        check_in()
    sweeps = len(steps) - 1 - steps.chains
    flood = min(sweeps, max(1, round(_PHASE2_SHARE * frames), frames - len(probes)))
    work = np.cumsum(np.diff(probes, prepend=0) * lengths)
    interest = (_rescaled(np.array(list(bounds.values()))) + _rescaled(work)) / 2
    phase1 = probes[_spread(interest, frames - flood)]
    phase2 = 1 + _spread(_rescaled(np.log(np.arange(sweeps) + 2)), flood) if flood > 1 else np.array([sweeps])
    return Storyboard([*phase1.tolist(), *(steps.chains + phase2).tolist()], bounds)


def _rescaled(rising: np.ndarray) -> np.ndarray:
    return (rising - rising[0]) / (rising[-1] - rising[0] or 1)


def _spread(rising: np.ndarray, count: int) -> np.ndarray:
    """Up to `count` different indices, from the first to the last, at even steps of values from 0 to 1."""
    count = min(count, len(rising))
    order = np.arange(count)
    nearest = np.searchsorted(rising, np.linspace(0, 1, count))
    if count > 1:
        nearest[-1] = len(rising) - 1
    return order + np.minimum(np.maximum.accumulate(nearest - order), len(rising) - count)

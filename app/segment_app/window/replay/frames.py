"""The steps of a solve, made ready to show. It is all slow, so a worker calls it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

import segment
from segment.files import Picture

from ..canvas.layers import BeliefPainter, Layer, Shown, counted, number
from ..stack.dims import Dims

Check = Callable[[], object]

_PHASE_1_STOPS = 170
_PHASE_2_SHARE = 0.3
"""Of the slider, at least."""
_CURVE_POINTS = 20
_MOST_SWEEPS = 100
_MOST_STORED_BELIEFS = 50_000_000


@dataclass(frozen=True, eq=False)
class Frame:
    index: int
    layer: Layer
    title: str
    facts: tuple[str, ...]
    value: float
    """For the plot."""
    chains: tuple[np.ndarray, ...] = ()
    """Lines of (x, y) as shares of the picture's width and height, with the current chain last."""
    islands: np.ndarray | None = None
    messages: dict[tuple[int, int], np.ndarray] | None = None
    """On a small grid: by the (row, column) step to its sender, the message that each pixel receives."""


class ApmpReplay:
    """Both phases of APMP."""

    plotted = "lower bound"

    def __init__(self, energy: segment.GridEnergy, picture: Picture, check: Check) -> None:
        self._steps, self._painter = (
            segment.trace(energy),
            BeliefPainter(energy, Shown(picture, Dims(energy.shape))),
        )
        self._islands: tuple[np.ndarray, str] | None = None
        self.minimum, chains = float(self._steps.energy), self._steps.chains
        # Most chains are two pixels long and come first, so hurry at the start and linger at the end.
        early = (
            np.unique(np.rint(chains * (1 - np.linspace(1, 0, _PHASE_1_STOPS) ** 2.5))).astype(int).tolist()
        )
        early = list(range(chains + 1)) if chains < _PHASE_1_STOPS else early
        self.curve: dict[int, float] = {}
        for index in sorted({*early[:: max(1, len(early) // _CURVE_POINTS)], chains}):
            check()
            self.curve[index] = float(self._steps[index].lower_bound)
        late = range(chains + 1, len(self._steps))
        repeats = math.ceil(len(early) * _PHASE_2_SHARE / (1 - _PHASE_2_SHARE) / len(late))
        self.stops = [*early, *np.repeat(late, max(1, repeats)).tolist()]
        """The steps that the slider and playing stop at. Phase 2 has few, so each may come several times."""
        self.curve[self.stops[-1]] = self.curve[chains]

    def frame(self, index: int) -> Frame:
        step = self._steps[index]
        layer, bound = self._painter.layer(step.beliefs), float(step.lower_bound)
        if step.islands is not None:
            islands, census = self._islands = self._islands or _describe_islands(step.islands)
            is_last = index == self.stops[-1]
            where = "the fixed point" if is_last else f"sweep {step.iteration}"
            facts = _FIXED_POINT if is_last else _describe_sweep(step), census
            return Frame(index, layer, f"Phase 2: {where}", facts, bound, islands=islands)
        title = f"Phase 1: chain {step.iteration:,} of {self._steps.chains:,}"
        chains = tuple(_as_line(chain, step.beliefs.shape) for chain in step.recent)
        return Frame(index, layer, title, _describe_chain(step), bound, chains)


class PlainReplay:
    """Ordinary max-product on the same energy, sweep by sweep."""

    plotted = "energy"

    def __init__(self, energy: segment.GridEnergy, picture: Picture, check: Check) -> None:
        self._painter = BeliefPainter(energy, Shown(picture, Dims(energy.shape)))
        self._beliefs: dict[int, np.ndarray] = {}
        self.curve: dict[int, float] = {}
        best = segment.solve(energy, progress=lambda _: check())
        self._best, self.minimum = best.labels, float(best.energy)
        stride = 1 + _MOST_SWEEPS * best.labels.size // _MOST_STORED_BELIEFS

        def keep(sweep: int, beliefs: np.ndarray, is_needed: bool = False) -> None:
            check()
            if is_needed or sweep % stride == 0:
                self._beliefs[sweep] = beliefs.astype(np.float32)
                self.curve[sweep] = float(energy.evaluate(beliefs > 0))

        keep(0, np.subtract(energy.unary[..., 0], energy.unary[..., 1], dtype=np.float64))
        self._end = segment.max_product(energy, max_sweeps=_MOST_SWEEPS, on_sweep=keep)
        keep(self._end.sweeps, self._end.beliefs, is_needed=True)
        self.stops = sorted(self._beliefs)

    def frame(self, index: int) -> Frame:
        sweep = max(stop for stop in self.stops if stop <= index)
        beliefs, value = self._beliefs[sweep], self.curve[sweep]
        ending = "It converges" if self._end.converged else "It has not converged"
        facts = (
            f"It differs from the optimum in {counted(int(np.sum((beliefs > 0) != self._best)), 'pixel')}.",
            f"{ending} after {counted(self._end.sweeps, 'sweep')}, "
            f"{number(self._end.gap)} above the minimum.",
        )
        return Frame(
            sweep, self._painter.layer(beliefs), f"Ordinary max-product: sweep {sweep}", facts, value
        )


Replay = ApmpReplay | PlainReplay


_FIXED_POINT = (
    "No message changes any more. The sign of each belief is the pixel's label, and no labelling costs less."
)


def _describe_chain(step: segment.Step) -> tuple[str, ...]:
    if step.damping is None:
        return "No message has been sent yet, so each pixel believes only its own evidence.", ""
    return (
        f"A chain of {len(step.chain)} pixels cancels evidence at its two ends, by its bottleneck of "
        f"{number(step.bottleneck)}: the least that an end has left, or a link can still carry.",
        f"Damping {step.damping[0]:.3f} at the blue end and {step.damping[1]:.3f} at the orange: "
        "the share of its remaining evidence that each still holds back.",
    )


def _describe_sweep(step: segment.Step) -> str:
    waiting = int(np.count_nonzero((step.beliefs == 0) & (step.islands != 0)))
    return (
        "No chain is left, so damping ends, and every pixel tells its neighbours what it believes. "
        f"Still to be reached: {counted(waiting, 'pixel')}."
    )


def _describe_islands(islands: np.ndarray) -> tuple[np.ndarray, str]:
    object_count, background_count = (
        cv2.connectedComponents((islands == sign).astype(np.uint8))[0] - 1 for sign in (1, -1)
    )
    return islands.astype(np.int8), (
        f"The evidence that is left floods the outlined islands, {object_count:,} orange and "
        f"{background_count:,} blue. In none: {counted(int(np.count_nonzero(islands == 0)), 'pixel')}."
    )


def _as_line(chain: tuple[int, ...], shape: tuple[int, ...]) -> np.ndarray:
    rows, columns = np.unravel_index(chain, shape)
    return np.stack([(columns + 0.5) / shape[1], (rows + 0.5) / shape[0]], axis=1)

"""The steps of a solve, made ready to show. It is all slow, so a worker calls it."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

import segment
from segment.files import Picture

from ..canvas.layers import BeliefPainter, Layer, number

Check = Callable[[], object]

_PHASE_1_STOPS = 170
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


class ApmpReplay:
    """Both phases of APMP."""

    plotted = "lower bound"

    def __init__(self, energy: segment.GridEnergy, picture: Picture, check: Check) -> None:
        self._steps, self._painter = segment.trace(energy), BeliefPainter(energy, picture)
        self._islands: tuple[np.ndarray, tuple[str, ...]] | None = None
        self.minimum, chains = float(self._steps.energy), self._steps.chains
        # Most chains are two pixels long and come first, so hurry at the start and linger at the end.
        early = (
            np.unique(np.rint(chains * (1 - np.linspace(1, 0, _PHASE_1_STOPS) ** 2.5))).astype(int).tolist()
        )
        self.curve: dict[int, float] = {}
        for index in sorted({*early[:: max(1, len(early) // _CURVE_POINTS)], chains}):
            check()
            self.curve[index] = float(self._steps[index].lower_bound)
        self.stops = [*early, *range(chains + 1, len(self._steps))]
        """The steps that the slider and playing stop at."""
        self.curve[self.stops[-1]] = self.curve[chains]

    def frame(self, index: int) -> Frame:
        step = self._steps[index]
        layer, bound = self._painter.layer(step.beliefs), float(step.lower_bound)
        if step.islands is not None:
            islands, facts = self._islands = self._islands or _describe_islands(step.islands)
            where = "the fixed point" if index == self.stops[-1] else f"sweep {step.iteration}"
            return Frame(index, layer, f"Phase 2: {where}", facts, bound, islands=islands)
        title = f"Phase 1: chain {step.iteration:,} of {self._steps.chains:,}"
        chains = tuple(_as_line(chain, step.beliefs.shape) for chain in step.recent)
        return Frame(index, layer, title, _describe_chain(step), bound, chains)


class PlainReplay:
    """Ordinary max-product on the same energy, sweep by sweep."""

    plotted = "energy"

    def __init__(self, energy: segment.GridEnergy, picture: Picture, check: Check) -> None:
        self._painter = BeliefPainter(energy, picture)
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
            f"{np.count_nonzero((beliefs > 0) != self._best):,} pixels differ from APMP's optimum.",
            f"{ending} after {self._end.sweeps} sweeps, {number(self._end.gap)} above the minimum.",
        )
        return Frame(
            sweep, self._painter.layer(beliefs), f"Ordinary max-product: sweep {sweep}", facts, value
        )


Replay = ApmpReplay | PlainReplay


def _describe_chain(step: segment.Step) -> tuple[str, ...]:
    if step.damping is None:
        return "No message has been sent yet.", "Each pixel believes only its own evidence."
    return (
        f"{len(step.chain)} pixels long, with a bottleneck of {number(step.bottleneck)}.",
        f"Damping {step.damping[0]:.3f} at the blue end, {step.damping[1]:.3f} at the orange.",
    )


def _describe_islands(islands: np.ndarray) -> tuple[np.ndarray, tuple[str, ...]]:
    object_count, background_count = (
        cv2.connectedComponents((islands == sign).astype(np.uint8))[0] - 1 for sign in (1, -1)
    )
    return islands.astype(np.int8), (
        "The evidence that is left floods the outlined islands:",
        f"{object_count:,} orange and {background_count:,} blue; "
        f"{np.count_nonzero(islands == 0):,} pixels are in none.",
    )


def _as_line(chain: tuple[int, ...], shape: tuple[int, ...]) -> np.ndarray:
    rows, columns = np.unravel_index(chain, shape)
    return np.stack([(columns + 0.5) / shape[1], (rows + 0.5) / shape[0]], axis=1)

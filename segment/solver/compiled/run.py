"""The default schedule: from an energy to its optimum on the compiled kernels."""

from typing import NamedTuple

from ...runtime.arrays import Array
from ...runtime.workers import Workers
from ..energies.costs import Number
from . import phase1
from .layout import Layout
from .network import Network
from .phase2 import Flood


class FastRun(NamedTuple):
    """A finished Phase 1."""

    network: Network
    labels: Array
    value: Number
    lower_bound: Number

    def phase1_messages(self) -> Array:
        return self.network.layout.messages(self.network.flow())

    def final_messages(self) -> Array:
        flood = Flood(self.network)
        flood.settle()
        return flood.messages()


def run_fast(layout: Layout, workers: Workers, previous: Network | None = None) -> FastRun:
    """Solve, from zero or from the messages of an energy with the same pairs, which are used up.

    Floats are first rounded to about 2**-58 of the heaviest weight. Where the optimum turns out far
    lighter than that weight, the rounding matters, so the solve is repeated in finer units.
    """
    ceiling = layout.heaviest
    if previous and previous.units.ceiling == ceiling and previous.layout.exact == layout.exact:
        network = previous
        phase1.resume(network, network.change_unary(layout, workers), workers)
    else:
        network = _from_zero(layout, ceiling, workers)
    while True:
        labels = network.labels()
        value = layout.evaluate(labels, workers)
        floor, gain = network.bounds(workers)
        if layout.exact:
            return FastRun(network, labels, value, floor + gain)
        enough = 2 * (value - floor) + 1e-12 * abs(value)
        if value <= floor + gain or not 0 < enough < ceiling / 2:
            # The two sums round differently, and a bound above the energy would be nonsense.
            rounded_over = 0 < floor + gain - value <= 1e-10 * (abs(floor) + gain)
            return FastRun(network, labels, value, value if rounded_over else floor + gain)
        ceiling = enough
        network = _from_zero(layout, ceiling, workers)


def _from_zero(layout: Layout, ceiling: Number, workers: Workers) -> Network:
    network = Network(layout, ceiling, workers)
    phase1.run(network, workers)
    return network

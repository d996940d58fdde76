"""The default schedule: from an energy to its optimum on the compiled kernels."""

from typing import NamedTuple

from ...runtime.arrays import Array
from ...runtime.workers import Workers
from ..energies.costs import Number
from . import phase1
from .layout import Layout
from .network import Network
from .phase2 import Flood

_COARSEST = 32
"""Floats are solved again if the heaviest weight is more than this many times all that the optimum pays."""
_FINEST_CEILING = 2.0**-900
"""It gives about the finest units that floats can be scaled to."""


class FastRun(NamedTuple):
    """A finished Phase 1."""

    network: Network
    labels: Array
    value: Number
    gap: Number
    """`value` less the lower bound."""
    pays_nothing: bool = False
    """For floats: whether the optimum pays only each variable's cheapest cost, so that no chain was sent."""

    def phase1_messages(self) -> Array:
        return self.network.layout.messages(self.network.flow(), self.network.labels())

    def final_messages(self) -> Array:
        network = self.network
        if self.pays_nothing:
            # Any units prove such labels, so they were never refined. Beliefs need the small costs too.
            network = _from_zero(network.layout, _FINEST_CEILING, Workers(1, 0))
        flood = Flood(network)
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
        floor, gain = network.bounds(workers)
        if layout.exact:
            value = layout.evaluate(labels, workers)
            return FastRun(network, labels, value, value - floor - gain)
        value, paid = layout.paid(labels, workers)
        # An optimum that pays nothing is proved by no messages at all, and old ones would only round.
        if not (0 < _COARSEST * paid < ceiling or (paid == 0 and network is previous)):
            return FastRun(network, labels, value, max(0.0, paid - gain), pays_nothing=paid == 0)
        ceiling = 2 * paid or ceiling
        network = _from_zero(layout, ceiling, workers)


def _from_zero(layout: Layout, ceiling: Number, workers: Workers) -> Network:
    network = Network(layout, ceiling, workers)
    phase1.run(network, workers)
    return network

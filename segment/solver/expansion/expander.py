"""The loop over the labels, and the state that is kept from one move to the next."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ...runtime.arrays import Array
from ...runtime.kernels import frozen
from ...runtime.workers import Workers
from ..compiled import phase1, search
from ..compiled.layout import lay_out
from ..compiled.network import Network
from ..energies import costs
from ..energies.costs import Number
from . import moves
from .problem import Problem
from .whole_costs import LOWEST_CEILING, whole_costs

MOST_MESSAGE_BYTES = 2**30
"""Past this, labels share their messages, and no move can skip."""
_MOST_TO_SKIP = 0.25
"""Where more than this share of the variables has changed, a plain pass over all of them is quicker."""
_COARSEST = 32
"""Floats go on in finer units if a pair can cost more than this many times all that the labels pay."""

_Arguments = tuple[Any, Any, Any, Any, Any]
"""What every kernel of a move takes first."""


def descend(problem: Problem, labels: Array, workers: Workers) -> Iterator[int]:
    """Change `labels` in place until no move improves them. Yield each move's label once it is made."""
    expander = Expander(problem, labels, problem.heaviest, workers)
    settled = 0  # How many labels in a row are known to have no move left.
    for alpha in itertools.cycle(range(problem.count)):
        if not problem.exact and settled <= 1 and expander.is_too_coarse():
            del expander  # The next one needs the room.
            expander = Expander(problem, labels, 2 * problem.paid(labels), workers)
            settled = 0
        # A move that has just been made cannot improve on itself.
        settled = 1 if expander.expand(alpha) else settled + 1
        yield alpha
        if settled == problem.count:
            return


class _LastMove(NamedTuple):
    """The move that last used a plane of messages."""

    alpha: int
    number: int


class Expander:
    """Makes moves from `labels`, which it changes in place. No pair pays more than `ceiling`."""

    def __init__(self, problem: Problem, labels: Array, ceiling: Number, workers: Workers) -> None:
        self._workers = workers
        self._layout = layout = lay_out(problem.frame, 0)
        degree = max(1, layout.degree)
        unary, pairs, heaviest = whole_costs(problem, degree, ceiling)
        count = labels.size
        edges = len(pairs.weights)

        self._network = Network(
            layout, 2 * heaviest, workers
        )  # One arc of a move can carry two pairs' costs.
        self._network.state.following[:] = search.IDLE
        self._network.evidence[:] = 1  # So that the grid is tiled as for evidence everywhere.
        margin = layout.padding * layout.degree  # A scan at the edge of a grid reads that far outside.
        self._pairs = pairs._replace(weights=np.pad(pairs.weights, margin)[margin:][:edges])

        dtype, self._widest = _message_type(heaviest, degree)
        planes = min(problem.count, max(1, MOST_MESSAGE_BYTES // max(1, edges * dtype.itemsize)))
        self._messages = np.zeros((planes, edges), dtype)
        self._last_moves: dict[int, _LastMove] = {}
        self._moves = 0
        self._duals = moves.Duals(
            unary=frozen(unary),
            labels=labels.ravel(),
            heights=np.zeros(count, np.int64),
            held=np.zeros(edges, dtype),
            changed_at=np.zeros(count, np.int32),
            strongest=self._network.units.strongest,
        )
        self._lists = moves.Lists(
            status=np.zeros(count, np.int8),
            listed=np.empty(count, np.int32),
            frontier=np.empty(count, np.int32),
            tally=np.zeros(4, np.int64),
        )
        moves.begin(layout.topology, self._pairs, self._duals)

    def is_too_coarse(self) -> bool:
        """For floats: whether the labels now pay so little that the ceiling should come down."""
        paid = costs.total(self._duals.heights) / self._pairs.scale
        return self._pairs.ceiling > max(_COARSEST * paid, LOWEST_CEILING)

    def expand(self, alpha: int) -> bool:
        """Make the best move for a label, and say whether it changed anything."""
        self._moves += 1
        plane = alpha % len(self._messages)
        move = moves.Move(self._moves, alpha, self._messages[plane])
        arguments = self._network.state, self._layout.topology, self._pairs, self._duals, move
        few = self._few_changed_since(self._last_moves.get(plane), alpha)
        changed, widest = self._move_everywhere(arguments) if few is None else self._move_near(few, arguments)
        self._last_moves[plane] = _LastMove(alpha, self._moves)
        if widest > self._widest:
            self._messages[:] = 0
            self._last_moves.clear()
            moves.begin(self._layout.topology, self._pairs, self._duals)
        self._workers.end_stage()
        return changed > 0

    def _few_changed_since(self, last: _LastMove | None, alpha: int) -> Array | None:
        """The variables that have changed since the label's last move, or None if this one cannot skip."""
        if last is None or last.alpha != alpha:
            return None
        is_changed = self._duals.changed_at > last.number
        if np.count_nonzero(is_changed) > _MOST_TO_SKIP * is_changed.size:
            return None
        return np.flatnonzero(is_changed)

    def _move_everywhere(self, arguments: _Arguments) -> tuple[int, int]:
        def shared(step: Callable[..., Any]) -> list[int]:
            shares = self._workers.shares(len(self._duals.labels))
            return self._workers.map(lambda part: step(*arguments, part.start, part.stop), shares)

        shared(moves.load_edges)
        shared(moves.load_variables)
        phase1.run(self._network, self._workers)
        widest = max(shared(moves.store_edges))
        return sum(shared(moves.store_variables)), widest

    def _move_near(self, changed: Array, arguments: _Arguments) -> tuple[int, int]:
        network = self._network
        worker = network.worker()
        lists = self._lists
        moves.look(*arguments, lists, changed)
        while moves.widen(*arguments, lists, worker.cursor):
            phase1.search_on(network, network.whole, worker, self._workers)
        moves.store_listed(*arguments, lists)
        return int(lists.tally[moves.CHANGED]), int(lists.tally[moves.WIDEST])


def _message_type(heaviest: int, degree: int) -> tuple[np.dtype, int]:
    """And the mark past which messages start afresh. The package's docstring derives both."""
    if heaviest < 2**24:
        return np.dtype(np.int32), 2**30
    return np.dtype(np.int64), 2**60 // degree - 4 * heaviest

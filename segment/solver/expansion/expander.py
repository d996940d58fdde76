"""The state that is kept from one expansion move to the next."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...runtime.arrays import Array
from ...runtime.kernels import frozen
from ...runtime.workers import Workers
from ..compiled import phase1, search
from ..compiled.layout import lay_out
from ..compiled.network import Network
from . import moves
from .problem import Pairs, Problem

MOST_MESSAGE_BYTES = 2**30
"""Past this, labels share their messages, and no move can skip."""
_MOST_TO_SKIP = 0.25
"""Where more than this share of the variables has changed, a plain pass over all of them is quicker."""

_Arguments = tuple[Any, Any, Any, Any, Any]
"""What every kernel of a move takes first."""


class Expander:
    """Makes moves from `labels`, which it changes in place."""

    def __init__(self, problem: Problem, labels: Array, workers: Workers) -> None:
        self._workers, self._layout = workers, lay_out(problem.frame, 0)
        layout, count, edges = self._layout, labels.size, len(problem.weights)
        unary, weights, distances, bump, heaviest = problem.in_whole_numbers(max(1, layout.degree))
        # Distances that may be negative can double what the two residuals of an edge add up to.
        self._network = Network(layout, heaviest * (2 if distances.min(initial=0) < 0 else 1), workers)
        self._network.state.following[:] = search.IDLE
        self._network.evidence[:] = 1  # So that the grid is tiled as for evidence everywhere.
        margin = layout.padding * layout.degree
        stride = problem.count**2 if problem.distances.ndim == 3 else 0
        self._pairs = Pairs(np.pad(weights, margin)[margin:][:edges], distances, stride, problem.count, bump)
        dtype = np.dtype(np.int32 if heaviest < 2**24 else np.int64)
        self._widest = 2**30 if dtype == np.int32 else 2**60 // max(1, layout.degree) - 4 * heaviest
        planes = min(problem.count, max(1, MOST_MESSAGE_BYTES // max(1, edges * dtype.itemsize)))
        self._messages = np.zeros((planes, edges), dtype)
        self._last_moves = [(-1, 0)] * planes
        """The label and the number of the move that last used each plane of messages."""
        heights, changed_at = np.zeros(count, np.int64), np.zeros(count, np.int32)
        strongest = self._network.units.strongest
        self._duals = moves.Duals(
            frozen(unary), labels.ravel(), heights, np.zeros(edges, dtype), changed_at, strongest
        )
        listed, frontier = np.empty(count, np.int32), np.empty(count, np.int32)
        self._lists = moves.Lists(np.zeros(count, np.int8), listed, frontier, np.zeros(4, np.int64))
        self.moves = 0
        moves.begin(layout.topology, self._pairs, self._duals)

    def expand(self, alpha: int) -> bool:
        """Make the best move for a label, and say whether it changed anything."""
        self.moves += 1
        plane = alpha % len(self._messages)
        (last_label, last_move), self._last_moves[plane] = self._last_moves[plane], (alpha, self.moves)
        move = moves.Move(self.moves, alpha, self._messages[plane])
        arguments = self._network.state, self._layout.topology, self._pairs, self._duals, move
        is_changed = self._duals.changed_at > last_move
        if last_label == alpha and np.count_nonzero(is_changed) <= _MOST_TO_SKIP * is_changed.size:
            changed, widest = self._move_near(np.flatnonzero(is_changed), arguments)
        else:
            changed, widest = self._move_everywhere(arguments)
        if widest > self._widest:
            self._messages[:], self._last_moves = 0, [(-1, 0)] * len(self._messages)
            moves.begin(self._layout.topology, self._pairs, self._duals)
        self._workers.end_stage()
        return changed > 0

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
        network, worker, lists = self._network, self._network.worker(), self._lists
        moves.look(*arguments, lists, changed)
        while moves.widen(*arguments, lists, worker.cursor):
            phase1.search_on(network, network.whole, worker, self._workers)
        moves.store_listed(*arguments, lists)
        return int(lists.tally[moves.CHANGED]), int(lists.tally[moves.WIDEST])

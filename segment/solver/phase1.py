"""Runs Phase 1 to its end, sharing a grid among threads.

The grid is split into strips of columns, with the arcs between them closed. Each strip is solved
alone; then neighbours are joined in pairs with their messages and trees kept (Liu and Sun 2010).
Every chain in a strip is a chain of the whole energy, so this only reorders the schedule. Columns
balance the work better than rows, because a photo's sky has little and its subject much.
"""

from collections.abc import Callable

import numpy as np

from . import search
from .layout import GridLayout
from .network import Network, Worker
from .workers import Workers

NO_LIMIT = 2**62
BUDGET = 2_000_000
"""Search steps between two chances to cancel: some hundredths of a second."""
_NARROWEST_STRIP = 16


def run(network: Network, workers: Workers) -> None:
    """Run Phase 1 from messages at zero."""
    whole, count = network.whole, _count_strips(network, workers)
    # Strips are numbered as in a binary heap: 1 is the whole grid, and 2k and 2k + 1 are the halves of k.
    reopen = {number: _close_seam(network, _columns(whole, 2 * number)[1]) for number in range(1, count)}

    def solve_strip(number: int) -> int:
        worker, strip = network.worker(), search.Strip(whole.rows, whole.width, *_columns(whole, number))
        if number in reopen:
            search.wake(network.state, reopen[number](), worker.cursor)
        else:
            search.send_pairs(network.state, network.layout.topology, strip, worker.cursor, NO_LIMIT)
            workers.check_in(strip, int(worker.cursor[search.SENT]))
            search.plant(network.state, network.layout.topology, strip, worker.cursor)
        _send_all(network, strip, worker, workers)
        return number

    # The subject, and so the most work, tends to be in the middle. Start there.
    leaves = sorted(range(count, 2 * count), key=lambda number: abs(2 * number + 1 - 3 * count))
    pending, solved = {workers.submit(solve_strip, number) for number in leaves}, set()
    for number in workers.completed(pending):
        solved.add(number)
        if number ^ 1 in solved:
            pending.add(workers.submit(solve_strip, number // 2))


def resume(network: Network, worker: Worker, workers: Workers) -> None:
    """Finish Phase 1 from the variables that are active in `worker`."""
    list(workers.completed({workers.submit(_send_all, network, network.whole, worker, workers)}))


def _send_all(network: Network, strip: search.Strip, worker: Worker, workers: Workers) -> None:
    finished = False
    while not finished:
        finished = search.send_chains(
            network.state, network.layout.topology, strip, *worker, NO_LIMIT, BUDGET
        )
        workers.check_in(strip, int(worker.cursor[search.SENT]))


def _reach(layout: GridLayout) -> int:
    return max((abs(direction.offset[-1]) for direction in layout.directions), default=0)


def _count_strips(network: Network, workers: Workers) -> int:
    """A power of two: about two strips a thread, so that one slow strip does not idle the rest."""
    layout = network.layout
    if workers.count == 1 or not isinstance(layout, GridLayout):
        return 1
    # With little evidence most chains cross the grid, and work done within a strip is soon undone.
    sample = network.evidence[:: 1 + len(network.evidence) // 1000]
    wanted = workers.count * (2 if np.count_nonzero(sample) > len(sample) // 4 else 1)
    most = min(wanted, layout.width // max(_NARROWEST_STRIP, 2 * _reach(layout)))
    return 1 << max(0, most.bit_length() - 1)


def _columns(whole: search.Strip, number: int) -> tuple[int, int]:
    siblings = 1 << (number.bit_length() - 1)
    return whole.width * (number - siblings) // siblings, whole.width * (number - siblings + 1) // siblings


def _close_seam(network: Network, column: int) -> Callable[[], search.Strip]:
    """Zero the arcs that cross to `column`. The result reopens them, and returns the strip they touch."""
    layout = network.layout
    assert isinstance(layout, GridLayout)
    arcs = network.state.residual.reshape(layout.rows, layout.width, len(layout.directions), 2)
    closed = []
    for k, direction in enumerate(layout.directions):
        left, right = sorted((column, column - direction.offset[-1]))
        crossing = arcs[:, left:right, k]
        closed.append((crossing, crossing.copy()))
        crossing[...] = 0

    def reopen() -> search.Strip:
        for crossing, weights in closed:
            crossing[...] = weights
        return search.Strip(layout.rows, layout.width, column - _reach(layout), column + _reach(layout))

    return reopen

"""Runs Phase 1 to its end, sharing a grid among threads.

The grid is halved, and the halves again, with the arcs between the tiles closed. Each tile is solved
alone; then halves are joined with their messages and trees kept (Liu and Sun 2010). Every chain in
a tile is a chain of the whole energy, so this only reorders the schedule.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Array
from ...runtime.workers import Workers
from . import search
from .layout import GridLayout
from .network import Network, Worker
from .search import Tile

NO_LIMIT = 2**62
BUDGET = 2_000_000
"""Search steps between two chances to cancel: some hundredths of a second."""
_THINNEST = 8
"""A tile is at least this many times as wide and as high as the longest offset."""
_CACHED = 150_000
"""A tile of about this many points stays in the processor's cache."""
_NARROWEST_COLUMN = 64


class _Seam(NamedTuple):
    """Where two tiles meet."""

    halves: tuple[Tile, Tile]
    touching: Tile
    """The points on either side that an arc across it can join."""
    closed: list[tuple[Array, Array]]
    """Views of those arcs, each with the weights to put back."""


def run(network: Network, workers: Workers) -> None:
    """Run Phase 1 from messages at zero."""
    # Tiles are numbered as in a binary heap: 1 is the whole grid, and 2k and 2k + 1 are the halves of k.
    tiles, seams = {1: network.whole}, {}
    for number in range(1, _count_tiles(network, workers)):
        if number in tiles and (seam := _split(network, tiles[number], prefer_columns=number < 4)):
            seams[number] = seam
            tiles[2 * number], tiles[2 * number + 1] = seam.halves

    def solve_tile(number: int) -> int:
        worker, tile = network.worker(), tiles[number]
        if seam := seams.get(number):
            for arcs, weights in seam.closed:
                arcs[...] = weights
            search.wake(network.state, seam.touching, worker.cursor)
        else:
            search.send_pairs(network.state, network.layout.topology, tile, worker.cursor, NO_LIMIT)
            workers.check_in(tile, int(worker.cursor[search.SENT]))
            search.plant(network.state, network.layout.topology, tile, worker.cursor)
        send_all(network, tile, worker, workers)
        return number

    # The subject, and so the most work, tends to be in the middle. Start there.
    leaves = sorted(
        tiles.keys() - seams.keys(), key=lambda k: abs(tiles[k].left + tiles[k].right - tiles[k].width)
    )
    pending, solved = {workers.submit(solve_tile, number) for number in leaves}, set()
    for number in workers.completed(pending):
        solved.add(number)
        if number ^ 1 in solved:
            pending.add(workers.submit(solve_tile, number // 2))


def resume(network: Network, worker: Worker, workers: Workers) -> None:
    """Finish Phase 1 from the variables that are active in `worker`."""
    list(workers.completed({workers.submit(send_all, network, network.whole, worker, workers)}))


def send_all(network: Network, tile: Tile, worker: Worker, workers: Workers) -> None:
    finished = False
    while not finished:
        finished = search.send_chains(network.state, network.layout.topology, tile, *worker, NO_LIMIT, BUDGET)
        workers.check_in(tile, int(worker.cursor[search.SENT]))


def _count_tiles(network: Network, workers: Workers) -> int:
    """A power of two: at least two tiles a thread, so that one slow tile does not idle the rest."""
    if workers.count == 1 or not isinstance(network.layout, GridLayout):
        return 1
    sample = network.evidence[:: 1 + len(network.evidence) // 1000]
    if np.count_nonzero(sample) < len(sample) // 4:
        # With little evidence most chains cross the grid, and work done within a tile is soon undone.
        return 1 << workers.count.bit_length() - 1
    return 1 << max(2 * workers.count, len(network.evidence) // _CACHED).bit_length() - 1


def _split(network: Network, tile: Tile, prefer_columns: bool) -> _Seam | None:
    """Halve a tile, and close the arcs between the halves; unless it is too small.

    A photo's first splits are into columns, as its sky has little work and its subject much.
    """
    layout = network.layout
    assert isinstance(layout, GridLayout)
    down = [(pairs.step - pairs.offset[2]) // tile.width for pairs in layout.pairs]
    across = [pairs.offset[2] for pairs in layout.pairs]
    rows, columns = (max([1, *map(abs, steps)]) for steps in (down, across))
    high, wide = (tile.bottom - tile.top) // rows, (tile.right - tile.left) // columns
    if max(high, wide) < 2 * _THINNEST:
        return None
    arcs = network.state.residual.reshape(layout.rows, layout.width, len(layout.pairs), 2)
    if wide > high or (prefer_columns and wide >= 2 * _NARROWEST_COLUMN):
        middle = (tile.left + tile.right) // 2
        halves = tile._replace(right=middle), tile._replace(left=middle)
        touching = tile._replace(left=middle - columns, right=middle + columns)
        crossing = [arcs[tile.top : tile.bottom, _owners(middle, step), k] for k, step in enumerate(across)]
    else:
        middle = (tile.top + tile.bottom) // 2
        halves = tile._replace(bottom=middle), tile._replace(top=middle)
        touching = tile._replace(top=middle - rows, bottom=middle + rows)
        crossing = [arcs[_owners(middle, step), tile.left : tile.right, k] for k, step in enumerate(down)]
    closed = [(each, each.copy()) for each in crossing]
    for each in crossing:
        each[...] = 0
    return _Seam(halves, touching, closed)


def _owners(middle: int, step: int) -> slice:
    """The places along an axis from which `step` crosses the line before `middle`."""
    return slice(min(middle, middle - step), max(middle, middle - step))

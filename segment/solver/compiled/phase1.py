"""Runs Phase 1 to its end, sharing a grid among threads.

The grid is halved, and the halves again, with the arcs between the tiles closed. Each tile is solved
alone; then halves are joined with their messages and trees kept (Liu and Sun 2010). Every chain in
a tile is a chain of the whole energy, so this only reorders the schedule.

The guarantee. In each tile the two-tree search has an allowance of steps, in proportion to the tile's
size. If that runs out, a bundle of chains goes through a spanning forest, shortest chains get half as
many steps, and the search starts again with twice the allowance. Shortest chains finish from any state
in O(n**2 m) steps, so the allowance stops doubling by then, and the whole takes O(n**2 m) too. A general
graph first gets a brief search and one bundle, which are linear.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Array
from ...runtime.workers import Workers
from . import forest, search, shortest
from .layout import GridLayout
from .network import Network, Worker
from .search import Tile

NO_LIMIT = 2**62
BUDGET = 2_000_000
"""Search steps between two chances to cancel: some hundredths of a second."""
_ALLOWANCE = 400
"""The search's first allowance, in steps for each variable and arc. Pictures take up to about 50."""
_BRIEF = 8
"""A general graph may be long and thin, so after this many it gets a bundle early."""
_HUB, _HUB_ALLOWANCE = 1000, 4
"""The search scans all of a variable's neighbours for each chain, so with this many it gets less."""
_THINNEST = 8
"""A tile is at least this many times as wide and as high as the longest offset."""
_CACHED = 50_000
"""A tile of about this many points stays in the processor's cache."""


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
        if number in tiles and (seam := _split(network, tiles[number])):
            seams[number] = seam
            tiles[2 * number], tiles[2 * number + 1] = seam.halves

    def solve_tile(number: int) -> int:
        tile = tiles[number]
        worker = network.worker(_area(tile))
        if seam := seams.get(number):
            for arcs, weights in seam.closed:
                arcs[...] = weights
            search.wake(network.state, network.layout.topology, seam.touching, worker.cursor)
        else:
            if network.layout.may_be_forest:
                _send_bundle(network, tile)
            else:
                search.send_pairs(network.state, network.layout.topology, tile, worker.cursor, NO_LIMIT)
            workers.check_in(tile, int(worker.cursor[search.SENT]))
            search.plant(network.state, network.layout.topology, tile, worker.cursor)
        _finish(network, tile, worker, workers)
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
    list(workers.completed({workers.submit(_finish, network, network.whole, worker, workers)}))


def search_on(network: Network, tile: Tile, worker: Worker, workers: Workers, steps: int = NO_LIMIT) -> bool:
    """Run the two-tree search for about so many steps. Return whether it has found every chain."""
    for left in range(steps, 0, -BUDGET):
        is_over = search.send_chains(
            network.state, network.layout.topology, tile, *worker, NO_LIMIT, min(left, BUDGET)
        )
        workers.check_in(tile, int(worker.cursor[search.SENT]))
        if is_over:
            return True
    return False


def _finish(network: Network, tile: Tile, worker: Worker, workers: Workers) -> None:
    layout = network.layout
    size = 1 + _area(tile) * (1 + layout.arcs // max(1, len(layout.unary)))
    allowance = size * (_HUB_ALLOWANCE if layout.degree > _HUB else _ALLOWANCE)
    if not isinstance(layout, GridLayout):
        if search_on(network, tile, worker, workers, size * _BRIEF):
            return
        _send_bundle(network, tile)
        search.plant(network.state, layout.topology, tile, worker.cursor)
    while not search_on(network, tile, worker, workers, allowance):
        _send_bundle(network, tile)
        _send_shortest(network, tile, worker, workers, allowance // 2, size)
        search.plant(network.state, layout.topology, tile, worker.cursor)
        allowance *= 2


def _send_bundle(network: Network, tile: Tile) -> None:
    scratch = np.empty(_area(tile), np.int32), np.empty(_area(tile), np.int64)
    forest.send_bundle(network.state, network.layout.topology, tile, *scratch)


def _send_shortest(
    network: Network, tile: Tile, worker: Worker, workers: Workers, steps: int, size: int
) -> None:
    arguments = network.state, network.layout.topology, tile, worker.cursor
    while steps > 0 and shortest.measure(*arguments):
        steps, left = steps - 2 * size, 0
        while left <= 0:
            left = shortest.send_round(*arguments, BUDGET)
            steps -= BUDGET - left
            workers.check_in(tile, int(worker.cursor[search.SENT]))
            if steps <= 0:
                return


def _area(tile: Tile) -> int:
    return (tile.bottom - tile.top) * (tile.right - tile.left)


def _count_tiles(network: Network, workers: Workers) -> int:
    """A power of two: about two tiles a thread or more, so that one slow tile does not idle the rest.

    One thread gains from tiles too, as each stays in the cache.
    """
    if not isinstance(network.layout, GridLayout):
        return 1
    fewest = 2 * workers.count if workers.count > 1 else 1
    sample = network.evidence[:: 1 + len(network.evidence) // 1000]
    if np.count_nonzero(sample) < len(sample) // 4:
        # With little evidence most chains cross the grid, and work done within a tile is soon undone.
        return 1 << fewest.bit_length() - 1
    return 1 << max(fewest, len(network.evidence) // _CACHED).bit_length() - 1


def _split(network: Network, tile: Tile) -> _Seam | None:
    """Halve a tile, and close the arcs between the halves; unless it is too small."""
    layout = network.layout
    assert isinstance(layout, GridLayout)
    down = [(pairs.step - pairs.offset[2]) // tile.width for pairs in layout.pairs]
    across = [pairs.offset[2] for pairs in layout.pairs]
    rows, columns = (max([1, *map(abs, steps)]) for steps in (down, across))
    high, wide = (tile.bottom - tile.top) // rows, (tile.right - tile.left) // columns
    if max(high, wide) < 2 * _THINNEST:
        return None
    arcs = network.state.residual.reshape(layout.rows, layout.width, len(layout.pairs), 2)
    if wide > high:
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

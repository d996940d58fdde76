"""Graphs that are hard on augmenting paths, built from their descriptions, each with about `size` edges."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

import segment

_PLENTY = 10**9


class _Network:
    """Flow runs from positive evidence to negative."""

    def __init__(self) -> None:
        self._evidence: list[int] = []
        self._arcs: list[np.ndarray] = []

    def nodes(self, count: int, evidence: ArrayLike = 0) -> np.ndarray:
        self._evidence += np.broadcast_to(evidence, count).tolist()
        return np.arange(len(self._evidence) - count, len(self._evidence))

    def join(self, tails: ArrayLike, heads: ArrayLike, forward: ArrayLike, back: ArrayLike = 0) -> None:
        self._arcs.append(np.stack(np.broadcast_arrays(tails, heads, forward, back), -1).reshape(-1, 4))

    def path(self, nodes: np.ndarray, forward: ArrayLike, back: ArrayLike = 0) -> None:
        self.join(nodes[:-1], nodes[1:], forward, back)

    def energy(self) -> segment.Energy:
        arcs, evidence = np.concatenate(self._arcs), np.array(self._evidence)
        tables = np.zeros((len(arcs), 2, 2), np.int64)
        tables[:, 0, 1], tables[:, 1, 0] = arcs[:, 2:].T
        return segment.Energy(np.column_stack([-evidence, evidence]).clip(0), arcs[:, :2], tables)


def star(size: int, rim: bool = False) -> segment.Energy:
    """Every chain passes through one hub. With a rim, it is a wheel."""
    network, random = _Network(), np.random.default_rng(0)
    count = size // (1 + rim)
    hub, leaves = network.nodes(1), network.nodes(count, random.integers(-100, 101, count))
    network.join(hub, leaves, 50, 50)
    if rim:
        network.path(leaves, 3, 3)
    return network.energy()


def chain(size: int, share: float = 0, lanes: int = 1) -> segment.Energy:
    """A line whose evidence is in its two last variables, or this share of them at each end."""
    network, length = _Network(), size // (2 * lanes - 1)
    evidence, end = np.zeros(length, int), max(1, int(share * length))
    evidence[:end], evidence[-end:] = 100, -100
    rows = [network.nodes(length, evidence) for _ in range(lanes)]
    for row, beside in zip(rows, [*rows[1:], None], strict=True):
        network.path(row, 200 * end, 200 * end)
        if beside is not None:
            network.join(row, beside, 50, 50)
    return network.energy()


def zigzag(size: int) -> segment.Energy:
    """Ford and Fulkerson's diamond, in series: a careless search crosses a thin rung a billion times."""
    network = _Network()
    first, middle, last = (
        network.nodes(1, 2 * _PLENTY),
        network.nodes(size // 5),
        network.nodes(1, -2 * _PLENTY),
    )
    joints = np.concatenate([first, middle, last])
    upper, lower = network.nodes(len(joints) - 1), network.nodes(len(joints) - 1)
    network.join(upper, lower, 1)
    for side in (upper, lower):
        network.join(joints[:-1], side, _PLENTY)
        network.join(side, joints[1:], _PLENTY)
    return network.energy()


def zadeh(size: int) -> segment.Energy:
    """After Zadeh (1972): ever longer chains cross one bipartite graph to and fro, a cubic number in all."""
    network, count = _Network(), int((size / 2) ** 0.5)
    left, right = network.nodes(count, count), network.nodes(count, -count)
    network.join(left[:, None], right, 1)
    inward, outward = (network.nodes(count, [sign * _PLENTY] + [0] * (count - 1)) for sign in (1, -1))
    network.path(inward, _PLENTY)
    network.path(outward[::-1], _PLENTY)
    for start, near, far in ((1, right, left), (3, left, right)):
        network.join(inward[start::4, None], near, count)
        network.join(far[:, None], outward[start::4], count)
    return network.energy()


def shortcuts(size: int) -> segment.Energy:
    """A path with a thin arc from each variable to the end: one round of Dinitz's for each variable."""
    network = _Network()
    nodes = network.nodes(size // 2, [_PLENTY] + [0] * (size // 2 - 2) + [-_PLENTY])
    network.path(nodes, size)
    network.join(nodes[:-2], nodes[-1], 1)
    return network.energy()


def ak(size: int) -> segment.Energy:
    """After Cherkassky and Goldberg (1997): one half is quadratic for push-relabel, and one for Dinitz."""
    network, count = _Network(), size // 6
    source, sink = network.nodes(1, _PLENTY), network.nodes(1, -_PLENTY)
    upper, lower, folded = network.nodes(count), network.nodes(count), network.nodes(2 * count)
    network.path(upper, np.arange(count, 1, -1))
    network.join(upper, lower[0], 1)
    network.path(lower, count + 1)
    network.path(folded, count)
    network.join(folded[: count - 1], folded[:count:-1], 1)
    network.join(source, [upper[0], folded[0]], _PLENTY)
    network.join([upper[-1], lower[-1], folded[-1]], sink, _PLENTY)
    return network.energy()


def frames(size: int) -> segment.Energy:
    """After Goldfarb and Grigoriadis (1988): square grids in a stack, each joined to the next at random."""
    network, random, side = _Network(), np.random.default_rng(0), round((size / 12) ** (1 / 3))
    source, sink = network.nodes(1, _PLENTY), network.nodes(1, -_PLENTY)
    grids = network.nodes(4 * side**3).reshape(-1, side, side)
    for tails, heads in ((grids[:, :-1], grids[:, 1:]), (grids[..., :-1], grids[..., 1:])):
        network.join(tails, heads, 1000 * side**2, 1000 * side**2)
    flat = grids.reshape(len(grids), -1)
    network.join(flat[:-1], random.permuted(flat[1:], axis=1), random.integers(1, 1001, flat[1:].shape))
    network.join([source[0], flat[-1, -1]], [flat[0, 0], sink[0]], _PLENTY)
    return network.energy()


HARD: dict[str, Callable[[int], segment.Energy]] = {
    "star": star,
    "wheel": lambda size: star(size, rim=True),
    "chain, evidence in its two ends": chain,
    "chain, evidence in a tenth at each end": lambda size: chain(size, 0.1),
    "ladder, the same": lambda size: chain(size, 0.1, lanes=2),
    "zigzag": zigzag,
    "Zadeh": zadeh,
    "shortcuts": shortcuts,
    "AK": ak,
    "frames (GENRMF)": frames,
}

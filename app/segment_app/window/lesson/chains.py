"""Phase 1 on the puzzle: what each chain does, and why one that a student picks cannot be sent."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

import segment

from .puzzle import ENERGY, NAMES, Chain, link_between, spelled


@dataclass(frozen=True, eq=False)
class Push:
    """One chain, as it was sent."""

    chain: Chain
    supply: int
    """The blue evidence that its first pixel had left."""
    rooms: list[int]
    """What each of its links could still carry."""
    demand: int
    """The orange evidence that its last pixel had left."""
    bottleneck: int
    damping: tuple[float, float]
    before: np.ndarray
    after: np.ndarray
    """All the messages."""


def state_after(chains: Sequence[Chain]) -> segment.APMP:
    state = segment.APMP(ENERGY)
    for chain in chains:
        state.send(chain)
    return state


def completed(chains: Sequence[Chain]) -> list[Chain]:
    """These chains, and then the shortest that is left, until none is."""
    residual, _ = state_after(chains).reparameterised()
    return [*chains, *(step.chain for step in segment.trace(residual, "shortest") if step.chain)]


def push(state: segment.APMP, chain: Chain) -> Push:
    supply = -state.leftover(chain[0])
    demand = state.leftover(chain[-1])
    rooms = [state.residuals(here)[there] for here, there in pairwise(chain)]
    before = state.messages
    bottleneck, damping = state.send(chain)
    return Push(chain, supply, rooms, demand, int(bottleneck), damping, before, state.messages)


def why_not_next(state: segment.APMP, picked: Chain, pixel: int) -> str:
    """Why a chain that begins with `picked` cannot go on to `pixel`; nothing, if it can."""
    name = NAMES[pixel]
    if not picked:
        if state.leftover(pixel) < 0:
            return ""
        starts = ", ".join(NAMES[each] for each in range(len(state)) if state.leftover(each) < 0)
        return f"A chain starts at a pixel with blue left to send, and {name} has none. These have: {starts}."
    last = NAMES[picked[-1]]
    if pixel in picked:
        return f"{name} is in {spelled(picked)} already, and a chain visits a pixel only once."
    if link_between(picked[-1], pixel) is None:
        return f"No link joins {last} and {name}. Go on to a pixel beside, above or below {last}."
    if pixel not in state.residuals(picked[-1]):
        return f"The link from {last} to {name} is full: it carries all that it can that way."
    return ""


def why_not_send(state: segment.APMP, picked: Chain) -> str:
    """Why a chain whose every pixel was accepted cannot be sent; nothing, if it can."""
    if state.leftover(picked[-1]) > 0:
        return ""
    return f"A chain ends at a pixel with orange left to cancel, and {NAMES[picked[-1]]} has none."

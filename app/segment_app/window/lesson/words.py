"""Sentences on what a chain did, and numbers and names as the Lesson writes them."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from .chains import Push
from .puzzle import NAMES, message, spelled


def of_first_push(push: Push) -> str:
    first, last, amount = NAMES[push.chain[0]], NAMES[push.chain[-1]], push.bottleneck
    return (
        f"Left: each end is damped, which means that it lets out only the bottleneck, {amount}, and holds "
        f"back the rest: {push.damping[0]:.0%} at {first}, and {push.damping[1]:.0%} at {last}. By the usual "
        f"rule, {signed(-amount)} passes along the chain and {signed(amount)} comes back. That cancels "
        f"evidence at the two ends, and any pixel between just passes it on. Right: {amount} flows from "
        f"{first} to {last}. It is the same event. A message of {signed(-amount)} is a flow of {amount} "
        f"that way, and the {signed(amount)} is its receipt."
    )


def of_later_push(push: Push) -> str:
    sentences = [
        f"Along {spelled(push.chain)}: {NAMES[push.chain[0]]} had {push.supply} to send, there was room for "
        f"{listed(push.rooms)} on the way, and {NAMES[push.chain[-1]]} could take {push.demand}. "
        f"So the bottleneck was {push.bottleneck}."
    ]
    if opposed := opposed_links(push):
        here, there = opposed[0]
        earlier = message(push.before, there, here)
        sentences.append(
            f"The chain ran against the {-earlier} that {NAMES[there]} sent to {NAMES[here]} earlier. "
            "Flow can be taken back, which adds to a link's room, so an early choice is never a trap. "
            f"That link now carries {_carried(push.after, here, there)}, and its messages change to match."
        )
    else:
        here, there = push.chain[-2:]
        sentences.append(
            f"Damping let just that much out of each end. Compare the sides: {NAMES[here]} now tells "
            f"{NAMES[there]} {signed(message(push.after, here, there))}, and their link carries "
            f"{_carried(push.after, here, there)}."
        )
        if push.bottleneck in push.rooms:
            place = push.rooms.index(push.bottleneck)
            sentences.append(f"The link {spelled(push.chain[place : place + 2])} is now full.")
    return " ".join(sentences)


def opposed_links(push: Push) -> list[tuple[int, int]]:
    """The links on which it runs against the flow."""
    return [(here, there) for here, there in pairwise(push.chain) if message(push.before, here, there) > 0]


def _carried(messages: np.ndarray, here: int, there: int) -> str:
    flow = message(messages, there, here)
    return f"{abs(flow)} to {NAMES[there if flow > 0 else here]}" if flow else "nothing"


def signed(number: int) -> str:
    return f"{number:+}".replace("-", "\N{MINUS SIGN}")


def named(chosen: Iterable[int]) -> str:
    return listed(NAMES[pixel] for pixel in chosen)


def listed(things: Iterable[object]) -> str:
    *others, last = map(str, things)
    return f"{', '.join(others)} and {last}" if others else last

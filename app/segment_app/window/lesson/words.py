"""Sentences on what a chain did, and numbers and names as the Lesson writes them."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from .chains import Push
from .puzzle import NAMES, message, spelled


def of_choice(push: Push) -> str:
    return (
        "A chain runs from a blue circle to an orange one, along links that have room. In graph cuts it is "
        f"called an augmenting path. Take {spelled(push.chain)}. {NAMES[push.chain[0]]} has {push.supply} to "
        f"send, each link has room ({_rooms(push)}), and {NAMES[push.chain[-1]]} can take {push.demand}. The "
        f"least of these, {push.bottleneck}, is all that can get through: the chain's bottleneck."
    )


def of_damping(push: Push) -> str:
    first, *between, last = (NAMES[pixel] for pixel in push.chain)
    sentences = [
        "Ordinary max-product let all the evidence into its messages at once. Now each pixel holds its "
        f"evidence back until a chain needs it, which is called damping. {first} lets out "
        f"{push.bottleneck} of its {push.supply}, and holds back {push.damping[0]:.0%}. {last} lets out "
        f"{push.bottleneck} of its {push.demand}, and holds back {push.damping[1]:.0%}."
    ]
    if between:
        sentences.append(f"Nothing is let out on the way, at {listed(between)}.")
    sentences.append("Equal amounts of blue and orange cancel, so none is loose to echo round a loop.")
    return " ".join(sentences)


def of_first_push(push: Push) -> str:
    first, last, amount = NAMES[push.chain[0]], NAMES[push.chain[-1]], push.bottleneck
    return (
        "On the left, messages pass along the chain and back by the usual rule, with only the evidence that "
        f"was let out. So {signed(-amount)} goes from {first} to {last}, and {signed(amount)} comes back. "
        f"On the right, {amount} flows from {first} to {last}. It is the same event: a message of "
        f"{signed(-amount)} is a flow of {amount} that way, and the {signed(amount)} is its receipt. On both "
        "sides, a circle shows the evidence that its pixel still holds back."
    )


def of_later_push(push: Push) -> str:
    sentences = [
        f"Along {spelled(push.chain)}, the bottleneck was {push.bottleneck}: the least of what "
        f"{NAMES[push.chain[0]]} had to send ({push.supply}), the room on each link ({_rooms(push)}) and "
        f"what {NAMES[push.chain[-1]]} could take ({push.demand})."
    ]
    if opposed := opposed_links(push):
        here, there = opposed[0]
        room, earlier = push.rooms[push.chain.index(here)], message(push.before, here, there)
        sentences.append(
            f"{spelled((here, there))} had room for {room}: its strength, {room - earlier}, plus the "
            f"{earlier} that came the other way and can be taken back. So an early choice is never a trap."
        )
    else:
        here, there = push.chain[-2:]
    sentences.append(
        f"Now the message from {NAMES[here]} to {NAMES[there]} is "
        f"{signed(message(push.after, here, there))}, and their link carries "
        f"{_carried(push.after, here, there)}."
    )
    links = zip(pairwise(push.chain), push.rooms, strict=True)
    if filled := [spelled(link) for link, room in links if room == push.bottleneck]:
        sentences.append(f"The chain filled {listed(filled)}.")
    return " ".join(sentences)


def opposed_links(push: Push) -> list[tuple[int, int]]:
    """The links on which it runs against the flow."""
    return [(here, there) for here, there in pairwise(push.chain) if message(push.before, here, there) > 0]


def _rooms(push: Push) -> str:
    return ", ".join(map(str, push.rooms))


def _carried(messages: np.ndarray, here: int, there: int) -> str:
    flow = message(messages, there, here)
    return f"{abs(flow)} to {NAMES[there if flow > 0 else here]}" if flow else "nothing"


def signed(number: int) -> str:
    return f"{number:+}".replace("-", "\N{MINUS SIGN}") if number else "0"


def named(chosen: Iterable[int]) -> str:
    return listed(NAMES[pixel] for pixel in chosen)


def listed(things: Iterable[object]) -> str:
    *others, last = map(str, things)
    return f"{', '.join(others)} and {last}" if others else last

"""The Lesson's steps and their words. Every number in them is read from a solve."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

import segment

from .chains import Push, completed, push
from .puzzle import ENERGY, EVIDENCE, NAMES, STRENGTHS, Chain, is_cut, message, pixels, spelled
from .steps import Chapter, Panel, Shows, Step

_OPENING = (pixels("LHD"),)
"""Not the shortest chain, but a good first example: a link is its bottleneck, so both ends are damped."""
_ECHO = pixels("EFJIE")
"""A loop round which ordinary max-product's messages keep each other up."""

_AS_MESSAGES, _AS_FLOW = "As messages (max-product)", "As flow (graph cuts)"


class Story:
    """The whole Lesson, for a solve that begins with the given chains."""

    def __init__(self, opening: Sequence[Chain] = _OPENING) -> None:
        self.ordinary = segment.max_product(ENERGY)
        self._state = segment.APMP(ENERGY)
        self.pushes = [push(self._state, chain) for chain in completed(opening)]
        self._flow = self._state.messages
        self._labels = self._state.islands > 0
        self._rises = tuple(each.bottleneck for each in self.pushes)
        self.steps = [
            _puzzle(),
            _first_round(),
            *self._failure(),
            *self._chains(),
            self._cut(),
            *self._flood(),
            *self._proof(),
        ]

    def place_after(self, count: int) -> int:
        """The first step that shows this many chains as sent."""
        return next(
            place
            for place, step in enumerate(self.steps)
            if step.sent is not None and len(step.sent) == count
        )

    def picking(self, count: int) -> Step:
        """What is shown while the student picks the chain that comes after `count` others."""
        return self._in_phase_1(
            count,
            "Your own chain",
            "The pixels that you picked are ringed. A chain starts at a blue circle, which has some left "
            "to send. It goes from neighbour to neighbour, never along the arrow of a full link, and ends at "
            "an orange circle, which has room left. Send it, and the rest of the Lesson is solved again from "
            "there. Whichever chains you choose, the flow ends at the same total.",
        )

    def _failure(self) -> Iterator[Step]:
        ordinary, loop = self.ordinary, _ECHO[:-1]
        loudest = max(message(ordinary.messages, *link) for link in pairwise(_ECHO))
        answer = _priced("Its answer", ordinary.labels)
        yield Step(
            Chapter.ORDINARY,
            "It settles, by counting evidence again and again",
            f"After {ordinary.sweeps} rounds no message changes, and each pixel takes the colour of its "
            f"total: orange, everywhere. But follow the highlighted loop. {_named(loop)} have at most "
            f"{_signed(EVIDENCE.flat[list(loop)].max())} of their own, yet pass on as much as "
            f"{_signed(loudest)}. Their evidence goes round such loops, comes back as if it were news, and "
            "is counted again, until the echo drowns out the blue.",
            (Panel(Shows.MESSAGES, "Where its messages settle", ordinary.messages, chain=_ECHO), answer),
        )
        wrong = np.count_nonzero(ordinary.labels != self._labels)
        yield Step(
            Chapter.ORDINARY,
            "That answer is wrong",
            f"It costs {ordinary.energy}, and the colouring on the right costs only "
            f"{ENERGY.evaluate(self._labels)}. Ordinary max-product has {wrong} of the {len(NAMES)} pixels "
            "wrong, and nothing in its messages gave a warning. We will now start again with the same rule "
            "for messages, but in an order that cancels opposing evidence before any can echo. That finds "
            "the colouring on the right, and proves that none is cheaper.",
            (answer, _priced("A better one", self._labels)),
        )

    def _chains(self) -> Iterator[Step]:
        first = self.pushes[0]
        start = self._in_phase_1(
            0,
            "Start again, and look at it in two ways",
            "On the left, every message is 0 again, and each pixel holds its evidence back. On the right is "
            "the same puzzle as another method, graph cuts, sees it. Blue evidence is water to be sent, "
            "orange evidence is room to take it, and a link is a pipe that can carry its strength, either "
            "way. Water on the move is called flow. Watch the numbers on the two sides stay equal.",
        )
        choice = self._in_phase_1(
            0,
            "Choose one chain, and find its bottleneck",
            "A chain runs from a pixel with blue left to one with orange left, along links that have room. "
            f"Graph cuts calls it an augmenting path. Take {spelled(first.chain)}. {_limits(first)} The "
            f"least of these, {first.bottleneck}, is all that can get through: the chain's bottleneck.",
            first.chain,
        )
        sending = self._in_phase_1(1, "Send it: the messages are the flow", _first_push(first), first.chain)
        for before_the_bound in (start, choice, sending):
            yield replace(before_the_bound, rises=None)
        yield self._in_phase_1(
            1,
            "Flow is a price that every colouring pays",
            f"Try to colour {spelled(first.chain)} for free. If {NAMES[first.chain[0]]} is orange or "
            f"{NAMES[first.chain[-1]]} is blue, you pay for going against its evidence. If not, the colour "
            "changes on the way, and you pay for that link. Each of those prices is at least the flow "
            f"through it, so no colouring costs less than {first.bottleneck}. That is the lower bound, in "
            "the bar below. No price is used up twice, so each chain adds its bottleneck to it.",
            first.chain,
        )
        for count, each in enumerate(self.pushes[1:], 2):
            title = f"Chain {count} of {len(self.pushes)}"
            title += " takes back earlier flow" if _opposed(each) else f" sends {each.bottleneck}"
            text = f"{_later_push(each)} The lower bound rises to {sum(self._rises[:count])}."
            yield self._in_phase_1(count, title, text, each.chain)

    def _in_phase_1(self, count: int, title: str, text: str, chain: Chain = ()) -> Step:
        """A step that shows the state after `count` chains."""
        messages = self.pushes[count - 1].after if count else self.pushes[0].before
        panels = (
            Panel(Shows.MESSAGES, _AS_MESSAGES, messages, chain=chain),
            Panel(Shows.FLOW, _AS_FLOW, messages, chain=chain),
        )
        sent = tuple(each.chain for each in self.pushes[:count])
        return Step(Chapter.CHAINS, title, text, panels, sent, self._rises[:count])

    def _cut(self) -> Step:
        left = np.array([self._state.leftover(pixel) for pixel in range(len(NAMES))])
        links = [
            "\N{EN DASH}".join(NAMES[end] for end in ends) for ends in ENERGY.edges[is_cut(self._labels)]
        ]
        return Step(
            Chapter.CUT,
            "No chain is left: full links are the cut",
            f"There is still blue at {_named(np.flatnonzero(left < 0))}, and orange at "
            f"{_named(np.flatnonzero(left > 0))}. But every way from the one to the other is blocked by a "
            f"full link: {_listed(links)}. The dashed line through these is the cut. It parts two islands, "
            "coloured on the right: the pixels that the leftover blue can still reach, and those that can "
            "still reach the leftover orange. Graph cuts stops here, with that as its answer.",
            (Panel(Shows.MESSAGES, _AS_MESSAGES, self._flow), self._final_flow()),
            tuple(each.chain for each in self.pushes),
            self._rises,
        )

    def _flood(self) -> Iterator[Step]:
        """Each sweep until every pixel has a colour, and then the fixed point."""
        state, rounds, waiting = self._state, 0, np.arange(len(NAMES))
        while len(waiting) and state.sweep():
            rounds += 1
            before, waiting = waiting, np.flatnonzero(state.beliefs == 0)
            if rounds == 1:
                text = (
                    "Max-product gets to the same answer by itself. Damping ends, so nothing is held back, "
                    "and all pixels send messages at once, as they did at first. The leftover evidence "
                    "spreads one link a round, so the messages are no longer just the flow. It cannot cross "
                    "the cut: a message on a full link is at the link's strength already."
                )
            else:
                text = (
                    "Again every pixel sends its messages at once. The leftover evidence spreads one link "
                    f"further within its island, and reaches {_named(np.setdiff1d(before, waiting))}."
                )
            text += f" Still at 0: {_named(waiting)}." if len(waiting) else " Now every pixel has a colour."
            yield self._in_phase_2(
                f"The islands flood: round {rounds}", text, f"Messages after round {rounds}"
            )
        while state.sweep():
            rounds += 1
        yield self._in_phase_2(
            "The messages settle, on the same colours",
            f"After {rounds} rounds no message changes. Each pixel takes the colour of its total, which is "
            "the colour of its island on the right. Evidence may still echo round a loop, but now that does "
            "no harm. The chains cancelled all the opposing evidence in each island first, so an echo can "
            "only repeat the right answer.",
            "Where the messages settle",
        )

    def _in_phase_2(self, title: str, text: str, heading: str) -> Step:
        panels = Panel(Shows.MESSAGES, heading, self._state.messages), self._final_flow()
        return Step(Chapter.FLOOD, title, text, panels, rises=self._rises)

    def _final_flow(self) -> Panel:
        return Panel(Shows.FLOW, "The finished flow, and its cut", self._flow, self._labels)

    def _proof(self) -> Iterator[Step]:
        labels = self._state.beliefs > 0
        cost, bound = ENERGY.evaluate(labels), self._state.lower_bound
        yield Step(
            Chapter.PROOF,
            "Energy equals bound, so this is optimal",
            "Add up what this colouring pays. Each price is one that the flow has filled: a link of the cut, "
            "or the evidence of a pixel that takes the other colour. And each unit of flow passes just one "
            f"of them. So its cost, or energy, is {cost}, exactly the flow that was sent. The lower bound "
            f"says that no colouring costs less than {bound}. So none of the {2 ** len(NAMES):,} is cheaper, "
            "and we did not have to try them.",
            (_priced("The answer", labels), self._final_flow()),
            rises=self._rises,
        )
        yield Step(
            Chapter.PROOF,
            "The same rule, in a better order",
            "Both sides follow the same rule for messages, and both have settled. Sent all at once, messages "
            "echoed round the loops and chose wrongly. Sent one chain at a time, and damped to its "
            "bottleneck, they were flow: blue cancelled orange, unit for unit, until full links formed the "
            "cheapest cut. That order is Augmenting Paths Max-Product (APMP): belief propagation that is a "
            "graph cut.",
            (
                Panel(Shows.MESSAGES, f"Ordinary: costs {self.ordinary.energy}", self.ordinary.messages),
                Panel(Shows.MESSAGES, f"APMP: costs {cost}, the least", self._state.messages),
            ),
            rises=self._rises,
        )


def _puzzle() -> Step:
    pixel = NAMES.index("C")
    return Step(
        Chapter.PUZZLE,
        "Colour twelve pixels as cheaply as you can",
        "Each pixel must be blue (background) or orange (object). Its tag is its evidence: minus for blue, "
        f"plus for orange. Going against that costs its size, so {NAMES[pixel]} pays "
        f"{abs(EVIDENCE.flat[pixel])} to be orange. Neighbours like to agree: if two differ, that costs the "
        "strength of the link between them. The whole cost is called the energy. On the right, every pixel "
        "follows its own evidence, and the links make that dear.",
        (Panel(Shows.PRICES, "The puzzle"), _priced("One try", EVIDENCE.ravel() > 0)),
    )


def _first_round() -> Step:
    messages = segment.max_product(ENERGY, max_sweeps=1).messages
    sender, receiver = pixels("CD")
    return Step(
        Chapter.ORDINARY,
        "Ordinary max-product: ask the neighbours",
        "In max-product, a kind of belief propagation, each pixel sends each neighbour a message that says "
        "which colour to take, and how firmly. The rule: add your evidence to what your other neighbours "
        f"told you, but say no more than the link's strength. So {NAMES[sender]}, with "
        f"{_signed(EVIDENCE.flat[sender])}, tells {NAMES[receiver]} only "
        f"{_signed(message(messages, sender, receiver))}. Ordinarily all pixels do this at once, round after "
        "round. A pixel's total is its belief.",
        (Panel(Shows.MESSAGES, "Before any message"), Panel(Shows.MESSAGES, "After one round", messages)),
    )


def _priced(name: str, labels: np.ndarray) -> Panel:
    """A colouring, under the sum of what it pays."""
    cost = ENERGY.evaluate(labels)
    links = STRENGTHS[is_cut(labels)].sum()
    return Panel(
        Shows.PRICES, f"{name}: {cost - links} for evidence + {links} for links = {cost}", None, labels
    )


def _limits(push: Push) -> str:
    links = "the link has" if len(push.rooms) == 1 else "the links have"
    return (
        f"{NAMES[push.chain[0]]} has {push.supply} to send, {links} room for {_listed(push.rooms)}, "
        f"and {NAMES[push.chain[-1]]} can take {push.demand}."
    )


def _first_push(push: Push) -> str:
    first, last, amount = NAMES[push.chain[0]], NAMES[push.chain[-1]], push.bottleneck
    return (
        f"Left: the two ends are damped, which means that they let out only the bottleneck: {amount} of "
        f"{first}'s {push.supply}, and {amount} of {last}'s {push.demand}. By the usual rule, "
        f"{_signed(-amount)} passes along the chain and {_signed(amount)} comes back, and they cancel that "
        f"much evidence at each end. Right: {amount} flows from {first} to {last}. It is the same event. "
        f"A blue message of {_signed(-amount)} is a flow of {amount} that way, and the orange one is its "
        "receipt."
    )


def _later_push(push: Push) -> str:
    sentences = [f"{spelled(push.chain)}. {_limits(push)} So the bottleneck is {push.bottleneck}."]
    if opposed := _opposed(push):
        here, there = opposed[0]
        earlier = message(push.before, there, here)
        sentences.append(
            f"It runs against the {-earlier} that {NAMES[there]} sent to {NAMES[here]} earlier. Flow can be "
            "taken back, which adds to a link's room, so an early choice is never a trap. That link now "
            f"carries {_carried(push.after, here, there)}, and its messages change to match."
        )
    else:
        here, there = push.chain[-2:]
        sentences.append(
            f"Both ends are damped to let out that much. Compare the sides: {NAMES[here]} now tells "
            f"{NAMES[there]} {_signed(message(push.after, here, there))}, and their link carries "
            f"{_carried(push.after, here, there)}."
        )
        if push.bottleneck in push.rooms:
            place = push.rooms.index(push.bottleneck)
            sentences.append(f"The link {spelled(push.chain[place : place + 2])} is now full.")
    return " ".join(sentences)


def _opposed(push: Push) -> list[tuple[int, int]]:
    """The links on which it runs against the flow."""
    return [(here, there) for here, there in pairwise(push.chain) if message(push.before, here, there) > 0]


def _carried(messages: np.ndarray, here: int, there: int) -> str:
    flow = message(messages, there, here)
    return f"{abs(flow)} to {NAMES[there if flow > 0 else here]}" if flow else "nothing"


def _signed(number: int) -> str:
    return f"{number:+}".replace("-", "\N{MINUS SIGN}")


def _named(chosen: Iterable[int]) -> str:
    return _listed(NAMES[pixel] for pixel in chosen)


def _listed(things: Iterable[object]) -> str:
    *others, last = map(str, things)
    return f"{', '.join(others)} and {last}" if others else last

"""The Lesson's steps and their words. Every number in them is read from a solve."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

import segment

from .chains import completed, push
from .puzzle import ENERGY, EVIDENCE, NAMES, STRENGTHS, Chain, is_cut, message, pixels, spelled
from .steps import Bound, Chapter, Panel, Shows, Step
from .words import (
    listed,
    named,
    of_choice,
    of_damping,
    of_first_push,
    of_later_push,
    opposed_links,
    signed,
)

_OPENING = (pixels("MLK"),)
"""Not the shortest chain, but a good first example: its numbers all differ, and damping holds much back."""
_ECHO = pixels("EFKJE")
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

    def picking(self, step: Step) -> Step:
        """What stands in for a step while the student picks the chain that comes after its own."""
        shown = self._in_phase_1(
            len(step.sent or ()),
            "Your own chain",
            "The pixels that you picked are ringed. A chain starts at a blue circle, which has water to "
            "send. It goes from neighbour to neighbour, never along the arrow of a full link, and ends at "
            "an orange circle, which has room to take it. Send it, and the rest of the Lesson is solved "
            "again from there. Whichever chains you choose, the flow ends at the same total.",
        )
        return replace(shown, chapter=step.chapter, bound=step.bound)

    def _failure(self) -> Iterator[Step]:
        ordinary = self.ordinary
        rounds = ordinary.sweeps - 1  # The last sweep only found that nothing changes.
        orange_on_the_left = np.maximum(EVIDENCE[:, :2], 0).sum()
        answer = _priced("Its answer", ordinary.labels)
        yield Step(
            Chapter.ORDINARY,
            "It settles, by counting evidence again and again",
            f"After {rounds} rounds no message changes, and each pixel takes the colour of its "
            f"total: orange, everywhere. But the two left columns have only {signed(orange_on_the_left)} of "
            f"orange evidence in all, and hear only blue from the right, yet {NAMES[_ECHO[0]]} alone totals "
            f"{signed(int(ordinary.beliefs[_ECHO[0]]))}. Evidence has gone round loops like the highlighted "
            "one, come back as if it were news, and been counted again, until the echo drowned out the blue.",
            (Panel(Shows.MESSAGES, "Where its messages settle", ordinary.messages, chain=_ECHO), answer),
        )
        wrong = np.count_nonzero(ordinary.labels != self._labels)
        yield Step(
            Chapter.ORDINARY,
            "That answer is wrong",
            f"It costs {ordinary.energy}, and the colouring on the right costs only "
            f"{ENERGY.evaluate(self._labels)}. Ordinary max-product has {wrong} of the {len(NAMES)} pixels "
            "wrong, though its messages had settled. We will now start again with the same rule "
            "for messages, but in an order that cancels opposing evidence before any can echo. That order, "
            "called APMP, finds the colouring on the right, and proves that none is cheaper.",
            (answer, _priced("A better one", self._labels)),
        )

    def _chains(self) -> Iterator[Step]:
        first = self.pushes[0]
        start = self._in_phase_1(
            0,
            "Start again, and look at it in two ways",
            "On the left, every message is 0 again, so none is drawn. On the right is the same puzzle, as "
            "the method of graph cuts sees it. Blue evidence is water to be sent, orange evidence is room "
            "to take it, and a link is a pipe that can carry its strength, either way. Water on the move is "
            "called flow. Watch the numbers on the two sides stay equal.",
        )
        choice = self._in_phase_1(0, "Choose a chain, and find its bottleneck", of_choice(first), first.chain)
        damping = self._in_phase_1(0, "Damping: let out just the bottleneck", of_damping(first), first.chain)
        sending = self._in_phase_1(1, "Send it: the messages are the flow", of_first_push(first), first.chain)
        for before_the_bound in (start, choice, damping, sending):
            yield replace(before_the_bound, bound=None)
        yield self._in_phase_1(
            1,
            "Flow is a price that every colouring pays",
            f"Try to colour {spelled(first.chain)} for free. If {NAMES[first.chain[0]]} is orange or "
            f"{NAMES[first.chain[-1]]} is blue, you pay for going against its evidence. If not, the colour "
            "changes on the way, and you pay for that link. Each of those prices is at least the flow "
            f"through it, so no colouring costs less than {first.bottleneck}. That is the lower bound, in "
            "the bar below. Later chains use only what is left of each price, so each adds its bottleneck.",
            first.chain,
        )
        for count, each in enumerate(self.pushes[1:], 2):
            title = f"Chain {count} of {len(self.pushes)}"
            if opposed_links(each):
                title += " takes back earlier flow"
            else:
                title += f" adds a flow of {each.bottleneck}"
            text = f"{of_later_push(each)} The lower bound rises to {sum(self._bound(count).rises)}"
            text += ", and meets the best colouring seen." if each is self.pushes[-1] else "."
            yield self._in_phase_1(count, title, text, each.chain)

    def _in_phase_1(self, count: int, title: str, text: str, chain: Chain = ()) -> Step:
        """A step that shows the state after `count` chains."""
        messages = self.pushes[count - 1].after if count else self.pushes[0].before
        panels = (
            Panel(Shows.MESSAGES, _AS_MESSAGES, messages, chain=chain),
            Panel(Shows.FLOW, _AS_FLOW, messages, chain=chain),
        )
        sent = tuple(each.chain for each in self.pushes[:count])
        return Step(Chapter.CHAINS, title, text, panels, sent, self._bound(count))

    def _bound(self, count: int | None = None) -> Bound:
        """After `count` chains, or all of them."""
        rises = tuple(each.bottleneck for each in self.pushes[:count])
        return Bound(rises, int(ENERGY.evaluate(self._labels)))

    def _cut(self) -> Step:
        left = np.array([self._state.leftover(pixel) for pixel in range(len(NAMES))])
        crossing = is_cut(self._labels)
        text = (
            f"There is still blue at {named(np.flatnonzero(left < 0))}, and orange at "
            f"{named(np.flatnonzero(left > 0))}. But every way from the one to the other is blocked by a "
            f"full link: {self._along_the_flow(crossing)}. The dashed line through these is the cut. It "
            "parts two islands, coloured on the right: the pixels that the leftover blue can still reach, "
            "and those that can still reach the leftover orange. Those colours are the graph cut's answer."
        )
        full_inside = (np.abs(self._flow[:, 0]) == STRENGTHS) & ~crossing
        if full_inside.any():
            text += f" Also full, but inside an island, so not cut: {self._along_the_flow(full_inside)}."
        return Step(
            Chapter.CUT,
            "No chain is left: full links are the cut",
            text,
            (Panel(Shows.MESSAGES, _AS_MESSAGES, self._flow), self._final_flow()),
            tuple(each.chain for each in self.pushes),
            self._bound(),
        )

    def _along_the_flow(self, links: np.ndarray) -> str:
        """The links of a mask, each written the way that its finished flow runs."""
        return listed(
            spelled(ends if message(self._flow, *ends) < 0 else ends[::-1]) for ends in ENERGY.edges[links]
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
                    f"further within its island, and reaches {named(np.setdiff1d(before, waiting))}."
                )
            text += f" Still at 0: {named(waiting)}." if len(waiting) else " Now every pixel has a colour."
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
        return Step(Chapter.FLOOD, title, text, panels, bound=self._bound())

    def _final_flow(self) -> Panel:
        return Panel(Shows.FLOW, "The finished flow, and its cut", self._flow, self._labels)

    def _proof(self) -> Iterator[Step]:
        labels = self._state.beliefs > 0
        cost, bound = ENERGY.evaluate(labels), self._state.lower_bound
        overruled = np.flatnonzero(labels != (EVIDENCE.ravel() > 0))
        yield Step(
            Chapter.PROOF,
            "Energy equals bound, so this is optimal",
            f"This colouring pays for the links of the cut, and for the evidence of {named(overruled)}. On "
            "the right, all of those are full. (Other full tags cost nothing: their pixels got their wish.) "
            "Each unit of flow starts in the blue island, and either ends at one of those pixels or crosses "
            f"the cut, so it is paid for just once. The energy is thus the flow, {cost}. The bound says that "
            f"no colouring costs less than {bound}, so this is the best of all {2 ** len(NAMES):,}.",
            (_priced("The answer", labels), self._final_flow()),
            bound=self._bound(),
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
            bound=self._bound(),
        )


def _puzzle() -> Step:
    pixel = NAMES.index("C")
    return Step(
        Chapter.PUZZLE,
        "Which colouring of twelve pixels is cheapest?",
        "Each pixel must be blue (background) or orange (object). Its tag is its evidence: minus for blue, "
        f"plus for orange. The other colour costs that much, so {NAMES[pixel]} pays "
        f"{abs(EVIDENCE.flat[pixel])} to be orange. Neighbours like to agree: if two differ, that costs the "
        "strength of the link between them. The whole cost is called the energy. On the right, every pixel "
        "follows its own evidence, and pays a lot for the links.",
        (Panel(Shows.PRICES, "The puzzle"), _priced("One try", EVIDENCE.ravel() > 0)),
    )


def _first_round() -> Step:
    messages = segment.max_product(ENERGY, max_sweeps=1).messages
    sender, receiver = pixels("CD")
    return Step(
        Chapter.ORDINARY,
        "Ordinary max-product: ask the neighbours",
        "In max-product, a kind of belief propagation, each pixel sends each neighbour a message. Its "
        "sign says which colour to take, and its size how firmly. The rule: add your evidence to what "
        f"your other neighbours told you, but say no more than the link's strength. So {NAMES[sender]}, with "
        f"{signed(EVIDENCE.flat[sender])}, tells {NAMES[receiver]} only "
        f"{signed(message(messages, sender, receiver))}. Ordinarily all pixels do this at once, round after "
        "round. A pixel adds what it hears to its evidence, and that total is its belief.",
        (Panel(Shows.MESSAGES, "Before any message"), Panel(Shows.MESSAGES, "After one round", messages)),
    )


def _priced(name: str, labels: np.ndarray) -> Panel:
    """A colouring, under the sum of what it pays."""
    cost = ENERGY.evaluate(labels)
    links = STRENGTHS[is_cut(labels)].sum()
    return Panel(
        Shows.PRICES, f"{name}: {cost - links} for evidence + {links} for links = {cost}", None, labels
    )

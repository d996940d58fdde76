"""The key under a panel, which explains each mark that the panel has."""

from typing import Any, NamedTuple

from .steps import Panel, Shows

# The colours of `segment.figures`.
INK, GREY, WINE, HIGHLIGHT = "#1a1a1a", "#8c8c8c", "#882255", "#fbf3a6"
BLUE, DARK_ORANGE = "#0072b2", "#a86400"
PALE_BLUE, PALE_ORANGE, BLANK = "#7db8dc", "#f5c560", "#f7f7f7"


class Mark(NamedTuple):
    """A small copy of something in the drawing, as text in a box."""

    text: str
    colour: str
    box: dict[str, Any] | None = None


class Entry(NamedTuple):
    marks: list[Mark]
    meaning: str


def _circle(text: str, fill: str) -> Mark:
    return Mark(text, INK, {"boxstyle": "circle,pad=0.1", "fc": fill, "ec": INK, "lw": 0.6})


def _boxed(text: str, colour: str, shape: str, *, is_filled: bool = False) -> Mark:
    box = {"boxstyle": f"{shape},pad=0.15", "fc": colour if is_filled else "white", "ec": colour, "lw": 0.6}
    return Mark(text, "white" if is_filled else colour, box)


def _tags(blue: str, orange: str, *, is_filled: bool = False) -> list[Mark]:
    return [
        _boxed(blue, BLUE, "round", is_filled=is_filled),
        _boxed(orange, DARK_ORANGE, "round", is_filled=is_filled),
    ]


_MINUS = "\N{MINUS SIGN}"
_SIGNS = [_circle(_MINUS, PALE_BLUE), _circle("+", PALE_ORANGE)]
_COLOURS = [_circle("   ", PALE_BLUE), _circle("   ", PALE_ORANGE)]
_EVIDENCE = Entry(_tags(_MINUS, "+"), "evidence for blue, for orange")
_STRENGTH = Entry([_boxed("5", INK, "square")], "a link's strength")
_CUT = Entry([Mark("╍╍╍", WINE)], "the cut, between the colours")
_PATH = [Mark(" → ", WINE, {"boxstyle": "square,pad=0.1", "fc": HIGHLIGHT, "ec": "none"})]


def entries(panel: Panel) -> list[Entry]:
    if panel.shows is Shows.PRICES:
        found = [_EVIDENCE, _STRENGTH]
        if panel.labels is None:
            found.append(Entry([_circle("A", BLANK)], "a pixel, not yet coloured"))
        else:
            paid = [_boxed("5", INK, "square", is_filled=True), *_tags(_MINUS, "+", is_filled=True)]
            found += [Entry(_COLOURS, "the colour chosen"), Entry(paid, "filled in: a price that is paid")]
    elif panel.shows is Shows.MESSAGES:
        found = [
            _EVIDENCE,
            _STRENGTH,
            Entry([Mark(f"{_MINUS}2", BLUE), Mark("+2", DARK_ORANGE)], "a message, along its arrow"),
            Entry(_SIGNS, "total: evidence + messages in"),
            Entry([_circle("0", BLANK)], "a total of 0: leans neither way"),
        ]
    else:
        found = [
            Entry(_tags("1/3", "1/3"), "has sent, has taken: 1 of 3"),
            Entry([_boxed("2/5", INK, "square"), Mark("→", INK)], "carries 2 this way, out of 5"),
            Entry([_boxed("5/5", INK, "square", is_filled=True)], "filled in: full, or all used"),
        ]
        if panel.labels is None:
            found.append(Entry(_SIGNS, "still to send, still to take"))
            found.append(Entry([_circle("0", BLANK)], "no more to send or take"))
        else:
            found.append(Entry(_COLOURS, "blue island, orange island"))
            found.append(Entry([Mark(f"{_MINUS}3", INK), Mark("+3", INK)], "still to send, still to take"))
    if panel.labels is not None and len(set(panel.labels)) > 1:
        found.append(_CUT)
    if panel.chain:
        is_loop = len(panel.chain) > 1 and panel.chain[0] == panel.chain[-1]
        found.append(Entry(_PATH, "a loop" if is_loop else "the chain, and its direction"))
    return found

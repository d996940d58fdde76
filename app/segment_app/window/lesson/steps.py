"""What one step of the Lesson holds."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from .puzzle import Chain


class Chapter(Enum):
    PUZZLE = "Puzzle"
    ORDINARY = "Max-product"
    CHAINS = "Chains"
    CUT = "Cut"
    FLOOD = "Flood"
    PROOF = "Proof"


class Shows(Enum):
    PRICES = auto()
    MESSAGES = auto()
    FLOW = auto()


@dataclass(frozen=True, eq=False)
class Panel:
    """One drawing of the puzzle."""

    shows: Shows
    heading: str
    messages: np.ndarray | None = None
    labels: np.ndarray | None = None
    chain: Chain = ()


@dataclass(frozen=True)
class Bound:
    """The lower bound, on its way up to the cost of a known colouring."""

    rises: tuple[int, ...]
    """What each chain so far has added."""
    best_cost: int


@dataclass(frozen=True, eq=False)
class Step:
    chapter: Chapter
    title: str
    text: str
    panels: tuple[Panel, Panel]
    sent: tuple[Chain, ...] | None = None
    """The chains that the panels show as sent, on a step where the student may send the next."""
    bound: Bound | None = None
    """None before the bound is introduced."""

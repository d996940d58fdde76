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


@dataclass(frozen=True, eq=False)
class Step:
    chapter: Chapter
    title: str
    text: str
    panels: tuple[Panel, Panel]
    sent: tuple[Chain, ...] | None = None
    """The chains that the panels show as sent, on a step where the student may send the next."""
    rises: tuple[int, ...] | None = None
    """What each chain so far has added to the lower bound. None before the bound is introduced."""

"""The state of the work after one edit. States never change, so undo only has to go back to one."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..image.grids.arrays import Shape, shrink
from ..image.marks.marks import OBJECT, Box, Marks, reduced_box
from .settings import SessionSettings
from .sheet import Packed, Sheet


@dataclass(frozen=True, eq=False)
class Marking:
    """What a cut is told."""

    seeds: Sheet
    box: Box | None = None
    subject: bool = False
    prior: Packed | None = None
    """A mask that was made elsewhere."""

    @cached_property
    def points_to_object(self) -> bool:
        is_seeded = any((tile == OBJECT).any() for tile in self.seeds.tiles.values())
        return self.subject or self.box is not None or self.prior is not None or is_seeded

    def marks(self, shape: Shape, with_prior: bool = False) -> Marks:
        """On a grid of the picture's size or smaller."""
        prior = shrink(self.prior.unpacked() * np.float32(1), shape) if self.prior and with_prior else None
        box = self.box and reduced_box(self.box, self.seeds.shape, shape)
        return Marks(self.seeds.reduced(shape), box, prior, self.subject)


@dataclass(eq=False)
class Plan:
    """How to come by one mask, which it keeps once it is known.

    With no parent, it is a cut from all the marks. With one, it is a correction of the parent's mask; or if
    `touched` is not None, just that mask. Then `touched` is laid on it, and what is `taken` is left out.
    """

    marking: Marking
    settings: SessionSettings
    parent: "Plan | None" = None
    touched: Sheet | None = None
    taken: tuple["Plan", ...] = ()
    """The picture's other objects, as they were when this plan was made."""
    mask: Packed | None = None
    small_mask: Packed | None = None
    """The mask at the working size."""
    preview: Packed | None = None
    """Stands in for that in later previews, until the mask is known."""
    notes: tuple[str, ...] = ()
    is_given: bool = False
    """Whether the mask came from outside, and may not be what the marks give."""
    is_of_version_1: bool = False
    """Whether to work as the release that stored no masks did, and so give the mask that its user saw."""
    is_bitmap: bool = False
    """Whether it is to denoise the picture instead, which takes no marks."""


@dataclass(frozen=True, eq=False)
class Work:
    marking: Marking
    touched: Sheet
    """Pixels set by hand: 1 added and 2 removed."""
    unsure: Sheet
    """Where the cut-out's edge is matted."""
    taken: tuple[Plan, ...] = ()
    plans: dict[Hashable, Plan] = field(default_factory=dict)
    """By the settings of the cut. Under settings that have none, the mask is cut afresh."""

    def plan(self, settings: SessionSettings) -> Plan:
        return self.plans.setdefault(
            cut_key(settings), Plan(self.marking, settings, touched=self.touched, taken=self.taken)
        )

    def afresh(self, **marks: Any) -> "Work":
        """With other marks, and no memory of the mask."""
        return replace(self, marking=replace(self.marking, **marks), plans={})

    def following(self, plan: Plan, touched: Sheet) -> "Work":
        plan.taken = self.taken
        return Work(plan.marking, touched, self.unsure, self.taken, {cut_key(plan.settings): plan})

    def blank(self, **marks: Any) -> "Work":
        """With only these marks."""
        nothing = Sheet(self.touched.shape)
        return Work(Marking(nothing, **marks), nothing, nothing, self.taken)


def cut_settings(settings: SessionSettings) -> dict[str, Any]:
    """Those that each object has for itself."""
    return {name: getattr(settings, name) for name in ("model", "smoothness", "connectivity")}


def cut_key(settings: SessionSettings) -> Hashable:
    return tuple(cut_settings(settings).values())

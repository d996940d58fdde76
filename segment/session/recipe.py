"""How to come by one mask. Edits only write recipes, and `solving.py` follows them when a mask is wanted."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np

from ..image.grids.arrays import Shape, shrink
from ..image.marks.marks import OBJECT, Box, Marks, reduced_box
from .maps import PackedMask, TiledMap
from .settings import SessionSettings


@dataclass(frozen=True, eq=False)
class PackedMarks:
    """`Marks`, in a form of which every version can be kept."""

    seeds: TiledMap
    box: Box | None = None
    subject: bool = False
    prior: PackedMask | None = None  # A mask that was made elsewhere.
    reading: str | None = None

    @cached_property
    def points_to_object(self) -> bool:
        return self.subject or self.box is not None or self.prior is not None or self.seeds.holds(OBJECT)

    def unpacked(self, shape: Shape, with_prior: bool = False) -> Marks:
        """On a grid of the picture's size or smaller."""
        prior = self.prior.unpacked() if self.prior and with_prior else None
        if len(shape) == 3:  # A volume is never reduced, and its prior would be large as floats.
            return Marks(self.seeds.unpacked(), self.box, prior)
        prior = None if prior is None else shrink(prior.astype(np.float32), shape)
        box = None if self.box is None else reduced_box(self.box, self.seeds.shape, shape)
        return Marks(self.seeds.reduced(shape), box, prior, self.subject, self.reading)


class Method(Enum):
    CUT = auto()  # Afresh, from all the marks.
    CORRECT = auto()  # The parent's mask, changed where the new marks point.
    YIELD = auto()  # The same, where the obstacles are the new marks.
    KEEP = auto()  # The parent's mask, with no solve.
    DENOISE = auto()


@dataclass(eq=False)
class MaskRecipe:
    """The method gives a mask. Then the touch-ups are laid on it, and the obstacles are left out."""

    method: Method
    marks: PackedMarks
    settings: SessionSettings
    parent: "MaskRecipe | None" = None
    touch_ups: TiledMap | None = None
    obstacles: tuple["MaskRecipe", ...] = ()  # The picture's other objects, as they were then.
    is_given: bool = False  # Whether the mask came from elsewhere, and may not be what the marks give.
    is_of_version_1: bool = False  # Whether to work as the release that stored no masks did.

    # What is known so far.
    mask: PackedMask | None = None
    working_mask: PackedMask | None = None  # The same on the working grid.
    preview: PackedMask | None = None  # Stands in for that in later previews, until the mask is known.
    notes: tuple[str, ...] = ()

    @property
    def has_given_pixels(self) -> bool:
        """Whether it builds on a mask that was made elsewhere, or on pixels that were added by hand."""
        recipe: MaskRecipe | None = self
        while recipe is not None:
            if recipe.marks.prior is not None or (recipe.touch_ups and recipe.touch_ups.holds(OBJECT)):
                return True
            recipe = recipe.parent
        return False

    @property
    def may_have_pixels(self) -> bool:
        has_pixels = self.mask is not None and not self.mask.is_empty
        return bool(has_pixels or self.parent or self.touch_ups or self.marks.points_to_object)

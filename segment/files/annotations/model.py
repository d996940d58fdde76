"""A labelled set: classes, pictures and objects, whatever file they came from or go to."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from numpy.typing import ArrayLike

from ...image.marks.marks import checked_mask
from ...runtime.arrays import Array
from .classes import ClassList
from .regions import Region, RunLengths, Shape

Sides = tuple[float, float, float, float]
"""Left, top, right, bottom."""


@dataclass(frozen=True)
class LabelledObject:
    """One object, with a box or a mask of its own. The masks of two objects may overlap."""

    category: str
    """The name of its class."""
    sides: Sides | None = None
    """The box that a file gave it: left, top, right, bottom."""
    is_relative: bool = False
    """Whether the sides are shares of the picture, and not pixels."""
    region: Region | None = None
    """Its mask in a compact form, if it has one. `with_mask` sets it, and `mask` unpacks it."""
    fields: Mapping[str, Any] = field(default_factory=dict)
    """All else that its file said of it, under COCO's names: `id`, `score`, `track_id`, `iscrowd`..."""

    @property
    def score(self) -> float | None:
        """A detector's confidence in it."""
        return self.fields.get("score")

    @property
    def is_crowd(self) -> bool:
        """Whether it covers many objects, which were not told apart."""
        return bool(self.fields.get("iscrowd"))

    def box(self, shape: Shape) -> Sides | None:
        """Its sides in pixels, in a picture of these rows and columns."""
        if self.sides is None or not self.is_relative:
            return self.sides
        height, width = shape
        left, top, right, bottom = self.sides
        return left * width, top * height, right * width, bottom * height

    def mask(self, shape: Shape) -> Array | None:
        """(H, W) bool, or None if it has only a box."""
        return None if self.region is None else self.region.mask(shape)

    def with_mask(self, mask: ArrayLike) -> "LabelledObject":
        """The same object, with this (H, W) mask in place of its box and any earlier mask."""
        return replace(self, sides=None, is_relative=False, region=RunLengths.of_mask(checked_mask(mask)))


@dataclass
class LabelledPicture:
    """A picture's objects. Having none says that it shows none, unless it has faults."""

    name: str
    """Its file, as the set names it. YOLO's names have no suffix."""
    shape: Shape | None = None
    """Rows and columns, if they are known. Writing needs them."""
    objects: list[LabelledObject] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)
    """All else that its file said of it, such as `id` and `license`."""
    faults: list[str] = field(default_factory=list)
    """Its annotations that could not be read, each with its place and the cause."""


@dataclass
class LabelledSet:
    """What `read_set` gives and `write_coco` takes. Every object's class is in `classes`."""

    classes: ClassList
    pictures: list[LabelledPicture] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)
    """All else that its file said, such as `info` and `licenses`."""
    faults: list[str] = field(default_factory=list)
    """What could not be read, and belongs to no picture."""
    notes: list[str] = field(default_factory=list)
    """What the reader had to assume, and its user should know."""


def all_objects(pictures: list[LabelledPicture]) -> Iterator[LabelledObject]:
    return (each for picture in pictures for each in picture.objects)


def masks_of(picture: LabelledPicture) -> Iterator[tuple[LabelledObject, Array]]:
    """The objects that have pixels, for a writer."""
    for number, each in enumerate(picture.objects, 1):
        mask = each.mask(known_shape(picture))
        if mask is None:
            raise ValueError(f"object {number} of {picture.name} has only a box; give it a mask")
        if mask.any():
            yield each, mask


def known_shape(picture: LabelledPicture) -> Shape:
    if picture.shape is None:
        raise ValueError(f"the size of {picture.name} is not known; set its shape to (rows, columns)")
    return picture.shape

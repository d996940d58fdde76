"""The objects of one picture. Only the selected one is ever worked on, and it takes no pixel from another."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..image.cutouts.paints import RGB, parse_colour, region_colour
from .settings import SessionSettings
from .work import Plan, Work, cut_key

MOST_OBJECTS = 255
_LONGEST_NAME = 100


@dataclass(frozen=True)
class SessionObject:
    """How one of a session's objects is known and shown."""

    name: str
    colour: RGB
    is_hidden: bool = False
    """Whether a front end should leave it undrawn. It keeps its pixels, and is still exported."""

    def __post_init__(self) -> None:
        name = self.name.strip() if isinstance(self.name, str) else ""
        if not (0 < len(name) <= _LONGEST_NAME and name.isprintable()):
            raise ValueError(f"the name {self.name!r:.120} must be 1 to {_LONGEST_NAME} printable characters")
        for field, value in (
            ("name", name),
            ("colour", parse_colour(self.colour)),
            ("is_hidden", bool(self.is_hidden)),
        ):
            object.__setattr__(self, field, value)


class Thing(NamedTuple):
    about: SessionObject
    work: Work
    settings: SessionSettings
    """As they were when it was last selected, which fixes its mask while it is not."""

    @property
    def plan(self) -> Plan:
        return self.work.plan(self.settings)


@dataclass(frozen=True, eq=False)
class Board:
    things: tuple[Thing, ...]
    selected: int = 0

    @property
    def current(self) -> Thing:
        return self.things[self.selected]

    def changed(self, index: int, **parts: Any) -> "Board":
        things = list(self.things)
        things[index] = things[index]._replace(**parts)
        return replace(self, things=tuple(things))

    def selecting(self, index: int) -> "Board":
        """That object keeps its mask, and from now on avoids the others as they are now."""
        thing = self.things[index]
        others = (each.plan for place, each in enumerate(self.things) if place != index)
        taken = tuple(plan for plan in others if plan.marking.points_to_object or plan.touched or plan.parent)
        work = replace(thing.work, taken=taken, plans={cut_key(thing.settings): thing.plan})
        return replace(self.changed(index, work=work), selected=index)

    def adding(self, name: str | None, colour: Any) -> "Board":
        if len(self.things) == MOST_OBJECTS:
            raise ValueError(f"a picture holds at most {MOST_OBJECTS} objects; delete one first")
        about = unused([each.about for each in self.things])
        about = SessionObject(
            about.name if name is None else name, about.colour if colour is None else colour
        )
        thing = Thing(about, replace(self.current.work.blank(), taken=()), self.current.settings)
        return Board((*self.things, thing)).selecting(len(self.things))

    def without(self, index: int) -> "Board":
        """There is always one object, so the last gives way to a blank one."""
        things = self.things[:index] + self.things[index + 1 :]
        things = things or (
            Thing(unused([]), replace(self.current.work.blank(), taken=()), self.current.settings),
        )
        return Board(things).selecting(min(self.selected - (index < self.selected), len(things) - 1))

    def checked(self, index: int) -> int:
        if not hasattr(index, "__index__") or not 0 <= index < len(self.things):
            raise ValueError(
                f"there is no object {index!r}; they are numbered from 0 to {len(self.things) - 1}"
            )
        return int(index)


def unused(others: list[SessionObject]) -> SessionObject:
    """A name and a colour that no other object has."""
    numbers = range(1, MOST_OBJECTS + 2)
    name = next(
        name for number in numbers if (name := f"object {number}") not in {each.name for each in others}
    )
    return SessionObject(
        name, next(c for c in map(region_colour, numbers) if c not in {each.colour for each in others})
    )

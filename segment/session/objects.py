"""The objects of one picture. No state here ever changes, so undo only has to go back to an earlier list."""

import itertools
import json
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

from ..image.cutouts.paints import RGB, parse_colour, region_colour
from .maps import TiledMap
from .recipe import MaskRecipe, Method, PackedMarks
from .settings import SessionSettings, cut_settings

MOST_OBJECTS = 255
MOST_FIELD_BYTES = 16_384
_LONGEST_NAME = 100
_LONGEST_CLASS = 255


@dataclass(frozen=True)
class SessionObject:
    """How one of a session's objects is known and shown."""

    name: str
    colour: RGB
    is_hidden: bool = False
    """Whether a front end should leave it undrawn. It keeps all its pixels, and is still exported."""
    category: str | None = None
    """Its class. With None, exports take its name without any number at the end."""
    fields: dict[str, Any] = field(default_factory=dict, hash=False)
    """Whatever else is known of it, such as another tool's ids: up to 16 KiB as JSON. Projects keep it."""
    overlaps: bool = False
    """Whether it may have pixels that other objects have too, as a shirt on a person does."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", _checked_name(self.name))
        if self.category is not None:
            object.__setattr__(self, "category", _checked_class(self.category))
        object.__setattr__(self, "fields", _checked_fields(self.fields))
        object.__setattr__(self, "colour", parse_colour(self.colour))
        object.__setattr__(self, "is_hidden", bool(self.is_hidden))
        object.__setattr__(self, "overlaps", bool(self.overlaps))


@dataclass(frozen=True, eq=False)
class ObjectState:
    """One object after one edit."""

    about: SessionObject
    settings: SessionSettings  # As they were when it was last selected, which fixes its mask while it is not.
    marks: PackedMarks
    touch_ups: TiledMap  # Pixels set by hand: 1 added and 2 removed.
    unsure: TiledMap  # Where the cut-out's edge is matted.
    obstacles: tuple[MaskRecipe, ...] = ()
    recipes: dict[Hashable, MaskRecipe] = field(default_factory=dict)  # By the settings of the cut.
    keeps_outline: bool = False  # Whether the mask was made elsewhere, so no setting may cut it afresh.
    identity: object = field(default_factory=object)  # The same in all of one object's states.

    @classmethod
    def blank(cls, about: SessionObject, settings: SessionSettings, nothing: TiledMap) -> "ObjectState":
        return cls(about, settings, PackedMarks(nothing), nothing, nothing)

    @property
    def recipe(self) -> MaskRecipe:
        """Under settings that have none yet, the mask is cut afresh."""
        afresh = MaskRecipe(Method.CUT, self.marks, self.settings, None, self.touch_ups, self.obstacles)
        return self.recipes.setdefault(self._settings_key, afresh)

    def afresh(self, **marks: Any) -> "ObjectState":
        """With other marks, and no memory of the mask."""
        return replace(self, marks=replace(self.marks, **marks), recipes={}, keeps_outline=False)

    def cleared(self) -> "ObjectState":
        nothing = TiledMap(self.unsure.shape)
        return replace(self.afresh(), marks=PackedMarks(nothing), touch_ups=nothing, unsure=nothing)

    def following(self, recipe: MaskRecipe, **changes: Any) -> "ObjectState":
        return replace(self, marks=recipe.marks, recipes={self._settings_key: recipe}, **changes)

    @property
    def _settings_key(self) -> Hashable:
        return None if self.keeps_outline else tuple(cut_settings(self.settings).values())


@dataclass(frozen=True, eq=False)
class ObjectList:
    """Only the selected object is ever worked on, and it avoids those that are in its way."""

    states: tuple[ObjectState, ...]
    ink: TiledMap  # The seeds for denoising, which belong to no object.
    selected: int = 0
    # By their places: the objects that it has taken from since it was selected, as they were before that.
    givers: dict[int, ObjectState] = field(default_factory=dict)

    @property
    def current(self) -> ObjectState:
        return self.states[self.selected]

    def replacing(self, index: int, state: ObjectState) -> "ObjectList":
        return replace(self, states=(*self.states[:index], state, *self.states[index + 1 :]))

    def with_current(self, state: ObjectState) -> "ObjectList":
        return self if state is self.current else self.replacing(self.selected, state)

    def with_ink(self, ink: TiledMap) -> "ObjectList":
        return self if ink is self.ink else replace(self, ink=ink)

    def configured(self, settings: SessionSettings) -> "ObjectList":
        return self.with_current(replace(self.current, settings=settings))

    def selecting(self, index: int) -> "ObjectList":
        """That object keeps its mask, and from now on avoids the others as they are now."""
        state = self.states[index]
        obstacles = tuple(each.recipe for each in self.in_the_way_of(index).values())
        state = state.following(state.recipe, obstacles=obstacles)
        return replace(self.replacing(index, state), selected=index, givers={})

    def in_the_way_of(self, index: int) -> dict[int, ObjectState]:
        """By their places: the objects whose pixels that one may not have too."""
        if self.states[index].about.overlaps:
            return {}
        return {
            place: each
            for place, each in enumerate(self.states)
            if place != index and not each.about.overlaps and each.recipe.may_have_pixels
        }

    def adding(self, **about: Any) -> "ObjectList":
        if len(self.states) == MOST_OBJECTS:
            raise ValueError(f"a picture holds at most {MOST_OBJECTS} objects; delete one first")
        new = replace(unused([each.about for each in self.states]), **about)
        state = ObjectState.blank(new, self.current.settings, TiledMap(self.current.unsure.shape))
        return replace(self, states=(*self.states, state)).selecting(len(self.states))

    def without(self, index: int) -> "ObjectList":
        """There is always one object, so the last gives way to a blank one."""
        states = self.states[:index] + self.states[index + 1 :]
        states = states or (replace(self.current.cleared(), about=unused([]), obstacles=()),)
        selected = self.selected - 1 if index < self.selected else self.selected
        return replace(self, states=states).selecting(min(selected, len(states) - 1))

    def checked(self, index: int) -> int:
        if not hasattr(index, "__index__") or not 0 <= index < len(self.states):
            raise ValueError(
                f"there is no object {index!r}; they are numbered from 0 to {len(self.states) - 1}"
            )
        return int(index)


def _checked_name(given: object) -> str:
    name = given.strip() if isinstance(given, str) else ""
    if not (0 < len(name) <= _LONGEST_NAME and name.isprintable()):
        raise ValueError(f"the name {given!r:.120} must be 1 to {_LONGEST_NAME} printable characters")
    return name


def _checked_class(given: object) -> str:
    """Other tools' lists hold longer names than ours, and spaces and joiners of other scripts."""
    name = given.strip() if isinstance(given, str) else ""
    if len(name.splitlines()) != 1 or len(name) > _LONGEST_CLASS:
        raise ValueError(f"the class {given!r:.120} must be one line of 1 to {_LONGEST_CLASS} characters")
    return name


def _checked_fields(fields: Any) -> dict[str, Any]:
    """A copy, as a project would give it back."""
    try:
        text = json.dumps({**fields})
    except (TypeError, ValueError) as error:
        raise ValueError(f"an object's fields must be a dict that JSON can hold: {error}") from None
    if len(text) > MOST_FIELD_BYTES:
        raise ValueError(
            f"an object's fields take {len(text):,} bytes as JSON; the limit is {MOST_FIELD_BYTES:,}"
        )
    return json.loads(text)


def unused(others: list[SessionObject]) -> SessionObject:
    """A name and a colour that no other object has."""
    names = {each.name for each in others}
    colours = {each.colour for each in others}
    name = next(name for name in map("object {}".format, itertools.count(1)) if name not in names)
    return SessionObject(
        name, next(each for each in map(region_colour, itertools.count(1)) if each not in colours)
    )

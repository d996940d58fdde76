"""What each edit makes of an object. One that changes nothing returns the very state that it was given.

`start` is the object as it was when the step of undo began, so that a whole drag is one correction.
"""

from dataclasses import replace
from typing import Any

from ..image.marks.marks import BACKGROUND, OBJECT
from ..runtime.arrays import Array
from .maps import PackedMask, TiledMap
from .objects import ObjectState
from .recipe import MaskRecipe, Method
from .shapes import Cover


def mark(state: ObjectState, **marks: Any) -> ObjectState:
    """A reading goes with the last mark that points to the object."""
    if all(value == getattr(state.marks, name) for name, value in marks.items()):
        return state
    state = state.afresh(**marks)
    return state.afresh(reading=None) if state.marks.reading and not state.marks.points_to_object else state


def paint(state: ObjectState, cover: Cover, label: int) -> ObjectState:
    """New seeds take the place of the touch-ups under them."""
    if label not in (0, OBJECT, BACKGROUND):
        raise ValueError(f"label is {label!r}; give 1 (object), 2 (background) or 0 (erase)")
    painted = mark(state, seeds=state.marks.seeds.painted(cover, label))
    if painted is state or label == 0:
        return painted
    return replace(painted, touch_ups=state.touch_ups.painted(cover, 0))


def correct(state: ObjectState, start: ObjectState, cover: Cover, label: int) -> ObjectState:
    before = start if _continues(state, start, Method.CORRECT, Method.CUT) else state
    return _corrected(state, before, paint(state, cover, label))


def _corrected(state: ObjectState, before: ObjectState, painted: ObjectState) -> ObjectState:
    """`painted`, with a mask that differs from that of `before` only where its new seeds point."""
    if painted is state or not (_marks_object(before) and _marks_object(painted)):
        return painted
    recipe = MaskRecipe(Method.CORRECT, painted.marks, state.settings, before.recipe, None, state.obstacles)
    return replace(painted, keeps_outline=state.keeps_outline).following(recipe)


def touch_up(state: ObjectState, start: ObjectState, cover: Cover, label: int) -> ObjectState:
    """The pixels are set, and lose any seeds that say the opposite."""
    if label not in (OBJECT, BACKGROUND):
        raise ValueError(f"label is {label!r}; give 1 to add to the mask, or 2 to remove from it")
    parent: MaskRecipe | None = state.recipe
    so_far = TiledMap(state.touch_ups.shape)
    if _continues(state, start, Method.KEEP) and state.recipe.touch_ups:
        parent = state.recipe.parent
        so_far = state.recipe.touch_ups
    if (touch_ups := so_far.painted(cover, label)) is so_far:
        return state
    opposite = BACKGROUND if label == OBJECT else OBJECT
    marks = replace(state.marks, seeds=state.marks.seeds.painted(cover, 0, over=opposite))
    recipe = MaskRecipe(Method.KEEP, marks, state.settings, parent, touch_ups, state.obstacles)
    return state.following(recipe, touch_ups=state.touch_ups.painted(cover, label))


def finish(state: ObjectState, inside: Cover, outside: Cover) -> ObjectState:
    """Seed the whole of a slice, as one correction."""
    painted = paint(paint(state, inside, OBJECT), outside, BACKGROUND)
    return _corrected(state, state, painted) if state.marks.points_to_object else painted


def mark_unsure(state: ObjectState, cover: Cover, label: int) -> ObjectState:
    if label not in (0, 1):
        raise ValueError(f"label is {label!r}; give 1 to mark, or 0 to erase")
    unsure = state.unsure.painted(cover, label)
    return state if unsure is state.unsure else replace(state, unsure=unsure)


def start_again(state: ObjectState, **marks: Any) -> ObjectState:
    return replace(state.cleared().afresh(**marks), unsure=state.unsure)


def import_mask(state: ObjectState, mask: Array) -> ObjectState:
    state = replace(start_again(state, prior=PackedMask(mask)), keeps_outline=True)
    recipe = MaskRecipe(Method.CUT, state.marks, state.settings, mask=state.marks.prior, is_given=True)
    if state.obstacles:  # It must still make way for the other objects.
        recipe = MaskRecipe(Method.KEEP, state.marks, state.settings, recipe, None, state.obstacles)
    return state.following(recipe)


def recompute(state: ObjectState) -> ObjectState:
    recipe = state.recipe
    is_fresh = recipe.method is Method.CUT and not recipe.is_given and not recipe.is_of_version_1
    avoids_needlessly = any(each not in state.obstacles for each in recipe.obstacles)
    return state if is_fresh and not avoids_needlessly else state.afresh()


def clear(state: ObjectState) -> ObjectState:
    return state.cleared() if _marks_object(state) or state.marks.seeds or state.unsure else state


def _marks_object(state: ObjectState) -> bool:
    return state.marks.points_to_object or bool(state.touch_ups)


def _continues(state: ObjectState, start: ObjectState, *methods: Method) -> bool:
    """Whether all that the step has done so far is one edit, by one of these methods."""
    last = state.recipe
    return last.method in methods and not last.is_given and last.parent in (None, start.recipe)

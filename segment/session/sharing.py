"""Marks that fall on another object, which then shares out its pixels with the selected one."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..image.grids.arrays import Shape
from ..image.marks.marks import OBJECT, Box
from ..runtime.arrays import Array
from .maps import TiledMap
from .objects import ObjectList, ObjectState, SessionObject
from .recipe import MaskRecipe, Method
from .shapes import Cover

_WITHIN = 0.8  # An object with this share inside a new box lies on what is boxed, as a vase on a table.


def shared(
    objects: ObjectList,
    start: ObjectList,
    edit: Callable[[ObjectState], ObjectState],
    is_hit: Callable[[MaskRecipe], bool],
    seeded: Cover,
) -> ObjectList:
    """After an edit of the selected object, which may take all but the seeds of the objects that it hits.

    They yield from what they were at the `start`, so that a whole drag shares once. Hidden ones never do.
    """
    others = start.in_the_way_of(start.selected)
    seeds_left = {
        index: objects.states[index].marks.seeds.painted(seeded, 0, over=OBJECT)
        for index, each in others.items()
        if objects.states[index].recipe is not each.recipe
        or (not each.about.is_hidden and is_hit(each.recipe))
    }
    if not seeds_left:
        return objects.with_current(edit(objects.current))
    obstacles = tuple(
        _only(seeds_left[index], each) if index in seeds_left else each.recipe
        for index, each in others.items()
    )
    freed = replace(objects.current, obstacles=obstacles)
    if (taker := edit(freed)) is freed:
        return objects
    objects = objects.with_current(taker)
    for index, seeds in seeds_left.items():
        objects = objects.replacing(index, _yielded(others[index], seeds, taker))
    givers = {index: others[index] for index in seeds_left} | objects.givers
    return replace(objects.selecting(objects.selected), givers=givers)


def shared_afresh(
    objects: ObjectList,
    edit: Callable[[ObjectState], ObjectState],
    is_hit: Callable[[MaskRecipe], bool] = lambda _: False,
) -> ObjectList:
    """After an edit that cuts afresh. What the selected object has taken so far is shared out anew."""
    return shared(objects, _given_back(objects), edit, is_hit, [])


def described(objects: ObjectList, index: int, about: SessionObject) -> ObjectList:
    """With an object's new attributes.

    One that may now overlap gives back what it has just taken. One that no longer may keeps its pixels.
    """
    state = objects.states[index]
    objects = objects.replacing(index, replace(state, about=about))
    if about.overlaps == state.about.overlaps:
        return objects
    if about.overlaps and index == objects.selected:
        objects = _given_back(objects)
    if state.recipe.may_have_pixels:
        for place, each in objects.in_the_way_of(index).items():
            recipe = MaskRecipe(Method.KEEP, each.marks, each.settings, each.recipe, None, (state.recipe,))
            objects = objects.replacing(place, each.following(recipe))
    return objects.selecting(objects.selected)


def lies_under(mask: Array, line: Cover, shape: Shape) -> bool:
    """Whether a line on the picture's `shape` runs over a mask of any size."""
    for window, covered in line:
        axes = zip(np.nonzero(covered), window, mask.shape, shape, strict=True)
        if mask[tuple((index + span.start) * small // large for index, span, small, large in axes)].any():
            return True
    return False


def is_split_by(mask: Array, box: Box, shape: Shape) -> bool:
    """Whether a box picks out a piece of a mask of any size."""
    starts, stops = np.reshape(box, (2, -1))[:, ::-1] * np.divide(mask.shape, shape)
    inside = mask[tuple(map(slice, starts.astype(int), np.ceil(stops).astype(int)))]
    middle = inside[tuple(slice(side // 4, side - side // 4) for side in inside.shape)]
    return bool(middle.mean() > 0.5 and np.count_nonzero(inside) < _WITHIN * np.count_nonzero(mask))


def _given_back(objects: ObjectList) -> ObjectList:
    """With those that the selected object has taken from as they were before, unless they are hidden."""
    for index, giver in objects.givers.items():
        if not (about := objects.states[index].about).is_hidden:
            objects = objects.replacing(index, replace(giver, about=about))
    return objects


def _only(seeds: TiledMap, state: ObjectState) -> MaskRecipe:
    """Its mask is the object seeds."""
    return MaskRecipe(Method.KEEP, state.marks, state.settings, touch_ups=seeds)


def _yielded(state: ObjectState, seeds: TiledMap, taker: ObjectState) -> ObjectState:
    """A mask that was made elsewhere loses only what is taken. One of ours also sheds what hung on that."""
    method = Method.KEEP if state.keeps_outline else Method.YIELD
    marks = replace(state.marks, seeds=seeds)
    return state.following(MaskRecipe(method, marks, state.settings, state.recipe, None, (taker.recipe,)))

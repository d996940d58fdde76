"""From the timelines to one frame's objects, and back."""

from dataclasses import replace

import numpy as np

from ...files.videos.video import Video
from ...runtime.arrays import Array
from ...runtime.workers import Progress
from .. import edits
from ..maps import TiledMap
from ..objects import ObjectList, ObjectState
from ..recipe import MaskRecipe
from ..settings import SessionSettings, cut_settings
from ..solving import RecipeSolver
from .timeline import Timeline, Timelines


def marked_mask(video: Video, frame: int, recipe: MaskRecipe, progress: Progress | None) -> Array:
    """The frame is decoded only if the mask has yet to be solved."""
    return recipe.mask.unpacked() if recipe.mask else RecipeSolver(video[frame]).mask(recipe, progress)


def labels_at(video: Video, timelines: Timelines, frame: int, progress: Progress | None = None) -> Array:
    """Each object's place in the list, from 1. A marked mask lies over those that were followed."""
    labels = np.zeros(video.shape, np.uint8)
    numbered = list(enumerate(timelines.values(), 1))
    for number, each in reversed(numbered):
        if frame not in each.marked and frame in each.followed:
            labels[each.followed[frame].runs.mask(video.shape)] = number
    for number, each in numbered:
        if frame in each.marked:
            labels[marked_mask(video, frame, each.marked[frame].recipe, progress)] = number
    return labels


def objects_at(
    video: Video, timelines: Timelines, frame: int, settings: SessionSettings, selected: int
) -> ObjectList:
    """A followed mask is as one that was made elsewhere: corrections change it only where they point."""
    labels = labels_at(video, timelines, frame)
    nothing = TiledMap(video.shape)
    states = []
    for number, (identity, each) in enumerate(timelines.items(), 1):
        state = each.marked.get(frame)
        if state is None:
            state = ObjectState.blank(each.about, settings, nothing)
            if (mask := labels == number).any():
                state = edits.import_mask(state, mask)
        as_shown = replace(settings, **cut_settings(state.settings))
        states.append(replace(state, about=each.about, identity=identity, settings=as_shown))
    return ObjectList(tuple(states), nothing).selecting(min(selected, len(states) - 1))


def with_edits(timelines: Timelines, frame: int, before: ObjectList, after: ObjectList) -> Timelines:
    """An object that was edited is marked on this frame from now on. The list itself is the whole video's."""
    old = {state.identity: state for state in before.states}
    edited = {}
    for state in after.states:
        timeline = timelines.get(state.identity) or Timeline(state.about)
        if timeline.about != state.about:
            timeline = replace(timeline, about=state.about)
        if _is_edited(old.get(state.identity), state):
            timeline = timeline.with_marked(frame, state)
        edited[state.identity] = timeline
    return edited


def _is_edited(before: ObjectState | None, after: ObjectState) -> bool:
    """A new object is not, nor is one with no pixels that only has other settings."""
    if before is None:
        return after.recipe.may_have_pixels
    has_pixels = before.recipe.may_have_pixels or after.recipe.may_have_pixels
    has_changed = after.recipe is not before.recipe or after.unsure is not before.unsure
    return has_changed and (has_pixels or after.marks is not before.marks)

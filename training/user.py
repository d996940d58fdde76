"""A simulated user, who wants something, marks it, and corrects the result."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.random import Generator

from segment.image.grids.arrays import parts_touching
from segment.image.learned.maps import CELLS, Frame, mark_maps

from . import wishes
from .marks import box_around, careless_box, click, depth_in, noise, roughened, shrunk, stroke
from .sets import Array
from .store import Truth

_SMALLEST = 10
"""A region with fewer cells is not asked for."""
_MISTAKEN = 0.22
"""The chance of trying to begin from a mask with a large error."""
_KINDS = "clicks", "strokes", "box", "prior", "trimap"
_CHANCES = 0.58, 0.19, 0.16, 0.06, 0.01
_SUBJECT_CHANCES = 0.36, 0.33, 0.21, 0.07, 0.03
"""Those of each kind of first marks. A main subject needs few clicks, so it gets more of the others."""


@dataclass(frozen=True)
class Task:
    """One view, what is wanted from it, and the marks so far."""

    view: int
    wanted: Array
    """(2 * CELLS, 2 * CELLS) float32: the share of each point that is the object."""
    readings: wishes.Readings
    inside: Array
    outside: Array
    frame: Frame | None = None
    prior: Array | None = None
    """Probabilities. In a correction they are the last mask."""
    newest: Array | None = None
    """The mark that corrects that mask."""

    def maps(self) -> Array:
        return mark_maps(self.inside, self.outside, self.frame, self.prior)


def begin(view: int, truth: Truth, random: Generator) -> Task | None:
    """First marks of a random kind; or None if the view has nothing to ask for."""
    nothing = np.zeros((CELLS, CELLS), bool)
    if truth.has_subject and random.random() < 0.22:
        subject = shrunk(truth.objects > 0, 2 * CELLS)
        frame = careless_box(subject, random) if random.random() < 0.25 else None
        return Task(view, subject, wishes.GROUP, nothing, nothing, frame)
    regions, readings = wishes.wish(truth, random)
    shares = [shrunk(each, 2 * CELLS) for each in regions]
    parts = [shrunk(each) > 0.5 for each in shares]
    if min(np.count_nonzero(part) for part in parts) < _SMALLEST:
        return None
    task = Task(view, np.sum(shares, 0), readings, nothing, nothing)
    if len(parts) == 1 and random.random() < _MISTAKEN and (mistaken := _mistaken(task, truth, random)):
        return mistaken
    mask = np.any(parts, 0)
    kind = random.choice(_KINDS, p=_SUBJECT_CHANCES if readings == wishes.OBJECT_OR_GROUP else _CHANCES)
    if kind == "box" and (readings == wishes.OBJECT_OR_GROUP or not _may_be_ground(mask)):
        return replace(task, frame=box_around(task.wanted, random))
    if kind == "prior":
        frame = box_around(task.wanted, random) if random.random() < 0.15 else None
        return replace(task, prior=roughened(mask, random), frame=frame)
    if kind == "trimap":
        depths = depth_in(mask, False), depth_in(~mask, False)
        widths = [random.uniform(1, 8) * np.exp(0.4 * noise(5, random)) for _ in depths]
        inside, outside = (
            depth >= width.clip(1, depth.max() or 1) for depth, width in zip(depths, widths, strict=True)
        )
        return replace(task, inside=inside, outside=outside)
    mark = click if kind == "clicks" else stroke
    more = random.integers(0, 4, 2) * (random.random() < (0.2 if kind == "clicks" else 0.35))
    inside = np.any([mark(part, random) for part in [*parts, *[mask] * more[0]]], 0)
    away, outside, others = depth_in(~mask, False), nothing.copy(), truth.objects[2::4, 2::4] > 0
    for _ in range(more[1] + (kind == "strokes") * random.choice([0, 1, 2, 3, 3, 3])):
        near = (away > 1.5) & (away < random.uniform(8, 50))
        is_on_other = random.random() < 0.45 and (near & others).any()
        outside |= mark(near & others if is_on_other else near, random, 1)
    if kind == "strokes" and random.random() < 0.12:
        outside |= (np.abs(away - random.uniform(3, 12)) < 0.7) & (noise(4, random) > -0.6)
    return replace(task, inside=inside, outside=outside)


def correct(task: Task, belief: Array, random: Generator) -> Task | None:
    """From the head's (CELLS, CELLS) probabilities: one more mark; or None if the user is content."""
    mask, wanted = _as_cut(task, belief > 0.5), shrunk(task.wanted) > 0.5
    iou = np.count_nonzero(mask & wanted) / max(1, np.count_nonzero(mask | wanted))
    if random.random() > (0.77 if iou < 0.9 else 0.2):
        return None
    return _with_mark_on_error(task, mask, random)


def _may_be_ground(mask: Array) -> bool:
    """Nobody boxes the sky or a wall. A head that is taught to takes them from any large box."""
    return sum(side.any() for side in (mask[0], mask[-1], mask[:, 0], mask[:, -1])) > 1


def _as_cut(task: Task, found: Array) -> Array:
    """Much as the cut's rules leave it: a new mark changes only what it touches, towards its own label."""
    if task.prior is None or task.newest is None:
        return parts_touching(found | task.inside, task.inside) if task.inside.any() else found
    last = task.prior > 0.5
    is_adding = (task.newest & task.inside).any()
    changed = found & ~last if is_adding else last & ~found
    return last ^ parts_touching(changed | task.newest & (last != is_adding), task.newest)


def _mistaken(task: Task, truth: Truth, random: Generator) -> Task | None:
    """A mark on a large error. At times the user wants what is usually the error, and not the object."""
    right = task.wanted > 0.5
    if (wrong := wishes.mistaken(right, truth, random)) is None:
        return None
    shared = shrunk(right & wrong) > 0.7
    if depth_in(shared).max() < 2.5:
        return None
    if random.random() < 0.35:
        readings = wishes.PART_OR_OBJECT if task.readings[0] else wishes.OBJECT_OR_GROUP
        wanted = np.where(wrong == right, task.wanted, wrong).astype(np.float32)
        task, wrong = replace(task, wanted=wanted, readings=readings), right
    inside = (click if random.random() < 0.7 else stroke)(shared, random)
    return _with_mark_on_error(replace(task, inside=inside), shrunk(wrong) > 0.5, random)


def _with_mark_on_error(task: Task, mask: Array, random: Generator) -> Task | None:
    """On the largest. Mostly the head is then shown the mask; otherwise it starts afresh."""
    wanted = shrunk(task.wanted)
    errors = (wanted > 0.6) & ~mask & ~task.inside, (wanted < 0.4) & mask & ~task.outside
    depths = [depth_in(each) for each in errors]
    side = int(depths[1].max() > depths[0].max())
    if depths[side].max() < random.uniform(0.9, 2.2):
        return None
    parts = cv2.connectedComponents(errors[side].view(np.uint8))[1]
    mark = (click if random.random() < 0.8 else stroke)(parts == parts.flat[depths[side].argmax()], random)
    is_shown = random.random() < 0.8
    return replace(
        task,
        inside=task.inside if side else task.inside | mark,
        outside=task.outside | mark if side else task.outside,
        prior=cv2.GaussianBlur(mask.astype(np.float32), (3, 3), 0.45) if is_shown else None,
        newest=mark,
    )

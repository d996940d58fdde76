"""A simulated user, who picks an object, marks it, and corrects the result. All marks are model-labelled."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.random import Generator

from segment.image.learned.maps import CELLS, Frame, mark_maps

from .sets import Array

_SMALLEST = 10
"""An object with fewer cells is not asked for."""
_ALTERED = 0.2
"""The chance of trying to ask for less or more than an object."""


@dataclass(frozen=True)
class Task:
    """One view, what is wanted from it, and the marks so far."""

    view: int
    wanted: Array
    """(2 * CELLS, 2 * CELLS) float32: the share of each point that is the object."""
    inside: Array
    outside: Array
    frame: Frame | None = None
    prior: Array | None = None

    def maps(self) -> Array:
        return mark_maps(self.inside, self.outside, self.frame, self.prior)


def begin(view: int, labels: Array, pieces: Array, has_subject: bool, random: Generator) -> Task | None:
    """First marks of a random kind; or None if the view has nothing to ask for."""
    nothing = np.zeros((CELLS, CELLS), bool)
    if has_subject and random.random() < 0.12:
        return Task(view, _shrunk(labels > 0, 2 * CELLS), nothing, nothing)
    sizes = np.bincount(labels[2::4, 2::4].ravel(), minlength=2)
    numbers = np.flatnonzero(sizes[1:] >= _SMALLEST) + 1
    if not len(numbers):
        return None
    chances = np.sqrt(sizes[numbers]) / np.sqrt(sizes[numbers]).sum()
    count = min(len(numbers), random.choice([1, 2, 3], p=[0.87, 0.1, 0.03]))
    chosen = [labels == number for number in random.choice(numbers, count, False, chances)]
    parts = [_shrunk(each) > 0.5 for each in chosen]
    if not all(part.any() for part in parts):
        return None
    task = Task(view, _shrunk(np.any(chosen, 0), 2 * CELLS), nothing, nothing)
    mask, others = np.any(parts, 0), labels[2::4, 2::4] > 0
    if count == 1 and random.random() < _ALTERED and (altered := _altered(task, pieces, random)):
        return altered
    kind = random.choice(["clicks", "strokes", "box", "prior", "trimap"], p=[0.44, 0.29, 0.2, 0.05, 0.02])
    if kind == "box":
        return replace(task, frame=_box(task.wanted, random))
    if kind == "prior":
        frame = _box(task.wanted, random) if random.random() < 0.15 else None
        return replace(task, prior=_roughened(mask, random), frame=frame)
    if kind == "trimap":
        depths = _depth(mask, False), _depth(~mask, False)
        widths = [random.uniform(1, 8) * np.exp(0.4 * _noise(5, random)) for _ in depths]
        inside, outside = (
            depth >= width.clip(1, depth.max() or 1) for depth, width in zip(depths, widths, strict=True)
        )
        return replace(task, inside=inside, outside=outside)
    mark = _click if kind == "clicks" else _stroke
    more = random.integers(0, 4, 2) * (random.random() < (0.2 if kind == "clicks" else 0.35))
    inside = np.any([mark(part, random) for part in [*parts, *[mask] * more[0]]], 0)
    away, outside = _depth(~mask, False), nothing.copy()
    for _ in range(more[1] + (kind == "strokes") * random.choice([0, 1, 2, 3, 3, 3])):
        near = (away > 1.5) & (away < random.uniform(8, 50))
        outside |= mark(
            near & others if random.random() < 0.45 and (near & others).any() else near, random, 1
        )
    if kind == "strokes" and random.random() < 0.12:
        outside |= (np.abs(away - random.uniform(3, 12)) < 0.7) & (_noise(4, random) > -0.6)
    return replace(task, inside=inside, outside=outside)


def _altered(task: Task, pieces: Array, random: Generator) -> Task | None:
    """The object without one of its pieces, or with a piece beside it, and a mark on that piece."""
    whole, is_less = task.wanted > 0.5, random.random() < 0.7
    side = whole if is_less else ~whole
    beside = cv2.dilate(whole.view(np.uint8), np.ones((5, 5), np.uint8)).view(bool)
    shares = np.bincount(pieces[side], minlength=256) / whole.sum()
    fitting = [each for each in np.unique(pieces[beside & side]) if each and 0.07 < shares[each] < 0.65]
    if not fitting:
        return None
    piece = side & (pieces == random.choice(fitting))
    wanted = np.where(piece, np.float32(not is_less), task.wanted)
    marked, rest = (_shrunk(each) > 0.7 for each in (piece, whole & ~piece))
    if min(_depth(marked).max(), _depth(rest).max()) < 2.5:
        return None
    mark = _click if random.random() < 0.6 else _stroke
    inside, new = mark(rest, random), mark(marked, random)
    return replace(
        task,
        wanted=wanted,
        inside=inside if is_less else inside | new,
        outside=new if is_less else task.outside,
        prior=(_shrunk(whole) > 0.5).astype(np.float32) if random.random() < 0.4 else None,
    )


def correct(task: Task, belief: Array, random: Generator) -> Task | None:
    """One more mark, on the largest error of (CELLS, CELLS) probabilities; or None if there is none."""
    wanted = cv2.resize(task.wanted, (CELLS, CELLS), interpolation=cv2.INTER_AREA)
    errors = (wanted > 0.6) & (belief < 0.5) & ~task.inside, (wanted < 0.4) & (belief > 0.5) & ~task.outside
    depths = [_depth(each) for each in errors]
    side = int(depths[1].max() > depths[0].max())
    if depths[side].max() < random.uniform(0.9, 2.2):
        return None
    parts = cv2.connectedComponents(errors[side].view(np.uint8))[1]
    mark = (_click if random.random() < 0.75 else _stroke)(parts == parts.flat[depths[side].argmax()], random)
    return replace(
        task,
        inside=task.inside if side else task.inside | mark,
        outside=task.outside | mark if side else task.outside,
        prior=(belief > 0.5).astype(np.float32) if random.random() < 0.4 else None,
    )


def _shrunk(mask: Array, side: int = CELLS) -> Array:
    return cv2.resize(mask.astype(np.float32), (side, side), interpolation=cv2.INTER_AREA)


def _depth(region: Array, from_border: bool = True) -> Array:
    padded = cv2.copyMakeBorder(
        region.view(np.uint8), 1, 1, 1, 1, cv2.BORDER_CONSTANT, value=(not from_border,)
    )
    return cv2.distanceTransform(padded, cv2.DIST_L2, 3)[1:-1, 1:-1].clip(max=2 * CELLS)


def _noise(cells: int, random: Generator) -> Array:
    return cv2.resize(random.normal(size=(cells, cells)).astype(np.float32), (CELLS, CELLS), interpolation=2)


def _deep_points(region: Array, share: float) -> Array:
    """(x, y) of the cells that lie at least `share` as deep in the region as any."""
    depth = _depth(region)
    return np.argwhere(max(share * depth.max(), 0.5) <= depth.T)


def _click(region: Array, random: Generator, care: float = 0) -> Array:
    """A dab, mostly near the middle of the region. With a `care` of 1, anywhere in it."""
    points = _deep_points(region, (1 - care) * random.choice([1, 0.9, 0.6, 0.25]))
    drawn = np.zeros(region.shape, np.uint8)
    if len(points):
        cv2.circle(drawn, random.choice(points).tolist(), int(random.choice([0, 1, 1, 2, 2, 3])), (1,), -1)
    return (drawn > 0) & region


def _stroke(region: Array, random: Generator, care: float = 0) -> Array:
    """A curve between points well inside the region, left out where it strays."""
    points = _deep_points(region, (1 - care) * random.uniform(0.15, 0.7))
    drawn = np.zeros(region.shape, np.uint8)
    if not len(points):
        return drawn > 0
    path, reach = [random.choice(points)], random.uniform(8, 45)
    for _ in range(random.integers(1, 4)):
        options = random.choice(points[np.abs(points - path[-1]).max(1) < reach], 3)
        path.append(options[np.abs(options - np.mean(path, 0)).sum(1).argmax()])
    curve = np.array(path, float)
    for _ in range(2):  # Cut the corners.
        curve = np.vstack([curve[0], (curve.repeat(2, 0)[:-1] + curve.repeat(2, 0)[1:]) / 2, curve[-1]])
        curve = np.vstack([curve[0], (curve[:-1] + curve[1:]) / 2, curve[-1]])
    cv2.polylines(drawn, [np.rint(curve).astype(np.int32)], False, (1,), int(random.choice([1, 1, 2, 2, 3])))
    drawn[path[0][1], path[0][0]] = 1
    depth = _depth(region)
    return (drawn > 0) & (depth >= min(1.9, depth[path[0][1], path[0][0]]))


def _box(wanted: Array, random: Generator) -> Frame:
    left, top, width, height = np.array(cv2.boundingRect((wanted > 0.4).view(np.uint8))) / 2
    slack = random.choice([0, 0.03, 0.08, 0.15, 0.35]) * random.random(4) * ([width, height] * 2)
    sides = np.array([left, top, left + width, top + height]) + (slack + random.uniform(-0.3, 1, 4)) * [
        -1,
        -1,
        1,
        1,
    ]
    left, top, right, bottom = sides.clip(0, CELLS).tolist()
    return left, top, max(right, left + 1), max(bottom, top + 1)


def _roughened(mask: Array, random: Generator) -> Array:
    """A mask as another tool might give it: shifted, swollen, lumpy, and perhaps soft."""
    scale = random.uniform(0.02, 0.1) * np.sqrt(mask.sum())
    signed = _depth(mask, False) - _depth(~mask, False)
    signed += scale * (random.normal(0, 0.7) + random.random() * _noise(random.integers(3, 12), random))
    rough = 1 / (1 + np.exp(-(signed / random.choice([0.2, 0.2, 1, 3])).clip(-20, 20)))
    return np.roll(rough, np.rint(random.normal(0, scale / 3, 2)).astype(int), (0, 1)).astype(np.float32)

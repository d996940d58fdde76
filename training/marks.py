"""Marks as a hand might make them, on the cells of the maps. All are model-labelled."""

import cv2
import numpy as np
from numpy.random import Generator

from segment.image.learned.maps import CELLS, Frame

from .sets import Array


def shrunk(mask: Array, side: int = CELLS) -> Array:
    return cv2.resize(mask.astype(np.float32), (side, side), interpolation=cv2.INTER_AREA)


def depth_in(region: Array, from_border: bool = True) -> Array:
    padded = cv2.copyMakeBorder(
        region.view(np.uint8), 1, 1, 1, 1, cv2.BORDER_CONSTANT, value=(not from_border,)
    )
    return cv2.distanceTransform(padded, cv2.DIST_L2, 3)[1:-1, 1:-1].clip(max=2 * CELLS)


def noise(cells: int, random: Generator) -> Array:
    return cv2.resize(random.normal(size=(cells, cells)).astype(np.float32), (CELLS, CELLS), interpolation=2)


def _deep_points(region: Array, share: float) -> Array:
    """(x, y) of the cells that lie at least `share` as deep in the region as any."""
    depth = depth_in(region)
    return np.argwhere(max(share * depth.max(), 0.5) <= depth.T)


def click(region: Array, random: Generator, care: float = 0) -> Array:
    """A dab, mostly near the middle of the region. With a `care` of 1, anywhere in it."""
    points = _deep_points(region, (1 - care) * random.choice([1, 1, 0.9, 0.6, 0.25]))
    drawn = np.zeros(region.shape, np.uint8)
    if len(points):
        cv2.circle(drawn, random.choice(points).tolist(), int(random.choice([0, 1, 1, 2, 2, 3])), (1,), -1)
    return (drawn > 0) & region


def stroke(region: Array, random: Generator, care: float = 0) -> Array:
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
    depth = depth_in(region)
    return (drawn > 0) & (depth >= min(1.9, depth[path[0][1], path[0][0]]))


def box_around(wanted: Array, random: Generator) -> Frame:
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


def careless_box(wanted: Array, random: Generator) -> Frame:
    """Dragged from corner to corner of the view, or nearly."""
    left, top, right, bottom = box_around(wanted, random)
    gaps = (random.choice([0, 2, 8]) * random.random(4)).tolist()
    return min(left, gaps[0]), min(top, gaps[1]), max(right, CELLS - gaps[2]), max(bottom, CELLS - gaps[3])


def roughened(mask: Array, random: Generator) -> Array:
    """A mask as another tool might give it: shifted, swollen, lumpy, and perhaps soft."""
    scale = random.uniform(0.02, 0.1) * np.sqrt(mask.sum())
    signed = depth_in(mask, False) - depth_in(~mask, False)
    signed += scale * (random.normal(0, 0.7) + random.random() * noise(random.integers(3, 12), random))
    rough = 1 / (1 + np.exp(-(signed / random.choice([0.2, 0.2, 1, 3])).clip(-20, 20)))
    return np.roll(rough, np.rint(random.normal(0, scale / 3, 2)).astype(int), (0, 1)).astype(np.float32)

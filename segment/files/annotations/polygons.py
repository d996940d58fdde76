"""From a mask to polygons and back. Neither format has holes, so a line of no width leads to each."""

import cv2
import numpy as np
import scipy

from ...runtime.arrays import Array


def through_centres(mask: Array) -> Array:
    """One polygon through the centres of the outermost pixels, which is how YOLO's tools fill it again."""
    outlines, _ = cv2.findContours(mask.view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    whole = _joined(sorted((each[:, 0] for each in outlines), key=len, reverse=True))
    return np.resize(whole, (max(3, len(whole)), 2)) + 0.5


def along_borders(mask: Array, tolerance: float) -> list[Array]:
    """A polygon for each part, between the pixels as COCO's tools fill it, or within `tolerance` of that."""
    left, top, width, height = cv2.boundingRect(mask.view(np.uint8))
    inside = mask[top : top + height, left : left + width].view(np.uint8)
    # At twice the size, each pixel of an outline lies at one corner of a pixel of the mask.
    doubled = inside.repeat(2, axis=0).repeat(2, axis=1)
    outlines, hierarchy = cv2.findContours(doubled, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    rings = [_simplified((each[:, 0] + 1) // 2 + (left, top), tolerance) for each in outlines]
    parents = [parent for _, _, _, parent in hierarchy[0]]
    parts = {place: [rings[place]] for place, parent in enumerate(parents) if parent < 0}
    for ring, parent in zip(rings, parents, strict=True):
        if parent >= 0:
            parts[parent].append(ring)
    return [_joined(part) for part in parts.values()]


def filled_by_centres(corners: Array, shape: tuple[int, int]) -> Array:
    """The pixels whose centres have an odd number of the polygon's edges above them."""
    height, width = shape
    x, y = corners.T
    next_x, next_y = np.roll(corners, -1, axis=0).T
    first = np.floor(np.minimum(x, next_x) + 0.5).clip(0, width).astype(np.int64)
    beyond = np.floor(np.maximum(x, next_x) + 0.5).clip(0, width).astype(np.int64)
    # One entry for each column of centres that each edge crosses.
    counts = beyond - first
    edge = np.repeat(np.arange(len(corners)), counts)
    column = first[edge] + np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]
    crossing = y[edge] + (column + 0.5 - x[edge]) * (next_y - y)[edge] / (next_x - x)[edge]
    row = np.floor(crossing + 0.5).clip(0, height).astype(np.int64)
    crossings = np.zeros((height + 1, width), np.uint8)
    np.bitwise_xor.at(crossings, (row, column), 1)
    return np.bitwise_xor.accumulate(crossings[:height], axis=0).view(bool)


def _simplified(ring: Array, tolerance: float) -> Array:
    """A ring too small to survive the tolerance stays as it is, so that no part or hole is lost."""
    ring = ring[(ring != np.roll(ring, 1, axis=0)).any(axis=1)].astype(np.int32)
    if tolerance == 0:
        return ring
    fewer = cv2.approxPolyDP(ring, tolerance, closed=True)[:, 0]
    return fewer if cv2.contourArea(fewer) > cv2.contourArea(ring) / 2 else ring


def _joined(rings: list[Array]) -> Array:
    """One path that leaves for each later ring at their nearest corners, goes round it, and comes back."""
    whole, *others = rings
    for ring in others:
        distances, nearest = scipy.spatial.KDTree(whole).query(ring)
        there = int(distances.argmin())
        here = nearest[there]
        whole = np.vstack([whole[: here + 1], ring[there:], ring[: there + 1], whole[here:]])
    return whole

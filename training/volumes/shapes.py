"""Random solids, as fields that are negative inside and grow about as the distance does."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.spatial.transform import Rotation

from segment.runtime.arrays import Array

Shape = tuple[int, ...]


@dataclass(frozen=True)
class Solid:
    """Ellipsoids that melt into one another."""

    centres: Array
    radii: Array
    turns: Array
    melting: float

    def bounds(self) -> tuple[Array, Array]:
        reach = np.linalg.norm(self.turns * self.radii[:, :, None], axis=1) + self.melting / 2
        return (self.centres - reach).min(0), (self.centres + reach).max(0)

    def field(self, points: Array) -> Array:
        """At (3, *shape) points."""
        flat = points.reshape(3, -1)
        total = np.full(flat.shape[1], 1e-30, np.float32)
        for centre, radii, turn in zip(self.centres, self.radii, self.turns, strict=True):
            matrix = (turn / radii[:, None]).astype(np.float32)
            local = matrix @ flat - (matrix @ centre.astype(np.float32))[:, None]
            distance = (np.sqrt(np.einsum("ij,ij->j", local, local)) - 1) * float(
                np.sqrt(radii.min() * radii.mean())
            )
            total += np.exp(np.maximum(distance / -self.melting, -60))
        return (-self.melting * np.log(total)).reshape(points.shape[1:])


def random_solid(rng: Generator) -> Solid:
    """About 1 in radius: an egg, a bent sausage, a lump or a branching vessel."""
    kind = rng.choice(["egg", "sausage", "lump", "vessel"], p=[0.36, 0.3, 0.28, 0.06])
    if kind == "egg":
        radii = np.exp(rng.normal(0, rng.uniform(0.05, 0.4), (1, 3)))
        return Solid(np.zeros((1, 3)), radii, _turns(rng, 1), 0.06)
    if kind == "lump":
        count = rng.integers(2, 7)
        radii = rng.uniform(0.25, 0.75, (count, 1)) * np.exp(rng.normal(0, 0.25, (count, 3)))
        return Solid(rng.normal(0, 0.33, (count, 3)), radii, _turns(rng, count), rng.uniform(0.04, 0.12))
    if kind == "sausage":
        widths = np.linspace(rng.uniform(0.3, 0.6), rng.uniform(0.15, 0.45), 5) * rng.uniform(0.85, 1.15, 5)
        limbs = [_limb(rng, np.zeros(3), widths, rng.uniform(0.3, 0.5))]
    else:
        limbs = [_limb(rng, np.zeros(3), np.full(4, rng.uniform(0.1, 0.22)), 0.5)]
        for _ in range(rng.integers(3)):
            limbs.append(_limb(rng, rng.choice(limbs[0][0]), np.full(3, rng.uniform(0.08, 0.16)), 0.4))
    centres, radii, turns = (np.concatenate(each) for each in zip(*limbs, strict=True))
    return Solid(centres - centres.mean(0), radii, turns, 0.07)


def smooth_noise(rng: Generator, shape: Shape, cells: Array) -> Array:
    """Of about unit deviation, and with about `cells` independent values along each axis."""
    knots = np.minimum(np.ceil(cells).astype(int), shape) + 2
    values = rng.standard_normal(knots, np.float32)
    for size, count, span in zip(shape, knots, np.minimum(cells, shape), strict=True):
        places = np.linspace(0, span, size) + rng.random()
        weights = np.exp(-((places[:, None] - np.arange(count)) ** 2) / 0.8).round(6)
        weights /= np.linalg.norm(weights, axis=1, keepdims=True)
        values = np.tensordot(values, weights.astype(np.float32), (0, 1))
    return values


def coverage(field: Array) -> Array:
    """The share of each voxel in which a field is negative. Thick slices get their partial volumes so."""
    slope = np.sqrt(sum(change**2 for change in np.gradient(field)))
    return (0.5 - field / (slope + 1e-6)).clip(0, 1)


def _turns(rng: Generator, count: int) -> Array:
    return Rotation.from_quat(rng.normal(size=(count, 4))).as_matrix()


def _limb(rng: Generator, start: Array, widths: Array, stride: float) -> tuple[Array, Array, Array]:
    bend = Rotation.from_rotvec(rng.normal(0, 0.25, 3)).as_matrix()
    flatness = rng.uniform(0.55, 1)
    turns = [_turns(rng, 1)[0]]
    for _ in widths[1:]:
        turns.append(bend @ turns[-1])
    centres = start + stride * np.cumsum([turn[0] for turn in turns], 0)
    radii = np.stack([np.maximum(widths, stride), widths, widths * flatness], 1)
    return centres, radii, np.array(turns)

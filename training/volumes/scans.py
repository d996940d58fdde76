"""Made-up scans: an object among tissues and neighbours, under blur, shading and noise."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from segment.image.volume.maps import stretched
from segment.runtime.arrays import Array

from .shapes import Shape, coverage, random_solid, smooth_noise


@dataclass(frozen=True)
class Scan:
    grey: Array
    spacing: tuple[float, ...]
    truth: Array
    """The share of each voxel that the object fills."""
    neighbours: list[Array]
    """Masks of the things that touch the object, on which a user may scribble."""


def random_scan(rng: Generator, shape: Shape, loose: bool) -> Scan:
    """`loose` allows windows far too large or too small, as they are before the object's size is known."""
    while True:
        scan = _Painter(rng, shape, loose).paint()
        if 0.002 < np.mean(scan.truth > 0.5) <= (1 if loose else 0.85):
            return scan


class _Painter:
    def __init__(self, rng: Generator, shape: Shape, loose: bool) -> None:
        self.rng = rng
        self.shape = shape
        thinness = shape[1] / shape[0]
        self.spacing = (1.0 if thinness < 1.4 else thinness * rng.uniform(0.6, 1.3), 1.0, 1.0)
        self.sides = np.multiply(shape, self.spacing) / shape[1]
        self.solid = random_solid(rng)
        self.points = self._window(loose)
        self.grey = np.full(shape, rng.random(), np.float32)
        self.tone = rng.random()
        self.grains = [self._noise(cells) for cells in (5, 9, 16, 28)]

    def paint(self) -> Scan:
        rng = self.rng
        roughness = rng.choice([0.01, 0.05, 0.13]) * rng.random()
        field = self.solid.field(self.points) + roughness * (self._noise(7) + 0.6 * self._noise(15))
        self._tissues(field)
        for _ in range(rng.integers(0, 6)):
            self._fill(coverage(self._other_solid(rng.uniform(0.8, 2.2))), self._any_tone(0.25))
        neighbours = self._wrappings(field)
        if rng.random() < 0.14:
            field = self._crowd(field, neighbours)
        truth = self._object(field, neighbours)
        if rng.random() < 0.3:
            truth = self._press(truth, neighbours)
        return Scan(
            self._imaged(), self.spacing, truth, [(each > 0.5) & (truth < 0.5) for each in neighbours]
        )

    def _window(self, loose: bool) -> Array:
        """The place of each voxel, in the solid's units. A margin below 0 cuts the object off."""
        rng = self.rng
        low, high = self.solid.bounds()
        margins = rng.uniform(0.08, 0.45) * rng.uniform(0.4, 1.6, (2, 3))
        if loose:
            usual = rng.uniform(-0.33, -0.1) if rng.random() < 0.3 else rng.uniform(-0.1, 1.1)
            margins = usual + rng.uniform(-0.12, 0.2, (2, 3))
        margins = np.where(rng.random((2, 3)) < 0.06, rng.uniform(-0.3, 0.05, (2, 3)), margins)
        if self.spacing[0] > 2 and rng.random() < 0.6:
            margins[:, 0] = rng.uniform(-0.3, 0.1, 2)
        size = high - low
        lines = map(np.linspace, low - margins[0] * size, high + margins[1] * size, self.shape)
        points = np.array(np.meshgrid(*lines, indexing="ij"), np.float32)
        warp = rng.uniform(0, 0.13)
        for axis in range(3):
            points[axis] += warp * self._noise(3)
        if self.spacing[0] > 2:  # The subject moves between thick slices.
            points[1:] += rng.normal(0, rng.uniform(0, 0.04), (2, self.shape[0], 1, 1))
        return points

    def _noise(self, cells: float) -> Array:
        return smooth_noise(self.rng, self.shape, cells * self.sides)

    def _any_tone(self, alike: float) -> float:
        """With the chance `alike`, nearly the object's."""
        if self.rng.random() < alike:
            return self.tone + self.rng.normal(0, 0.04)
        return self._distinct_tone(self.tone)

    def _distinct_tone(self, other: float) -> float:
        while abs((tone := self.rng.random()) - other) < 0.12:
            pass
        return tone

    def _fill(self, cover: Array, tone: float) -> None:
        grain = np.flip(self.grains[self.rng.integers(4)], self.rng.integers(3))
        self.grey += cover * (tone + 0.13 * self.rng.random() ** 2 * grain - self.grey)

    def _tissues(self, field: Array) -> None:
        """Regions and folded sheets all round. Some bend about the object."""
        rng = self.rng
        self._fill(np.ones(self.shape, np.float32), self._any_tone(0.03))
        for _ in range(rng.integers(0, 6)):
            level = self._noise(rng.uniform(1.5, 8)) + 0.15 * rng.random() * self.grains[2]
            if rng.random() < 0.3:
                level = 0.5 * level + 3 * np.minimum(field, 1.5) - rng.uniform(0, 3)
            if rng.random() < 0.5:
                level = np.abs(level + rng.normal(0, 0.5)) - rng.uniform(0.08, 0.5)
            else:
                level = level + rng.uniform(0, 1.4)
            self._fill(coverage(level), self._any_tone(0.2))

    def _other_solid(self, distance: float) -> Array:
        direction = self.rng.normal(size=3) * (0.4 if self.spacing[0] > 2 else 1, 1, 1)
        centre = (distance * direction / np.linalg.norm(direction)).astype(np.float32).reshape(3, 1, 1, 1)
        size = self.rng.uniform(0.3, 1.2)
        return size * random_solid(self.rng).field((self.points - centre) / size)

    def _wrappings(self, field: Array) -> list[Array]:
        """Layers that lie against the object, all round it or in patches."""
        covers = []
        for reach in (0.5, 0.2):
            if self.rng.random() < 0.45:
                thickness = reach * (self.rng.uniform(0, 1) + self.rng.uniform(0.1, 0.8) * self._noise(3))
                covers.append(coverage(field - thickness))
                self._fill(covers[-1], self._any_tone(0.05))
        if self.rng.random() < 0.4:  # A sheet that runs on from the object, with no edge between them.
            sheet = np.abs(self._noise(self.rng.uniform(2, 5))) - self.rng.uniform(0.15, 0.6)
            self._fill(coverage(sheet), self._any_tone(1))
        return covers

    def _crowd(self, field: Array, neighbours: list[Array]) -> Array:
        """Others of the object's kind, as among cells. Returns its field, flattened where they touch it."""
        rng = self.rng
        low, high = self.solid.bounds()
        if rng.random() < 0.6:
            self._fill(coverage(field - 2), self._distinct_tone(self.tone))
        twins = []
        for _ in range(rng.integers(2, 7)):
            direction = rng.normal(size=3) * (0.4 if self.spacing[0] > 2 else 1, 1, 1)
            shift = rng.uniform(0.8, 1.3) * (high - low) * direction / np.linalg.norm(direction)
            twins.append(self.solid.field(self.points - shift.astype(np.float32).reshape(3, 1, 1, 1)))
        others = np.min(twins, axis=0)
        gap = rng.uniform(0, 0.06)
        neighbours.append(coverage(np.maximum(others, (others - field) / 2 + gap)))
        self._fill(neighbours[-1], self._any_tone(1))
        return np.maximum(field, (field - others) / 2 + gap)

    def _object(self, field: Array, neighbours: list[Array]) -> Array:
        """Solid, or with a wall and a core; the object may then be the wall alone."""
        rng = self.rng
        truth = coverage(field)
        self._fill(truth, self.tone)
        depth = max(-float(field.min()), 0.05)
        if rng.random() < 0.35:
            spots = self._noise(rng.uniform(4, 16)) + rng.uniform(0.6, 2)
            spots = np.maximum(spots, 8 * (field + rng.uniform(0, 0.3) * depth))
            self._fill(coverage(spots), self.tone + rng.normal(0, 0.25))
        if rng.random() < 0.4:
            wall = depth * rng.uniform(0.12, 0.5) * (1 + rng.uniform(0.05, 0.4) * self._noise(4))
            core = coverage(field + wall) * truth
            lining = rng.choice([0, 0.12]) * depth * np.maximum(self.grains[2], 0)
            self._fill(coverage(field + wall + lining) * truth, self._distinct_tone(self.tone))
            if rng.random() < 0.35:
                neighbours.append(core)
                return truth - core
        return truth

    def _press(self, truth: Array, neighbours: list[Array]) -> Array:
        """A neighbour, perhaps with a wall, that dents the object."""
        field = self._other_solid(self.rng.uniform(0.6, 1.3))
        neighbours.append(coverage(field))
        self._fill(neighbours[-1], self._any_tone(0.2))
        truth = truth * (1 - neighbours[-1])
        if self.rng.random() < 0.5:
            core = coverage(field + self.rng.uniform(0.05, 0.25))
            self._fill(core, self._any_tone(0.5))
            neighbours[-1] = neighbours[-1] - core
            neighbours.append(core)
        return truth

    def _imaged(self) -> Array:
        rng = self.rng
        grey = ndimage.gaussian_filter(self.grey, rng.uniform(0, 0.9) / np.array(self.spacing), truncate=2.5)
        grey = (grey + 0.1) * np.exp(rng.uniform(0, 0.18) * self._noise(2))
        if self.spacing[0] > 2:
            grey *= np.exp(rng.normal(0, 0.15 * rng.random() ** 2, (self.shape[0], 1, 1)))
        if rng.random() < 0.15:  # Air, or all that was stripped from the scan.
            grey *= coverage(self._noise(1.5) - 3 * np.minimum(0.3 - self.solid.field(self.points), 1) - 2.5)
        noise = rng.standard_normal(self.shape, np.float32)
        if rng.random() < 0.4:
            noise = 2 * ndimage.gaussian_filter(noise, (0, 0.7, 0.7), truncate=2)
        grey = np.abs(grey + (0.004 + 0.09 * rng.random() ** 2.5) * noise)
        return stretched(grey ** float(np.exp(rng.normal(0, 0.3))))

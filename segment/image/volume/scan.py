"""A volume to cut: its voxels, their spacing, and the range of grey that matters around an object."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import Shape, Spacing
from ..marks.marks import BACKGROUND, OBJECT, Marks
from ..pictures.space import ColourSpace

# Air or bone beside soft tissue must not flatten it. Both were set on made-up CT and on MRI.
_NEAREST = 40  # The percentage of a window whose grey is nearest the object's;
_RANGE = 3.5  # grey is clipped at this many times the distance that they reach.
_MOST_UNEVEN = 1000  # The longest side of a voxel over its shortest.


@dataclass(frozen=True, eq=False)
class Scan:
    voxels: Array  # (slices, rows, columns, channels)
    spacing: Spacing  # In units of the finest step.

    @classmethod
    def checked(cls, voxels: Array, spacing: Any) -> "Scan":
        """With no spacing, voxels are cubes."""
        try:
            steps = np.ones(3) if spacing is None else np.array(spacing, float)
        except (TypeError, ValueError):
            steps = np.zeros(0)
        if steps.shape != (3,) or not (np.isfinite(steps) & (steps > 0)).all():
            raise ValueError(
                f"spacing is {spacing!r}; give three lengths above 0, one for each of the array's axes"
            )
        if steps.max() > _MOST_UNEVEN * steps.min():
            raise ValueError(f"spacing is {spacing!r}, which is too uneven; give all three in the same unit")
        return cls(voxels, tuple((steps / steps.min()).tolist()))

    @property
    def shape(self) -> Shape:
        return self.voxels.shape[:3]


def telling_grey(voxels: Array, inside: Array, outside: Array) -> Array:
    """One channel, from a small block of any number, and masks of what is and is not likely to be object."""
    if voxels.shape[-1] == 1:
        grey = voxels[..., 0]
    else:
        seeds = np.where(inside, np.uint8(OBJECT), outside * np.uint8(BACKGROUND))
        grey = ColourSpace.projected(voxels, Marks(seeds))(voxels)[..., 0]
    return grey.clip(*grey_range(grey, inside))


def grey_range(grey: Array, inside: Array) -> tuple[float, float]:
    """The block's own, less what lies very far from the grey of the voxels `inside`."""
    level = float(np.median(grey[inside]))
    reach = _RANGE * float(np.percentile(np.abs(grey.ravel()[::3] - level), _NEAREST)) or np.inf
    return max(float(grey.min()), level - reach), min(float(grey.max()), level + reach)

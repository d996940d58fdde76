"""A volume as it comes from a file, and the checks that every format makes on its header."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...image.grids.arrays import MOST_PIXELS
from ...runtime.arrays import Array

MILLIMETRES = {"m": 1000.0, "cm": 10.0, "mm": 1.0, "µm": 1e-3, "nm": 1e-6}
"""In each unit."""
LPS = np.diag([-1.0, -1.0, 1.0, 1.0])
"""Turns coordinates that grow to the left, back and top into ours, and ours into those."""
_SPELLINGS = {"meter": "m", "millimeter": "mm", "um": "µm", "μm": "µm", "\\u00b5m": "µm", "micron": "µm"}
_SPELLINGS |= {"micrometer": "µm", "nanometer": "nm"}


class RefusedVolume(ValueError):
    """Its message completes a sentence that starts with the file's name."""


@dataclass(frozen=True, eq=False, repr=False)
class Volume:
    """Voxels, and where they lie. It holds nothing else of its file, so nothing about a patient."""

    voxels: Array
    """(slices, rows, columns), or with a last axis of channels. Voxel I,J,K is `voxels[K, J, I]`."""
    affine: Array = field(default_factory=LPS.copy)
    """4x4, from (I, J, K, 1) to a place. Its coordinates grow to the subject's right, front and top."""
    unit: str | None = None
    """Of the affine and the spacing, such as "mm" or "µm". None if the file gives no spacing."""
    is_placed: bool = False
    """Whether the file gives a position and an orientation. If not, the affine holds only the spacing."""
    nifti_geometry: dict[str, Any] | None = None
    """A NIfTI header's two transforms. Programs differ on which they trust, so outputs repeat both."""

    def __repr__(self) -> str:
        steps = " x ".join(f"{step:.3g}" for step in self.spacing)
        return f"<Volume of shape {self.voxels.shape}, spaced {steps} {self.unit or 'voxels'}>"

    @property
    def shape(self) -> tuple[int, ...]:
        """(slices, rows, columns)."""
        return self.voxels.shape[:3]

    @property
    def spacing(self) -> tuple[float, ...]:
        """Along the array's axes, as `cut` takes it."""
        return tuple(np.linalg.norm(self.affine[:3, :3], axis=0)[::-1].tolist())


def unit_named(name: str | None) -> str | None:
    name = (name or "").strip('" ').lower().removesuffix("s").replace("metre", "meter")
    return name if name in MILLIMETRES else _SPELLINGS.get(name)


def in_unit(volume: Volume, unit: str) -> Volume:
    """One that has no unit stays as it is."""
    if volume.unit is None:
        return volume
    scale = MILLIMETRES[volume.unit] / MILLIMETRES[unit]
    return replace(volume, affine=np.diag([scale, scale, scale, 1]) @ volume.affine, unit=unit)


def affine_of(steps: Any, origin: Any = (0, 0, 0)) -> Array:
    """From the vectors of one step in I, J and K and the first voxel's place, all in LPS coordinates."""
    affine = np.eye(4)
    affine[:3, :3] = np.transpose(steps)
    affine[:3, 3] = origin
    return LPS @ affine


def check_size(shape: Any) -> None:
    """Call this before reading any voxels, with the shape of all that will be read."""
    sides = [int(side) for side in shape]
    if min(sides) < 1:
        raise RefusedVolume(f"has the size {_times(sides)}, so it holds nothing; export it again")
    if math.prod(sides) > MOST_PIXELS:
        raise RefusedVolume(
            f"has {_times(sides)} voxels, past the limit of {MOST_PIXELS:,}; crop it around the object"
        )


def page_index(count: int, page: int | None) -> int:
    """Which of `count` volumes along a fourth axis to read, from 0."""
    if page is None and count > 1:
        raise RefusedVolume(
            f"has a fourth axis, of {count} volumes (such as times); choose a page from 1 to {count}"
        )
    if page is not None and not 1 <= page <= count:
        raise RefusedVolume(f"has no page {page}; it holds {count} volume{'s' * (count > 1)}, counted from 1")
    return 0 if page is None else page - 1


def _times(sides: list[int]) -> str:
    return " x ".join(map(str, sides))

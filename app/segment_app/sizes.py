"""The size of an object in a volume, in real units."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from segment.files import Volume

_CUBIC_MILLIMETRES = {"m": 1e9, "cm": 1e3, "mm": 1.0, "µm": 1e-9, "nm": 1e-18}
_SHOWN_UNITS = {"ml": 1e3, "mm³": 1.0, "µm³": 1e-9, "nm³": 1e-18}
"""In cubic millimetres, the largest first."""


def size_of(count: int, volume: Volume) -> str:
    """Such as "12.4 ml (9,920 voxels)"."""
    if volume.unit is None or count == 0:
        return f"{count:,} voxels"
    size = count * math.prod(volume.spacing) * _CUBIC_MILLIMETRES[volume.unit]
    name = next((name for name, unit in _SHOWN_UNITS.items() if size >= unit), "nm³")
    if name == "µm³" and size > 1e6 * _SHOWN_UNITS[name]:
        name = "mm³"
    amount = size / _SHOWN_UNITS[name]
    return f"{amount:{',.0f' if amount >= 100 else '.3g'}} {name} ({count:,} voxels)"

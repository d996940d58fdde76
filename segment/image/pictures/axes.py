"""Which axis of an image is which. Its marks say, where they can; a likely misreading is refused or noted."""

from collections.abc import Sized
from typing import Any

import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import Shape, as_array
from ..marks.masks import without_idle_channels
from .space import as_pixels

_FEW = 4
_MANY = 32


def arranged(image: Any, *marks: Any, spacing: Any = None, box: Any = None) -> Array:
    """The checked pixels of a picture or a volume, with a last axis of channels."""
    if hasattr(image, "mode"):
        image = as_array(image)
    shape, given = np.shape(image), [np.asarray(each) for each in marks if each is not None]
    may_have_channels = len(shape) == 3 and spacing is None
    shapes = [without_idle_channels(each).shape if may_have_channels else each.shape for each in given]
    if spacing is not None and (len(shape) < 3 or any(len(each) == 2 for each in shapes)):
        raise ValueError("spacing is for a volume, whose image and marks have three axes; leave it out")
    is_volume = spacing is not None or (not shapes and isinstance(box, Sized) and len(box) == 6)
    if len(shape) > 2 and (shape[:3] in shapes or (is_volume and shape[1:] not in shapes)):
        return as_pixels(image, 3)
    if len(shape) in (3, 4) and shape[:2] not in shapes and shape[0] <= _FEW < shape[-1]:
        if shape[1:] in shapes:  # Channels come first, as in torch and rasterio.
            return as_pixels(np.moveaxis(np.asarray(image), 0, -1), len(shape) - 1)
        if not shapes and shape[-1] > _MANY // 2:
            raise ValueError(
                f"the image has shape {shape}, so its channels seem to come first; "
                "put them last, with numpy.moveaxis(image, 0, -1)"
            )
    return as_pixels(image, 2)


def notes_on_axes(shape: Shape) -> tuple[str, ...]:
    """For the shape that `arranged` gave."""
    if len(shape) == 3 and shape[2] > _MANY and shape[2] >= min(shape[:2]):
        return (
            f"The image was read as {shape[0]} rows and {shape[1]} columns of {shape[2]} channels. "
            "If it is a volume, give its spacing, or seeds of all three axes.",
        )
    if len(shape) == 4 and shape[2:] in ((3, 1), (4, 1)):
        return (
            f"The image was read as a volume {shape[2]} voxels wide, because its marks have three axes. "
            "If it is a colour picture, give marks of shape (H, W).",
        )
    return ()

"""Read and write pictures, seeds, masks, cut-outs and model files.

These serve the library, the commands and the window alike. A bad file or path raises ValueError,
and a write either finishes or changes nothing.
"""

from ..image.picture import Picture
from .disk import write_bytes
from .marks.boxes import read_boxes
from .marks.masks import read_prior, read_seed_masks
from .marks.seeds import read_regions, read_seeds
from .models.read import read_model
from .pictures.encode import check_output
from .pictures.read import read_picture
from .pictures.write import (
    cutout,
    write_cutout,
    write_label_overlay,
    write_labels,
    write_mask,
    write_overlay,
    write_seeds,
)

__all__ = [
    "Picture",
    "check_output",
    "cutout",
    "read_boxes",
    "read_model",
    "read_picture",
    "read_prior",
    "read_regions",
    "read_seed_masks",
    "read_seeds",
    "write_bytes",
    "write_cutout",
    "write_label_overlay",
    "write_labels",
    "write_mask",
    "write_overlay",
    "write_seeds",
]

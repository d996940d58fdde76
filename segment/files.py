"""Read and write pictures, seeds, masks, cut-outs and model files.

These serve the library, the commands and the window alike. A bad file or path raises ValueError,
and a write either finishes or changes nothing.
"""

from .image.files.boxes import read_boxes
from .image.files.encode import check_output
from .image.files.picture import Picture
from .image.files.read import read_picture, read_prior
from .image.files.seeds import read_seed_masks, read_seeds
from .image.files.write import cutout, write_cutout, write_mask, write_overlay, write_seeds
from .solver.formats.read import read_model

__all__ = [
    "Picture",
    "check_output",
    "cutout",
    "read_boxes",
    "read_model",
    "read_picture",
    "read_prior",
    "read_seed_masks",
    "read_seeds",
    "write_cutout",
    "write_mask",
    "write_overlay",
    "write_seeds",
]

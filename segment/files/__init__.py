"""Read and write pictures, seeds, masks, cut-outs, annotations and model files.

These serve the library, the commands and the window alike. A bad file or path raises ValueError,
and a write either finishes or changes nothing.
"""

from ..image.picture import Picture
from .annotations.coco import Labelled, write_coco
from .annotations.read import read_detections
from .annotations.yolo import write_yolo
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
    "Labelled",
    "Picture",
    "check_output",
    "cutout",
    "read_boxes",
    "read_detections",
    "read_model",
    "read_picture",
    "read_prior",
    "read_regions",
    "read_seed_masks",
    "read_seeds",
    "write_bytes",
    "write_coco",
    "write_cutout",
    "write_label_overlay",
    "write_labels",
    "write_mask",
    "write_overlay",
    "write_seeds",
    "write_yolo",
]

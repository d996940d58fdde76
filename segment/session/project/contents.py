"""What a project holds, and the names and limits that its reader and writer share."""

from typing import NamedTuple

from ...files.volumes.volume import Volume
from ...image.pictures.picture import Picture
from ..objects import MOST_FIELD_BYTES, ObjectList
from ..plane import Plane
from ..recipe import MaskRecipe
from .photo_link import PhotoLink

FORMAT = "apmp-segment project"
VERSION = 3
MANIFEST = "project.json"
PROFILE = "profile.icc"
FIELDS = "fields.json"
FRAMES = "frames.json"
MOST_BYTES = {MANIFEST: 2**20, PROFILE: 2**24, FIELDS: MOST_FIELD_BYTES, FRAMES: 2**29}
SAMPLE_TYPES = ("uint8", "uint16", "float16", "float32", "float64")
VOXEL_TYPES = (*SAMPLE_TYPES, "bool", "int8", "int16", "int32", "int64", "uint32", "uint64")
MAP_TYPES = {"seeds": "uint8", "mask": "bool", "touched": "uint8", "unsure": "bool", "prior": "bool"}


class Project(NamedTuple):
    """Each recipe has the mask that its user saw, if there was one."""

    image: Picture | Volume
    source: PhotoLink | None
    objects: ObjectList
    denoising: MaskRecipe | None  # If that is the task.
    plane: Plane

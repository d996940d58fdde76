"""Which files the window takes for volumes, and their masks and seeds on the way in and out."""

from pathlib import Path

import numpy as np

import segment
from segment import Session

from ...labelling.photo_folder import first_page
from ...volumes import is_dicom, is_series
from ..worker import Job

_WRITTEN = "*.nii *.nii.gz *.nrrd *.tif *.tiff"
READ = f"{_WRITTEN} *.nhdr *.mha *.mhd *.dcm"
WRITTEN_KINDS = "NIfTI (*.nii.gz *.nii);;NRRD (*.nrrd);;TIFF (*.tif *.tiff)"


def is_volume(path: Path) -> bool:
    """The pages of a TIFF are slices, unless they are in colour or look like scanned writing."""
    if path.is_dir():
        return is_series(path)
    if not segment.files.is_volume(path):
        return False
    if path.suffix.lower() not in (".tif", ".tiff"):
        return True
    try:
        picture, _ = first_page(path)
    except ValueError:
        return True
    return picture.pixels.ndim == 2 and not segment.is_scan(picture)


def name_of(path: Path) -> str:
    """Without its ending. A series goes by its folder."""
    if path.is_dir():
        return path.name
    return path.parent.name if is_dicom(path) else Path(path.name.removesuffix(".gz")).stem


def take_labels(session: Session, labels: np.ndarray) -> None:
    """A mask or a map of probabilities becomes the selected object's mask. Further labels get new objects."""
    if labels.dtype.kind == "f" and (labels % 1).any():
        labels = labels > 0.5
    values = np.unique(labels[labels != 0])
    if not 0 < len(values) <= 256 - len(session.objects):
        raise ValueError(f"the file has {len(values):,} values besides 0; open a mask, or a volume of labels")
    for place, value in enumerate(values.tolist()):
        if place:
            session.add_object()
        if len(values) > 1:
            session.change_object(session.selected, name=f"label {value:g}")
        session.set_mask(labels == value)


def write_mask(path: Path, session: Session, job: Job) -> None:
    _write(path, session.solve(progress=job.check).mask, session)


def write_labels(path: Path, session: Session, job: Job) -> None:
    _write(path, session.labels(progress=job.check), session)


def write_seeds(path: Path, session: Session, job: Job) -> None:
    _write(path, session.seeds, session)


def _write(path: Path, values: np.ndarray, session: Session) -> None:
    assert session.volume is not None
    if not values.any():
        raise ValueError("nothing marks the object; click on it, or drag a box around it")
    segment.files.write_volume(path, values, session.volume)

"""One volume's work, from files to files. Places are the file's own voxel indices: I,J,K, from 0."""

from __future__ import annotations

import heapq
import itertools
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import segment

from .batch.names import is_picture
from .jobs import Hints

if TYPE_CHECKING:
    from segment.files import Volume

    from .reporting import Progress

ENDINGS = (".nii.gz", ".nii", ".nrrd", ".nhdr", ".mha", ".mhd", ".ome.tif", ".ome.tiff", ".tif", ".tiff")
"""Of every format but DICOM. None ends with an earlier one."""
_FILES_TO_TRY = 20
_OBJECT, _BACKGROUND = 1, 2
_CUBIC_MILLIMETRES = {"m": 1e9, "cm": 1e3, "mm": 1.0, "µm": 1e-9, "nm": 1e-18}
_SHOWN_UNITS = {"ml": 1e3, "mm³": 1.0, "µm³": 1e-9, "nm³": 1e-18}
"""In cubic millimetres, the largest first."""


def is_volume(image: Path, page: int | None, output: Path | None) -> bool:
    """The output decides for a TIFF or an unknown name. If both are TIFFs, a page means a picture."""
    is_volume_wanted = output is not None and segment.files.is_volume(output)
    if not _is_tiff(image):
        return segment.files.is_volume(image) or (is_volume_wanted and not is_picture(image.name))
    if output is not None and _is_tiff(output):
        return page is None and segment.files.is_volume(image)
    return is_volume_wanted


def is_dicom(path: Path) -> bool:
    """A file, by its name or its content."""
    return path.is_file() and not path.name.lower().endswith(ENDINGS) and segment.files.is_volume(path)


def is_series(folder: Path) -> bool:
    """Whether DICOM files lie right in it."""
    return any(map(is_dicom, itertools.islice(folder.glob("[!.]*"), _FILES_TO_TRY)))


def _is_tiff(path: Path) -> bool:
    return path.suffix.lower() in (".tif", ".tiff")


def read_volume(image: Path, page: int | None, spacing: tuple[float, ...] | None) -> Volume:
    """`spacing`, in millimetres along I, J and K, takes the place of the file's."""
    volume = segment.files.read_volume(image, page=page)
    if spacing is None:
        return volume
    if volume.is_placed:
        raise ValueError(
            f"--spacing would move the result off {image}, which says where its voxels lie; "
            "leave it out, or mend the file's header"
        )
    affine = volume.affine.copy()
    affine[:3, :3] *= [new / old for new, old in zip(spacing, volume.spacing[::-1], strict=True)]
    return replace(volume, affine=affine, unit="mm", nifti_geometry=None)


def size_of(count: int, volume: Volume) -> str:
    """Such as "12.4 ml (9,920 voxels)"."""
    import numpy as np

    voxels = "1 voxel" if count == 1 else f"{count:,} voxels"
    if volume.unit is None or count == 0:
        return voxels
    # Not the product of the spacing, since a tilted gantry shears the voxels.
    size = count * abs(np.linalg.det(volume.affine[:3, :3])) * _CUBIC_MILLIMETRES[volume.unit]
    name = next((name for name, unit in _SHOWN_UNITS.items() if size >= unit), "nm³")
    if name == "µm³" and size > 1e6 * _SHOWN_UNITS[name]:
        name = "mm³"
    amount = size / _SHOWN_UNITS[name]
    return f"{amount:{',.0f' if amount >= 100 else '.3g'}} {name} ({voxels})"


def notes_on_spacing(volume: Volume) -> tuple[str, ...]:
    if volume.unit is not None:
        return ()
    return ("The file gives no size for its voxels. If they are not cubes, add --spacing.",)


@dataclass(frozen=True)
class VolumeCut:
    cut: segment.Cut
    size: str
    remarks: tuple[str, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        """What a batch says of it."""
        return f"the object is {self.size}", *self.remarks


@dataclass(frozen=True)
class VolumeCutJob:
    """Cut one volume. `settings` are keyword arguments of `segment.cut`."""

    image: Path
    page: int | None
    hints: Hints
    settings: dict[str, Any]
    mask: Path
    spacing: tuple[float, ...] | None = None

    @property
    def inputs(self) -> list[Path]:
        """The files that are read."""
        return [self.image, *self.hints.paths]

    @property
    def outputs(self) -> list[Path]:
        """The files that are written."""
        return [self.mask]

    def run(self, threads: int | None, progress: Progress | None) -> tuple[VolumeCut, float]:
        """Write the mask; return the result and the seconds that it took, files apart."""
        segment.files.check_volume_output(self.mask, self.inputs)
        volume = read_volume(self.image, self.page, self.spacing)
        self._check_hints()
        marks = {"seeds": self._seeds(volume), "box": self.hints.box, "prior": self._prior(volume)}
        start = time.perf_counter()
        cut = segment.cut(
            volume.voxels,
            **marks,
            spacing=volume.spacing,
            **self.settings,
            threads=threads,
            progress=progress,
        )
        seconds = time.perf_counter() - start
        segment.files.write_volume(self.mask, cut.mask, volume)
        return VolumeCut(
            cut, size_of(int(cut.mask.sum()), volume), cut.notes + notes_on_spacing(volume)
        ), seconds

    def _check_hints(self) -> None:
        hints = self.hints
        if hints.subject or hints.object_colour or hints.background_colour:
            raise ValueError(
                f"{self.image} is a volume, which has no subject and no coloured strokes; "
                "use --click I,J,K, --box, --slices, or --seeds with 1 on the object and 2 on the background"
            )
        if any(len(click) != 3 for click in hints.click):
            remedy = ", or choose one picture with --page" if _is_tiff(self.image) else ""
            raise ValueError(f"{self.image} is a volume; give --click three voxel indices, I,J,K{remedy}")

    def _seeds(self, volume: Volume) -> Any:
        """Where marks disagree, the later kind prevails."""
        import numpy as np

        hints = self.hints
        seeds = (
            _finished(hints.slices, volume, hints.label) if hints.slices else np.zeros(volume.shape, np.uint8)
        )
        if hints.seeds:
            drawn = segment.files.read_volume(hints.seeds, like=volume).voxels
            if len(others := np.setdiff1d(drawn[drawn != 0], (_OBJECT, _BACKGROUND))):
                raise ValueError(
                    f"{hints.seeds} holds the values {others[:5].tolist()}; use 0 for unmarked, 1 for the "
                    "object and 2 for background. A mask goes to --object-mask, and several regions to "
                    "`segment partition`"
                )
            seeds[drawn != 0] = drawn[drawn != 0]
        if hints.background_mask:
            seeds[_mask(hints.background_mask, volume, None)] = _BACKGROUND
        if hints.object_mask:
            seeds[_mask(hints.object_mask, volume, hints.label)] = _OBJECT
        for click in hints.click:
            if not all(0 <= index < side for index, side in zip(click, volume.shape[::-1], strict=True)):
                last = ",".join(str(side - 1) for side in volume.shape[::-1])
                raise ValueError(
                    f"--click {','.join(map(str, click))} is outside the volume, "
                    f"whose voxels run from 0,0,0 to {last}"
                )
            seeds[click[::-1]] = _OBJECT
        return seeds

    def _prior(self, volume: Volume) -> Any:
        if self.hints.prior is None:
            return None
        if self.hints.label is not None:
            return _mask(self.hints.prior, volume, self.hints.label)
        values = segment.files.read_volume(self.hints.prior, like=volume).voxels
        return values != 0 if values.dtype.kind == "f" and not (values % 1).any() else values


def _mask(path: Path, volume: Volume, label: int | None) -> Any:
    values = segment.files.read_volume(path, like=volume).voxels
    mask = values != 0 if label is None else values == label
    if not mask.any():
        wanted = "anything but 0" if label is None else f"the label {label}"
        raise ValueError(f"no voxel of {path} holds {wanted}; check the file")
    return mask


def _finished(path: Path, volume: Volume, label: int | None) -> Any:
    """Seeds from a mask that is drawn on some slices, of any axes."""
    import numpy as np

    mask = _mask(path, volume, label)
    seeds = np.zeros(volume.shape, np.uint8)
    for axis, index in _drawn_slices(mask):
        np.moveaxis(seeds, axis, 0)[index] = _BACKGROUND
    seeds[mask] = _OBJECT
    return seeds


def _drawn_slices(mask: Any) -> Iterator[tuple[int, int]]:
    """The axis and the index of slices that together hold all of a mask.

    A drawing is an area in its own slice, and only lines in those that cross it. So the next slice is always
    the one with the largest piece of what is left.
    """
    import numpy as np
    from scipy import ndimage

    (box,) = ndimage.find_objects(mask.view(np.uint8))
    left = mask[box].copy()
    # Pieces only shrink, so a slice is measured again only when it comes to the front.
    queue = [(-left.size, axis, index) for axis in range(3) for index in range(left.shape[axis])]
    while queue:
        stated, axis, index = heapq.heappop(queue)
        plane = np.moveaxis(left, axis, 0)[index]
        largest = int(np.bincount(ndimage.label(plane)[0].ravel())[1:].max(initial=0))
        if largest == -stated:
            plane[:] = False
            yield axis, box[axis].start + index
        elif largest:
            heapq.heappush(queue, (-largest, axis, index))

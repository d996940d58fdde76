"""A batch's volumes: the files, and the DICOM folders, whose seeds or prior are a volume too."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import segment

from ..jobs import Hints
from ..volumes import ENDINGS, VolumeCutJob, is_series
from .names import Index, is_picture, list_files

if TYPE_CHECKING:
    from .plan import Request

_OUTPUT_ENDINGS = {".nhdr": ".nrrd", ".mha": ".nrrd", ".mhd": ".nrrd", "": ".nrrd"}
"""For the formats that are only read. Every other output is named as its volume is."""


class Volumes:
    """Sorts the files that were found in a batch's folder."""

    def __init__(self, request: Request, found: list[str]) -> None:
        self._request = request
        self._seeds = self._index(request.seeds)
        self._priors = self._index(request.priors)
        beside = [path.name for path in request.folder.iterdir() if path.is_dir() and path.name[0] != "."]
        folders = sorted({*beside, *(name.rpartition("/")[0] for name in found)} - {""})
        files = [name for name in found if _ending(name)]
        paired, marks = [], set()
        for name in (each for each in files + folders if segment.files.is_volume(self._path(each))):
            with suppress(ValueError):  # Two files match it, which its job will report.
                if hints := self._hints(name):
                    paired.append(name)
                    marks.update(hints.paths)
        unpaired = [name for name in files if not is_picture(name) and self._path(name) not in marks]
        unpaired += [
            name
            for name in folders
            if is_series(self._path(name)) and not any(name.startswith(f"{each}/") for each in paired)
        ]
        is_wanted = bool(paired) or not any(map(is_picture, found))
        self.names = sorted({*paired, *unpaired}) if is_wanted and not request.denoise else []
        """The volumes to cut. Among pictures, and with no marks for any, they are passed over."""
        self.others = [
            name
            for name in found
            if self._path(name) not in marks and not {name, name.rpartition("/")[0]} & set(self.names)
        ]

    def job(self, name: str) -> VolumeCutJob:
        request, hints = self._request, self._hints(name)
        if not hints:
            raise ValueError(
                f"nothing says where its object is; add {_stem(name)}-seeds.nii.gz, with --seeds"
            )
        if request.cutouts or request.overlays or request.coco or request.yolo or request.boxes:
            raise ValueError("it is a volume; leave out --cutouts, --overlays, --boxes, --coco and --yolo")
        ending = _ending(name)
        output = request.output.resolve() / (_stem(name) + _OUTPUT_ENDINGS.get(ending, ending))
        return VolumeCutJob(self._path(name), request.page, hints, request.settings, output, request.spacing)

    def _path(self, name: str) -> Path:
        return self._request.folder.resolve() / name

    def _index(self, folder: Path | None) -> Index:
        names = list_files(folder, self._request.recursive, self._request.output_folders) if folder else []
        return Index((_stem(name), name) for name in names if _ending(name))

    def _hints(self, name: str) -> Hints:
        request = self._request
        seeds = self._companion(name, request.seeds, self._seeds, "seeds")
        prior = self._companion(name, request.priors, self._priors, "prior")
        return Hints(seeds=seeds, prior=prior, label=request.label)

    def _companion(self, name: str, folder: Path | None, index: Index, word: str) -> Path | None:
        if folder is None:
            return None
        is_apart = folder.resolve() != self._request.folder.resolve()
        endings = [f"-{word}", f"_{word}", *([""] if is_apart else [])]
        found = index.find(_stem(name) + ending for ending in endings)
        if found is None or not segment.files.is_volume(folder / found):
            return None
        return folder.resolve() / found


def _ending(name: str) -> str:
    return next((ending for ending in ENDINGS if name.lower().endswith(ending)), "")


def _stem(name: str) -> str:
    return name[: len(name) - len(_ending(name))]

"""Turn a request for a folder into one job for each picture, before anything is written."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

import segment

from ..documents import DocumentJob, is_document
from ..jobs import Box, CutJob, CutoutStyle, DenoiseJob, Hints, Job
from ..labelling.annotations import Annotations
from ..labelling.summary import some
from ..labelling.writing import ExportOptions
from ..reporting import Failure, explain
from ..volumes import is_series
from .boxes import Boxes
from .detections import DetectionsJob
from .names import Index, folded, is_picture, list_files, output_names, stem, without_companions
from .volumes import Volumes


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of `segment batch` that decide what is written."""

    folder: Path
    output: Path
    recursive: bool
    page: int | None
    all_pages: bool
    spacing: tuple[float, ...] | None
    denoise: bool
    settings: dict[str, Any]
    seeds: Path | None
    boxes: Path | None
    priors: Path | None
    label: int | None
    one_bit: bool
    coco: Path | None
    yolo: Path | None
    training: Path | None
    classes: Path | None
    min_score: float | None
    export: ExportOptions
    subject: bool
    object_colour: str | None
    background_colour: str | None
    cutouts: Path | None
    overlays: Path | None
    style: CutoutStyle

    def takes(self, name: str) -> bool:
        """Whether a file of this name is worked on."""
        return is_picture(name) or (self.denoise and name.lower().endswith(".pdf"))

    @property
    def input_folders(self) -> list[Path]:
        """The folders that are read."""
        return [
            path
            for path in (self.folder, self.seeds, self.priors, self.boxes)
            if path and (path is not self.boxes or path.is_dir())
        ]

    @property
    def output_folders(self) -> list[Path]:
        """The folders that are written to."""
        return [path for path in (self.output, self.cutouts, self.overlays, self.yolo, self.training) if path]


@dataclass
class Plan:
    """Each picture, by its path within the folder, has either a job or a failure."""

    jobs: dict[str, Job] = field(default_factory=dict)
    failures: dict[str, Failure] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    boxes: Boxes | None = None


class _Companions:
    """A folder of seeds or of priors, which may be the pictures' own folder."""

    def __init__(self, folder: Path, word: str, request: Request) -> None:
        self._folder, self._word = folder.resolve(), word
        self._is_apart = self._folder != request.folder.resolve()
        names = list_files(folder, request.recursive, request.output_folders)
        self._index = Index((stem(name), name) for name in names if is_picture(name))

    def find(self, name: str) -> Path | None:
        endings = [f"-{self._word}", f"_{self._word}", *([""] if self._is_apart else [])]
        found = self._index.find(base + ending for base in (name, stem(name)) for ending in endings)
        return self._folder / found if found else None


class _Pairing:
    """Finds each picture's seeds, box and prior."""

    def __init__(self, request: Request, names: list[str]) -> None:
        self._request = request
        self._seeds = _Companions(request.seeds, "seeds", request) if request.seeds else None
        self._priors = _Companions(request.priors, "prior", request) if request.priors else None
        self.boxes = None
        if request.boxes:
            annotations = Annotations(request.boxes, request.folder, names, request.classes)
            if not (request.seeds or request.priors or request.subject):
                annotations.check_matched()
            self.boxes = Boxes(annotations, request.min_score)
        writes_set = bool(request.coco or request.yolo or request.training)
        self.has_several = self.boxes is not None and (writes_set or self.boxes.are_several)
        """Whether the outputs are label images, and not masks."""
        if self.has_several and (request.seeds or request.priors or request.subject or request.one_bit):
            raise ValueError(
                "with several boxes for a picture, or COCO or YOLO files, each box is cut by itself; "
                "leave out --seeds, --priors, --subject and --one-bit"
            )

    def hints(self, name: str) -> Hints:
        hints = Hints(
            seeds=self._seeds.find(name) if self._seeds else None,
            box=self._box(name),
            prior=self._priors.find(name) if self._priors else None,
            object_colour=self._request.object_colour,
            background_colour=self._request.background_colour,
            label=self._request.label,
            subject=self._request.subject,
        )
        if not hints:
            raise ValueError(f"nothing says where its object is; add {' or '.join(self._remedies(name))}")
        return hints

    def detections_job(
        self, name: str, image: Path, labels: Path, cutout: Path | None, overlay: Path | None
    ) -> Job:
        request = self._request
        assert self.boxes is not None
        found = self.boxes.take(name)
        if found is None:
            raise ValueError(f"nothing says where its objects are; add it to {request.boxes}")
        # Only what decides the masks, so that renaming a class does not make a finished job unfinished.
        boxes = [segment.files.LabelledObject("", each.sides, each.is_relative) for each in found.objects]
        return DetectionsJob(
            image=image,
            page=request.page,
            boxes=tuple(boxes),
            order=tuple(self.boxes.cutting_order(found)),
            shape=found.shape,
            settings=request.settings,
            labels=labels,
            cutout=cutout,
            overlay=overlay,
            style=request.style,
        )

    def _box(self, name: str) -> Box | None:
        found = None if self.boxes is None else self.boxes.take(name)
        return cast(Box, found.objects[0].sides) if found is not None and found.objects else None

    def _remedies(self, name: str) -> list[str]:
        request = self._request
        places = {
            f"{stem(name)}-seeds.png": request.seeds,
            "a row for it": request.boxes,
            f"{stem(name)}-prior.png": request.priors,
        }
        return [f"{what} to {place}" for what, place in places.items() if place]


def make_plan(request: Request) -> Plan:
    """Plan every picture. What would spoil the whole batch is a ValueError; the rest are failures."""
    _check_folders(request)
    others = [*request.output_folders, *request.input_folders[1:]]
    found = list_files(request.folder, request.recursive, others)
    volumes = Volumes(request, found)
    names = without_companions([name for name in volumes.others if request.takes(name)])
    if not names and not volumes.names:
        if is_series(request.folder):
            raise ValueError(f"{request.folder} is one DICOM series; give the folder that holds it")
        hint = "" if request.recursive else ", or add --recursive to look in the folders inside"
        raise ValueError(f"{request.folder} holds no pictures; check the name{hint}")
    if request.spacing and not volumes.names:
        raise ValueError("--spacing has no effect on pictures")
    pairing = _Pairing(request, names)
    plan = Plan(boxes=pairing.boxes)
    for name, output in output_names(names).items():
        try:
            plan.jobs[name] = _job(request, pairing, name, output)
        except ValueError as error:
            plan.failures[name] = explain(error)
    for name in volumes.names:
        try:
            plan.jobs[name] = volumes.job(name)
        except ValueError as error:
            plan.failures[name] = explain(error)
    _check_outputs(plan, [request.folder / name for name in found])
    if passed_over := [name for name in volumes.others if not request.takes(name)]:
        plan.notes.append(f"not named as pictures, so passed over: {some(passed_over)}")
    return plan


def _job(request: Request, pairing: _Pairing, name: str, output: str) -> Job:
    """Paths are absolute, since a cluster's workers have their own current folder."""
    image, mask = request.folder.resolve() / name, request.output.resolve() / output
    if request.denoise and request.page is None and is_document(image, request.all_pages):
        return DocumentJob(image, None, request.settings, request.output.resolve() / name)
    if request.denoise:
        return DenoiseJob(image, request.page, request.settings, mask, request.one_bit)
    cutout, overlay = (folder and folder.resolve() / output for folder in (request.cutouts, request.overlays))
    if pairing.has_several:
        return pairing.detections_job(name, image, mask, cutout, overlay)
    hints = pairing.hints(name)
    return CutJob(
        image, request.page, hints, request.settings, mask, cutout, overlay, request.style, request.one_bit
    )


def _check_folders(request: Request) -> None:
    used = {_identity(folder) for folder in request.input_folders}
    for folder in request.output_folders:
        if _identity(folder) in used:
            raise ValueError(f"the folder {folder} is given twice; each kind of output needs one of its own")
        used.add(_identity(folder))


def _check_outputs(plan: Plan, pictures: list[Path]) -> None:
    """Links and nested folders can still lead one job's output to another's input or output."""
    used = {_identity(path) for path in pictures}
    used |= {_identity(path) for job in plan.jobs.values() for path in job.inputs}
    for path in (path for job in plan.jobs.values() for path in job.outputs):
        if (identity := _identity(path)) in used:
            raise ValueError(
                f"writing {path} would overwrite another file of this batch; choose a new folder"
            )
        used.add(identity)


def _identity(path: Path) -> str:
    return folded(os.path.realpath(path))

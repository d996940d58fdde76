"""Turn a request for a folder into one job for each picture, before anything is written."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

import segment

from ..jobs import Box, CutJob, CutoutStyle, DenoiseJob, Hints, Job
from ..reporting import Failure, explain
from .detections import DetectionsJob
from .names import Index, folded, is_picture, list_files, output_names, stem, without_companions


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of `segment batch` that decide what is written."""

    folder: Path
    output: Path
    recursive: bool
    page: int | None
    denoise: bool
    settings: dict[str, Any]
    seeds: Path | None
    boxes: Path | None
    priors: Path | None
    label: int | None
    one_bit: bool
    coco: Path | None
    yolo: Path | None
    subject: bool
    object_colour: str | None
    background_colour: str | None
    cutouts: Path | None
    overlays: Path | None
    style: CutoutStyle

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
        return [path for path in (self.output, self.cutouts, self.overlays, self.yolo) if path]


@dataclass
class Plan:
    """Each picture, by its path within the folder, has either a job or a failure."""

    jobs: dict[str, Job] = field(default_factory=dict)
    failures: dict[str, Failure] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    categories: dict[str, int] = field(default_factory=dict)
    """Those of a detection set, with their ids."""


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

    def __init__(self, request: Request) -> None:
        self._request = request
        self._seeds = _Companions(request.seeds, "seeds", request) if request.seeds else None
        self._priors = _Companions(request.priors, "prior", request) if request.priors else None
        self.detections = segment.files.read_detections(request.boxes) if request.boxes else None
        self._boxes = self.detections.boxes if self.detections else {}
        self._is_set = bool(
            request.boxes and (request.boxes.is_dir() or request.boxes.suffix.lower() == ".json")
        )
        self.has_several = bool(self._is_set or request.coco or request.yolo) or any(
            len(each) > 1 for each in self._boxes.values()
        )
        """Whether the outputs are label images, and not masks."""
        if self.has_several and (request.seeds or request.priors or request.subject or request.one_bit):
            raise ValueError(
                "with several boxes for a picture, or COCO or YOLO files, each box is cut by itself; "
                "leave out --seeds, --priors, --subject and --one-bit"
            )
        self._rows = Index((name, name) for name in self._boxes)
        self.unused_rows = dict.fromkeys(self._boxes)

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
        request, row, found = self._request, self._row(name), self.detections
        assert found is not None
        if row is None and not (
            request.boxes and request.boxes.is_dir()
        ):  # YOLO leaves out pictures of nothing.
            raise ValueError(f"nothing says where its objects are; add it to {request.boxes}")
        boxes, shape, number = (
            found.boxes.get(row or ""),
            found.shapes.get(row or ""),
            found.ids.get(row or ""),
        )
        return DetectionsJob(
            image,
            request.page,
            tuple(boxes or ()),
            shape,
            number,
            request.settings,
            labels,
            cutout,
            overlay,
            request.style,
        )

    def _row(self, name: str) -> str | None:
        folder = self._request.folder.resolve()
        row = self._rows.find([name, f"{folder.name}/{name}", str(folder / name), stem(name)])
        self.unused_rows.pop(row or "", None)
        return row

    def _box(self, name: str) -> Box | None:
        row = self._row(name)
        return None if row is None else cast(Box, self._boxes[row][0].sides)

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
    names = without_companions([name for name in found if is_picture(name)])
    if not names:
        hint = "" if request.recursive else ", or add --recursive to look in the folders inside"
        raise ValueError(f"{request.folder} holds no pictures; check the name{hint}")
    plan, pairing = Plan(), _Pairing(request)
    plan.categories = pairing.detections.categories if pairing.detections else {}
    for name, output in output_names(names).items():
        try:
            plan.jobs[name] = _job(request, pairing, name, output)
        except ValueError as error:
            plan.failures[name] = explain(error)
    _check_outputs(plan, [request.folder / name for name in found])
    if passed_over := [name for name in found if not is_picture(name)]:
        plan.notes.append(f"not named as pictures, so passed over: {_some(passed_over)}")
    if pairing.unused_rows:
        plan.notes.append(f"rows of {request.boxes} that match no picture: {_some([*pairing.unused_rows])}")
    return plan


def _job(request: Request, pairing: _Pairing, name: str, output: str) -> Job:
    """Paths are absolute, since a cluster's workers have their own current folder."""
    image, mask = request.folder.resolve() / name, request.output.resolve() / output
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


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")

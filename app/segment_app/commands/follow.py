"""`segment follow`."""

import itertools
import math
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import segment

from ..folders import make_folder
from ..jobs import CutoutStyle, Hints, check_apart
from ..labelling.writing import ExportOptions, Kind
from ..reporting import Progress, counter, print_fields, print_written, tell
from ..video import exports
from . import options
from .export import Classes, Polygons
from .groups import Pointers, Tuning

_LOG_LINES = 20
_MOST_RUNS = 12  # Of frames, in one line of the summary.


class Direction(StrEnum):
    BOTH = "both"
    FORWARD = "forward"
    BACKWARD = "backward"


@dataclass(frozen=True)
class Outputs:
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FOLDER", help="Write a PNG mask for each frame.")
    ] = None
    cutouts: Annotated[Path | None, Option(metavar="FOLDER", help="Write a cut-out for each frame.")] = None
    video: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write a video, without sound: outlined, or with --fill on that colour."),
    ] = None
    coco: Annotated[Path | None, Option(metavar="FILE", help="Write the masks as COCO JSON.")] = None
    yolo: Annotated[Path | None, Option(metavar="FOLDER", help="Write them as YOLO polygons.")] = None
    training: Annotated[
        Path | None, Option(metavar="FOLDER", help="Write them with the frames, as a set that trains.")
    ] = None
    confidence: Annotated[
        Path | None, Option(metavar="FILE", help="Write how sure each frame is, as a CSV table.")
    ] = None

    @property
    def paths(self) -> list[Path]:
        return [path for path in vars(self).values() if path is not None]

    @property
    def has_classes(self) -> bool:
        return bool(self.coco or self.yolo or self.training)

    def check_files(self, inputs: list[Path]) -> None:
        if self.video:
            segment.files.check_video_output(self.video, inputs)
        for file in filter(None, (self.coco, self.confidence)):
            segment.files.check_output(file, inputs)

    def make_folders(self, clip: "segment.files.Video") -> None:
        for folder in filter(None, (self.output, self.cutouts, self.training)):
            exports.check_folder(clip, folder)
        if self.yolo:
            make_folder(self.yolo)


def follow(
    source: Annotated[Path, Argument(metavar="VIDEO", help="A video file, or a folder of its frames.")],
    *,
    frame: Annotated[int, Option(min=0, metavar="N", help="The frame that is marked, counting from 0.")] = 0,
    pointers: Pointers,
    mask: Annotated[
        Path | None,
        Option(metavar="FILE", help="That frame's mask as it is, or a label image of several objects."),
    ] = None,
    direction: Annotated[Direction, Option(help="Which way to go from that frame.")] = Direction.BOTH,
    outputs: Outputs,
    category: Annotated[
        list[str] | None,
        Option("--class", metavar="NAME", help="The objects' class; or repeat it for each in turn."),
    ] = None,
    classes: Classes = None,
    polygons: Polygons = None,
    softness: options.Softness = 1.0,
    fill: options.Fill = None,
    crop: options.Crop = False,
    tuning: Tuning,
    threads: options.Threads = None,
) -> None:
    """Mark an object in one frame, and follow it through the video.

    The marks are those of `segment cut`. Run the same command again to resume.
    """
    from ..video.run import fingerprint, follow_way
    from ..video.store import MaskStore

    if not outputs.paths:
        raise ValueError("say what to write, with -o FOLDER, --cutouts, --video, --coco or --yolo")
    check_apart(outputs.paths)
    style = CutoutStyle(softness, fill, crop)
    _refuse_unused(outputs, style, polygons, classes=classes, **{"class": category})
    if mask is not None:
        options.refuse_unused("with --mask", **vars(pointers), model=tuning.model, exact=tuning.exact)
    hints = pointers.hints() if mask is None else None
    listed = segment.files.ClassList() if classes is None else segment.files.read_classes(classes)
    settings = {name: value for name, value in tuning.for_cut().items() if name not in ("model", "exact")}
    outputs.check_files([source, *(hints.paths if hints else ()), *filter(None, (mask, classes))])

    with counter("Opening: {:,} frames") as progress:
        clip = segment.files.Video(source, progress=progress)
    with clip:
        if frame >= len(clip):
            raise ValueError(
                clip.damage or f"--frame is {frame}, but {source} has frames 0 to {len(clip) - 1}"
            )
        labels = _first_labels(clip[frame], mask, hints, tuning, threads)
        categories = _categories(category, int(labels.max()))
        outputs.check_files(clip.files)
        outputs.make_folders(clip)
        folder = outputs.output or _beside(outputs.paths[0])
        ways = _ways(direction, frame, len(clip))
        wanted = set(itertools.chain(*ways))
        marks = fingerprint(frame, labels, settings)
        replaced = wanted if outputs.output else set(range(len(clip)))
        store = MaskStore(folder, clip, len(categories), marks, frame, replaced)
        if outputs.output:  # What else that folder holds goes into the other outputs too.
            wanted |= store.confidences.keys()
        resumed = len(wanted & store.confidences.keys())
        faults = [clip.damage] if clip.damage and direction != Direction.BACKWARD else []
        with _frame_counter(len(wanted)) as progress:
            for way in ways:
                try:
                    follow_way(clip, store, way, labels, progress, **settings, threads=threads)
                except ValueError as error:  # The frames before a bad one are still worth having.
                    faults.append(str(error))
        done = {number: store.confidences[number] for number in wanted & store.confidences.keys()}
        if not done:
            raise ValueError(faults[0])
        followed = exports.FollowedVideo(clip, done, store.labels, categories, listed)
        notes = _write(followed, outputs, style, polygons)

    print_fields(
        ("frames", f"{len(done):,}" + (f", of which {resumed:,} were done before" if resumed else ""))
    )
    kinds = {
        "earlier marks": store.of_other_marks,
        "doubtful": store.doubtful,
        "other scene": store.other_scene,
    }
    for name, numbers in kinds.items():
        if numbers & wanted:
            print_fields((name, _runs(numbers & wanted)))
    print_fields(*(("note", note) for note in notes))
    print_written(outputs.paths)
    if outputs.output is None:
        shutil.rmtree(folder)
    if faults:
        raise ValueError(f"{faults[0]}. The {len(done):,} frames that were done are written")


@contextmanager
def _frame_counter(total: int) -> Iterator[Progress]:
    """A terminal gets a running count, and a log a line for each twentieth of the frames."""
    step = math.ceil(total / _LOG_LINES)
    with counter(f"Following: {{:,}} of {total:,} frames") as show:

        def progress(count: int) -> None:
            show(count)
            if count % step == 0 and not sys.stderr.isatty():
                tell(f"[{count}/{total}] frames done")

        yield progress


def _refuse_unused(
    outputs: Outputs, style: CutoutStyle, polygons: float | None, **of_classes: object
) -> None:
    if not outputs.has_classes:
        options.refuse_unused("without --coco, --yolo or --training", **of_classes)
    if not (outputs.coco or outputs.training):
        options.refuse_unused("without --coco or --training", polygons=polygons)
    if not outputs.cutouts:
        options.refuse_unused("without --cutouts", crop=style.crop)
        if not outputs.video:
            options.refuse_unused("without --cutouts or --video", fill=style.fill)
        if not style.fill:
            options.refuse_unused("without --cutouts or --fill", softness=style.softness != 1)
    style.check()
    ExportOptions(tolerance=polygons)


def _first_labels(
    picture: "segment.files.Picture",
    mask: Path | None,
    hints: Hints | None,
    tuning: Tuning,
    threads: int | None,
) -> Any:
    """The objects, numbered from 1."""
    import numpy as np

    from ..labelling.masks import objects_in

    shape = picture.pixels.shape[:2]
    labels = np.zeros(shape, np.uint16)
    if hints is not None:
        labels[segment.cut(picture, **hints.read(picture), **tuning.for_cut(), threads=threads).mask] = 1
    elif mask is not None:
        for number, each in enumerate(objects_in(mask, picture), 1):
            labels[each.mask(shape)] = number
    if not labels.any():
        raise ValueError(
            "the marks give no object in that frame; add a stroke on it, or choose another --frame"
        )
    return labels


def _categories(given: list[str] | None, objects: int) -> list[str]:
    names = given or ["object"]
    if len(names) not in (1, objects):
        raise ValueError(
            f"--class is given {len(names)} times for {objects} objects; give it once, or for each"
        )
    segment.files.ClassList(names)  # It refuses a bad name.
    return names if len(names) == objects else names * objects


def _beside(output: Path) -> Path:
    """Where the masks wait, if they are not wanted themselves."""
    output = Path(os.path.abspath(output))
    return output.with_name(f".{output.name}.masks")


def _ways(direction: Direction, frame: int, count: int) -> list[range]:
    ways = {Direction.FORWARD: range(frame, count), Direction.BACKWARD: range(frame, -1, -1)}
    return [way for name, way in ways.items() if direction in (name, Direction.BOTH)]


def _write(
    followed: exports.FollowedVideo, outputs: Outputs, style: CutoutStyle, polygons: float | None
) -> list[str]:
    """All but the masks. It returns notes."""
    notes = []
    with counter(f"Writing: {{:,}} of {len(followed.confidences):,} frames") as progress:
        if outputs.confidence:
            exports.write_confidences(followed, outputs.confidence)
        if outputs.cutouts:
            exports.write_cutouts(
                followed,
                outputs.cutouts,
                progress,
                softness=style.softness,
                background=style.fill,
                crop=style.crop,
            )
        if outputs.video:
            exports.write_film(followed, outputs.video, progress, style.fill, style.softness)
        if outputs.has_classes:
            collection = exports.collect(followed, progress)
            if outputs.coco:
                exports.write_coco(collection, outputs.coco, polygons)
            for kind, folder in ((Kind.YOLO, outputs.yolo), (Kind.TRAINING, outputs.training)):
                if folder:
                    notes += exports.write_set(collection, folder, kind, progress, polygons)
    return notes


def _runs(numbers: Iterable[int]) -> str:
    """Such as "frames 3-7, 12"."""
    groups = itertools.groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    runs = [[number for _, number in run] for _, run in groups]
    words = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return "frames " + ", ".join(words[:_MOST_RUNS]) + (" and more" if len(words) > _MOST_RUNS else "")

"""`segment export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import segment

from ..labelling.collect import collect_path
from ..labelling.writing import DEFAULT_VALIDATION, ExportOptions, Kind, write_export
from ..reporting import counter, print_fields, print_written, tell
from ..volumes import size_of
from . import options

Classes = Annotated[
    Path | None,
    Option(metavar="FILE", help="The classes in the order of their numbers: classes.txt, data.yaml or COCO."),
]
Polygons = Annotated[
    float | None,
    Option(metavar="PIXELS", help="Write COCO's masks as polygons within this tolerance; 0 is exact."),
]
Validation = Annotated[
    float | None,
    Option(metavar="SHARE", help="The share of a training set to hold out. By default 0.2."),
]


def export(
    work: Annotated[
        Path,
        Argument(metavar="PROJECT | FOLDER", help="A project, or a folder that was labelled in the window."),
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="Write the exports here.")],
    only: Annotated[list[Kind] | None, Option(help="Write just this kind. Repeat it for more.")] = None,
    training: Annotated[
        bool, Option("--training", help="Write a set that trains as it is: images/, labels/ and data.yaml.")
    ] = False,
    classes: Classes = None,
    polygons: Polygons = None,
    validation: Validation = None,
    done: Annotated[bool, Option("--done", help="Leave out the photos that are not marked done.")] = False,
) -> None:
    """Export labelled objects as cut-outs, label images, COCO and YOLO, or as a set that trains."""
    if work.is_file() and (session := segment.Session.load(work)).volume is not None:
        if set(only or ()) - {Kind.LABELS}:
            raise ValueError("a volume is exported only as labels; leave out --only")
        options.refuse_unused("on a volume", training=training, validation=validation, done=done)
        options.refuse_unused("on a volume", classes=classes, polygons=polygons)
        _export_volume(session, output / "labels" / f"{work.stem}.nrrd")
        return
    kinds = {*(only or ()), *([Kind.TRAINING] if training else ())} or set(Kind) - {Kind.TRAINING}
    if Kind.TRAINING not in kinds:
        options.refuse_unused("without --training", validation=validation)
        if Kind.COCO not in kinds:
            options.refuse_unused("when no COCO file is written", polygons=polygons)
    settings = ExportOptions(kinds, polygons, DEFAULT_VALIDATION if validation is None else validation)
    with counter("Reading: {:,}") as progress:
        collection = collect_path(
            work, None if classes is None else segment.files.read_classes(classes), progress
        )
    if classes is not None:
        collection.inputs.append(classes)
    if done:
        collection = collection.only_done()
    with counter(f"Exporting: {{}} of {len(collection.entries)}") as progress:
        notes = write_export(collection, output, settings, progress)
    failures = collection.failures
    for name, failure in failures.items():
        tell(f"Failed: {name}: {failure.message}")
    print_fields(*collection.summary.fields(), *(("note", note) for note in notes))
    exported = sum(each.picture.name not in failures for each in collection.entries)
    print(f"{exported} exported, {len(failures)} failed; results are in {output}")
    raise Exit(min((failure.status for failure in failures.values()), default=0))


def _export_volume(session: "segment.Session", path: Path) -> None:
    """As NRRD, which holds any grid."""
    assert session.volume is not None
    labels = session.labels()
    path.parent.mkdir(parents=True, exist_ok=True)
    segment.files.check_volume_output(path, [session.source])
    segment.files.write_volume(path, labels, session.volume)
    for number in range(1, len(session.objects) + 1):
        print_fields((f"object {number}", size_of(int((labels == number).sum()), session.volume)))
    print_written([path])

"""`segment batch`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..labelling.writing import DEFAULT_VALIDATION, ExportOptions
from . import options
from .denoise import FaintInk, Pages, denoise_settings, parse_pages
from .export import Classes, Polygons, Validation
from .groups import Finish, Tuning


def batch(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="The folder of pictures, or of volumes.")],
    output: Annotated[
        Path, Option("--output", "-o", metavar="FOLDER", help="Write the masks or clean bitmaps here.")
    ],
    seeds: Annotated[
        Path | None, Option(metavar="FOLDER", help="Seeds for a.jpg are named a-seeds.png or a.png here.")
    ] = None,
    boxes: Annotated[
        Path | None,
        Option(
            metavar="PATH",
            help="A table with the columns name, left, top, right, bottom; a COCO file or list of "
            "results; or a folder of YOLO text files, or its data.yaml.",
        ),
    ] = None,
    priors: Annotated[
        Path | None, Option(metavar="FOLDER", help="Rough masks to refine, named a-prior.png or a.png.")
    ] = None,
    label: options.Label = None,
    one_bit: options.OneBit = False,
    subject: options.Subject = False,
    denoise: options.Denoise = False,
    cutouts: Annotated[Path | None, Option(metavar="FOLDER", help="Write cut-outs here.")] = None,
    overlays: Annotated[Path | None, Option(metavar="FOLDER", help="Write overlays here.")] = None,
    coco: Annotated[Path | None, Option(metavar="FILE", help="Write the boxes' masks as COCO JSON.")] = None,
    yolo: Annotated[Path | None, Option(metavar="FOLDER", help="Write them as YOLO polygons.")] = None,
    training: Annotated[
        Path | None, Option(metavar="FOLDER", help="Write them as a set that trains as it is.")
    ] = None,
    classes: Classes = None,
    min_score: Annotated[
        float | None, Option(metavar="X", help="Leave out the boxes with a lower score.")
    ] = None,
    polygons: Polygons = None,
    validation: Validation = None,
    recursive: Annotated[bool, Option("--recursive", "-r", help="Include the folders inside.")] = False,
    redo: Annotated[bool, Option("--redo", help="Do finished pictures again.")] = False,
    workers: Annotated[
        int | None,
        Option(min=1, metavar="N", help="How many pictures at once. By default one for each core."),
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
    ] = None,
    *,
    finish: Finish,
    object_colour: options.ObjectColour = None,
    background_colour: options.BackgroundColour = None,
    tuning: Tuning,
    flip_rate: options.FlipRate = None,
    faint_ink: FaintInk = None,
    page: Pages = None,
    spacing: options.Spacing = None,
) -> None:
    """Cut or denoise every picture in a folder.

    It carries on past a bad file. Run the same command again to resume: pictures that are finished,
    and whose files and settings have not changed, are skipped.
    """
    from ..batch.plan import Request
    from ..batch.run import run_batch

    number, all_pages = parse_pages(page)
    if denoise:
        options.refuse_unused("with --denoise", seeds=seeds, boxes=boxes, priors=priors, subject=subject)
        options.refuse_unused("with --denoise", cutouts=cutouts, overlays=overlays, spacing=spacing)
        settings = denoise_settings(tuning, flip_rate, faint_ink)
    elif seeds or boxes or priors or subject:
        options.refuse_unused("without --denoise", flip_rate=flip_rate, faint_ink=faint_ink)
        if all_pages:
            raise ValueError("--page all is for --denoise; to cut, give one page's number")
        settings = tuning.for_cut()
    else:
        raise ValueError(
            "say what to do, with --subject, --seeds FOLDER, --boxes CSV, --priors FOLDER or --denoise"
        )
    if not seeds:
        options.refuse_unused(
            "without --seeds",
            object_colour=object_colour,
            background_colour=background_colour,
            matte=finish.matte,
        )
    if not boxes:
        options.refuse_unused("without --boxes", coco=coco, yolo=yolo, training=training)
        options.refuse_unused("without --boxes", classes=classes, min_score=min_score)
    if not training:
        options.refuse_unused("without --training", validation=validation)
    if not (coco or training):
        options.refuse_unused("without --coco or --training", polygons=polygons)
    if not priors:
        options.refuse_unused("without --priors", label=label)
    if scheduler:
        options.refuse_unused("with --scheduler; the cluster sets its own", workers=workers)
    request = Request(
        folder=folder,
        output=output,
        recursive=recursive,
        page=number,
        all_pages=all_pages,
        spacing=options.parse_spacing(spacing),
        denoise=denoise,
        settings=settings,
        seeds=seeds,
        boxes=boxes,
        priors=priors,
        coco=coco,
        yolo=yolo,
        training=training,
        classes=classes,
        min_score=min_score,
        export=ExportOptions(
            tolerance=polygons, validation=DEFAULT_VALIDATION if validation is None else validation
        ),
        label=label,
        one_bit=one_bit,
        subject=subject,
        object_colour=object_colour,
        background_colour=background_colour,
        cutouts=cutouts,
        overlays=overlays,
        style=finish.style(needs=None if cutouts else "--cutouts FOLDER"),
    )
    raise Exit(run_batch(request, redo=redo, workers=workers, scheduler=scheduler))

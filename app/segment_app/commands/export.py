"""`segment export`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import segment

from ..labelling import export as exporting
from ..labelling.export import Format
from ..labelling.folder import SUFFIX, WORK_NAME, projects_in
from ..reporting import counter, tell


def export(
    work: Annotated[
        Path,
        Argument(metavar="PROJECT | FOLDER", help="A project, or a folder that was labelled in the window."),
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="Write the exports here.")],
    only: Annotated[list[Format] | None, Option(help="Write just this kind. Repeat it for more.")] = None,
) -> None:
    """Export labelled objects as cut-outs, label images, COCO JSON and YOLO polygons."""
    if work.is_dir():
        projects = projects_in(work / WORK_NAME if (work / WORK_NAME).is_dir() else work)
        if not projects:
            raise ValueError(
                f"{work} holds no {SUFFIX} files; give the folder in which the window keeps its work"
            )
        sessions = {path.stem: partial(segment.Session.load, path) for path in projects}
    else:
        session = segment.Session.load(work)
        sessions = {session.source.name if session.source else work.stem: partial(lambda: session)}
    with counter(f"Exporting: {{}} of {len(sessions)}") as progress:
        failures = exporting.export(sessions, output, only or tuple(Format), progress)
    for name, failure in failures.items():
        tell(f"Failed: {name}: {failure.message}")
    print(f"{len(sessions) - len(failures)} exported, {len(failures)} failed; results are in {output}")
    raise Exit(min((failure.status for failure in failures.values()), default=0))

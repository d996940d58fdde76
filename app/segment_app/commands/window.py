"""`segment window`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option


def window(
    path: Annotated[
        Path | None,
        Argument(metavar="[IMAGE | PROJECT | FOLDER]", help="A picture, a project, or a folder of photos."),
    ] = None,
    output: Annotated[
        Path | None,
        Option(
            "--output", "-o", metavar="FOLDER", help="Keep a folder's work here, not in its segment-work."
        ),
    ] = None,
) -> None:
    """Open the window, to paint strokes and watch the cut follow."""
    from ..window import launch

    if output and not (path and path.is_dir()):
        raise ValueError("--output has no effect without a folder of photos to open")
    raise Exit(launch(path, output))

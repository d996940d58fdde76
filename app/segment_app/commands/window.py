"""`segment window`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit


def window(
    path: Annotated[
        Path | None, Argument(metavar="[IMAGE | PROJECT]", help="A picture or a saved project to open.")
    ] = None,
) -> None:
    """Open the window, to paint strokes and watch the cut follow."""
    from ..window import launch

    raise Exit(launch(path))

"""`segment cut`."""

import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Option

import segment

from ..jobs import CutJob
from ..reporting import counter, print_fields, print_solution, print_written
from . import options
from .groups import Finish, Pointers, Tuning


def cut(
    image: options.Image,
    *,
    pointers: Pointers,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write the mask: 255 object, 0 background."),
    ] = None,
    cutout: Annotated[Path | None, Option(metavar="FILE", help="Write the object on transparency.")] = None,
    overlay: Annotated[
        Path | None, Option(metavar="FILE", help="Write the outline over the picture.")
    ] = None,
    finish: Finish,
    tuning: Tuning,
    one_bit: options.OneBit = False,
    page: options.Page = None,
    threads: options.Threads = None,
) -> None:
    """Cut an object out of a picture, from a click, strokes or a box; or cut its main subject."""
    hints = pointers.hints()
    if not (output or cutout or overlay):
        raise ValueError("say what to write, with -o MASK.png, --cutout FILE or --overlay FILE")
    if not output:
        options.refuse_unused("without -o MASK", one_bit=one_bit)
    if tuning.for_cut().get("model") in (None, "learned"):
        _load_ahead(threads)
    style = finish.style(needs=None if cutout else "--cutout FILE")
    job = CutJob(image, page, hints, tuning.for_cut(), output, cutout, overlay, style, one_bit)
    with counter() as progress:
        result, seconds = job.run(threads, progress)
    print_fields(
        ("object", f"{int(result.mask.sum()):,} of {result.mask.size:,} pixels"), ("model", result.model)
    )
    print_solution(result.solution, seconds)
    print_fields(*(("note", note) for note in result.notes))
    print_written(job.outputs)


def _load_ahead(threads: int | None) -> None:
    """On another core, while Python imports the rest. The cut reports any fault, if it needs the network."""

    def load(load_network: Callable[[int | None], None]) -> None:
        with suppress(Exception):
            load_network(threads)

    threading.Thread(target=load, args=[segment.load_network]).start()

"""`segment denoise`, and the options that a batch shares with it."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..documents import DocumentJob
from ..jobs import DenoiseJob
from ..reporting import counter, print_fields, print_solution, print_written, tell
from . import options
from .groups import Tuning

FaintInk = Annotated[
    float | None,
    Option(
        min=0,
        max=1,
        metavar="X",
        help="From 0, for firm ink only, to 1, for nearly every mark. By default 0.5.",
    ),
]
Pages = Annotated[
    str | None,
    Option(
        metavar="N|all",
        help="Which page or frame to read, counting from 1; or 'all', to denoise a whole TIFF or PDF.",
    ),
]


def denoise(
    image: options.Image,
    output: Annotated[
        Path,
        Option("--output", "-o", metavar="FILE", help="Write the clean bitmap, or a TIFF or PDF of pages."),
    ],
    faint_ink: FaintInk = None,
    flip_rate: options.FlipRate = None,
    smoothness: options.Smoothness = None,
    connectivity: options.Connectivity = options.Neighbours.EIGHT,
    one_bit: options.OneBit = False,
    page: Pages = None,
    threads: options.Threads = None,
) -> None:
    """Clean a scan, a scanned document or a black and white picture."""
    settings = denoise_settings(Tuning(smoothness, connectivity), flip_rate, faint_ink)
    number, all_pages = parse_pages(page)
    if all_pages or output.suffix.lower() == ".pdf":
        _denoise_document(DocumentJob(image, number, settings, output), threads)
    else:
        _denoise_page(DenoiseJob(image, number, settings, output, one_bit), threads)


def denoise_settings(tuning: Tuning, flip_rate: float | None, faint_ink: float | None) -> dict[str, Any]:
    """Keyword arguments of `segment.denoise`."""
    return tuning.for_denoise(flip_rate) | ({} if faint_ink is None else {"faint_ink": faint_ink})


def parse_pages(text: str | None) -> tuple[int | None, bool]:
    """The page that `--page` names, and whether it asks for all instead."""
    if text is None:
        return None, False
    if text.strip().lower() == "all":
        return None, True
    try:
        return int(text), False
    except ValueError:
        raise ValueError(f"--page is {text!r}; give one page's number, counting from 1, or all") from None


def _denoise_page(job: DenoiseJob, threads: int | None) -> None:
    with counter() as progress:
        result, seconds = job.run(threads, progress)
    print_fields(
        ("method", result.method),
        ("flip rate", f"{result.flip_rate:.3g}"),
        ("smoothness", f"{result.smoothness:.3g}"),
    )
    print_solution(result.solution, seconds)
    print_fields(*(("note", note) for note in result.notes))
    print_written(job.outputs)


def _denoise_document(job: DocumentJob, threads: int | None) -> None:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    console = Console(stderr=True)
    columns = BarColumn(), MofNCompleteColumn(), "pages", TimeRemainingColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=None)

        def pages_done(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total)
            if done and not console.is_terminal:
                tell(f"[{done}/{total}] pages done")

        document, seconds = job.run(threads, None, pages_done)
    print_fields(("pages", document.pages), ("time", f"{seconds:.2f} s"))
    print_fields(*(("note", note) for note in document.notes))
    print_written(job.outputs)

"""The `segment` command. Nothing imported here loads NumPy, so that help is instant."""

import functools
import gc
import io
import sys
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer

from .commands import batch, compile, cut, denoise, export, follow, partition, samples, solve, trace, window
from .commands.groups import spread
from .reporting import FAILED, announcing_compilation, explain, tell

_BRIEF = {"cut", "denoise", "partition", "solve"}
"""These end after one job. Searching the libraries for garbage would take a fifth of their time."""

app = typer.Typer(
    name="segment",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 0 done, 2 bad input, 1 anything else."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # The terminal may lack a file name's script.
    if is_brief := arguments is None and not _BRIEF.isdisjoint(sys.argv[1:2]):
        gc.set_threshold(200_000)
    try:
        with announcing_compilation():
            app(args=arguments, prog_name="segment")
    except SystemExit as ending:
        return int(ending.code or 0)
    finally:
        if is_brief:
            gc.freeze()
    return 0


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"segment {version('apmp-segment')}")
        raise typer.Exit


@app.callback()
def _segment(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Cut objects out of pictures and denoise bitmaps, with graph cuts done by max-product.

    \b
    To try it:
      segment samples .
      segment cut coffee.jpg --seeds coffee-seeds.png -o mask.png --cutout cup.png
    """


def _explaining_failures(command: Callable[..., None]) -> Callable[..., None]:
    """Show a failure that the user can act on as a sentence. Others are bugs, and keep their traceback."""

    @functools.wraps(command)
    def guarded(**options: Any) -> None:
        try:
            command(**options)
        except KeyboardInterrupt:
            tell("Interrupted.")
            raise typer.Exit(FAILED) from None
        except BrokenPipeError:
            raise  # As in `segment solve ... | head`; typer ends quietly.
        except (ValueError, OSError, MemoryError, ImportError) as error:
            failure = explain(error)
            tell(f"Error: {failure.message}")
            raise typer.Exit(failure.status) from None

    return guarded


for _command in (
    window.window,
    cut.cut,
    partition.partition,
    follow.follow,
    denoise.denoise,
    batch.batch,
    export.export,
    solve.solve,
    trace.trace,
    samples.samples,
    compile.compile,
):
    app.command()(_explaining_failures(spread(_command)))

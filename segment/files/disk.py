"""Writes that either finish or change nothing, and checks of paths before any work starts."""

import io
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

PathLike = str | os.PathLike[str]


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Yield a binary file that replaces `path` if the block ends without an error, and vanishes if not.

    A symbolic link is written through, and a replaced file keeps its permissions.
    """
    check_writable(path)
    mode = 0o600 if os.path.exists(path) else 0o666  # The old file may be private, so the new starts so.
    with (
        staged(path) as partial,
        open(partial, "x+b", opener=lambda name, flags: os.open(name, flags, mode)) as file,
    ):
        yield file
        file.flush()
        os.fsync(file.fileno())


def write_bytes(path: PathLike, content: bytes) -> None:
    """Write a whole file or, if that fails or is interrupted, leave what was there."""
    with atomic_write(path) as file:
        file.write(content)


@contextmanager
def staged(path: PathLike) -> Iterator[Path]:
    """Yield a hidden name for a new file or folder, which goes to `path` if the block ends without an error.

    A folder that exists is filled, not replaced, since a shell or a file manager may have it open.
    """
    target = Path(os.path.realpath(path))
    is_filled = target.is_dir()
    partial = _hidden_name(target if is_filled else target.parent)
    try:
        yield partial
        if is_filled:
            for file in list(partial.iterdir()):
                file.replace(target / file.name)
        else:
            with suppress(OSError):
                shutil.copymode(target, partial)
            partial.replace(target)
    finally:
        shutil.rmtree(partial, ignore_errors=True) if partial.is_dir() else partial.unlink(missing_ok=True)


def check_frames_folder(path: PathLike) -> None:
    """Frames go to a new or empty folder, where they can replace no input and mix with no older frames."""
    target = Path(path)
    if not target.exists():
        check_writable(path)
    elif not target.is_dir():
        raise ValueError(f"{path} is a file; end the name in .gif, or name a folder for PNG frames")
    elif any(not entry.name.startswith(".") for entry in target.iterdir()):
        raise ValueError(f"the folder {path} is not empty; give a new or empty one for the frames")
    else:
        check_writable(target / "frame.png")


def check_writable(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Raise ValueError unless a file can be written at `path` without replacing one of `inputs`."""
    for source in inputs:
        if source is not None and same_file(path, source):
            raise ValueError(f"writing {path} would overwrite the input {source}; choose another name")
    try:
        _check_target(path)
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}; choose another place or name") from error


def same_file(first: PathLike, second: PathLike) -> bool:
    """Whether two paths lead to one file, which need not exist yet."""
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.normcase(os.path.realpath(first)) == os.path.normcase(os.path.realpath(second))


def open_input(path: PathLike) -> io.BufferedReader:
    """Open a file for reading; a missing, unreadable or empty one is a ValueError."""
    try:
        if Path(path).is_dir():
            raise ValueError(f"{path} is a folder; give a file")
        if Path(path).is_file() and os.path.getsize(path) == 0:
            raise ValueError(f"{path} is empty (0 bytes); copy or save it again")
        return open(path, "rb")
    except FileNotFoundError as error:
        raise ValueError(f"{path} does not exist; check the name and the folder") from error
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from error


def _check_target(path: PathLike) -> None:
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise ValueError(f"cannot write {path}: it is a folder; give a file name")
    if not target.parent.is_dir():
        raise ValueError(f"cannot write {path}: there is no folder {target.parent}; create it first")
    if target.exists() and not target.is_file():
        raise ValueError(f"cannot write {path}: it is not an ordinary file; give a file name")
    if target.exists() and not os.access(target, os.W_OK):
        raise ValueError(f"cannot write {path}: it is read-only; choose another name")
    # Not tempfile, which on Windows takes a refusal for a clash of names, and tries billions more.
    probe = _hidden_name(target.parent)
    probe.touch(0o600, exist_ok=False)
    probe.unlink()


def _hidden_name(folder: Path) -> Path:
    return folder / f".{secrets.token_hex(8)}.partial"

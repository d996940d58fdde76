"""Keeping the masks of a project whose photo has moved or changed. Cancel raises CancelledError."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

import segment

from ...labelling.photo_folder import PhotoFolder
from ..dialogs import PICTURES, VIDEOS, Role, ask, choose_input, wait_for
from ..worker import CancelledError
from . import loading
from .loading import Document

_KEEP = {"&Keep Masks": Role.AcceptRole}
_FIND = {"&Find Photo…": Role.ActionRole}
_CANCEL = {"Cancel": Role.RejectRole}
_CHANGED = "Keep the masks to lay them on the photo as it is now, and check that they still fit."


def open_file(window: QWidget, path: Path) -> Document:
    """A picture, a video or a project. The questions go on until its source is found or accepted."""
    source = None
    relink = False
    while True:
        try:
            return _read_file(window, path, source, relink)
        except segment.LostPhoto as error:
            lost = error
        kind = "video" if loading.is_video_project(path) else "photo"
        find = {f"&Find {kind.capitalize()}…": Role.ActionRole} | _CANCEL
        if not lost.has_changed:
            question = f"The {kind} of “{path.name}” has moved."
            answer = ask(window, question, f"It cannot be read at {lost.path}.", find)
        elif not lost.can_relink:
            answer = ask(window, f"The masks do not fit “{lost.path.name}”.", f"{lost}.", find)
        else:
            question = f"“{lost.path.name}” is not the {kind} that the masks were made on, or has changed."
            answer = ask(window, question, _CHANGED.replace("photo", kind), _KEEP | find)
        if answer == Role.RejectRole:
            raise CancelledError
        relink = answer == Role.AcceptRole
        if answer == Role.ActionRole:
            choose = _choose_video if kind == "video" else _choose_photo
            source = choose(window, lost.path.name, path.parent)


def open_in_folder(window: QWidget, folder: PhotoFolder, name: str, load: Callable[[], Document]) -> Document:
    """What `load` gives. If the photo's project cannot be used, the user may relink it or set it aside."""
    while True:
        try:
            return _read(window, name, load)
        except ValueError as error:
            if not (folder.project(name).exists() and (folder.photos / name).exists()):
                raise
            fault = error
        afresh = {"Start &Afresh": Role.DestructiveRole}
        aside = "If you start afresh, the old work is kept under another name."
        if isinstance(fault, segment.LostPhoto) and fault.can_relink:
            question = f"“{name}” has changed since its masks were made."
            answer = ask(window, question, f"{_CHANGED}\n\n{aside}", _KEEP | afresh | _CANCEL)
        else:
            answer = ask(
                window, f"The work on “{name}” cannot be used.", f"{fault}.\n\n{aside}", _CANCEL | afresh
            )
        if answer == Role.RejectRole:
            raise CancelledError
        if answer == Role.DestructiveRole:
            folder.set_aside(name)
        load = partial(loading.from_folder, folder, name, relink=answer == Role.AcceptRole)


def find_stray(window: QWidget, folder: PhotoFolder, name: str) -> None:
    """Ask which of the folder's photos is the one that had this name, and give it the work."""
    detail = (
        "If it is here under another name, point to it. It may have been edited, if its size is the same."
    )
    choices = _FIND | {"&Skip": Role.NoRole} | _CANCEL
    answer = ask(window, f"There is work on “{name}”, which is no longer here.", detail, choices)
    if answer == Role.RejectRole:
        raise CancelledError
    if answer == Role.NoRole:
        return
    photo = _choose_photo(window, name, folder.photos)
    for each in folder.names:
        if Path(each).name == photo.name and (folder.photos / each).samefile(photo):
            folder.rename(name, each)
            return
    raise ValueError(f"{photo} is not among the photos of {folder.photos}; put it there, and open that again")


def _read_file(window: QWidget, path: Path, source: Path | None, relink: bool) -> Document:
    """Cancel also ends the count of a video's frames."""
    return wait_for(
        window,
        f"Opening {path.name}…",
        lambda job: loading.from_file(path, source, relink, job.check),
        only_reads=True,
    )


def _read(window: QWidget, name: str, load: Callable[[], Document]) -> Document:
    return wait_for(window, f"Opening {name}…", lambda _: load(), only_reads=True)


def _choose_photo(window: QWidget, name: str, start: Path) -> Path:
    return choose_input(window, f"Find {name}", start, f"Pictures ({PICTURES})")


def _choose_video(window: QWidget, name: str, start: Path) -> Path:
    """A folder of frames is chosen by any one of them."""
    path = choose_input(window, f"Find {name}", start, f"Videos and frames ({VIDEOS} {PICTURES})")
    return path if segment.files.is_video(path) else path.parent

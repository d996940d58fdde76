"""Cut-outs, masks, seeds and animations, out of the window. Each is made from the exact mask."""

import os
import re
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Literal

from PySide6.QtGui import QGuiApplication, QImage

import segment
from segment import Session

from ...labelling.projects import cutout_style
from ..canvas.images import to_image
from ..dialogs import choose_output, wait_for
from ..replay.film import write_film
from ..replay.panel import ReplayPanel
from ..worker import Job
from . import volume_files
from .documents import Documents

_Content = Literal["mask", "seeds", "transparent", "opaque"]
_PNG, _LOSSLESS = "PNG (*.png)", "PNG (*.png);;TIFF (*.tif *.tiff);;WebP (*.webp)"


class Exports:
    def __init__(self, documents: Documents, replay: ReplayPanel) -> None:
        self._documents = documents
        self._replay = replay
        self._window = documents.window

    def cutout(self) -> None:
        if document := self._documents.current:
            if document.session.settings.background is None:
                self._export("cut-out", "cutout.png", _LOSSLESS, "transparent", _write_cutout)
            else:
                self._export(
                    "cut-out", "cutout.png", f"{_LOSSLESS};;JPEG (*.jpg *.jpeg)", "opaque", _write_cutout
                )

    @property
    def is_of_volume(self) -> bool:
        return self._documents.current is not None and self._documents.current.scene.is_volume

    def mask(self) -> None:
        if self.is_of_volume:
            self._export_volume("mask", volume_files.write_mask)
        else:
            self._export("mask", "mask.png", _LOSSLESS, "mask", _write_mask)

    def labels(self) -> None:
        """Of a volume: each object's place in the list, from 1."""
        self._export_volume("labels", volume_files.write_labels)

    def seeds(self) -> None:
        if self.is_of_volume:
            self._export_volume("seeds", volume_files.write_seeds)
            return
        path = self._export("seeds", "seeds.png", _PNG, "seeds", _write_seeds)
        document = self._documents.current
        if path and document:
            command = cut_command(document.session, document.session.source or Path("IMAGE"), path)
            self._documents.advised.emit(
                f"In the seeds' folder, this cuts afresh from these strokes:  {command}"
            )

    def animation(self) -> None:
        def write(path: Path, session: Session, job: Job) -> None:
            if document and (energy := _exact(session, job).energy):
                write_film(path, document.scene, method(energy, session.picture, job.check), job.check)

        document, method = self._documents.current, self._replay.method
        self._export("animation", "replay.gif", "GIF (*.gif)", None, write)

    @property
    def _start(self) -> Path:
        return self._documents.memory.folder("export") or self._documents.folder

    def copy(self) -> None:
        if document := self._documents.current:
            with self._documents.attempt("copy the cut-out"):
                image = wait_for(self._window, "Copying…", lambda job: _cutout_image(document.session, job))
                QGuiApplication.clipboard().setImage(image)
                self._documents.announced.emit("Copied the cut-out.")

    def _export_volume(self, what: str, write: Callable[[Path, Session, Job], None]) -> None:
        self._export(what, f"{what}.nii.gz", volume_files.WRITTEN_KINDS, None, write)

    def _export(
        self,
        what: str,
        ending: str,
        kinds: str,
        content: _Content | None,
        write: Callable[[Path, Session, Job], None],
    ) -> Path | None:
        documents = self._documents
        if (document := documents.current) is None:
            return None
        with documents.attempt(f"export the {what}"):
            suggestion = self._start / f"{document.name}-{ending}"
            path = choose_output(self._window, f"Export {what.capitalize()}", suggestion, kinds)
            inputs = [*document.sources, document.project]
            if document.scene.is_volume:
                segment.files.check_volume_output(path, inputs)
            else:
                segment.files.check_output(path, inputs, content=content)
            wait_for(self._window, f"Writing {path.name}…", lambda job: write(path, document.session, job))
            documents.memory.keep_folder("export", path.parent)
            documents.announced.emit(f"Wrote {path}")
            return path
        return None


def cut_command(session: Session, image: Path, seeds: Path) -> str:
    """The command that cuts from the session's strokes and box, when run in the folder of the seeds."""
    settings, usual = session.settings, segment.SessionSettings()
    words = [
        "segment",
        "cut",
        image.name if image.parent == seeds.parent else str(image),
        "--seeds",
        seeds.name,
    ]
    if session.box:
        words += ["--box", ",".join(map(str, session.box))]
    if settings.model != usual.model:
        words += ["--model", settings.model]
    elif session.reading:
        words += ["--reading", session.reading]
    if settings.smoothness != usual.smoothness:
        words += ["--smoothness", str(settings.smoothness)]
    if settings.connectivity != usual.connectivity:
        words += ["--connectivity", str(settings.connectivity)]
    return quoted_command([*words, "-o", "mask.png"], for_windows=os.name == "nt")


def quoted_command(words: list[str], *, for_windows: bool) -> str:
    """For cmd and PowerShell, which know only double quotes in common, or else for a POSIX shell."""
    if not for_windows:
        return shlex.join(words)
    return " ".join(word if re.fullmatch(r"[\w.:\\/-]+", word) else f'"{word}"' for word in words)


def _exact(session: Session, job: Job) -> segment.SessionResult:
    result = session.solve(progress=job.check)
    job.check()
    if session.settings.task == "cut" and not result.mask.any():
        raise ValueError("nothing marks the object; click on it, or drag a box around it")
    return result


def _cutout_image(session: Session, job: Job) -> QImage:
    samples = segment.files.cutout(session.picture, _exact(session, job).mask, **cutout_style(session))
    return to_image(samples, session.picture.icc_profile)


def _write_cutout(path: Path, session: Session, job: Job) -> None:
    segment.files.write_cutout(path, session.picture, _exact(session, job).mask, **cutout_style(session))


def _write_mask(path: Path, session: Session, job: Job) -> None:
    segment.files.write_mask(path, _exact(session, job).mask, dpi=session.picture.dpi)


def _write_seeds(path: Path, session: Session, job: Job) -> None:
    segment.files.write_seeds(path, session.seeds)

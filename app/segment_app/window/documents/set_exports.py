"""The objects of the open picture or folder, out of the window as a labelled set."""

from collections.abc import Callable
from pathlib import Path

from ...labelling.collect import collect_folder, collect_session
from ...labelling.collection import Collection
from ...labelling.writing import ExportOptions, Kind, write_export
from ..canvas.layers import counted
from ..dialogs import run_dialog, wait_for
from ..worker import Job
from .classes import Classes
from .documents import Documents
from .export_dialog import ExportDialog


class SetExports:
    def __init__(self, documents: Documents, classes: Classes) -> None:
        self._documents = documents
        self._classes = classes
        self._window = documents.window
        self._options = {  # One picture is no set to train on.
            "objects": ExportOptions({Kind.CUTOUTS, Kind.LABELS, Kind.COCO, Kind.YOLO}),
            "folder": ExportOptions({Kind.TRAINING}),
        }

    def objects(self) -> None:
        documents = self._documents
        if document := documents.current:
            name = document.source.name if document.source else document.name
            # The picture has only some of its folder's classes, which must keep their numbers.
            classes = documents.album.folder.classes if documents.album else self._classes.given
            beside = documents.album.folder.photos.parent if documents.album else documents.folder
            start = documents.memory.folder("export") or beside
            self._export(
                "objects",
                start / f"{document.name}-objects",
                lambda _: collect_session(name, document.session, classes),
            )

    def folder(self) -> None:
        documents = self._documents
        if documents.album and documents.save():
            folder = documents.album.folder
            start = documents.memory.folder("export") or folder.photos.parent
            self._export(
                "folder",
                documents.memory.export_of(folder.photos) or start / f"{folder.photos.name}-set",
                lambda job: collect_folder(folder, progress=job.counting(len(folder.names))),
            )

    def _export(self, what: str, suggestion: Path, collect: Callable[[Job], Collection]) -> None:
        documents = self._documents
        with documents.attempt(f"export the {what}"):
            whole = wait_for(self._window, "Gathering the objects…", collect, only_reads=True)
            dialog = ExportDialog(
                self._window, f"Export {what.capitalize()}", whole, suggestion, self._options[what]
            )
            if not run_dialog(dialog):
                return
            collection = dialog.collection
            output = dialog.output
            options = self._options[what] = dialog.options
            known_failures = len(collection.failures)
            notes = wait_for(
                self._window,
                "Exporting…",
                lambda job: write_export(collection, output, options, job.counting(len(collection.entries))),
            )
            documents.memory.keep_folder("export", output.parent)
            if what == "folder" and documents.album:
                documents.memory.keep_export(documents.album.folder.photos, output)
            written = len(collection.entries) - (len(collection.failures) - known_failures)
            sentences = [f"Exported {counted(written, 'picture')} to {output}", *notes]
            if collection.failures:
                name, failure = next(iter(collection.failures.items()))
                sentences.append(f"{len(collection.failures):,} failed, such as {name}: {failure.message}")
            documents.advised.emit(
                " ".join(f"{each[0].upper()}{each[1:].rstrip('.')}." for each in sentences)
            )

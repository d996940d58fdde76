"""The dialog that shows what a labelled set holds, and asks how and where to write it."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from ...labelling.collection import Collection
from ...labelling.summary import some
from ...labelling.writing import ExportOptions, Kind, holds_export
from ..dialogs import choose_folder
from ..panels.controls import Line, label
from ..worker import CancelledError

_MOST_CLASSES_SHOWN = 20
_KINDS = {
    Kind.TRAINING: ("Training set", "images/, labels/, data.yaml, and a COCO file for each part"),
    Kind.COCO: ("COCO", "coco.json, with every picture"),
    Kind.YOLO: ("YOLO", "Polygons alone, in yolo/"),
    Kind.LABELS: ("Label images", "A PNG for each picture, with a number for each object"),
    Kind.CUTOUTS: ("Cut-outs", "A PNG for each object"),
}


class ExportDialog(QDialog):
    def __init__(
        self, parent: QWidget, title: str, collection: Collection, output: Path, options: ExportOptions
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._whole = collection
        self.summary = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.summary.setAccessibleName("Summary")
        self.only_done = QCheckBox("Only the photos that are marked done")
        flags = {entry.is_done for entry in collection.entries}
        self.only_done.setChecked(flags == {True, False})
        self.only_done.setHidden(False not in flags)
        self.kinds = {kind: QCheckBox(text) for kind, (text, _) in _KINDS.items()}
        for kind, box in self.kinds.items():
            box.setToolTip(_KINDS[kind][1])
            box.setChecked(kind in options.kinds)
        self.validation = QSpinBox(suffix="%", maximum=90, value=round(100 * options.validation))
        self.validation.setToolTip("A picture that an earlier export placed stays in its part")
        self.polygons = QCheckBox("COCO masks as polygons, within")
        self.polygons.setToolTip("Run lengths are exact, but many trainers take only polygons")
        self.polygons.setChecked(options.tolerance is not None)
        self.tolerance = QDoubleSpinBox(suffix=" px", decimals=1, singleStep=0.5, maximum=20)
        self.tolerance.setValue(1 if options.tolerance is None else options.tolerance)
        self.place = QLineEdit(str(output))
        self.place.setAccessibleName("Folder to write")
        self.warning = Line("quiet")
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self._export = self._buttons.addButton("&Export", QDialogButtonBox.ButtonRole.AcceptRole)
        self._browse = QPushButton("&Browse…", autoDefault=False)
        self._lay_out()
        self._connect()
        self._show_summary()

    @property
    def collection(self) -> Collection:
        return self._whole.only_done() if self.only_done.isChecked() else self._whole

    @property
    def output(self) -> Path:
        return Path(self.place.text().strip()).expanduser().absolute()

    @property
    def options(self) -> ExportOptions:
        return ExportOptions(
            kinds={kind for kind, box in self.kinds.items() if box.isChecked()},
            tolerance=self.tolerance.value() if self.polygons.isChecked() else None,
            validation=self.validation.value() / 100,
        )

    def _lay_out(self) -> None:
        kinds = QHBoxLayout()
        for box in self.kinds.values():
            kinds.addWidget(box)
        kinds.addStretch()
        numbers = QGridLayout()
        numbers.addWidget(label("Held out for validation"), 0, 0)
        numbers.addWidget(self.validation, 0, 1)
        numbers.addWidget(self.polygons, 1, 0)
        numbers.addWidget(self.tolerance, 1, 1)
        numbers.setColumnStretch(2, 1)
        place = QHBoxLayout()
        place.addWidget(label("To"))
        place.addWidget(self.place, 1)
        place.addWidget(self._browse)
        layout = QVBoxLayout(self)
        layout.addWidget(self.summary, 1)
        layout.addWidget(self.only_done)
        layout.addLayout(kinds)
        layout.addLayout(numbers)
        layout.addLayout(place)
        layout.addWidget(self.warning)
        layout.addWidget(self._buttons)
        self.resize(620, min(460, self.screen().availableSize().height() - 60))
        self._export.setDefault(True)
        self._export.setFocus()

    def _connect(self) -> None:
        self.only_done.toggled.connect(self._show_summary)
        for box in (*self.kinds.values(), self.polygons):
            box.toggled.connect(self._enable)
        self.place.textChanged.connect(self._enable)
        self._browse.clicked.connect(self._choose_place)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)

    def _show_summary(self) -> None:
        collection = self.collection
        lines = collection.summary.lines()
        if numbered := [f"{number} {name}" for number, name in enumerate(collection.classes.yolo_names)]:
            lines.append(f"YOLO's class numbers: {some(numbered, _MOST_CLASSES_SHOWN)}")
        self.summary.setPlainText("\n".join(lines))
        self._enable()

    def _enable(self) -> None:
        chosen = {kind for kind, box in self.kinds.items() if box.isChecked()}
        self.validation.setEnabled(Kind.TRAINING in chosen)
        self.polygons.setEnabled(bool(chosen & {Kind.TRAINING, Kind.COCO}))
        self.tolerance.setEnabled(self.polygons.isEnabled() and self.polygons.isChecked())
        obstacle = ""
        if not self.collection.entries:
            obstacle = "There is no picture to export. Label a photo, or mark one as done."
        elif not chosen:
            obstacle = "Choose what to write."
        elif not self.place.text().strip():
            obstacle = "Choose a folder to write in."
        self._export.setEnabled(not obstacle)
        self.warning.setText(obstacle)
        with suppress(OSError, RuntimeError):  # A half-typed path may be too long, or name no user's home.
            if not obstacle and holds_export(self.output):
                self.warning.setText("That folder holds an export, which this one will replace.")

    def _choose_place(self) -> None:
        with suppress(CancelledError):
            start = Path(self.place.text().strip())
            self.place.setText(
                str(choose_folder(self, "Export To", start if start.is_dir() else start.parent))
            )

"""The classes on offer, with their keys, and a field in which to type one."""

from collections.abc import Sequence

from PySide6.QtCore import QStringListModel, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCompleter, QHBoxLayout, QLineEdit, QListWidgetItem, QVBoxLayout, QWidget

import segment

from ..shell.commands import Commands
from .controls import button, rows


class _Field(QLineEdit):
    escaped = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.escaped.emit()
        else:
            super().keyPressEvent(event)


class ClassPicker(QWidget):
    chosen = Signal(str)
    left = Signal()
    """The user has given up typing."""

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self.field = _Field(placeholderText="Type a class (C)", maxLength=100)
        self.field.setAccessibleName("Class")
        self.field.setToolTip("Enter takes the completion; Backspace refuses it, to make a new class")
        self.rows = rows("Classes", "Click to give the selected object this class")
        self._names: list[str] = []
        self._keys = 0
        self._completions = QStringListModel(self)
        completer = QCompleter(self._completions, self)
        completer.setCompletionMode(QCompleter.CompletionMode.InlineCompletion)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.field.setCompleter(completer)
        self.field.textEdited.connect(self._filter)
        self.field.returnPressed.connect(lambda: self._finish(self.field.text()))
        self.field.escaped.connect(lambda: self._finish(""))
        self.rows.itemClicked.connect(lambda item: self._finish(self._names[self.rows.row(item)]))
        top = QHBoxLayout()
        top.addWidget(self.field, 1)
        top.addWidget(button(commands.edit_classes, "choice"))
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addWidget(self.rows, 1)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)

    def show_classes(self, names: list[str], current: str | None, keys: int, known: Sequence[str]) -> None:
        """The first `keys` of them have a digit each. Typing completes only those that are `known`."""
        # The shortest completion comes first, so that "car" is not taken for "carrot".
        if (completions := sorted(known, key=len)) != self._completions.stringList():
            self._completions.setStringList(completions)
        if (names, keys) != (self._names, self._keys):
            self._names = names
            self._keys = keys
            self.rows.clear()
            for number, name in enumerate(names, 1):
                digit = str(number) if number <= keys else "\N{FIGURE SPACE}"
                QListWidgetItem(f"{digit}   {name}" if keys else name, self.rows)
        self.rows.setCurrentRow(names.index(current) if current in names else -1)

    def _filter(self, text: str) -> None:
        matching = set(segment.files.ClassList(self._names).completions(text))
        for place, name in enumerate(self._names):
            self.rows.setRowHidden(place, name not in matching)

    def _finish(self, text: str) -> None:
        self.field.clear()
        self._filter("")
        if text.strip():
            self.chosen.emit(text)
        else:
            self.left.emit()

"""The list of a folder's photos, with a tick on those that are done and a dot on those begun."""

from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QHBoxLayout, QListView, QVBoxLayout, QWidget

from ...labelling.photo_folder import PhotoFolder
from ..look.icons import icon
from ..shell.commands import Commands
from .controls import Line, button, choice_button

_Index = QModelIndex | QPersistentModelIndex


class _Names(QAbstractListModel):
    """Only the rows in sight are ever looked at."""

    def __init__(self, folder: PhotoFolder, parent: QWidget) -> None:
        super().__init__(parent)
        blank = QPixmap(24, 24)
        blank.fill(Qt.GlobalColor.transparent)
        self.folder = folder
        self._blank = QIcon(blank)
        self._started = icon("started")
        self._done = icon("done")

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.folder.names)

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        name = self.folder.names[index.row()]
        if role == Qt.ItemDataRole.DecorationRole:
            if name in self.folder.done:
                return self._done
            return self._started if name in self.folder.started else self._blank
        return name if role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole) else None


class PhotoList(QWidget):
    chosen = Signal(int)

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self.rows = QListView()
        self.count = Line("quiet")
        self._commands = commands
        self._names: _Names | None = None
        self.rows.setUniformItemSizes(True)
        self.rows.setAccessibleName("Photos")
        self.rows.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.rows.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.rows.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.rows.clicked.connect(lambda index: self.chosen.emit(index.row()))
        self.count.setAlignment(Qt.AlignmentFlag.AlignCenter)
        layout, buttons = QVBoxLayout(self), QHBoxLayout()
        for widget in (button(commands.previous), self.count, button(commands.next)):
            buttons.addWidget(widget, widget is self.count)
        layout.addLayout(buttons)
        layout.addWidget(self.rows)
        flags = QHBoxLayout()
        flags.addWidget(choice_button(commands.done))
        flags.addWidget(choice_button(commands.finish))
        layout.addLayout(flags)
        layout.setContentsMargins(6, 4, 6, 6)
        self.setFixedWidth(180)
        self.hide()

    def show_folder(self, folder: PhotoFolder | None, current: str) -> None:
        if folder is None:
            return
        if self._names is None or self._names.folder is not folder:
            self._names = _Names(folder, self)
            self.rows.setModel(self._names)
        self.rows.setCurrentIndex(self._names.index(folder.names.index(current)))
        self.count.setText(f"{len(folder.done.intersection(folder.names)):,} of {len(folder.names):,} done")
        self._commands.done.setChecked(current in folder.done)
        self.rows.viewport().update()

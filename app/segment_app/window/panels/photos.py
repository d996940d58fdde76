"""The list of a folder's photos, with those that are done ticked."""

from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QHBoxLayout, QListView, QVBoxLayout, QWidget

from ...labelling.folder import PhotoFolder
from ..look.icons import icon
from ..shell.commands import Commands
from .controls import Line, button

_Index = QModelIndex | QPersistentModelIndex


class _Names(QAbstractListModel):
    """Only the rows in sight are ever looked at."""

    def __init__(self, folder: PhotoFolder, parent: QWidget) -> None:
        super().__init__(parent)
        blank = QPixmap(20, 20)
        blank.fill(Qt.GlobalColor.transparent)
        self.folder, self._icons = folder, (QIcon(blank), icon("done"))

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.folder.names)

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        name = self.folder.names[index.row()]
        if role == Qt.ItemDataRole.DecorationRole:
            return self._icons[name in self.folder.done]
        return name if role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole) else None


class PhotoList(QWidget):
    chosen = Signal(int)

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self.rows, self.count = QListView(), Line("quiet")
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
        layout.setContentsMargins(6, 4, 6, 6)
        self.setFixedWidth(190)
        self.hide()

    def show_folder(self, folder: PhotoFolder | None, current: str) -> None:
        self.setVisible(folder is not None)
        if folder is None:
            return
        if self._names is None or self._names.folder is not folder:
            self._names = _Names(folder, self)
            self.rows.setModel(self._names)
        self.rows.setCurrentIndex(self._names.index(folder.names.index(current)))
        self.count.setText(f"{len(folder.done.intersection(folder.names)):,} of {len(folder.names):,} done")
        self.rows.viewport().update()

"""The list of a picture's objects. While there is only one, with no name of its own, it is just a button."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

import segment

from ..shell.commands import Commands
from .controls import choice_button

_MOST_ROWS = 5


class ObjectList(QWidget):
    chosen = Signal(int)
    changed = Signal(int, str, bool)
    """An object's place, its name, and whether it is hidden."""

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self.rows, self._delete = QListWidget(), choice_button(commands.delete_object)
        self._shown: object = None
        self.rows.setAccessibleName("Objects")
        self.rows.setToolTip("Click to work on an object, double-click to rename it, and untick to hide it")
        self.rows.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        # Queued, since the answer may rebuild the rows that Qt is still handling.
        self.rows.currentRowChanged.connect(self.chosen, Qt.ConnectionType.QueuedConnection)
        self.rows.itemChanged.connect(self._note_change)
        layout, buttons = QVBoxLayout(self), QHBoxLayout()
        buttons.addWidget(choice_button(commands.add_object))
        buttons.addWidget(self._delete)
        layout.addWidget(self.rows)
        layout.addLayout(buttons)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)

    def show_objects(self, session: segment.Session, *, again: bool = False) -> None:
        objects = session.objects
        if self._shown == (objects, session.selected) and not again:
            return
        self._shown = objects, session.selected
        with QSignalBlocker(self.rows):
            while self.rows.count() > len(objects):
                self.rows.takeItem(self.rows.count() - 1)
            for place, each in enumerate(objects):
                item = self.rows.item(place) or QListWidgetItem(self.rows)
                swatch = QPixmap(12, 12)
                swatch.fill(QColor(*each.colour))
                item.setText(each.name)
                item.setIcon(QIcon(swatch))
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable | Qt.ItemFlag.ItemIsUserCheckable)
                item.setCheckState(Qt.CheckState.Unchecked if each.is_hidden else Qt.CheckState.Checked)
            self.rows.setCurrentRow(session.selected)
        self.rows.setFixedHeight(min(len(objects), _MOST_ROWS) * self.rows.sizeHintForRow(0) + 4)
        self._expand(len(objects) > 1 or objects[0].name != "object 1" or objects[0].is_hidden)

    def rename(self) -> None:
        self._expand(True)
        self.rows.editItem(self.rows.currentItem())

    def _expand(self, is_expanded: bool) -> None:
        self.rows.setVisible(is_expanded)
        self._delete.setVisible(is_expanded)

    def _note_change(self, item: QListWidgetItem) -> None:
        self.changed.emit(self.rows.row(item), item.text(), item.checkState() == Qt.CheckState.Unchecked)

"""The list of a picture's objects."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QHBoxLayout, QListWidgetItem, QVBoxLayout, QWidget

from ..canvas.objects import title_of
from ..canvas.scene import Scene
from ..look import theme
from ..shell.commands import Commands
from .controls import choice_button, rows


class ObjectList(QWidget):
    chosen = Signal(int)
    hidden = Signal(int, bool)
    """An object's place, and whether to hide it."""

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self.rows = rows("Objects", "Click to work on an object, and untick to hide it")
        self._shown: object = None
        # Queued, since the answer may rebuild the rows that Qt is still handling.
        self.rows.currentRowChanged.connect(self.chosen, Qt.ConnectionType.QueuedConnection)
        self.rows.itemChanged.connect(self._note_tick)
        self.rows.itemDoubleClicked.connect(lambda _: commands.type_class.trigger())
        buttons = QHBoxLayout()
        buttons.addWidget(choice_button(commands.add_object))
        buttons.addWidget(choice_button(commands.delete_object))
        layout = QVBoxLayout(self)
        layout.addWidget(self.rows, 1)
        layout.addLayout(buttons)
        layout.addWidget(choice_button(commands.overlap))
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)

    def show_objects(self, scene: Scene) -> None:
        objects = scene.session.objects
        empty = scene.empty_objects
        if self._shown == (objects, scene.session.selected, empty):
            return
        self._shown = objects, scene.session.selected, empty
        with QSignalBlocker(self.rows):
            while self.rows.count() > len(objects):
                self.rows.takeItem(self.rows.count() - 1)
            for place, each in enumerate(objects):
                item = self.rows.item(place) or QListWidgetItem(self.rows)
                swatch = QPixmap(12, 12)
                swatch.fill(QColor(*each.colour))
                icon = QIcon(swatch)
                icon.addPixmap(swatch, QIcon.Mode.Selected)  # Or Qt would tint it.
                item.setIcon(icon)
                item.setText(f"{title_of(each)}  \N{EM DASH} empty" if place in empty else title_of(each))
                item.setForeground(QColor(theme.WARNING if place in empty else theme.TEXT))
                item.setToolTip("It has no pixel, so exports leave it out" if place in empty else "")
                item.setCheckState(Qt.CheckState.Unchecked if each.is_hidden else Qt.CheckState.Checked)
            self.rows.setCurrentRow(scene.session.selected)

    def _note_tick(self, item: QListWidgetItem) -> None:
        self.hidden.emit(self.rows.row(item), item.checkState() == Qt.CheckState.Unchecked)

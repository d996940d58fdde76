"""Where the commands stand, in the menus and on the toolbar."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from ..panels.controls import button
from .commands import Commands

_ICON = QSize(20, 20)
_SMALL_ICON = QSize(16, 16)


def fill_menus(window: QMainWindow, commands: Commands) -> None:
    samples = QMenu("Open Sam&ple", window)
    samples.addActions(list(commands.samples.values()))
    frames = QMenu("Export Fram&es", window)
    frames.addActions(list(commands.video_exports.values()))
    exports = [commands.export_cutout, commands.export_mask, commands.export_seeds, commands.export_animation]
    menus = {
        "&File": [
            [commands.open, commands.open_folder, commands.open_volume, commands.open_frames],
            [commands.recent.menuAction(), samples.menuAction()],
            [commands.import_seeds, commands.open_mask, commands.open_annotations],
            [commands.save, commands.save_as],
            exports,
            [commands.export_objects, commands.export_folder, frames.menuAction()],
            [commands.quit],
        ],
        "&Edit": [
            [commands.undo, commands.redo, commands.clear],
            [commands.subject, commands.next_reading, commands.fill_holes, commands.recompute],
            [commands.copy, commands.paste],
            [commands.stop, commands.solve],
        ],
        "&Photos": [
            [commands.next, commands.previous, commands.next_undone],
            [commands.done, commands.finish],
            [commands.relink],
        ],
        "&Stack": [
            commands.for_stacks,
            [commands.turn_axis, commands.finish_slice],
            [commands.follow, commands.mark_frame, frames.menuAction()],
        ],
        "&Objects": [
            [commands.add_object, commands.overlap, commands.next_object, commands.previous_object],
            [commands.type_class, commands.colour_object, commands.hide_object, commands.delete_object],
            [commands.rename_class, commands.edit_classes, commands.load_classes],
        ],
        "&Tools": [list(commands.tools.values()), [commands.swap, commands.larger, commands.smaller]],
        "&View": [
            list(commands.views.values()),
            [commands.strokes, commands.hover],
            [commands.zoom_in, commands.zoom_out, commands.fit, commands.actual_size],
        ],
        "&Replay": [[commands.replay], [commands.play, commands.step_back, commands.step_forward]],
        "&Help": [[commands.help, commands.about]],
    }
    for title, groups in menus.items():
        menu = window.menuBar().addMenu(title)
        for group in groups:
            menu.addSeparator()
            menu.addActions(group)


def make_toolbar(commands: Commands, brush_size: QWidget) -> QToolBar:
    bar = _Toolbar("Tools", movable=False)
    bar.setIconSize(_ICON)
    bar.toggleViewAction().setVisible(False)
    bar.addActions([commands.open, commands.save])
    bar.addSeparator()
    bar.add_with_text(commands.subject)
    for name, action in commands.tools.items():
        if name in ("object", "background"):
            bar.add_with_text(action)
        else:
            bar.addAction(action)
    bar.addWidget(brush_size)
    bar.addSeparator()
    bar.addActions([commands.undo, commands.redo, commands.clear])
    gap = QWidget()
    gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    bar.addWidget(gap)
    bar.add_with_text(commands.replay)
    return bar


class _Toolbar(QToolBar):
    """Its buttons give up their words, and shrink, where the window is too narrow for them."""

    def __init__(self, title: str, *, movable: bool) -> None:
        super().__init__(title, movable=movable)
        self._worded: list[QToolButton] = []
        self._full_width = 0

    def add_with_text(self, action: QAction) -> None:
        self._worded.append(widget := button(action))
        widget.setIconSize(self.iconSize())
        widget.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.addWidget(widget)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._full_width = max(self._full_width, self.sizeHint().width())
        style = Qt.ToolButtonStyle
        has_room = self.width() >= self._full_width
        self.setIconSize(_ICON if has_room else _SMALL_ICON)
        for widget in self._worded:
            widget.setIconSize(self.iconSize())
            widget.setToolButtonStyle(
                style.ToolButtonTextBesideIcon if has_room else style.ToolButtonIconOnly
            )
        super().resizeEvent(event)

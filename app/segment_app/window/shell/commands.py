"""Every command with its words, keys and icon, and the menus and toolbar that hold them."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

import segment

from ..canvas.layers import View
from ..look.icons import icon
from ..panels.controls import button
from .words import VIEW_CAPTIONS

_Key = QKeySequence.StandardKey


class Commands:
    """The actions, which others connect and enable."""

    def __init__(self, window: QMainWindow) -> None:
        self._window, new = window, self._new
        self.open = new("&Open…", "Open a picture or a project", _Key.Open, symbol="open")
        self.open_folder = new("Open &Folder…", "Work through a folder of photos", "Ctrl+Shift+O")
        self.next = new(
            "&Next Photo", "Save this photo's work, and open the next", "N", "PgDown", symbol="right"
        )
        self.previous = new(
            "Pre&vious Photo",
            "Save this photo's work, and open the one before",
            "Shift+N",
            "PgUp",
            symbol="left",
        )
        self.recent = QMenu("Open &Recent", window)
        self.samples = {name: new(name.capitalize(), "Open this sample") for name in offered_samples()}
        self.save = new("&Save Project", "Save the picture, marks and mask", _Key.Save, symbol="save")
        self.save_as = new("Save Project &As…", "Save under another name", "Ctrl+Shift+S")
        self.import_seeds = new("&Import Seeds…", "Replace the strokes with those of a file")
        self.open_mask = new("Open Mas&k…", "Start from a mask that was made elsewhere, to correct it")
        self.export_cutout = new("Export &Cut-out…", "Write the object alone", "Ctrl+E")
        self.export_mask = new("Export &Mask…", "Write the mask in black and white", "Ctrl+Shift+E")
        self.export_seeds = new("Export See&ds…", "Write the strokes, for `segment cut --seeds`")
        kinds = "as cut-outs, label images, COCO JSON and YOLO polygons"
        self.export_objects = new("Export O&bjects…", f"Write this picture's objects {kinds}")
        self.export_folder = new("Export Fo&lder…", f"Write the objects of every photo that is done {kinds}")
        self.export_animation = new("Export An&imation…", "Write the replay that is shown as a GIF")
        self.export_animation.setIconText("Export…")
        self.quit = new("&Quit", "Close the window", "Ctrl+Q", _Key.Close)

        self.undo = new("&Undo", "Take back the last change", _Key.Undo, symbol="undo")
        self.redo = new("&Redo", "Bring the change back", "Ctrl+Shift+Z", "Ctrl+Y", symbol="redo")
        self.clear = new("C&lear", "Remove every mark", "Ctrl+Backspace", symbol="clear")
        self.copy = new("&Copy Cut-out", "Copy the cut-out to the clipboard", _Key.Copy, symbol="copy")
        self.paste = new("&Paste Picture", "Open the picture on the clipboard", _Key.Paste)
        self.stop = new("S&top", "Stop solving", "Esc")
        self.solve = new("Solve &Again", "Bring the mask up to date", "F5")
        self.subject = new("Select &Subject", "Start from the picture's main subject", "A", symbol="subject")
        self.subject.setIconText("Subject")
        self.fill_holes = new("Fill &Holes", "Add all that the object encloses", "O")
        self.recompute = new("Reco&mpute", "Cut afresh from all the marks", "Shift+F5")

        self.add_object = new("&Add Object", "Start on another object in this picture", "Ctrl+N", "Ins")
        self.next_object = new("&Next Object", "Work on the next object in the list", "Ctrl+Down")
        self.rename_object = new("&Rename", "Name the object; in exports, “sheep 2” is a sheep", "F2")
        self.colour_object = new("&Colour…", "Choose the object's colour")
        self.hide_object = new("&Hide or Show", "Hide the object, or show it again", "Ctrl+Shift+H")
        self.delete_object = new("&Delete", "Delete the object, which undo brings back", "Ctrl+Del")
        self.for_objects = [
            self.add_object,
            self.next_object,
            self.rename_object,
            self.colour_object,
            self.hide_object,
            self.delete_object,
        ]

        self.tools = {
            "object": new("&Object", "Paint what to keep", "F", symbol="object"),
            "background": new(
                "&Background", "Paint what to remove; the right button too", "B", symbol="background"
            ),
            "eraser": new("&Eraser", "Rub out strokes", "E", symbol="eraser"),
            "box": new("Bo&x", "Drag a box around the object", "R", symbol="box"),
            "touch": new(
                "&Touch Up",
                "Touch Up: add just what you paint; the right button removes",
                "T",
                symbol="touch",
            ),
            "lasso": new(
                "L&asso", "Lasso: add all that you circle; the right button removes", "L", symbol="lasso"
            ),
            "hair": new(
                "&Refine Edge",
                "Refine Edge: paint over hair or fur; the right button erases",
                "H",
                symbol="hair",
            ),
        }
        self.swap = new("S&wap Brushes", "Change between object and background", "X")
        self.larger = new("&Larger Brush", "Make the brush larger", "]")
        self.smaller = new("&Smaller Brush", "Make the brush smaller", "[")

        self.views = {
            view: new(view.value, VIEW_CAPTIONS[view], str(key)) for key, view in enumerate(View, 1)
        }
        self.strokes = new("Show &Strokes", "Show or hide the strokes and the box", "S")
        self.zoom_in = new("Zoom &In", "Zoom in", _Key.ZoomIn, "Ctrl+=", "+", "=")
        self.zoom_out = new("Zoom &Out", "Zoom out", _Key.ZoomOut, "-")
        self.fit = new("&Fit", "Show the whole picture", "Ctrl+0", "0", symbol="fit")
        self.actual_size = new("&Actual Size", "One pixel of the picture to one of the screen", "Ctrl+1")

        self.replay = new("&Replay", "Watch the beliefs form, step by step", "Ctrl+R", symbol="replay")
        self.play = new("&Play or Pause", "Play or pause", "P", symbol="play")
        self.step_back = new("Step &Back", "One step back", ",", symbol="back")
        self.step_forward = new("Step &Forward", "One step forward", ".", symbol="forward")
        self.help = new("&Keys and Mouse", "List the keys and what the mouse does", "F1")
        self.about = new("&About", "The version")
        self._make_checkable()

    def fill_menus(self) -> None:
        samples = QMenu("Open Sam&ple", self._window)
        samples.addActions(list(self.samples.values()))
        exports = [self.export_cutout, self.export_mask, self.export_seeds, self.export_animation]
        menus = {
            "&File": [
                [self.open, self.open_folder, self.recent.menuAction(), samples.menuAction()],
                [self.import_seeds, self.open_mask],
                [self.next, self.previous],
                [self.save, self.save_as],
                exports,
                [self.export_objects, self.export_folder],
                [self.quit],
            ],
            "&Edit": [
                [self.undo, self.redo, self.clear],
                [self.subject, self.fill_holes, self.recompute],
                [self.copy, self.paste],
                [self.stop, self.solve],
            ],
            "&Objects": [self.for_objects[:2], self.for_objects[2:]],
            "&Tools": [list(self.tools.values()), [self.swap, self.larger, self.smaller]],
            "&View": [
                list(self.views.values()),
                [self.strokes],
                [self.zoom_in, self.zoom_out, self.fit, self.actual_size],
            ],
            "&Replay": [[self.replay], [self.play, self.step_back, self.step_forward]],
            "&Help": [[self.help, self.about]],
        }
        for title, groups in menus.items():
            menu = self._window.menuBar().addMenu(title)
            for group in groups:
                menu.addSeparator()
                menu.addActions(group)

    def make_toolbar(self, brush_size: QWidget) -> QToolBar:
        bar = _Toolbar("Tools", movable=False)
        bar.setIconSize(QSize(20, 20))
        bar.toggleViewAction().setVisible(False)
        bar.addActions([self.open, self.save])
        bar.addSeparator()
        bar.add_with_text(self.subject)
        for name, action in self.tools.items():
            bar.add_with_text(action) if name in ("object", "background") else bar.addAction(action)
        bar.addWidget(brush_size)
        bar.addSeparator()
        bar.addActions([self.undo, self.redo, self.clear, self.fit])
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        bar.addWidget(gap)
        bar.add_with_text(self.replay)
        return bar

    def _make_checkable(self) -> None:
        for actions in (self.tools.values(), self.views.values(), [self.strokes], [self.replay]):
            group = QActionGroup(self._window)
            group.setExclusive(len(actions) > 1)
            for action in actions:
                action.setCheckable(True)
                group.addAction(action)
        for action in (self.tools["object"], self.views[View.OVERLAY], self.strokes):
            action.setChecked(True)

    def _new(self, text: str, tip: str, *keys: str | _Key, symbol: str = "") -> QAction:
        action = QAction(text, self._window)
        action.setShortcuts([QKeySequence(key) for key in keys])
        shown = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(f"{tip}  ({shown})" if shown else tip)
        if symbol:
            action.setIcon(icon(symbol))
            action.setIconVisibleInMenu(False)
        self._window.addAction(action)
        return action


def offered_samples() -> list[str]:
    """The samples that have work in them; the clean originals are only for comparing."""
    return [name for name in segment.sample_names() if not name.endswith("-clean")]


class _Toolbar(QToolBar):
    """Its buttons give up their words where the window is too narrow for them."""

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
        for widget in self._worded:
            widget.setToolButtonStyle(
                style.ToolButtonTextBesideIcon
                if self.width() >= self._full_width
                else style.ToolButtonIconOnly
            )
        super().resizeEvent(event)

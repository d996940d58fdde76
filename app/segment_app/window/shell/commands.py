"""Every command with its words, keys and icon, and the menus and toolbar that hold them."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QSizePolicy, QToolBar, QWidget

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
        self.samples = {name: new(name.capitalize(), "Open this sample") for name in offered_samples()}
        self.save = new("&Save Project", "Save the picture, marks and mask", _Key.Save, symbol="save")
        self.save_as = new("Save Project &As…", "Save under another name", "Ctrl+Shift+S")
        self.import_seeds = new("&Import Seeds…", "Replace the strokes with those of a file")
        self.open_mask = new("Open Mas&k…", "Start from a mask that was made elsewhere, to correct it")
        self.export_cutout = new("Export &Cut-out…", "Write the object alone", "Ctrl+E")
        self.export_mask = new("Export &Mask…", "Write the mask in black and white", "Ctrl+Shift+E")
        self.export_seeds = new("Export See&ds…", "Write the strokes, for `segment cut --seeds`")
        self.export_animation = new("Export A&nimation…", "Write APMP's replay as a GIF")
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
                [self.open, samples.menuAction(), self.import_seeds, self.open_mask],
                [self.save, self.save_as],
                exports,
                [self.quit],
            ],
            "&Edit": [
                [self.undo, self.redo, self.clear],
                [self.subject, self.fill_holes, self.recompute],
                [self.copy, self.paste],
                [self.stop, self.solve],
            ],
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
        bar = QToolBar("Tools", movable=False)
        bar.setIconSize(QSize(20, 20))
        bar.toggleViewAction().setVisible(False)
        bar.addActions([self.open, self.save])
        bar.addSeparator()
        _add_with_text(bar, self.subject)
        for name, action in self.tools.items():
            _add_with_text(bar, action) if name in ("object", "background") else bar.addAction(action)
        bar.addWidget(brush_size)
        bar.addSeparator()
        bar.addActions([self.undo, self.redo, self.clear, self.fit])
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        bar.addWidget(gap)
        _add_with_text(bar, self.replay)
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


def _add_with_text(bar: QToolBar, action: QAction) -> None:
    widget = button(action)
    widget.setIconSize(bar.iconSize())
    widget.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    bar.addWidget(widget)

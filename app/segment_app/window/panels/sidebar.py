"""The panel of views, settings and exports beside the picture."""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

import segment

from ..canvas.scene import DIMMING
from ..dialogs import choose_colour
from ..shell.commands import Commands
from .controls import Choice, Dial, Legend, button, choice_button, label
from .objects import ObjectList

_SMOOTHNESS = (0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6.5, 8, 10)
_SOFTNESS = (0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4, 5)
_FLIP_RATES = (None, 0.005, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45)
_DIMMING = tuple(step / 20 for step in range(21))
_WHITE = (255, 255, 255)
_TASKS = {
    "cut": ("Cut out", "Separate an object from its background"),
    "denoise": ("Denoise", "Remove speckle from a black and white picture or a scan"),
}
_MODELS = {
    "learned": ("Learned", "Knows things, so one click takes a whole object"),
    "full": ("Full", "Goes by colours and edges, near the strokes"),
    "plain": ("Plain", "Takes every region of the object's colours"),
}
_NEIGHBOURS = {4: ("4", "Quicker, with a boxier outline"), 8: ("8", "Diagonals too, for a rounder outline")}
_BEHIND = {
    "clear": ("None", "Leave the background transparent"),
    "white": ("White", "Put the cut-out on white"),
    "colour": ("Colour…", "Put the cut-out on a colour of your choice"),
}


class Sidebar(QWidget):
    """All but the exports can scroll."""

    configured = Signal(str, object, bool)
    """The name and the new value of a setting, and whether a slider is going on with its last move."""

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self._colour = (127, 191, 127)
        self._background: tuple[int, int, int] | None = None
        self.legend, self.behind, self.crop = Legend(), Choice(_BEHIND), QCheckBox("Crop to the object")
        self.controls, self.objects = _setting_controls(), ObjectList(commands)
        self.dimming = Dial(
            "Dim", "How strongly the background is dimmed", _DIMMING, _percentage, inline=True
        )
        self.dimming.show_value(DIMMING)
        self._sliding: str | None = None
        self._cutout_part = _column(
            _heading("Cut-out"), self.controls["softness"], label("Background"), self.behind, self.crop
        )
        self._export_cutout = _export_row(commands)
        self._export_bitmap = _wide(button(commands.export_mask, "main"))
        self._lay_out(commands)
        self._connect()

    def show_settings(self, settings: segment.SessionSettings) -> None:
        for name, control in self.controls.items():
            control.show_value(getattr(settings, name))
        self.behind.show_value({None: "clear", _WHITE: "white"}.get(settings.background, "colour"))
        self.crop.setChecked(settings.crop)
        self._background = settings.background
        for part in (
            self.objects,
            self.dimming,
            self.controls["model"],
            self.controls["smoothness"],
            self._cutout_part,
            self._export_cutout,
        ):
            part.setVisible(settings.task == "cut")
        for part in (self.controls["flip_rate"], self.controls["denoise_smoothness"], self._export_bitmap):
            part.setVisible(settings.task == "denoise")

    def end_slide(self) -> None:
        """Make the next move of a slider a new step of undo."""
        self._sliding = None

    def _lay_out(self, commands: Commands) -> None:
        controls, views, neighbours = self.controls, QWidget(), QWidget()
        grid, row = QGridLayout(views), QHBoxLayout(neighbours)
        for place, action in enumerate(commands.views.values()):
            grid.addWidget(choice_button(action), *divmod(place, 3))
        row.addWidget(label("Neighbours"), 1)
        row.addWidget(controls["connectivity"], 1)
        for layout in (grid, row):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(4)
        body = QWidget()
        column = QVBoxLayout(body)
        column.setContentsMargins(12, 8, 12, 4)
        column.setSpacing(8)
        for widget in (
            *(
                controls["task"],
                self.objects,
                _heading("View"),
                views,
                self.legend,
                self.dimming,
                _heading("Solver"),
                controls["model"],
            ),
            *(controls["flip_rate"], controls["denoise_smoothness"], controls["smoothness"], neighbours),
            self._cutout_part,
        ):
            column.addWidget(widget)
        column.addStretch()
        scroller = QScrollArea(widgetResizable=True)
        scroller.setWidget(body)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        exports, whole = _column(self._export_cutout, self._export_bitmap), QVBoxLayout(self)
        exports.setContentsMargins(12, 4, 12, 8)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.setSpacing(0)
        whole.addWidget(scroller, 1)
        whole.addWidget(exports)
        self.setFixedWidth(max(260, body.minimumSizeHint().width() + 16))

    def _connect(self) -> None:
        for name, control in self.controls.items():
            control.chosen.connect(partial(self._choose, name))
            if isinstance(control, Dial):
                control.slider.grabbed.connect(self.end_slide)
        self.behind.chosen.connect(self._choose_background)
        self.crop.setToolTip("Trim the exported cut-out to the object")
        self.crop.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.crop.clicked.connect(lambda is_on: self._choose("crop", is_on))

    def _choose(self, name: str, value: object) -> None:
        goes_on, self._sliding = (
            name == self._sliding,
            name if isinstance(self.controls.get(name), Dial) else None,
        )
        self.configured.emit(name, value, goes_on)

    def _choose_background(self, choice: str) -> None:
        background = {"clear": None, "white": _WHITE}.get(choice, self._background)
        if choice == "colour" and (colour := choose_colour(self, "Background", self._colour)):
            self._colour = background = colour
        self._choose("background", background)


def _setting_controls() -> dict[str, Dial | Choice]:
    shorter = "Higher values shorten the outline and may drop thin parts"
    specks = "Higher values remove larger specks and may drop thin strokes"
    return {
        "task": Choice(_TASKS),
        "model": Choice(_MODELS),
        "smoothness": Dial("Smoothness", shorter, _SMOOTHNESS, _amount),
        "connectivity": Choice(_NEIGHBOURS),
        "flip_rate": Dial("Noise", "The share of pixels that noise has flipped", _FLIP_RATES, _percentage),
        "denoise_smoothness": Dial("Smoothness", specks, (None, *_SMOOTHNESS), _amount),
        "softness": Dial("Edge softness", "Higher values widen the soft edge; 0 is hard", _SOFTNESS, _amount),
    }


def _amount(value: Any) -> str:
    return "automatic" if value is None else f"{value:g}"


def _percentage(value: Any) -> str:
    return "automatic" if value is None else f"{100 * value:g}%"


def _heading(text: str) -> QWidget:
    heading = label(text, "heading")
    heading.setContentsMargins(0, 6, 0, 0)
    return heading


def _column(*widgets: QWidget) -> QWidget:
    column = QWidget()
    layout = QVBoxLayout(column)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(8)
    for widget in widgets:
        layout.addWidget(widget)
    return column


def _export_row(commands: Commands) -> QWidget:
    row = QWidget()
    layout = QHBoxLayout(row)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.addWidget(_wide(button(commands.export_cutout, "main")))
    layout.addWidget(button(commands.copy))
    return row


def _wide(widget: QWidget) -> QWidget:
    widget.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return widget

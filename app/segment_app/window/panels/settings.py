"""The page of views and settings. It scrolls if the window is low."""

from dataclasses import asdict
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFrame,
    QGridLayout,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ..canvas.layers import View
from ..canvas.scene import Scene
from ..dialogs import choose_colour
from ..shell.commands import Commands
from .controls import Choice, Dial, Legend, choice_button, label, row

_SMOOTHNESS = (0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6.5, 8, 10)
_SOFTNESS = (0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4, 5)
_FLIP_RATES = (None, 0.005, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45)
_SHARES = tuple(step / 20 for step in range(21))
_WHITE = (255, 255, 255)
_TASKS = {
    "cut": ("Cut out", "Separate an object from its background"),
    "denoise": ("Denoise", "Clean a scan, or remove speckle from a black and white picture"),
}
_MODELS = {
    "learned": ("Learned", "Knows things, so one click takes a whole object"),
    "full": ("Full", "Goes by colours and edges, near the strokes"),
    "plain": ("Plain", "Takes every region of the object's colours"),
}
_METHODS = {
    "scan": ("Scan", "Tells writing from stains and show-through, and follows its edges"),
    "levels": ("Two levels", "Takes the picture for black and white under noise"),
}
_NEIGHBOURS = {4: ("4", "Quicker, with a boxier outline"), 8: ("8", "Diagonals too, for a rounder outline")}
_BEHIND = {
    "clear": ("None", "Leave the background transparent"),
    "white": ("White", "Put the cut-out on white"),
    "colour": ("Colour…", "Put the cut-out on a colour of your choice"),
}
_ALL_TERMS = "All terms, added up"


class SettingsPage(QScrollArea):
    configured = Signal(str, object, bool)
    """The name and the new value of a setting, and whether a slider is going on with its last move."""
    term_chosen = Signal(object)
    """The name of a term of the evidence, or None for their sum."""

    def __init__(self, commands: Commands) -> None:
        super().__init__(widgetResizable=True)
        self.controls = _setting_controls()
        self.legend = Legend()
        self.term = QComboBox()
        self.term.setAccessibleName("Term")
        self.term.setToolTip("Which term of the evidence to show")
        self.dimming = Dial("Dim", "How strongly the background is dimmed", _SHARES, _percentage, inline=True)
        self.behind = Choice(_BEHIND)
        self.crop = QCheckBox("Crop to the object")
        self.crop.setToolTip("Trim the exported cut-out to the object")
        self._neighbours = row(label("Neighbours"), self.controls["connectivity"], stretch=1)
        self._cutout_part = _column(
            _heading("Cut-out"), self.controls["softness"], label("Background"), self.behind, self.crop
        )
        self._colour = (127, 191, 127)
        self._background: tuple[int, int, int] | None = None
        self._sliding: str | None = None
        self._shown: object = None
        self._lay_out(commands)
        self._connect()

    def show_scene(self, scene: Scene) -> None:
        settings = scene.session.settings
        is_cutting = not scene.is_denoising
        self.dimming.setVisible(is_cutting and scene.view is View.OVERLAY)
        self.dimming.show_value(scene.dimming)
        self._show_terms(scene)
        method = scene.denoise_method
        if self._shown == (settings, method, scene.is_volume, scene.is_stack):
            return
        self._shown = settings, method, scene.is_volume, scene.is_stack
        values: dict[str, Any] = asdict(settings) | {"denoise_method": method}
        for name, control in self.controls.items():
            control.show_value(values[name])
        self.behind.show_value({None: "clear", _WHITE: "white"}.get(settings.background, "colour"))
        self.crop.setChecked(settings.crop)
        self._background = settings.background
        for part in (self.controls["model"], self.controls["smoothness"]):
            part.setVisible(is_cutting)
        self.controls["task"].setVisible(not scene.is_stack)
        self._cutout_part.setVisible(is_cutting and not scene.is_volume)
        for name in ("denoise_method", "faint_ink", "denoise_smoothness"):
            self.controls[name].setVisible(not is_cutting)
        self.controls["denoise_smoothness"].setEnabled(method is not None)
        self.controls["flip_rate"].setVisible(not is_cutting and method == "levels")
        self._neighbours.setVisible(is_cutting or method == "levels")

    def end_slide(self) -> None:
        """Make the next move of a slider a new step of undo."""
        self._sliding = None

    def _show_terms(self, scene: Scene) -> None:
        self.term.setVisible(scene.view is View.EVIDENCE)
        if scene.view is not View.EVIDENCE or scene.layer is None:
            return
        names = [None, *scene.layer.terms]
        with QSignalBlocker(self.term):
            if names != [self.term.itemData(place) for place in range(self.term.count())]:
                self.term.clear()
                for name in names:
                    self.term.addItem(_ALL_TERMS if name is None else f"Only {name}", name)
            self.term.setCurrentIndex(names.index(scene.term) if scene.term in names else 0)

    def _lay_out(self, commands: Commands) -> None:
        controls = self.controls
        views = QWidget()
        grid = QGridLayout(views)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        for place, action in enumerate(commands.views.values()):
            grid.addWidget(choice_button(action), *divmod(place, 3))
        for_cuts = controls["model"], controls["smoothness"]
        for_denoising = (
            controls[name] for name in ("faint_ink", "denoise_method", "flip_rate", "denoise_smoothness")
        )
        body = _column(
            controls["task"],
            _heading("View"),
            views,
            self.term,
            self.legend,
            self.dimming,
            _heading("Solver"),
            *for_cuts,
            *for_denoising,
            self._neighbours,
            self._cutout_part,
            stretch=True,
        )
        body.setContentsMargins(12, 8, 12, 4)
        self.setWidget(body)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.needed_width = max(
            250, body.minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width()
        )

    def _connect(self) -> None:
        for name, control in self.controls.items():
            control.chosen.connect(partial(self._choose, name))
            if isinstance(control, Dial):
                control.slider.grabbed.connect(self.end_slide)
        self.behind.chosen.connect(self._choose_background)
        self.crop.clicked.connect(lambda is_on: self._choose("crop", is_on))
        self.term.currentIndexChanged.connect(lambda _: self.term_chosen.emit(self.term.currentData()))
        for widget in (self.crop, self.term):
            widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def _choose(self, name: str, value: object) -> None:
        goes_on = name == self._sliding
        self._sliding = name if isinstance(self.controls.get(name), Dial) else None
        self._shown = None  # The control has moved, even if the setting does not.
        self.configured.emit(name, value, goes_on)

    def _choose_background(self, choice: str) -> None:
        background = {"clear": None, "white": _WHITE}.get(choice, self._background)
        if choice == "colour" and (colour := choose_colour(self, "Background", self._colour)):
            self._colour = background = colour
        self._choose("background", background)


def _setting_controls() -> dict[str, Dial | Choice]:
    shorter = "Higher values shorten the outline and may drop thin parts"
    specks = "Higher values remove larger specks and may drop thin strokes"
    faint = "To the right, more faint writing is kept, and more stains with it"
    return {
        "task": Choice(_TASKS),
        "model": Choice(_MODELS),
        "smoothness": Dial("Smoothness", shorter, _SMOOTHNESS, _amount),
        "connectivity": Choice(_NEIGHBOURS),
        "denoise_method": Choice(_METHODS),
        "faint_ink": Dial("Faint ink", faint, _SHARES, _kept),
        "flip_rate": Dial("Noise", "The share of pixels that noise has flipped", _FLIP_RATES, _percentage),
        "denoise_smoothness": Dial("Smoothness", specks, (None, *_SMOOTHNESS), _amount),
        "softness": Dial("Edge softness", "Higher values widen the soft edge; 0 is hard", _SOFTNESS, _amount),
    }


def _amount(value: Any) -> str:
    return "automatic" if value is None else f"{value:g}"


def _percentage(value: Any) -> str:
    return "automatic" if value is None else f"{100 * value:g}%"


def _kept(value: float) -> str:
    if value == 0.5:
        return "usual (0.5)"
    return f"keep {'more' if value > 0.5 else 'less'} ({value:g})"


def _heading(text: str) -> QWidget:
    heading = label(text, "heading")
    heading.setContentsMargins(0, 6, 0, 0)
    return heading


def _column(*widgets: QWidget, stretch: bool = False) -> QWidget:
    column = QWidget()
    layout = QVBoxLayout(column)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(8)
    for widget in widgets:
        layout.addWidget(widget)
    if stretch:
        layout.addStretch()
    return column

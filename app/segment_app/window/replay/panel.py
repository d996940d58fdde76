"""The panel that replays a solve over the picture."""

from bisect import bisect_left
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QSizePolicy, QVBoxLayout, QWidget

import segment
from segment.files import Picture

from ..look.icons import icon
from ..panels.controls import Choice, Line, Slider, button, label
from ..shell.commands import Commands
from ..worker import Job, Worker
from .frames import ApmpReplay, Frame, PlainReplay, Replay
from .plot import Plot

_SPEEDS = {"Step by step": 1200, "Slow": 150, "Normal": 50, "Fast": 12}
"""Milliseconds a frame. The first shows every step, and the others the slider's stops."""
_METHODS = {
    ApmpReplay: ("APMP", "Max-product along augmenting chains, which always reaches the optimum"),
    PlainReplay: ("Ordinary", "Ordinary max-product on the same energy: every message at once, undamped"),
}


class ReplayPanel(QWidget):
    shown = Signal(object)
    """A `Frame`, or None when there is none to show."""
    stepped = Signal(object)
    """The `Frame` of a single step, whose chain should be brought into view."""
    failed = Signal(object)

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self._commands = commands
        self._subject: tuple[segment.GridEnergy, Picture] | None = None
        self.method: type[Replay] = ApmpReplay
        self._replay: Replay | None = None
        self._index = 0
        self._worker = Worker(self._fail)
        self._clock = QTimer(self, interval=_SPEEDS["Normal"])
        self._play_icons = icon("play"), icon("pause")
        self.slider, self.speed, self.methods = Slider("Step"), QComboBox(), Choice(_METHODS)
        self.title, self.facts, self._plot = Line("heading"), (_sentence(), _sentence()), Plot()
        self._lay_out()
        self._connect()
        self.unload()

    @property
    def is_playing(self) -> bool:
        return self._clock.isActive()

    @property
    def is_preparing(self) -> bool:
        return self._subject is not None and self._replay is None

    def load(self, energy: segment.GridEnergy, picture: Picture) -> None:
        """Prepare the replay of an energy and play it, unless it is the one on show."""
        if self._subject is None or self._subject[0] is not energy:
            self.unload("Preparing the replay…")
            self._subject = energy, picture
            self._worker.submit(partial(self._prepare_task, self.method, energy, picture))
            self.shown.emit(None)

    def unload(self, reason: str = "") -> None:
        self._worker.cancel()
        self._subject = self._replay = None
        self._set_playing(False)
        self._enable(False)
        self._describe(reason, ("", ""))
        self._plot.clear()
        self.shown.emit(None)

    def shut_down(self) -> None:
        self._clock.stop()
        self._worker.close()

    def _lay_out(self) -> None:
        commands = self._commands
        transport, words, details = QHBoxLayout(), QVBoxLayout(), QHBoxLayout()
        for action in (commands.step_back, commands.play, commands.step_forward):
            transport.addWidget(button(action))
        transport.addWidget(self.slider, 1)
        for widget in (self.speed, self.methods, button(commands.export_animation, "choice")):
            transport.addWidget(widget)
        for line in (self.title, *self.facts):
            words.addWidget(line)
        details.addLayout(words, 2)
        details.addWidget(self._plot, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(12, 8, 12, 4)
        layout.addLayout(transport)
        layout.addLayout(details)

    def _connect(self) -> None:
        self.speed.addItems(list(_SPEEDS))
        self.speed.setCurrentText("Normal")
        self.speed.setToolTip("The speed of playing")
        self.speed.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.speed.currentTextChanged.connect(lambda name: self._clock.setInterval(_SPEEDS[name]))
        self.methods.show_value(self.method)
        self.methods.chosen.connect(self._switch)
        self.slider.valueChanged.connect(self._slide)
        self._clock.timeout.connect(self._tick)
        self._commands.play.triggered.connect(self._toggle_playing)
        self._commands.step_back.triggered.connect(lambda: self._step(-1))
        self._commands.step_forward.triggered.connect(lambda: self._step(1))

    def _switch(self, method: type[Replay]) -> None:
        self.method, subject, self._subject = method, self._subject, None
        if subject:
            self.load(*subject)

    def _prepare_task(
        self, method: type[Replay], energy: segment.GridEnergy, picture: Picture, job: Job
    ) -> None:
        job.post(self._begin, method(energy, picture, job.check))

    def _begin(self, replay: Replay) -> None:
        self._replay = replay
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, len(replay.stops) - 1)
        self._enable(True)
        self._go_to(0)
        self._set_playing(True)

    def _go_to(self, index: int, place: int | None = None, is_single: bool = False) -> None:
        """`place` is on the slider, where a step may have several."""
        if replay := self._replay:
            self._index = index = min(max(index, 0), replay.stops[-1])
            if place is None:
                place = (
                    len(replay.stops) - 1 if index == replay.stops[-1] else bisect_left(replay.stops, index)
                )
            with QSignalBlocker(self.slider):
                self.slider.setValue(place)
            self._worker.submit(
                lambda job: job.post(self._show, replay, replay.frame(index), is_single), interruptible=False
            )

    def _show(self, replay: Replay, frame: Frame, is_single: bool) -> None:
        self._describe(frame.title, frame.facts)
        self._plot.show_frame(replay, frame)
        self.shown.emit(frame)
        if is_single:
            self.stepped.emit(frame)

    def _slide(self, place: int) -> None:
        self._set_playing(False)
        if self._replay:
            self._go_to(self._replay.stops[place], place)

    def _step(self, steps: int) -> None:
        self._set_playing(False)
        self._go_to(self._index + steps, is_single=True)

    def _toggle_playing(self) -> None:
        if self._replay and not self.is_playing and self._index == self._replay.stops[-1]:
            self._go_to(0)
        self._set_playing(not self.is_playing)

    def _tick(self) -> None:
        if self._replay is None or self.slider.value() == self.slider.maximum():
            self._set_playing(False)
        elif not self._worker.is_busy:
            place = self.slider.value() + 1
            if self.speed.currentIndex() == 0:
                self._go_to(self._index + 1, is_single=True)
            else:
                self._go_to(self._replay.stops[place], place)

    def _set_playing(self, is_playing: bool) -> None:
        self._clock.start() if is_playing else self._clock.stop()
        self._commands.play.setIcon(self._play_icons[is_playing])

    def _enable(self, is_ready: bool) -> None:
        for control in (
            self._commands.play,
            self._commands.step_back,
            self._commands.step_forward,
            self.slider,
        ):
            control.setEnabled(is_ready)

    def _describe(self, title: str, facts: tuple[str, ...]) -> None:
        for line, text in zip((self.title, *self.facts), (title, *facts), strict=True):
            line.setText(text)

    def _fail(self, error: Exception) -> None:
        self.unload("The replay failed.")
        self.failed.emit(error)


def _sentence() -> QLabel:
    """Room for two lines, so that the picture keeps its size from step to step."""
    widget = label(kind="quiet")
    widget.setWordWrap(True)
    widget.setAlignment(Qt.AlignmentFlag.AlignTop)
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    widget.setMinimumHeight(2 * widget.fontMetrics().height())
    return widget

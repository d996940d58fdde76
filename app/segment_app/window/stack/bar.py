"""The slider that steps through a stack, with ticks for the slices that have something on them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, QSignalBlocker, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QWidget

from ..look import theme
from ..panels.controls import Slider, button, label
from ..shell.commands import Commands

_TICKS_HEIGHT = 9
_NARROWEST_TICK = 3


class Ticks(NamedTuple):
    """One kind of slice. Later kinds are drawn over earlier ones."""

    name: str
    colour: tuple[int, int, int]
    is_on: np.ndarray
    """A bool for each slice."""
    is_stop: bool = True
    """Whether it is drawn tall, and the keys for the next marked slice stop at it."""
    is_run: bool = False
    """Whether they stop only at the first of several in a row."""

    @property
    def stops(self) -> list[int]:
        is_first = self.is_on & np.diff(self.is_on, prepend=False)
        return np.flatnonzero(is_first if self.is_run else self.is_on).tolist() if self.is_stop else []


class StackBar(QWidget):
    chosen = Signal(int)

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self.slider = Slider("Slice")
        self.extras = QHBoxLayout()
        """A second row, for the controls of each kind of stack."""
        self._strip = _TickStrip()
        self._caption = label()
        layout = QGridLayout(self)
        layout.setContentsMargins(12, 6, 12, 4)
        layout.setVerticalSpacing(0)
        layout.addWidget(button(commands.previous_slice), 0, 0, 2, 1)
        layout.addWidget(self.slider, 0, 1)
        layout.addWidget(self._strip, 1, 1)
        layout.addWidget(button(commands.next_slice), 0, 2, 2, 1)
        layout.addWidget(self._caption, 0, 3, 2, 1)
        layout.addLayout(self.extras, 2, 0, 1, 4)
        layout.setColumnStretch(1, 1)
        self.slider.valueChanged.connect(self.chosen)
        commands.previous_slice.triggered.connect(lambda: self.step(-1))
        commands.next_slice.triggered.connect(lambda: self.step(1))
        commands.previous_marked.triggered.connect(lambda: self._go_to_marked(-1))
        commands.next_marked.triggered.connect(lambda: self._go_to_marked(1))
        self.hide()

    def show_place(self, name: str, index: int, count: int) -> None:
        """Show a slice's place without choosing it. `name` is what its number is called."""
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, count - 1)
            self.slider.setValue(index)
        self._caption.setText(f"{name} {index} of 0\N{EN DASH}{count - 1}")
        widest = f"{name} {'0' * len(str(count))} of 0\N{EN DASH}{count - 1} "
        self._caption.setFixedWidth(self.fontMetrics().horizontalAdvance(widest))

    def show_ticks(self, kinds: Sequence[Ticks]) -> None:
        self._strip.kinds = kinds
        self._strip.update()
        key = (
            f'<font color="{QColor(*each.colour).name()}">\N{BLACK SQUARE}</font> {each.name}'
            for each in kinds
        )
        self.setToolTip("<br>".join(key))

    def step(self, steps: int) -> None:
        self.slider.setValue(self.slider.value() + steps)

    def _go_to_marked(self, direction: int) -> None:
        here = self.slider.value()
        stops = (index for each in self._strip.kinds for index in each.stops)
        ahead = [index for index in stops if (index - here) * direction > 0]
        self.slider.setValue(min(ahead, key=lambda index: abs(index - here), default=here))


class _TickStrip(QWidget):
    """Each tick lies under the middle of the slider's handle when that is at its slice."""

    def __init__(self) -> None:
        super().__init__()
        self.kinds: Sequence[Ticks] = ()
        self.setFixedHeight(_TICKS_HEIGHT)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            for kind in self.kinds:
                pitch = (self.width() - theme.HANDLE) / max(len(kind.is_on) - 1, 1)
                overhang = min(max(pitch, _NARROWEST_TICK), theme.HANDLE / 2) / 2
                height = self.height() if kind.is_stop else self.height() / 3
                runs = np.flatnonzero(np.diff(kind.is_on, prepend=False, append=False)).reshape(-1, 2)
                for start, stop in runs.tolist():
                    left = theme.HANDLE / 2 + start * pitch - overhang
                    width = (stop - 1 - start) * pitch + 2 * overhang
                    painter.fillRect(QRectF(left, 0, width, height), QColor(*kind.colour))

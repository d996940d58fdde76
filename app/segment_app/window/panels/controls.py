"""Small widgets that the panels share."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QRectF, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction, QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import (
    QButtonGroup,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QListWidget,
    QSizePolicy,
    QSlider,
    QToolButton,
    QWidget,
)

from ..canvas.images import to_image
from ..canvas.layers import Scale
from ..look import theme
from ..look.icons import icon

_Align = Qt.AlignmentFlag


def label(text: str = "", kind: str = "") -> QLabel:
    """A label of plain text, styled as one of the theme's kinds."""
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setProperty("kind", kind)
    return widget


class _Button(QToolButton):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter presses it, as Space does."""
        self.click() if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) else super().keyPressEvent(event)


def button(action: QAction | None = None, kind: str = "") -> QToolButton:
    """A button that leaves the keyboard with the canvas when it is clicked."""
    widget = _Button()
    widget.setProperty("kind", kind)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if action:
        widget.setDefaultAction(action)
    return widget


def row(*widgets: QWidget, stretch: int = 0) -> QWidget:
    """With a `stretch`, they share the width equally."""
    widget = QWidget()
    layout = QHBoxLayout(widget)
    layout.setContentsMargins(0, 0, 0, 0)
    for each in widgets:
        layout.addWidget(each, stretch)
    return widget


def rows(name: str, tip: str) -> QListWidget:
    """A list that takes the height that there is, down to about two rows."""
    widget = QListWidget()
    widget.setAccessibleName(name)
    widget.setToolTip(tip)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    widget.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    widget.setTextElideMode(Qt.TextElideMode.ElideMiddle)
    widget.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
    widget.setMinimumHeight(3 * widget.fontMetrics().height())
    return widget


class Line(QLabel):
    """One line of text that shortens itself instead of widening the window."""

    def __init__(self, kind: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("kind", kind)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        shown = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, area.width())
        with QPainter(self) as painter:
            painter.drawText(area, self.alignment(), shown)


class Hint(QLabel):
    """Its height goes by its width alone, so that new words never move the picture under the brush."""

    _MOST_LETTERS = 85

    def __init__(self) -> None:
        super().__init__(wordWrap=True, alignment=_Align.AlignCenter, textFormat=Qt.TextFormat.PlainText)
        self.setProperty("kind", "hint")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def resizeEvent(self, event: QResizeEvent) -> None:
        metrics = self.fontMetrics()
        longest = self._MOST_LETTERS * metrics.averageCharWidth()
        lines = math.ceil(longest / max(self.width(), longest / 3))
        margins = self.contentsMargins()
        self.setFixedHeight(lines * metrics.lineSpacing() + margins.top() + margins.bottom())


class Slider(QSlider):
    """A slider that jumps to a click, and leaves the keyboard with the canvas."""

    grabbed = Signal()

    def __init__(self, name: str) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.grabbed.emit()
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            share = (event.position().x() - theme.HANDLE / 2) / (self.width() - theme.HANDLE)
            self.setValue(self.minimum() + round(share * (self.maximum() - self.minimum())))


class Dial(QWidget):
    """A named slider over a list of values, which shows the one that it is at."""

    chosen = Signal(object)

    def __init__(
        self, name: str, tip: str, values: Sequence[Any], show: Callable[[Any], str], *, inline: bool = False
    ) -> None:
        super().__init__()
        self._values, self._show = values, show
        self.slider, self._reading = Slider(name), label(kind="quiet")
        self.slider.setRange(0, len(values) - 1)
        self.slider.setPageStep(2)
        self.slider.valueChanged.connect(self._choose)
        self.setToolTip(tip)
        layout = QGridLayout(self)
        layout.setContentsMargins(6 * inline, 0, 0, 0)
        layout.setVerticalSpacing(2)
        layout.addWidget(label(name), 0, 0)
        if inline:
            self.slider.setFixedWidth(80)
            self._reading.setFixedWidth(self.fontMetrics().horizontalAdvance(show(values[-1])) + 4)
            layout.addWidget(self.slider, 0, 1)
            layout.addWidget(self._reading, 0, 2)
            self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        else:
            layout.addWidget(self._reading, 0, 1, _Align.AlignRight)
            layout.addWidget(self.slider, 1, 0, 1, 2)

    def show_value(self, value: float | None) -> None:
        """Show a value without choosing it. It need not be in the list; None must be the first."""
        gaps = [
            0 if each == value else 1e9 if None in (each, value) else abs(each - value)
            for each in self._values
        ]
        with QSignalBlocker(self.slider):
            self.slider.setValue(gaps.index(min(gaps)))
        self._reading.setText(self._show(value))

    def _choose(self, position: int) -> None:
        self._reading.setText(self._show(self._values[position]))
        self.chosen.emit(self._values[position])


class Choice(QWidget):
    """A row of buttons, of which one is down."""

    chosen = Signal(object)

    def __init__(self, options: Mapping[Any, tuple[str, str]]) -> None:
        """`options` gives each value's text and tooltip."""
        super().__init__()
        self.buttons: dict[Any, QToolButton] = {}
        self._group = QButtonGroup(self)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        for value, (text, tip) in options.items():
            self.buttons[value] = each = choice_button()
            each.setText(text)
            each.setToolTip(tip)
            each.setCheckable(True)
            each.clicked.connect(lambda _=False, value=value: self.chosen.emit(value))
            self._group.addButton(each)
            layout.addWidget(each)

    def show_value(self, value: object) -> None:
        """None leaves every button up."""
        self._group.setExclusive(False)
        for each, widget in self.buttons.items():
            widget.setChecked(each == value)
        self._group.setExclusive(True)


def choice_button(action: QAction | None = None) -> QToolButton:
    widget = button(action, "choice")
    widget.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return widget


class Legend(QWidget):
    """The colours of a map, with their numbers and meaning; or else a caption."""

    def __init__(self) -> None:
        super().__init__()
        self.scale: Scale | None = None
        self._ends, self._caption = ("", ""), ""
        self.setFixedHeight(2 * self.fontMetrics().height() + 14)

    def explain(self, scale: Scale | None, ends: tuple[str, str], caption: str) -> None:
        if (scale, ends, caption) != (self.scale, self._ends, self._caption):
            self.scale, self._ends, self._caption = scale, ends, caption
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        area = QRectF(self.rect())
        with QPainter(self) as painter:
            painter.setPen(QColor(theme.QUIET))
            if self.scale is None:
                painter.drawText(area, Qt.TextFlag.TextWordWrap, self._caption)
            else:
                draw_scale(painter, area, self.scale, self._ends)


def draw_scale(painter: QPainter, area: QRectF, scale: Scale, ends: tuple[str, str]) -> None:
    """A ramp of colours, with what its ends mean above and its numbers below."""
    painter.drawImage(
        QRectF(area.left(), area.center().y() - 5, area.width(), 10), to_image(scale.ramp[None])
    )
    for text, side in zip(ends, (_Align.AlignLeft, _Align.AlignRight), strict=True):
        painter.drawText(area, side | _Align.AlignTop, text)
    for text, side in zip(
        scale.ticks, (_Align.AlignLeft, _Align.AlignHCenter, _Align.AlignRight), strict=True
    ):
        painter.drawText(area, side | _Align.AlignBottom, text)


class Banner(QFrame):
    """A message that stays above the picture until it is closed, and does not block the work."""

    def __init__(self) -> None:
        super().__init__()
        self.message, close = label(), button()
        self.message.setWordWrap(True)
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        close.setIcon(icon("close"))
        close.setToolTip("Close this message")
        close.clicked.connect(self.hide)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(14, 6, 8, 6)
        layout.addWidget(self.message, 1)
        layout.addWidget(close)
        self.hide()

    def say(self, text: str, *, is_failure: bool = False) -> None:
        self.setProperty("kind", "failure" if is_failure else "notice")
        self.style().polish(self)
        self.message.setText(text)
        self.show()

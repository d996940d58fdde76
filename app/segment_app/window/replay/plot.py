"""The replay's plot: a lower bound rising to the least energy, or an energy falling towards it."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from ..canvas.layers import number
from ..look import theme
from .frames import Frame, Replay

_Align = Qt.AlignmentFlag


class Plot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[Replay, Frame] | None = None
        self._curve: dict[int, float] = {}
        self.setMinimumSize(260, 4 * self.fontMetrics().height() + 10)
        self.setToolTip("No labelling costs less than the lower bound, so reaching it proves the optimum")

    def show_frame(self, replay: Replay, frame: Frame) -> None:
        if self._shown is None or self._shown[0] is not replay:
            self._curve = dict(replay.curve)
        self._shown, self._curve[frame.index] = (replay, frame), frame.value
        self.update()

    def clear(self) -> None:
        self._shown = None
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.STAGE))
            painter.drawRoundedRect(self.rect(), 5, 5)
            if self._shown:
                area = QRectF(self.rect()).adjusted(9, 8, -9, -8)
                self._draw_curve(painter, area, *self._shown)
                self._draw_numbers(painter, area, *self._shown)

    def _draw_curve(self, painter: QPainter, area: QRectF, replay: Replay, frame: Frame) -> None:
        values = [replay.minimum, *self._curve.values()]
        low, span = min(values), max(values) - min(values) or 1

        def place(index: int, value: float) -> QPointF:
            across = float(
                np.interp(index, replay.stops, np.linspace(area.left(), area.right(), len(replay.stops)))
            )
            return QPointF(across, area.bottom() - (value - low) / span * area.height())

        points = {index: place(index, value) for index, value in sorted(self._curve.items())}
        painter.setPen(QPen(QColor(theme.QUIET), 1, Qt.PenStyle.DashLine))
        painter.drawLine(place(0, replay.minimum), place(replay.stops[-1], replay.minimum))
        painter.setPen(QPen(QColor(theme.BORDER), 2))
        painter.drawPolyline(QPolygonF(list(points.values())))
        painter.setPen(QPen(QColor(theme.ACCENT), 2))
        painter.drawPolyline(QPolygonF([point for index, point in points.items() if index <= frame.index]))
        painter.setBrush(QColor(theme.ACCENT))
        painter.drawEllipse(points[frame.index], 3, 3)

    def _draw_numbers(self, painter: QPainter, area: QRectF, replay: Replay, frame: Frame) -> None:
        corner = _Align.AlignRight | (
            _Align.AlignBottom if self._curve[0] <= replay.minimum else _Align.AlignTop
        )
        painter.setPen(QColor(theme.QUIET))
        painter.drawText(area, corner, f"least energy  {number(replay.minimum)}\n ")
        painter.setPen(QColor(theme.ACCENT))
        painter.drawText(area, corner, f" \n{replay.plotted}  {number(frame.value)}")

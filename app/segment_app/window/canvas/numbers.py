"""Beliefs and messages as numbers in their pixels, for a grid small enough to read."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen

from .layers import Layer, number

_SMALLEST_CELL = 18
_SMALLEST_FOR_MESSAGES = 28


def draw_numbers(
    painter: QPainter, area: QRectF, layer: Layer, messages: dict[tuple[int, int], np.ndarray]
) -> None:
    """Each pixel's belief in its middle, and each message that it receives at the side that it comes from."""
    beliefs = layer.readings["belief"]
    height, width = beliefs.shape
    side = area.width() / width
    if side < _SMALLEST_CELL or layer.scale is None:
        return
    painter.save()
    painter.setPen(QPen(QColor(0, 0, 0, 110), 1))
    painter.drawLines(
        [
            QLineF(area.left() + k * side, area.top(), area.left() + k * side, area.bottom())
            for k in range(width)
        ]
    )
    painter.drawLines(
        [
            QLineF(area.left(), area.top() + k * side, area.right(), area.top() + k * side)
            for k in range(height)
        ]
    )
    is_light = layer.scale.colour(beliefs) @ (0.3, 0.6, 0.1) > 125
    texts = [(beliefs, (0, 0), 0.34)] + [
        (values, way, 0.24) for way, values in messages.items() if side >= _SMALLEST_FOR_MESSAGES
    ]
    for values, (down, across), size in texts:
        font, is_belief = QFont(painter.font()), values is beliefs
        font.setBold(is_belief)
        for (row, column), value in np.ndenumerate(values):
            if is_belief or value:
                text = "seed" if abs(value) > 1e6 else number(float(value))
                font.setPixelSize(max(6, round(side * size * min(1, 3 / len(text)))))
                painter.setFont(font)
                painter.setPen(QColor("black" if is_light[row, column] else "white"))
                # Messages from the sides sit high or low, or each would run into its neighbour's.
                shift = QPointF(0.29 * across, 0.33 * down - 0.27 * across)
                middle = area.topLeft() + (QPointF(column + 0.5, row + 0.5) + shift) * side
                painter.drawText(
                    QRectF(middle - QPointF(side, side), middle + QPointF(side, side)),
                    Qt.AlignmentFlag.AlignCenter,
                    text,
                )
    painter.restore()

"""Where the picture lies on the canvas. Picture coordinates put a pixel's centre at (x + 0.5, y + 0.5)."""

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, QSizeF

_MARGIN = 12
_MOST_SCALE = 64
_ALWAYS_IN_SIGHT = 60


class Viewport:
    """A zoom and a position. It stays fitted to the canvas until the user zooms or pans."""

    def __init__(self) -> None:
        self.picture, self.canvas = QSizeF(1, 1), QSizeF(1, 1)
        self.scale, self.origin = 1.0, QPointF()
        self._is_fitted = True

    @property
    def frame(self) -> QRectF:
        """The whole picture, on the canvas."""
        return QRectF(self.origin, self.picture * self.scale)

    def to_picture(self, point: QPointF) -> QPointF:
        return (point - self.origin) / self.scale

    def to_canvas(self, point: QPointF) -> QPointF:
        return point * self.scale + self.origin

    def resize(self, canvas: QSizeF) -> None:
        growth, self.canvas = canvas - self.canvas, canvas
        if self._is_fitted:
            self.fit()
        else:
            self.pan(QPointF(growth.width(), growth.height()) / 2)

    def fit(self) -> None:
        self.scale, self._is_fitted = self._fitting_scale(), True
        spare = self.canvas - self.picture * self.scale
        self.origin = QPointF(spare.width() // 2, spare.height() // 2)

    def zoom(self, factor: float, anchor: QPointF) -> None:
        """Zoom, keeping the spot under `anchor` where it is."""
        spot = self.to_picture(anchor)
        self.scale = min(max(self.scale * factor, min(self._fitting_scale(), 1) / 4), _MOST_SCALE)
        self.pan(anchor - self.to_canvas(spot))

    def pan(self, shift: QPointF) -> None:
        wanted, size = self.origin + shift, self.picture * self.scale
        self.origin = QPointF(
            min(max(wanted.x(), _ALWAYS_IN_SIGHT - size.width()), self.canvas.width() - _ALWAYS_IN_SIGHT),
            min(max(wanted.y(), _ALWAYS_IN_SIGHT - size.height()), self.canvas.height() - _ALWAYS_IN_SIGHT),
        )
        self._is_fitted = False

    def dots_in(self, area: QRectF, ratio: float) -> QRect:
        """The part of an area of the canvas that the picture covers, in device pixels."""
        seen = self.frame.intersected(area)
        left, top, right, bottom = (
            round(side * ratio) for side in (seen.left(), seen.top(), seen.right(), seen.bottom())
        )
        return QRect(left, top, right - left, bottom - top)

    def sample(self, values: np.ndarray, dots: QRect, ratio: float) -> np.ndarray:
        """The value under each of `dots`, from a map of any size that covers the picture."""
        frame = self.frame
        down = ((np.arange(dots.height()) + dots.top() + 0.5) / ratio - frame.top()) / frame.height()
        across = ((np.arange(dots.width()) + dots.left() + 0.5) / ratio - frame.left()) / frame.width()
        rows, columns = (down * values.shape[0]).astype(int), (across * values.shape[1]).astype(int)
        rows, columns = rows.clip(0, values.shape[0] - 1), columns.clip(0, values.shape[1] - 1)
        return values[rows, columns[0] : columns[-1] + 1].take(columns - columns[0], axis=1)

    def _fitting_scale(self) -> float:
        across = max(self.canvas.width() - 2 * _MARGIN, 1) / self.picture.width()
        down = max(self.canvas.height() - 2 * _MARGIN, 1) / self.picture.height()
        return min(across, down, _MOST_SCALE)

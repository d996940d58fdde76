"""The widget that shows a slide, and takes the clicks on its pixels."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from ..canvas.images import to_image
from ..worker import Job, Worker
from . import slide
from .key import WINE
from .puzzle import Chain
from .steps import Step

_RING = 27
"""The radius of the ring round a picked pixel, in the slide's pixels."""


class SlideView(QWidget):
    """Matplotlib is too slow for the interface thread, so a worker draws the slides, ahead of need."""

    clicked = Signal(int)
    failed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._wanted: list[Step] = []
        self._images: dict[tuple[Step, float], QImage] = {}
        self._shown = QImage()
        self._picked: Chain = ()
        self._takes_chains = False
        self._worker = Worker(self._fail, self._catch_up)
        self.setMinimumSize(slide.WIDTH * 2 // 3, slide.HEIGHT * 2 // 3)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    @property
    def is_up_to_date(self) -> bool:
        return bool(self._wanted) and (self._wanted[0], self._resolution) in self._images

    def show_step(self, step: Step, picked: Chain, likely_next: list[Step]) -> None:
        self._wanted = [step, *likely_next]
        self._picked = picked
        self._takes_chains = step.sent is not None
        self.setAccessibleName(step.title)
        self.setAccessibleDescription(step.text)
        self._catch_up()

    def place_of(self, pixel: int, half: int = 0) -> QPointF:
        """Its centre in the left or the right panel."""
        x, y = slide.centre_of(pixel)
        return self._area.topLeft() + QPointF(x + half * slide.WIDTH / 2, y) * self._scale

    def showEvent(self, event: QShowEvent) -> None:
        self._catch_up()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._catch_up()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        can_pick = self._takes_chains and self._pixel_at(event) is not None
        self.setCursor(Qt.CursorShape.PointingHandCursor if can_pick else Qt.CursorShape.ArrowCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        pixel = self._pixel_at(event)
        if pixel is not None and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(pixel)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            painter.fillRect(self.rect(), QColor("white"))
            if self.is_up_to_date:
                painter.drawImage(self._area.topLeft(), self._shown)
            else:
                painter.drawImage(self._area, self._shown)
            painter.setPen(QPen(QColor(WINE), 4 * self._scale))
            for pixel in self._picked:
                for half in (0, 1):
                    painter.drawEllipse(self.place_of(pixel, half), _RING * self._scale, _RING * self._scale)

    @property
    def _scale(self) -> float:
        return min(self.width() / slide.WIDTH, self.height() / slide.HEIGHT)

    @property
    def _resolution(self) -> float:
        return self._scale * self.devicePixelRatioF()

    @property
    def _area(self) -> QRectF:
        """Where the slide is. It starts on a whole pixel, which keeps its text sharp."""
        width, height = slide.WIDTH * self._scale, slide.HEIGHT * self._scale
        return QRectF((self.width() - width) // 2, (self.height() - height) // 2, width, height)

    def _pixel_at(self, event: QMouseEvent) -> int | None:
        place = (event.position() - self._area.topLeft()) / self._scale
        return slide.pixel_at(place.x(), place.y())

    def _catch_up(self) -> None:
        """Show the step if it is drawn, and start on the first wanted slide that is not."""
        keys = [(step, self._resolution) for step in self._wanted]
        self._images = {key: image for key, image in self._images.items() if key in keys}
        if self.is_up_to_date:
            self._shown = self._images[keys[0]]
        missing = [key for key in keys if key not in self._images]
        if missing and self.isVisible() and not self._worker.is_busy:
            self._worker.submit(partial(self._draw, *missing[0]))
        self.update()

    def _draw(self, step: Step, resolution: float, job: Job) -> None:
        job.post(self._keep, step, resolution, slide.render(step, resolution))

    def _keep(self, step: Step, resolution: float, pixels: np.ndarray) -> None:
        image = to_image(pixels)
        image.setDevicePixelRatio(self.devicePixelRatioF())
        self._images[step, resolution] = image

    def _fail(self, error: Exception) -> None:
        self._wanted = []
        self.failed.emit(error)

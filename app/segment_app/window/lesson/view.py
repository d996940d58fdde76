"""The widget that shows a slide, and takes the clicks on it."""

from functools import partial
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from ..canvas.images import to_image
from ..worker import Job, Worker
from . import slide
from .key import HIGHLIGHT, WINE
from .puzzle import Chain
from .steps import Step

# The marks on a picked chain, in the slide's pixels.
_RING = 27
_RING_WIDTH = 4
_BAND = 20


class SlideView(QWidget):
    """Matplotlib is too slow for the interface thread, so a worker draws the slides, ahead of need."""

    pixel_clicked = Signal(int)
    chapter_clicked = Signal(object)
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
        x, y = self._on_slide(event)
        can_pick = self._takes_chains and slide.pixel_at(x, y) is not None
        can_click = can_pick or slide.chapter_at(x, y) is not None
        self.setCursor(Qt.CursorShape.PointingHandCursor if can_click else Qt.CursorShape.ArrowCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        x, y = self._on_slide(event)
        if (pixel := slide.pixel_at(x, y)) is not None:
            self.pixel_clicked.emit(pixel)
        elif (chapter := slide.chapter_at(x, y)) is not None:
            self.chapter_clicked.emit(chapter)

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
            for half in (0, 1):
                self._draw_picked(painter, [self.place_of(pixel, half) for pixel in self._picked])

    def _draw_picked(self, painter: QPainter, centres: list[QPointF]) -> None:
        """Rings, joined by the band of a chain. Multiplying keeps the numbers under the band."""
        radius = _RING * self._scale
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Multiply)
        painter.setPen(QPen(QColor(HIGHLIGHT), _BAND * self._scale, c=Qt.PenCapStyle.FlatCap))
        for start, end in pairwise(centres):
            to_ring = (end - start) * radius / QLineF(start, end).length()
            painter.drawLine(start + to_ring, end - to_ring)
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceOver)
        painter.setPen(QPen(QColor(WINE), _RING_WIDTH * self._scale))
        for centre in centres:
            painter.drawEllipse(centre, radius, radius)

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

    def _on_slide(self, event: QMouseEvent) -> tuple[float, float]:
        place = (event.position() - self._area.topLeft()) / self._scale
        return place.x(), place.y()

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
        self._catch_up()

    def _fail(self, error: Exception) -> None:
        self._wanted = []
        self.failed.emit(error)

"""The picture on screen: it hands the pointer to a tool, and zooms and pans."""

import cv2
import numpy as np
from PySide6.QtCore import QEvent, QMarginsF, QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QInputDevice,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from ..look import theme
from .scene import REACH, Scene, ScenePainter, on_canvas
from .tools import BRUSHES, INK_BRUSHES, BoxTool, Brush, Divider, Hand, Lasso, Pointer, Tool
from .viewport import Viewport

_Button = Qt.MouseButton
_NOTCH = 120  # Of the wheel, in Qt's eighths of a degree.
_ZOOM_PER_NOTCH = 1.25
_VISIBLE_CELL = 10


class Canvas(QWidget):
    edit_began = Signal()
    painted = Signal()
    edit_ended = Signal()
    looked = Signal()
    """The pointer or the zoom has changed."""
    object_asked = Signal()
    """The user wants to start on a new object."""
    object_picked = Signal(int)
    hole_clicked = Signal(QPointF)
    scrolled = Signal(int)
    """In a volume, the wheel has turned by so many notches."""

    def __init__(self) -> None:
        super().__init__()
        self.scene: Scene | None = None
        self.viewport = Viewport()
        self.pointer: QPointF | None = None
        self._tool_name = "object"
        self._brush_size = 10
        self._drag: tuple[Tool, Qt.MouseButton] | None = None
        self._is_space_held = False
        self._wheel_angle = 0
        self._look: object = None
        self._mask: np.ndarray | None = None
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Picture")
        self.setMinimumSize(240, 120)

    def show_scene(self, scene: Scene) -> None:
        self.scene = scene
        self._drag = None
        self.viewport.picture = QSizeF(*scene.dims.size)
        self.fit()

    def catch_up(self) -> None:
        """Repaint what has changed in the scene. Under a brush, that is seldom much of a large screen."""
        if self.scene is None:
            return
        look, mask = self.scene.look, self.scene.mask
        if look != self._look:
            self._refresh()
        elif mask is not None and mask is not self._mask:
            left, top, width, height = cv2.boundingRect((mask != self._mask).view(np.uint8))
            frame = self.viewport.frame
            across, down = frame.width() / mask.shape[1], frame.height() / mask.shape[0]
            area = QRectF(left * across, top * down, width * across, height * down)
            self._refresh(area.translated(frame.topLeft()))
        self._look, self._mask = look, mask

    def set_tool(self, name: str, brush_size: int) -> None:
        """By its key in `Commands.tools`."""
        self._tool_name = name
        self._brush_size = brush_size
        self._refresh()

    def fit(self) -> None:
        self.viewport.fit()
        self._refresh()

    def zoom(self, factor: float) -> None:
        """Zoom at the pointer, or at the middle if the pointer is elsewhere."""
        self.viewport.zoom(factor, QRectF(self.rect()).center() if self.pointer is None else self.pointer)
        self._refresh()

    def reveal(self, shares: np.ndarray, columns: int) -> None:
        """Bring a line on a grid into view, large enough to see. Its (x, y) are shares of the picture."""
        viewport = self.viewport
        corners = np.array([shares.min(0), shares.max(0)]) * viewport.picture.toTuple()
        area, cell = QRectF(QPointF(*corners[0]), QPointF(*corners[1])), viewport.picture.width() / columns
        area += QMarginsF(cell, cell, cell, cell) / 2
        largest = 0.9 * min(self.width() / area.width(), self.height() / area.height())
        scale = min(max(viewport.scale, _VISIBLE_CELL / cell), largest)
        if scale != viewport.scale or not QRectF(self.rect()).contains(on_canvas(viewport, area)):
            middle = QRectF(self.rect()).center()
            viewport.zoom(scale / viewport.scale, middle)
            viewport.pan(middle - viewport.to_canvas(area.center()))
            self._refresh()

    @property
    def magnification(self) -> float:
        """Device pixels for each of the picture's."""
        return self.viewport.scale * self.devicePixelRatioF()

    @property
    def coming_click(self) -> tuple[QPointF, float] | None:
        """The point of the picture and the radius, if the pointer waits there with the object brush."""
        if self.scene is None or self.pointer is None or self._drag or self._tool_name != "object":
            return None
        if self._is_space_held or not self.viewport.frame.contains(self.pointer):
            return None
        return self._spot(), self._brush_size / 2

    def end_drag(self) -> None:
        """Finish a drag where it is, as before a command that must not interleave with it."""
        if self._drag is None or self.scene is None:
            return
        tool, _ = self._drag
        self._drag = None
        tool.release(self._spot())
        if tool.edits:
            self.scene.is_drawing = False
            self.edit_ended.emit()
        self._refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.STAGE))
            if self.scene:
                ScenePainter(painter, QRectF(event.rect()), self.viewport, self.scene).draw()
                self._draw_letters(painter, self.scene.dims.letters)
                if self.pointer is not None:
                    self._current_tool(self.scene).draw(painter, self._spot())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.viewport.resize(QSizeF(self.size()))
        self.looked.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        button = event.button()
        if (
            self._drag
            or not self.scene
            or button not in _Button.LeftButton | _Button.RightButton | _Button.MiddleButton
        ):
            return
        self.pointer = event.position()
        tool = self._tool_for(self.scene, button)
        if (
            tool.edits
            and button == _Button.LeftButton
            and event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        ):
            self.object_asked.emit()
            tool = self._tool_for(self.scene, button)
        self._drag = tool, button
        if tool.edits:
            self.scene.is_drawing = True
            self.edit_began.emit()
        tool.press(self._spot())
        self._refresh()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.scene is None:
            return
        before = self._current_tool(self.scene).footprint(self._spot())
        self.pointer = event.position()
        tool = self._current_tool(self.scene)
        if self._drag:
            tool.move(self._spot())
        self._refresh(before | tool.footprint(self._spot()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag and event.button() == self._drag[1]:
            self.mouseMoveEvent(event)
            self.end_drag()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.pointer = event.position()
        is_touchpad = (
            event.deviceType() == QInputDevice.DeviceType.TouchPad and not event.pixelDelta().isNull()
        )
        is_plain = not event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if is_plain and self.scene and self.scene.is_volume:
            self._wheel_angle += event.angleDelta().y()
            notches = int(self._wheel_angle / _NOTCH)
            self._wheel_angle -= notches * _NOTCH
            self.scrolled.emit(notches)
        elif is_plain and is_touchpad:
            self.viewport.pan(QPointF(event.pixelDelta()))
            self._refresh()
        else:
            self.zoom(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / _NOTCH))

    def event(self, event: QEvent) -> bool:
        if (
            isinstance(event, QNativeGestureEvent)
            and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        ):
            self.zoom(1 + event.value())
            return True
        return super().event(event)

    def leaveEvent(self, event: QEvent) -> None:
        if self._drag is None:
            self.pointer = None
            self._refresh()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter is no shortcut of the window's, since buttons and fields need it too.
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.object_asked.emit()
        else:
            self._note_space(event, is_held=True)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        self._note_space(event, is_held=False)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._is_space_held = False  # Neither its release nor the button's will come here.
        self.end_drag()

    def _draw_letters(self, painter: QPainter, letters: tuple[str, ...]) -> None:
        """Beside the picture's left, top, right and bottom, or as near to them as stays in sight."""
        side = self.fontMetrics().height() + 2
        margins = QMarginsF(side, side, side, side) / 2
        area = (self.viewport.frame + margins) & (QRectF(self.rect()) - margins)
        x, y = area.center().x(), area.center().y()
        places = (area.left(), y), (x, area.top()), (area.right(), y), (x, area.bottom())
        painter.setPen(QColor(theme.ACCENT))
        for letter, place in zip(letters, places, strict=False):
            cell = QRectF(*place, 0, 0) + margins
            painter.fillRect(cell, QColor(theme.STAGE))
            painter.drawText(cell, Qt.AlignmentFlag.AlignCenter, letter)

    def _note_space(self, event: QKeyEvent, is_held: bool) -> None:
        if event.key() != Qt.Key.Key_Space:
            event.ignore()
        elif not event.isAutoRepeat():
            self._is_space_held = is_held
            self._refresh()

    def _tool_for(self, scene: Scene, button: Qt.MouseButton) -> Tool:
        if button == _Button.MiddleButton or self._is_space_held:
            return Hand(scene, self.viewport)
        name = self._tool_name
        is_reversed = button == _Button.RightButton
        if scene.is_denoising:
            divider = Divider(scene, self.viewport)
            if scene.frame is not None:
                return Hand(scene, self.viewport)
            if divider.is_at(self._spot()):
                return divider
            stroke = INK_BRUSHES.get(name, INK_BRUSHES["object"])
        elif name == "object" and not is_reversed and (other := scene.picked_at(self._spot())) is not None:
            return Pointer(scene, self.viewport, lambda _: self.object_picked.emit(other))
        elif name == "lasso":
            return Lasso(scene, self.viewport, 2 if is_reversed else 1)
        elif name == "box" and not is_reversed:
            return BoxTool(scene, self.viewport)
        elif name == "hole" and not is_reversed:
            return Pointer(scene, self.viewport, self.hole_clicked.emit)
        else:
            stroke = BRUSHES.get(name, BRUSHES["background"])
        return Brush(scene, self.viewport, stroke, is_reversed, self._brush_size, self.painted.emit)

    def _current_tool(self, scene: Scene) -> Tool:
        return self._drag[0] if self._drag else self._tool_for(scene, _Button.LeftButton)

    def _spot(self) -> QPointF:
        return self.viewport.to_picture(QPointF() if self.pointer is None else self.pointer)

    def _refresh(self, area: QRectF | None = None) -> None:
        if self.scene:
            self.setCursor(self._current_tool(self.scene).cursor(self._spot()))
        self.update(self.rect() if area is None else (area + REACH).toAlignedRect())
        self.looked.emit()

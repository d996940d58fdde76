"""What a drag on the canvas does. Points are in the picture's coordinates."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from segment import Session

from ..look import theme
from .layers import View
from .scene import Scene, draw_box, on_canvas
from .viewport import Viewport

_Shape = Qt.CursorShape
_RIMS = {0: (255, 255, 255), 1: theme.OBJECT, 2: theme.SKY}
_SMALLEST_OUTLINE = 8
_GRIP = 7
"""How near to a side of the box or to the divider, on the canvas, the pointer must be to take hold of it."""


class Stroke(NamedTuple):
    """What a brush does: one of the session's strokes, with the label of each button."""

    paint: Callable[..., None]
    left: int
    right: int


BRUSHES = {
    "object": Stroke(partial(Session.correct, share=True), left=1, right=2),
    "background": Stroke(Session.correct, left=2, right=2),
    "eraser": Stroke(Session.correct, left=0, right=2),
    "touch": Stroke(Session.touch_up, left=1, right=2),
    "hair": Stroke(Session.mark_unsure, left=1, right=0),
}
INK_BRUSHES = {
    "object": Stroke(Session.mark_ink, left=1, right=2),
    "background": Stroke(Session.mark_ink, left=2, right=2),
    "eraser": Stroke(Session.mark_ink, left=0, right=2),
}


class Tool:
    """A tool that does nothing."""

    edits = True
    """Whether its drags change the session."""

    def __init__(self, scene: Scene, viewport: Viewport) -> None:
        self.scene, self.viewport = scene, viewport

    def press(self, point: QPointF) -> None:
        """Begin a drag."""

    def move(self, point: QPointF) -> None:
        """Go on with it."""

    def release(self, point: QPointF) -> None:
        """End it."""

    def cursor(self, point: QPointF) -> Qt.CursorShape:
        return _Shape.CrossCursor

    def draw(self, painter: QPainter, point: QPointF) -> None:
        """Show what the tool would do at the pointer."""

    def footprint(self, point: QPointF) -> QRectF:
        """The area of the canvas whose look depends on the pointer being at `point`."""
        return QRectF(QPointF(), self.viewport.canvas)


class Brush(Tool):
    """Hands each piece of a drag to one of the session's strokes."""

    def __init__(
        self,
        scene: Scene,
        viewport: Viewport,
        stroke: Stroke,
        is_reversed: bool,
        size: int,
        on_paint: Callable[[], object],
    ) -> None:
        super().__init__(scene, viewport)
        self._stroke = stroke.paint
        self._label = stroke.right if is_reversed else stroke.left
        self._radius = size / 2
        self._on_paint = on_paint
        self._rim = theme.UNSURE if stroke is BRUSHES["hair"] and self._label else _RIMS[self._label]
        self._last = QPointF()

    def press(self, point: QPointF) -> None:
        self._paint(point, point, extend=False)

    def move(self, point: QPointF) -> None:
        self._paint(self._last, point, extend=True)

    def release(self, point: QPointF) -> None:
        if point != self._last:
            self.move(point)

    def cursor(self, point: QPointF) -> Qt.CursorShape:
        is_plain_to_see = self._radius * self.viewport.scale >= _SMALLEST_OUTLINE / 2
        return _Shape.BlankCursor if is_plain_to_see else _Shape.CrossCursor

    def draw(self, painter: QPainter, point: QPointF) -> None:
        centre, radius = self.viewport.to_canvas(point), self._radius * self.viewport.scale
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for pen in (QPen(QColor(0, 0, 0, 200), 3.5), QPen(QColor(*self._rim), 1.5)):
            painter.setPen(pen)
            painter.drawEllipse(centre, radius, radius)
            painter.drawPoint(centre)

    def footprint(self, point: QPointF) -> QRectF:
        corner = QPointF(self._radius + 1, self._radius + 1)
        return on_canvas(self.viewport, QRectF(point - corner, point + corner))

    def _paint(self, start: QPointF, stop: QPointF, extend: bool) -> None:
        session = self.scene.session
        self._last = stop
        before = session.revision
        line = [self.scene.dims.to_point(end.x(), end.y()) for end in (start, stop)]
        self._stroke(session, line, self._label, radius=self._radius, extend=extend)
        if session.revision != before:
            self._on_paint()


class Lasso(Tool):
    """Adds or removes all that a drag encloses."""

    def __init__(self, scene: Scene, viewport: Viewport, label: int) -> None:
        super().__init__(scene, viewport)
        self._label = label
        self._points: list[QPointF] = []

    def press(self, point: QPointF) -> None:
        self._points = [point]

    def move(self, point: QPointF) -> None:
        if point != self._points[-1]:
            self._points.append(point)

    def release(self, point: QPointF) -> None:
        points, self._points = self._points, []
        if len(points) > 2:
            corners = [self.scene.dims.to_point(each.x(), each.y()) for each in points]
            self.scene.session.fill(corners, self._label)

    def draw(self, painter: QPainter, point: QPointF) -> None:
        outline = QPolygonF([self.viewport.to_canvas(each) for each in self._points])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(QColor(*_RIMS[self._label], 45))
        for pen in (QPen(QColor(0, 0, 0, 200), 3), QPen(QColor(*_RIMS[self._label]), 1.5)):
            painter.setPen(pen)
            painter.drawPolygon(outline)


class BoxTool(Tool):
    """Draws the box, or moves it or the sides that it is pressed on. A click outside removes it."""

    def __init__(self, scene: Scene, viewport: Viewport) -> None:
        super().__init__(scene, viewport)
        self._sides: list[float] = []
        self._held: list[int] = []
        self._grabbed: QPointF | None = None
        self._old: tuple[int, ...] | None = None  # The session's box, if the drag only changes it.

    def press(self, point: QPointF) -> None:
        self._sides, self._held = list(self.scene.shown_box or ()), self._sides_at(point)
        self._old = self.scene.session.box
        if not self._held and self._is_inside(point):
            self._grabbed = point
        elif not self._held:
            self._old = None
            self._sides, self._held = [point.x(), point.y()] * 2, [2, 3]

    def move(self, point: QPointF) -> None:
        if self._grabbed is not None and (box := self.scene.shown_box):
            drag, sizes = (point - self._grabbed).toTuple(), self.viewport.picture.toTuple()
            shifts = [min(max(round(drag[axis]), -box[axis]), sizes[axis] - box[axis + 2]) for axis in (0, 1)]
            self._sides = [side + shifts[place % 2] for place, side in enumerate(box)]
        for side in self._held:
            self._sides[side] = point.y() if side % 2 else point.x()

    def release(self, point: QPointF) -> None:
        area = self._area()
        sides = area.left(), area.top(), area.right(), area.bottom()
        left, top, right, bottom = map(round, sides)
        is_click = self._grabbed is None and min(right - left, bottom - top) * self.viewport.scale < _GRIP
        box = None if is_click else self.scene.dims.box_from(sides, self._old)
        self.scene.session.set_box(box, share=True)
        self._sides = []

    def cursor(self, point: QPointF) -> Qt.CursorShape:
        sides = self._sides_at(point)
        if len(sides) == 2:
            return _Shape.SizeFDiagCursor if sides in ([0, 1], [2, 3]) else _Shape.SizeBDiagCursor
        if sides:
            return _Shape.SizeVerCursor if sides[0] % 2 else _Shape.SizeHorCursor
        return _Shape.SizeAllCursor if self._is_inside(point) else _Shape.CrossCursor

    def draw(self, painter: QPainter, point: QPointF) -> None:
        if self._sides:
            draw_box(painter, on_canvas(self.viewport, self._area()))

    def _is_inside(self, point: QPointF) -> bool:
        left, top, right, bottom = self.scene.shown_box or (0, 0, 0, 0)
        return left < point.x() < right and top < point.y() < bottom

    def _area(self) -> QRectF:
        area = QRectF(QPointF(*self._sides[:2]), QPointF(*self._sides[2:])).normalized()
        return area.intersected(QRectF(QPointF(), self.viewport.picture))

    def _sides_at(self, point: QPointF) -> list[int]:
        """Which of left, top, right and bottom are under the pointer, by number; one for each axis."""
        box, place, reach = self.scene.shown_box, (point.x(), point.y()), _GRIP / self.viewport.scale
        if box is None or not all(
            box[axis] - reach <= place[axis] <= box[axis + 2] + reach for axis in (0, 1)
        ):
            return []
        nearest = [axis + 2 * (2 * place[axis] > box[axis] + box[axis + 2]) for axis in (0, 1)]
        return [side for side in nearest if abs(box[side] - place[side % 2]) <= reach]


class Pointer(Tool):
    """Hands on the point that is clicked."""

    edits = False

    def __init__(self, scene: Scene, viewport: Viewport, on_click: Callable[[QPointF], object]) -> None:
        super().__init__(scene, viewport)
        self._on_click = on_click

    def release(self, point: QPointF) -> None:
        self._on_click(point)

    def cursor(self, point: QPointF) -> Qt.CursorShape:
        return _Shape.PointingHandCursor

    def footprint(self, point: QPointF) -> QRectF:
        return QRectF(self.viewport.to_canvas(point), QSizeF(1, 1))


class Divider(Tool):
    """Moves the line between before and after."""

    edits = False

    def is_at(self, point: QPointF) -> bool:
        scene = self.scene
        gap = abs(point.x() - scene.divider * self.viewport.picture.width()) * self.viewport.scale
        return scene.view is View.OVERLAY and gap <= _GRIP

    def press(self, point: QPointF) -> None:
        self.move(point)

    def move(self, point: QPointF) -> None:
        self.scene.divider = min(max(point.x() / self.viewport.picture.width(), 0), 1)

    def cursor(self, point: QPointF) -> Qt.CursorShape:
        return _Shape.SplitHCursor


class Hand(Tool):
    """Pans."""

    edits = False
    _grabbed: QPointF | None = None

    def press(self, point: QPointF) -> None:
        self._grabbed = point

    def move(self, point: QPointF) -> None:
        if self._grabbed is not None:
            self.viewport.pan((point - self._grabbed) * self.viewport.scale)

    def cursor(self, point: QPointF) -> Qt.CursorShape:
        return _Shape.OpenHandCursor if self._grabbed is None else _Shape.ClosedHandCursor

"""The objects that are not being worked on, and every object's name on the canvas."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import cv2
import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

import segment

from ...labelling.projects import class_of
from ..stack.dims import Dims

_ANCHOR_GRID = 500
"""Names are placed on a grid of about this many cells along the picture's longer side."""


@dataclass(frozen=True, eq=False)
class OtherObjects:
    """All but the selected one, as they were when a worker last looked."""

    objects: tuple[segment.SessionObject, ...]
    selected: int
    whole: np.ndarray
    """0 where none is shown, or else its place in `objects` plus 1."""
    empty: frozenset[int]
    """The places of those that have no pixel."""
    dims: Dims
    anchors: dict[int, QPointF] = field(default_factory=dict)
    """Where the name of each that is on the screen goes, by its place."""

    @classmethod
    def find(cls, session: segment.Session, dims: Dims, progress: Callable[[int], None]) -> "OtherObjects":
        """It may have to solve."""
        rest = copy.copy(session)
        objects = rest.objects
        selected = rest.selected
        rest.clear()
        labels = rest.labels(progress=progress)
        rows = labels.reshape(-1, labels.shape[-1])
        areas = _areas(rows)
        others = [place for place in range(len(objects)) if place != selected]
        empty = frozenset(place for place in others if areas[place + 1] == 0)
        if empty and any(each.overlaps for each in objects):  # It may only be covered.
            empty -= {place for place, mask in enumerate(rest.masks()) if mask.any()}
        shown = [place for place in others if place not in empty and not objects[place].is_hidden]
        table = np.zeros(256, np.uint8)
        for place in shown:
            table[place + 1] = place + 1
        return cls(objects, selected, cv2.LUT(rows, table).reshape(labels.shape), empty, dims).on(dims)

    @property
    def labels(self) -> np.ndarray:
        """The part of `whole` that is on the screen."""
        return self.dims.flat(self.whole)

    def on(self, dims: Dims) -> "OtherObjects":
        labels = np.ascontiguousarray(dims.flat(self.whole))
        places = np.flatnonzero(_areas(labels)[1:]).tolist()
        anchors = {place: _on_screen(_middle(labels == place + 1), labels, dims) for place in places}
        return replace(self, dims=dims, anchors=anchors)

    def fits(self, session: segment.Session) -> bool:
        """Whether its places still mean the same objects."""
        return self.selected == session.selected and len(self.objects) == len(session.objects)

    def at(self, point: QPointF) -> int | None:
        """The place of the one that is shown at a point of the picture."""
        cell = self.dims.cell_at(point.x(), point.y(), self.labels.shape)
        label = 0 if cell is None else int(self.labels[cell])
        return label - 1 if label else None


def category_of(about: segment.SessionObject) -> str | None:
    """None for an object that has neither a class nor a name of its own."""
    category = class_of(about)
    return None if about.category is None and category == "object" else category


def title_of(about: segment.SessionObject) -> str:
    """Its name, and its class too if the name does not say it."""
    category = class_of(about)
    return about.name if about.name.startswith(category) else f"{about.name} ({category})"


def top_of(mask: np.ndarray, dims: Dims) -> QPointF | None:
    """The middle of its highest row, or None if it is empty."""
    row = int(mask.any(axis=1).argmax())
    columns = np.flatnonzero(mask[row])
    return _on_screen(QPointF(columns[columns.size // 2] + 0.5, row), mask, dims) if columns.size else None


class Tags:
    """Draws the names for one paint, so that they cover each other as little as may be."""

    def __init__(self, painter: QPainter) -> None:
        self._painter = painter
        self._drawn: list[QRectF] = []

    def draw_above(self, about: segment.SessionObject, top: QPointF, frame: QRectF) -> None:
        """The selected object's, filled with its colour and kept within the picture's frame."""
        tag = self._area(about, top)
        tag.translate(0, -tag.height())
        tag.moveLeft(min(max(tag.left(), frame.left()), frame.right() - tag.width()))
        tag.moveTop(max(tag.top(), frame.top()))
        self._draw(about, tag, QColor(*about.colour))

    def draw_on(self, about: segment.SessionObject, middle: QPointF) -> None:
        """Another's, with a rim of its colour. It moves by a line or two if that frees it."""
        tag = self._area(about, middle)
        places = (tag.translated(0, lines * (tag.height() + 1)) for lines in (0, 1, -1, 2, -2))
        free = (place for place in places if not any(map(place.intersects, self._drawn)))
        self._draw(about, next(free, tag), QColor(0, 0, 0, 150))

    def _area(self, about: segment.SessionObject, centre: QPointF) -> QRectF:
        metrics = self._painter.fontMetrics()
        tag = QRectF(0, 0, metrics.horizontalAdvance(title_of(about)) + 10, metrics.height() + 2)
        tag.moveCenter(centre)
        return tag

    def _draw(self, about: segment.SessionObject, tag: QRectF, fill: QColor) -> None:
        painter = self._painter
        is_light = 0.3 * fill.red() + 0.6 * fill.green() + 0.1 * fill.blue() > 125
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(*about.colour), 1))
        painter.setBrush(fill)
        painter.drawRoundedRect(tag, 4, 4)
        painter.setPen(QColor("black" if is_light else "white"))
        painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, title_of(about))
        self._drawn.append(tag)


def _areas(labels: np.ndarray) -> np.ndarray:
    return cv2.calcHist([labels], [0], None, [256], [0, 256]).ravel()


def _on_screen(point: QPointF, values: np.ndarray, dims: Dims) -> QPointF:
    """From a point of a map that covers what is shown."""
    width, height = dims.size
    return QPointF(point.x() * width / values.shape[1], point.y() * height / values.shape[0])


def _middle(mask: np.ndarray) -> QPointF:
    """The point deepest inside a mask that is not empty."""
    left, top, width, height = cv2.boundingRect(mask.view(np.uint8))
    step = max(1, max(width, height) // _ANCHOR_GRID)
    cells = mask[top : top + height : step, left : left + width : step]
    depth = cv2.distanceTransform(np.pad(cells, 1).view(np.uint8), cv2.DIST_L2, 3)[1:-1, 1:-1]
    row, column = np.unravel_index(depth.argmax(), depth.shape)
    return QPointF(left + step * int(column) + 0.5, top + step * int(row) + 0.5)

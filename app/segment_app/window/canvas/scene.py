"""What the canvas shows, and how it is drawn.

Masks and seeds are sampled at the screen's own pixels for each paint. That costs the same for any
size of picture, and keeps outlines thin and sharp at any zoom.
"""

from dataclasses import dataclass, field
from functools import cache

import cv2
import numpy as np
from PySide6.QtCore import QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPainterPath, QPen, QPolygonF, qRgba

import segment
from segment.files import Picture

from ..look import theme
from ..replay.frames import Frame
from ..stack.dims import Dims
from .images import Pyramid, to_image
from .layers import Layer, View
from .objects import OtherObjects, Tags, category_of, top_of
from .viewport import Viewport

REACH = QMarginsF(6, 6, 6, 6)
"""How far on the canvas an outline or a rim shows beyond the pixels that cause it."""

DIMMING = 0.65

_CLEAR, _WHITE, _BLACK = 0, qRgba(255, 255, 255, 255), qRgba(0, 0, 0, 255)
_STROKES = [_CLEAR, qRgba(*theme.OBJECT, 230), qRgba(*theme.BACKGROUND, 235)]
_INK_STROKES = [_CLEAR, qRgba(*theme.OBJECT, 60), qRgba(*theme.BACKGROUND, 60)]  # Writing shows through.
_RIMS = [qRgba(110, 66, 0, 200), qRgba(*theme.SKY, 220)]
_REGIONS = {  # The colours of what is outside the mask, and of its outline.
    View.OVERLAY: ((8, 18, 34), (255, 255, 255)),
    View.EVIDENCE: ((0, 0, 0), (255, 255, 255)),
    View.WEIGHTS: ((0, 0, 0), theme.OBJECT),
    View.BELIEFS: ((0, 0, 0), (255, 255, 255)),
}
_CROSS = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
_RING = 20
_SQUARE = 10


@dataclass
class Scene:
    session: segment.Session
    picture: Pyramid
    view: View = View.OVERLAY
    mask: np.ndarray | None = None
    """Of any size; None while there is no cut."""
    top: QPointF | None = None
    """The highest point of the last exact mask, above which the selected object's name goes."""
    is_empty: bool = False
    """Whether the selected object is known to have no pixel."""
    others: OtherObjects | None = None
    hovered: np.ndarray | None = None
    """What a click at the pointer would select, as a mask of any size."""
    term: str | None = None
    """The one that the Evidence view shows; None for their sum."""
    found_method: str | None = None
    """The method of denoising that the library chose, when it was left to choose."""
    layer: Layer | None = None
    frame: Frame | None = None
    """A step of the replay, which takes the view's place."""
    shows_strokes: bool = True
    dimming: float = DIMMING
    """How opaque the shade over the background is, from 0 to 1."""
    is_drawing: bool = False
    has_unsure: bool = False
    """Whether there may be a hair region to draw, which spares looking for one on every paint."""
    divider: float = 0.5
    """The share of the width that shows the picture before denoising."""
    dims: Dims = field(init=False)

    def __post_init__(self) -> None:
        self.dims = Dims(self.session.seeds.shape)

    def show_mask(self, mask: np.ndarray | None, is_exact: bool) -> None:
        """None if it is empty, or not known."""
        self.mask = mask
        if is_exact and not self.is_denoising:
            self.top = None if mask is None else top_of(mask, self.dims)
            self.is_empty = mask is None

    def show_others(self, others: OtherObjects | None) -> None:
        self.others = others

    @property
    def shown_picture(self) -> Picture:
        return self.session.picture

    @property
    def shown_box(self) -> tuple[float, ...] | None:
        return self.dims.shown_box(self.session.box)

    @property
    def is_volume(self) -> bool:
        return self.session.volume is not None

    @property
    def work(self) -> segment.Session | segment.VideoSession:
        """What is undone and saved: the session, or the video that it is a frame of."""
        return self.session

    @property
    def is_video(self) -> bool:
        return False

    @property
    def is_stack(self) -> bool:
        return self.is_volume or self.is_video

    def catch_up(self) -> None:
        """With the work, if that may have gone to another frame."""

    @property
    def is_slice_finished(self) -> bool:
        """Then it is all seeds, which are not drawn."""
        return False

    @property
    def is_denoising(self) -> bool:
        return self.session.settings.task == "denoise"

    @property
    def selected(self) -> segment.SessionObject:
        return self.session.objects[self.session.selected]

    @property
    def denoise_method(self) -> str | None:
        """None until the first result tells which one suits the picture."""
        return self.session.settings.denoise_method or self.found_method

    @property
    def strokes(self) -> np.ndarray:
        """Those that the brushes paint in this task."""
        return self.session.ink_seeds if self.is_denoising else self.dims.flat(self.session.seeds)

    @property
    def empty_objects(self) -> frozenset[int]:
        """The places of those that are known to have no pixel."""
        empty = self.others.empty if self.others and self.others.fits(self.session) else frozenset()
        return empty | {self.session.selected} if self.is_empty else empty

    def picked_at(self, point: QPointF) -> int | None:
        """The place of the object that a click there goes back to; or None, if it marks the selected one."""
        is_drawn = self.view is View.OVERLAY and self.frame is None
        if not (is_drawn and self.others and self.others.fits(self.session)):
            return None
        if self.mask is None or self.selected.overlaps or (other := self.others.at(point)) is None:
            return None
        cell = self.dims.cell_at(point.x(), point.y(), self.mask.shape)
        is_just_taken = self.mask[cell] and not self.session.objects[other].overlaps  # And not yet redrawn.
        return None if is_just_taken else other

    @property
    def shown_layer(self) -> Layer | None:
        return self.frame.layer if self.frame else self.layer

    @property
    def look(self) -> tuple[object, ...]:
        """All that decides what is drawn, but for the mask's pixels and a stroke in progress."""
        work = self.is_drawing or self.session.revision
        return (
            self.view,
            self.layer,
            self.frame,
            self.shows_strokes,
            self.dimming,
            self.others,
            self.top,
            self.session.selected,
            work,
            self.mask is None or self.mask.shape,
        )


class ScenePainter:
    """Draws one area of the canvas once."""

    def __init__(self, painter: QPainter, area: QRectF, viewport: Viewport, scene: Scene) -> None:
        self._painter, self._viewport, self._scene = painter, viewport, scene
        self._ratio = painter.device().devicePixelRatioF()
        self._dots = dots = viewport.dots_in(area + REACH, self._ratio)
        self._seen = QRectF(QPointF(dots.topLeft()) / self._ratio, dots.size().toSizeF() / self._ratio)

    def draw(self) -> None:
        scene = self._scene
        if self._seen.isEmpty():
            return
        if scene.frame:
            self._draw_frame(scene.frame)
            return
        if scene.is_denoising and scene.view is View.OVERLAY:
            self._draw_before_and_after()
        else:
            self._draw_view()
        if scene.hovered is not None:
            self._draw_codes(
                self._blurred(self._sample(scene.hovered)), _hover_colours(scene.selected.colour)
            )
        is_result = scene.view in (View.CUTOUT, View.MASK) and scene.mask is not None
        if scene.is_drawing or (scene.shows_strokes and not is_result):
            self._draw_marks()
        if scene.shows_strokes and scene.view is View.OVERLAY and not scene.is_denoising:
            self._draw_names()

    def _draw_view(self) -> None:
        scene = self._scene
        if scene.view is View.OVERLAY and (
            scene.others is not None or scene.selected.is_hidden or scene.is_volume
        ):
            self._draw_objects()
        elif scene.mask is None:
            self._draw_picture()
        elif scene.view is View.MASK:
            self._draw_codes(self._sample(scene.mask), [_BLACK, _WHITE])
        elif scene.view is View.CUTOUT:
            self._draw_cutout(scene.mask)
        else:
            if scene.layer is None:
                self._draw_picture()
            else:
                self._draw_pyramid(scene.layer.image)
            self._draw_outline(scene.mask, scene.view)

    def _draw_outline(self, mask: np.ndarray, view: View) -> None:
        (shade, line), opacity = _REGIONS[view], round(255 * self._scene.dimming * (view is View.OVERLAY))
        self._draw_codes(self._blurred(self._sample(mask)), _outline_colours((*shade, opacity), line))

    def _draw_objects(self) -> None:
        """The others are tinted with their colours. The selected one is clear, and outlined in its own."""
        scene, shade = self._scene, _REGIONS[View.OVERLAY][0]
        self._draw_picture()
        mask = None if scene.mask is None or scene.selected.is_hidden else self._sample(scene.mask)
        if scene.others is None and mask is not None:
            self._draw_codes(mask, [qRgba(*shade, round(255 * scene.dimming)), _CLEAR])
        elif scene.others is not None:
            codes = self._sample(scene.others.labels)
            background = qRgba(*shade, round(255 * scene.dimming * (mask is not None)))
            table = [background, *(qRgba(*each.colour, 125) for each in scene.others.objects)]
            if mask is not None:
                spare_code = scene.others.selected + 1
                table[spare_code] = _CLEAR
                codes = np.where(mask, np.uint8(spare_code), codes)
            self._draw_codes(codes, table)
        if mask is not None:
            self._draw_codes(self._blurred(mask), _outline_colours((*shade, 0), scene.selected.colour))

    def _blurred(self, mask: np.ndarray) -> np.ndarray:
        width = 2 * round(2 * self._ratio) + 1
        return cv2.GaussianBlur(mask * np.uint8(255), (width, width), self._ratio)

    def _draw_picture(self) -> None:
        if self._scene.picture.has_alpha:
            self._painter.fillRect(self._seen, _chequerboard())
        self._draw_pyramid(self._scene.picture)

    def _draw_cutout(self, mask: np.ndarray) -> None:
        colour, layer = self._scene.session.settings.background, self._scene.layer
        behind = QBrush(QColor(*colour)) if colour else _chequerboard()
        if layer is None:  # The soft edge is still being made, so hide the background by the mask.
            self._draw_picture()
            cover = self._codes_image(self._sample(mask), [_BLACK, _CLEAR])
            cover = cover.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
            with QPainter(cover) as painter:
                painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
                painter.translate(-self._seen.topLeft())
                painter.fillRect(self._seen, behind)
            self._painter.drawImage(self._seen.topLeft(), cover)
            return
        self._painter.fillRect(self._seen, behind)
        self._draw_pyramid(layer.image)
        if layer.crop:
            trimmed = QPainterPath()
            trimmed.addRect(self._viewport.frame.marginsAdded(QMarginsF(1, 1, 1, 1)))
            trimmed.addRect(on_canvas(self._viewport, QRectF(*layer.crop)))
            self._painter.fillPath(trimmed, QColor(theme.STAGE))

    def _draw_marks(self) -> None:
        session = self._scene.session
        is_cutting = not self._scene.is_denoising
        if is_cutting and self._scene.has_unsure:
            self._draw_codes(self._sample(session.unsure), [_CLEAR, qRgba(*theme.UNSURE, 110)])
        if not self._scene.is_slice_finished:
            self._draw_strokes(_STROKES if is_cutting else _INK_STROKES)
        if is_cutting and (box := self._scene.shown_box):
            left, top, right, bottom = box
            draw_box(self._painter, on_canvas(self._viewport, QRectF(left, top, right - left, bottom - top)))

    def _draw_strokes(self, colours: list[int]) -> None:
        seeds = self._sample(self._scene.strokes)
        inner = cv2.erode(seeds, _CROSS, iterations=max(1, round(self._ratio)))
        is_rim = (seeds != inner).view(np.uint8)  # A rim keeps a stroke visible on its own colour.
        self._draw_codes(seeds + 2 * is_rim, colours + _RIMS)

    def _draw_names(self) -> None:
        """The selected object's stands above it, out of the way of the work."""
        scene = self._scene
        tags = Tags(self._painter)
        about = scene.selected
        needs_name = scene.others is not None or category_of(about) is not None
        if needs_name and scene.top is not None and not about.is_hidden:
            tags.draw_above(about, self._viewport.to_canvas(scene.top), self._viewport.frame)
        if scene.others is not None:
            for place, anchor in scene.others.anchors.items():
                tags.draw_on(scene.others.objects[place], self._viewport.to_canvas(anchor))

    def _draw_before_and_after(self) -> None:
        painter, frame, layer = self._painter, self._viewport.frame, self._scene.layer
        self._draw_picture()
        if layer is None:
            return
        divider = frame.left() + self._scene.divider * frame.width()
        painter.save()
        painter.setClipRect(QRectF(QPointF(divider, frame.top()), frame.bottomRight()))
        self._draw_pyramid(layer.image)
        painter.restore()
        painter.fillRect(
            QRectF(divider - 1.5, self._seen.top(), 3, self._seen.height()), QColor(theme.ACCENT)
        )
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for text, side in (("◂ Before", -1), ("After ▸", 1)):
            tag = QRectF(
                0, 0, painter.fontMetrics().horizontalAdvance(text) + 20, painter.fontMetrics().height() + 10
            )
            tag.moveCenter(QPointF(divider + side * (tag.width() / 2 + 8), max(frame.top(), 0) + 24))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.PANEL))
            painter.drawRoundedRect(tag, 5, 5)
            painter.setPen(QColor(theme.TEXT))
            painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, text)

    def _draw_frame(self, frame: Frame) -> None:
        self._draw_pyramid(frame.layer.image)
        self._painter.setClipRect(self._viewport.frame)
        if frame.islands is not None:
            for sign in (1, -1):
                self._draw_outline(frame.islands == sign, View.BELIEFS)
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._painter.setBrush(Qt.BrushStyle.NoBrush)
        for age, chain in reversed(list(enumerate(reversed(frame.chains)))):
            corner, size = self._viewport.origin, self._viewport.frame.size()
            line = QPolygonF([corner + QPointF(x * size.width(), y * size.height()) for x, y in chain])
            self._draw_chain(line, is_current=age == 0)
        self._painter.setClipping(False)

    def _draw_chain(self, line: QPolygonF, is_current: bool) -> None:
        painter = self._painter
        for colour, width in (("black", 5), ("white", 2.5)) if is_current else (("#a0ffffff", 1.5),):
            painter.setPen(
                QPen(QColor(colour), width, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin)
            )
            painter.drawPolyline(line)
        if is_current:
            bounds = line.boundingRect()
            painter.setPen(QPen(QColor("white"), 1.5))
            if max(bounds.width(), bounds.height()) < _RING:  # Most chains are too short to notice.
                painter.drawEllipse(bounds.center(), _RING, _RING)
            for end, rgb in ((line.first(), theme.SKY), (line.last(), theme.OBJECT)):
                painter.setBrush(QColor(*rgb))
                painter.drawEllipse(end, 3.5, 3.5)

    def _draw_pyramid(self, pyramid: Pyramid) -> None:
        dots = self._viewport.dots_in(QRectF(QPointF(), self._viewport.canvas), self._ratio)
        view = pyramid.view(self._viewport.frame, dots, self._ratio)
        self._painter.drawImage(QPointF(dots.topLeft()) / self._ratio, view)

    def _draw_codes(self, codes: np.ndarray, colours: list[int]) -> None:
        self._painter.drawImage(self._seen.topLeft(), self._codes_image(codes, colours))

    def _codes_image(self, codes: np.ndarray, colours: list[int]) -> QImage:
        height, width = codes.shape
        image = QImage(codes.data, width, height, width, QImage.Format.Format_Indexed8).copy()
        image.setColorTable(colours)
        image.setDevicePixelRatio(self._ratio)
        return image

    def _sample(self, values: np.ndarray) -> np.ndarray:
        return self._viewport.sample(values, self._dots, self._ratio).view(np.uint8)


def on_canvas(viewport: Viewport, area: QRectF) -> QRectF:
    return QRectF(viewport.to_canvas(area.topLeft()), viewport.to_canvas(area.bottomRight()))


def draw_box(painter: QPainter, box: QRectF) -> None:
    """A dashed rectangle that shows on any colour."""
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for pen in (QPen(QColor("black"), 1), QPen(QColor("white"), 1, Qt.PenStyle.DashLine)):
        painter.setPen(pen)
        painter.drawRect(box)


@cache
def _outline_colours(outside: tuple[int, ...], line: tuple[int, ...]) -> list[int]:
    """Colours for a blurred mask, whose middle values make a smooth outline."""
    return _ramp({0: outside, 15: outside, 85: (*line, 255), 170: (*line, 255), 240: (*line, 0)})


@cache
def _hover_colours(colour: tuple[int, ...]) -> list[int]:
    """A dark line round a coloured one and a faint veil: it shows on any picture, and is unlike a result."""
    line = *colour, 255
    return _ramp({20: (0, 0, 0, 0), 70: (0, 0, 0, 170), 130: line, 190: line, 235: (*colour, 50)})


def _ramp(shades: dict[int, tuple[int, ...]]) -> list[int]:
    channels = [np.interp(range(256), list(shades), each) for each in zip(*shades.values(), strict=True)]
    return [qRgba(*map(round, colour)) for colour in zip(*channels, strict=True)]


def _chequerboard() -> QBrush:
    return QBrush(
        to_image(np.array([[250, 205], [205, 250]], np.uint8).repeat(_SQUARE, 0).repeat(_SQUARE, 1))
    )

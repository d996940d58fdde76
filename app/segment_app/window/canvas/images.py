"""Between arrays and Qt's images."""

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColorSpace, QImage, QPainter

from segment.files import Picture

_Format = QImage.Format
_FORMATS = {1: _Format.Format_Grayscale8, 3: _Format.Format_RGB888, 4: _Format.Format_RGBA8888}
_SMALLEST_LEVEL = 256
_SHOW_PIXELS_ABOVE = 4


def to_image(samples: np.ndarray, icc_profile: bytes | None = None) -> QImage:
    """Copy uint8 grey, RGB or RGBA samples, converting them from their profile to sRGB."""
    samples = np.ascontiguousarray(np.atleast_3d(samples))
    height, width, channels = samples.shape
    image = QImage(samples.data, width, height, width * channels, _FORMATS[channels])
    image = image.convertToFormat(_Format.Format_ARGB32 if channels == 4 else _Format.Format_RGB32)
    space = QColorSpace.fromIccProfile(icc_profile) if icc_profile else QColorSpace()
    if space.isValid() and space.colorModel() == QColorSpace.ColorModel.Rgb:
        image.setColorSpace(space)
        image.convertToColorSpace(QColorSpace(QColorSpace.NamedColorSpace.SRgb))
    return image


def picture_image(picture: Picture) -> QImage:
    """A picture as it should look, with its transparency."""
    samples = picture.to_rgb8()
    if picture.alpha is not None:
        opaque = 1 if picture.alpha.dtype.kind == "f" else np.iinfo(picture.alpha.dtype).max
        opacity = np.nan_to_num(picture.alpha / np.float32(opaque)).clip(0, 1)
        samples = np.dstack([samples, np.rint(255 * opacity).astype(np.uint8)])
    return to_image(samples, picture.icc_profile)


def to_picture(image: QImage) -> Picture:
    """Copy an image from the clipboard or a drop."""
    image = image.convertToFormat(_Format.Format_RGBA8888)
    samples = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)[:, : image.width()]
    alpha = None if samples[..., 3].min() == 255 else samples[..., 3].copy()
    return Picture(samples[..., :3].copy(), alpha, bytes(image.colorSpace().iccProfile().data()) or None)


class Pyramid:
    """An image with ever smaller copies, so that it is quick to draw and free of moiré at any zoom."""

    def __init__(self, image: QImage) -> None:
        self.has_alpha = image.hasAlphaChannel()
        if self.has_alpha:
            image = image.convertToFormat(_Format.Format_ARGB32_Premultiplied)
        self._levels = [image]
        self._last_view: tuple[object, QImage] | None = None
        while min(image.width(), image.height()) >= 2 * _SMALLEST_LEVEL:
            image = image.scaled(
                image.size() / 2,
                Qt.AspectRatioMode.IgnoreAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
            self._levels.append(image)

    def view(self, frame: QRectF, dots: QRect, ratio: float) -> QImage:
        """What some device pixels show when the image fills `frame`. The last view is kept for repaints."""
        if self._last_view is None or self._last_view[0] != (frame, dots, ratio):
            self._last_view = (frame, dots, ratio), self._render(frame, dots, ratio)
        return self._last_view[1]

    def _render(self, frame: QRectF, dots: QRect, ratio: float) -> QImage:
        sharp_enough = (level for level in reversed(self._levels) if level.width() >= frame.width() * ratio)
        level = next(sharp_enough, self._levels[0])
        view = QImage(dots.size(), _Format.Format_ARGB32_Premultiplied)
        view.fill(0)
        view.setDevicePixelRatio(ratio)
        with QPainter(view) as painter:
            is_smooth = frame.width() < _SHOW_PIXELS_ABOVE * level.width()
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, is_smooth)
            painter.drawImage(frame.translated(-QPointF(dots.topLeft()) / ratio), level)
        return view

"""The replay as a GIF, drawn by the same code as the window."""

import io
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image
from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

import segment

from ..canvas.images import to_picture
from ..canvas.scene import Scene, ScenePainter
from ..canvas.viewport import Viewport
from ..look import theme
from ..panels.controls import draw_scale
from ..shell.words import scale_ends
from .frames import Frame, Replay

_WIDTH, _HEIGHT, _CAPTION, _LEGEND = 860, 600, 104, 220
_MOST_FRAMES = 60
_MILLISECONDS, _LAST_MILLISECONDS = 140, 2500


def write_film(path: Path, scene: Scene, replay: Replay, check: Callable[[], object]) -> None:
    places = np.linspace(0, len(replay.stops) - 1, _MOST_FRAMES).round().astype(int)
    steps = [replay.stops[place] for place in places]
    indices, repeats = np.unique(steps, return_counts=True)
    images = []
    for index in indices.tolist():
        check()
        images.append(_drawn(scene, replay.frame(index)).quantize(256, dither=Image.Dither.NONE))
    durations = [_MILLISECONDS * int(count) for count in repeats]
    film = io.BytesIO()
    images[0].save(
        film,
        "GIF",
        save_all=True,
        append_images=images[1:],
        duration=[*durations[:-1], _LAST_MILLISECONDS],
        loop=0,
    )
    segment.files.write_bytes(path, film.getvalue())


def _drawn(scene: Scene, frame: Frame) -> Image.Image:
    scene, viewport = replace(scene, frame=frame), Viewport()
    viewport.picture = QSizeF(*scene.dims.size)
    viewport.resize(QSizeF(_WIDTH, _HEIGHT))
    image = QImage(_WIDTH, _HEIGHT + _CAPTION, QImage.Format.Format_RGB32)
    image.fill(QColor(theme.STAGE))
    with QPainter(image) as painter:
        ScenePainter(painter, QRectF(0, 0, _WIDTH, _HEIGHT), viewport, scene).draw()
        painter.setPen(QColor(theme.TEXT))
        words = QRectF(12, _HEIGHT, _WIDTH - _LEGEND - 36, _CAPTION)
        painter.drawText(words, Qt.TextFlag.TextWordWrap, "\n".join([frame.title, *frame.facts]))
        if frame.layer.scale:
            draw_scale(
                painter,
                QRectF(_WIDTH - _LEGEND - 12, _HEIGHT, _LEGEND, 48),
                frame.layer.scale,
                scale_ends(scene),
            )
    return Image.fromarray(to_picture(image).pixels)

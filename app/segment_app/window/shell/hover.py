"""Outlines what a first click would select, while the pointer waits over the picture."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from ..canvas.canvas import Canvas
from ..canvas.layers import View
from ..canvas.scene import Scene
from ..documents.classes import is_blank
from ..worker import Job, Worker


class Hover(QObject):
    def __init__(self, canvas: Canvas, switch: QAction) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._switch = switch
        self._worker = Worker(on_error=lambda _: None)  # The click itself would report it.
        self._asked: object = None
        self._work: object = None
        self._is_blank = False
        canvas.looked.connect(self.follow)
        switch.toggled.connect(self.follow)

    def follow(self) -> None:
        """Catch up with the pointer and the scene. It never waits."""
        scene, click = self._canvas.scene, self._canvas.coming_click
        if scene is None or click is None or not self._switch.isChecked() or not _awaits_click(scene):
            self._stop()
            return
        work = scene.session, scene.session.selected, scene.session.revision
        if work != self._work:
            self._stop()
            self._work, self._is_blank = work, is_blank(scene.session)
        if not self._is_blank:  # Its first mask is on the way.
            return
        spot, radius = click
        point = scene.dims.to_point(spot.x(), spot.y())
        if (point, radius) != self._asked:
            self._asked = point, radius
            self._worker.submit(partial(self._find, scene, point, radius), interruptible=False)

    def close(self) -> None:
        self._worker.close()

    def _stop(self) -> None:
        self._work = self._asked = None
        self._worker.cancel()
        if self._canvas.scene is not None and self._canvas.scene.hovered is not None:
            self._show(self._canvas.scene, None)

    def _find(self, scene: Scene, point: tuple[float, float], radius: float, job: Job) -> None:
        job.post(
            self._show, scene, scene.session.preview_click(point, radius=radius, progress=job.check).mask
        )

    def _show(self, scene: Scene, mask: np.ndarray | None) -> None:
        scene.hovered = mask
        self._canvas.update()


def _awaits_click(scene: Scene) -> bool:
    is_plain_view = scene.view is View.OVERLAY and scene.frame is None
    return scene.is_empty and is_plain_view and not (scene.is_volume or scene.is_denoising)

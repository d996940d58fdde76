"""Keeps a scene's mask and layer up with its session, off the interface thread."""

from collections.abc import Hashable
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

import segment

from .layers import Layer, View, make_layer
from .scene import Scene
from .worker import Job, Worker

_SLOW_ABOVE_PIXELS = 1_000_000
_SLIDER_MILLISECONDS = 120


class Follower(QObject):
    """Previews and exact solves have a worker each, so that a brush never waits for a large solve to stop."""

    changed = Signal()
    """The scene or `is_busy` has changed."""
    settled = Signal()
    failed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.result: segment.SessionResult | None = None
        """The last exact one."""
        self._scene: Scene | None = None
        self._settled_revision: Hashable = None
        self._previews = Worker(self.failed.emit, self.changed.emit)
        self._solves = Worker(self.failed.emit, self.changed.emit)
        self._pause = QTimer(self, singleShot=True, interval=_SLIDER_MILLISECONDS)
        self._pause.timeout.connect(self._solve)

    @property
    def is_busy(self) -> bool:
        return self._previews.is_busy or self._solves.is_busy or self._pause.isActive()

    @property
    def is_settled(self) -> bool:
        """Whether the mask on show is the exact one for the session as it is."""
        return self._scene is not None and self._settled_revision == self._scene.session.revision

    def watch(self, scene: Scene) -> None:
        """Start afresh on a scene."""
        self.stop()
        self._scene, self.result, self._settled_revision = scene, None, None
        scene.mask = scene.layer = None
        self.settle()

    def follow(self) -> None:
        """Show a preview, for an edit that is still going on."""
        self._pause.stop()
        self._solves.cancel()
        if self._scene and not self._scene.is_denoising:
            self._previews.submit(partial(self._preview_task, self._scene), interruptible=False)

    def settle(self) -> None:
        """Show the exact result, after a preview if it will be slow."""
        if self._scene and self._scene.session.seeds.size > _SLOW_ABOVE_PIXELS and not self.is_settled:
            self.follow()
        self._solve()

    def follow_slider(self) -> None:
        """Show a preview now, and settle once the changes pause."""
        self.follow()
        self._pause.start()
        self.changed.emit()

    def stop(self) -> None:
        self._pause.stop()
        self._previews.cancel()
        self._solves.cancel()

    def close(self) -> None:
        self._pause.stop()
        self._previews.close()
        self._solves.close()

    def _solve(self) -> None:
        self._pause.stop()
        if scene := self._scene:
            self._solves.submit(partial(self._solve_task, scene, scene.view, scene.session.revision))

    def _preview_task(self, scene: Scene, job: Job) -> None:
        job.post(self._show_preview, scene, scene.session.preview(progress=job.check))

    def _solve_task(self, scene: Scene, view: View, revision: Hashable, job: Job) -> None:
        session = scene.session
        result = session.solve(progress=job.check)
        job.post(self._show_exact, scene, result, revision)
        job.check()
        job.post(
            self._show_layer, scene, make_layer(view, session.picture, session.settings, result, job.check)
        )

    def _show_preview(self, scene: Scene, result: segment.SessionResult) -> None:
        if result is not self.result:
            self._settled_revision = None
        self._show_mask(scene, result)

    def _show_exact(self, scene: Scene, result: segment.SessionResult, revision: Hashable) -> None:
        self._previews.cancel()
        self.result, self._settled_revision = result, revision
        self._show_mask(scene, result)
        self.settled.emit()

    def _show_mask(self, scene: Scene, result: segment.SessionResult) -> None:
        if scene.view is View.CUTOUT and scene.mask is not result.mask:
            scene.layer = None
        scene.mask = None if result.energy is None else result.mask
        self.changed.emit()

    def _show_layer(self, scene: Scene, layer: Layer | None) -> None:
        scene.layer = layer
        self.changed.emit()

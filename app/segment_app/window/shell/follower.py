"""Keeps a scene's mask and layer up with its session, off the interface thread."""

from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

import segment

from ..canvas.layers import Layer, Shown, View, make_layer
from ..canvas.objects import OtherObjects
from ..canvas.scene import Scene
from ..worker import Job, Worker

_SLOW_ABOVE_PIXELS = 1_000_000
_REST_MILLISECONDS = 300


class Follower(QObject):
    """Previews, exact solves and layers have a worker each, so a brush waits for none of the others."""

    changed = Signal()
    """The scene or `is_busy` may have changed."""
    settled = Signal()
    failed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.result: segment.SessionResult | None = None
        """The exact result, or None while the mask on show is a preview or out of date."""
        self._scene: Scene | None = None
        self._may_have_shared = False
        self._workers = [Worker(self.failed.emit, self.changed.emit) for _ in range(4)]
        self._previews, self._solves, self._layers, self._others = self._workers
        self._pause = QTimer(self, singleShot=True, interval=_REST_MILLISECONDS)
        self._pause.timeout.connect(self._solve)

    @property
    def is_busy(self) -> bool:
        return self._pause.isActive() or any(worker.is_busy for worker in self._workers)

    def watch(self, scene: Scene) -> None:
        """Start afresh on a scene."""
        self.stop()
        self._scene = scene
        scene.show_mask(None, is_exact=False)
        scene.layer = None
        self.settle()
        self.find_others()

    def follow(self) -> None:
        """Show a preview of a brush or a slider that is still moving, and settle if it rests."""
        self._pause.start()
        self._outdate()
        if (scene := self._scene) and not (scene.is_denoising or scene.is_volume):
            self._previews.submit(
                lambda job: job.post(self._show_mask, scene, scene.session.preview(progress=job.check)),
                interruptible=False,
            )

    def settle(self) -> None:
        """Show the exact result, after a preview if it will be slow."""
        is_slow = self._scene is not None and self._scene.session.seeds.size > _SLOW_ABOVE_PIXELS
        if is_slow:
            self.follow()
        else:
            self._outdate()
        self._solve()

    def find_others(self) -> None:
        """Bring the objects that are not selected up to date."""
        self._may_have_shared = False
        if scene := self._scene:
            session = scene.session
            if len(session.objects) == 1:
                self._others.cancel()
                scene.show_others(None)
            else:
                find = partial(OtherObjects.find, session, scene.dims)
                self._others.submit(lambda job: job.post(self._show_others, scene, find(job.check)))

    def find_others_later(self) -> None:
        """After a drag, which may have taken pixels from them. Their masks then wait for the exact one."""
        self._may_have_shared = True

    def redraw(self) -> None:
        """Make the layer of the scene's view. While there is no exact result, the next one will."""
        if (scene := self._scene) and self.result:
            session = scene.session
            unsure = session.unsure.copy() if scene.has_unsure else None
            shown = Shown(scene.shown_picture, scene.dims)
            make = partial(make_layer, scene.view, scene.term, shown, session.settings, self.result, unsure)
            self._layers.submit(lambda job: job.post(self._show_layer, scene, make(job.check)))
        self.changed.emit()

    def stop(self) -> None:
        self._pause.stop()
        for worker in self._workers:
            worker.cancel()

    def close(self) -> None:
        self._pause.stop()
        for worker in self._workers:
            worker.close()

    def _outdate(self) -> None:
        self.result = None
        self._solves.cancel()
        self._layers.cancel()

    def _solve(self) -> None:
        self._pause.stop()
        if scene := self._scene:
            self._solves.submit(partial(self._solve_in_worker, scene))

    def _solve_in_worker(self, scene: Scene, job: Job) -> None:
        settings = scene.session.settings
        result = scene.session.solve(progress=job.check)
        job.post(self._show_exact, scene, result)
        if settings.task == "denoise" and settings.denoise_method is None:
            job.post(self._show_method, scene, result.method)  # For a project's mask, asking takes a solve.

    def _show_method(self, scene: Scene, method: str | None) -> None:
        scene.found_method = method
        self.changed.emit()

    def _show_exact(self, scene: Scene, result: segment.SessionResult) -> None:
        self._previews.cancel()  # It emits `changed`, so the result must not yet be set.
        self.result = result
        self._show_mask(scene, result, is_exact=True)
        if self._may_have_shared:
            self.find_others()
        self.redraw()
        self.settled.emit()

    def _show_mask(self, scene: Scene, result: segment.SessionResult, is_exact: bool = False) -> None:
        if scene.view is View.CUTOUT and scene.mask is not result.mask:
            scene.layer = None
        scene.show_mask(result.mask if scene.is_denoising or result.mask.any() else None, is_exact)
        self.changed.emit()

    def _show_layer(self, scene: Scene, layer: Layer | None) -> None:
        scene.layer = layer
        self.changed.emit()

    def _show_others(self, scene: Scene, others: OtherObjects) -> None:
        scene.show_others(others)
        self.changed.emit()

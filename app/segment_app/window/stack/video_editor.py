"""What the stack's bar and keys do to a video, and following in the background."""

from collections.abc import Hashable

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QSizePolicy

from ..dialogs import is_waiting, wait_for
from ..documents.documents import Documents
from ..look import theme
from ..panels.controls import choice_button, label, row
from ..shell.commands import Commands
from ..shell.editor import Editor
from ..worker import Job, Worker
from .bar import Ticks
from .video_scene import VideoScene

_REST_MILLISECONDS = 800
"""After a correction, before the frames beyond it are followed again."""
_DOUBTFUL = (213, 94, 0)


class VideoEditor(QObject):
    def __init__(self, editor: Editor, commands: Commands, documents: Documents) -> None:
        super().__init__(editor)
        self._editor = editor
        self._commands = commands
        self._documents = documents
        self._bar = editor.stack_bar
        self._shown: Hashable = None
        self._goes_to_the_ends = False
        """Whether Follow was pressed, and has neither finished nor been stopped."""
        self._worker = Worker(self._fail, self._refresh)
        self._rest = QTimer(self, singleShot=True, interval=_REST_MILLISECONDS)
        self.summary = label()
        self.summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        buttons = [choice_button(commands.mark_frame), choice_button(commands.follow)]
        for button in buttons:
            button.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self._controls = row(self.summary, *buttons)
        self._controls.hide()
        self._bar.extras.addWidget(self._controls)
        self._connect()

    @property
    def is_busy(self) -> bool:
        return self._worker.is_busy or self._rest.isActive()

    @property
    def _scene(self) -> VideoScene | None:
        scene = self._editor.canvas.scene
        return scene if isinstance(scene, VideoScene) else None

    def stop(self) -> None:
        """What has been followed so far stays."""
        self._goes_to_the_ends = False
        self._pause()

    def shut_down(self) -> None:
        self._rest.stop()
        self._worker.close()

    def _connect(self) -> None:
        self._rest.timeout.connect(self._follow)
        self._bar.chosen.connect(self._go_to)
        self._commands.follow.triggered.connect(self._toggle)
        self._commands.stop.triggered.connect(self.stop)
        self._commands.mark_frame.triggered.connect(self._mark)
        self._editor.canvas.edit_began.connect(self._pause)
        self._editor.edited.connect(self._follow_soon)
        self._editor.refreshed.connect(self._refresh)
        self._documents.opened.connect(self._start)

    def _start(self) -> None:
        self._shown = None
        self._controls.setVisible(self._scene is not None)
        self.stop()

    def _go_to(self, frame: int) -> None:
        if (scene := self._scene) is None:
            return
        self._editor.canvas.end_drag()
        with self._documents.attempt(f"show frame {frame}"):
            scene.work.select_frame(frame)
        self._editor.catch_up()

    def _mark(self, is_marked: bool) -> None:
        if (scene := self._scene) is None or is_waiting():
            return
        self._editor.canvas.end_drag()
        with self._documents.attempt("mark the frame"):
            wait_for(self._editor, "Solving…", lambda job: scene.session.solve(progress=job.check))
            self._editor.edit(lambda _: scene.work.set_marked(is_marked))
        self._refresh()

    def _toggle(self) -> None:
        if (scene := self._scene) is None:
            return
        self._editor.canvas.end_drag()
        if self._goes_to_the_ends:
            self.stop()
        elif any("marked" in scene.work.states(index) for index in range(len(scene.session.objects))):
            self._goes_to_the_ends = True
            self._follow()
        else:
            self._documents.announced.emit("Mark the object on one frame first.")
            self._refresh()

    def _pause(self) -> None:
        """An edit needs the processor more."""
        self._rest.stop()
        self._worker.cancel()

    def _follow_soon(self) -> None:
        if self._scene is not None:
            self._rest.start()
            self._worker.cancel()

    def _follow(self) -> None:
        self._rest.stop()
        if (scene := self._scene) is None:
            return
        work = scene.work
        only_again = not self._goes_to_the_ends

        def follow(job: Job) -> None:
            for _ in work.follow(only_again=only_again, progress=job.check):
                job.post(self._show_progress)
            job.post(self._finish)

        self._worker.submit(follow)

    def _show_progress(self) -> None:
        scene = self._scene
        if scene is not None and scene.work.is_behind and not (scene.is_drawing or is_waiting()):
            self._go_to(scene.work.frame)
        self._documents.note_edit()
        self._refresh()

    def _finish(self) -> None:
        self._goes_to_the_ends = False

    def _fail(self, error: Exception) -> None:
        self._finish()
        self._documents.failed.emit(error, "follow any farther")

    def _refresh(self) -> None:
        commands = self._commands
        commands.follow.setChecked(self._goes_to_the_ends)
        commands.follow.setIconText("Stop" if self._goes_to_the_ends else "Follow")
        if (scene := self._scene) is None:
            return
        commands.stop.setEnabled(self._editor.is_busy or self.is_busy)
        work = scene.work
        self._bar.show_place("Frame", work.frame, len(work.video))
        if scene.is_drawing:
            return
        shown = work.revision, work.frame, scene.session.selected
        if shown != self._shown:
            self._shown = shown
            self._show_states(scene)

    def _show_states(self, scene: VideoScene) -> None:
        states = scene.work.states()
        self._bar.show_ticks(
            [
                Ticks("out of date", theme.PALE, states == "outdated", is_stop=False),
                Ticks("followed", theme.SKY, states == "followed", is_stop=False),
                Ticks("doubtful", _DOUBTFUL, states == "doubtful", is_run=True),
                Ticks("marked", theme.UNSURE, states == "marked"),
            ]
        )
        here = states[scene.work.frame]
        self._commands.mark_frame.setChecked(bool(here == "marked"))
        counts = {state: int((states == state).sum()) for state in ("marked", "followed", "doubtful")}
        totals = ", ".join(f"{count:,} {state}" for state, count in counts.items() if count)
        word = {"": "not followed yet", "outdated": "out of date"}.get(here, here)
        self.summary.setText(f"This frame is {word}. In all: {totals}." if totals else "")

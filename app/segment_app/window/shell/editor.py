"""The page on which a picture is worked on. It joins the canvas, the panels and the solver."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from ..canvas.canvas import Canvas
from ..canvas.layers import View
from ..canvas.scene import Scene
from ..panels.controls import Hint
from ..panels.photos import PhotoList
from ..panels.sidebar import Sidebar
from ..panels.status import Status
from ..replay.frames import Frame
from ..replay.panel import ReplayPanel
from ..stack.bar import StackBar
from . import words
from .availability import enable_commands
from .commands import Commands
from .follower import Follower
from .hover import Hover
from .toolbox import Toolbox

_CUTOUT_SETTINGS = ("softness", "background", "crop")
_METHOD_SETTINGS = ("flip_rate", "denoise_smoothness")
"""Left to itself, the library takes some of their values as a wish for the other method of denoising."""
_ZOOM_STEP = 1.5
_NARROW = 900


class Editor(QWidget):
    edited = Signal()
    """The session may have changed."""
    failed = Signal(object)
    refreshed = Signal()

    def __init__(self, commands: Commands, status: Status) -> None:
        super().__init__()
        self._commands = commands
        self._status = status
        self._is_in_folder = False
        self.canvas = Canvas()
        self.toolbox = Toolbox(commands, self.canvas)
        self.sidebar = Sidebar(commands)
        self.replay = ReplayPanel(commands)
        self.stack_bar = StackBar(commands)
        self.photos = PhotoList(commands)
        self.hint = Hint()
        self.follower = Follower(self)
        self.hover = Hover(self.canvas, commands.hover)
        self._lay_out()
        self._connect_parts()
        self._connect_commands()
        self._refresh()

    @property
    def is_busy(self) -> bool:
        """Whether there is work that Stop would end."""
        return self.follower.is_busy or self.replay.is_preparing

    def show_scene(self, scene: Scene, is_in_folder: bool) -> None:
        scene.has_unsure = bool(scene.session.unsure.any())
        if self.canvas.scene and self.canvas.scene.is_volume == scene.is_volume:
            scene.dimming = self.canvas.scene.dimming
        if not is_in_folder and len(scene.session.objects) == 1:
            self.sidebar.turn_to_settings()
        elif not (is_in_folder and self._is_in_folder):
            self.sidebar.turn_to_objects()
        self._is_in_folder = is_in_folder
        self.sidebar.settings.end_slide()
        self.stack_bar.setVisible(scene.is_stack)
        self.canvas.show_scene(scene)
        self._commands.strokes.setChecked(True)
        self._start_task(scene)
        self._show_panels()
        self.canvas.setFocus()

    def edit(self, change: Callable[[Scene], object]) -> None:
        """Make a change to the session, and bring the mask and the settings on show up to date."""
        self.canvas.end_drag()
        if scene := self.canvas.scene:
            session = scene.session
            task = session.settings.task
            selection = session.selected, len(session.objects)
            change(scene)
            scene.catch_up()
            session = scene.session
            if (session.selected, len(session.objects)) != selection:  # The mask on show is another object's.
                scene.show_mask(None, is_exact=False)
                scene.layer = scene.top = None
                scene.is_empty = False
            scene.has_unsure = scene.has_unsure or bool(session.unsure.any())
            self.follower.find_others()
            if session.settings.task != task:
                self._start_task(scene)
            self.replay.unload()
            self._end_edit()
            self._refresh()

    def catch_up(self) -> None:
        """Show the frame that a video has gone to."""
        if scene := self.canvas.scene:
            self.sidebar.settings.end_slide()
            self.replay.unload()
            scene.catch_up()
            self.follower.settle()
            self.follower.find_others()
            self._refresh()

    def shut_down(self) -> None:
        self.follower.close()
        self.hover.close()
        self.replay.shut_down()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_panels()

    def _lay_out(self) -> None:
        self.replay.hide()
        row, column = QHBoxLayout(self), QVBoxLayout()
        column.addWidget(self.hint)
        column.addWidget(self.canvas, 1)
        column.addWidget(self.stack_bar)
        column.addWidget(self.replay)
        row.addWidget(self.photos)
        row.addLayout(column, 1)
        row.addWidget(self.sidebar)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)

    def _connect_parts(self) -> None:
        self.canvas.edit_began.connect(self.replay.unload)
        self.canvas.painted.connect(self.follower.follow)
        self.canvas.edit_ended.connect(self._end_drag)
        self.canvas.looked.connect(self._show_readings)
        self.canvas.scrolled.connect(self.stack_bar.step)
        self.toolbox.changed.connect(self._take_tool)
        self.replay.stepped.connect(self._reveal_chain)
        self.sidebar.settings.term_chosen.connect(self._show_term)
        self.sidebar.settings.configured.connect(self._configure)
        self.sidebar.settings.dimming.chosen.connect(self._dim)
        self.follower.changed.connect(self._refresh)
        self.follower.settled.connect(self._load_replay)
        self.follower.failed.connect(self.failed)
        self.replay.shown.connect(self._show_frame)
        self.replay.failed.connect(self.failed)

    def _connect_commands(self) -> None:
        commands = self._commands
        canvas = self.canvas
        handlers: dict[QAction, Callable[[], object]] = {
            commands.undo: lambda: self.edit(lambda scene: scene.work.undo()),
            commands.redo: lambda: self.edit(lambda scene: scene.work.redo()),
            commands.clear: lambda: self.edit(lambda scene: scene.session.clear()),
            commands.subject: lambda: self.edit(lambda scene: scene.session.select_subject()),
            commands.recompute: lambda: self.edit(lambda scene: scene.session.recompute()),
            commands.stop: self._stop,
            commands.solve: self.follower.settle,
            commands.strokes: self._refresh,
            commands.zoom_in: lambda: canvas.zoom(_ZOOM_STEP),
            commands.zoom_out: lambda: canvas.zoom(1 / _ZOOM_STEP),
            commands.fit: canvas.fit,
            commands.actual_size: lambda: canvas.zoom(1 / canvas.magnification),
            **{action: partial(self._set_view, view) for view, action in commands.views.items()},
        }
        for action, handler in handlers.items():
            action.triggered.connect(lambda _=False, handler=handler: handler())
        commands.replay.toggled.connect(self._toggle_replay)

    def _take_tool(self) -> None:
        if self.canvas.scene and self.toolbox.tool == "hair":
            self.canvas.scene.has_unsure = True
        self._refresh()

    def _reveal_chain(self, frame: Frame) -> None:
        if frame.chains:
            self.canvas.reveal(frame.chains[-1], frame.layer.readings["belief"].shape[1])

    def _start_task(self, scene: Scene) -> None:
        self._commands.replay.setChecked(False)
        self._commands.views[View.OVERLAY].setChecked(True)
        scene.view = View.OVERLAY
        self.toolbox.suit(scene)
        self.follower.watch(scene)

    def _stop(self) -> None:
        self.follower.stop()
        if self.replay.is_preparing:
            self._commands.replay.setChecked(False)

    def _end_drag(self) -> None:
        if self.toolbox.tool == "hair":
            self._set_view(View.CUTOUT)  # The only view in which the change can be seen.
        self.follower.find_others_later()
        self._end_edit()

    def _dim(self, dimming: float) -> None:
        if scene := self.canvas.scene:
            scene.dimming = dimming
            self._set_view(View.OVERLAY)

    def _end_edit(self) -> None:
        self.sidebar.settings.end_slide()
        self.follower.settle()
        self.edited.emit()

    def _configure(self, name: str, value: object, goes_on: bool) -> None:
        if (scene := self.canvas.scene) is None:
            return
        changes = {name: value}
        if name in _METHOD_SETTINGS:
            changes["denoise_method"] = scene.denoise_method
        scene.session.adjust(extend=goes_on, **changes)
        if name == "task":
            self._start_task(scene)
        elif name in _CUTOUT_SETTINGS:
            self._set_view(View.CUTOUT)  # The only view in which the change can be seen.
        else:
            self.replay.unload()
            self.follower.follow()
        self.edited.emit()
        self._refresh()

    def _show_term(self, term: str | None) -> None:
        if scene := self.canvas.scene:
            scene.term = term
            self.follower.redraw()

    def _set_view(self, view: View) -> None:
        if scene := self.canvas.scene:
            self._commands.replay.setChecked(False)
            self._commands.views[view].setChecked(True)
            if view is not scene.view:
                scene.view = view
                scene.layer = None
            if view is View.EVIDENCE:
                self.sidebar.turn_to_settings()  # Its legend and its terms are there.
            self.follower.redraw()

    def _toggle_replay(self) -> None:
        self._show_panels()
        self.replay.unload()
        self._load_replay()

    def _show_panels(self) -> None:
        """The replay takes the room of the list of photos, and in a narrow window the sidebar's too."""
        is_replaying = self._commands.replay.isChecked()
        self.photos.setVisible(self._is_in_folder and not is_replaying)
        self.sidebar.setHidden(is_replaying and self.width() < _NARROW)
        self.replay.setVisible(is_replaying)

    def _load_replay(self) -> None:
        scene, result = self.canvas.scene, self.follower.result
        if scene is None or result is None or self.replay.isHidden() or scene.is_drawing:
            return
        if result.energy is None:
            self.replay.unload("Mark the object first, and its solve is replayed here.")
        else:
            self.replay.load(result.energy, scene.session.picture)

    def _show_frame(self, frame: Frame | None) -> None:
        if scene := self.canvas.scene:
            scene.frame = frame
            self._refresh()

    def _refresh(self) -> None:
        scene, follower = self.canvas.scene, self.follower
        enable_commands(self._commands, scene, self.is_busy)
        if scene is None:
            return
        self.sidebar.show_scene(scene, self._is_in_folder)
        scene.shows_strokes = self._commands.strokes.isChecked()
        self.hint.setText(words.hint(scene, self.toolbox.tool, self._is_in_folder))
        scale = scene.shown_layer.scale if scene.shown_layer else None
        self.sidebar.settings.legend.explain(scale, words.scale_ends(scene), words.caption(scene))
        self._status.set_busy(self.is_busy and not scene.is_drawing)
        if follower.result:
            self._status.set_note(words.note(scene, follower.result))
        else:
            is_coming = follower.is_busy or scene.is_drawing
            self._status.set_note("" if is_coming else "The mask is out of date. Press F5 to solve again.")
        self._show_readings()
        self.hover.follow()
        self.canvas.catch_up()
        self.refreshed.emit()

    def _show_readings(self) -> None:
        canvas = self.canvas
        if scene := canvas.scene:
            spot = None if canvas.pointer is None else canvas.viewport.to_picture(canvas.pointer)
            size = " \N{MULTIPLICATION SIGN} ".join(map(str, scene.session.seeds.shape[::-1]))
            self._status.show_reading("" if spot is None else words.reading(scene, spot))
            self._status.zoom.setText(f"{size} at {canvas.magnification:.0%}")

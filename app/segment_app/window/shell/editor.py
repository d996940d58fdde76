"""The page on which a picture is worked on. It joins the canvas, the panels and the solver."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from ..canvas.canvas import Canvas
from ..canvas.layers import View
from ..canvas.scene import Scene
from ..panels.controls import Dial, Line
from ..panels.photos import PhotoList
from ..panels.sidebar import Sidebar
from ..panels.status import Status
from ..replay.frames import Frame
from ..replay.panel import ReplayPanel
from . import words
from .commands import Commands
from .follower import Follower

_BRUSH_SIZES = (1, 2, 3, 4, 6, 8, 10, 12, 16, 20, 25, 32, 40, 50, 64, 80, 100, 128, 160, 200, 256, 320, 400)
_BRUSHES_ACROSS = 45
_CUTOUT_SETTINGS = ("softness", "background", "crop")
_ONLY_FOR_CUTS = (View.CUTOUT, View.EVIDENCE, View.WEIGHTS)
_ZOOM_STEP = 1.5


class Editor(QWidget):
    edited = Signal()
    """The session may have changed."""
    failed = Signal(object)

    def __init__(self, commands: Commands, status: Status) -> None:
        super().__init__()
        self._commands, self._status = commands, status
        self.canvas, self.sidebar, self.replay = Canvas(), Sidebar(commands), ReplayPanel(commands)
        self.photos = PhotoList(commands)
        self._has_chosen_size = False
        self.hint, self.follower = Line("hint"), Follower(self)
        tip = "The brush's width, in the picture's pixels  ([ and ])"
        self.brush_size = Dial("Size", tip, _BRUSH_SIZES, "{} px".format, inline=True)
        self._lay_out()
        self._connect_parts()
        self._connect_commands()
        self._refresh()

    @property
    def is_busy(self) -> bool:
        """Whether there is work that Stop would end."""
        return self.follower.is_busy or self.replay.is_preparing

    def show_scene(self, scene: Scene) -> None:
        scene.has_unsure = bool(scene.session.unsure.any())
        scene.dimming = self.canvas.scene.dimming if self.canvas.scene else scene.dimming
        self.sidebar.end_slide()
        self.canvas.show_scene(scene)
        if not self._has_chosen_size:
            size = min(
                _BRUSH_SIZES, key=lambda size: abs(size * _BRUSHES_ACROSS - max(scene.session.seeds.shape))
            )
            self.brush_size.show_value(size)
            self.canvas.set_brush_size(size)
        if self._tool not in ("object", "box") and scene.session.settings.task == "cut":
            self._commands.tools["object"].setChecked(True)  # The others need a mask to work on.
        self._commands.strokes.setChecked(True)
        self._start_task(scene)
        self.canvas.setFocus()

    def edit(self, change: Callable[[Scene], object]) -> None:
        """Make a change to the session, and bring the mask and the settings on show up to date."""
        self.canvas.end_drag()
        if scene := self.canvas.scene:
            task, selected = scene.session.settings.task, scene.selected
            change(scene)
            if scene.selected.colour != selected.colour:  # The mask on show is another object's.
                scene.mask = scene.layer = None
            scene.has_unsure = scene.has_unsure or bool(scene.session.unsure.any())
            self.follower.find_others()
            self.sidebar.show_settings(scene.session.settings)
            if scene.session.settings.task != task:
                self._start_task(scene)
            self.replay.unload()
            self._end_edit()
            self._refresh()

    def shut_down(self) -> None:
        self.follower.close()
        self.replay.shut_down()

    def _lay_out(self) -> None:
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.replay.hide()
        row, column = QHBoxLayout(self), QVBoxLayout()
        column.addWidget(self.hint)
        column.addWidget(self.canvas, 1)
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
        self.brush_size.chosen.connect(self._choose_size)
        self.replay.stepped.connect(self._reveal_chain)
        self.sidebar.configured.connect(self._configure)
        self.sidebar.dimming.chosen.connect(self._dim)
        self.follower.changed.connect(self._refresh)
        self.follower.settled.connect(self._load_replay)
        self.follower.failed.connect(self.failed)
        self.replay.shown.connect(self._show_frame)
        self.replay.failed.connect(self.failed)

    def _connect_commands(self) -> None:
        commands, canvas, size = self._commands, self.canvas, self.brush_size.slider
        handlers: dict[QAction, Callable[[], object]] = {
            commands.undo: lambda: self.edit(lambda scene: scene.session.undo()),
            commands.redo: lambda: self.edit(lambda scene: scene.session.redo()),
            commands.clear: lambda: self.edit(lambda scene: scene.session.clear()),
            commands.subject: lambda: self.edit(lambda scene: scene.session.select_subject()),
            commands.recompute: lambda: self.edit(lambda scene: scene.session.recompute()),
            commands.stop: self._stop,
            commands.solve: self.follower.settle,
            commands.swap: lambda: commands.tools[
                "background" if self._tool == "object" else "object"
            ].trigger(),
            commands.larger: lambda: size.setValue(size.value() + 1),
            commands.smaller: lambda: size.setValue(size.value() - 1),
            commands.strokes: self._refresh,
            commands.zoom_in: lambda: canvas.zoom(_ZOOM_STEP),
            commands.zoom_out: lambda: canvas.zoom(1 / _ZOOM_STEP),
            commands.fit: canvas.fit,
            commands.actual_size: lambda: canvas.zoom(1 / canvas.magnification),
            **{action: partial(self._set_view, view) for view, action in commands.views.items()},
        }
        for action, handler in handlers.items():
            action.triggered.connect(lambda _=False, handler=handler: handler())
        for action in commands.tools.values():
            action.toggled.connect(self._take_tool)
        commands.replay.toggled.connect(self._toggle_replay)

    @property
    def _tool(self) -> str:
        return next((name for name, action in self._commands.tools.items() if action.isChecked()), "object")

    def _take_tool(self) -> None:
        self.canvas.set_tool(self._tool)
        if self.canvas.scene and self._tool == "hair":
            self.canvas.scene.has_unsure = True
        self._refresh()

    def _choose_size(self, size: float) -> None:
        self._has_chosen_size = True
        self.canvas.set_brush_size(size)

    def _reveal_chain(self, frame: Frame) -> None:
        if frame.chains:
            self.canvas.reveal(frame.chains[-1], frame.layer.readings["belief"].shape[1])

    def _start_task(self, scene: Scene) -> None:
        self._commands.replay.setChecked(False)
        self._commands.views[View.OVERLAY].setChecked(True)
        scene.view = View.OVERLAY
        self.sidebar.show_settings(scene.session.settings)
        self.follower.watch(scene)

    def _stop(self) -> None:
        self.follower.stop()
        if self.replay.is_preparing:
            self._commands.replay.setChecked(False)

    def _end_drag(self) -> None:
        if self._tool == "hair":
            self._set_view(View.CUTOUT)  # The only view in which the change can be seen.
        self._end_edit()

    def _dim(self, dimming: float) -> None:
        if scene := self.canvas.scene:
            scene.dimming = dimming
            self._set_view(View.OVERLAY)

    def _end_edit(self) -> None:
        self.sidebar.end_slide()
        self.follower.settle()
        self.edited.emit()

    def _configure(self, name: str, value: object, goes_on: bool) -> None:
        if (scene := self.canvas.scene) is None:
            return
        scene.session.adjust(extend=goes_on, **{name: value})
        self.sidebar.show_settings(scene.session.settings)
        if name == "task":
            self._start_task(scene)
        elif name in _CUTOUT_SETTINGS:
            self._set_view(View.CUTOUT)  # The only view in which the change can be seen.
        else:
            self.replay.unload()
            self.follower.follow()
        self.edited.emit()

    def _set_view(self, view: View) -> None:
        if scene := self.canvas.scene:
            self._commands.replay.setChecked(False)
            self._commands.views[view].setChecked(True)
            if view is not scene.view:
                scene.view, scene.layer = view, None
            self.follower.redraw()

    def _toggle_replay(self, is_open: bool) -> None:
        self.replay.setVisible(is_open)
        self.replay.unload()
        self._load_replay()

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
        self._enable_commands(scene)
        if scene is None:
            return
        self.sidebar.objects.show_objects(scene.session)
        scene.shows_strokes = self._commands.strokes.isChecked()
        self.hint.setText(words.hint(scene, self._tool))
        scale = scene.shown_layer.scale if scene.shown_layer else None
        self.sidebar.legend.explain(scale, words.scale_ends(scene), words.caption(scene))
        self._status.set_busy(self.is_busy and not scene.is_drawing)
        if follower.result:
            self._status.set_note(words.for_window(" ".join(follower.result.notes)))
        else:
            is_coming = follower.is_busy or scene.is_drawing
            self._status.set_note("" if is_coming else "The mask is out of date. Press F5 to solve again.")
        self._show_readings()
        self.canvas.catch_up()

    def _show_readings(self) -> None:
        canvas = self.canvas
        if scene := canvas.scene:
            spot = None if canvas.pointer is None else canvas.viewport.to_picture(canvas.pointer)
            height, width = scene.session.seeds.shape
            self._status.reading.setText("" if spot is None else words.reading(scene, spot))
            self._status.zoom.setText(
                f"{width} \N{MULTIPLICATION SIGN} {height} at {canvas.magnification:.0%}"
            )

    def _enable_commands(self, scene: Scene | None) -> None:
        commands, is_open = self._commands, scene is not None
        is_cutting = scene is not None and not scene.is_denoising
        can_undo = scene is not None and scene.session.can_undo
        # An export waits for the solve, so a mask that is on its way will do.
        has_mask = scene is not None and (scene.mask is not None or (can_undo and self.follower.is_busy))
        for actions, is_enabled in (
            ([commands.save, commands.save_as, commands.solve, commands.replay], is_open),
            ([commands.zoom_in, commands.zoom_out, commands.fit, commands.actual_size], is_open),
            ([*commands.tools.values(), commands.swap, commands.larger, commands.smaller], is_cutting),
            ([commands.clear, commands.strokes, commands.import_seeds, commands.export_seeds], is_cutting),
            ([commands.export_mask, commands.export_animation], has_mask),
            ([commands.subject, commands.recompute, commands.open_mask, commands.export_objects], is_cutting),
            (commands.for_objects, is_cutting),
            ([commands.export_cutout, commands.copy, commands.fill_holes], has_mask and is_cutting),
            ([commands.undo], can_undo),
            ([commands.redo], scene is not None and scene.session.can_redo),
            ([commands.stop], self.is_busy),
        ):
            for action in actions:
                action.setEnabled(is_enabled)
        for view, action in commands.views.items():
            action.setEnabled(is_cutting if view in _ONLY_FOR_CUTS else is_open)
        self.brush_size.setEnabled(is_cutting)

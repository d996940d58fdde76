"""What the stack's bar and keys do to a volume."""

from collections.abc import Hashable

import numpy as np
from PySide6.QtCore import QObject, QSignalBlocker
from PySide6.QtWidgets import QSizePolicy

from ..dialogs import is_waiting, wait_for
from ..documents.documents import Documents
from ..look import theme
from ..panels.controls import Choice, Slider, choice_button, label, row
from ..shell.commands import Commands
from ..shell.editor import Editor
from .bar import Ticks
from .dims import view_names
from .volume_scene import VolumeScene

_INDICES = "KJI"
"""What files call the index along each axis of the voxels."""
_STEPS = 100
"""Of the sliders for brightness and contrast, to each side of their middle."""
_MOST_CONTRAST = 20
_MARKED, _FINISHED = 1, 2


class VolumeEditor(QObject):
    def __init__(self, editor: Editor, commands: Commands, documents: Documents) -> None:
        super().__init__(editor)
        self._editor = editor
        self._commands = commands
        self._documents = documents
        self._bar = editor.stack_bar
        self._shown: tuple[object, ...] = ()
        self._left_at: dict[int, int] = {}
        self._revision_at_press: Hashable = None
        self.axes = Choice(dict.fromkeys(range(3), ("", "Step along this axis  (V)")))
        self.brightness = Slider("Brightness")
        self.contrast = Slider("Contrast")
        finish = choice_button(commands.finish_slice)
        for button in (finish, *self.axes.buttons.values()):
            button.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self._controls = row(
            self.axes, label("Brightness"), self.brightness, label("Contrast"), self.contrast, finish
        )
        self._bar.extras.addWidget(self._controls)
        self._connect()

    @property
    def _scene(self) -> VolumeScene | None:
        scene = self._editor.canvas.scene
        return scene if isinstance(scene, VolumeScene) else None

    def _connect(self) -> None:
        for slider in (self.brightness, self.contrast):
            slider.setRange(-_STEPS, _STEPS)
            slider.setMinimumWidth(50)
            slider.valueChanged.connect(self._choose_greys)
        self.axes.chosen.connect(self._turn)
        self._bar.chosen.connect(self._choose_index)
        self._commands.turn_axis.triggered.connect(lambda: self._turn(None))
        self._commands.finish_slice.triggered.connect(self._finish)
        self._editor.canvas.edit_began.connect(self._note_press)
        self._editor.canvas.edit_ended.connect(self._finish_after_lasso)
        self._editor.refreshed.connect(self._refresh)
        self._documents.opened.connect(self._start)

    def _start(self) -> None:
        self._shown = ()
        self._left_at = {}
        scene = self._scene
        self._controls.setVisible(scene is not None)
        if scene is None:
            return
        for button, name in zip(self.axes.buttons.values(), view_names(scene.volume), strict=True):
            button.setText(f" {name} ")
        for slider in (self.brightness, self.contrast):
            with QSignalBlocker(slider):
                slider.setValue(0)
        self._choose_greys()

    def _choose_index(self, index: int) -> None:
        if scene := self._scene:
            self._go_to(scene, scene.dims.axis, index)

    def _turn(self, axis: int | None) -> None:
        """To an axis, or the next: through the pointer, or else where it was left if the object is there."""
        if (scene := self._scene) is None:
            return
        canvas = self._editor.canvas
        axis = (scene.dims.axis + 1) % 3 if axis is None else axis
        spot = None if canvas.pointer is None else canvas.viewport.to_picture(canvas.pointer)
        if axis == scene.dims.axis:
            index = scene.dims.index
        elif spot is not None and scene.dims.cell_at(spot.x(), spot.y(), scene.strokes.shape):
            index = scene.dims.voxel_at(spot.x(), spot.y())[axis]
        else:
            index = self._left_at.get(axis, scene.volume.shape[axis] // 2)
            held = (
                []
                if scene.whole_mask is None
                else np.flatnonzero(_slices_of(scene.whole_mask, axis)).tolist()
            )
            if held and not (axis in self._left_at and index in held):
                index = held[(len(held) - 1) // 2]
        self._left_at[scene.dims.axis] = scene.dims.index
        self._go_to(scene, axis, index)

    def _go_to(self, scene: VolumeScene, axis: int, index: int) -> None:
        canvas = self._editor.canvas
        canvas.end_drag()
        has_turned = axis != scene.dims.axis
        scene.session.select_slice(axis, index)
        scene.show_slice()
        if has_turned:
            scene.layer = None
            canvas.show_scene(scene)
        self._editor.follower.redraw()

    def _choose_greys(self) -> None:
        if scene := self._scene:
            contrast = _MOST_CONTRAST ** (self.contrast.value() / _STEPS)
            scene.show_greys(brightness=self.brightness.value() / _STEPS, contrast=contrast)
            black, white = scene.greys.ends
            for slider in (self.brightness, self.contrast):
                slider.setToolTip(f"Black is {black:.4g} and white is {white:.4g}. No cut depends on it.")
            self._editor.follower.redraw()

    def _note_press(self) -> None:
        if scene := self._scene:
            self._revision_at_press = scene.session.revision

    def _finish_after_lasso(self) -> None:
        """An outline that is drawn by hand says what the whole slice should be."""
        scene = self._scene
        if (
            scene
            and self._editor.toolbox.tool == "lasso"
            and scene.session.revision != self._revision_at_press
        ):
            self._finish(True, extend=True)

    def _finish(self, is_finished: bool, extend: bool = False) -> None:
        if (scene := self._scene) is None or is_waiting():
            return
        self._editor.canvas.end_drag()
        with self._documents.attempt("finish the slice"):
            wait_for(self._editor, "Solving…", lambda job: scene.session.solve(progress=job.check))
            self._editor.edit(lambda _: scene.session.finish_slice(is_finished, extend=extend))
        self._refresh()

    def _refresh(self) -> None:
        if (scene := self._scene) is None:
            return
        axis = scene.dims.axis
        self.axes.show_value(axis)
        self._bar.show_place(_INDICES[axis], scene.dims.index, scene.volume.shape[axis])
        self._commands.finish_slice.setChecked(scene.is_slice_finished)
        session = scene.session
        shown = axis, session.selected, session.revision, self._editor.follower.result
        if shown == self._shown or scene.is_drawing:
            return
        self._shown = shown
        marks = session.slice_marks()
        is_in_object = np.zeros(len(marks), bool)
        if scene.whole_mask is not None:
            is_in_object = _slices_of(scene.whole_mask, axis)
        self._bar.show_ticks(
            [
                Ticks("the object", theme.PALE, is_in_object, is_stop=False),
                Ticks("marked", theme.OBJECT, marks == _MARKED),
                Ticks("finished", theme.UNSURE, marks == _FINISHED),
            ]
        )


def _slices_of(mask: np.ndarray, axis: int) -> np.ndarray:
    """Whether each slice across an axis holds any of it."""
    return np.asarray(mask.any(tuple(each for each in range(3) if each != axis)))

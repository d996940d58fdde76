"""Which tool is in hand, and the size of each one's brush."""

from PySide6.QtCore import QObject, Signal

from ..canvas.canvas import Canvas
from ..canvas.scene import Scene
from ..canvas.tools import BRUSHES, INK_BRUSHES
from ..panels.controls import Dial
from .commands import Commands

_SIZES = (1, 2, 3, 4, 6, 8, 10, 12, 16, 20, 25, 32, 40, 50, 64, 80, 100, 128, 160, 200, 256, 320, 400)
_BRUSHES_ACROSS = 45
"""Until the user chooses its size, a brush fits this many times along the picture's longer side."""
_WIDEST_IN_A_VOLUME = 3
"""At first. What is sought in a scan is often tiny beside it, and every voxel under a click is obeyed."""


class Toolbox(QObject):
    changed = Signal()

    def __init__(self, commands: Commands, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._commands = commands
        self._canvas = canvas
        self._chosen_sizes: dict[str, int] = {}
        self._usual_size = _SIZES[0]
        tip = "The width of this tool's brush, in the picture's pixels  ([ and ])"
        self.size = Dial("Size", tip, _SIZES, "{} px".format, inline=True)
        self.size.chosen.connect(self._choose_size)
        slider = self.size.slider
        commands.larger.triggered.connect(lambda: slider.setValue(slider.value() + 1))
        commands.smaller.triggered.connect(lambda: slider.setValue(slider.value() - 1))
        commands.swap.triggered.connect(
            lambda: self.take("background" if self.tool == "object" else "object")
        )
        for action in commands.tools.values():
            action.toggled.connect(self._show_tool)

    @property
    def tool(self) -> str:
        """By its key in `Commands.tools`."""
        return next((name for name, action in self._commands.tools.items() if action.isChecked()), "object")

    def take(self, tool: str) -> None:
        self._commands.tools[tool].setChecked(True)

    def suit(self, scene: Scene) -> None:
        """Make ready for a new picture or task."""
        longer_side = max(scene.dims.size)
        self._usual_size = min(_SIZES, key=lambda size: abs(size * _BRUSHES_ACROSS - longer_side))
        if scene.is_volume:
            self._usual_size = min(self._usual_size, _WIDEST_IN_A_VOLUME)
        self._commands.name_brushes(for_ink=scene.is_denoising)
        if scene.is_denoising and self.tool not in INK_BRUSHES:
            self.take("object")
        elif not scene.is_denoising:
            self.start_object()
        self._show_tool()

    def start_object(self) -> None:
        if self.tool != "box":  # The others need a mask to work on.
            self.take("object")

    def _choose_size(self, size: int) -> None:
        self._chosen_sizes[self.tool] = size
        self._show_tool()

    def _show_tool(self) -> None:
        size = self._chosen_sizes.get(self.tool, self._usual_size)
        self.size.show_value(size)
        self.size.setEnabled(self.tool in BRUSHES)
        self._canvas.set_tool(self.tool, size)
        self.changed.emit()

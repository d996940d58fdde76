"""The panel beside the picture: a page of settings, a page of objects and classes, and the export."""

from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QTabWidget, QVBoxLayout, QWidget

from ..canvas.scene import Scene
from ..shell.commands import Commands
from .classes import ClassPicker
from .controls import button
from .objects import ObjectList
from .settings import SettingsPage


class Sidebar(QWidget):
    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self.settings = SettingsPage(commands)
        self.objects = ObjectList(commands)
        self.classes = ClassPicker(commands)
        self._objects_page = QWidget()
        lists = QVBoxLayout(self._objects_page)
        lists.setContentsMargins(12, 8, 12, 4)
        lists.setSpacing(10)
        lists.addWidget(self.objects, 3)
        lists.addWidget(self.classes, 2)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.tabBar().setExpanding(True)
        self.tabs.tabBar().setDrawBase(False)
        self.tabs.addTab(self.settings, "Settings")
        self.tabs.addTab(self._objects_page, "Objects")

        self._export_cutout = button(commands.export_cutout, "main")
        self._export_bitmap = button(commands.export_mask, "main")
        self._export_folder = button(commands.export_folder, "main")
        self._copy = button(commands.copy)
        exports = QHBoxLayout()
        exports.setContentsMargins(12, 4, 12, 8)
        for widget in (self._export_cutout, self._export_bitmap, self._export_folder):
            widget.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
            exports.addWidget(widget)
        exports.addWidget(self._copy)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.tabs, 1)
        layout.addLayout(exports)
        self.setFixedWidth(self.settings.needed_width)

    def show_scene(self, scene: Scene, is_in_folder: bool) -> None:
        self.settings.show_scene(scene)
        self.objects.show_objects(scene)
        is_cutting = not scene.is_denoising
        page = self.tabs.indexOf(self._objects_page)
        count = len(scene.session.objects)
        self.tabs.setTabText(page, f"Objects ({count})" if count > 1 else "Objects")
        self.tabs.setTabEnabled(page, is_cutting)
        has_cutout = is_cutting and not scene.is_volume
        self._export_bitmap.setVisible(not has_cutout)
        self._export_cutout.setVisible(has_cutout and not is_in_folder)
        self._export_folder.setVisible(is_cutting and is_in_folder)
        self._copy.setVisible(has_cutout)

    def turn_to_objects(self) -> None:
        self.tabs.setCurrentWidget(self._objects_page)

    def turn_to_settings(self) -> None:
        self.tabs.setCurrentWidget(self.settings)

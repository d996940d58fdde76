"""Try an installed copy as a new user would. Run it from an empty folder, with that copy's Python."""

import importlib.util
import os
import subprocess
import sys
from importlib import resources
from pathlib import Path

import segment

COMMAND = Path(sys.executable).with_name("segment")


def without_qt(*arguments):
    """Run a command as on a server, where importing Qt fails."""
    broken = Path("broken/PySide6")
    broken.mkdir(parents=True, exist_ok=True)
    (broken / "__init__.py").write_text("raise ImportError('libEGL.so.1: cannot open shared object file')")
    subprocess.run([COMMAND, *arguments], env={**os.environ, "PYTHONPATH": "broken"}, check=True)


def read(name):
    return segment.files.read_picture(name).pixels > 0


assert Path(sys.prefix) in Path(segment.__file__).parents, "this is not the installed copy"
assert resources.files("segment").joinpath("py.typed").is_file()

without_qt("samples", ".")
without_qt("cut", "coffee.jpg", "--seeds", "coffee-seeds.png", "-o", "mask.png", "--cutout", "cup.png")
assert 0.4 < read("mask.png").mean() < 0.6
without_qt("cut", "astronaut.jpg", "--click", "200,330", "-o", "clicked.png")
assert read("clicked.png")[[130, 400, 40], [225, 200, 440]].tolist() == [True, True, False]
assert importlib.util.find_spec("torch") is None
without_qt("denoise", "horse.png", "-o", "clean.png")
assert (read("clean.png") != read("horse-clean.png")).mean() < 0.005
DOCUMENT = """
from PIL import Image
from segment_app.cli import main

page = Image.open("horse.png")
page.save("pages.tif", save_all=True, append_images=[page])
assert main(["denoise", "pages.tif", "--page", "all", "-o", "clean.tif"]) == 0
"""
said = subprocess.run([sys.executable, "-c", DOCUMENT], capture_output=True, text=True, check=True).stderr
assert "Traceback" not in said, said

WINDOW = """
import pathlib, sys
from PySide6 import QtCore, QtWidgets
from segment_app.window.shell import main_window
from segment_app.window import launch

def start(window, path, work, start=main_window.MainWindow.start):
    start(window, path, work)
    timer = QtCore.QTimer(window, interval=100)
    timer.timeout.connect(lambda: "coffee" in window.windowTitle() and window.close())
    timer.start()

main_window.MainWindow.start = start
sys.exit(launch(pathlib.Path("coffee.jpg")))
"""
offscreen = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "SEGMENT_RECOVERY_DIR": "recovery"}
subprocess.run([sys.executable, "-c", WINDOW], env=offscreen, check=True, timeout=120)
print("The installed copy cuts, denoises and opens its window.")

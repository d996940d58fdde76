"""How many actions an object takes in the window, and how soon a large folder opens.

    python benchmarks/labelling.py DATA WORK

DATA has images/ and truth/, with a file PHOTO-OBJECT in each for every object. The photos are copied to
WORK/photos, labelled there with mouse and key events, and exported through the dialog to WORK/photos-set.
The simulated user clicks the middle of the largest error until the mask is good, and then presses Enter, or
D after a photo's last object. Each click and each key is one action.
"""

import argparse
import os
import shutil
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
import photos
from PIL import Image
from PySide6.QtCore import QPointF, QSettings, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from segment_app.window.dialogs import ProgressDialog
from segment_app.window.look import theme
from segment_app.window.shell.main_window import MainWindow
from segment_app.window.worker import join_all

GOOD_IOU = 0.85
MOST_CLICKS = 10
LARGE_FOLDER = 10_000
BUTTONS = {1: Qt.MouseButton.LeftButton, 2: Qt.MouseButton.RightButton}


def copy_photos(data: Path, folder: Path) -> dict[str, list[np.ndarray]]:
    """The true masks of each photo's objects, by its name in `folder`."""
    folder.mkdir(parents=True)
    truths = defaultdict(list)
    for path in sorted((data / "images").iterdir()):
        name = path.stem.split("-")[0] + path.suffix
        shutil.copyfile(path, folder / name)
        truths[name].append(np.array(Image.open(data / "truth" / f"{path.stem}.png").convert("L")))
    return truths


def wait_until(condition: Callable[[], object]) -> None:
    while not condition():
        QApplication.processEvents()
        time.sleep(0.005)


def new_window(work: Path) -> MainWindow:
    window = MainWindow(work / "recovery")
    window.show()
    window.activateWindow()
    wait_until(window.isActiveWindow)
    return window


def click_on_object(window: MainWindow, truth: np.ndarray) -> tuple[int, float]:
    """The clicks that it took, and the IoU that they gave."""
    canvas = window.editor.canvas
    session = canvas.scene.session
    wait_until(lambda: not window.editor.is_busy)
    taken = session.labels() > 0  # A click there would select another object.
    clicks = 0
    while clicks < MOST_CLICKS and photos.iou(session.mask, truth) < GOOD_IOU:
        stroke = photos.correction(session.seeds | taken, session.mask, truth)
        if stroke is None:
            break
        place = canvas.viewport.to_canvas(QPointF(*(stroke.points[1] + 0.5))).toPoint()
        QTest.mouseClick(canvas, BUTTONS[stroke.label], pos=place)
        clicks += 1
        wait_until(lambda: not window.editor.is_busy)
    return clicks, photos.iou(session.mask, truth)


def accept_dialog() -> None:
    """Take the export as it is offered, and call a photo done even if an object stayed empty."""
    dialog = QApplication.activeModalWidget()
    if dialog is not None and not isinstance(dialog, ProgressDialog):
        QTest.keyClick(dialog, Qt.Key.Key_D, Qt.KeyboardModifier.AltModifier)
        QTest.keyClick(dialog, Qt.Key.Key_E, Qt.KeyboardModifier.AltModifier)


def label(data: Path, work: Path) -> None:
    truths = copy_photos(data, work / "photos")
    window = new_window(work)
    answering = QTimer(window, interval=300)
    answering.timeout.connect(accept_dialog)
    answering.start()
    window.start(work / "photos")
    QTest.keyClick(window.editor.canvas, Qt.Key.Key_C)
    QTest.keyClicks(window.focusWidget(), "thing\r")
    found = []
    for _ in truths:
        objects = truths[window.documents.current.entry]
        for number, truth in enumerate(objects, 1):
            found.append(click_on_object(window, truth))
            QTest.keyClick(
                window.editor.canvas, Qt.Key.Key_D if number == len(objects) else Qt.Key.Key_Return
            )
    window.commands.export_folder.trigger()
    print(window.banner.message.text())
    window.close()
    clicks, overlaps = np.array(found).T
    actions = clicks + 1
    print(
        f"{len(found)} objects: {actions.mean():.1f} actions on average, a median of {np.median(actions):g}, "
        f"and two for {np.count_nonzero(actions == 2)}; "
        f"IoU {overlaps.mean():.3f}, and {GOOD_IOU} or more for {np.count_nonzero(overlaps >= GOOD_IOU)}"
    )


def open_large_folder(photo: Path, work: Path) -> None:
    """It is timed from the choice of the folder until its first photo is painted."""
    (work / "large").mkdir()
    for number in range(LARGE_FOLDER):
        os.link(photo, work / "large" / f"{number}{photo.suffix}")
    window = new_window(work)
    start = time.perf_counter()
    window.start(work / "large")
    QApplication.processEvents()
    print(f"{len(window.documents.album.folder.names):,} photos open in {time.perf_counter() - start:.2f} s")
    window.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path, help="a new folder")
    options = parser.parse_args()
    work = options.work.absolute()
    if sys.platform == "linux" and "DISPLAY" not in os.environ:
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    QSettings.setPath(QSettings.Format.NativeFormat, QSettings.Scope.UserScope, str(work))
    application = QApplication(["labelling"])
    theme.apply(application)
    application.setQuitOnLastWindowClosed(False)
    label(options.data, work)
    open_large_folder(min((work / "photos").glob("*.*")), work)
    join_all(seconds=60)


if __name__ == "__main__":
    main()

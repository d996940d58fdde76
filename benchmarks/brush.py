"""How soon the mask follows the brush, in the real window, offscreen at 1280x720.

    python benchmarks/brush.py [--moves 60] [--data FOLDER]

A move is timed from its mouse event until the canvas has been painted with a mask that obeys it.
"Settle" runs from the button's release until the exact mask is there, which is compared with the last
preview. The strokes cross the object's outline, so the mask really has to change.
"Hover" runs from a move over an unmarked picture until the outline of that click is painted.

With the GrabCut photos, it also compares previews with results over many model-labelled corrections.
"""

import argparse
import math
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import cv2
import numpy as np
import photos
from PySide6.QtCore import QEventLoop, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import segment
from segment_app.window.shell.main_window import MainWindow

MEGAPIXELS = (0.3, 12)
STROKES = (  # The button, and where it starts and stops, as shares of the width and the height.
    (Qt.MouseButton.LeftButton, (0.60, 0.55), (0.95, 0.80)),
    (Qt.MouseButton.RightButton, (0.05, 0.90), (0.45, 0.70)),
    (Qt.MouseButton.LeftButton, (0.40, 0.30), (0.08, 0.12)),
    (Qt.MouseButton.RightButton, (0.90, 0.10), (0.55, 0.20)),
)


def enlarged_sample(megapixels: float) -> segment.Session:
    sample = segment.sample("coffee")
    factor = math.sqrt(megapixels * 1e6 / sample.seeds.size)
    image = cv2.resize(sample.image, None, fx=factor, fy=factor, interpolation=cv2.INTER_CUBIC)
    return segment.Session(
        image, cv2.resize(sample.seeds, image.shape[1::-1], interpolation=cv2.INTER_NEAREST)
    )


def wait_until(window: MainWindow, condition: Callable[[], object]) -> None:
    while not condition():
        if window.banner.isVisible():
            raise SystemExit(window.banner.message.text())
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def time_stroke(
    window: MainWindow, button: Qt.MouseButton, shares: np.ndarray
) -> tuple[list[float], float, float]:
    """The seconds of each move and of settling, and the result's IoU with the last preview."""
    canvas, scene = window.editor.canvas, window.editor.canvas.scene
    assert scene is not None
    spots = shares * scene.session.seeds.shape[::-1]
    places = [canvas.viewport.to_canvas(QPointF(*spot)).toPoint() for spot in spots]
    moves = []
    for count, place in enumerate(places):
        mask, revision, start = scene.mask, scene.session.revision, time.perf_counter()
        QTest.mouseMove(canvas, place) if count else QTest.mousePress(canvas, button, pos=place)
        if scene.session.revision != revision:
            wait_until(window, lambda old=mask: scene.mask is not old)
            QApplication.sendPostedEvents()  # Among them is the request to repaint.
            moves.append(time.perf_counter() - start)
    preview, start = scene.mask, time.perf_counter()
    QTest.mouseRelease(canvas, button, pos=places[-1])
    wait_until(window, lambda: window.editor.follower.result)
    return moves, time.perf_counter() - start, agreement(preview, scene.mask)


def time_hovering(window: MainWindow) -> list[float]:
    """The seconds of each move along a spiral over the whole picture."""
    canvas, scene = window.editor.canvas, window.editor.canvas.scene
    assert scene is not None
    window.commands.hover.setChecked(True)
    window.commands.clear.trigger()
    wait_until(window, lambda: window.editor.follower.result)
    seconds = []
    for turn in np.linspace(0, 1, 80):
        shares = 0.5 + 0.48 * turn * np.array([np.cos(15 * turn), np.sin(15 * turn)])
        place = canvas.viewport.to_canvas(QPointF(*shares * scene.dims.size)).toPoint()
        outline, start = scene.hovered, time.perf_counter()
        QTest.mouseMove(window.windowHandle(), canvas.mapTo(window, place))
        wait_until(window, lambda old=outline: scene.hovered is not old)
        QApplication.sendPostedEvents()
        seconds.append(time.perf_counter() - start)
    return seconds


def agreement(preview: np.ndarray, result: np.ndarray) -> float:
    shown = cv2.resize(preview * np.uint8(255), result.shape[::-1], interpolation=cv2.INTER_LINEAR) > 127
    return (np.count_nonzero(shown & result) + 1) / (np.count_nonzero(shown | result) + 1)


def agreements(photo: photos.Photo) -> Iterator[float]:
    """For a first stroke and three corrections, each along the middle of the largest error."""
    session, mask = segment.Session(photo.image), np.zeros(photo.truth.shape, bool)
    for _ in range(4):
        if not (stroke := photos.correction(session.seeds, mask, photo.truth)):
            return
        points = np.vstack([np.linspace(*stroke.points[:2], 5), np.linspace(*stroke.points[1:], 5)[1:]])
        for move in range(1, len(points)):
            session.correct(points[move - 1 : move + 1], stroke.label, radius=2.5, extend=move > 1)
            preview = session.preview().mask
        mask = session.mask
        yield agreement(preview, mask)


def measure(megapixels: float, moves_per_stroke: int, folder: Path) -> str:
    """One row of the table."""
    enlarged_sample(megapixels).save(folder / "sample.segment")
    window = MainWindow(folder / "recovery")
    window.resize(1280, 720)
    window.show()
    window.start(folder / "sample.segment")
    wait_until(window, lambda: window.editor.follower.result)
    time_stroke(window, Qt.MouseButton.LeftButton, np.linspace((0.45, 0.4), (0.5, 0.4), 3))  # It may compile.
    timings = [time_stroke(window, button, np.linspace(*ends, moves_per_stroke)) for button, *ends in STROKES]
    hover = 1000 * np.median(time_hovering(window))
    scene = window.editor.canvas.scene
    window.documents.save()
    window.close()
    moves = 1000 * np.concatenate([moves for moves, _, _ in timings])
    settle = 1000 * np.median([seconds for _, seconds, _ in timings])
    height, width = scene.session.seeds.shape
    figures = " | ".join(f"{each:,.0f} ms" for each in (*np.percentile(moves, (50, 95)), settle, hover))
    least = min(each for _, _, each in timings)
    return f"| {megapixels} MP ({width}x{height}) | {len(moves)} | {figures} | {least:.3f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--moves", type=int, default=60, help="in each of the four strokes")
    parser.add_argument("--data", type=Path, help="the folder of the GrabCut photos")
    options = parser.parse_args()
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ.setdefault("QT_LOGGING_RULES", "default.warning=false")
    application = QApplication(["brush"])
    sys.setswitchinterval(0.001)  # As `segment window` does.
    print("| Picture | Moves | Median | 95th percentile | Settle (median) | Hover (median) | Least IoU |")
    print("|---" + "|--:" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for megapixels in MEGAPIXELS:
            print(measure(megapixels, options.moves, Path(folder)), flush=True)
    application.shutdown()
    if options.data:
        found = np.array([each for photo in photos.load(options.data) for each in agreements(photo)])
        print(
            f"\nOver {len(found)} strokes, IoU with the preview has a median of {np.median(found):.3f}, "
            f"and is 0.95 or more in {np.count_nonzero(found >= 0.95)}."
        )


if __name__ == "__main__":
    main()

"""A window offscreen, and a user who works it with mouse and key events."""

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QEvent, QPointF, QSettings, Qt, QTimer
from PySide6.QtGui import QImage, QKeyEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QLineEdit

from segment_app.window.dialogs import ProgressDialog
from segment_app.window.look import theme
from segment_app.window.shell.main_window import MainWindow
from segment_app.window.worker import join_all

PATIENCE = 120_000  # The first solve may have to compile.
LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
ROWS, COLUMNS = np.mgrid[:72, :96]
LEFT_DISC, RIGHT_DISC = np.hypot(ROWS - 36, COLUMNS - 25) < 14, np.hypot(ROWS - 36, COLUMNS - 70) < 14


class User:
    def __init__(self, qtbot, folder):
        self.qtbot, self.window = qtbot, MainWindow(folder / "recovery")
        self.window.documents.folder = folder
        self.editor, self.canvas = self.window.editor, self.window.editor.canvas
        self._answers = []
        self._watch = QTimer(self.window, interval=10, objectName="user")
        self._watch.timeout.connect(self._answer_dialog)
        self._watch.start()
        self.window.resize(1000, 640)
        self.window.show()

    @property
    def scene(self):
        return self.canvas.scene

    @property
    def session(self):
        return self.scene.session

    @property
    def message(self):
        return self.window.banner.message.text() if self.window.banner.isVisible() else ""

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)

    def settle(self):
        self.until(lambda: not self.editor.is_busy)

    def answering(self, act, *answers):
        """Act, and answer each dialog in turn: a button's text, a path to type, or a function of it."""
        self._answers = list(answers)
        result = act()
        assert self._answers == [], "these dialogs never opened"
        return result

    def keys(self, keys, *answers):
        self.window.activateWindow()
        self.until(self.window.isActiveWindow)
        self.answering(lambda: QTest.keySequence(self.window, QKeySequence(keys)), *answers)

    def open(self, path, *answers):
        self.keys("Ctrl+O", path, *answers)
        self.settle()

    def enter(self):
        QTest.keyClick(self.window.focusWidget(), Qt.Key.Key_Return)

    def type_class(self, text):
        self.keys("C")
        QTest.keyClicks(self.window.focusWidget(), text)
        self.enter()

    def click(self, widget):
        QTest.mouseClick(widget, LEFT)

    def place(self, x, y):
        return self.canvas.viewport.to_canvas(QPointF(x + 0.5, y + 0.5)).toPoint()

    def press(self, point, button=LEFT):
        QTest.mousePress(self.canvas, button, PLAIN, self.place(*point))

    def move(self, point):
        QTest.mouseMove(self.canvas, self.place(*point))

    def hover(self, point):
        QTest.mouseMove(self.window.windowHandle(), self.canvas.mapTo(self.window, self.place(*point)))

    def release(self, point, button=LEFT):
        QTest.mouseRelease(self.canvas, button, PLAIN, self.place(*point))

    def drag(self, *points, button=LEFT):
        self.press(points[0], button)
        for point in points[1:]:
            self.move(point)
        self.release(points[-1], button)

    def colour_at(self, x, y):
        """What the canvas shows at a pixel of the picture."""
        image = self.canvas.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
        return image.pixelColor(self.place(x, y) * image.devicePixelRatio()).getRgb()[:3]

    def leave(self):
        self._answers = ["Discard"]
        self.window.close()
        assert join_all(PATIENCE / 1000)
        self.window.deleteLater()

    def _answer_dialog(self):
        dialog = QApplication.activeModalWidget()
        if dialog is None or dialog not in self.window.findChildren(QDialog):
            return
        answer = self._answers[0] if self._answers else None
        if isinstance(dialog, ProgressDialog) and answer != "Cancel":
            return
        if callable(answer):
            self._answers.pop(0)(dialog)
            return
        if answer is None:
            dialog.reject()
            raise AssertionError(f"an unexpected {type(dialog).__name__} opened")
        self._answers.pop(0)
        if isinstance(answer, str):
            buttons = dialog.findChildren(QAbstractButton)
            button = next(each for each in buttons if each.text().replace("&", "") == answer)
            if answer.endswith("…"):  # It may open another dialog, which this method has to answer.
                QTimer.singleShot(0, button.click)
            else:
                self.click(button)
        else:
            field = dialog.findChild(QLineEdit, "fileNameEdit")
            field.setText(str(answer))
            # Posted, since it may open another dialog that this method has to answer.
            QApplication.postEvent(field, QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Return, PLAIN))


def dawdle(dialog):
    """Wait for as long as it takes: every timer of the window that is running goes off now."""
    for timer in dialog.parent().window().findChildren(QTimer):
        if timer.isActive() and timer.objectName() != "user":
            timer.timeout.emit()
    QApplication.processEvents()
    shown = [
        each for each in QApplication.topLevelWidgets() if isinstance(each, QDialog) and each.isVisible()
    ]
    covering = [each for each in shown if each not in (dialog, dialog.parent())]
    for each in covering:
        each.done(0)
    assert (dialog in shown, covering) == (True, [])


def slowly(*answers):
    return [step for answer in answers for step in (dawdle, answer)]


@pytest.fixture(scope="session")
def application(qapp, tmp_path_factory):
    """Themed, with the settings that Qt's file dialog keeps sent to a folder of the tests'."""
    for style in (QSettings.Format.NativeFormat, QSettings.Format.IniFormat):
        QSettings.setPath(style, QSettings.Scope.UserScope, str(tmp_path_factory.mktemp("settings")))
    qapp.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    theme.apply(qapp)
    return qapp


@pytest.fixture
def new_user(application, qtbot, tmp_path):
    QSettings("apmp-segment", "window").clear()
    users = []
    yield lambda: users.append(User(qtbot, tmp_path)) or users[-1]
    for each in users:
        each.leave()


@pytest.fixture
def disc():
    """The true mask of the photo."""
    rows, columns = np.mgrid[:72, :96]
    return np.hypot(rows - 36, columns - 48) < 20


@pytest.fixture
def photo(tmp_path, disc):
    """A file of a noisy red disc on green."""
    image = np.where(disc[..., None], (200, 60, 50), (50, 140, 70))
    image += np.random.default_rng(1).integers(-25, 26, image.shape)
    Image.fromarray(image.astype(np.uint8)).save(tmp_path / "disc.png")
    return tmp_path / "disc.png"


@pytest.fixture
def user(new_user, photo):
    """A user with the photo open."""
    user = new_user()
    user.window.start(photo)
    user.settle()
    return user


@pytest.fixture
def marked(user):
    """A user who has marked the disc and its background."""
    user.drag((40, 36), (56, 36))
    user.drag((5, 5), (90, 5), button=Qt.MouseButton.RightButton)
    user.settle()
    return user


@pytest.fixture
def photos(tmp_path):
    (tmp_path / "photos").mkdir()
    for number, name in enumerate("abc"):
        image = np.where((LEFT_DISC | RIGHT_DISC)[..., None], (200, 60, 50), (50, 140, 70 + 9 * number))
        image[-4:] = 90  # With only two colours, it would be a bitmap.
        Image.fromarray(image.astype(np.uint8)).save(tmp_path / "photos" / f"{name}.png")
    return tmp_path / "photos"


@pytest.fixture
def labeller(new_user, photos):
    """Has labelled both discs of the first photo."""
    user = new_user()
    user.window.start(photos)
    user.drag((25, 36))
    user.keys("Ctrl+N")
    user.drag((70, 36))
    user.settle()
    return user

"""The Lesson's window: moving through the steps, and sending a chain of one's own."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

import segment

from ...reporting import explain
from ..dialogs import choose_output, wait_for
from ..panels.controls import Line, Slider, button, label
from ..worker import CancelledError
from .chains import state_after, why_not_next, why_not_send
from .film import write_film
from .puzzle import Chain, spelled
from .steps import Chapter, Step
from .story import Story
from .view import SlideView

_REFUSAL_STYLE = "background: #6b2f10; color: white;"


class LessonWindow(QWidget):
    def __init__(self, parent: QWidget, story: Story, folder: Path) -> None:
        """`folder` is where the dialog that exports starts."""
        super().__init__(parent, Qt.WindowType.Window)
        self.story = story
        self.place = 0
        self.picked: Chain = ()
        self._own_story = story
        self._folder = folder
        self._picking: Step | None = None
        self.view = SlideView()
        self.slider = Slider("Step")
        self.hint = Line("hint")
        self._count = label(kind="quiet")

        new = self._new_action
        self.back = new("Back", "The step before", partial(self._move, -1), "Left", ",", "PgUp")
        self.next = new("Next", "The next step", partial(self._move, 1), "Right", ".", "PgDown", "Space")
        self.send = new("Send Chain", "Send the chain that you picked", self._send, "Return", "Enter")
        self.unpick = new("Unpick", "Take the last pixel off your chain", self._unpick, "Backspace")
        self.restore = new("Forget My Chains", "Go back to the Lesson's own chains", self._restore)
        self.export = new("Export…", "Write all the steps as a GIF", self._export, "Ctrl+E")
        new("First", "The first step", lambda: self.go_to(0), "Home")
        new("Last", "The last step", lambda: self.go_to(len(self.story.steps) - 1), "End")
        new("Clear", "Give up your chain", lambda: self._pick(()), "Esc")
        new("Close", "Close the Lesson", self.close, "Ctrl+W")
        new("Quit", "Close the main window too", parent.close, "Ctrl+Q")

        self.slider.valueChanged.connect(self.go_to)
        self.view.pixel_clicked.connect(self._click)
        self.view.chapter_clicked.connect(self._open_chapter)
        self.view.failed.connect(partial(self._report, "draw the step"))
        self._lay_out()
        self.setWindowTitle("Lesson: why belief propagation is a graph cut")
        self.setGeometry(parent.geometry())
        self.go_to(0)

    @property
    def step(self) -> Step:
        return self.story.steps[self.place]

    def go_to(self, place: int) -> None:
        self.place = min(max(place, 0), len(self.story.steps) - 1)
        self._picking = None
        self._pick(())

    def _new_action(self, text: str, tip: str, handler: Callable[[], object], *keys: str) -> QAction:
        action = QAction(text, self)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.setToolTip(f"{tip}  ({keys[0]})" if keys else tip)
        action.triggered.connect(lambda: handler())
        self.addAction(action)
        return action

    def _lay_out(self) -> None:
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._count.setMinimumWidth(self.fontMetrics().horizontalAdvance("Step 00 of 00"))
        row = QHBoxLayout()
        row.setContentsMargins(12, 4, 12, 4)
        row.setSpacing(8)
        row.addWidget(button(self.back, "choice"))
        row.addWidget(button(self.next, "main"))
        row.addWidget(self.slider, 1)
        row.addWidget(self._count)
        for action in (self.send, self.unpick, self.restore, self.export):
            row.addWidget(button(action, "choice"))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.view, 1)
        layout.addWidget(self.hint)
        layout.addLayout(row)

    def _move(self, steps: int) -> None:
        self.go_to(self.place + steps)

    def _open_chapter(self, chapter: Chapter) -> None:
        self.go_to([step.chapter for step in self.story.steps].index(chapter))

    def _click(self, pixel: int) -> None:
        sent = self.step.sent
        if sent is None:
            places = [place for place, step in enumerate(self.story.steps, 1) if step.sent is not None]
            self._say(f"You can pick a chain of your own on steps {places[0]} to {places[-1]}.")
        elif self.picked[-1:] != (pixel,):  # A double click picks once.
            if reason := why_not_next(state_after(sent), self.picked, pixel):
                self._refuse(reason)
            else:
                self._pick((*self.picked, pixel))

    def _unpick(self) -> None:
        self._pick(self.picked[:-1])

    def _send(self) -> None:
        sent = self.step.sent or ()
        if reason := why_not_send(state_after(sent), self.picked):
            self._refuse(reason)
            return
        chain = self.picked
        self.story = Story([*sent, chain])
        self.go_to(self.story.place_after(len(sent) + 1))
        self._say(
            f"Your chain {spelled(chain)} was sent. Pick another, or press Next to see the rest solved."
        )

    def _restore(self) -> None:
        self.story = self._own_story
        self.go_to(self.story.place_after(0))

    def _pick(self, picked: Chain) -> None:
        """Show the current step, with so much of a chain picked."""
        steps, sent = self.story.steps, self.step.sent
        self.picked = picked
        if self._picking is None and sent is not None:
            self._picking = self.story.picking(self.step)
        nearby = [*steps[self.place : self.place + 3], steps[max(self.place - 1, 0)]]
        if self._picking is not None:
            nearby.append(self._picking)
        self.view.show_step(self._picking if picked and self._picking else self.step, picked, nearby)
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, len(steps) - 1)
            self.slider.setValue(self.place)
        self._count.setText(f"Step {self.place + 1} of {len(steps)}")
        self.back.setEnabled(self.place > 0)
        self.next.setEnabled(self.place < len(steps) - 1)
        self.send.setEnabled(bool(picked))
        self.unpick.setEnabled(bool(picked))
        self.restore.setEnabled(self.story is not self._own_story)
        self._say(self._advice())

    def _advice(self) -> str:
        sent = self.step.sent
        if sent is None:
            if self.step is self.story.steps[-1]:
                start = self.story.place_after(0) + 1
                return f"That is all. To choose the chains yourself, go back to step {start}."
            return "Press Next, or the right arrow key, when you are ready."
        if not self.picked:
            if len(sent) == len(self.story.pushes):
                return "Is there really no chain left? Click a circle with a minus, and try. Or press Next."
            return "Press Next. Or pick a chain of your own: click a blue circle, then a neighbour."
        if why_not_send(state_after(sent), self.picked):
            return f"Your chain: {spelled(self.picked)}. Click a neighbour, and go on to an orange circle."
        return f"Your chain: {spelled(self.picked)}. Press Send Chain (Enter), or go further."

    def _export(self) -> None:
        story = self.story
        try:
            path = choose_output(self, "Export the Lesson", self._folder / "lesson.gif", "GIF (*.gif)")
            segment.files.check_output(path)
            wait_for(self, f"Writing {path.name}…", lambda job: write_film(path, story, job.check))
        except CancelledError:
            return
        except Exception as error:
            self._report("export the Lesson", error)
        else:
            self._folder = path.parent
            self._say(f"Wrote {path}")

    def _report(self, aim: str, error: Exception) -> None:
        self._refuse(f"Could not {aim}: {explain(error).message}")

    def _refuse(self, reason: str) -> None:
        self._say(reason)
        self.hint.setStyleSheet(_REFUSAL_STYLE)

    def _say(self, text: str) -> None:
        self.hint.setStyleSheet("")
        self.hint.setText(text)
        self.hint.setToolTip(text)

"""The way in: the Lesson's picture on the welcome page, and opening it."""

from PySide6.QtCore import QPointF, QSize
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap
from PySide6.QtWidgets import QWidget

from ..dialogs import wait_for
from ..documents.documents import Documents
from ..look import theme
from .puzzle import ENERGY, EVIDENCE
from .story import Story


def open_lesson(parent: QWidget, documents: Documents) -> None:
    """Show the Lesson in a window of its own, which leaves any open work as it is."""
    from .window import LessonWindow  # It loads matplotlib, which would slow the start.

    with documents.attempt("open the Lesson"):
        window = parent.findChild(LessonWindow)
        if window is None:
            story = wait_for(parent, "Solving the Lesson…", lambda _: Story())
            window = LessonWindow(parent, story, documents.folder)
        window.show()
        window.raise_()
        window.activateWindow()


def card_picture(size: QSize) -> QPixmap:
    """The puzzle's pixels and links."""
    rows, columns = EVIDENCE.shape
    spacing = size.width() / columns
    centres = [QPointF(x + 0.5, y + 0.5) * spacing for y in range(rows) for x in range(columns)]
    pixmap = QPixmap(size)
    pixmap.fill(QColor("white"))
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(theme.STAGE), spacing / 20))
        for first, second in ENERGY.edges:
            painter.drawLine(centres[first], centres[second])
        for centre, evidence in zip(centres, EVIDENCE.flat, strict=True):
            painter.setBrush(QColor(*(theme.OBJECT if evidence > 0 else theme.SKY)))
            painter.drawEllipse(centre, spacing / 4, spacing / 4)
    return pixmap

"""The first page, when no picture is open."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QIcon, QPixmap, QResizeEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QToolButton, QVBoxLayout

import segment
from segment.files import Volume

from ..canvas.images import picture_image
from ..lesson.entry import card_picture
from ..shell.commands import Commands
from ..stack.greys import GreyRange
from .controls import button, label

_THUMBNAIL = QSize(116, 87)
_CARD_RIM = 36
"""What a card takes across besides its thumbnail, with the gap to the next."""
_CENTRE = Qt.AlignmentFlag.AlignHCenter


class Welcome(QFrame):
    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self.setProperty("kind", "stage")
        self.cards = {name: _card(name, action) for name, action in commands.samples.items()}
        opener = button(kind="main")
        opener.setText("Open a picture…")
        opener.clicked.connect(commands.open.trigger)
        folder = button(kind="choice")
        folder.setText("  Open a folder of photos…  ")
        folder.setMinimumHeight(opener.sizeHint().height())
        folder.clicked.connect(commands.open_folder.trigger)
        openers = QHBoxLayout()
        openers.setAlignment(_CENTRE)
        openers.addWidget(opener)
        openers.addWidget(folder)
        cards = QHBoxLayout()
        cards.setSpacing(8)
        cards.setAlignment(_CENTRE)
        for card in self.cards.values():
            cards.addWidget(card)
        layout = QVBoxLayout(self)
        layout.setSpacing(12)
        layout.addStretch(2)
        layout.addWidget(label("Click on an object to cut it out", "title"), 0, _CENTRE)
        layout.addSpacing(8)
        layout.addLayout(openers)
        layout.addWidget(label("or drop one here, or paste it", "quiet"), 0, _CENTRE)
        layout.addSpacing(12)
        layout.addWidget(label("Or try a sample", "heading"), 0, _CENTRE)
        layout.addLayout(cards)
        layout.addStretch(3)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The thumbnails shrink until every card is in sight."""
        room = self.width() // len(self.cards) - _CARD_RIM
        for card in self.cards.values():
            card.setIconSize(_THUMBNAIL * min(1, room / _THUMBNAIL.width()))


def _picture_of(name: str) -> QPixmap:
    """Of a volume, its middle slice."""
    sample = segment.sample(name)
    if name in segment.sample_names():
        return QPixmap(sample.image_path)
    middle = sample.image[len(sample.image) // 2]
    return QPixmap(picture_image(GreyRange.of(Volume(sample.image)).applied(middle)))


def _card(name: str, action: QAction) -> QToolButton:
    size = _THUMBNAIL * 2
    if name == "lesson":
        pixmap = card_picture(size)
    else:
        pixmap = _picture_of(name).scaled(
            size, Qt.AspectRatioMode.KeepAspectRatioByExpanding, Qt.TransformationMode.SmoothTransformation
        )
    card = button(kind="card")
    card.setIcon(QIcon(pixmap.copy((pixmap.width() - size.width()) // 2, 0, size.width(), size.height())))
    card.setMinimumWidth(_THUMBNAIL.width() // 2)
    purpose = {"horse": "(denoise)", "lesson": "(APMP)", "scan": "(3-D)"}.get(name, "")
    card.setText(f"{action.text()}\n{purpose}")
    card.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
    card.clicked.connect(action.trigger)
    return card

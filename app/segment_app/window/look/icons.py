"""Line icons, as SVG on a grid of 24."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from .theme import ACCENT, DISABLED, STAGE, TEXT

_DISC = '<circle cx="12" cy="12" r="9.5" fill="{}" stroke="none"/>'
_SHAPES = {
    "logo": '<rect x="1" y="1" width="22" height="22" rx="5" fill="#0072b2" stroke="none"/>'
    f'<path d="M6 13C4 7 11 4 14 7s6 3 4 8-10 4-12-2z" fill="{ACCENT}" stroke-width="1.3"/>',
    "object": _DISC.format(ACCENT) + f'<path d="M12 7.5v9M7.5 12h9" stroke="{STAGE}" stroke-width="2.2"/>',
    "background": _DISC.format("#0072b2") + '<path d="M7.5 12h9" stroke-width="2.2"/>',
    "eraser": '<path d="M8 20l-4.5-4.5L14 5l6.5 6.5L12 20zM8.5 10.5L15 17M12 20h8"/>',
    "box": '<path d="M4 8V5h3M10.5 5h3M17 5h3v3M20 11v2M20 16v3h-3M13.5 19h-3M7 19H4v-3M4 13v-2"/>',
    "touch": '<path d="M4 20l1-5L16 4l4 4L9 19zM14 6l4 4M5 15l4 4"/>',
    "lasso": '<path d="M7 15C2 13 3 5 12 5s10 6 6 9c-3 2-7 2-11 1zM7 15c-2 2 2 3 0 6"/>',
    "hole": '<circle cx="12" cy="12" r="9"/><circle cx="12" cy="12" r="3.5" fill="currentColor"/>',
    "hair": '<path d="M6 21C6 13 5 8 3 5M10 21c0-7 0-12 1-18M14 21c0-7 2-11 5-15M18 21c0-3 1-6 3-8"/>',
    "subject": '<path d="M3 8V3h5M16 3h5v5M21 16v5h-5M8 21H3v-5M7 18c0-5 10-5 10 0"/>'
    '<circle cx="12" cy="9.5" r="2.7"/>',
    "open": '<path d="M3 19V5h6l2 3h8v3M3 19l3-8h16l-3 8z"/>',
    "save": '<path d="M4 4h13l3 3v13H4zM8 4v5h7V4M8 20v-6h8v6"/>',
    "undo": '<path d="M8 5l-4 4 4 4M4 9h11a5 5 0 0 1 0 10h-5"/>',
    "redo": '<path d="M16 5l4 4-4 4M20 9H9a5 5 0 0 0 0 10h5"/>',
    "clear": '<path d="M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13M10 11v5M14 11v5"/>',
    "fit": '<path d="M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5M9 9h6v6H9z"/>',
    "copy": '<path d="M9 9h11v11H9zM15 6V4H4v11h2"/>',
    "replay": '<circle cx="12" cy="12" r="9"/><path d="M10 8.5v7l5.5-3.5z" fill="currentColor"/>',
    "play": '<path d="M8 5v14l11-7z" fill="currentColor"/>',
    "pause": '<path d="M7 5h3v14H7zM14 5h3v14h-3z" fill="currentColor"/>',
    "back": '<path d="M7 6v12M18 6v12l-8-6z"/>',
    "forward": '<path d="M17 6v12M6 6v12l8-6z"/>',
    "left": '<path d="M15 5l-7 7 7 7"/>',
    "right": '<path d="M9 5l7 7-7 7"/>',
    "up": '<path d="M5 15l7-7 7 7"/>',
    "done": '<path d="M5 13l4.5 4.5L19 7" stroke="#3fc79f" stroke-width="2.6"/>',
    "started": f'<circle cx="12" cy="12" r="3.5" fill="{ACCENT}" stroke="none"/>',
    "close": '<path d="M7 7l10 10M17 7L7 17"/>',
}


def icon(name: str) -> QIcon:
    result = QIcon()
    for size in (20, 40, 80):
        result.addPixmap(_draw(name, size, TEXT))
        result.addPixmap(_draw(name, size, DISABLED), QIcon.Mode.Disabled)
    return result


def _draw(name: str, size: int, colour: str) -> QPixmap:
    source = (
        f'<svg viewBox="0 0 24 24"><g color="{colour}" fill="none" stroke="{colour}" stroke-width="1.7" '
        f'stroke-linecap="round" stroke-linejoin="round">{_SHAPES[name]}</g></svg>'
    )
    pixmap = QPixmap(size, size)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(source.encode()).render(painter)
    return pixmap

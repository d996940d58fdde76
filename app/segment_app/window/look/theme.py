"""Colours and style. Orange and blue are Okabe and Ito's, which colour-blind users can tell apart."""

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

OBJECT = (230, 159, 0)
BACKGROUND = (0, 114, 178)
SKY = (86, 180, 233)
UNSURE = (0, 158, 115)
PALE = (164, 171, 182)

STAGE, PANEL, CONTROL, BORDER = "#17191d", "#24272d", "#33373f", "#454a54"
TEXT, QUIET, DISABLED, ACCENT = "#e8eaed", "#a4abb6", "#686e78", "#e69f00"
WARNING = "#ff8f6b"
HANDLE = 14
"""The width of a slider's handle."""

_STYLE = f"""
QToolBar {{ background: {PANEL}; border: none; padding: 4px 8px; spacing: 2px; }}
QToolBar::separator {{ background: {BORDER}; width: 1px; margin: 6px; }}
QToolButton {{ border: 1px solid transparent; border-radius: 5px; padding: 4px 5px; }}
QToolButton:hover {{ background: {CONTROL}; }}
QToolButton:checked, QToolButton:pressed {{ background: {BORDER}; }}
QToolButton:focus {{ border-color: {QUIET}; }}
QToolButton[kind="choice"] {{ background: {CONTROL}; padding: 4px 2px; }}
QToolButton[kind="choice"]:hover {{ background: {BORDER}; }}
QToolButton[kind="choice"]:checked {{ background: #4d4126; border-color: {ACCENT}; }}
QToolButton[kind="card"] {{ background: {PANEL}; border-radius: 8px; padding: 10px; }}
QToolButton[kind="card"]:hover {{ background: {CONTROL}; border-color: {ACCENT}; }}
QToolButton[kind="main"] {{ background: {ACCENT}; color: #1b1400; font-weight: bold; padding: 6px 12px; }}
QToolButton[kind="main"]:hover {{ background: #f7b526; }}
QToolButton[kind="main"]:disabled {{ background: {CONTROL}; color: {DISABLED}; }}
QLabel[kind="title"] {{ font-size: 20pt; }}
QLabel[kind="heading"] {{ font-weight: bold; }}
QLabel[kind="quiet"] {{ color: {QUIET}; }}
QLabel[kind="hint"] {{ background: {STAGE}; color: {QUIET}; padding: 6px 12px 4px 12px; }}
QLabel[kind="overflow"] {{ background: {CONTROL}; border-radius: 5px; padding: 6px 10px; }}
QListView {{ background: {STAGE}; border: none; }}
QListView::item {{ padding: 2px; }}
QListView::item:selected {{ background: #4d4126; color: {TEXT}; }}
QCheckBox::indicator:unchecked {{ background: {STAGE}; border: 1px solid {DISABLED}; border-radius: 2px; }}
QTabBar::tab {{ background: {PANEL}; color: {QUIET}; border-bottom: 2px solid {CONTROL}; padding: 5px; }}
QTabBar::tab:selected {{ color: {TEXT}; border-color: {ACCENT}; }}
QTabBar::tab:disabled {{ color: {DISABLED}; }}
QFrame[kind="stage"] {{ background: {STAGE}; }}
QFrame[kind="failure"] {{ background: #6b2f10; }}
QFrame[kind="notice"] {{ background: #123f5c; }}
QSlider {{ min-height: 20px; }}
QSlider::groove:horizontal {{ height: 4px; border-radius: 2px; background: {BORDER}; }}
QSlider::sub-page:horizontal {{ border-radius: 2px; background: {QUIET}; }}
QSlider::handle:horizontal {{ width: {HANDLE}px; margin: -5px 0; border-radius: 7px; background: {TEXT}; }}
QSlider::handle:horizontal:hover, QSlider::handle:horizontal:focus {{ background: {ACCENT}; }}
QSlider::handle:horizontal:disabled {{ background: {DISABLED}; }}
QSlider::sub-page:horizontal:disabled {{ background: {BORDER}; }}
QStatusBar::item {{ border: none; }}
QToolTip {{ background: {CONTROL}; color: {TEXT}; border: 1px solid {BORDER}; padding: 4px; }}
"""


def apply(application: QApplication) -> None:
    """Give the application a dark, neutral look, against which a picture's colours are easy to judge."""
    role, palette = QPalette.ColorRole, QPalette(QColor(CONTROL), QColor(PANEL))
    for roles, colour in (
        ((role.WindowText, role.Text, role.ButtonText), TEXT),
        ((role.Base,), CONTROL),
        ((role.AlternateBase,), PANEL),
        ((role.PlaceholderText,), QUIET),
        ((role.Highlight, role.Accent), QColor(*BACKGROUND).name()),
        ((role.HighlightedText,), "white"),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(DISABLED))
    application.setStyle("Fusion")
    application.setPalette(palette)
    application.setStyleSheet(_STYLE)

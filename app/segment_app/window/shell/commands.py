"""Every command with its words, keys and icon."""

from collections.abc import Sequence

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

import segment

from ..canvas.layers import View
from ..look.icons import icon
from .words import VIEW_CAPTIONS

_Key = QKeySequence.StandardKey
_BRUSHES = {
    "object": ("&Object", "Paint what to keep"),
    "background": ("&Background", "Paint what to remove; the right button too"),
}
_INK_BRUSHES = {
    "object": ("&Keep", "Paint over writing to bring it back"),
    "background": ("Re&move", "Paint over marks to remove them; the right button too"),
}
_VIDEO_EXPORTS = {
    "masks": ("&Masks…", "Write a PNG mask for each frame"),
    "cut-outs": ("&Cut-outs…", "Write the objects alone, for each frame"),
    "outlined": ("&Outlined Video…", "Write a video with the objects outlined, and no sound"),
    "filled": ("&Filled Video…", "Write a video of the objects on the chosen background, with no sound"),
    "coco": ("COCO &JSON…", "Write every frame's objects as COCO JSON"),
    "yolo": ("&YOLO…", "Write every frame's objects as YOLO polygons"),
    "training": ("&Training Set…", "Write the frames and their objects as a set that trains"),
    "confidence": ("Confi&dence…", "Write how sure each frame is, as a CSV table"),
}


class Commands:
    """The actions, which others connect and enable."""

    def __init__(self, window: QMainWindow) -> None:
        self._window = window
        new = self._new
        self.open = new("&Open…", "Open a picture, a video or a project", _Key.Open, symbol="open")
        self.open_folder = new("Open &Folder…", "Work through a folder of photos", "Ctrl+Shift+O")
        self.open_volume = new("Open &Volume…", "Open a 3-D scan, a DICOM series or a TIFF stack")
        self.open_frames = new("Open Folder as Vi&deo…", "Take a folder's photos as the frames of a video")
        self.next = new(
            "&Next Photo", "Save this photo's work, and open the next", "N", "PgDown", symbol="right"
        )
        self.previous = new(
            "Pre&vious Photo",
            "Save this photo's work, and open the one before",
            "Shift+N",
            "PgUp",
            symbol="left",
        )
        self.next_undone = new("Next Photo Not D&one", "Open the next photo that is not done", "U")
        self.done = new("&Done", "Whether this photo is done, even with no objects", "Shift+D")
        self.finish = new("Done &and Next", "Call this photo done, and open the next that is not", "D")
        self.finish.setIconText("Done, Next")
        self.relink = new("Relin&k Photos", "Give the work on moved or renamed photos back to them")
        self.recent = QMenu("Open &Recent", window)
        self.samples = {name: new(name.capitalize(), "Open this sample") for name in offered_samples()}
        self.save = new("&Save Project", "Save the picture, marks and mask", _Key.Save, symbol="save")
        self.save_as = new("Save Project &As…", "Save under another name", "Ctrl+Shift+S")
        self.import_seeds = new("&Import Seeds…", "Replace the strokes with those of a file")
        self.open_mask = new("Open Mas&k…", "Start from a mask that was made elsewhere, to correct it")
        self.open_annotations = new("Open A&nnotations…", "Start from COCO, YOLO or masks, to correct them")
        self.export_cutout = new("Export &Cut-out…", "Write the object alone", "Ctrl+E")
        self.export_mask = new("Export &Mask…", "Write the mask in black and white", "Ctrl+Shift+E")
        self.export_seeds = new("Export See&ds…", "Write the strokes, for `segment cut --seeds`")
        self.export_objects = new("Export O&bjects…", "Write this picture's objects and their classes")
        self.export_folder = new("Export Fo&lder…", "Write the folder's objects as a set to train on")
        self.export_animation = new("Export An&imation…", "Write the replay that is shown as a GIF")
        self.export_animation.setIconText("Export…")
        self.for_folders = [
            self.next,
            self.previous,
            self.next_undone,
            self.done,
            self.finish,
            self.relink,
            self.export_folder,
        ]
        self.quit = new("&Quit", "Close the window", "Ctrl+Q", _Key.Close)

        self.undo = new("&Undo", "Take back the last change", _Key.Undo, symbol="undo")
        self.redo = new("&Redo", "Bring the change back", "Ctrl+Shift+Z", "Ctrl+Y", symbol="redo")
        self.clear = new("C&lear", "Remove every mark", "Ctrl+Backspace", symbol="clear")
        self.copy = new("&Copy Cut-out", "Copy the cut-out to the clipboard", _Key.Copy, symbol="copy")
        self.paste = new("&Paste Picture", "Open the picture on the clipboard", _Key.Paste)
        self.stop = new("S&top", "Stop solving", "Esc")
        self.solve = new("Solve &Again", "Bring the mask up to date", "F5")
        self.subject = new("Select &Subject", "Start from the picture's main subject", "A", symbol="subject")
        self.subject.setIconText("Subject")
        self.next_reading = new("&Next Reading", "Take the marks for a part, an object or a group", "M")
        self.fill_holes = new("Fill Small &Holes", "Add the specks that the object encloses", "O")
        self.recompute = new("Reco&mpute", "Cut afresh from all the marks", "Shift+F5")

        self.add_object = new(
            "&Add Object", "Start on another object; so do Enter and Shift+click", "Ctrl+N", "Ins"
        )
        self.overlap = new(
            "May &Overlap", "Let the object lie over others, as a shirt on a person", "Shift+O"
        )
        self.next_object = new("&Next Object", "Work on the next object in the list", "Ctrl+Down")
        self.previous_object = new("&Previous Object", "Work on the one before it", "Ctrl+Up")
        self.type_class = new("&Type Its Class", "Type the object's class", "C", "F2")
        self.colour_object = new("&Colour…", "Choose the object's colour")
        self.hide_object = new("&Hide or Show", "Hide the object, or show it again", "Ctrl+Shift+H")
        self.delete_object = new("&Delete", "Delete the object, which undo brings back", "Del", "Ctrl+Del")
        self.for_objects = [
            self.add_object,
            self.next_object,
            self.previous_object,
            self.type_class,
            self.colour_object,
            self.hide_object,
            self.delete_object,
        ]
        self.class_keys = [new(f"Class {digit}", "Give the object this class") for digit in range(1, 10)]
        self.edit_classes = new("&Edit Classes…", "Write the list of classes, which fixes their numbers")
        self.edit_classes.setIconText("List…")
        self.rename_class = new("&Rename Class…", "Give all the objects of a class another name or class")
        self.load_classes = new("&Load Classes…", "Follow a classes.txt, a data.yaml or a COCO file")

        self.tools = {
            "object": new(*_BRUSHES["object"], "F", symbol="object"),
            "background": new(*_BRUSHES["background"], "B", symbol="background"),
            "eraser": new("&Eraser", "Rub out strokes", "E", symbol="eraser"),
            "box": new("Bo&x", "Drag a box around the object", "R", symbol="box"),
            "touch": new(
                "&Touch Up",
                "Touch Up: add just what you paint; the right button removes",
                "T",
                symbol="touch",
            ),
            "lasso": new(
                "L&asso", "Lasso: add all that you circle; the right button removes", "L", symbol="lasso"
            ),
            "hole": new("Fill &Hole", "Fill Hole: click in a hole of the object", "G", symbol="hole"),
            "hair": new(
                "&Refine Edge",
                "Refine Edge: paint over hair or fur; the right button erases",
                "H",
                symbol="hair",
            ),
        }
        self.swap = new("S&wap Brushes", "Change between object and background", "X")
        self.larger = new("&Larger Brush", "Make the brush larger", "]")
        self.smaller = new("&Smaller Brush", "Make the brush smaller", "[")

        self.views = {view: new(view.value, VIEW_CAPTIONS[view]) for view in View}
        self.strokes = new("Show &Strokes", "Show or hide the strokes, the box and the names", "S")
        self.hover = new("Outline on &Hover", "Outline what a first click would select", "Shift+S")
        self.zoom_in = new("Zoom &In", "Zoom in", _Key.ZoomIn, "Ctrl+=", "+", "=")
        self.zoom_out = new("Zoom &Out", "Zoom out", _Key.ZoomOut, "-")
        self.fit = new("&Fit", "Show the whole picture", "Ctrl+0", "0", symbol="fit")
        self.actual_size = new("&Actual Size", "One pixel of the picture to one of the screen", "Ctrl+1")

        self.next_slice = new("&Next", "The next slice or frame", "Up", "Right", symbol="right")
        self.previous_slice = new("&Previous", "The one before", "Down", "Left", symbol="left")
        self.next_marked = new("Next &Marked", "The next that has marks", "Shift+Up", "Shift+Right")
        self.previous_marked = new("Previous M&arked", "The one before it", "Shift+Down", "Shift+Left")
        self.for_stacks = [self.next_slice, self.previous_slice, self.next_marked, self.previous_marked]
        self.turn_axis = new("Next A&xis", "Step along another axis, through the pointer", "V")
        self.finish_slice = new("&Finished", "Whether this slice is right, for the others to follow", "K")
        self.mark_frame = new("Mar&ked", "Whether this frame is right, for the others to follow", "K")
        self.follow = new("F&ollow", "Follow the objects through the video, or stop", "W")
        for action in (self.finish_slice, self.mark_frame, self.follow):
            action.setCheckable(True)
        self.video_exports = {kind: new(*words) for kind, words in _VIDEO_EXPORTS.items()}

        self.replay = new("&Replay", "Watch the beliefs form, step by step", "Ctrl+R", symbol="replay")
        self.play = new("&Play or Pause", "Play or pause", "P", symbol="play")
        self.step_back = new("Step &Back", "One step back", ",", symbol="back")
        self.step_forward = new("Step &Forward", "One step forward", ".", symbol="forward")
        self.help = new("&Keys and Mouse", "List the keys and what the mouse does", "F1")
        self.about = new("&About", "The version")
        self._make_checkable()
        self._classes_have_digits: bool | None = None
        self.share_digits(with_classes=False)

    def share_digits(self, *, with_classes: bool) -> None:
        """The digits pick either classes or views. With Alt, they always pick views."""
        if with_classes == self._classes_have_digits:
            return
        self._classes_have_digits = with_classes
        for digit, action in enumerate(self.class_keys, 1):
            _describe(action, "Give the object this class", [str(digit)] if with_classes else [])
        for digit, (view, action) in enumerate(self.views.items(), 1):
            keys = [f"Alt+{digit}"] if with_classes else [str(digit), f"Alt+{digit}"]
            _describe(action, VIEW_CAPTIONS[view], keys)

    def name_brushes(self, *, for_ink: bool) -> None:
        for name, (text, tip) in (_INK_BRUSHES if for_ink else _BRUSHES).items():
            self.tools[name].setText(text)
            _describe(self.tools[name], tip, self.tools[name].shortcuts())

    def _make_checkable(self) -> None:
        for action in (self.strokes, self.hover, self.overlap, self.replay, self.done):
            action.setCheckable(True)
        for actions in (self.tools.values(), self.views.values()):
            group = QActionGroup(self._window)
            for action in actions:
                action.setCheckable(True)
                group.addAction(action)
        for action in (self.tools["object"], self.views[View.OVERLAY], self.strokes):
            action.setChecked(True)

    def _new(self, text: str, tip: str, *keys: str | _Key, symbol: str = "") -> QAction:
        action = QAction(text, self._window)
        _describe(action, tip, keys)
        if symbol:
            action.setIcon(icon(symbol))
            action.setIconVisibleInMenu(False)
        self._window.addAction(action)
        return action


def _describe(action: QAction, tip: str, keys: Sequence[str | _Key | QKeySequence]) -> None:
    action.setShortcuts([QKeySequence(key) for key in keys])
    shown = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    action.setToolTip(f"{tip}  ({shown})" if shown else tip)


def offered_samples() -> list[str]:
    """The samples that have work in them; the clean originals are only for comparing."""
    return [name for name in segment.sample_names(volumes=True) if not name.endswith("-clean")]

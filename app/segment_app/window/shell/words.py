"""What the window says: the hint, the numbers under the pointer, and the help."""

import math
import re
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF

import segment

from ...volumes import size_of
from ..canvas.layers import View, number
from ..canvas.scene import Scene
from ..stack.volume_scene import VolumeScene

HELP = """<table cellspacing="6">
<tr><td><b>Left button</b></td><td>Use the tool: object (F), background (B), eraser (E) or box (R)</td></tr>
<tr><td><b>Right button</b></td><td>Paint background</td></tr>
<tr><td><b>T, L, H</b></td><td>Touch Up, Lasso, Refine Edge; the right button does the opposite</td></tr>
<tr><td><b>M</b></td><td>The next reading of a click: a part, the object, or its group</td></tr>
<tr><td><b>A, O, G</b></td><td>Select the subject; fill small holes; click a hole to fill it</td></tr>
<tr><td><b>Enter, Shift+click</b></td><td>Start another object; click on one to go back to it</td></tr>
<tr><td><b>Shift+O</b></td><td>Let the object overlap others, as a shirt on a person</td></tr>
<tr><td><b>C, 1 to 9</b></td><td>Type the object's class; in a folder, pick it</td></tr>
<tr><td><b>D, U</b></td><td>In a folder: done, and go on; the next photo that is not done</td></tr>
<tr><td><b>N, Shift+N</b></td><td>In a folder: the next photo, the one before</td></tr>
<tr><td><b>Arrows, V, K</b></td><td>In a volume: step through slices; next axis; finish a slice</td></tr>
<tr><td><b>W, K</b></td><td>In a video: follow the objects, or stop; mark the frame as right</td></tr>
<tr><td><b>[ and ]</b></td><td>Brush size</td></tr>
<tr><td><b>Wheel, pinch</b></td><td>Zoom at the pointer; 0 shows the whole picture</td></tr>
<tr><td><b>Middle button</b></td><td>Pan; so does dragging with Space held</td></tr>
<tr><td><b>1 to 6</b></td><td>Views (with Alt, in a folder); S hides strokes and names</td></tr>
<tr><td><b>Shift+S</b></td><td>Outline what a first click would select, or stop that</td></tr>
<tr><td><b>P , .</b></td><td>In the replay: play or pause, step back, step forward</td></tr>
<tr><td><b>Esc</b></td><td>Stop solving</td></tr>
</table>"""

VIEW_CAPTIONS = {
    View.OVERLAY: "The picture, with the object outlined and the rest dimmed",
    View.CUTOUT: "The object alone, as it will be exported",
    View.MASK: "White for the object, black for the background",
    View.EVIDENCE: "What the model says of each pixel, before smoothing",
    View.WEIGHTS: "Edge weights: what it costs to cut between neighbours",
    View.BELIEFS: "What each pixel believes once all messages are passed",
}
_TOOL_HINTS = {
    "touch": "Paint to add exactly those pixels, and right-drag to remove them.",
    "lasso": "Drag around a part to add it, or right-drag to remove it.",
    "hole": "Click in a hole to fill it. O fills all the small ones.",
    "hair": "Paint over hair or fur, out to its tips. Right-drag to take that back.",
}
_VOLUME_HINTS = {
    "lasso": "Outline the object on a few slices, and the others are filled in. Right-drag removes.",
    "box": "Drag the box or a side to move it. Press V to set its depth on another axis.",
}
_VIEW_HINTS = {
    View.EVIDENCE: "What the model says before smoothing. Paint where it is wrong, to teach it.",
    View.WEIGHTS: "The outline prefers the bright lines, where cutting is cheap.",
    View.BELIEFS: "Each pixel's evidence plus its messages. Press Replay to watch them form.",
}


_REMEDIES = {  # What the library advises a script or a command, and what serves here.
    r"say which is which with --object-colour.*": "paint the object's strokes green and the "
    "background's red, "
    "and use Import Seeds again",
    r"give a colour to fill the background with --fill.*": "choose White or Colour… under Background",
    r"choose one from 1 to \d+ with --page.*": "save the one that you want as a file of its own",
    r", or load it with tifffile.*": "",
    r",? for (example|instance) with numpy\..*": ", in the program that made the picture",
    r"use the 'full' model": "choose Full under Solver",
    r"; for a mask from cv2\.grabCut[^.]*": "",
    r" \([\d.]+% of the pixels\)| The exact option solves the whole grid\.": "",
    r"The solve and its proof cover a window: [^.]*\. [^.]*\.": "The proof covers a window around it.",
    r"cut it instead": "choose Cut out instead",
    r"raise faint ink \([^)]*\)": "raise Faint ink, or paint over them",
    r"use method 'levels'": "choose Two levels",
    r"or give a box\.": "or drag a box.",
    r"lower the smoothness": "lower Smoothness",
}


def for_window(message: str) -> str:
    """An error or a note, with each remedy naming the window's own control."""
    for advice, control in _REMEDIES.items():
        message = re.sub(advice, control, message)
    return message


def note(scene: Scene, result: segment.SessionResult) -> str:
    """What stays true of a result."""
    notes = for_window(" ".join(result.notes))
    if isinstance(scene, VolumeScene) and scene.whole_mask is not None:
        return f"The object is {size_of(scene.voxel_count, scene.volume)}. {notes}"
    return notes


def hint(scene: Scene, tool: str, is_in_folder: bool) -> str:
    """One line on what to do next."""
    if scene.frame:
        return "Point at a pixel to read its numbers, and zoom in to follow a chain."
    if scene.is_volume and scene.view is View.BELIEFS:
        return "Each voxel's evidence plus its messages, in the window that was solved."
    if scene.view in _VIEW_HINTS and scene.mask is not None:
        return _VIEW_HINTS[scene.view]
    if scene.is_denoising:
        return "Paint over lost writing to bring it back, and right-drag over marks to remove them."
    if scene.is_volume and tool in _VOLUME_HINTS and (tool != "box" or scene.session.box):
        return _VOLUME_HINTS[tool]
    if scene.is_slice_finished:
        return "This slice is finished, and the others follow it. K frees it again."
    if tool in _TOOL_HINTS:
        return _TOOL_HINTS[tool]
    if tool == "box":
        if scene.session.box is None:
            return "Drag a box around the whole object."
        return "Drag the box or a side to move it, or click outside to remove it."
    is_unmarked = scene.mask is None and not scene.is_drawing
    if scene.is_volume:
        if is_unmarked:
            return "Find the object with the wheel or the arrow keys, and click on it."
        return "Look through the slices. Click missing parts, and right-click parts to remove."
    if scene.is_video:
        if is_unmarked:
            return "Click on the object in a frame that shows it well. Then press Follow."
        return (
            "Click missing parts, and right-click parts to remove. Follow carries the mask to other frames."
        )
    if is_in_folder and is_unmarked:
        return "Click on an object. Press D when the photo is done."
    if is_in_folder:
        return "Enter starts the next object, C or a digit sets the class, and D ends the photo."
    if is_unmarked:
        return "Click or paint on the object that you want to keep, or press Subject."
    if scene.session.settings.model != "learned":
        return "Click missing parts, and right-click parts to remove."
    return "Click missing parts, and right-click parts to remove. M takes a part or the whole."


def caption(scene: Scene) -> str:
    """What the view shows."""
    if scene.is_denoising and scene.view in (View.OVERLAY, View.MASK):
        return (
            "Before and after. Drag the line between them"
            if scene.view is View.OVERLAY
            else "The clean bitmap"
        )
    return VIEW_CAPTIONS[scene.view]


def scale_ends(scene: Scene) -> tuple[str, str]:
    """What the ends of the legend mean."""
    return ("cheap to cut", "costly") if scene.view is View.WEIGHTS and not scene.frame else _labels(scene)


def reading(scene: Scene, spot: QPointF) -> str:
    """The numbers of the pixel at `spot`, or nothing if it is off the picture."""
    at = partial(scene.dims.cell_at, spot.x(), spot.y())
    if at(scene.strokes.shape) is None:
        return ""
    parts = [scene.dims.place_of(spot.x(), spot.y())]
    if isinstance(scene, VolumeScene):
        voxel = np.atleast_1d(scene.volume.voxels[scene.dims.voxel_at(spot.x(), spot.y())])
        parts.append(f"value {', '.join(number(float(each)) for each in voxel)}")
    layer = scene.shown_layer
    values = {name: float(each[at(each.shape)]) for name, each in layer.readings.items()} if layer else {}
    if any(map(math.isnan, values.values())):
        parts.append("outside the part that was solved")
    elif layer and layer.scale:
        if "belief" in values and math.isfinite(values["belief"]):
            values["messages"] = values["belief"] - values["own evidence"]
        parts += [
            f"{name} {number(value, signed=layer.scale.knee is not None)}" for name, value in values.items()
        ]
        if layer.terms:
            terms = (
                f"{name} {number(round(float(each[at(each.shape)]), 2), signed=True)}"
                for name, each in layer.terms.items()
            )
            parts[-1] += f" nats: {', '.join(terms)}"
    if scene.frame and scene.frame.islands is not None:
        sign = int(scene.frame.islands[at(scene.frame.islands.shape)])
        parts.append(f"{_labels(scene)[sign > 0]} island" if sign else "no island")
    elif not scene.frame and scene.mask is not None:
        parts.append(_labels(scene)[bool(scene.mask[at(scene.mask.shape)])])
    if scene.strokes[at(scene.strokes.shape)]:
        parts.append("seeded")
    return "  ·  ".join(parts)


def _labels(scene: Scene) -> tuple[str, str]:
    return ("black", "white") if scene.is_denoising else ("background", "object")

"""Which commands can be used on a scene."""

from ..canvas.layers import View
from ..canvas.scene import Scene
from ..canvas.tools import INK_BRUSHES
from .commands import Commands

_ONLY_FOR_CUTS = (View.CUTOUT, View.EVIDENCE, View.WEIGHTS)


def enable_commands(commands: Commands, scene: Scene | None, is_busy: bool) -> None:
    is_open = scene is not None
    is_cutting = scene is not None and not scene.is_denoising
    is_volume = scene is not None and scene.is_volume
    is_video = scene is not None and scene.is_video
    is_photo = is_cutting and not is_volume
    can_undo = scene is not None and scene.work.can_undo
    # An export waits for the solve, so a mask that is on its way will do.
    has_mask = scene is not None and (scene.mask is not None or (can_undo and is_busy))
    for actions, is_enabled in (
        ([commands.save, commands.save_as, commands.solve, commands.strokes], is_open),
        ([commands.replay], is_open and not is_volume),
        (commands.for_stacks, is_volume or is_video),
        ([commands.turn_axis, commands.finish_slice], is_volume),
        ([commands.follow, commands.mark_frame, *commands.video_exports.values()], is_video),
        ([commands.zoom_in, commands.zoom_out, commands.fit, commands.actual_size], is_open),
        ([commands.swap, commands.larger, commands.smaller, commands.clear], is_open),
        ([commands.recompute, commands.import_seeds, commands.open_mask], is_cutting),
        ([commands.subject], is_photo),
        ([commands.next_reading], is_photo and has_mask),
        ([commands.open_annotations, commands.overlap], is_photo and not is_video),
        ([commands.export_seeds], is_cutting),
        ([commands.export_objects], is_cutting and not is_video),
        (
            [
                *commands.for_objects,
                *commands.class_keys,
                commands.rename_class,
                commands.edit_classes,
                commands.load_classes,
            ],
            is_cutting,
        ),
        ([commands.export_mask], has_mask),
        ([commands.export_animation], has_mask and not is_volume),
        ([commands.fill_holes], has_mask and is_cutting),
        ([commands.export_cutout, commands.copy], has_mask and is_photo),
        ([commands.undo], can_undo),
        ([commands.redo], scene is not None and scene.work.can_redo),
        ([commands.stop], is_busy),
    ):
        for action in actions:
            action.setEnabled(is_enabled)
    commands.overlap.setChecked(scene is not None and scene.selected.overlaps)
    for name, action in commands.tools.items():
        action.setEnabled(is_open if name in INK_BRUSHES else is_cutting)
    for view, action in commands.views.items():
        action.setEnabled(is_cutting if view in _ONLY_FOR_CUTS else is_open)
    for action in (commands.tools["hair"], commands.views[View.CUTOUT]):
        action.setEnabled(is_photo)

"""Tell a detection set's format from its path, and read it."""

from pathlib import Path

from ..disk import PathLike
from ..marks.boxes import read_box_table
from .coco import read_coco_boxes
from .detections import Detection, Detections
from .yolo import read_yolo_boxes


def read_detections(path: PathLike) -> Detections:
    """Read any number of boxes for each picture: from COCO's JSON, a folder of YOLO's text files, or a table.

    A table is as for `read_boxes`, with a row for each box and perhaps a column `class`.
    """
    if Path(path).is_dir():
        return read_yolo_boxes(Path(path))
    if Path(path).suffix.lower() == ".json":
        return read_coco_boxes(path)
    boxes: dict[str, list[Detection]] = {}
    for name, category, box in dict.fromkeys(read_box_table(path, several=True)):
        boxes.setdefault(name, []).append(Detection(category or "object", box))
    return Detections(boxes)

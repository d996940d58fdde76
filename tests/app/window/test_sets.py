"""Annotations that were made elsewhere come in to be corrected, and a labelled set goes out."""

import json

import numpy as np
import pytest

from segment_app.labelling.collect import collect_folder
from segment_app.labelling.photo_folder import PhotoFolder
from segment_app.labelling.writing import Kind

from .conftest import LEFT_DISC, RIGHT_DISC, slowly

SQUARE = [10, 20, 40, 20, 40, 50, 10, 50]


@pytest.fixture
def coco(tmp_path):
    contents = {
        "images": [{"id": 1, "file_name": "C:\\data\\a.png", "width": 96, "height": 72}],
        "categories": [{"id": 3, "name": "zebra"}, {"id": 9, "name": "ant"}],
        "annotations": [{"id": 41, "image_id": 1, "category_id": 9, "segmentation": [SQUARE], "track": 5}],
    }
    (tmp_path / "earlier.json").write_text(json.dumps(contents))
    return tmp_path / "earlier.json"


def export_coco(user, action, output):
    """The dialog's summary, and the annotations that were written."""
    summaries = []

    def fill_in(dialog):
        dialog.kinds[Kind.COCO].setChecked(True)
        dialog.place.setText(str(output))
        summaries.append(dialog.summary.toPlainText())

    user.answering(action.trigger, fill_in, *slowly("Export"))
    return summaries[0], json.loads((output / "coco.json").read_text())["annotations"]


@pytest.mark.parametrize("is_folder", [True, False])
def test_a_coco_polygon_is_corrected_and_keeps_its_class_id_and_fields(
    new_user, photos, coco, tmp_path, is_folder
):
    user = new_user()
    commands = user.window.commands
    user.window.start(photos if is_folder else photos / "a.png")
    user.answering(commands.open_annotations.trigger, coco)
    user.settle()
    assert (user.scene.selected.category, user.scene.mask.sum()) == ("ant", 900)
    user.keys("T")
    user.drag((80, 60))
    action = commands.export_folder if is_folder else commands.export_objects
    _, (written,) = export_coco(user, action, tmp_path / "out")
    assert (written["id"], written["category_id"], written["track"]) == (41, 9, 5)
    assert written["area"] == user.session.mask.sum() > 900


def test_yolo_labels_are_chosen_by_any_of_their_files(new_user, photos, tmp_path):
    (tmp_path / "labels").mkdir()
    (tmp_path / "labels/classes.txt").write_text("zebra\nant\n")
    (tmp_path / "labels/b.txt").write_text("1 0.25 0.25 0.75 0.25 0.75 0.75 0.25 0.75\n")
    user = new_user()
    user.window.start(photos)
    user.answering(user.window.commands.open_annotations.trigger, tmp_path / "labels/b.txt")
    user.keys("N")
    assert user.scene.selected.category == "ant"
    assert user.session.mask.mean() == pytest.approx(0.25, abs=0.02)


def test_annotations_of_other_photos_are_refused_and_change_nothing(labeller, coco):
    coco.write_text(coco.read_text().replace("a.png", "other.png"))
    labeller.answering(labeller.window.commands.open_annotations.trigger, coco)
    assert "other.png" in labeller.message
    assert np.array_equal(labeller.session.labels(), LEFT_DISC + 2 * RIGHT_DISC)


def test_the_summary_counts_what_is_written_and_names_what_is_left_out(labeller, photos, tmp_path):
    labeller.type_class("cat")
    labeller.enter()
    summary, written = export_coco(labeller, labeller.window.commands.export_folder, tmp_path / "out")
    assert "Objects: 2 (cat 1, object 1)" in summary
    assert "empty objects: a.png object 3" in summary
    assert "b.png, c.png" in summary
    assert "0 cat, 1 object" in summary
    assert [each["area"] for each in written] == [LEFT_DISC.sum()] * 2
    assert (tmp_path / "out/data.yaml").exists()
    memory = labeller.window.documents.memory
    assert (memory.folder("open"), memory.export_of(photos)) == (photos, tmp_path / "out")


@pytest.mark.parametrize("is_folder", [True, False])
def test_a_detectors_weak_results_are_left_out(new_user, photos, coco, is_folder):
    found = {"image_id": "a", "category_id": 1, "segmentation": [SQUARE]}
    coco.write_text(json.dumps([found | {"score": score} for score in (0.01, 0.9)]))
    user = new_user()
    user.window.start(photos if is_folder else photos / "a.png")
    user.answering(user.window.commands.open_annotations.trigger, coco, *slowly("OK"))
    assert [each.fields["score"] for each in user.session.objects] == [0.9]
    if is_folder:
        summary = collect_folder(PhotoFolder(photos)).summary
        assert (summary.objects, summary.left_out["boxes that score under 0.25"]) == ({"1": 1}, ["a.png (1)"])

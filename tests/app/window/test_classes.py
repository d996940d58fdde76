"""The classes of objects, and the user's list of them."""

from PySide6.QtWidgets import QLabel

from .conftest import slowly


def categories(user):
    return [each.category for each in user.session.objects]


def add_classes(user, text):
    def write(dialog):
        dialog.focusWidget().insertPlainText(text)

    user.answering(user.window.commands.edit_classes.trigger, write, *slowly("OK"))


def yolo_numbers(user, photos):
    user.answering(user.window.commands.export_folder.trigger, "Export")
    (labels,) = photos.parent.glob("photos-set/labels/*/a.txt")
    return [line.split()[0] for line in labels.read_text().splitlines()]


def test_a_plain_object_takes_a_click_and_a_key_and_has_the_last_class(new_user, photos):
    user = new_user()
    user.window.start(photos)
    user.type_class("speed limit 30")
    user.drag((25, 36))
    user.enter()
    user.drag((70, 36))
    user.keys("D")
    assert (user.session.source.name, categories(user)) == ("b.png", ["speed limit 30"])
    assert not user.window.isWindowModified()
    user.keys("Shift+N")
    assert categories(user) == ["speed limit 30"] * 2
    assert [each.name for each in user.session.objects] == ["speed limit 30 #1", "speed limit 30 #2"]
    assert user.session.labels()[36, [25, 70]].tolist() == [1, 2]


def test_typing_completes_a_class_in_its_own_spelling_and_runs_no_shortcut(labeller):
    labeller.type_class("dune sheep")
    labeller.keys("Ctrl+Up")
    labeller.type_class("Du")
    assert categories(labeller) == ["dune sheep"] * 2
    assert labeller.canvas.hasFocus()


def test_digits_pick_from_the_users_list_whose_order_gives_the_numbers(labeller, new_user, photos):
    add_classes(labeller, "zebra\nant")
    add_classes(labeller, "mole")
    for key in ("1", "Ctrl+Up", "3"):
        labeller.keys(key)
    assert categories(labeller) == ["mole", "zebra"]
    assert yolo_numbers(labeller, photos) == ["2", "0"]
    other = new_user()
    other.window.start(photos)
    assert other.window.classes.offered == ["zebra", "ant", "mole"]


def test_a_list_is_loaded_from_a_file(labeller, photos, tmp_path):
    (tmp_path / "data.yaml").write_text("names: [dog, cat]\n")
    labeller.answering(labeller.window.commands.load_classes.trigger, tmp_path / "data.yaml")
    labeller.type_class("CAT")
    labeller.keys("Ctrl+Up")
    labeller.keys("2")
    assert categories(labeller) == ["cat", "cat"]
    assert yolo_numbers(labeller, photos) == ["1", "1"]


def test_with_no_list_a_new_class_moves_no_key_and_the_numbers_are_alphabetical(labeller, photos):
    labeller.type_class("zebra")
    labeller.keys("Ctrl+Up")
    labeller.type_class("ant")
    assert labeller.window.classes.offered == ["zebra", "ant"]
    assert yolo_numbers(labeller, photos) == ["0", "1"]


def test_a_list_that_names_a_class_twice_is_refused(labeller):
    add_classes(labeller, "cat\ncat")
    assert "listed twice" in labeller.message


def test_a_mistyped_class_that_was_corrected_is_not_completed_or_numbered(labeller):
    for text in ("persn", "person"):
        labeller.type_class(text)
        labeller.until(lambda: not labeller.window.isWindowModified())
    labeller.keys("Ctrl+Up")
    labeller.type_class("per")
    assert categories(labeller) == ["person"] * 2
    assert labeller.window.classes.offered == labeller.window.classes.numbered == ["person"]


def test_a_class_is_renamed_in_every_photo(labeller):
    labeller.type_class("Sheep")
    labeller.keys("N")
    labeller.drag((25, 36))
    rename = labeller.window.commands.rename_class.trigger
    labeller.answering(rename, lambda dialog: dialog.focusWidget().setText("sheep"), *slowly("OK"))
    assert (categories(labeller), labeller.window.classes.offered) == (["sheep"], ["sheep"])
    labeller.keys("Shift+N")
    assert categories(labeller) == [None, "sheep"]


def test_a_shared_list_stays_shared_until_it_is_changed_and_the_dialog_says_so(labeller, tmp_path):
    shared = tmp_path / "shared.txt"
    shared.write_text("dog\ncat\n")
    commands, folder = labeller.window.commands, labeller.window.documents.album.folder
    labeller.answering(commands.load_classes.trigger, shared)
    labels = []
    labeller.answering(
        commands.edit_classes.trigger, lambda dialog: labels.append(dialog.findChild(QLabel).text()), "OK"
    )
    assert ("follows shared.txt" in labels[0], folder.class_file) == (True, shared)
    add_classes(labeller, "ant")
    assert (folder.shared_class_file, shared.read_text()) == (None, "dog\ncat\n")

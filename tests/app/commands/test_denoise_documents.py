"""`segment denoise` on documents of several pages."""

import numpy as np
import pytest
from PIL import Image

import segment
from segment.files import read_picture


@pytest.fixture
def document(tmp_path, scene):
    """The noisy disc, upright and on its side, as a.tif and a.pdf."""
    with Image.open(tmp_path / "noisy.png") as first:
        for name in ("a.tif", "a.pdf"):
            first.save(tmp_path / name, save_all=True, append_images=[first.rotate(90, expand=True)])


@pytest.mark.parametrize("source", ["a.tif", "a.pdf"])
@pytest.mark.parametrize("output", ["b.tif", "b.pdf"])
def test_every_page_is_cleaned_with_the_given_settings(run, document, source, output):
    printed = run(f"denoise {source} --page all -o {output} --smoothness 0.6 --faint-ink 0.7")
    assert "[2/2]" in printed.err
    for page in (1, 2):
        expected = segment.denoise(read_picture(source, page=page), smoothness=0.6, faint_ink=0.7).mask
        np.testing.assert_array_equal(read_picture(output, page=page).pixels > 0, expected)


def test_one_page_of_a_pdf_makes_a_picture_or_a_pdf(run, document):
    for output in ("b.png", "b.pdf"):
        run(f"denoise a.pdf --page 2 -o {output}")
        assert read_picture(output).pixels.shape == (80, 60)


def test_a_note_is_given_once_with_its_pages(run):
    photo = Image.fromarray(segment.sample("coffee").image).reduce(3)
    photo.save("a.tif", save_all=True, append_images=[photo, Image.new("1", (50, 50), 1), photo])
    assert "Pages 1-2, 4: This looks like a photo" in run("denoise a.tif --page all -o b.tif").out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-o b.png", "--page all"),
        ("--page all -o b.png", "end the name in .pdf, .tif"),
        ("--page some -o b.pdf", "--page is 'some'"),
        ("--page 3 -o b.pdf", "has no page 3"),
        ("--page all -o a.pdf", "would overwrite the input"),
    ],
)
def test_a_wrong_page_or_output_is_explained(run, document, words, message):
    assert message in run(f"denoise a.pdf {words}", status=2).err


@pytest.mark.parametrize(("words", "single"), [("", "one.png"), ("--page all", "one.tif")])
def test_a_batch_cleans_each_document_into_its_own_kind(run, document, tmp_path, words, single):
    (tmp_path / "in").mkdir()
    for name in ("a.tif", "a.pdf"):
        (tmp_path / name).rename(tmp_path / "in" / name)
    Image.new("1", (50, 50), 1).save("in/one.tif")
    command = f"batch in --denoise --faint-ink 0.7 --workers 1 -o out {words}"
    assert "3 done" in run(command).out
    assert (tmp_path / "out" / single).exists()
    for source, output in (("in/a.tif", "out/a.tif"), ("in/a.pdf", "out/a.pdf")):
        expected = segment.denoise(read_picture(source, page=2), faint_ink=0.7).mask
        np.testing.assert_array_equal(read_picture(output, page=2).pixels > 0, expected)
    assert "3 already finished" in run(command).out

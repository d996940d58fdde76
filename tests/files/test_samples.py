import numpy as np
import pytest

import segment

PHOTOS = ["astronaut", "chelsea", "coffee"]


@pytest.mark.parametrize("name", PHOTOS)
def test_a_photo_has_a_few_strokes_of_both_kinds(name):
    photo = segment.sample(name)
    assert photo.image.dtype == np.uint8
    assert photo.image.shape == (*photo.seeds.shape, 3)
    assert np.unique(photo.seeds).tolist() == [0, 1, 2]
    assert np.mean(photo.seeds > 0) < 0.1


@pytest.mark.parametrize("name", PHOTOS)
def test_the_files_read_back_as_the_arrays(name):
    photo = segment.sample(name)
    picture = segment.files.read_picture(photo.image_path)
    assert np.array_equal(picture.pixels, photo.image)
    assert np.array_equal(segment.files.read_seeds(photo.seeds_path, picture), photo.seeds)


def test_the_noisy_horse_is_made_as_its_readme_says():
    noisy, clean = segment.sample("horse"), segment.sample("horse-clean").image
    assert noisy.seeds is None
    assert noisy.seeds_path is None
    assert np.mean(noisy.image != clean) == pytest.approx(0.1, abs=0.003)


@pytest.mark.parametrize("name", segment.sample_names())
def test_every_sample_is_credited(name):
    readme = segment.sample(name).image_path.with_name("README.md")
    assert f"| `{name}` |" in readme.read_text(encoding="utf-8")


def test_changing_a_sample_does_not_change_the_next_load():
    segment.sample("coffee").seeds[:] = 0
    assert segment.sample("coffee").seeds.any()


def test_an_unknown_name_is_answered_with_the_known_ones():
    with pytest.raises(ValueError, match=r"no sample 'cat'.*chelsea"):
        segment.sample("cat")

import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image
from scipy import ndimage

from segment.files import Picture, read_seed_masks, read_seeds, write_seeds

RED, GREEN, BLUE, YELLOW, PURPLE = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 242, 0), (163, 73, 164)
BLACK, GREY, WHITE = (0, 0, 0), (128, 128, 128), (255, 255, 255)
PAIRS = [
    (GREEN, RED),
    (RED, BLUE),
    (GREEN, BLUE),
    ((230, 159, 0), (0, 114, 178)),
    ((34, 177, 76), (237, 28, 36)),  # Microsoft Paint's green and red.
]


@pytest.fixture(scope="module")
def seeds():
    rows, columns = np.mgrid[:256, :200]
    seeds = np.zeros((256, 200), np.uint8)
    seeds[(abs(columns - 90 - 15 * np.sin(rows / 15)) < 4) & (rows > 30) & (rows < 200)] = 1
    seeds[(abs(rows + columns - 230) < 5) & (columns > 135)] = 2
    return seeds


def paint(under, seeds, colours, blur=0.0):
    painted = np.broadcast_to(under, (*seeds.shape, 3)).astype(float)
    for label, colour in enumerate(colours, start=1):
        cover = ndimage.gaussian_filter((seeds == label).astype(float), blur)[..., None]
        painted = painted * (1 - cover) + cover * colour
    return painted.round().astype(np.uint8)


def layer(seeds, colours, blur=0.0, opacity=255):
    alpha = ndimage.gaussian_filter((seeds > 0) * float(opacity), blur).round().astype(np.uint8)
    return np.dstack([paint(BLACK, ndimage.grey_dilation(seeds, 7), colours), alpha])


def saved(path, array, palette=None, **options):
    image = Image.fromarray(array)
    if palette:
        image.putpalette([value for colour in palette for value in colour])
    image.save(path, **options)
    return path


def assert_follows(found, seeds):
    """Most of each stroke is found, and nothing away from it."""
    for label in (1, 2):
        assert np.mean(found[seeds == label] == label) > 0.6
        assert not (found == label)[~ndimage.binary_dilation(seeds == label, iterations=2)].any()


@pytest.mark.parametrize(
    "palette", [None, [BLACK, RED, GREEN], [BLACK, WHITE, GREY], [WHITE, YELLOW, PURPLE]]
)
def test_a_label_image_is_read_by_its_numbers(tmp_path, picture, seeds, palette):
    assert np.array_equal(read_seeds(saved(tmp_path / "s.png", seeds, palette), picture), seeds)


@pytest.mark.parametrize("dtype", [np.uint16, np.int32, np.int64, np.float32])
def test_labels_may_be_of_any_number_type(tmp_path, picture, seeds, dtype):
    tifffile.imwrite(tmp_path / "s.tif", seeds.astype(dtype))
    assert np.array_equal(read_seeds(tmp_path / "s.tif", picture), seeds)


@given(seeds=arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=5), elements=st.integers(0, 2)))
def test_written_seeds_read_back_exactly(tmp_path_factory, seeds):
    write_seeds(path := tmp_path_factory.getbasetemp() / "written.png", seeds)
    assert np.array_equal(read_seeds(path, Picture(np.zeros_like(seeds))), seeds)


def test_written_seeds_survive_an_editor_that_drops_the_palette(tmp_path, picture, seeds):
    write_seeds(tmp_path / "s.png", seeds)
    with Image.open(tmp_path / "s.png") as image:
        image.convert("RGBA").save(tmp_path / "edited.png")
    assert np.array_equal(read_seeds(tmp_path / "edited.png", picture), seeds)


@pytest.mark.parametrize("grey", [127, 128])
def test_a_trimap_marks_white_as_object_and_black_as_background(tmp_path, picture, seeds, grey):
    trimap = np.array([grey, 255, 0], np.uint8)[seeds]
    assert np.array_equal(read_seeds(saved(tmp_path / "s.png", trimap), picture), seeds)
    assert_follows(read_seeds(saved(tmp_path / "s.jpg", trimap, quality=85), picture), seeds)


def test_a_trimap_saved_with_a_palette_is_not_taken_for_labels(tmp_path, picture, seeds):
    path = saved(tmp_path / "s.png", np.array([1, 2, 0], np.uint8)[seeds], [BLACK, GREY, WHITE])
    assert np.array_equal(read_seeds(path, picture), seeds)


@pytest.mark.parametrize("colours", [*PAIRS, (WHITE, BLACK)])
def test_strokes_on_a_transparent_layer_are_read(tmp_path, picture, seeds, colours):
    assert np.array_equal(read_seeds(saved(tmp_path / "s.png", layer(seeds, colours)), picture), seeds)
    faint = layer(seeds, colours, blur=1, opacity=100)
    assert_follows(read_seeds(saved(tmp_path / "s.png", faint), picture), seeds)


@pytest.mark.parametrize("colours", PAIRS)
@pytest.mark.parametrize("under", ["photo", WHITE, BLACK])
@pytest.mark.parametrize(("name", "blur"), [("s.png", 0), ("s.png", 1.5), ("s.jpg", 0), ("s.jpg", 1)])
def test_strokes_on_a_copy_or_a_sheet_are_read(tmp_path, picture, seeds, colours, under, name, blur):
    painted = paint(picture.pixels if under == "photo" else under, seeds, colours, blur)
    assert_follows(read_seeds(saved(tmp_path / name, painted), picture), seeds)


def test_the_edge_of_a_blue_stroke_over_something_red_is_not_a_red_stroke(tmp_path, photo, seeds):
    reddened = photo.copy()
    reddened[:, 125:] = (245, 10, 5)
    path = saved(tmp_path / "s.png", paint(reddened, seeds, (RED, BLUE), blur=1.5))
    assert_follows(read_seeds(path, Picture(reddened)), seeds)


def test_strokes_of_one_pixel_on_a_copy_are_found(tmp_path, picture):
    dots = np.zeros((256, 200), np.uint8)
    dots[50, 90], dots[50, 92] = 1, 2
    path = saved(tmp_path / "s.png", paint(picture.pixels, dots, (GREEN, RED)))
    assert np.array_equal(read_seeds(path, picture), dots)


def test_a_copy_of_a_picture_with_transparency_is_not_a_layer(tmp_path, photo, seeds):
    alpha = np.full(seeds.shape, 255, np.uint8)
    alpha[:20] = 0
    path = saved(tmp_path / "s.png", np.dstack([paint(photo, seeds, (GREEN, BLUE)), alpha]))
    assert np.array_equal(read_seeds(path, Picture(photo, alpha)), seeds)


def test_another_photo_is_not_taken_for_one_large_stroke(tmp_path, picture):
    foliage = (picture.pixels * [0.2, 0.4, 0.2] + [20, 120, 20]).astype(np.uint8)
    with pytest.raises(ValueError, match="not a copy of the picture"):
        read_seeds(saved(tmp_path / "s.png", foliage), picture)


def test_an_unpainted_copy_holds_no_seeds(tmp_path, picture):
    assert not read_seeds(saved(tmp_path / "s.jpg", picture.pixels), picture).any()


def test_green_alone_is_object_and_blue_alone_background(tmp_path, picture, seeds):
    for label in (1, 2):
        alone = seeds * (seeds == label)
        assert np.array_equal(
            read_seeds(saved(tmp_path / "s.png", layer(alone, (GREEN, BLUE))), picture), alone
        )


@pytest.mark.parametrize(
    ("colours", "listed"),
    [
        ((YELLOW, PURPLE), r"yellow \(255,242,0\).*purple \(163,73,164\)"),
        ((RED, RED), "red"),
        ((WHITE, WHITE), "white"),
    ],
)
def test_unclear_colours_are_listed_with_the_option_that_settles_them(
    tmp_path, picture, seeds, colours, listed
):
    with pytest.raises(ValueError, match=listed + ".*--object-colour"):
        read_seeds(saved(tmp_path / "s.png", paint(BLACK, seeds, colours, blur=0.5)), picture)


def test_a_palette_whose_numbers_and_colours_disagree_is_not_guessed(tmp_path, picture, seeds):
    path = saved(tmp_path / "s.png", seeds, [BLACK, RED, GREEN], transparency=0)
    with pytest.raises(ValueError, match="--object-colour"):
        read_seeds(path, picture)
    assert np.array_equal(read_seeds(path, picture, object_colour="red", background_colour="green"), seeds)


@pytest.mark.parametrize("names", [("yellow", "purple"), ("#fff200", "163,73,164"), (YELLOW, PURPLE)])
def test_options_name_other_colours(tmp_path, picture, seeds, names):
    path = saved(tmp_path / "s.jpg", paint(picture.pixels, seeds, (YELLOW, PURPLE), blur=0.7))
    assert_follows(read_seeds(path, picture, object_colour=names[0], background_colour=names[1]), seeds)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_options_name_other_label_numbers(tmp_path, picture, seeds, dtype):
    path = saved(tmp_path / "s.png", np.array([3, 1, 0], dtype)[seeds])
    with pytest.raises(ValueError, match=r"\(3,3,3\).*--object-colour"):
        read_seeds(path, picture)
    assert np.array_equal(read_seeds(path, picture, object_colour="1", background_colour=0), seeds)


def test_naming_one_colour_does_not_silently_drop_the_other(tmp_path, picture, seeds):
    with pytest.raises(ValueError, match="also holds purple"):
        read_seeds(saved(tmp_path / "s.png", layer(seeds, (YELLOW, PURPLE))), picture, object_colour="yellow")


def test_a_named_colour_that_is_absent_is_reported(tmp_path, picture, seeds):
    path = saved(tmp_path / "s.png", layer(seeds, (GREEN, RED)))
    with pytest.raises(ValueError, match=r"no strokes in blue.*green \(0,255,0\)"):
        read_seeds(path, picture, object_colour="blue", background_colour="red")


@pytest.mark.parametrize("colour", ["grean", "1,2", "300,0,0", (0.5, 0.5, 0.5), ""])
def test_a_bad_colour_is_explained(tmp_path, picture, colour):
    with pytest.raises(ValueError, match="is not a colour"):
        read_seeds(tmp_path / "s.png", picture, object_colour=colour)


def test_a_size_mismatch_gives_both_sizes(tmp_path, picture, seeds):
    with pytest.raises(ValueError, match="is 100x256 but the picture is 200x256"):
        read_seeds(saved(tmp_path / "s.png", seeds[:, :100]), picture)


def test_separate_masks_combine_unless_they_overlap(tmp_path, picture, seeds):
    first = saved(tmp_path / "object.png", seeds == 1)
    second = saved(tmp_path / "background.png", layer(seeds * (seeds == 2), (BLACK, BLACK)))
    assert np.array_equal(read_seed_masks(picture, object_mask=first, background_mask=second), seeds)
    with pytest.raises(ValueError, match=f"the same {np.sum(seeds == 1)} pixels"):
        read_seed_masks(picture, object_mask=first, background_mask=first)

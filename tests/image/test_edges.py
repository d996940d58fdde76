import tracemalloc

import numpy as np
import pytest
from scipy import ndimage

import segment

GREEN = np.array([0.1, 0.8, 0.2])
RED = np.array([0.8, 0.2, 0.3])


def disc(size=120, radius=40, blur=1.0):
    rows, columns = np.indices((size, size)) - size / 2 + 0.3
    return np.clip(0.5 + (radius - np.hypot(rows, columns)) / (3 * blur), 0, 1)


def composite(alpha, front, back):
    return alpha[..., None] * front + (1 - alpha[..., None]) * back


def error(alpha, truth):
    return np.abs(alpha - truth).sum()


@pytest.mark.parametrize("blur", [0.4, 1, 1.6])
def test_alpha_follows_the_pictures_own_edge_whether_sharp_or_blurred(blur):
    truth = disc(blur=blur)
    alpha, _ = segment.soften(composite(truth, RED, GREEN), truth > 0.5)
    assert error(alpha, truth) < 0.2 * error(truth > 0.5, truth)


@pytest.mark.parametrize("radius", [39, 41])
def test_a_mask_one_pixel_out_is_corrected(radius):
    truth, mask = disc(), disc(radius=radius) > 0.5
    alpha, _ = segment.soften(composite(truth, RED, GREEN), mask)
    assert error(alpha, truth) < 0.2 * error(mask, truth)


def test_alpha_beats_the_mask_and_its_blur_where_both_sides_are_photos():
    truth = disc(300, 110)
    front, back = (segment.sample(name).image[:300, :300] / 255 for name in ("chelsea", "astronaut"))
    mask = disc(300, 111) > 0.5
    alpha, _ = segment.soften(composite(truth, front, back), mask)
    blurred = ndimage.gaussian_filter(mask.astype(float), 1)
    assert error(alpha, truth) < 0.7 * min(error(mask, truth), error(blurred, truth))


@pytest.mark.parametrize("softness", [1, 4])
def test_no_green_is_left_in_the_edge(softness):
    truth = disc()
    image, mask = composite(truth, RED, GREEN), disc(radius=41) > 0.5
    alpha, colours = segment.soften(image, mask, softness=softness)
    assert np.abs(image[mask] - RED).max() > 0.5
    assert np.abs(colours[alpha > 0] - RED).max() < 0.06


def test_a_thin_part_stays_opaque():
    mask = np.zeros((40, 40), bool)
    mask[20] = True
    alpha, colours = segment.soften(composite(mask * 1.0, RED, GREEN), mask)
    assert np.abs(alpha - mask).max() < 0.05
    assert np.allclose(colours[mask], RED, atol=0.02)


def test_an_outline_through_flat_colour_is_only_smoothed():
    mask = disc() > 0.5
    alpha, _ = segment.soften(np.full((120, 120), 128, np.uint8), mask)
    assert np.mean((alpha > 0.5) != mask) < 0.001
    assert alpha.sum() == pytest.approx(mask.sum(), rel=0.01)


def test_nothing_changes_away_from_the_outline():
    image, mask = segment.sample("coffee").image[:300, :300], disc(300, 110) > 0.5
    before = image.copy()
    alpha, colours = segment.soften(image, mask)
    far = ndimage.distance_transform_edt(mask) + ndimage.distance_transform_edt(~mask) > 5
    assert np.array_equal(alpha[far], mask[far])
    assert np.array_equal(colours[far], image[far])
    assert np.array_equal(image, before)


@pytest.mark.parametrize("softness", [1, 3])
def test_moving_the_object_only_moves_the_result(softness):
    image, mask = segment.sample("coffee").image, np.pad(disc(300, 100) > 0.5, ((100, 0), (150, 150)))
    whole, _ = segment.soften(image, mask, softness=softness)
    moved, _ = segment.soften(image[57:, 91:], mask[57:, 91:], softness=softness)
    assert np.abs(whole[57:, 91:] - moved).max() < 0.01


def test_softness_widens_the_edge_from_the_hard_mask():
    truth = disc()
    image, mask = composite(truth, RED, GREEN), truth > 0.5
    alphas = [segment.soften(image, mask, softness=softness)[0] for softness in (0, 0.3, 1, 2, 5)]
    widths = [np.sum(alpha * (1 - alpha)) for alpha in alphas]
    assert np.array_equal(alphas[0], mask)
    assert (np.diff(widths) > 0).all()


@pytest.mark.parametrize(
    ("dtype", "white"), [(np.uint8, 255), (np.uint16, 65535), (np.float32, 1), (np.float64, 4000)]
)
@pytest.mark.parametrize("channels", [np.s_[:], 1], ids=["rgb", "grey"])
def test_every_depth_keeps_its_type_and_gets_the_same_edge(dtype, white, channels):
    truth = disc()
    image = (composite(truth, RED, GREEN)[..., channels] * white).astype(dtype)
    alpha, colours = segment.soften(image, truth > 0.5)
    assert (alpha.dtype, colours.dtype, colours.shape) == (np.float32, dtype, image.shape)
    assert np.abs(alpha - truth).max() < 0.06
    assert np.abs(colours[alpha > 0] / white - RED[channels]).max() < 0.03


@pytest.mark.parametrize("mask", [[[True]], [[False] * 3], [[True, True, False, False]], [[True], [False]]])
def test_tiny_pictures_keep_their_masks(mask):
    alpha, _ = segment.soften(np.array(mask, np.uint8) * 255, mask)
    assert np.allclose(alpha, mask, atol=0.01)


def hairy():
    """Opacity with strands far beyond its solid part, and the region that holds them."""
    rows, columns = np.indices((120, 160))
    strands = np.clip(1.2 - np.abs((rows + 0.2 * columns) % 9 - 4.5), 0, 1) * np.clip(
        (125 - columns) / 40, 0, 1
    )
    return np.where(columns < 60, 1.0, strands), (columns > 50) & (columns < 135)


@pytest.mark.parametrize("channels", [np.s_[:], 1], ids=["rgb", "grey"])
@pytest.mark.parametrize("tile", [896, 50])
def test_an_unsure_region_gets_its_strands_and_the_gaps_between_them(channels, tile, monkeypatch):
    monkeypatch.setattr("segment.image.cutouts.soften._REGION_TILE", tile)
    monkeypatch.setattr("segment.image.cutouts.soften._REGION_MARGIN", 60)
    truth, region = hairy()
    image, mask = composite(truth, RED, GREEN)[..., channels], np.indices(truth.shape)[1] < 90
    alpha, colours = segment.soften(image, mask, unsure=region)
    assert np.abs(alpha - truth).max() < 0.12
    assert np.abs(colours[alpha > 0] - RED[channels]).max() < 0.06


@pytest.mark.parametrize("mask", [disc() > 0.5, np.ones((120, 120), bool), np.zeros((120, 120), bool)])
def test_a_region_may_cover_everything(mask):
    alpha, _ = segment.soften(composite(mask * 1.0, RED, GREEN), mask, unsure=np.ones_like(mask))
    assert np.abs(alpha - mask).max() < 0.05


def test_a_small_region_of_a_large_picture_takes_little_memory():
    mask, image = np.zeros((2000, 3000), bool), np.zeros((2000, 3000, 3), np.uint8)
    mask[500:900, 500:900] = True
    region = np.roll(mask, (390, 390), (0, 1))
    segment.soften(image[800:999, 800:999], mask[800:999, 800:999], unsure=region[800:999, 800:999])
    region[950:] = region[:, 950:] = False
    tracemalloc.start()
    try:
        alpha, colours = segment.soften(image, mask, softness=0, unsure=region)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 1.4 * (alpha.nbytes + colours.nbytes)


@pytest.mark.parametrize("name", ["chelsea", "astronaut"])
def test_edge_colours_are_among_those_of_the_object_nearby(name):
    sample = segment.sample(name)
    mask = segment.cut(sample.image, sample.seeds, model="full").mask
    alpha, colours = segment.soften(sample.image, mask)
    edge, farthest = np.argwhere((alpha > 0.1) & (alpha < 0.9)), 0
    for row, column in edge[::3]:
        near = np.s_[max(0, row - 12) : row + 13, max(0, column - 12) : column + 13]
        own = sample.image[near][mask[near]].astype(int)
        farthest = max(farthest, np.abs(own - colours[row, column]).max(1).min())
    assert farthest < 30


def test_a_large_picture_needs_little_beyond_its_results():
    mask = np.zeros((2000, 3000), bool)
    mask[500:900, 500:900] = True
    image = np.zeros((*mask.shape, 3), np.uint8)
    tracemalloc.start()
    try:
        alpha, colours = segment.soften(image, mask)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 2 * (alpha.nbytes + colours.nbytes)


@pytest.mark.parametrize(
    ("image", "mask", "softness", "message"),
    [
        (np.zeros((2, 2, 4)), np.eye(2), 1, "no alpha"),
        (np.zeros((2, 2), np.int64), np.eye(2), 1, "int64"),
        (np.full((2, 2), np.nan), np.eye(2), 1, "NaN"),
        (np.zeros((2, 2)), np.eye(3), 1, r"\(3, 3\).*\(2, 2\)"),
        (np.zeros((2, 2)), [[0, 1], [2, 0]], 1, r"holds \[0, 1, 2\]"),
        (np.zeros((2, 2)), np.eye(2), -1, "softness is -1"),
        (np.zeros((2, 2)), np.eye(2), np.inf, "softness is inf"),
    ],
)
def test_bad_input_is_refused_with_its_value(image, mask, softness, message):
    with pytest.raises(ValueError, match=message):
        segment.soften(image, mask, softness=softness)

import numpy as np
import pytest

import segment


@pytest.fixture(scope="module")
def coffee():
    sample = segment.sample("coffee")
    return sample.image[::2, ::2], sample.seeds[::2, ::2]


def adds_up(result):
    return np.allclose(sum(result.terms.values()), result.evidence, atol=1e-3)


@pytest.mark.parametrize(
    ("model", "names"),
    [("learned", {"network", "distance", "colour"}), ("full", {"geodesic", "colour"}), ("plain", {"colour"})],
)
def test_each_model_has_its_own_terms_which_add_up_to_the_evidence(coffee, model, names):
    result = segment.cut(coffee[0], box=(35, 5, 245, 198), model=model)
    assert set(result.terms) == names
    assert adds_up(result)


def test_a_correction_adds_a_term_that_favours_the_last_mask(coffee):
    image, seeds = coffee
    first = segment.cut(image, seeds)
    more = seeds.copy()
    row, column = np.argwhere(first.mask & (seeds == 0))[0]
    more[row : row + 2, column : column + 2] = 2
    result = segment.cut(image, more, previous=first)
    change = result.terms["change"]
    assert adds_up(result)
    assert change[first.mask].mean() > 0


def test_a_prior_is_a_term_with_the_sign_of_its_mask(coffee):
    prior = np.zeros(coffee[1].shape, bool)
    prior[20:180, 50:230] = True
    assert ((segment.cut(coffee[0], prior=prior, model="plain").terms["prior"] > 0) == prior).all()


def test_a_large_photo_has_terms_of_its_own_size(coffee):
    image = coffee[0].repeat(4, 0).repeat(4, 1)
    result = segment.cut(image, box=(140, 20, 980, 790))
    assert result.band is not None
    assert {each.shape for each in result.terms.values()} == {image.shape[:2]}
    assert adds_up(result)


def test_a_session_gives_the_terms_of_its_previews_and_its_solves(coffee):
    session = segment.Session(*coffee)
    for result in (session.preview(), session.solve()):
        assert "network" in result.terms
        assert adds_up(result)

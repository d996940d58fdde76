"""Fit the weights of the cues by logistic regression, round by round, on the tuning half of the photos.

It prints the tables of segment/image/colour/weights.py, for the cues that those tables name now.
"""

from typing import NamedTuple

import numpy as np
import photos
from hard_photos import TWINS, rough_prior, twins
from scipy.special import expit

import segment
from segment.image.colour import cues
from segment.image.colour.scene import Scene
from segment.image.grids.arrays import shrink
from segment.image.grids.grid import Grid
from segment.image.marks.marks import Marks
from segment.image.pictures.space import ColourSpace
from segment.image.terms import geodesic

SAMPLES = 2000
RIDGE = 1e-3
GENEROSITY = 0.3
"""Added to the bias of later rounds. Regression seeks the likeliest label; IoU rewards more object."""


class Case(NamedTuple):
    scene: Scene
    truth: np.ndarray


def case(photo: photos.Photo, seeds=None, box=None, prior=None) -> Case:
    marks = Marks.checked(photo.truth.shape, seeds, box, prior)
    scene, (left, top, right, bottom) = geodesic.small_scene(
        ColourSpace.of(photo.image, marks)(photo.image), marks
    )
    return Case(scene, shrink(photo.truth[top:bottom, left:right], scene.shape) > 127)


def corrected(photo: photos.Photo, seeds: np.ndarray, box: photos.Box | None, strokes: int) -> Case:
    for _ in range(strokes):
        seeds = photos.correct(seeds, segment.cut(photo.image, seeds, box=box).mask, photo.truth)
    return case(photo, seeds, box)


def regress(cases: list[Case], found: list[cues.Cues], names: list[str]) -> dict[str, float]:
    """Small objects count for more per pixel, as they do in IoU."""
    rng, rows, labels, shares = np.random.default_rng(0), [], [], []
    for (scene, truth), each in zip(cases, found, strict=True):
        chosen = rng.choice(np.flatnonzero(~scene.marks.background), SAMPLES)
        rows.append(np.array([cues.weigh(scene, each, {name: 1}).ravel()[chosen] for name in names], float).T)
        labels.append(truth.ravel()[chosen])
        shares.append(np.full(SAMPLES, (~scene.marks.background).mean() * truth.mean() ** -0.7))
    values, label, share = np.concatenate(rows), np.concatenate(labels), np.concatenate(shares)
    share /= share.sum()
    weights = np.zeros(len(names))
    for _ in range(12):
        chance = expit(values @ weights)
        curvature = (values.T * (share * chance * (1 - chance))) @ values + RIDGE * np.eye(len(names))
        weights += np.linalg.solve(curvature, values.T @ (share * (label - chance)) - RIDGE * weights)
    return dict(zip(names, weights.tolist(), strict=True))


def minimise(energy: segment.GridEnergy) -> np.ndarray:
    return segment.solve(energy).labels


def fit(cases: list[Case]) -> list[dict[str, float]]:
    first, old_tables = geodesic.rounds_for(cases[0].scene.marks)
    scenes, tables = [each.scene for each in cases], []
    found = [first(scene) for scene in scenes]
    for old in old_tables:
        table = regress(cases, found, list(old))
        table["bias"] += GENEROSITY if tables else 0
        tables.append({name: round(weight, 2) for name, weight in table.items()})
        for index, scene in enumerate(scenes):
            evidence = cues.weigh(scene, found[index], tables[-1])
            mask = geodesic.rough_cut(Grid(scene.features, 1), scene.marks, evidence, 1, minimise)
            found[index] = cues.from_mask(scene, evidence, mask)
    return tables


def main() -> None:
    everything = photos.load(photos.parser(__doc__).parse_args().data)
    plain = everything[::2]
    pasted, washed, crowded, motley = (twins(everything, kind)[::2] for kind in TWINS)
    rng = np.random.default_rng(0)

    scribbled = [case(photo, photo.sparse) for photo in 2 * plain + pasted + washed + crowded + motley]
    scribbled += [case(photo, photo.dense) for photo in plain + washed]
    scribbled += [corrected(photo, photo.sparse, None, 3) for photo in plain]
    print("SCRIBBLES =", fit(scribbled))

    boxed = [case(photo, box=photo.box) for photo in 2 * plain + pasted + washed]
    boxed += [case(photo, photo.sparse, photo.box) for photo in plain]
    boxed += [corrected(photo, 0 * photo.sparse, photo.box, 3) for photo in plain]
    print("BOX =", fit(boxed))

    rough = [(photo, rough_prior(photo, size, rng)) for photo in plain + pasted for size in (2, 6, 12)]
    hinted = [case(photo, prior=prior) for photo, prior in rough]
    hinted += [case(photo, photo.sparse, prior=prior) for photo, prior in rough[2::3]]
    print("PRIOR =", fit(hinted))


if __name__ == "__main__":
    main()

"""Masks beside cv2.grabCut and the random walker: IoU, time, strokes to a good mask, and large photos."""

import warnings
from collections.abc import Callable, Iterator
from statistics import mean, median

import cv2
import numpy as np
import photos
from hard_photos import TWINS, twins
from measure import in_new_process, peak_during, table, timed
from photos import Box, Photo, iou
from skimage.segmentation import random_walker

import segment
from segment.image.learned import network
from segment.image.learned.zoom import predict
from segment.image.marks.marks import Marks
from segment.image.pictures.prepared import PreparedPicture
from segment.image.pictures.space import ColourSpace
from segment.runtime.cpus import check_threads

Method = Callable[[np.ndarray, np.ndarray | None, Box | None], np.ndarray]
KINDS = ("sparse", "dense", "box")
GOOD, MOST_STROKES = 0.95, 20


def ours(
    image: np.ndarray, seeds: np.ndarray | None, box: Box | None, model: str | None = None
) -> np.ndarray:
    return segment.cut(image, seeds, box=box, model=model).mask


def network_alone(image: np.ndarray, seeds: np.ndarray | None, box: Box | None) -> np.ndarray:
    """Where its log odds are positive, with no cut."""
    seeds = np.zeros(image.shape[:2], np.uint8) if seeds is None else seeds
    picture = PreparedPicture(image, ColourSpace.of_picture(image))
    marks = Marks(seeds, box).reduced(picture.working.shape)
    return predict(picture, marks, check_threads(None)).on(seeds.shape) > 0


def grabcut(
    image: np.ndarray, seeds: np.ndarray | None, box: Box | None, nearest: bool = False
) -> np.ndarray:
    """Five iterations. Unmarked pixels start as probable background, or probably like the nearest stroke."""
    if box is None:
        state = np.array([cv2.GC_PR_BGD, cv2.GC_FGD, cv2.GC_BGD], np.uint8)[seeds]
        if nearest:
            to_object, to_background = (
                cv2.distanceTransform(1 - np.uint8(seeds == k), cv2.DIST_L2, 5) for k in (1, 2)
            )
            state[(seeds == 0) & (to_object < to_background)] = cv2.GC_PR_FGD
    else:
        state = np.full(image.shape[:2], cv2.GC_BGD, np.uint8)
        state[box[1] : box[3], box[0] : box[2]] = cv2.GC_PR_FGD
        if state.all():  # It needs some background to learn from.
            state[[0, -1]] = state[:, [0, -1]] = cv2.GC_BGD
    cv2.setRNGSeed(0)
    cv2.grabCut(image, state, None, np.zeros((1, 65)), np.zeros((1, 65)), 5, cv2.GC_INIT_WITH_MASK)
    return state % 2 == 1


def walker(image: np.ndarray, seeds: np.ndarray | None, box: Box | None) -> np.ndarray:
    with warnings.catch_warnings(action="ignore"):
        return random_walker(image / 255, seeds, mode="bf", channel_axis=-1) == 1


METHODS: dict[str, tuple[Method, tuple[str, ...]]] = {
    "ours": (ours, KINDS),
    "its network, with no cut": (network_alone, KINDS),
    "ours, full model": (lambda *given: ours(*given, model="full"), KINDS),
    "ours, plain model": (lambda *given: ours(*given, model="plain"), KINDS),
    "grabCut, unmarked as background": (grabcut, KINDS),
    "grabCut, unmarked as the nearest stroke": (lambda *given: grabcut(*given, nearest=True), KINDS[:2]),
    "random walker": (walker, KINDS[:2]),
}


def scores(method: Method, chosen: list[Photo], kind: str) -> tuple[list[float], list[float]]:
    network._encoded.cache_clear()  # Every time is that of a first cut.
    runs = [timed(lambda each=each: method(each.image, *each.prompt(kind)), runs=1) for each in chosen]
    return [iou(mask, each.truth) for (_, mask), each in zip(runs, chosen, strict=True)], [
        run[0] for run in runs
    ]


def quality(everything: list[Photo]) -> Iterator[list[str]]:
    for name, (method, kinds) in METHODS.items():
        found = [scores(method, everything, kind) for kind in kinds]
        cells = [f"{mean(ious):.3f} in {median(times):.2f} s" for ious, times in found]
        yield [name, *cells, *[""] * (len(KINDS) - len(kinds))]
        if name == "ours, full model":
            yield [
                "the same, on the half that it was not fitted to",
                *(f"{mean(ious[1::2]):.3f}" for ious, _ in found),
            ]


def hard(everything: list[Photo]) -> Iterator[list[str]]:
    sets = [twins(everything, kind)[1::2] for kind in TWINS]
    for name, (method, _) in (
        (name, each) for name, each in METHODS.items() if name.startswith(("ours", "grabCut"))
    ):
        yield [name, *(f"{mean(scores(method, chosen, 'sparse')[0]):.3f}" for chosen in sets)]


def strokes_needed(method: Method, photo: Photo) -> int:
    """Corrections after the sparse scribbles; one more than the most allowed, if they never suffice."""
    seeds = photo.sparse
    for strokes in range(MOST_STROKES + 1):
        mask = method(photo.image, seeds, None)
        if iou(mask, photo.truth) >= GOOD:
            return strokes
        seeds = photos.correct(seeds, mask, photo.truth)
    return MOST_STROKES + 1


def strokes(everything: list[Photo]) -> Iterator[list[str]]:
    for name in (name for name in METHODS if name in ("ours", "ours, full model") or "grabCut" in name):
        counts = [strokes_needed(METHODS[name][0], photo) for photo in everything]
        failed = sum(count > MOST_STROKES for count in counts)
        yield [
            name,
            f"{mean(min(count, MOST_STROKES) for count in counts):.1f}",
            f"{median(counts):g}",
            str(failed),
        ]


def enlarged(image: np.ndarray, seeds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    zoom = (12e6 / seeds.size) ** 0.5
    large = cv2.resize(image, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC)
    return large, cv2.resize(seeds, large.shape[1::-1], interpolation=cv2.INTER_NEAREST_EXACT)


def large_peak(exact: bool) -> int:
    sample = segment.sample("coffee")
    image, seeds = enlarged(sample.image, sample.seeds)
    return peak_during(lambda: segment.cut(image, seeds, exact=exact))


def large(everything: list[Photo]) -> Iterator[list[str]]:
    for kind in KINDS[:2]:
        agreements, times, shares = [], [], []
        for photo in everything:
            image, seeds = enlarged(photo.image, getattr(photo, kind))
            seconds, mask = timed(lambda image=image, seeds=seeds: ours(image, seeds, None), runs=1)
            small = (
                cv2.resize(mask * np.uint8(255), photo.truth.shape[::-1], interpolation=cv2.INTER_AREA) > 127
            )
            agreements.append(iou(small, 255 * ours(photo.image, *photo.prompt(kind))))
            times.append(seconds)
            shares.append(
                seconds / timed(lambda each=photo, kind=kind: grabcut(each.image, *each.prompt(kind)), 1)[0]
            )
        yield [
            f"IoU with the original's mask, {kind}",
            f"mean {mean(agreements):.3f}, median {median(agreements):.3f}, least {min(agreements):.3f}",
        ]
        yield [
            f"Median time, {kind}",
            f"{median(times):.2f} s, {median(shares):.2f} of grabCut's on the original",
        ]
    peaks = [in_new_process("masks", f"large_peak({exact})") / 1e9 for exact in (False, True)]
    yield ["Peak memory of the process", "{:.2f} GB; with `exact`, {:.2f} GB".format(*peaks)]


TABLES = {
    "quality": (["mean IoU, median time", "sparse scribbles", "dense scribbles", "box"], quality),
    "hard": (["mean IoU, sparse scribbles", *TWINS], hard),
    "strokes": (
        [f"strokes to IoU {GOOD}", "mean", "median", f"photos short of it after {MOST_STROKES}"],
        strokes,
    ),
    "large": (["enlarged to 12 MP", ""], large),
}

if __name__ == "__main__":
    parser = photos.parser(__doc__)
    parser.add_argument("--only", choices=TABLES)
    parser.add_argument("--every", type=int, default=1, help="use every Nth photo")
    arguments = parser.parse_args()
    loaded = photos.load(arguments.data)[:: arguments.every]
    ours(loaded[0].image, loaded[0].sparse, None)
    for key, (headings, rows) in TABLES.items():
        if arguments.only in (key, None):
            table(headings, rows(loaded))

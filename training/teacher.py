"""Model-labelled scenes: two large public networks outline all that they can find in a cluttered photo.

The sets label few of the things in such photos, and a head that has seen so few learns them by heart.
DETR boxes the objects of COCO's kinds, and SAM 2 outlines those and some of what lies between them.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import torch
from PIL import Image
from torch import Tensor

from segment.files.disk import atomic_write
from segment.runtime.cpus import cpu_count

from .marks import depth_in
from .sets import Array, Photo, numbered_objects

_DETECTOR, _OUTLINER = "facebook/detr-resnet-50", "facebook/sam2.1-hiera-tiny"
_SIDE = 512
"""Of what both are shown. It is half of SAM's own, which saves most of the time."""
_MEAN, _DEVIATION = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)
_LIKELY = 0.7
"""The least probability of a box."""
_MERIT = 0.5
"""The least product of the IoU that SAM expects of a mask, and that of its own box with DETR's."""
_SURE = 0.8
"""The least IoU that it may expect of a mask from a point, where nothing else says that there is a thing."""
_POINTS = 6
_SMALLEST, _LARGEST = 0.003, 0.2
"""Shares of the photo. Only what was boxed may be larger."""
_SPECK = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (7, 7))
_SCRAP, _RAGGED = 0.005, 0.12
"""Shares of a mask: the least for an island or a hole, and the most that tidying may change."""
_MOST_WORKERS = 4
"""Each holds both networks."""


def scenes(photos: list[Photo], folder: Path) -> list[Photo]:
    """The photos with the teachers' labels, which are kept in `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = {photo.path: folder / f"{photo.path.stem}.png" for photo in photos}
    if missing := {photo: path for photo, path in paths.items() if not path.exists()}:
        with ProcessPoolExecutor(min(cpu_count(), _MOST_WORKERS), get_context("spawn")) as pool:
            for done, _ in enumerate(pool.map(_write_labels, missing, missing.values()), 1):
                if done % 50 == 0:
                    print(f"labelled {done} of {len(missing)} photos", flush=True)
    return [Photo(photo, partial(numbered_objects, path), is_scene=True) for photo, path in paths.items()]


def _tidied(found: Array) -> Array:
    """Where SAM is in doubt, it leaves specks. A few are smoothed away, and a mask with many is dropped."""
    labels = np.zeros_like(found)
    for number in range(1, found.max() + 1):
        mask = (found == number).view(np.uint8)
        smooth = cv2.medianBlur(cv2.morphologyEx(mask, cv2.MORPH_CLOSE, _SPECK), len(_SPECK))
        area = np.count_nonzero(mask)
        outlines = cv2.findContours(smooth, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
        large = [each for each in outlines if cv2.contourArea(each) > _SCRAP * area]
        smooth = cv2.drawContours(np.zeros_like(mask), large, -1, (1,), cv2.FILLED)
        if np.count_nonzero(smooth != mask) < _RAGGED * area:
            labels[smooth > 0] = labels.max() + 1
    return labels


def _painted(boxed: list[Array], pointed: list[Array], shape: tuple[int, ...]) -> Array:
    """Numbers for the masks. A smaller object lies on a larger one; a mask from a point only fills a gap."""
    labels = np.zeros(shape, np.uint8)
    for mask in sorted(boxed, key=np.count_nonzero, reverse=True):
        shared = np.bincount(labels[mask], minlength=labels.max() + 1)[1:]
        is_repeat = (shared > 0.7 * np.bincount(labels.ravel())[1:]).any()
        if mask.mean() > _SMALLEST and not is_repeat:
            labels[mask] = labels.max() + 1
    for mask in sorted(pointed, key=np.count_nonzero, reverse=True):
        if _SMALLEST < mask.mean() < _LARGEST and np.mean(labels[mask] > 0) < 0.1:
            labels[mask & (labels == 0)] = labels.max() + 1
    return labels


@torch.inference_mode()
def _write_labels(photo: Path, path: Path) -> None:
    pixels = np.array(Image.open(photo).convert("RGB"))
    shape = pixels.shape[:2]
    detector, outliner = _teachers()
    scale = _SIDE / np.sqrt(np.prod(shape))
    found = detector(_shown(cv2.resize(pixels, None, fx=scale, fy=scale)))
    is_likely = found.logits[0].softmax(1)[:, :-1].amax(1) > _LIKELY
    middles, sizes = found.pred_boxes[0, is_likely].split(2, 1)
    boxes = _SIDE * torch.cat([middles - sizes / 2, middles + sizes / 2], 1)[sizes.prod(1) > 2 * _SMALLEST]

    embeddings = outliner.get_image_embeddings(_shown(cv2.resize(pixels, (_SIDE, _SIDE))))
    outline = partial(outliner, image_embeddings=embeddings)
    boxed = []
    ground = np.ones((_SIDE, _SIDE), bool)
    for box in boxes:
        left, top, right, bottom = box.clip(0).int().tolist()
        ground[top:bottom, left:right] = False
        boxed += _filling(box.numpy(), outline(input_boxes=box[None, None]))
    pointed = [
        each for point in _spread(ground) for each in _firm(outline(input_points=point[None, None, None]))
    ]
    labels = _tidied(_painted(_masks(boxed, shape), _masks(pointed, shape), shape))
    with atomic_write(path) as file:
        Image.fromarray(labels).save(file, "png")


@cache
def _teachers() -> tuple[Any, Any]:
    from transformers import DetrForObjectDetection, Sam2Config, Sam2Model

    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    config = Sam2Config.from_pretrained(_OUTLINER)
    config.vision_config.backbone_feature_sizes = [[_SIDE // stride] * 2 for stride in (4, 8, 16)]
    config.prompt_encoder_config.image_size = _SIDE
    detector = DetrForObjectDetection.from_pretrained(_DETECTOR).to(memory_format=torch.channels_last)
    return detector, Sam2Model.from_pretrained(_OUTLINER, config=config)


def _shown(pixels: Array) -> Tensor:
    return torch.from_numpy((pixels / 255 - _MEAN) / _DEVIATION).float()[None].permute(0, 3, 1, 2)


def _spread(ground: Array) -> Tensor:
    """Points on the ground, each as far as can be from the boxes and the other points."""
    free, points = ground.copy(), []
    while len(points) < _POINTS and free.any():
        row, column = np.unravel_index(depth_in(free).argmax(), free.shape)
        free[row, column] = False
        points.append((column, row))
    return torch.tensor(points, dtype=torch.float32)


def _filling(box: Array, answer: Any) -> list[Array]:
    """The best of SAM's three answers, if any fills the box. The others are mostly parts."""
    logits, expected = answer.pred_masks[0, 0].numpy(), answer.iou_scores[0, 0].numpy()
    found = (
        np.array([cv2.boundingRect((each > 0).view(np.uint8)) for each in logits]) * _SIDE / len(logits[0])
    )
    shared = (np.minimum(found[:, :2] + found[:, 2:], box[2:]) - np.maximum(found[:, :2], box[:2])).clip(0)
    fits = shared.prod(1) / (found[:, 2:].prod(1) + (box[2:] - box[:2]).prod() - shared.prod(1))
    merits = fits * expected
    return [logits[merits.argmax()]] if merits.max() > _MERIT else []


def _firm(answer: Any) -> list[Array]:
    """Those of SAM's three answers that it trusts, and whose outlines hardly move with the threshold."""
    trusted = answer.pred_masks[answer.iou_scores > _SURE].numpy()
    return [each for each in trusted if np.count_nonzero(each > 1) > _SURE * np.count_nonzero(each > -1)]


def _masks(logits: list[Array], shape: tuple[int, ...]) -> list[Array]:
    return [cv2.resize(each, shape[::-1], interpolation=cv2.INTER_CUBIC) > 0 for each in logits]

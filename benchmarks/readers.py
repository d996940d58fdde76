"""Load an exported training set with the trainers' own readers, and compare their masks with the exact ones.

    segment export PHOTOS -o EXACT --training
    segment export PHOTOS -o SET --training --polygons 1
    python benchmarks/readers.py SET [EXACT]

The masks of SET, as ultralytics, torchvision and pycocotools give them, are compared with the run lengths of
EXACT, which is SET itself by default. It fails if a picture, an object or a class differs. It needs those
three packages, and not this one.
"""

import os
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

Objects = list[tuple[str, np.ndarray]]
"""Each one's class and mask."""


def switch_off_the_network(settings_folder: str) -> None:
    os.environ.update(
        YOLO_OFFLINE="1", YOLO_AUTOINSTALL="0", YOLO_VERBOSE="0", YOLO_CONFIG_DIR=settings_folder
    )
    from ultralytics.utils import SETTINGS, USER_CONFIG_DIR

    SETTINGS.update(sync=False)
    for font in ("Arial.ttf", "Arial.Unicode.ttf"):  # It fetches a missing one even offline; none is drawn.
        (USER_CONFIG_DIR / font).touch()


def by_pycocotools(root: Path, part: str) -> Iterator[tuple[str, Objects]]:
    from pycocotools.coco import COCO

    coco = COCO(root / f"annotations/instances_{part}.json")
    for number, image in coco.imgs.items():
        records = [each for each in coco.imgToAnns[number] if not each["iscrowd"]]
        objects = [(coco.cats[each["category_id"]]["name"], coco.annToMask(each) > 0) for each in records]
        yield image["file_name"], objects


def by_torchvision(root: Path, part: str) -> Iterator[tuple[str, Objects]]:
    from torchvision.datasets import CocoDetection, wrap_dataset_for_transforms_v2

    plain = CocoDetection(root / "images" / part, str(root / f"annotations/instances_{part}.json"))
    wrapped = wrap_dataset_for_transforms_v2(plain, target_keys=("image_id", "labels", "masks", "iscrowd"))
    for place, number in enumerate(plain.ids):
        _, target = wrapped[place]
        found = zip(*(target.get(key, []) for key in ("labels", "masks", "iscrowd")), strict=True)
        objects = [
            (plain.coco.cats[int(label)]["name"], mask.numpy() > 0)
            for label, mask, crowd in found
            if not crowd
        ]
        yield plain.coco.imgs[number]["file_name"], objects


def by_ultralytics(root: Path, part: str) -> Iterator[tuple[str, Objects]]:
    """Its loader's own items, each at the picture's full size and with no padding."""
    from ultralytics.data.augment import Compose, Format
    from ultralytics.data.dataset import YOLODataset
    from ultralytics.data.utils import check_det_dataset

    data = check_det_dataset(str(root / "data.yaml"), autodownload=False)
    loader = YOLODataset(data[part], data=data, task="segment", augment=False)
    loader.transforms = Compose([Format(return_mask=True, mask_ratio=1, mask_overlap=False)])
    for place, label in enumerate(loader.labels):
        loader.imgsz = max(label["shape"])
        item = loader[place]
        found = zip(item["cls"], item["masks"], strict=False)  # A picture of nothing has one blank mask.
        objects = [(data["names"][int(number)], mask.numpy() > 0) for number, mask in found]
        yield Path(item["im_file"]).relative_to(data[part]).as_posix(), objects


def main(root: Path, exact: Path) -> None:
    overlaps = defaultdict(list)
    for part in sorted(path.name for path in (root / "images").iterdir()):
        truth = dict(by_pycocotools(exact, part))
        for reader in (by_pycocotools, by_torchvision, by_ultralytics):
            found = dict(reader(root, part))
            assert found.keys() == truth.keys(), f"{reader.__name__} has other pictures in {part}"
            for name, objects in truth.items():
                classes = [[category for category, _ in each] for each in (objects, found[name])]
                assert classes[0] == classes[1], f"{reader.__name__}, {name}: {classes}"
                for (_, mask), (_, theirs) in zip(objects, found[name], strict=True):
                    overlaps[reader.__name__].append((mask & theirs).sum() / (mask | theirs).sum())
    for name, values in overlaps.items():
        print(
            f"{name}: {len(values)} objects, {values.count(1)} exact; "
            f"IoU {np.mean(values):.4f} on average, and {min(values):.4f} at worst"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        switch_off_the_network(folder)
        main(Path(sys.argv[1]).resolve(), Path(sys.argv[-1]).resolve())

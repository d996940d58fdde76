"""Remake the head: `python -m training DATA WORK`. Run it again to resume."""

import argparse
from pathlib import Path

from segment.image import learned

from . import export, record, sets, teacher, wiring
from .averaging import mean_of
from .fit import Run
from .rounds import AVERAGED, ROUNDS
from .store import Store

_RECORD = Path(__file__).parents[1] / "tests/image/forward.npz"


def main() -> None:
    parser = argparse.ArgumentParser("python -m training", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds " + ", ".join(sets.FOLDERS))
    parser.add_argument(
        "work", type=Path, help="a folder for 26 GB of features, the labels and the checkpoint"
    )
    parser.add_argument(
        "--steps",
        type=int,
        nargs=len(ROUNDS),
        default=[each.steps for each in ROUNDS],
        help="those of each round",
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--eager", action="store_true", help="do without torch.compile, which needs a C++ compiler"
    )
    parser.add_argument(
        "--into", type=Path, default=Path(learned.__file__).parent, help="where the head goes"
    )
    parser.add_argument("--record", type=Path, default=_RECORD, help="where the values for the tests go")
    options = parser.parse_args()
    try:
        photos = sets.find(options.data)
    except (ValueError, OSError) as error:
        parser.error(str(error))
    work = options.work / f"seed-{options.seed}"
    wiring.write_backbone(options.into / "backbone.onnx")
    scenes = teacher.scenes(sets.cluttered(photos), options.work / "scenes")
    store = Store({**photos, "scenes": sets.once_an_object(scenes), "intricate": sets.intricate(photos)})
    run = Run(store, work / "checkpoint.pt", options.seed)
    first = 0
    for number, (stage, steps) in enumerate(zip(ROUNDS, options.steps, strict=True)):
        store.add(stage, work / f"views-{number}", options.seed, number)
        run.train(range(first, first + steps), stage.rate, compiled=not options.eager)
        first += steps
    shipped = export.Shipped(mean_of(run.finished[-AVERAGED:]), store.statistics)
    export.write_head(shipped, options.into / "head.onnx")
    record.write_record(shipped, options.record)
    print(f"wrote {options.into / 'head.onnx'}")


if __name__ == "__main__":
    main()

"""Imports run one way, and a name that starts with an underscore stays in its module."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import segment

ROOT = Path(__file__).resolve().parents[1]


def sources(folder):
    paths = sorted((ROOT / folder).rglob("*.py"))
    assert paths
    return paths


def imports(path):
    """The dotted name of everything that a file imports."""
    package = path.relative_to(ROOT / "app" if "segment_app" in path.parts else ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [*(package[: len(package) - node.level + 1] if node.level else ()), node.module]
            yield from (".".join(filter(None, [*base, alias.name])) for alias in node.names)


def within(name, *packages):
    return any(f"{name}.".startswith(f"{package}.") for package in packages)


def offenders(folder, is_forbidden):
    return [(path.name, name) for path in sources(folder) for name in imports(path) if is_forbidden(name)]


MAY_IMPORT = {
    "runtime": [],
    "solver/energies": ["runtime"],
    "solver/literal": ["runtime", "solver.energies"],
    "solver/compiled": ["runtime", "solver.energies"],
    "solver/expansion": ["runtime", "solver.energies", "solver.compiled"],
    "solver": ["runtime"],
    "image": ["runtime", "solver.energies"],
    "tasks": ["runtime", "solver", "image"],
    "files": ["runtime", "solver.energies", "image"],
    "session": ["runtime", "solver", "image", "tasks", "files"],
    "figures": ["runtime", "solver", "image", "files"],
}


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_those_below_it(folder):
    allowed = [f"segment.{name}" for name in [folder.replace("/", "."), *MAY_IMPORT[folder]]]
    assert (
        offenders(f"segment/{folder}", lambda name: within(name, "segment") and not within(name, *allowed))
        == []
    )


def test_the_solver_knows_no_pictures():
    assert offenders("segment/solver", lambda name: within(name, "PIL", "cv2", "skimage")) == []


@pytest.mark.parametrize("folder", ["segment", "app"])
def test_an_underscored_name_is_used_only_in_its_own_module(folder):
    def private(name):
        return name.startswith("_") and not name.startswith("__")

    trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in sources(folder)}
    own = {
        path: {
            getattr(node, "name", None) or getattr(node, "attr", None) or getattr(node, "id", None)
            for node in ast.walk(tree)
            if isinstance(node, ast.FunctionDef) or isinstance(getattr(node, "ctx", None), ast.Store)
        }
        for path, tree in trees.items()
    }
    ours = set().union(*own.values())
    for path, tree in trees.items():
        used = {
            node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute) and private(node.attr)
        }
        assert used & ours <= own[path], path
        assert not private(path.stem)
    assert offenders(folder, lambda name: within(name, "segment", "segment_app") and "._" in name) == []


@pytest.mark.parametrize("folder", ["segment", "app"])
def test_the_product_does_without_training(folder):
    assert offenders(folder, lambda name: within(name, "training", "torch", "onnx")) == []


def test_the_library_imports_no_front_end():
    assert offenders("segment", lambda name: within(name, "PySide6", "segment_app", "typer", "rich")) == []


def test_the_front_end_uses_only_public_names():
    public = {"segment", *(f"segment.{name}" for name in segment.__all__)}
    public |= {
        f"segment.{part}.{name}" for part in ("files", "figures") for name in getattr(segment, part).__all__
    }
    assert offenders("app", lambda name: within(name, "segment") and name not in public) == []
    for path in sources("app"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) in (
                "segment",
                "segment.files",
                "segment.figures",
            ):
                assert ast.unparse(node) in public, path.name


@pytest.mark.parametrize("folder", ["segment", "app"])
def test_no_other_max_flow_runs_in_the_product(folder):
    assert offenders(folder, lambda name: within(name, "maxflow", "networkx", "scipy.sparse.csgraph")) == []
    assert not [path.name for path in sources(folder) if "grabCut(" in path.read_text(encoding="utf-8")]


def test_loading_every_public_name_compiles_nothing_and_loads_no_qt():
    program = """
import sys
from numba.core import event
with event.install_recorder("numba:compile") as compiles:
    import segment
    [getattr(segment, name) for name in segment.__all__]
print(len(compiles.buffer), "PySide6" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "0 False\n"

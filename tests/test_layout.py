"""Imports run downwards through the floors of docs/architecture.md, with no circles.

Imports inside functions and under TYPE_CHECKING count like any other.
"""

import ast
import graphlib
import importlib.util
from pathlib import Path
from xml.etree import ElementTree

import pytest

ROOT = Path(__file__).parents[1]
# From the bottom up. Single modules beside the folders, such as `formatting`, are below them all.
FLOORS = [
    *("arms", "bounds", "algorithm", "data", "parallel", "experiments"),
    *("studies", "scenarios", "plots", "ui", "lecture", "cli"),
]
ENTRY_POINTS = {"explorer", "explorer.__main__"}
RELEASED_PATHS = {
    f"explorer.{name}"
    for name in ("data.presets", "data.scenario", "data.arm_kinds", "plots.dual_region")
}
DRAWING = {"panel", "panel_material_ui", "holoviews", "bokeh"}

PATHS = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted(ROOT.glob("explorer/**/*.py"))
}


def imports_in(source, package):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                yield module if (module := f"{base}.{alias.name}") in PATHS else base


IMPORTS = {
    name: set(imports_in(path.read_bytes(), ".".join(path.parent.relative_to(ROOT).parts)))
    for name, path in PATHS.items()
}
EDGES = sorted((name, target) for name, targets in IMPORTS.items() for target in targets)


def floor(module):
    if module in ENTRY_POINTS | RELEASED_PATHS:
        return len(FLOORS)
    folder = module.split(".")[1]
    return FLOORS.index(folder) if folder in FLOORS else -1


def test_every_folder_has_a_floor():
    assert {path.parent.name for path in ROOT.glob("explorer/*/__init__.py")} == set(FLOORS)


def test_imports_run_downwards():
    assert not [(a, b) for a, b in EDGES if b in PATHS and floor(b) > floor(a)]


def test_no_modules_import_each_other_in_a_circle():
    try:
        graphlib.TopologicalSorter(IMPORTS).prepare()
    except graphlib.CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))


def test_nothing_below_plots_imports_a_drawing_library():
    drawing = [(a, b) for a, b in EDGES if b.partition(".")[0] in DRAWING]
    assert drawing
    assert not [(a, b) for a, b in drawing if floor(a) < FLOORS.index("plots")]


def test_only_the_proposal_knows_what_names_mean():
    blind = tuple(f"explorer.data.{folder}." for folder in ("tables", "apply", "audit"))
    later = tuple(f"explorer.data.{folder}" for folder in ("propose", "reading", "analysis"))
    imports = [(a, b) for a, b in EDGES if a.startswith(blind)]
    assert imports
    assert not [(a, b) for a, b in imports if b.startswith(later)]


@pytest.mark.parametrize("module", sorted(RELEASED_PATHS))
def test_a_released_path_only_re_exports_and_is_not_used(module):
    assert not [name for name, target in EDGES if target == module]
    _docstring, *imports, exports = ast.parse(PATHS[module].read_bytes()).body
    assert all(isinstance(node, ast.ImportFrom) for node in imports)
    assert ast.unparse(exports).startswith("__all__ = ")


def test_late_relative_and_typing_imports_are_seen():
    source = "if TYPE_CHECKING:\n from .. import cli\ndef f():\n from bokeh.io import show"
    assert set(imports_in(source, "explorer.arms")) == {"explorer.cli", "bokeh.io"}


def test_the_diagram_shows_these_floors():
    picture = ElementTree.parse(ROOT / "docs/pictures/floors.svg")
    depths = {
        label.text.removesuffix("/"): float(label.get("y"))
        for label in picture.findall(".//*[@class='floor']")
    }
    assert sorted(depths, key=depths.get, reverse=True) == FLOORS
    line = float(picture.find(".//*[@id='drawing']").get("y1"))
    assert depths["plots"] < line < depths[FLOORS[FLOORS.index("plots") - 1]]

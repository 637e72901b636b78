"""Data flows one way, and only `model` knows geometry: see docs/code-map.md."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from pt_slap.model.routing import ROUTINGS

ROOT = Path(__file__).parents[1]
ORDER = [
    "errors",
    "host",
    "model",
    "readers",
    "writers",
    "backends",
    "batching",
    "demand",
    "search",
    "devices",
    "relocation",
    "evaluation",
    "calibration",
    "report",
    "run",
    "api",
    "sweep",
    "cli",
    "__main__",
    "__init__",
]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "pt_slap").rglob("*.py")
}

KNOW_GEOMETRY = {"model", "readers", "writers"}
"""`readers` parses the layout, and `writers` writes its columns."""
STORE_COLUMNS = {"pt_slap.run.checkpoint.checks", "pt_slap.run.checkpoint.schema"}
"""They name a checkpoint's columns and hold them to limits, and derive nothing from them."""
GEOMETRY_FIELDS = {"bay", "layout", "aisle_positions"}


def part_of(module):
    return module.split(".")[1] if "." in module else "__init__"


def imports_of(module):
    """The modules of pt-slap that one names, inside functions too."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {name if name in MODULES else node.module for name in names}
    return {name for name in found if name.startswith("pt_slap.")}


def test_a_package_imports_only_from_those_before_it():
    assert {part_of(module) for module in MODULES} == set(ORDER)
    backwards = [
        f"{module} imports {other}"
        for module in MODULES
        for other in imports_of(module)
        if ORDER.index(part_of(other)) > ORDER.index(part_of(module))
    ]
    assert not backwards


def test_no_modules_import_each_other():
    graph = {module: imports_of(module) for module in MODULES}
    assert set(TopologicalSorter(graph).static_order()) == set(MODULES)


def geometry_in(source):
    """The lines that name a routing, or read a field from which geometry is derived."""
    nodes = list(ast.walk(ast.parse(source)))
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom)]
    imported = {alias.asname or alias.name for node in imports for alias in node.names}
    found = set()
    for node in nodes:
        match node:
            case ast.Attribute(value=ast.Name(id="layout"), attr="layout") if "layout" in imported:
                pass  # This is the function of the command `pt-slap layout`.
            case ast.Attribute(attr=name) if name in GEOMETRY_FIELDS:
                found.add(node.lineno)
            case ast.Constant(value=text) if text in ROUTINGS:
                found.add(node.lineno)
            case ast.alias(name="AISLE_BY_AISLE"):
                found.add(node.lineno)
    return sorted(found)


def test_only_the_model_knows_geometry():
    found = [
        f"{module}, line {line}"
        for module, path in MODULES.items()
        if part_of(module) not in KNOW_GEOMETRY and module not in STORE_COLUMNS
        for line in geometry_in(path.read_text(encoding="utf-8"))
    ]
    assert not found


@pytest.mark.parametrize(
    "source",
    [
        "depth = 2 * plan.bay",
        "depot = problem.warehouse.layout.depot",
        "at = settings.aisle_positions[name]",
        "whole = routing == 'traverse'",
        "from pt_slap.model.routing import AISLE_BY_AISLE",
    ],
)
def test_geometry_outside_the_model_is_noticed(source):
    assert geometry_in(source) == [1]

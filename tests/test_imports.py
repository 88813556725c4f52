"""Imports run one way, through every package."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
MODULES = {
    ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for package in (ROOT / "dls", ROOT / "udfs/dls_udfs", ROOT / "addin/dls_addin")
    for path in package.rglob("*.py")
}
# A module may import from its own layer and from those before it.
LAYERS = """
dls.model dls.solver dls.workbook dls.xlsx dls.inputs dls.results dls.outputs dls.app dls.cli dls.api dls.__main__
dls_udfs dls_addin
""".split()


def imported(module, *, at_load):
    """What the module imports as it loads, or anywhere."""
    tree = ast.parse(MODULES[module].read_text(encoding="utf-8"))
    for node in tree.body if at_load else ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            yield from (full if (full := f"{node.module}.{n.name}") in MODULES else node.module for n in node.names)
        elif isinstance(node, ast.Import):
            yield from (name.name for name in node.names)


def layer(module):
    """The index of the closest layer that holds the module."""
    return LAYERS.index(max((name for name in LAYERS if f"{module}.".startswith(f"{name}.")), key=len))


def test_no_import_runs_in_a_circle():
    graph = {module: set(imported(module, at_load=True)) & MODULES.keys() for module in MODULES}
    assert set(TopologicalSorter(graph).static_order()) == MODULES.keys()


def test_imports_run_towards_the_model():
    layered = MODULES.keys() - {"dls"}
    pairs = [(one, other) for one in layered for other in layered.intersection(imported(one, at_load=False))]
    assert len(pairs) > 500
    assert [(one, other) for one, other in pairs if layer(other) > layer(one)] == []


def test_applying_a_mapping_guesses_nothing():
    """Only `detect` judges what a table holds, and no other part of the reader calls on it."""
    others = [each for each in MODULES if each.startswith("dls.inputs.") and not each.startswith("dls.inputs.detect")]
    assert len(others) > 40
    assert [one for one in others if any("inputs.detect" in each for each in imported(one, at_load=False))] == []

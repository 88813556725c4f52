"""Imports run one way."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
MODULES = {
    ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for package in (ROOT / "dls", ROOT / "udfs/dls_udfs", ROOT / "addin/dls_addin")
    for path in package.rglob("*.py")
}


def imported(module):
    """What it imports as it loads."""
    for node in ast.parse(MODULES[module].read_text(encoding="utf-8")).body:
        if isinstance(node, ast.ImportFrom):
            yield from (full if (full := f"{node.module}.{n.name}") in MODULES else node.module for n in node.names)
        elif isinstance(node, ast.Import):
            yield from (name.name for name in node.names)


GRAPH = {module: set(imported(module)) & MODULES.keys() for module in MODULES}


def test_no_import_runs_in_a_circle():
    assert set(TopologicalSorter(GRAPH).static_order()) == MODULES.keys()


def test_imports_run_towards_the_model():
    layers = ["dls.model", "dls.solver", "dls.explain", "dls.outputs", "dls.cli", "dls_udfs", "dls_addin"]

    def layer(module):
        return next((n for n, name in enumerate(layers) if module.startswith(name)), None)

    pairs = [(one, other) for one in GRAPH for other in GRAPH[one] if None not in (layer(one), layer(other))]
    assert len(pairs) > 100
    assert [(one, other) for one, other in pairs if layer(other) > layer(one)] == []

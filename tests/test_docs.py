"""The manual's tables and links against the code. Its Python examples run as doctests."""

import re
import shlex
from itertools import product
from pathlib import Path

import pytest

import dls
import dls_udfs
from dls.inputs.tables.mapping import FILTERS, STEPS, TABLE_OPTIONS, Setting
from dls.inputs.tables.specs import DEMAND, MEASURES, SPECS
from dls.inputs.values.bands import read_band
from dls.inputs.values.numbers import Numbers
from dls.model import limits
from dls.model.options import ALL_OPTIONS, OPTIONS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def table(name, heading):
    """The rows of the first table under a heading."""
    lines = re.search(r"(\|.*\n)+", page(name).split(f"# {heading}\n")[1])[0].splitlines()
    return [line.strip("| ").split(" | ") for line in lines[2:]]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links(path):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8")):
        file = path.parent / target if target else path
        assert file.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_every_option_function_and_formula_is_described():
    rows = re.findall(r"^\| ([^|*]+?)( \*)? \| `(\w+)`", page("options.md"), re.MULTILINE)
    assert {(label, bool(star), name) for label, star, name in rows} == {
        (option.label, option.per_period, option.name) for option in OPTIONS.values()
    }
    assert [name for name in dls.__all__ if f"`{name}" not in page("python.md")] == []
    assert [name for name in dls_udfs.__all__ if f"| `{name}(" not in page("formulas.md")] == []


def test_the_stated_limits_are_those_in_force():
    stated = [float(limit.replace(",", "")) for _, limit in table("input.md", "Limits")]
    assert stated == [value for name, value in vars(limits).items() if name.isupper() and name != "DECIMALS"]


@pytest.mark.parametrize(
    ("heading", "read"),
    [
        ("Price tiers", lambda text: read_band(text, Numbers([0], are_breaks=True)).low),
        ("Numbers", lambda text: Numbers([]).signed(text)),
    ],
)
def test_the_accepted_forms_read_as_stated(heading, read):
    for forms, value in table("input.md", heading):
        assert {read(text) for text in re.findall("`([^`]+)`", forms)} == {float(value)}


@pytest.mark.parametrize("name", ["export.md", "suppliers.md"])
def test_the_worked_examples_print_what_is_shown(cli, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    for file, text in re.findall(r"^`(\w+\.csv)` .*\n\n```\n([^`]+)```", page(name), re.MULTILINE):
        Path(file).write_text(text, encoding="utf-8")
    examples = re.findall(r"```console\n\$ dls (.*)\n([^`]+)```", page(name))
    assert examples
    for command, shown in examples:
        run = cli(*shlex.split(command))
        assert shown in run.out + run.err


def test_the_saved_reading_is_as_shown(cli, tmp_path, monkeypatch):
    test_the_worked_examples_print_what_is_shown(cli, tmp_path, monkeypatch, "export.md")
    assert Path("reading.toml").read_text().endswith(re.findall(r"```toml\n([^`]+)```", page("export.md"))[0])


def test_the_listed_roles_are_those_of_the_tables():
    listed = {(name, *row) for name in SPECS for row in table("columns.md", name.replace("_", " ").capitalize())}
    for role, tables, meaning in table("columns.md", "In several tables"):
        listed |= {(name, role, meaning) for name in (SPECS if tables == "all" else tables.split(", "))}
    for roles, tables in table("columns.md", "Options"):
        for name, role in product(tables.split(", "), roles.split(", ")):
            listed.add((name, role, ALL_OPTIONS[role.strip("`")].help))
    assert listed == {(name, f"`{r.name}`", r.meaning) for name, spec in SPECS.items() for r in spec.roles.values()}
    of_rows = [[f"`{name}`", role.meaning] for name, role in MEASURES.roles.items() if name not in DEMAND.roles]
    assert table("columns.md", "Rows of an MRP record") == of_rows


def test_the_listed_settings_are_those_of_a_mapping():
    for heading, meanings in (("Which rows count", FILTERS), ("Changing the cells", STEPS)):
        rows = [[cell.strip("`") for cell in row] for row in table("reading.md", heading)]
        assert {role: meaning for role, meaning, _ in rows} == meanings
        assert [Setting.parse(*example.split("=")).role for _, _, example in rows] == [*meanings]
    assert table("reading.md", "The table as a whole") == [
        [f"`{option}`", f"`{value}`", meaning]
        for option, own in TABLE_OPTIONS.items()
        for value, meaning in own.items()
    ]
    assert [each for each in TABLE_OPTIONS if f"`{each}`" not in page("reading.md")] == []


def test_ci_runs_the_readmes_test_command():
    (command,) = re.findall(r".*pytest", PAGES[0].read_text(encoding="utf-8"))
    assert command in (ROOT / ".ci/run").read_text()

"""Plans text files that a test writes into its own folder. The files are model-labelled."""

from pathlib import Path

import pytest

# With these, each period's demand is ordered in that period, so the orders show what was read.
LOT_FOR_LOT = ("--order-cost", 0, "--holding-cost", 1)


@pytest.fixture
def plan(cli, tmp_path, monkeypatch):
    """Takes the arguments as one text, each `said` as a --column, and files by their names without .csv."""
    monkeypatch.chdir(tmp_path)

    def run(arguments, *said, as_json=True, **files):
        for name, text in files.items():
            Path(f"{name}.csv").write_text(text + "\n", encoding="utf-8")
        columns = [part for each in said for part in ("--column", each)]
        return cli("plan", *arguments.split(), *LOT_FOR_LOT, *columns, *["--json"] * as_json)

    return run


def orders(run):
    assert run.status == 0, run.err
    return {item["item"]: item["orders"] for item in run.json["items"]}


def flags(run):
    """For each question, the --column values of its choices."""
    doubts = run.json["reading"]["doubts"]
    return [[f"{each['table']}.{each['role']}={each['column']}" for each in doubt["choices"]] for doubt in doubts]


def receipt(run, table):
    (found,) = (each for each in run.json["reading"]["tables"] if each["table"] == table)
    return found

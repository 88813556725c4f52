"""One small file for each kind of thing that real exports hold. A case has its right total, its question, or both."""

import json
from pathlib import Path

import pytest

KINDS = Path(__file__).parent / "kinds"


@pytest.mark.parametrize("kind", sorted(path.name for path in KINDS.iterdir()))
def test_kind(cli, monkeypatch, kind):
    monkeypatch.chdir(KINDS / kind)
    case = json.loads(Path("case.json").read_text(encoding="utf-8"))
    run = cli("plan", *case["args"], "--json")
    if "asks_about" in case:
        assert run.status in (1, 2)
        assert case["asks_about"].lower() in run.err.lower()
        if "answer" not in case:
            return
        target, _, header = case["answer"].partition("=")
        assert f'--column {target}="{header}"' in run.err
        run = cli("plan", *case["args"], "--json", "--column", case["answer"])
    assert (run.status, run.json["total_cost"]) == (0, pytest.approx(case["total_cost"])), run.err

"""One small file for each kind of thing that real exports hold. A case has its right total, its question, or both."""

import json
from pathlib import Path

import pytest

KINDS = Path(__file__).parent / "kinds"


@pytest.mark.parametrize("kind", sorted(path.name for path in KINDS.iterdir()))
def test_kind(cli, monkeypatch, tmp_path, kind):
    monkeypatch.chdir(KINDS / kind)
    case, saved = json.loads(Path("case.json").read_text(encoding="utf-8")), tmp_path / "reading.toml"
    run = cli("plan", *case["args"], "--json", "--save-reading", saved)
    if "asks_about" in case:
        assert run.status in (1, 2)
        assert case["asks_about"].lower() in run.err.lower()
        if "answer" not in case:
            return
        target, _, header = case["answer"].partition("=")
        assert f'--column {target}="{header}"' in run.err
        run = cli("plan", *case["args"], "--json", "--column", case["answer"], "--save-reading", saved)
    assert (run.status, run.json["total_cost"]) == (0, pytest.approx(case["total_cost"])), run.err

    # The saved reading alone gives the same plan, and saves itself unchanged.
    pairs, text = zip([None, *case["args"]], case["args"], strict=False), saved.read_text(encoding="utf-8")
    files = [each for before, each in pairs if not {before, each} & {"--column", "--period", "--dates"}]
    again = cli("plan", *files, "--json", "--reading", saved, "--save-reading", saved)
    assert (again.status, again.json["items"][0]["orders"]) == (0, run.json["items"][0]["orders"]), again.err
    assert (again.json["total_cost"], saved.read_text(encoding="utf-8")) == (run.json["total_cost"], text)

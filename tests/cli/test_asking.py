"""Questions in a terminal."""

import os
import subprocess
import sys

import pytest

from tests.support.folders import orders, plan  # noqa: F401

DEMAND = "Item,Raised,Wanted,Qty\nA,2026-12-15,2027-01-15,10\nA,2026-12-16,2027-02-15,20"
ITEMS = "Item,On hand,Allocated\nA,9,2"
FILES = "d.csv --items i.csv --period month"


@pytest.fixture
def terminal(plan, tmp_path):  # noqa: F811
    """Runs the command on a pseudo-terminal with these lines typed. Gives its status, its output and the screen."""
    pty = pytest.importorskip("pty")
    assert plan(FILES, d=DEMAND, i=ITEMS).status == 2

    def run(*typed, flags=()):
        screen, device = pty.openpty()
        os.write(screen, "".join(f"{line}\n" for line in typed).encode() + b"\x04")
        command = [sys.executable, "-m", "dls", "plan", *FILES.split(), "--order-cost=0", "--holding-cost=1", *flags]
        done = subprocess.run(command, stdin=device, stderr=device, stdout=subprocess.PIPE, text=True, timeout=120)
        shown = os.read(screen, 100_000).decode()
        os.close(device)
        os.close(screen)
        return done.returncode, done.stdout, shown

    return run


def test_it_asks_plans_and_offers_to_save(terminal, plan, tmp_path):  # noqa: F811
    status, out, screen = terminal("2", "0", "m", "1", "d.csv", "r.toml")
    assert (status, "2 of 2 rows used" in out) == (0, True), screen
    assert '2. period "Wanted": The date or period in which the quantity is needed.' in screen
    assert 'safety_stock "Allocated"' in screen
    assert "d.csv exists, and is no reading" in screen
    assert orders(plan("d.csv --items i.csv --reading r.toml")) == {"A": [3, 20]}


def test_a_question_that_is_left_open_gets_its_flags(terminal, tmp_path):
    status, out, screen = terminal("", "")
    assert (status, out, '--column demand.period="Wanted"' in screen) == (2, "", True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["d.csv", "i.csv"]


def test_with_json_nothing_is_asked(terminal):
    status, _, screen = terminal("2", "1", flags=["--json"])
    assert (status, "Type a number" in screen) == (2, False)

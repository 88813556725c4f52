"""What a question offers, and that its flags can be pasted."""

import re
import shutil
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dls.inputs.cures import Asker, cure, unescaped
from dls.inputs.tables.mapping import Setting
from dls.inputs.tables.specs import SPECS
from tests.support.folders import flags, plan  # noqa: F401

DATES = "Item,Raised,Wanted,Qty\nA,2026-12-15,2027-01-15,10\nA,2026-12-16,2027-02-15,20"
ITEMS = "Item,On hand,Allocated\nA,9,2\nB,9,3\nC,9,4\nD,9,5"


def test_a_question_offers_what_the_values_allow_and_says_what_each_means(plan):  # noqa: F811
    run = plan("d.csv --items i.csv", d="Item,2027-01\nA,10", i=ITEMS)
    (choices,) = (doubt["choices"] for doubt in run.json["reading"]["doubts"])
    roles = [each["role"] for each in choices]
    assert roles[:2] == ["reserved_stock", "ignore"]
    assert {"safety_stock", "min_order", "price", "supplier"} <= set(roles)
    assert not {"expiry", "currency", "allow_leftover"} & set(roles)
    assert [each["meaning"] for each in choices] == [SPECS["items"].roles[role].meaning for role in roles]
    assert '"Allocated" holds 2; 3; 4.' in run.err
    assert f"items.reserved_stock: {choices[0]['meaning']}" in run.err


def test_all_questions_come_at_once(plan):  # noqa: F811
    prices = "Item,Price A,Price B\nA,2,3"
    for demand in (DATES, "Item,Date,Zed,Yot\nA,2027-01-15,10,4\nA,2027-02-15,20,7"):
        run = plan("d.csv --items i.csv --prices p.csv --period month", d=demand, i=ITEMS, p=prices)
        assert {choices[0].partition(".")[0] for choices in flags(run)} == {"demand", "items", "prices"}


def test_a_catalogue_too_large_to_try_each_way_gets_all_its_questions_at_once_too(plan):  # noqa: F811
    codes = [f"P{n}" for n in range(1100)]
    demand = ["Item,Raised,Wanted,Qty", *(f"{c},2026-12-15,2027-0{m}-15,10" for c in codes for m in (1, 2))]
    for allocated, tables in ((lambda n: n % 5, {"demand", "items"}), (lambda n: 0, {"demand"})):
        items = ["Item,On hand,Allocated", *(f"{code},9,{allocated(n)}" for n, code in enumerate(codes))]
        run = plan("d.csv --items i.csv --period month", d="\n".join(demand), i="\n".join(items))
        assert {choices[0].partition(".")[0] for choices in flags(run)} == tables


def test_a_stop_also_prints_the_questions_that_would_stop_only_some_items(plan):  # noqa: F811
    run = plan("d.csv --items i.csv --period month", d=DATES, i="Item,On hand\nA,9\nA,4")
    doubts = run.json["reading"]["doubts"]
    assert [doubt["choices"][0]["table"] for doubt in doubts] == ["demand", "items"]
    assert all(doubt["message"] in run.err for doubt in doubts)


def test_the_column_that_holds_the_demands_codes_is_offered_first_as_the_item(plan):  # noqa: F811
    items = "Zed,Yot,Brand,On hand\n7,1,58,9\n8,4,62,9\n9,2,63,9"
    run = plan("d.csv --items i.csv", d="Item,2027-01\n58,10\n62,10", i=items)
    assert ["items.item=Brand"] in [choices[:1] for choices in flags(run)]


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize(
    "header", ["$(touch x)", "`touch x`", 'it\'s "it"; touch x', "a\\", "!!", "%A% & b", "{U+41}", "\x1b[2J"]
)
def test_a_printed_flag_can_be_pasted_whatever_the_header_holds(plan, tmp_path, header):  # noqa: F811
    run = plan("d.csv --period month", d=DATES.replace("Wanted", '"Zed ' + header.replace('"', '""') + '"'))
    assert "\x1b" not in run.err
    flag = re.search(r' or (--column demand.period=".*")\.$', run.err, re.MULTILINE)[1]
    command = f'"{sys.executable}" -m dls plan d.csv --period month --order-cost 0 --holding-cost 1 {flag}'
    done = subprocess.run(["bash", "-H", "-c", command], capture_output=True, text=True, check=False)
    assert (done.returncode, "Order 20 in period 2" in done.stdout) == (0, True), done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["d.csv"]


@given(st.text(min_size=1), st.text(alphabet="a$%=]\"' .", max_size=6))
def test_a_flag_holds_nothing_that_any_shell_acts_on(name, source):
    match = re.fullmatch(
        r'--column (?:prices\.price="([^"]*)"|"prices\[([^"=]*)\]\.price=([^"]*)")',
        cure(Setting("prices", name, "price", source), Asker.COMMAND),
    )
    quoted = [each for each in match.groups() if each is not None]
    assert not re.search(r"[$`\\!“”„\n\r]|%.*%", "".join(quoted))
    assert [*map(unescaped, quoted)] == [source, name][not source :]

"""The add-in's VBA, run by pyOpenVBA. tests/wine runs it with the real DLL and real processes."""

import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dls_udfs
from dls.inputs.sources.table import Table
from dls_addin import build, log, start
from dls_addin.places import places_for
from dls_udfs.arguments import HELP, argument_of
from tests.support.many_items import MANY_ITEMS, assert_many_items
from tests.support.mock_system import MockSystem, declare_functions
from tests.support.vba import VALUE_ERROR, Addin, Outside, Refused
from tests.support.workbooks import own_workbook, template

PYTHON = "C:\\dls env\\python.exe"
NAMES = ("Demand", "OrderCost", "HoldingCost", "PriceBreaks", "Options")


@pytest.fixture
def log_path(home):
    path = places_for(sys.platform).log
    path.parent.mkdir(parents=True)
    return path


@pytest.fixture
def load(windows, tmp_path, log_path):
    declare_functions()
    (tmp_path / "dls.xlam").write_bytes(build.addin_bytes(PYTHON, log_path))
    return lambda workbook=None: Addin(tmp_path / "dls.xlam", MockSystem(), workbook)


@pytest.fixture
def addin(load, tmp_path):
    return load(template(tmp_path / "in.xlsx"))


def sent_by(addin, name, *arguments, **where):
    """The arguments as Python gets them."""
    sent = []
    addin.system.CallUDF = lambda module, name, arguments: sent.extend(arguments)
    addin.formula(name, *arguments, **where)
    return [argument_of(value, "") for value in sent]


def test_a_formula_is_one_call_to_a_python_that_no_shell_starts(addin):
    assert addin.formula("DLS_OPTIMAL_COST", *map(addin.range, NAMES)) == 3030
    assert addin.system.calls == 1
    assert addin.system.commands == [f'"{PYTHON}" -P -m dls_addin.start serve $(CLSID)']


def test_many_items_are_one_call_and_an_item_without_a_plan_gets_real_errors(load):
    addin = load(MANY_ITEMS)
    assert_many_items(addin)
    assert addin.system.calls == 3


def test_a_failed_start_is_told_once_and_not_tried_again_until_a_button_works(addin, log_path):
    def fail():
        log.failure(start._FAILED, ImportError("No module named\n'numpy'"))
        return -1, "Python process exited"

    working, addin.system.on_activate = addin.system.on_activate, fail
    assert [addin.formula("DLS_OPTIMAL_COST", 5.0, 1.0, 1.0) for _ in range(3)] == [VALUE_ERROR] * 3
    (message,) = addin.messages
    assert len(addin.system.commands) == 1
    for text in (message, addin.formula("DLS_CHECK", 5.0, 1.0, 1.0), log.last_entry(log_path)):
        assert "ImportError: No module named 'numpy'" in text
    assert str(log_path) in message

    addin.system.on_run = lambda: 103
    addin.click("DlsPlanOrders")
    assert "status 103" in addin.messages[1]
    assert "numpy" not in addin.messages[1], "that reason is an old one"
    addin.system.on_run, addin.system.on_activate = lambda: 0, working
    addin.click("DlsPlanOrders")
    assert addin.formula("DLS_OPTIMAL_COST", 5.0, 1.0, 1.0) == 1


def test_windows_own_refusal_is_shown_and_logged(addin, log_path):
    def refuse():
        raise Refused(70, "Permission denied")

    addin.system.on_run = addin.system.on_activate = refuse
    addin.click("DlsPlanOrders")
    addin.formula("DLS_OPTIMAL_COST", 5.0, 1.0, 1.0)
    assert ["Error 70: Permission denied" in text for text in addin.messages] == [True, True]
    assert log_path.read_text().count("Permission denied") == 2


def test_a_missing_dll_is_named_even_if_there_can_be_no_log(addin, log_path):
    log_path.parent.rmdir()
    addin.system.has_dll = False
    assert ".dll is missing or blocked" in addin.formula("DLS_CHECK", 5.0, 1.0, 1.0)


def test_plan_orders_without_a_workbook_starts_nothing(load):
    addin = load()
    addin.click("DlsPlanOrders")
    addin.application.members["ActiveProtectedViewWindow"] = Outside(None)
    addin.click("DlsPlanOrders")
    assert ["No workbook is open" in addin.messages[0], "Enable Editing" in addin.messages[1]] == [True, True]
    assert addin.system.commands == []


@pytest.mark.parametrize("status", [0, 1])
def test_new_workbook_borrows_a_window_for_python_to_reach_excel_through(load, status):
    addin, open_then = load(), []
    addin.system.on_run = lambda: open_then.extend(addin.excel.workbooks()) or status
    addin.click("DlsNewWorkbook")
    assert (len(open_then), addin.excel.workbooks(), len(addin.messages)) == (1, [], status)
    assert addin.system.commands == [f'"{PYTHON}" -P -m dls_addin.start new_workbook 7']


def test_excels_settings_come_back_when_python_is_cut_off(addin):
    excel = addin.excel.application

    def die():
        vars(excel).update(screen_updating=False, enable_events=False, calculation=-4135, status_bar="DLS: writing")
        return 1

    excel.calculation, addin.system.on_run = 2, die
    addin.click("DlsPlanOrders")
    assert (excel.screen_updating, excel.enable_events, excel.calculation, excel.status_bar) == (True, True, 2, False)


def test_the_wizard_gets_its_help_and_the_addin_ends_hidden(addin):
    addin.vba.run("ThisWorkbook.Workbook_Open")
    assert list(addin.described) == dls_udfs.__all__
    assert addin.described["DLS_PLAN_COST"]["argumentdescriptions"][:2] == (HELP["orders"], HELP["demand"])
    assert addin.workbook.log == [("IsAddin", False), ("IsAddin", True), ("Saved", True)]
    assert addin.excel.application.screen_updating


@pytest.mark.parametrize(
    ("caller", "above"),
    [("Z9", ("From", "Price per 100", "own")), ("C3", ("From", "Price per 100", None)), ("A3:B3", (None, None, "own"))],
)
def test_only_price_breaks_are_read_with_the_row_above_and_never_the_calling_cell(load, tmp_path, caller, above):
    rows = [["a", "b"], [5, 6], ["From", "Price per 100", "own"], [0, 200]]
    addin = load(own_workbook(tmp_path / "own.xlsx", {"S": rows}))
    arguments = (addin.range("A2:B2"), 0.0, 0.0, addin.range("A4:C4"))
    if caller != "A3:B3":
        assert addin.formula("DLS_OPTIMAL_COST", *arguments, at=caller) == 22
    sent = sent_by(addin, "DLS_OPTIMAL_COST", *arguments, at=caller)
    assert (sent[0].above, sent[3].above) == ((), above)


def test_whole_columns_and_rows_end_before_a_stray_cell(load, tmp_path):
    addin = load(own_workbook(tmp_path / "own.xlsx", {"S": [[50, 40], [7]]}))
    for address in ("A1002", "A2003", "ALM1", "BXZ1", "XFD1048576"):
        addin.range(address).vba_set("Value", 9.0)
    sent = sent_by(addin, "DLS_POLICY", *map(addin.range, ("A:A", "1:1", "A1:A20000", "C5000:D1048576")))
    sizes = [(len(each.values), len(each.values[0])) for each in sent[:3]]
    assert (sizes, sent[3].values) == ([(1002, 1), (1, 1001), (2003, 1)], [])


def test_ranges_that_cannot_be_read_are_refused_in_words(addin):
    addin.range("XFD1048576").vba_set("Value", 9.0)
    assert "A1:B1,D1 is several ranges" in addin.formula("DLS_CHECK", addin.range("A1:B1,D1"), 1.0, 1.0)
    assert "A1:Z999999 is past the limit" in addin.formula("DLS_CHECK", addin.range("A1:Z999999"), 1.0, 1.0)


def test_each_number_that_shows_as_a_percentage_is_known(load, tmp_path):
    addin = load(own_workbook(tmp_path / "own.xlsx", {"S": [["x"]]}))
    cell = st.tuples(st.sampled_from([0.5, 0.5, "text"]), st.sampled_from(["General", "0%", "0.0 %", '0 "%"']))

    @settings(max_examples=40)
    @given(st.integers(1, 4), st.integers(1, 4), st.data())
    def check(rows, columns, data):
        numbers, percents = set(), set()
        for place in [(row, column) for row in range(3, rows + 3) for column in range(2, columns + 2)]:
            value, code = data.draw(cell)
            target = addin.range(f"{' ABCDE'[place[1]]}{place[0]}")
            target.vba_set("Value", value)
            target.vba_set("NumberFormat", code)
            numbers |= {place} if value == 0.5 else set()
            percents |= {place} if code.endswith("%") else set()
        sent = sent_by(addin, "DLS_POLICY", addin.range(f"B3:{' ABCDE'[columns + 1]}{rows + 2}"), 1.0, 1.0)
        found = enumerate(Table.of(sent[0].cells("demand")).columns, 2)
        assert {(row, n) for n, each in found for row in each.rows[each.percents]} & numbers == percents & numbers

    check()

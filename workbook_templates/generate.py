"""Writes the workbooks in this folder again. A test fails if they differ from what the code gives."""

from pathlib import Path

from dls.outputs.sheets.catalogue_template import portfolio_report
from dls.outputs.sheets.template import template_report
from dls.xlsx.writer import workbook_bytes
from dls_udfs.examples import formulas_report

REPORTS = {"single_item.xlsx": template_report, "portfolio.xlsx": portfolio_report, "formulas.xlsx": formulas_report}

if __name__ == "__main__":
    for name, report in REPORTS.items():
        Path(__file__).with_name(name).write_bytes(workbook_bytes(report()))

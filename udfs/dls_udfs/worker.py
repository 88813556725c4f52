"""Serves the worksheet functions to LibreOffice: a line of JSON in, and a line of JSON out."""

import json
import sys
from datetime import datetime
from typing import Any

import dls_udfs
from dls.workbook.cells import Area, ErrorValue
from dls_udfs.arguments import Argument


def _value(sent: Any) -> Any:
    if not isinstance(sent, dict):
        return None if sent == "" else sent
    return ErrorValue(sent["error"]) if "error" in sent else datetime.fromisoformat(sent["date"])


def _argument(sent: dict[str, Any] | None) -> Argument | None:
    if sent is None:
        return None
    return Argument(
        [[_value(value) for value in row] for row in sent["values"]],
        Area(*sent["area"]) if "area" in sent else None,
        tuple((Area("", *place), code) for place, code in sent.get("formats", ())),
        tuple(sent.get("above", ())),
    )


def main() -> None:
    for line in sys.stdin:
        try:
            name, *arguments = json.loads(line)
            functions = {name: getattr(dls_udfs, name) for name in dls_udfs.__all__}
            reply = {"result": functions[name](*map(_argument, arguments))}
        except Exception as error:  # one bad call must not end the service of all the other cells
            reply = {"error": str(error)}
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()

"""Run by the system's Python, which has UNO: opens a workbook in Calc, follows steps, and prints what cells show.

Each step is [address, formula] to type, [address, formula, "array"], [address, code, "format"], or [address] to read.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.lang import Locale

pipe = f"pipe,name=dls{os.getpid()};urp;"
# LibreOffice's Python takes its home from the first python3 on the path, and fails in a virtual environment.
os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
office = subprocess.Popen(["soffice", "--headless", "--norestore", f"--accept={pipe}"], stdout=sys.stderr)
local = uno.getComponentContext()
resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
for _ in range(600):
    try:
        context = resolver.resolve(f"uno:{pipe}StarOffice.ComponentContext")
        break
    except NoConnectException:
        time.sleep(0.1)
desktop = context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)
try:
    options = (PropertyValue(Name="Hidden", Value=True), PropertyValue(Name="MacroExecutionMode", Value=3))
    document = desktop.loadComponentFromURL(Path(sys.argv[1]).as_uri(), "_blank", 0, options)
    document.calculateAll()
    seen = []
    for address, *typed in json.load(sys.stdin):
        title, _, place = address.rpartition("!")
        cells = (document.Sheets.getByName(title) if title else document.Sheets.getByIndex(0)).getCellRangeByName(place)
        if not typed:
            seen.append(cells.getDataArray() if ":" in place else cells.String)
        elif typed[1:] == ["format"]:
            formats, english = document.NumberFormats, Locale("en", "US", "")
            key = formats.queryKey(typed[0], english, False)
            cells.NumberFormat = key if key >= 0 else formats.addNew(typed[0], english)
        elif typed[1:]:
            cells.setArrayFormula(typed[0])
        else:
            cells.setFormula(typed[0])
    print(json.dumps(seen))
    document.close(True)
finally:
    desktop.terminate()
    office.wait(60)

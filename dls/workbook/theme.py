"""The colours and styles that all our sheets share."""

from dls.workbook.layout import Style

NAVY = "#1F3864"
BLUE = "#2F6DB5"
PALE_BLUE = "#E8F0FA"
GREEN = "#1E7145"
PALE_GREEN = "#E5F3EA"
AMBER = "#9C5700"
PALE_AMBER = "#FFF2CC"
ORANGE = "#E07B1A"
RED = "#B42318"
PALE_RED = "#FDE8E6"
GREY = "#5F6B7A"
PALE_GREY = "#B8C2CE"
RULE = "#D5DBE3"
WHITE = "#FFFFFF"

MONEY = "#,##0.00"

TITLE = Style(bold=True, size=18, color=NAVY)
NOTE = Style(size=10, color=GREY, wrap=True)
PARAGRAPH = Style(wrap=True)
HEADING = Style(bold=True, size=13, color=NAVY, bottom=NAVY, valign="bottom")
HEADER = Style(bold=True, color=WHITE, fill=NAVY, align="right", valign="top", wrap=True)
GOOD = Style(color=GREEN, fill=PALE_GREEN, wrap=True)
WARNING = Style(color=AMBER, fill=PALE_AMBER, wrap=True)
INPUT = Style(color="#0B3FBF", fill="#FFFBE6", box=RULE)
OUTPUT = Style(bold=True, color=GREEN, fill=PALE_GREEN, box=RULE)

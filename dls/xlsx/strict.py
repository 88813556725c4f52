"""Strict Open XML: the same format under other namespaces. A Strict workbook stays Strict."""

import re

MAIN = "http://purl.oclc.org/ooxml/spreadsheetml/main"
RELATIONSHIPS = "http://purl.oclc.org/ooxml/officeDocument/relationships"
_NAMESPACE = re.compile(
    rb'((?:xmlns(?::\w+)?|Type|uri)=")http://schemas\.openxmlformats\.org/(spreadsheetml|drawingml|officeDocument)/2006/'
)


def as_strict(markup: bytes) -> bytes:
    """Markup that XlsxWriter or we wrote, but not a sheet's cells, which are the same in both."""
    markup = _NAMESPACE.sub(rb"\1http://purl.oclc.org/ooxml/\2/", markup)
    # Strict wants these with a percent sign, which readers of the usual kind refuse. Both take the defaults.
    markup = re.sub(rb"<c:(gapWidth|lblOffset) [^>]*/>", b"", markup)
    return re.sub(rb"(</?)(left|right)\b", lambda tag: tag[1] + (b"start" if tag[2] == b"left" else b"end"), markup)

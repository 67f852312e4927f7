"""Lay out a table that is written as text."""

import re

from wlbviz.errors import InputError
from wlbviz.io.decoding import ENCODING_FIX, NOT_A_TABLE
from wlbviz.io.layout import Layout, lay_out
from wlbviz.io.numerals import tidy
from wlbviz.io.options import Reading
from wlbviz.io.printouts import unwrap
from wlbviz.io.remarks import LeftOut, Remark
from wlbviz.io.splitting import split
from wlbviz.words import quoted

_BINARY = re.compile("[\x00\ud800-\udfff]")
_MARKUP = re.compile(r'\s*(<(\?xml|!doctype|html|table)|(\[\s*)?\{\s*"|\[\s*\[)', re.IGNORECASE)
# Eurostat writes flags after a value, as in "10.4 p". Elsewhere such a letter may be a unit.
_FLAGS_HEADER = re.compile(r"\\time(_period)?$", re.IGNORECASE)
_FLAGGED = re.compile(r"\s*(:|-?[\d.]+) +[a-z@]{1,4}\s*", re.IGNORECASE)


def read_text(text: str, reading: Reading) -> tuple[Layout, str, list[LeftOut]]:
    """The table, its separator, and the lines that belong to a printout."""
    # DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if _BINARY.search(text):
        raise InputError(f"The file holds binary data; {NOT_A_TABLE}, or {ENCODING_FIX}.")
    if _MARKUP.match(text):
        raise InputError(f"The text is HTML, XML or JSON; {NOT_A_TABLE}.")
    text, printed, remarks = unwrap(text.replace("\r\n", "\n").replace("\r", "\n"))
    rows, separator = split(text, reading.decimal)
    # Between commas, a surplus cell is likely half a decimal, unless R's quotes show otherwise.
    layout = lay_out(
        rows, separator, reading, separator != "," or 2 * text.count('\n"') >= len(rows)
    )
    layout.remarks.extend(remarks)
    cells = (str(cell) for column in layout.columns[1:] for cell in column)
    if _FLAGS_HEADER.search(layout.header[0]) and (
        one := next(filter(_FLAGGED.fullmatch, cells), "")
    ):
        for column in layout.columns[1:]:
            column[:] = [m[1] if (m := _FLAGGED.fullmatch(str(cell))) else cell for cell in column]
        layout.remarks.append(Remark(f"Flags, as in {quoted(tidy(one))}, are dropped."))
    return layout, separator, printed


def as_read(layout: Layout, encoding: str) -> list[Remark]:
    """Show a cell that rests on a code page, which the bytes cannot prove."""
    for name, column in zip(layout.header, layout.columns, strict=True):
        for row, cell in zip([layout.header_row, *layout.rows], [name, *column], strict=True):
            if not str(cell).isascii():
                text = f"Row {row} reads {quoted(cell)} in {encoding}"
                return [Remark(f"{text}; if that is wrong, {ENCODING_FIX}.")]
    return []

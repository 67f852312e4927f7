"""Read a table from a file or from pasted text, as people save it."""

import os
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from wlbviz.errors import InputError
from wlbviz.io.assembly import Contents
from wlbviz.io.columns import Column, Rules, convert, shown_mark
from wlbviz.io.datasets import READERS, read_dataset
from wlbviz.io.decoding import NOT_A_TABLE, decode
from wlbviz.io.formats import ARCHIVES, identify, unpack
from wlbviz.io.frames import from_frame
from wlbviz.io.layout import Layout
from wlbviz.io.limits import MAX_BYTES, check_bytes
from wlbviz.io.options import Reading
from wlbviz.io.splitting import NONE, SEPARATORS
from wlbviz.io.table import Table
from wlbviz.io.text import as_read, read_text
from wlbviz.io.workbooks.sheets import BOOKS, Sheet, read_sheet
from wlbviz.words import quoted


def read_file(path: str | os.PathLike[str], **options: Any) -> Table:
    """Read the table in a file. The options are those of `read_table`."""
    Reading.checked(**options)
    path = Path(os.path.expanduser(path))
    # `quoted` would cut a long path short of the file's name.
    shown = f"“{' '.join(str(path).splitlines())}”"
    if "\0" in str(path):
        raise InputError(f"{quoted(path)} is not a valid path.")
    try:
        if path.is_dir():
            raise InputError(f"{shown} is a folder; {NOT_A_TABLE}.")
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file {shown}; check the path.") from None
    except OSError as error:
        raise InputError(f"Cannot read {shown}: {error.strerror}.") from None
    return read_table(data, path.name, **options)


def read_table(data: bytes | str, name: str = "", **options: Any) -> Table:
    """Read a file's bytes, or pasted text, with the options of `Reading`. `name` is only shown."""
    reading = Reading.checked(**options)
    check_bytes(len(data))
    how = f"Read {quoted(name)} as" if name else "Read as"
    kind = "text"
    if isinstance(data, bytes):
        if (kind := identify(data)) in ARCHIVES:
            data = unpack(data, kind)
            if (kind := identify(data)) in ARCHIVES:
                raise InputError("The archive holds another archive; unpack it first.")
        if kind in BOOKS:
            sheet = read_sheet(data, kind, reading.sheet)
            how += f" a workbook, sheet {quoted(sheet.name)}"
            table = Table.of(_contents(sheet.layout, reading, sheet), reading, how)
            return replace(table, sheets=sheet.visible, sheet=sheet.name)
    if reading.sheet is not None:
        raise InputError(
            f"There is no sheet {quoted(reading.sheet)}, since the table is not a workbook. "
            "Leave the sheet out."
        )
    if isinstance(data, bytes) and kind in READERS:
        frame, remarks = read_dataset(data, kind, reading.encoding)
        return Table.of(from_frame(frame, reading, remarks), reading, f"{how} {kind} data")
    text, encoding = (data, "") if isinstance(data, str) else decode(data, reading.encoding)
    layout, separator, printed = read_text(text, reading)
    if encoding and not (reading.encoding or encoding.startswith("UTF")):
        layout.remarks.extend(as_read(layout, encoding))
    how += f" {encoding} text".replace("  ", " ")
    if separator != NONE:
        how += f" separated by {SEPARATORS.get(separator[:1], quoted(separator))}"
    # Semicolons come from places where 1.234 is often a thousand and more.
    contents = _contents(layout, reading, presume_point=separator != ";")
    bare_na = text.lstrip("\ufeff").startswith('"') and '"NA"' not in text
    contents = contents._replace(left_out=[*printed, *contents.left_out], bare_na=bare_na)
    return Table.of(contents, reading, how)


def _contents(
    layout: Layout, reading: Reading, sheet: Sheet | None = None, presume_point: bool = True
) -> Contents:
    layout.restore(set(reading.keep_rows or ()))
    dropped = set(reading.drop_rows or ())
    sample = [row not in dropped for row in layout.rows[:200]]
    shown = {shown_mark(list(compress(cells, sample))) for cells in layout.columns} - {None}
    usual = next(iter(shown)) if len(shown) == 1 else None
    rules = Rules(reading.decimal, reading.missing, usual, presume_point)

    def column(j: int, name: str, kept: np.ndarray) -> Column:
        cells, rows = layout.columns[j], layout.rows
        if not kept.all():
            cells, rows = list(compress(cells, kept)), list(compress(rows, kept))
        found = convert(name, cells, rows, rules)
        remarks, fault = sheet.review(j, name) if sheet else ([], None)
        found.remarks += remarks
        return replace(found, fault=fault, labels=None, choices=()) if fault else found

    header, header_row, rows, columns, _, skipped, remarks = layout
    remarks = [*(sheet.remarks() if sheet else ()), *remarks]
    return Contents(header, rows, columns, column, header_row, list(skipped), remarks)

"""What the tests of reading share."""

import io
from pathlib import Path

import openpyxl
import pandas as pd
import pyreadstat

FILES = Path(__file__).parent / "files"
X = [1, 2, 3, 4, 5, 6, 7, 8]
Y = [2.1, 3.9, 6.3, 7.7, 10.4, 11.8, 14.2, 15.9]
HEIGHT = [160, 165, 168, 171, 175, 178, 182, 188]
WEIGHT = [55, 62, 60, 68, 72, 74, 81, 86]


def contents(table, names=None):
    names = table.frame if names is None else names
    return {name: [None if pd.isna(v) else v for v in table.column(name)] for name in names}


def variables(table):
    return contents(table, table.variables)


def doubts(table):
    return " ".join(remark.text for remark in table.remarks if remark.doubt)


def notes(table):
    return " ".join(table.notes)


def xlsx(*sheets):
    book = openpyxl.Workbook()
    for k, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{k + 1}")
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def saved(write):
    write(file := io.BytesIO())
    return file.getvalue()


def spss(folder, frame, **options):
    pyreadstat.write_sav(frame, str(folder / "t.sav"), **options)
    return (folder / "t.sav").read_bytes()

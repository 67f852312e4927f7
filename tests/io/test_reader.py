import io

import numpy as np
import openpyxl
import pytest

from tests.io.samples import contents, xlsx
from wlbviz.errors import InputError
from wlbviz.io import limits
from wlbviz.io.limits import MAX_BYTES, MAX_ROWS
from wlbviz.io.reader import read_file, read_table

CLEAN = "dose,height\n0.5,2.1\n1.0,2.9\n1.5,-4.2\n2.0,1204.8\n"
GROWTH = {"dose": [0.5, 1.0, 1.5, 2.0], "height": [2.1, 2.9, -4.2, 1204.8]}
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
TABBED = CLEAN.replace(",", "\t")


FORMS = {
    "clean": CLEAN,
    "marked UTF-8": CLEAN.encode("utf-8-sig"),
    **{e: TABBED.encode(e) for e in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le")},
    "code page, title and empty rows": f"Gewächshaus 2;\n;\n{EUROPEAN};\n".encode("cp1252"),
    "doubtful code page in the title alone": f"Опыт\n{EUROPEAN}".encode("cp1251"),
    "Windows line ends": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "declared separator": "sep=:\n" + CLEAN.replace(",", ":"),
    "bars": CLEAN.replace(",", "|"),
    "Markdown": "|dose|height|\n|---|---|\n|.5|2.1|\n|1|2.9|\n|1.5|-4.2|\n|2|1204.8|",
    "spaces": CLEAN.replace(",", "   "),
    "spaces and decimal commas": EUROPEAN.replace(";", " "),
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "quoted decimal commas": '"' + EUROPEAN.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "thousands with commas": CLEAN.replace("1204.8", '"1,204.8"'),
    "thousands with points": EUROPEAN.replace("1204", "1.204"),
    "thousands with narrow spaces": EUROPEAN.replace("1204", "1\u202f204"),
    "thousands with apostrophes": CLEAN.replace("1204", "1’204"),
    "stray spaces": CLEAN.replace(",", " ,\xa0").replace("\n", " \n "),
    "Unicode minus": CLEAN.replace("-", "−"),
    "full-width digits": CLEAN.replace("0.5", "０．５"),
    "title": "Growth trial\n" + CLEAN,
    "title with a comma": "Growth, spring\n\n" + CLEAN,
    "title with a year": "Growth, 2024\n" + CLEAN,
    "details above": "Operator:,Ann\nRun:,12\n" + CLEAN,
    "comments": "# made by a logger, v2\n" + CLEAN.replace("1.0,", "# paused\n1.0,"),
    "units": CLEAN.replace("height\n", "height\n(mg),(cm)\n"),
    "notes below": CLEAN + "\nMeasured in May, by Ann\nSource: the lab\n",
    "total": CLEAN + "Total,1205.6\n",
    "repeated header": CLEAN.replace("1.5,", "dose,height\n1.5,"),
    "empty rows": CLEAN.replace("\n", "\n\n,\n"),
    "empty columns": "," + CLEAN.replace(",", ",,").replace("\n", ",\n,"),
    "separator after the data alone": CLEAN.replace("\n", ",\n").replace("height,", "height"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_form_gives_the_clean_table(form):
    assert contents(read_table(FORMS[form])) == GROWTH


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x\n1\n2.5", {"x": [1, 2.5]}),
        ("x\n1,5\n2\n2,5", {"x": [1.5, 2, 2.5]}),
        ("x\n1 500\n2 500", {"x": [1500, 2500]}),
        ("Trial\nbody weight\n1\n2", {"body weight": [1, 2]}),
        ("city\nNew York\nSan Jose", {"city": ["New York", "San Jose"]}),
        ("1.5\n2.5", {"column1": [1.5, 2.5]}),
        ("1.5,a\n2.5,b", {"column1": [1.5, 2.5], "column2": ["a", "b"]}),
        ("0,5;2,1\n1,5;3,1", {"column1": [0.5, 1.5], "column2": [2.1, 3.1]}),
        ("x,y\n1,234\n2,345", {"x": [1, 2], "y": [234, 345]}),
        ("x,y\n1.234,1\n2.345,2", {"x": [1.234, 2.345], "y": [1, 2]}),
        ("x;y\n1.234;0,5\n2.345;1,5", {"x": [1234, 2345], "y": [0.5, 1.5]}),
        ("x,y,z\n1,2\n3,4,5", {"x": [1, 3], "y": [2, 4], "z": [None, 5]}),
        ('g,y\n"a, ""b""\nc",1\nd,2', {"g": ['a, "b" c', "d"], "y": [1, 2]}),
        ("g,y\na;b,1\nc;d,2", {"g": ["a;b", "c;d"], "y": [1, 2]}),
        ("g;y\nLee, A;1\nWu, B;2", {"g": ["Lee, A", "Wu, B"], "y": [1, 2]}),
        ("x,x,,Größe\n1,2,3,4", {"x": [1], "x_2": [2], "column3": [3], "Größe": [4]}),
        ("g,2020,2021\na,1,2", {"g": ["a"], "2020": [1], "2021": [2]}),
        (",y\n0,5\n1,6", {"column1": [0, 1], "y": [5, 6]}),
        ('"x" "y"\n"1" 5 6\n"2" 7 8', {"column1": [1, 2], "x": [5, 7], "y": [6, 8]}),
        ("leaf area   n\n1.5   2\n2.5   3", {"leaf area": [1.5, 2.5], "n": [2, 3]}),
        ("x\t\ty\n1\t2\n3\t\t\t4", {"x": [1, 3], "y": [2, 4]}),
        ("<b>x</b>,=1+1\n1,2", {"<b>x</b>": [1], "=1+1": [2]}),
        ("ok,n\nTRUE,1\nfalse,2\n,3", {"ok": [1, 0, None], "n": [1, 2, 3]}),
        ("p,c\n5%,$1.50\n7 %,-$2", {"p": [5, 7], "c": [1.5, -2]}),
        ("g\nLow\nlow \nLow\nNone\nNA", {"g": ["Low", "Low", "Low", "None", None]}),
        ("g\nAA\nAa\naa", {"g": ["AA", "Aa", "aa"]}),
        ("g,n\n+,1\n-,2", {"g": ["+", "-"], "n": [1, 2]}),
        ("g,n\na,1\nb,2\nc,", {"g": ["a", "b", "c"], "n": [1, 2, None]}),
        ("g,n\nTotal,1\nb,2\nTotal,3", {"g": ["Total", "b", "Total"], "n": [1, 2, 3]}),
        ("g,n\nPartial,1\nNone,2\nTotal,7", {"g": ["Partial", "None", "Total"], "n": [1, 2, 7]}),
        (
            "id\n90071992547409921\n90071992547409922",
            {"id": [f"9007199254740992{k}" for k in "12"]},
        ),
    ],
)
def test_a_small_table_is_read_as_it_was_meant(text, expected):
    assert contents(read_table(text)) == expected


@pytest.mark.parametrize("gap", ["", "NA", "n/a", "NaN", "NULL", ".", "-", "?", "#N/A", "None"])
def test_rows_with_missing_cells_stay_under_their_row_numbers(gap):
    table = read_table(f"Title\n\nx,y\n1,{gap}\n\n{gap},4\n5,6\n")
    assert contents(table) == {"x": [1, None, 5], "y": [None, 4, 6]}
    assert list(table.frame.index) == [4, 6, 7]
    assert table.column("y").dtype == np.float64


@pytest.mark.parametrize("row", [2, 3, 5])
@pytest.mark.parametrize("typo", ["6.9cm", "six", "1.2.3", "inf", "1e999", "1_0"])
def test_a_typo_is_named_when_its_column_is_used(row, typo):
    lines = ["group,height", "a,1.5", "b,2.5", "c,3.5", "d,4.5"]
    lines[row - 1] = f"e,{typo}"
    table = read_table("\n".join(lines))
    assert len(table.column("group")) == 4
    with pytest.raises(InputError, match=f"“height”, row {row}: “{typo}”"):
        table.column("height")


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [("x\ty\n1,234\t1", 1234, 1.234), ("x;y\n1.234;1", 1.234, 1234)],
)
def test_an_ambiguous_number_needs_the_decimal_option(text, point, comma):
    with pytest.raises(InputError, match=r"row 2: “1.234” could be 1.234 or 1234.*--decimal"):
        read_table(text).column("x")
    assert read_table(text, decimal=".").column("x").item() == point
    assert read_table(text, decimal=",").column("x").item() == comma


def test_mixed_decimal_marks_name_the_odd_cell():
    with pytest.raises(InputError, match=r"row 3: “2\.5” is not a number with a decimal comma"):
        read_table("x;y\n1,5;1\n2.5;2\n3,5;3").column("x")


def test_changes_and_skipped_rows_are_noted():
    notes = " ".join(read_table("Trial\ng,n\nLow,1\nlow,2\nNA,3\nTotal,6").notes)
    for fact in ("row 1 (“Trial”)", "row 6 (“Total 6”)", "“low” as “Low”", "missing: “NA”"):
        assert fact in notes


def test_western_accents_are_read_and_the_guess_is_shown():
    table = read_table("Größe;année\n1;2".encode("cp1252"))
    assert list(table.frame) == ["Größe", "année"]
    assert "“Größe” in cp1252" in table.notes[0]


@pytest.mark.parametrize(
    "name", ["é", "µg", "°C", "niño", "Größe", "Höhe(m)", "ÄÖÜ", "µmol/m²/s", "€", "NÃO"]
)
@pytest.mark.parametrize(
    "encoding", ["cp1252", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"]
)
def test_a_short_western_file_keeps_its_letters(name, encoding):
    for rest in (";y\n1;2", ";y\n1;2\n"):
        assert list(read_table((name + rest).encode(encoding)).frame) == [name, "y"]


@pytest.mark.parametrize(
    ("name", "page"), [("доза", "cp1251"), ("šťáva", "cp1250"), ("体重、", "cp932")]
)
def test_another_code_page_needs_the_encoding_option(name, page):
    data = f"{name};y\n1;2".encode(page)
    table = read_table(data)
    assert table.column("y").item() == 2
    with pytest.raises(InputError, match=r"no column .*--encoding"), table.explaining([name]):
        table.column(name)
    assert list(read_table(data, encoding=page).frame) == [name, "y"]


def test_a_workbook_gives_the_clean_table_and_its_row_numbers():
    rows = [[None, *pair] for pair in zip(*GROWTH.values(), strict=True)]
    table = read_table(xlsx([["Cover"]], [[], ["Trial"], [None, *GROWTH], *rows]))
    assert contents(table) == GROWTH
    assert list(table.frame.index) == [4, 5, 6, 7]
    assert "“S2”" in table.how


def test_a_decimal_mark_applies_to_a_workbooks_text_but_not_its_numbers():
    table = read_table(xlsx([["x", "ok"], [1.234, True], ["2,5", False]]), decimal=",")
    assert contents(table) == {"x": [1.234, 2.5], "ok": [1, 0]}


def test_a_workbook_that_would_fill_memory_is_refused(monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ALL200000"] = 1
    book.save(file := io.BytesIO())
    with pytest.raises(InputError, match="ALL200000"):
        read_table(file.getvalue())
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks"):
        read_table(xlsx([["x"], [1]]))


REFUSED = {
    "empty": b"",
    "is empty": " \n,,\n",
    "no rows of data": "x,y\n",
    "PDF": b"%PDF-1.7\n",
    "binary": bytes(range(256)),
    "JSON": '[{"x": 1}]',
    "damaged": xlsx([["x"], [1]])[:900],
    "Row 3 .* 3 cells": "x,y\n1,2\n3,4,5\n6,7",
    "Row 2 .* 4 cells": "x,y\n0,5,2,1\n1,5,3,1",
    "Row 3 .* write NA": "x y z\n1 2 3\n4 6\n7 8 9",
    "Row 3: the quotation": 'g,y\na,1\n"b,2\nc,3\n',
    "one number or two": "1,5\n2,5",
    "25 MB": b"1" * (MAX_BYTES + 1),
    "250,000 rows": "x\n" + "1\n" * (MAX_ROWS + 1),
    "1,000 columns": ("1," * 5000 + "\n") * 3,
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_is_no_usable_table_is_refused_with_its_cause(message):
    with pytest.raises(InputError, match=message):
        read_table(REFUSED[message])


@pytest.mark.parametrize(
    "options",
    [{"decimal": ";"}, {"encoding": "klingon"}, {"encoding": "hex"}, {"encoding": "utf8"}],
)
def test_a_wrong_option_is_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        read_table("é,y\n1,2".encode("cp1252"), **options)


def test_a_path_is_read_or_explained(tmp_path):
    (tmp_path / "growth.xlsx").write_text(CLEAN)
    assert contents(read_file(tmp_path / "growth.xlsx")) == GROWTH
    with pytest.raises(InputError, match="folder"):
        read_file(tmp_path)
    with pytest.raises(InputError, match="no file"):
        read_file(tmp_path / "absent.csv")

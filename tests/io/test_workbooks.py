import io
import zipfile
from datetime import date, time, timedelta

import openpyxl
import pytest

from tests.io.samples import FILES, X, Y, contents, doubts, notes, saved, variables, xlsx
from wlbviz.errors import DoubtError, InputError
from wlbviz.io.reader import read_file, read_table


def settled(data, message):
    """Column y under each choice that its doubt offers. Column x is not in doubt."""
    read_table(data).require_certain(["x"])
    with pytest.raises(DoubtError, match=message) as caught:
        read_table(data).require_certain(["y"])
    tables = [read_table(data, **choice.options) for choice in caught.value.choices]
    assert not any(map(doubts, tables))
    return [table.column("y").tolist() for table in tables]


@pytest.mark.parametrize("name", ["groups.xls", "groups.ods"])
def test_older_and_open_workbooks_are_read(name):
    table = read_file(FILES / name)
    assert contents(table) == {"g": list("aabb"), "x": [0.01, 0.02, 0.03, 0.04], "y": Y[:4]}
    assert (table.sheet, table.sheets[:2]) == ("R&D", ("Cover", "R&D"))
    assert "A2:A3 and A4:A5" in notes(table)
    assert "5% is read as 0.05" in notes(table)


@pytest.mark.parametrize("sheet", ["Data", " data", 2, "2"])
def test_a_sheet_is_chosen_by_name_or_place(sheet):
    table = read_file(FILES / "codebook-first.xlsx", sheet=sheet)
    assert variables(table) == {"x": X, "y": Y}
    assert (table.sheet, table.sheets) == ("Data", ("Codebook", "Data"))


@pytest.mark.parametrize("sheet", ["Date", 0, 3, -1])
def test_an_unknown_sheet_is_refused_with_the_choices(sheet):
    with pytest.raises(InputError, match=f"no sheet “{sheet}”.*“Codebook” or “Data”"):
        read_file(FILES / "codebook-first.xlsx", sheet=sheet)
    with pytest.raises(InputError, match="not a workbook"):
        read_table("x\n1", sheet=sheet)


def test_an_empty_sheet_is_named():
    with pytest.raises(InputError, match=r"Sheet “Sheet”: The table is empty.*“S1”"):
        read_table(xlsx([["x"], [1]]), sheet="Sheet")


def test_merged_cells_fill_their_rows():
    table = read_file(FILES / "merged-groups.xlsx")
    assert table.column("g").tolist() == list("aaaabbbb")
    assert "merged cells A2:A5 and A6:A9" in notes(table)


def test_a_merged_number_is_in_doubt_until_its_rows_are_dropped_or_kept():
    book = openpyxl.Workbook()
    for row in [["x", "y"], [1, 5], [2], [4, 7]]:
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    assert settled(saved(book.save), "Row 3 .*B2:B3") == [[5, 7], [5, 5, 7]]


def test_unsaved_formulas_block_only_their_column():
    table = read_file(FILES / "formulas-unsaved.xlsx")
    assert table.column("y").tolist() == Y
    with pytest.raises(InputError, match=r"“z”.*formula in D2 has no saved value"):
        table.column("z")


def test_a_far_cell_in_another_sheet_blocks_nothing():
    assert variables(read_file(FILES / "far-other-sheet.xlsx")) == {"x": X, "y": Y}


def test_a_far_cell_in_an_earlier_sheet_blocks_nothing():
    book = openpyxl.Workbook()
    book.active["A300000"] = "note"
    for row in [["x", "y"], [1, 5], [2, 6]]:
        (book["Data"] if "Data" in book else book.create_sheet("Data")).append(row)
    table = read_table(saved(book.save))
    assert table.sheet == "Data"


@pytest.mark.parametrize(
    ("name", "sheet", "cell"),
    [
        ("far-cell.xlsx", None, "XFD1048576"),
        ("far-cell.xls", None, "IV65536"),
        ("far-other-sheet.xlsx", "Notes", "A300000"),
        ("groups.ods", "Filled", "ALL1000000"),
    ],
)
def test_a_sheet_past_the_limits_is_refused_by_its_cell(name, sheet, cell):
    with pytest.raises(InputError, match=f"as far as {cell}"):
        read_file(FILES / name, sheet=sheet)


def test_a_nearly_empty_sheet_within_the_limits_is_not_expanded():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["AW250000"] = 1
    with pytest.raises(InputError, match="AW250000, but is nearly empty"):
        read_table(saved(book.save))


def repacked(data, change):
    def write(file):
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
            for name in old.namelist():
                new.writestr(*change(name, old.read(name)))

    return saved(write)


def ods(*cells):
    """A column y of these cells, beside a column x."""
    cell = "<table:table-cell {}><text:p>{}</text:p></table:table-cell>".format
    rows = [cell('office:value-type="string"', "x") + cell('office:value-type="string"', "y")]
    for x, (attributes, shown) in zip(Y, cells, strict=False):
        rows.append(
            cell(f'office:value-type="float" office:value="{x}"', x) + cell(attributes, shown)
        )
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows).encode()

    def change(name, xml):
        if name == "content.xml":
            before, after = xml[: xml.index(b"<table:table ")], xml[xml.rindex(b"</table:table>") :]
            xml = before + b'<table:table table:name="S">' + table + after
        return name, xml

    return repacked((FILES / "groups.ods").read_bytes(), change)


ZERO = 'office:value-type="float" office:value="0"'
FIVE = 'office:value-type="float" office:value="5"'
MARKED = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
ERRORS = {
    "xlsx": lambda: xlsx([["x", "y"], [2.1, 0], [3.9, "#DIV/0!"], [6.3, "#N/A"], [7.7, 5]]),
    "xls": (FILES / "errors.xls").read_bytes,
    "Excel's ods": lambda: ods((ZERO, 0), (ZERO, "#DIV/0!"), (ZERO, "#NV"), (FIVE, "#5")),
    "LibreOffice's": lambda: ods((ZERO, "-"), (MARKED, "#REF!"), (MARKED, "Err:502"), (FIVE, 5)),
}


@pytest.mark.parametrize("kind", ERRORS)
def test_an_error_cell_is_missing_and_never_zero(kind):
    table = read_table(ERRORS[kind]())
    assert contents(table) == {"x": Y[:4], "y": [0, None, None, 5]}
    assert "In “y”, read as missing: the error in B3 and B4" in notes(table)


def test_durations_are_in_hours_however_long():
    times = [timedelta(hours=26), time(1, 30), timedelta(minutes=15), 2.5]
    book = openpyxl.Workbook()
    for row in [["x", "y"], *zip(Y, times, strict=False)]:
        book.active.append(row)
    book.active["B5"].number_format = "h:mm"
    spelt = ("PT26H00M00S", "PT01H30M00S", "PT00H15M00S", "P2DT12H")
    cells = [(f'office:value-type="time" office:time-value="{text}"', "") for text in spelt]
    for table in map(read_table, (saved(book.save), ods(*cells))):
        assert contents(table)["y"] == [26, 1.5, 0.25, 60]
        assert "In “y”, times are in hours" in notes(table)


def test_a_bare_number_among_times_is_in_doubt():
    data = xlsx([["x", "y"], [1, time(2)], [2, 0.5], [4, time(3)]])
    assert settled(data, "Row 3 .*no unit") == [[2, 3], [2, 0.5, 3]]


def test_a_time_may_name_a_column_and_dates_are_iso_text():
    table = read_table(xlsx([["day", time(8)], [date(2024, 3, 1), 5], [date(2024, 3, 9), 7]]))
    assert contents(table) == {"day": ["2024-03-01", "2024-03-09"], "08:00:00": [5, 7]}


def test_an_xlsx_with_backslashes_in_its_paths_is_read():
    data = xlsx([["x", "y"], *zip(X, Y, strict=True)])
    data = repacked(data, lambda name, part: (name.replace("/", "\\"), part))
    assert contents(read_table(data)) == {"x": X, "y": Y}

import pandas as pd
import pytest

from tests.io.samples import FILES, X, Y, contents, doubts, notes, variables
from wlbviz.errors import InputError
from wlbviz.io.reader import read_file, read_table
from wlbviz.io.table import Table


@pytest.mark.parametrize(
    "name",
    [
        "r-write-table-comma.csv",
        "r-write-table-subset.txt",
        "r-print.txt",
        "pandas-print.txt",
        "numpy-savetxt.txt",
        "mixed-names.csv",
    ],
)
def test_row_names_and_comment_signs_do_not_shift_the_columns(name):
    assert variables(read_file(FILES / name)) == {"x": X, "y": Y}


PRINTED = {"city": ["New York", "Oslo", "San Jose"], "x": [160, 2, None], "y": [2.5, 3.5, 10.25]}
PANDAS = pd.DataFrame(PRINTED).to_string()
R = "      city   x     y\n1 New York 160  2.50\n2     Oslo   2  3.50\n3 San Jose  NA 10.25\n"


@pytest.mark.parametrize(
    "text",
    [
        PANDAS,
        PANDAS.lstrip(),
        f">>> df\n{PANDAS}\n\n[3 rows x 3 columns]\n>>> ",
        f"In [4]: df\nOut[4]:\n{PANDAS}",
        pd.DataFrame(PRINTED).rename_axis("id").to_string(),
        pd.DataFrame(PRINTED).to_string(index=False),
        f"> head(d, 3)\n{R}> ",
        "".join(f"## {line}\n" for line in R.splitlines()),
        "# A tibble: 3 × 3\n  city         x     y\n  <chr>    <dbl> <dbl>\n"
        "1 New York   160  2.5 \n2 Oslo         2  3.5 \n3 San Jose    NA 10.25\n",
        "       city     x     y\n     <char> <num> <num>\n1: New York   160  2.50\n"
        "2:     Oslo     2  3.50\n3: San Jose    NA 10.25\n",
    ],
)
def test_a_pasted_printout_gives_the_table(text):
    table = read_table(text)
    assert contents(table, PRINTED) == PRINTED
    assert table.variables == ["x", "y"]


def test_row_names_may_hold_spaces_and_numbers():
    table = read_table(
        "                mpg cyl\nMazda RX4      21.0   6\nDatsun 710     22.8   4\n"
        "Hornet 4 Drive 21.4   6\nValiant        18.1   6\n"
    )
    assert variables(table) == {"mpg": [21, 22.8, 21.4, 18.1], "cyl": [6, 4, 6, 6]}
    assert table.column("column1").iloc[2] == "Hornet 4 Drive"


def test_an_r_matrix_is_read():
    table = read_table("     [,1] [,2]\n[1,]    1  2.1\n[2,]    2  3.9\n[3,]    3  6.3")
    assert variables(table) == {"V1": X[:3], "V2": Y[:3]}


def test_a_printout_that_omits_rows_is_doubted():
    table = read_table(repr(pd.DataFrame({"x": range(100), "y": 1.5})))
    assert table.column("x").tolist() == [0, 1, 2, 3, 4, 95, 96, 97, 98, 99]
    assert "omits some of the table (see row 7)" in doubts(table)


def test_a_surveys_extra_header_rows_are_no_data():
    table = read_file(FILES / "qualtrics.csv")
    assert variables(table) == {"Q1": X, "Q2": Y, "Q3": ["No", "Yes"] * 4}
    assert [(r.row, r.why) for r in table.left_out] == [
        (k, "as part of the header") for k in (2, 3)
    ]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("x,y\nmg,cm\n1,2\n3,4", [3, 4]),
        ("x,y\n1. How many?,2. Your score\n1,2\n3,4", [3, 4]),
        ("g,y\n,cm\na,2\nb,4", [3, 4]),
        ("g,x,y\n,-,-\na,2,1\nb,4,7", [3, 4]),
        ('a,b\nYour sex?,Do you work?\n{"Id":1},{"Id":2}\nf,No\nm,Yes', [4, 5]),
        ("g,x,y\na,absent,absent\nb,1,2\nc,3,4", [2, 3, 4]),
        ("g,x,y\na,low,high\nb,1,2\nc,low,4\nd,5,6", [2, 3, 4, 5]),
        ("g,x,y\na,<5,<2\nb,1,2\nc,3,4", [2, 3, 4]),
    ],
)
def test_a_row_under_the_header_is_data_unless_it_describes_the_columns(text, rows):
    assert list(read_table(text).frame.index) == rows


@pytest.mark.parametrize(
    ("name", "year", "first"),
    [
        ("years-falling.csv", "2021", 71),
        ("years-title.csv", "2020", 71.1),
        ("worldbank.csv", "2021", 72.1),
        ("oecd-years.csv", "2020", 55),
        ("eurostat.tsv", "2021", 3.1),
    ],
)
def test_years_are_headers(name, year, first):
    table = read_file(FILES / name)
    assert len(table.frame) == 8
    assert table.column(year).iloc[0] == first
    assert "The years in row" in notes(table)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("land,2020\nA,71\nB,72", ["land", "2020"]),
        ("land,pop,2019,2020\nA,5,71,72\nB,6,72,73", ["land", "pop", "2019", "2020"]),
        (",Year,Year\nland,2019,2020\nA,71,72\nB,72,73", ["land", "2019", "2020"]),
        ("g,x,y\nA,1950,2000\nB,3,4\nC,5,6", ["g", "x", "y"]),
        ("A,1900,1950\nB,1910,1980\nC,1920,1990", ["column1", "column2", "column3"]),
        ("2019;5\n2020;6\n2021;8", ["column1", "column2"]),
        ("A,2000\nB,1500\nC,2500", ["column1", "column2"]),
        ("Trial,2024\nx,y\n1,2\n3,4", ["x", "y"]),
    ],
)
def test_years_are_data_where_they_are_like_the_rest(text, names):
    assert list(read_table(text).frame) == names


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("unquoted-thousands-short.csv", "Rows 2, 3 and 4 "),
        ("decimal-comma-in-comma.csv", "Row 5 "),
    ],
)
def test_uneven_rows_are_doubted(name, rows):
    assert doubts(read_file(FILES / name)).startswith(rows)


def test_free_text_in_the_last_column_blocks_nothing():
    table = read_table("x,y,note\n1,2\n3,4,fine\x02\n5,6,late, and wet")
    assert contents(table, "xy") == {"x": [1, 3, 5], "y": [2, 4, 6]}
    assert table.column("note")[4] == "late, and wet"
    assert "In row 4, surplus cells" in notes(table)
    assert not doubts(table)


@pytest.mark.parametrize("header", ["# x,y", "# x, y", "# by a logger\n# x,y"])
def test_a_commented_header_shows_that_commas_part_whole_numbers(header):
    assert contents(read_table(f"{header}\n1,2\n3,5\n4,9")) == {"x": [1, 3, 4], "y": [2, 5, 9]}


@pytest.mark.parametrize("row", [0, 2])
def test_a_very_long_quoted_cell_is_read(row):
    lines = ["1,2,a", "3,4,b", "5,7,c"]
    lines[row] = lines[row][:4] + '"' + "so, " * 50_000 + 'end"'
    table = read_table("\n".join(["x,y,note", *lines]))
    assert contents(table, "xy") == {"x": [1, 3, 5], "y": [2, 4, 7]}
    assert len(table.column("note").iloc[row]) == 200_003


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("g,y\n,cm\na,2\nb,4", {"keep_rows": 2, "missing": "cm"}, [None, 2, 4]),
        ("g,y\na,2\nb,4\nNote: c", {"keep_rows": 4}, [2, 4, None]),
        ("g,y\na,2\nb,4,5\nc,6", {"drop_rows": 3}, [2, 6]),
        ("g y\na 2\nb\nc 6\nd 7", {"drop_rows": 3}, [2, 6, 7]),
        ("Trial\ng,y\na,2\nb,lost\nc,?!\nd,5", {"drop_rows": "1, 4-5"}, [2, 5]),
    ],
)
def test_rows_are_dropped_or_brought_back_by_number(text, options, expected):
    assert contents(read_table(text, **options), "y") == {"y": expected}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"drop_rows": 9}, "no row 9"),
        ({"keep_rows": 3}, "no row 3"),
        ({"drop_rows": 1}, "no row 1"),
        ({"drop_rows": [2, 4]}, "No row is left"),
    ],
)
def test_a_row_that_the_data_lack_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        read_table("x,y\n1,2\n\n3,5", **options)


def test_decimal_commas_between_commas_are_not_taken_for_row_names():
    with pytest.raises(InputError, match=r"Row 3 .* has 3 cells.*Left out above .*“Trial”"):
        read_table("Trial\nx,y\n1,2,1\n2,3,9\n3,6,3")


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("Unnamed: 0", [0, 1, 2], True),
        ("ID", [7, 3, 12], True),
        ("who", ["Ann", "Bo", "Cy"], True),
        ("ID", [1, 1, 2], False),
        ("index", [0.5, 1.5, 2.5], False),
        ("x", [1, 2, 3], False),
        ("who", ["Ann", "Bo", "Ann"], False),
    ],
)
def test_a_column_that_only_names_the_rows_is_no_variable(name, values, expected):
    table = Table.from_frame({name: values, "y": [4, 9, 5]})
    assert table.variables == (["y"] if expected else [name, "y"])
    assert table.column(name).tolist() == values

import pandas as pd
import pytest

from tests.io.samples import FILES, Y, contents, doubts, notes
from wlbviz.errors import InputError
from wlbviz.io.reader import read_file, read_table
from wlbviz.io.table import Table


@pytest.mark.parametrize(
    ("name", "column", "code"),
    [
        ("minitab-star.txt", "x", "*"),
        ("spss-null.csv", "x", "#NULL!"),
        ("stata-export.csv", "x", ".a"),
        ("eurostat.tsv", "2019", ":"),
    ],
)
def test_a_programs_code_for_a_missing_value_is_known_and_noted(name, column, code):
    table = read_file(FILES / name)
    assert list(table.frame.index[table.column(column).isna()]) == [4]
    assert f"read as missing: “{code}”" in notes(table)


def test_a_letter_after_a_number_is_a_flag_only_in_eurostats_layout():
    table = read_file(FILES / "eurostat.tsv")
    assert table.column("2020").tolist() == Y
    assert "“10.4 p”" in notes(table)
    with pytest.raises(InputError, match="“5 m” is not a number"):
        read_table("g\ty\na\t1\nb\t2\nc\t5 m").column("y")


@pytest.mark.parametrize(
    ("missing", "x", "g"),
    [
        (None, [-999, 2, None, 98], ["NA", "EU", "refused", "EU"]),
        ("", [-999, 2, None, 98], ["NA", "EU", "refused", "EU"]),
        ([], [-999, 2, None, 98], ["NA", "EU", "refused", "EU"]),
        (-999, [None, 2, None, 98], ["NA", "EU", "refused", "EU"]),
        ("-999,0", [None, 2, None, 98], ["NA", "EU", "refused", "EU"]),
        ("98,99", [-999, 2, None, None], ["NA", "EU", "refused", "EU"]),
        ("NA, refused; -999", [None, 2, None, 98], [None, "EU", None, "EU"]),
    ],
)
def test_listed_codes_are_missing_in_a_file_and_in_a_frame(missing, x, g):
    file = read_table("x,g\n-999.0,NA\n2,EU\nNA,refused\n98,EU", missing=missing)
    columns = {"x": [-999, 2, None, 98], "g": ["NA", "EU", "refused", "EU"]}
    assert (
        contents(file) == contents(Table.from_frame(columns, missing=missing)) == {"x": x, "g": g}
    )


def test_a_listed_word_is_missing_among_numbers():
    assert contents(read_table("x\n1\n2\nlost", missing="lost")) == {"x": [1, 2, None]}


@pytest.mark.parametrize(
    ("name", "column", "levels"),
    [
        ("level-3plus.csv", "kids", {"0", "1", "2", "3+"}),
        ("level-control-dose.csv", "dose", {"control", "10", "20"}),
        ("level-none-dose.csv", "dose", {"none", "10", "20", "30"}),
    ],
)
def test_numbers_mixed_with_words_can_be_labels(name, column, levels):
    table = read_file(FILES / name)
    assert "--as-is" in doubts(table) + table.faults.get(column, "")
    assert set(table.with_labels([column]).column(column)) == levels


def test_as_labels_equal_numbers_are_one_level_and_codes_stay_missing():
    table = read_table("d\n10\n10.0\n*\n-9\n20\ncontrol", missing=-9).with_labels(["D"])
    assert contents(table) == {"d": ["10", "10", None, None, "20", "control"]}


@pytest.mark.parametrize("kind", ["dihybrid", "slash", "partial"])
def test_levels_that_differ_in_case_by_design_stay_apart(kind):
    path = FILES / f"genotype-{kind}.csv"
    assert read_file(path).column("g").tolist() == pd.read_csv(path)["g"].tolist()
    assert "letter case counts" in notes(read_file(path))


def test_a_note_says_what_a_percentage_became():
    text, book = read_file(FILES / "percent.csv"), read_file(FILES / "percent.xlsx")
    assert (text.column("x")[6], book.column("x")[6]) == (5, 0.05)
    assert "“1%” is read as 1." in notes(text)
    assert "In “x”, percentages are fractions: 5% is read as 0.05." in notes(book)


def test_a_percentage_beside_a_bare_number_is_refused():
    with pytest.raises(InputError, match="“5%” is not a number"):
        read_table("p\n0.04\n5%\n0.06").column("p")


@pytest.mark.parametrize("error", ["#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#WERT!"])
def test_a_spreadsheets_error_is_missing_and_noted(error):
    table = read_table(f"g,y\nup,1.5\n{error},{error}\ndown,{error}\nup,2.5")
    assert contents(table) == {"g": ["up", None, "down", "up"], "y": [1.5, None, None, 2.5]}
    assert f"In “y”, read as missing: “{error}”" in notes(table)
    assert not doubts(table)


@pytest.mark.parametrize("options", [{"missing": {"x": [1]}}, {"missing": [None]}, {"sheet": 1.5}])
def test_an_option_of_the_wrong_type_is_refused(options):
    with pytest.raises(InputError, match=f"{next(iter(options))} must be"):
        read_table("x\n1", **options)

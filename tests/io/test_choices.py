"""What is in doubt is refused, and each choice that the refusal offers settles it."""

import numpy as np
import pandas as pd
import pytest

from tests.io.samples import FILES, contents, doubts
from wlbviz.errors import DoubtError
from wlbviz.io.reader import read_file, read_table
from wlbviz.io.table import Table

AGES = [34, 45, 52, 61, 29]
SITES = ["North", "South"] * 4


def used(table, name="x"):
    table.require_certain([name])
    return contents(table, [name])[name]


def outcomes(read, name="x"):
    """The column under each choice."""
    with pytest.raises(DoubtError) as caught:
        used(read(), name)
    return [used(read(**choice.applied_to({})), name) for choice in caught.value.choices]


def as_file(x):
    text = "x\ty\n" + "\n".join(f"{cell}\t{k % 2}" for k, cell in enumerate(x))
    return lambda **options: read_table(text, **options)


def as_frame(x):
    return lambda **options: Table.from_frame({"x": x, "y": np.arange(len(x)) % 2}, **options)


@pytest.mark.parametrize("source", [as_file, as_frame])
@pytest.mark.parametrize(
    ("rest", "cell", "readings"),
    [
        (AGES, 999, [None, 999]),
        (AGES, -9, [None, -9]),
        ([1, 2, 5, 4, 3], 99, [None, 99]),
        ([900, 52_000, 7, 130, 4100], -99, [None, -99]),
        ([-3.5, 2.25, 0.5, 7], -999.9, [None, -999.9]),
        (["EU", "SA", "EU"], "NA", [None, "NA"]),
        (["K", "Cl", "K"], "Na", [None, "Na"]),
        (SITES, "North.", ["North", "North."]),
        (SITES, "Nrth", ["North", "Nrth"]),
        (SITES, "NOrth", ["North", "NOrth"]),
        (["New York", "Oslo"] * 2, "New-York", ["New York", "New-York"]),
        (["Zürich", "Bern"] * 2, "Zurich", ["Zürich", "Zurich"]),
        (["M", "F"] * 2, "m", ["M", "m"]),
        ([10, 20, 40], "none", [None, "none", 0]),
        ([0, 1, 2], "3+", [None, "3+"]),
        ([1.5, 2.5, 3.5, *["<LOD"] * 4], "<LOD", [None, "<LOD"]),
        (["1.5", "2.5", "3.5"], "4,5", [None]),
        (["850", "990"], "1.050", [1.05, 1050]),
        (["850", "990"], "1,050", [1050, 1.05]),
    ],
)
def test_each_choice_gives_its_reading_of_a_cell(source, rest, cell, readings):
    read = source([*rest, cell])
    assert [column[-1] for column in outcomes(read)] == readings
    assert len(used(read(), "y")) == len(rest) + 1


@pytest.mark.parametrize(
    "x",
    [
        [40, 55, 99, 71, 62, 85],
        [1, 1, 2, 3, 2, 5, 8, 25, 99],
        [-4, 3, -9, 0, 6, -2],
        ["low", "high", "NA", "low"],
        ["M", "F", "NA", "F"],
        ["YES", "NO", "NA"],
        ["AA", "AG", "GG", "NA"],
        [1.5, "NA", 2.5, "unknown"],
        ["None", "Mild", "Severe"],
        ["A+", "A-", "A", "A*", "AB+"],
        ["T1", "T2", "T1.5", "T15", "T 1 5"],
        ["Stage II"] * 4 + ["Stage III"],
        ["Iran"] * 4 + ["Iraq", "Australia"] + ["Austria"] * 4,
        ["mM", "mm", "mM"],
    ],
)
def test_an_ordinary_column_is_not_asked_about(x):
    assert len(used(as_file(x)())) == len(x)


@pytest.mark.parametrize(
    ("name", "column", "word"),
    [
        ("missing-code.csv", "age", "-999"),
        ("none-dose.csv", "dose", "none"),
        ("region-na.csv", "region", "NA"),
        ("label-period.csv", "site", "North."),
        ("german-tab-thousands.txt", "Einkommen", "1.050"),
    ],
)
def test_a_guess_about_a_file_is_refused(name, column, word):
    with pytest.raises(DoubtError, match=word):
        used(read_file(FILES / name), column)
    assert len(outcomes(lambda **options: read_file(FILES / name, **options), column)) > 1


@pytest.mark.parametrize("option", ["missing", "as_is"])
def test_settling_one_code_leaves_the_doubt_about_another(option):
    table = as_file([*AGES, 999, 998, -99])(**{option: 999})
    assert [r.doubt for r in table.remarks if r.doubt] == ["Is “-99” missing?", "Is “998” missing?"]


def test_listing_a_code_does_not_make_na_a_level_unasked():
    read = as_file(["low", "NA", "high"])
    assert "“NA” may be a label" in doubts(read(missing=999))
    assert used(read(missing=[])) == used(read(as_is="NA")) == ["low", "NA", "high"]


def test_na_without_quotation_marks_among_quoted_labels_is_missing():
    assert used(read_table('"x","y"\n"NY",1\nNA,2\n"TX",4')) == ["NY", None, "TX"]


def test_spellings_are_joined_in_a_declared_order_too():
    x = pd.Categorical(["lo", "high", "low"], ["low", "lo", "high"], ordered=True)
    table = Table.from_frame({"x": x}, same={"lo": "low"})
    assert (used(table), table.orders["x"]) == (["low", "high", "low"], ("low", "high"))


@pytest.mark.parametrize(
    ("text", "name", "readings"),
    [
        ("x,y,z\n1,2,3\n4,5\n6,7,9", "z", [[3, 9], [3, None, 9]]),
        ("y,x,note\n1,a,b\n2,c,d,e\n4,f,g", "x", [["a", "f"], ["a", "c", "f"]]),
        ("1,5\n2,5", "column1", [[1.5, 2.5], [1, 2]]),
        (repr(pd.DataFrame({"x": 3, "y": range(70)})), "x", [[3] * 10]),
    ],
)
def test_each_choice_gives_its_reading_of_the_rows(text, name, readings):
    assert outcomes(lambda **options: read_table(text, **options), name) == readings

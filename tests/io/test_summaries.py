import numpy as np
import pandas as pd
import pytest

from tests.io.samples import FILES, HEIGHT, WEIGHT, doubts, notes, variables
from wlbviz.io.reader import read_file, read_table
from wlbviz.io.table import Table

ROWS = "".join(f"{n},{h},{w}\n" for n, h, w in zip("ABCDEFGH", HEIGHT, WEIGHT, strict=True))
HEADER = "name,height,weight\n"
PEOPLE = {"height": HEIGHT, "weight": WEIGHT}


@pytest.mark.parametrize(
    ("name", "reasons"),
    [
        ("mean-sd-rows.csv", {11: "mean", 12: "standard deviation"}),
        ("mean-sd-rows.xlsx", {11: "mean", 12: "standard deviation"}),
        ("total-then-mean.csv", {10: "sum", 11: "mean"}),
        ("total-unlabelled.csv", {11: "sum"}),
        ("state-totals.csv", {10: "sum"}),
    ],
)
def test_a_proven_summary_is_left_out_with_its_reason(name, reasons):
    table = read_file(FILES / name)
    assert variables(table) == PEOPLE
    assert {r.row: r.why for r in table.left_out} == {
        row: f"as the {what} of other rows" for row, what in reasons.items()
    }
    assert all(f"row {row} (" in notes(table) for row in reasons)
    assert not doubts(table)


@pytest.mark.parametrize(
    "below",
    [
        "Whole class,1387,558",
        "Yhteensä,1387,558",
        "Mean,,70",
        "Kaikki,,558",
        "Mean (SD),173 (9),70 (11)",
        "N,8,8\nMin,160,55\nMax,188,86\nMedian,173,70",
        "Mean,173.375,69.75\n\nSource: the nurse",
    ],
)
def test_a_sum_or_a_labelled_summary_that_agrees_is_left_out(below):
    table = read_table(HEADER + ROWS + below)
    assert variables(table) == PEOPLE
    assert len(table.left_out) == len([line for line in below.split("\n") if line])


@pytest.mark.parametrize("label", ["Total", "World"])
def test_a_total_may_stand_above_its_parts(label):
    assert variables(read_table(f"{HEADER}{label},1387,558\n{ROWS}")) == PEOPLE


def test_subtotals_are_left_out():
    lines = ROWS.splitlines()
    lines = [*lines[:3], "Subtotal,493,177", *lines[3:], "Subtotal,894,381", "Total,1387,558"]
    table = read_table(HEADER + "\n".join(lines))
    assert variables(table) == PEOPLE
    assert [row.row for row in table.left_out] == [5, 11, 12]


def asked(table):
    """The rows in doubt."""
    return [row for r in table.remarks if r.doubt for row in r.choices[0].options["drop_rows"]]


@pytest.mark.parametrize(
    ("below", "rows"),
    [
        ("Total,1500,600", [10]),
        ("Total,1387,69.8", [10]),
        ("World,1388,557", [10]),
        ("Mean,150,90", [10]),
        (",173,70", [10]),
        ("Keskiarvo,173.4,69.8\nHajonta,9.2,10.6", [10, 11]),
        ("Mean,173.4,69.8\nSkew,0.1,0.2", [11]),
    ],
)
def test_a_row_that_may_be_a_summary_is_doubted(below, rows):
    text = HEADER + ROWS + below
    assert asked(read_table(text)) == rows
    dropped, kept = read_table(text, drop_rows=rows), read_table(text, keep_rows=rows)
    assert variables(dropped) == PEOPLE
    assert list(kept.frame.index[8:]) == rows
    assert asked(dropped) == asked(kept) == []


@pytest.mark.parametrize(
    ("name", "rows", "count"),
    [
        ("subtotal.csv", [6, 11, 16], 15),
        ("firm-called-total.csv", [7], 6),
        ("average-level.csv", [6], 5),
        ("centre-point.csv", [], 5),
    ],
)
def test_a_row_is_not_dropped_on_suspicion(name, rows, count):
    table = read_file(FILES / name)
    assert (asked(table), len(table.frame)) == (rows, count)


@pytest.mark.parametrize("above", [False, True])
@pytest.mark.parametrize(
    ("label", "how"), [("", "sum"), ("", "mean"), ("Σ", "sum"), ("{} yht.", "sum")]
)
def test_oddly_labelled_subtotals_are_all_doubted(label, how, above):
    rng, lines, rows = np.random.default_rng(3), ["site,year,x,y"], []
    for site in range(15):
        block = rng.normal(50, 9, (rng.integers(2, 7), 2)).round(1)
        lines += [f"S{site},2020,{x},{y}" for x, y in block]
        rows.append(len(lines) + 1 - above * len(block))
        x, y = getattr(block, how)(axis=0).round(1)
        lines.insert(rows[-1] - 1, f"{label.format(site)},2020,{x},{y}")
    text = "\n".join(lines)
    assert asked(read_table(text)) == rows
    assert asked(read_table(text, keep_rows=rows[:1], drop_rows=rows[1:3])) == rows[3:]


def test_a_proven_summary_can_be_kept_and_outlasts_a_dropped_row():
    text = f"{HEADER}{ROWS}Whole class,1387,558"
    assert len(read_table(text, keep_rows=10).frame) == 9
    assert list(read_table(text, drop_rows=2).frame.index) == [3, 4, 5, 6, 7, 8, 9]


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n1,2\n2,4\n3,6",
        "y\n" + "\n".join(str(2**k) for k in range(12)),
        "a,b,y\n-1,-1,4\n1,-1,6\n-1,1,5\n1,1,9\n0,0,6",
        "state,y\nRI,3\nSC,8\nSD,5\nTN,9\nTX,4",
        "who,y\nAnn,3\nBo,8\nCy,5\nMax,4",
        "grade,score\nAwful,1\nPoor,2\nAverage,3\nGood,4\nSuperb,5",
        "dose,y\n" + "\n".join(f"{100 * (k % 3 + 1)},{k * k % 7}" for k in range(60)),
        "film,y\nAlien,3\nTotal Recall,8\nUp,5",
        "grade,y\nPoor,1\nGood,3\nAverage,2\nPoor,2\nGood,5\nAverage,4\nAverage,1",
        "dose,y\n1,3\n2,5\n1,4\n2,6\ncontrol,4.5",
    ],
)
def test_real_rows_that_resemble_summaries_stay(text):
    table = read_table(text)
    assert (len(table.frame), asked(table)) == (text.count("\n"), [])


def test_random_tables_keep_every_row_and_are_seldom_doubted():
    rng = np.random.default_rng(1)
    doubted = 0
    for _ in range(400):
        shape = int(rng.lognormal(2.5, 1.3)) + 3, rng.integers(1, 5)
        kinds = [rng.poisson(2, shape), rng.integers(0, 2, shape), rng.normal(0, 2, shape)]
        kinds += [rng.normal(50, 9, shape).round(), rng.lognormal(0, 1, shape)]
        table = Table.from_frame(pd.DataFrame(kinds[rng.integers(5)].round(1)))
        assert len(table.frame) == shape[0]
        doubted += bool(doubts(table))
    assert doubted <= 1


def test_a_data_frames_margins_are_left_out():
    frame = pd.DataFrame(PEOPLE, dtype=float)
    frame.loc["mean"] = frame.mean()
    table = Table.from_frame(frame)
    assert variables(table) == PEOPLE
    assert len(Table.from_frame(frame, keep_rows=9, drop_rows=[1, 2]).frame) == 7
    assert "row 9 (“mean 173.375 69.75”)" in notes(table)

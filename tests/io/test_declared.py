"""What a data frame, or a file with typed columns, declares about each column."""

import struct
from datetime import date, time, timedelta

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest

from tests.io.samples import Y, contents, notes, saved, spss
from wlbviz.errors import DoubtError, InputError
from wlbviz.io.reader import read_table
from wlbviz.io.table import Table

ARMS = ["placebo", "low", "high"]
ARM = ["low", "placebo", None, "high"]


def stata(frame, **options):
    return saved(lambda file: frame.to_stata(file, write_index=False, **options))


def parquet(table):
    return saved(lambda file: pq.write_table(table, file))


@pytest.fixture(params=["Stata 114", "Stata 118", "SPSS"])
def labelled(request, tmp_path):
    def read(columns, labels, **options):
        frame = pd.DataFrame(columns)
        if request.param == "SPSS":
            return read_table(spss(tmp_path, frame, variable_value_labels=labels), **options)
        data = stata(frame, value_labels=labels, version=int(request.param[-3:]))
        return read_table(data, **options)

    return read


def test_labels_follow_their_codes_and_a_repeat_spoils_no_other_column(labelled):
    labels = {"o": {1: "case", 0: "control"}, "job": {1: "Clerk", 2: "Other", 3: "Other"}}
    table = labelled({"o": [1, 0, np.nan, 1], "job": [1, 2, 3, 1]}, labels)
    assert contents(table) == {"o": ["case", "control", None, "case"], "job": [1, 2, 3, 1]}
    assert table.orders == {"o": ("control", "case")}
    assert contents(table.with_codes(["o"]))["o"] == [1, 0, None, 1]


@pytest.mark.parametrize("middle", [{2: ".", 3: "."}, {2: "2", 3: "3"}, {2: "-", 3: "Some"}, {}])
def test_a_scale_with_placeholders_is_numbers(labelled, middle):
    table = labelled({"trust": [3, 1, 4, 2, 2]}, {"trust": {1: "Never", 4: "Fully", **middle}})
    assert contents(table) == {"trust": [3, 1, 4, 2, 2]}
    assert not table.orders


@pytest.mark.parametrize("labels", [{9: "Don't know"}, {1: "Low", 7: "High", 9: "Don't know"}])
def test_a_code_for_no_answer_is_in_doubt_until_a_choice_is_made(labelled, labels):
    arguments = {"v": [1, 7, 9, 7, 1], "y": Y[:5]}, {"v": labels}
    labelled(*arguments).require_certain(["y"])
    with pytest.raises(DoubtError, match="9 is labelled “Don't know”") as caught:
        labelled(*arguments).require_certain(["v"])
    for choice, third in zip(caught.value.choices, (None, 9), strict=True):
        table = labelled(*arguments, **choice.options)
        table.require_certain(["v"])
        assert contents(table.with_codes(["v"]))["v"] == [1, 7, third, 7, 1]


def test_a_listed_code_is_missing_before_the_labels_are_judged(labelled):
    table = labelled({"v": [1, 2, -1, 2]}, {"v": {1: "Low", 2: "High"}}, missing=-1)
    assert contents(table) == {"v": ["Low", "High", None, "High"]}


def test_a_labelled_total_is_left_out(labelled):
    columns = {"g": [1, 2, 3, 4, 9], "y": [*Y[:4], 20], "n": [31, 57, 12, 48, 148]}
    table = labelled(columns, {"g": {1: "a", 2: "b", 3: "c", 4: "d", 9: "Total"}})
    assert contents(table)["g"] == list("abcd")
    assert table.orders == {"g": tuple("abcd")}


STATA_TIMES = {
    "%td": (-1, "1959-12-31"),
    "%-tdCCYY-NN-DD": (21915, "2020-01-01"),
    "%d": (31, "1960-02-01"),
    "%tc": (93_600_000, "1960-01-02 02:00:00"),
    "%tcHH:MM": (93_600_000, 26),
    "%tw": (53, "1961-01-08"),
    "%tm": (-1, "1959-12-01"),
    "%tq": (241, "2020-04-01"),
    "%th": (3, "1961-07-01"),
    "%ty": (2001, 2001),
}


@pytest.mark.parametrize("version", [8, 12, 13, 15])
def test_statas_dates_follow_their_formats(tmp_path, version):
    # The oldest layout has room for 11 characters.
    cases = {f"t{k}": (form[:11], *rest) for k, (form, rest) in enumerate(STATA_TIMES.items())}
    frame = pd.DataFrame({name: [count, np.nan] for name, (_, count, _) in cases.items()})
    formats = {name: form for name, (form, _, _) in cases.items()}
    pyreadstat.write_dta(frame, str(tmp_path / "t.dta"), version=version, variable_format=formats)
    table = read_table((tmp_path / "t.dta").read_bytes())
    assert contents(table) == {name: [value, None] for name, (_, _, value) in cases.items()}


def test_spss_dates_and_durations_follow_their_formats(tmp_path):
    day = (date(2018, 4, 1) - date(1582, 10, 14)).total_seconds()
    cases = dict.fromkeys(["DATE11", "ADATE10", "MOYR8", "QYR8", "WKYR10"], (day, "2018-04-01"))
    cases |= {"DATETIME20": (day + 90, "2018-04-01 00:01:30"), "MONTH3": (4, 4)}
    cases |= dict.fromkeys(["TIME8", "DTIME11"], (93_600, 26))
    frame = pd.DataFrame({form: [count, np.nan] for form, (count, _) in cases.items()})
    table = read_table(spss(tmp_path, frame, variable_format={form: form for form in cases}))
    assert contents(table) == {form: [value, None] for form, (_, value) in cases.items()}
    assert "In “TIME8”, times are in hours" in notes(table)


def test_spss_names_its_case_weight_among_text_and_labels(tmp_path):
    frame = pd.DataFrame({"note": ["x" * 20, "y"], "dose": [1.0, 2], "n": [41.0, 6], "z": [1.0, 5]})
    options = {
        "column_labels": ["A note", "Dose, in mg", None, None],
        "missing_ranges": {"dose": [9]},
    }
    data = spss(tmp_path, frame, **options)
    assert read_table(data).weights is None
    # The note takes three records of eight bytes.
    assert read_table(data[:76] + struct.pack("<i", 5) + data[80:]).weights == "n"


def test_a_stray_byte_puts_only_its_column_in_doubt(tmp_path):
    frame = pd.DataFrame({"cafe": ["CafX Nord", "Sud"], "größe": [1.0, 2.5]})
    data = spss(tmp_path, frame).replace(b"CafX", b"Caf\xe9")
    table = read_table(data)
    table.require_certain(["größe"])
    assert table.column("größe").tolist() == [1, 2.5]
    with pytest.raises(DoubtError, match=r"“cafe”.*--encoding") as caught:
        table.require_certain(["cafe"])
    table = read_table(data, **caught.value.choices[0].options)
    table.require_certain(["cafe"])
    assert table.column("cafe").tolist() == ["Café Nord", "Sud"]


@pytest.mark.parametrize("version", [114, 118])
def test_stata_takes_an_encoding(version):
    frame = pd.DataFrame({"town": ["XXXX", "Sud"], "k": [1, 2]})
    data = stata(frame, value_labels={"k": {1: "XXXX", 2: "b"}}, version=version)
    table = read_table(data.replace(b"XXXX", "Łódź".encode("cp1250")), encoding="cp1250")
    assert contents(table) == {"town": ["Łódź", "Sud"], "k": ["Łódź", "b"]}


def test_naming_the_encoding_that_stata_uses_changes_nothing():
    data = stata(pd.DataFrame({"town": ["Café", "Łódź"]}), version=118)
    assert contents(read_table(data, encoding="UTF-8")) == {"town": ["Café", "Łódź"]}


PANDAS = pd.DataFrame({"arm": pd.Categorical(ARM, ARMS)})
ENUM = pl.DataFrame({"arm": pl.Series(ARM, dtype=pl.Enum(ARMS))})
POLARS = pl.DataFrame({"arm": pl.Series(ARM, dtype=pl.Categorical)})
ENCODED = pa.table({"arm": pa.array(ARM).dictionary_encode()})
SOURCES = {
    "pandas": (PANDAS, True),
    "Arrow from pandas": (pa.Table.from_pandas(PANDAS), True),
    "Parquet from pandas": (PANDAS.to_parquet(), True),
    "Enum": (ENUM, True),
    "lazy Enum": (ENUM.lazy(), True),
    "Arrow from Enum": (ENUM.to_arrow(), True),
    "Parquet from Enum": (saved(ENUM.write_parquet), True),
    "sorted by pandas": (pd.DataFrame({"arm": ARM}, dtype="category"), False),
    "polars Categorical": (POLARS, False),
    "Parquet from polars": (saved(POLARS.write_parquet), False),
    "dictionary": (ENCODED, False),
    "Parquet dictionary": (parquet(ENCODED), False),
}


@pytest.mark.parametrize("source", SOURCES)
def test_an_order_counts_only_if_somebody_chose_it(source):
    data, is_declared = SOURCES[source]
    table = read_table(data) if isinstance(data, bytes) else Table.from_frame(data)
    assert contents(table) == {"arm": ARM}
    assert table.orders == ({"arm": tuple(ARMS)} if is_declared else {})


def test_parquet_keeps_numbered_categories_as_levels():
    table = read_table(pd.DataFrame({"site": pd.Categorical([3, 1, None, 3])}).to_parquet())
    assert contents(table) == {"site": ["3", "1", None, "3"]}
    assert contents(table.with_codes(["site"])) == {"site": [3, 1, None, 3]}


TYPED = {
    "day": [date(2024, 3, 1), None],
    "took": [timedelta(hours=26), None],
    "at": [time(1, 30), None],
    "ok": [True, None],
    "n": [3, None],
}


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table])
def test_every_kind_of_frame_gives_the_same_table(make):
    table = Table.from_frame(make(TYPED))
    first = {"day": "2024-03-01", "took": 26, "at": 1.5, "ok": 1, "n": 3}
    assert contents(table) == {name: [value, None] for name, value in first.items()}
    assert notes(table).count("times are in hours") == 2


def test_parquet_with_nanoseconds_is_read():
    times = pa.array([5_400_000_000_001, None], pa.time64("ns"))
    assert contents(read_table(parquet(pa.table({"at": times})))) == {"at": [1.5, None]}


@pytest.mark.parametrize("make", [pl.DataFrame, pl.LazyFrame, pa.table])
def test_the_limits_hold_for_every_kind_of_frame(make):
    with pytest.raises(InputError, match="250,000 rows"):
        Table.from_frame(make({"x": np.zeros(250_001)}))

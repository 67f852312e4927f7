import numpy as np
import pandas as pd
import pytest

from wlbviz.errors import DoubtError, InputError
from wlbviz.formulas import dates
from wlbviz.io.options import Reading

DAYS = pd.Series(pd.to_datetime(["2024-03-02", "2023-12-25", "2024-02-29"]), [2, 3, 4], name="when")


def read(*columns, **options):
    series = [pd.Series(cells, name="when") for cells in columns]
    times = dates.read(series, Reading.checked(**options))[0]
    return [dates.as_text(time) for time in np.concatenate(times)]


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%SZ", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y"),
        *("%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y %H:%M", "%d %b %Y", "%d%b%Y", "%B %d, %Y", "%d-%b-%y"),
    ],
)
def test_a_column_is_read_in_the_one_format_that_fits_it(form):
    column = DAYS.dt.strftime(form)
    assert dates.are_dates(column)
    assert read(column) == ["2024-03-02", "2023-12-25", "2024-02-29"]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["01/02/2024", "03/04/2024"], "“01/02/2024”, could have the day or the month first"),
        (["2024-01-01", "2024-02-30"], "“2024-02-30” in row 1"),
        (["2024-01-01", "now"], "“now” in row 1"),
        (["1/17/2023 6:55 PM", "1/17/2023 13:55 PM"], "13:55 PM” in row 1"),
        (["25/12/2023", "12/25/2023"], "in one format"),
        ([2020.0, 2021.0], "“2020” in row 0"),
    ],
)
def test_ambiguous_and_impossible_dates_are_refused(cells, cause):
    with pytest.raises(InputError, match=cause):
        read(cells)


@pytest.mark.parametrize("cells", [["May", "June"], ["2020", "2021"], ["1-2", "3-4"], ["site 1"]])
def test_other_labels_are_not_dates(cells):
    assert not dates.are_dates(pd.Series(cells))


@pytest.mark.parametrize(
    ("cell", "time"),
    [
        ("1/17/2023 6:55 PM", " 18:55:00"),
        ("1/17/23, 12:05:30\u202fam", " 00:05:30"),
        ("2023-01-17 12:30pm", " 12:30:00"),
        ("Jan 17, 2023 6 p.m.", " 18:00:00"),
        ("17.01.2023 23:59", " 23:59:00"),
        ("17/01/2023", ""),
    ],
)
def test_a_time_is_read_on_either_clock(cell, time):
    assert read([cell]) == ["2023-01-17" + time]


def test_the_order_of_day_and_month_settles_only_what_is_open():
    with pytest.raises(DoubtError, match="--date-order") as doubt:
        read(["01/02/2024"])
    found = [read(["01/02/2024"], **choice.options) for choice in doubt.value.choices]
    assert found == [["2024-02-01"], ["2024-01-02"]]
    assert read(["01/22/2024"], date_order="dmy") == ["2024-01-22"]
    assert read(["01.02.2024"], date_order="mdy") == ["2024-01-02"]


@pytest.mark.parametrize(
    ("columns", "years"),
    [
        ([["25/12/98", "25/12/03"]], [1998, 2003]),
        ([["25/12/60", "25/12/75"]], [1960, 1975]),
        ([["25/12/20", "25/12/45"]], [2020, 2045]),
        ([["25-Dec-85"], ["2019-12-25"]], [1985, 2019]),
    ],
)
def test_two_digit_years_that_lie_close_together_need_no_century(columns, years):
    assert read(*columns) == [f"{year}-12-25" for year in years]


@pytest.mark.parametrize("seen", ["25/12/18", "2018-12-25"])
def test_two_digit_years_that_lie_far_apart_ask_for_a_century(seen):
    with pytest.raises(DoubtError, match="--years-from") as doubt:
        read(["25/12/55"], [seen])
    born = [read(["25/12/55"], [seen], **choice.options)[0] for choice in doubt.value.choices]
    assert (born[0], born[-1]) == ("1955-12-25", "2055-12-25")
    assert read(["25/12/55"], years_from=1800) == ["1855-12-25"]


def test_one_choice_of_century_puts_every_birth_before_the_visits():
    columns = (["25/12/20", "25/12/55"], ["25/12/18"])
    with pytest.raises(DoubtError) as doubt:
        read(*columns)
    assert ("The dates run from 1920 to 2018", {"years_from": 1919}) in doubt.value.choices

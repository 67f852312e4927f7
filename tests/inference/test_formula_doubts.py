"""What a formula is asked, and that each choice gives the model that it names."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from statsmodels.genmod.families import Poisson

from tests.inference.test_formula_options import FRAME, fit, mle
from wlbviz.errors import DoubtError, InputError

SLOPE = smf.logit("e ~ x", FRAME).fit(disp=False).params["x"]


def settled(formula, data=FRAME, *, match, **options):
    """The estimates under each choice."""
    with pytest.raises(DoubtError, match=match) as doubt:
        fit(formula, data, **options)
    chosen = [choice.applied_to(options | {"model": formula}) for choice in doubt.value.choices]
    return [mle(given.pop("model"), data, **given) for given in chosen]


def outcomes(failure, success):
    return np.where(FRAME["e"], success, failure)


@pytest.mark.parametrize(
    ("column", "signs"),
    [
        (outcomes("control", "case"), [1, -1]),
        (pd.Categorical(outcomes("control", "case")), [1, -1]),
        (outcomes(1, 2), [-1, 1]),
        (pd.Categorical(outcomes("no", "yes"), ["yes", "no"]), [1, -1]),
    ],
)
def test_an_unclear_success_or_event_is_asked(column, signs):
    frame = FRAME.assign(o=column)
    found = settled("o ~ x", frame, family="binomial", match="Which is the success.*--baseline")
    assert [each["x"] for each in found] == pytest.approx(SLOPE * np.array(signs))
    found = settled("Surv(t, o) ~ x", frame, family="cox", match="Which is the event")
    assert found[signs.index(1)] == mle("Surv(t, e) ~ x", family="cox")


@pytest.mark.parametrize(
    "column",
    [
        outcomes("No", "YES"),
        outcomes(False, True),
        outcomes("F", "T"),
        pd.Categorical(FRAME["e"]),
        pd.Categorical(outcomes("control", "case"), ["control", "case"]),
        pd.Categorical(outcomes(2, 1), [2, 1], ordered=True),
    ],
)
def test_a_clear_success_or_event_is_not_asked(column):
    frame = FRAME.assign(o=column)
    assert mle("o ~ x", frame, family="binomial")["x"] == pytest.approx(SLOPE)
    assert mle("Surv(t, o) ~ x", frame, family="cox") == mle("Surv(t, e) ~ x", family="cox")


def test_an_event_of_three_values_is_offered_tests():
    frame = FRAME.assign(cause=FRAME["e"] * (1 + (FRAME["n"] > 1)))
    found = settled("Surv(t, cause) ~ x", frame, family="cox", match="3 values")
    assert found[-1] == mle("Surv(t, e) ~ x", family="cox")


@pytest.mark.parametrize(
    ("name", "column"),
    [
        *((name, 1 - FRAME["e"]) for name in ("CNSR", "cens", "os_censor", "isCensored")),
        ("censored", outcomes("yes", "no")),
        ("fate", pd.Categorical(outcomes("censored", "died"), ["died", "censored"])),
    ],
)
def test_a_censoring_flag_is_not_taken_for_the_event(name, column):
    frame = FRAME.assign(**{name: column})
    found = settled(f"Surv(t, {name}) ~ x", frame, family="cox", match="may mark the censored")
    assert found == [mle(f"Surv(t, {event}) ~ x", family="cox") for event in ("e", "1 - e")]


@pytest.mark.parametrize("name", ["uncensored", "not_censored", "licensed", "census"])
def test_other_events_are_no_censoring_flags(name):
    assert mle(f"Surv(t, {name}) ~ x", FRAME.assign(**{name: FRAME["e"]}), family="cox")


@pytest.mark.parametrize("right", ["x + Date", ".", ". + 0 + 1", "x + . - x + x"])
def test_bare_dates_are_a_trend_or_levels(right):
    frame = FRAME[["y", "x", "date"]]
    found = settled(f"y ~ {right}", frame, match=r"days\(date\).*C\(date\)")
    assert found == [pytest.approx(mle(f"y ~ x + {term}")) for term in ("days(date)", "C(date)")]


def test_dates_are_asked_about_before_they_make_too_many_coefficients():
    once = FRAME[["y", "date"]].drop_duplicates("date")
    with pytest.raises(DoubtError, match="holds dates"):
        fit("y ~ date", once)
    assert "add days(date)" in " ".join(fit("y ~ .", once).notes)


def test_a_century_is_asked_for_wherever_days_stand():
    born = [f"25/06/{year}" for year in 50 + FRAME["t"] * 4]
    frame = FRAME.assign(born=born, seen="25/06/18", age=68 - FRAME["t"] * 4)
    found = settled("y ~ I((days(seen) - days(born)) / 365.25)", frame, match="“born”.*century")
    assert list(found[0].values()) == pytest.approx(list(mle("y ~ age", frame).values()), rel=1e-3)
    assert settled("y ~ x + offset(days(seen) - days(born))", frame, match="century")


@pytest.mark.parametrize(
    ("right", "power", "once"),
    [
        ("x + x*x", "x + I(x^2)", "x"),
        ("x + x:x:x", "x + I(x^3)", "x"),
        ("x + x^2", "x + I(x^2)", "x"),
        ("log(years)^0.5", "I(log(years)^0.5)", "log(years)"),
        ("X * (arm * x)", "I(x^2) * arm", "x * arm"),
    ],
)
def test_a_term_crossed_with_itself_is_a_power_or_the_term(right, power, once):
    found = settled(f"y ~ {right}", match="with itself")
    assert found == [mle(f"y ~ {power}"), mle(f"y ~ {once}")]


@pytest.mark.parametrize("right", ["x + I(x*x)", "x * arm + x * n", "(x + n)^2", "(x + n) * x"])
def test_ordinary_products_are_not_asked_about(right):
    assert mle(f"y ~ {right}")


@pytest.mark.parametrize(("column", "unit"), [("years", 500), ("years", 2000), ("n", 1)])
def test_an_offset_that_may_lack_its_logarithm_is_asked(column, unit):
    offset, exposure = f"{column} / {unit}", FRAME[column] / unit
    logged, plain = settled(f"k ~ x + offset({offset})", family="poisson", match="exposure")
    for found, values in ((logged, np.log(exposure)), (plain, exposure)):
        theirs = smf.glm("k ~ x", FRAME, offset=values, family=Poisson()).fit(maxiter=500)
        assert found == pytest.approx(dict(theirs.params), rel=1e-4)


def test_an_offset_that_is_a_logarithm_is_not_asked():
    found = mle("k ~ x + offset(o)", FRAME.assign(o=np.log(FRAME["years"])), family="poisson")
    assert found == mle("k ~ x + offset(log(years))", family="poisson")


@pytest.mark.parametrize("name", ["area (m2)", "body mass", "dose-mg", "cost $", "2021"])
def test_a_name_that_needs_backticks_is_offered_them(name):
    frame = FRAME.rename(columns={"x": name})
    [found] = settled(f"y ~ n + {name}", frame, match="only in backticks")
    assert found[name] == mle("y ~ n + x")["x"]


def test_a_faulty_column_that_is_taken_away_asks_nothing():
    frame = FRAME[["y", "x"]].assign(bad=["1o", *map(str, range(59))])
    assert mle("y ~ . - bad", frame) == mle("y ~ x")
    with pytest.raises(InputError, match="1o"):
        fit("y ~ .", frame)

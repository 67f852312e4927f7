import contextlib
import io
import json
import re
from dataclasses import asdict, fields, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from wlbviz.formulas.specification import Specification
from wlbviz.io.options import Reading
from wlbviz.models.families import FAMILIES
from wlbviz.server.page.own_fit import Request, Upload, sample_desk
from wlbviz.server.page.own_form import Form
from wlbviz.ui.assets import asset

RNG = np.random.default_rng(4)
DOSE = np.tile(np.arange(1.0, 11), 4)
TRIAL = pd.DataFrame(
    {
        "dose": DOSE,
        "arm": np.repeat(["high", "low", "placebo", "low"], 10),
        "site": np.arange(40) % 20,
        "n": RNG.integers(1, 4, 40),
        "fate": RNG.choice(["died", "Lived"], 40),
        "event": RNG.integers(0, 2, 40),
        "time": np.ceil(RNG.exponential(5, 40)),
        "height": np.round(3 + 0.5 * DOSE + RNG.normal(size=40), 2),
    }
)
INCOMES = (
    "Jahr\tEinkommen\n1\t850\n2\t920\n3\t990\n4\t1.050\n5\t1.140\n6\t1.210\n7\t1.300\n8\t1.380\n"
)


class Visitor:
    """Does what own-data.js does with each reply."""

    def __init__(self):
        self.desk, self.file = sample_desk(), None
        self.form = self.desk.form

    def ask(self, **changes):
        own = {f.name for f in fields(Form)}
        form = replace(self.form, **{k: v for k, v in changes.items() if k in own})
        request = Request(form, 1, **{k: v for k, v in changes.items() if k not in own})
        self.desk = self.desk.after(request, self.file)
        self.reply = json.loads(json.dumps(self.desk.reply(request, "the last good fit")))
        self.form, self.offer = Form.read(asdict(form) | self.reply["changes"]), self.reply["offer"]
        return self

    def upload(self, data, name="table.csv", **changes):
        if isinstance(data, pd.DataFrame):
            data = data.to_csv(index=False)
        self.file = Upload(data.encode() if isinstance(data, str) else data, name)
        return self.ask(**changes)

    @property
    def mle(self):
        assert self.reply["message"] == self.reply["unread"] == ""
        return dict(zip(self.desk.example.quantities, self.desk.example.model().mle, strict=False))


@pytest.fixture
def trial():
    return Visitor().upload(TRIAL)


def workbook(**sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)
    return file.getvalue()


def test_every_option_has_a_control_of_its_own_name():
    controls = set(re.findall(r'name="(\w+)"', asset("own-data.html")))
    options = {field.name for field in (*fields(Specification), *fields(Reading))}
    assert options - controls == {"baseline"}  # One for each factor, so the script makes them.
    assert options <= {field.name for field in fields(Form)}


@pytest.mark.parametrize("index", ['""', "id", "Unnamed: 0", "patient_id", "SubjectID"])
def test_the_first_formula_takes_no_row_index(index):
    rows = "".join(f"{k + 1},{TRIAL.dose[k]},{TRIAL.height[k]}\n" for k in range(12))
    assert Visitor().upload(f"{index},dose,height\n{rows}").form.formula == "height ~ dose"


@pytest.mark.parametrize(
    "name",
    [
        "driver`s age",
        "dose (mg/l)",
        "2020",
        "<b>x</b>",
        "=1+1",
        "log",
        "C",
        "a ~ b",
        ".",
        "ऊंचाई",
        "m²",
    ],
)
@pytest.mark.parametrize("column", ["dose", "height"])
def test_the_first_formula_works_with_any_name(name, column):
    visitor = Visitor().upload(TRIAL[["dose", "height"]].rename(columns={column: name}))
    assert list(visitor.mle.values()) == pytest.approx(np.polyfit(DOSE, TRIAL.height, 1)[::-1])
    assert "<b>" not in visitor.reply["preview"]


def test_a_table_of_labels_is_first_fitted_as_binomial():
    visitor = Visitor().upload(TRIAL[["arm", "fate"]])
    assert (visitor.form.formula, visitor.form.family) == ("fate ~ arm", "binomial")


def test_dates_enter_as_days():
    dated = pd.DataFrame({"when": pd.date_range("2024-01-01", periods=40), "h": TRIAL.height})
    slope = np.polyfit(np.arange(40), TRIAL.height, 1)[0]
    assert Visitor().upload(dated).mle["days(when)"] == pytest.approx(slope)


@pytest.mark.parametrize("family", [n for n, f in FAMILIES.items() if "start" not in f.options])
def test_each_family_fits_without_typing(family):
    visitor = Visitor().upload(TRIAL.drop(columns="height")).ask(family=family, reshape=True)
    assert visitor.mle
    assert visitor.ask(family="normal", reshape=True).mle


@pytest.mark.parametrize(
    ("formula", "picks", "expected"),
    [
        ("height ~ log(dose)", {"arm": True}, "height ~ log(dose) + arm"),
        ("height ~ dose * arm", {"dose": False}, "height ~ arm"),
        ("height ~ dose", {"dose": False}, "height ~ 1"),
        ("height ~ 1", {"dose": True}, "height ~ dose"),
        ("height ~ DOSE - 1", {"n": True}, "height ~ DOSE - 1 + n"),
        ("height ~ dose + offset(n)", {"dose": False}, "height ~ offset(n)"),
        ("height ~ . - site - n - fate - event", {"time": False}, "height ~ dose + arm"),
        ("height ~ (", {"dose": True}, None),
    ],
)
def test_a_ticked_box_changes_only_its_own_terms(trial, formula, picks, expected):
    trial.ask(formula=formula, predictors=picks)
    assert trial.form.formula == (expected or formula)
    assert bool(trial.reply["fit"]) == bool(expected)


def test_the_choices_follow_a_typed_formula(trial):
    offer = trial.ask(formula="log(height) ~ arm + C(n) + I(fate == 'died')").offer
    assert offer["responses"][0]["chosen"] == "log(height)"
    assert [box["name"] for box in offer["predictors"] if box["checked"]] == ["arm", "n", "fate"]
    assert [(b["name"], b["levels"]) for b in offer["baselines"]] == [
        ("arm", ["high", "low", "placebo"]),
        ("n", ["1", "2", "3"]),
    ]


def test_a_response_stops_being_a_predictor(trial):
    assert trial.ask(formula="height ~ dose + n", responses={0: "n"}).form.formula == "n ~ dose"


def test_a_baseline_counts_only_while_its_column_is_in_the_model(trial):
    means = TRIAL.groupby("arm").height.mean()
    trial.ask(formula="height ~ arm", baseline=(("arm", "placebo"),))
    assert trial.mle["arm[T.low]"] == pytest.approx(means["low"] - means["placebo"])
    assert list(trial.ask(formula="height ~ dose").mle) == ["Intercept", "dose"]


def test_the_failure_that_is_shown_is_the_one_that_is_fitted(trial):
    (baseline,) = trial.ask(formula="fate ~ 1", family="binomial").offer["baselines"]
    successes = (TRIAL.fate != baseline["chosen"]).sum()
    assert successes != 20
    assert trial.mle["Intercept"] == pytest.approx(np.log(successes / (40 - successes)))


def test_an_event_in_other_words_asks_which_is_censored(trial):
    (baseline,) = trial.ask(formula="Surv(time, fate) ~ dose", family="cox").offer["baselines"]
    assert (baseline["chosen"], trial.reply["fit"]) == ("", None)
    chosen = trial.ask(baseline=(("fate", "Lived"),)).mle
    assert chosen == trial.ask(formula="Surv(time, fate == 'died') ~ dose").mle


def test_priors_are_offered_only_where_there_is_a_likelihood_or_one_to_clear(trial):
    assert "priors" in trial.offer["needs"]
    assert "priors" not in trial.ask(family="quantile").offer["needs"]
    assert "priors" in trial.ask(priors="dose = normal(0, 1)").offer["needs"]
    assert "no likelihood" in trial.reply["message"]


def test_a_mended_file_keeps_the_model_and_another_starts_afresh(trial):
    trial.ask(formula="height ~ arm", weights="n", derive="twice = 2 * Intercept")
    assert "twice" in trial.upload(TRIAL[1:]).desk.example.quantities
    assert trial.upload(INCOMES, decimal=",").form == Form("Einkommen ~ Jahr", decimal=",")


def test_a_formula_typed_before_the_upload_is_never_replaced():
    visitor = Visitor().upload(TRIAL, formula="height ~ dosee", typed=True)
    assert visitor.form.formula == "height ~ dosee"
    assert "Did you mean" in visitor.reply["message"]


def test_an_unreadable_file_leaves_the_earlier_table_and_keeps_saying_so(trial):
    before = trial.mle
    for step in (lambda: trial.upload(b"%PDF-1.7", "paper.pdf"), trial.ask):
        step()
        assert re.search("PDF.*still the earlier one", trial.reply["unread"])
        assert list(trial.desk.example.model().mle) == list(before.values())


def test_sheets_are_offered_and_one_without_data_says_so():
    notes = pd.DataFrame({"Variable": ["dose", "height"], "Meaning": ["mg", "cm"]})
    visitor = Visitor().upload(workbook(Codebook=notes, Data=TRIAL), "trial.xlsx")
    assert visitor.offer["sheets"] == ["Codebook", "Data"]
    assert {"sheet", "encoding"} & set(visitor.offer["needs"]) == {"sheet"}
    assert "Choose another sheet" in visitor.reply["message"]
    assert "--sheet" not in visitor.reply["preview"]
    assert list(visitor.ask(sheet="Data").mle) == ["Intercept", "dose"]


def test_the_preview_gives_each_row_left_out_with_its_reason():
    rows = TRIAL[["dose", "height"]]
    text = f"<i>Trial</i>\n{rows.to_csv(index=False)}4,NA\n"
    preview = Visitor().upload(text).reply["preview"]
    marked = re.findall(r'<tr class="own-out"><th scope="row">(\d+)</th>(.*?)</tr>', preview)
    assert [row for row, _ in marked] == ["1", "43"]
    assert re.search("&lt;i&gt;Trial.*above the table", marked[0][1])
    assert "missing value in “height”: row 43" in preview


def test_the_preview_marks_the_rows_that_this_formula_loses():
    doses = TRIAL[["height"]].assign(dose=["none", "1", "2", "3"] * 10, n=[None] + [1] * 39)
    visitor = Visitor().upload(doses)
    for changes, lost in (
        ({"formula": "height ~ dose"}, 10),
        ({"formula": "height ~ C(dose)"}, 0),
        ({"weights": "n"}, 1),
    ):
        assert visitor.ask(**changes).reply["preview"].count('class="own-out"') == lost


def test_a_tick_never_turns_numbers_with_a_typing_error_into_levels():
    table = TRIAL[["dose", "height"]].astype(str).assign(kids=["1", "2", "3+", "1"] * 10)
    table.loc[5, "height"] = "4.5o"
    visitor = Visitor().upload(table).ask(predictors={"kids": True})
    assert visitor.form.formula == "dose ~ C(kids)"
    assert "4.5o" in visitor.reply["preview"]
    assert "4.5o" in visitor.ask(predictors={"height": True}).reply["message"]


def test_methods_chosen_earlier_do_not_block_a_family_without_them(trial):
    trial.ask(family="quantile", settings={"methods": "adaptive", "draws": "100"})
    assert list(trial.desk.example.run().posteriors) == ["wlb", "calibrated"]


def copied(visitor, folder):
    """What the copied Python gives, beside the file."""
    example, data = visitor.desk.example, visitor.file.data
    name = "pasted.txt" if isinstance(data, str) else visitor.file.name
    Path(folder, name).write_bytes(data.encode() if isinstance(data, str) else data)
    names = {}
    with contextlib.chdir(folder):
        exec(example.restarted(example.values()).snippet(), names)
    return names["result"].to_dict()


CODED = TRIAL.assign(height=TRIAL.height.mask(DOSE == 3, -999), arm=TRIAL.arm.replace("low", "NA"))
CASES = {
    "decimal": (INCOMES, {"decimal": ","}),
    "encoding": (
        TRIAL.rename(columns={"height": "výška"}).to_csv().encode("cp1250"),
        {"encoding": "cp1250"},
    ),
    "sheet": (workbook(One=TRIAL[:20], Two=TRIAL[20:]), {"sheet": "Two"}),
    "missing": (CODED, {"formula": "height ~ arm", "missing": "codes", "codes": "-999"}),
    "nothing missing": (CODED, {"formula": "dose ~ arm", "missing": "empty"}),
    "baseline, weights and derive": (
        TRIAL,
        {
            "formula": "height ~ arm",
            "baseline": (("arm", "placebo"),),
            "weights": "n",
            "derive": "gap = arm[T.high] - arm[T.low]\nhalf = Intercept / 2",
        },
    ),
    "priors and cluster": (
        TRIAL,
        {"priors": "dose = normal(0, 0.1)\nIntercept = normal(3, 1);", "cluster": "site"},
    ),
    "ties": (TRIAL, {"formula": "Surv(time, event) ~ dose", "family": "cox", "ties": "efron"}),
    "quantile": (TRIAL, {"family": "quantile", "quantile": "0.25"}),
    "weibull": (TRIAL, {"formula": "Surv(time, event) ~ arm", "family": "weibull"}),
    "order and block": (TRIAL, {"formula": "height", "family": "ar", "order": "2", "block": "3"}),
    "start": (
        TRIAL,
        {"formula": "height ~ a * dose^b", "family": "nonlinear", "start": "a=3, b=1"},
    ),
}


@pytest.mark.parametrize(("data", "options"), CASES.values(), ids=CASES)
def test_copied_python_gives_what_the_page_shows(data, options, tmp_path):
    settings = {"draws": "200", "alpha": "1.3", "seed": "7", "level": "0.8", "methods": "wlb,sir"}
    visitor = Visitor().upload(data, "Ann's file.dat")
    assert visitor.ask(**options, settings=settings).mle
    shown, given = visitor.desk.example.run().to_dict(), copied(visitor, tmp_path)
    assert shown["settings"]["level"] == 0.8
    for key in ("mle", "posteriors", "verdict", "settings", "results"):
        assert given[key] == shown[key]
    code = visitor.desk.example.snippet()
    assert all(f"{name}=" in code for name in options.keys() - {"formula", "codes"})


def test_copied_python_reads_pasted_thousands_as_the_page_did(tmp_path):
    visitor = Visitor()
    visitor.file = Upload(INCOMES, "Pasted table")
    visitor.ask().ask(decimal=",", settings={"draws": "100"})
    assert copied(visitor, tmp_path)["mle"]["Jahr"] == pytest.approx(75.7, abs=0.05)

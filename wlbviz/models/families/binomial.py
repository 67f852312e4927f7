"""Logistic regression, on single trials or on counts of successes."""

import numpy as np
from scipy.special import expit

from wlbviz.errors import InputError
from wlbviz.formulas.design import check_rank
from wlbviz.formulas.model_frame import ModelFrame
from wlbviz.formulas.specification import Specification
from wlbviz.formulas.syntax import Node
from wlbviz.io.table import Table
from wlbviz.models.families.base import Family, Fitted, require_rows
from wlbviz.models.families.predictor import Moments, Regression
from wlbviz.models.groups import Groups
from wlbviz.models.logistic import Binomial, Logistic
from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.words import listing, quoted


class BinomialFamily(Family):
    name = "binomial"
    description = "0/1, two labels, or successes with trials"
    sample_formula = "dead / exposed ~ log(dose)"
    response_function = "cbind"
    causes_of_misfit = "overdispersion, a missing predictor or outliers"

    def fit(self, table: Table, specification: Specification) -> Fitted:
        regression = Regression(table, specification, *self.sides(specification))
        response = regression.response
        if response.is_call("cbind") or (response.kind, response.text) == ("operator", "/"):
            return _with_trials(regression)
        return _single_trials(regression)


def _single_trials(regression: Regression) -> Fitted:
    rows, design = regression.rows, regression.design
    y, outcomes = _outcomes(regression.response, rows)
    # With one label alone, nothing says whether it is the success.
    regression.require_determined(y, may_be_constant=not outcomes)
    model = Logistic(design.matrix, y, regression.offset, rows.counts)
    has_maximum = regression.require_mode(model, {"success": y, "failure": 1 - y})
    label, notes, reading = regression.response.title, [], ""
    if outcomes:
        subject, failure, success = outcomes
        label = f"{label} is {success}"
        notes = [f"A success is {quoted(success)}, and a failure is {quoted(failure)}."]
        reading = (
            f"The success is {quoted(success)}; to make it {quoted(failure)}, set baseline "
            f"{subject}={success}."
        )
    data = regression.responses(model, label, y, expit)
    return regression.fitted(
        model,
        data,
        lambda: _moments(y, np.ones(y.size), data.fitted),
        notes=notes,
        reading=reading,
        has_maximum=has_maximum,
        is_binary=True,
        outcomes=min(rows.counts @ y, rows.counts @ (1 - y)),
    )


def _outcomes(response: Node, rows: ModelFrame) -> tuple[Vector, tuple[str, str, str] | None]:
    """1 for a success; and the column, its failure and its success, unless those are 0 and 1."""
    subject = response.parts[0].bare if response.is_call("C") else response
    is_labelled = rows.is_text(response) or response.is_call("C")
    codes, labels = rows.levels(subject)
    chosen = rows.baseline(subject, labels)
    if not is_labelled and (chosen is None or (chosen, labels) == (0, ["0", "1"])):
        y = rows.numbers(response)
        rule = "A binomial response is 0 or 1, two labels, a test (y == 2), or successes / trials."
        rows.require(response, y, np.isin(y, (0, 1)), rule)
        return y, None
    if len(labels) > 2:
        some = listing(map(quoted, labels), limit=4)
        raise InputError(
            f"{quoted(response.title)} has {len(labels):,} labels ({some}"
            f'), and a binomial response has two. Choose the success with == "label".'
        )
    failure = chosen or 0
    if chosen is None and rows.is_text(subject):
        failure = labels.index(min(labels, key=str.casefold))
        rows.mind_declared_order(subject, labels, labels[failure])
    return (codes != failure).astype(float), (subject.title, labels[failure], labels[failure - 1])


def _with_trials(regression: Regression) -> Fitted:
    rows, design, (first, second) = regression.rows, regression.design, regression.response.parts
    successes, trials = regression.counts(first), regression.counts(second)
    if regression.response.is_call("cbind"):
        trials = successes + trials
    rows.require(first, successes, successes <= trials, "Successes cannot exceed the trials.")
    tried, size = trials > 0, len(design.names)
    require_rows(int(tried.sum()), size, size)
    check_rank(design.matrix[tried], design.names)
    model = Binomial(
        design.matrix, successes * rows.counts, trials * rows.counts, regression.offset
    )
    outcomes = {"success": successes, "failure": trials - successes}
    has_maximum = regression.require_mode(model, outcomes)
    shares = successes / np.where(tried, trials, np.nan)
    data = regression.responses(model, f"Share {first.title}", shares, expit)
    total, won = model.trials.sum(), model.successes.sum()
    notes = [f"A success is counted by {quoted(first.title)}. There are {total:,.0f} trials."]
    repeats = np.ones(rows.n)
    if _is_frequency_table(first, design.matrix[tried], shares[tried]):
        notes.append("Each row holds one outcome, so it is checked as that many single trials.")
        repeats = np.maximum(trials, 1)
    return regression.fitted(
        model,
        data,
        lambda: _moments(successes / repeats, trials / repeats, data.fitted),
        repeats,
        notes=notes,
        has_maximum=has_maximum,
        row_of_weight=model.row,
        scheme=model.scheme,
        has_trials=(trials > repeats).any(),
        has_counts=(trials > repeats).any(),
        is_binary=not (trials > repeats).any(),
        outcomes=min(won, total - won),
    )


def _is_frequency_table(successes: Node, design: Matrix, shares: Vector) -> bool:
    """Whether the rows were sorted by outcome, so that their scatter says nothing of the model.

    Litters that all live or all die look much the same, and are truly overdispersed. So the
    successes must be written as an outcome times a frequency, or the rows must come in pairs.
    """
    if not np.isin(shares, (0, 1)).all():
        return False
    if (successes.bare.kind, successes.bare.text) == ("operator", "*"):
        return True
    member = Groups.of_rows(design)[0].member
    sizes = np.bincount(member)
    return bool(np.bincount(2 * member + (shares > 0)).max() == 1 and np.median(sizes) == 2)


def _moments(successes: Vector, trials: Vector, chance: Vector) -> Moments:
    v = chance * (1 - chance)
    return (
        successes - trials * chance,
        trials * v,
        1 - 2 * chance,
        1 - 6 * v,
        1 - 30 * v + 120 * v**2,
    )

"""A result as tables of text, for the page and the terminal alike."""

import math
from collections.abc import Sequence

from wlbviz.inference.agreement import failure, matches
from wlbviz.inference.answers import METHODS, STATISTICS, Answers, Estimate
from wlbviz.inference.warnings import is_heavy_tailed
from wlbviz.stats.importance.diagnostics import WeightDiagnostics
from wlbviz.stats.summaries.intervals import interval_errors, tails
from wlbviz.text_table import Cell, TextTable
from wlbviz.words import MISSING, level_text, number, percent

CONFIDENCE_LIMITS = ("bca", "calibrated")
"""They owe the posterior nothing, so they are not held against it."""


def figures(result: Answers, method: str, name: str, beside: str) -> dict[str, Cell]:
    """One answer's figures by their JSON keys, rounded to suit the spread of `beside`."""
    answer = result.posteriors[method][name]
    quantiles = result.posteriors[beside][name].summary.quantiles
    spread = quantiles[3] - quantiles[1]
    values = [*result.statistics(name, answer.summary), *result.interval(method, name)]
    errors: Sequence[float | None] = [None] * len(values)
    if answer.errors:
        ends = interval_errors(answer, result.level)
        errors = [*result.statistics(name, answer.errors, errors=True), *ends]
    # The quantiles of a whole number need no decimals; its mean and SD do.
    scale = 1e3 if result.quantities[name].whole else spread
    found = {
        key: _cell(value, error, spread if key in ("mean", "sd") else scale)
        for key, value, error in zip((*STATISTICS, "low", "high"), values, errors, strict=True)
    }
    return found | {"mle": _cell(result.mle[name], None, scale)}


def comparison(result: Answers, name: str) -> TextTable | None:
    """Every method's answer for one quantity."""
    answers = {m: found[name] for m, found in result.posteriors.items() if name in found}
    if not answers:
        return None
    best, use = result.best(name), result.verdict.use if result.verdict else None
    low, high = map(level_text, tails(result.level))
    inner = (
        {"q10": "10%", "q50": "Median", "q90": "90%"} if result.level > 0.8 else {"q50": "Median"}
    )
    columns = {"mean": "Mean", "sd": "SD", "low": low, **inner, "high": high}
    # A correction that failed is no standard for the others.
    reference = best if best and not failure(result, best) else None
    judged = [m for m in answers if reference and m not in (reference, *CONFIDENCE_LIMITS)]
    rows: list[list[str | Cell]] = []
    for method in answers:
        found = figures(result, method, name, best or next(iter(answers)))
        agreement = (
            matches(result, method, reference, name) if reference and method in judged else ""
        )
        aside = "(advised)" if method == use else "(failed)" if failure(result, method) else ""
        rows.append(
            [Cell(METHODS[method], aside), *(found[key] for key in columns), Cell(agreement)]
        )
    return TextTable(
        f"{result.quantities[name].label}: the MLE is {found['mle']}",
        ["Method", *columns.values(), _question(result, reference) if judged else ""],
        rows,
    )


def _question(result: Answers, reference: str | None) -> str:
    if result.against_model:
        return "Matches the doubted model?"
    if reference == "adaptive":
        return "Matches adaptive?"
    is_calibrated = result.verdict and result.verdict.use == "calibrated"
    return "Matches the posterior?" if is_calibrated else "Matches the truth?"


def diagnostics(result: Answers) -> TextTable | None:
    rows: list[list[str | Cell]] = []
    for method, weighting in result.weightings.items():
        found, rules = weighting.diagnostics, ["", ""]
        if rule := weighting.rule:
            rules = [rule.outcome, "passes" if rule.correlation_passes else "fails"]
        effective = f"{found.ess:,.0f} of {found.count:,}"
        shape = [percent(found.half_weight), f"{found.area:.3f}", _tail_index(found)]
        rows.append([METHODS[method], effective, *shape, *rules])
    if not rows:
        return None
    header = ["Method", "Effective draws", "Half the weight", "Area Δ", "Pareto k̂"]
    return TextTable("Importance weights", [*header, "10–90% rule", "Correlation rule"], rows)


def _tail_index(diagnostics: WeightDiagnostics) -> str:
    """Tied largest weights have no tail to measure; with a handful of draws it is unknown."""
    if (
        diagnostics.pareto_k is None
        and diagnostics.count >= 25
        and diagnostics.ess > diagnostics.count / 10
    ):
        return "not needed"
    harmless = (diagnostics.pareto_k or 0) > 0.7 and not is_heavy_tailed(diagnostics)
    return number(diagnostics.pareto_k, beside=1) + (", but no weight is large" if harmless else "")


def estimates(result: Answers) -> TextTable | None:
    rows: list[list[str | Cell]] = [
        [estimate.label, _cell(estimate.value, estimate.error, _precision(estimate))]
        for estimate in result.estimates.values()
    ]
    return TextTable("Other results", ["Result", "Value"], rows) if rows else None


def _precision(estimate: Estimate) -> float:
    """What to read an estimate beside: its error if it has one. A count needs no decimals."""
    if estimate.error:
        return min(abs(estimate.value), 100 * estimate.error)
    return 1e3 if float(estimate.value).is_integer() else min(abs(estimate.value), 1)


def tables(result: Answers, quantities: Sequence[str]) -> list[TextTable]:
    found = [
        *(comparison(result, name) for name in quantities),
        diagnostics(result),
        estimates(result),
    ]
    return [table for table in found if table]


def _cell(value: float, error: float | None, spread: float) -> Cell:
    text = number(value, beside=spread)
    if not error or math.isnan(error) or text == MISSING:
        return Cell(text)
    return Cell(text, f"± {number(error, 1)}")

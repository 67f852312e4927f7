"""The offset of a rate: rows with no exposure, and an exposure that lacks its logarithm."""

import re

import numpy as np

from wlbviz.errors import DoubtError, InputError
from wlbviz.formulas.model_frame import ModelFrame
from wlbviz.formulas.rewriting import call, respelled, substituted, with_right
from wlbviz.formulas.syntax import Node, parse
from wlbviz.formulas.terms import Terms
from wlbviz.models.families.predictor import Regression
from wlbviz.models.poisson import Poisson
from wlbviz.stats.arrays import Mask, Vector
from wlbviz.words import quoted

MAX_LOG_RANGE = 25
"""Exposures do not differ by a factor of e²⁵, which is nearly 10¹¹."""
MAX_GAIN = 3
"""In log-likelihood, from taking the logarithm of an offset that is one already."""
_LOGARITHM = re.compile(r"log|(?<![a-z])ln", re.I)


def leave_out_unexposed(response: Node, terms: Terms, rows: ModelFrame) -> None:
    """With no exposure the count is certain to be 0, which says nothing about the rate."""
    for part in terms.offsets:
        if (unexposed := rows.unchecked(part) == -np.inf).any():
            y = rows.numbers(response)
            rule = (
                f"That row has no exposure in {quoted(part.title)}, so it can have no count. "
                "Correct it, or leave it out (--drop-rows, or drop_rows= in Python)."
            )
            rows.require(response, y, ~unexposed | (y == 0), rule)
            rows.leave_out(unexposed, "no exposure and no count")


def refuse_unlogged(regression: Regression, y: Vector) -> None:
    """Doubt an offset that the counts take for an exposure. One inside I() is meant as it is."""
    rows = regression.rows
    for part in regression.terms.offsets:
        if part.is_call("I") or any(n.kind == "call" and "log" in n.text for n in part.walk()):
            continue
        values = rows.numbers(part)
        if values.min() < 0 or not np.ptp(values) or y[values == 0].any():
            continue
        # A logarithm is seldom a whole number, and often says what it is in its name.
        may_be_log = np.ptp(values) < MAX_LOG_RANGE and (values % 1).any()
        if may_be_log and (
            _LOGARITHM.search(part.title) or not _gain(regression, y, values) > MAX_GAIN
        ):
            continue
        formula = rows.specification.formula
        right = respelled(parse(formula)[1] or part, rows.table)
        given = next(n for n in right.walk() if n.is_call("offset") and n.parts[0].bare == part)
        logged, plain = (call("offset", call(function, part)) for function in ("log", "I"))
        choices = [with_right("It is an exposure", formula, substituted(right, given, logged))]
        if _peak(regression, y, regression.offset, values >= 0) > -np.inf:
            as_given = substituted(right, given, plain)
            choices.append(with_right("It is a logarithm already", formula, as_given))
        raise DoubtError(
            f"The offset {quoted(part.title)} runs from {values.min():g} to {values.max():g}, and "
            f"would be added to the log of the mean. If it is an exposure, write {logged}; if it "
            f"is a logarithm already, write {plain}.",
            choices,
        )


def _gain(regression: Regression, y: Vector, values: Vector) -> float:
    """How much better the counts are fitted with the logarithm of these values in their place."""
    exposed = values > 0
    logged = regression.offset - values + np.log(np.where(exposed, values, 1))
    return _peak(regression, y, logged, exposed) - _peak(regression, y, regression.offset, exposed)


def _peak(regression: Regression, y: Vector, offset: Vector, kept: Mask) -> float:
    design, counts = regression.design.matrix[kept], regression.rows.counts[kept]
    try:
        log_means = design @ Poisson(design, y[kept], offset[kept], counts).mle + offset[kept]
    except InputError:
        return -np.inf
    return float(counts @ (y[kept] * log_means - np.exp(log_means)))

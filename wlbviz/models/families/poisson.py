"""Counts, with a log link."""

import numpy as np

from wlbviz.errors import InputError
from wlbviz.formulas.specification import Specification
from wlbviz.io.table import Table
from wlbviz.models.families.base import Family, Fitted
from wlbviz.models.families.predictor import Regression
from wlbviz.models.poisson import Poisson
from wlbviz.stats.arrays import Vector

MAX_LOG_RANGE = 25
"""Exposures do not differ by a factor of e²⁵, which is nearly 10¹¹."""


class PoissonFamily(Family):
    name = "poisson"
    description = "Counts, with a log link"
    sample_formula = "skips ~ opening + solder"
    causes_of_misfit = "overdispersion, a missing predictor or outliers"

    def fit(self, table: Table, specification: Specification) -> Fitted:
        regression = Regression(table, specification, *self.sides(specification))
        y = regression.counts(regression.response)
        regression.require_determined(y, may_be_constant=not y.any())
        model = Poisson(regression.design.matrix, y, regression.offset, regression.rows.counts)
        doubt = _unlogged(regression.offset)
        try:
            has_maximum = regression.require_mode(model, {"count above zero": y})
        except InputError as error:
            raise InputError(f"{error} {doubt}".strip()) from None
        if doubt:
            regression.rows.cautions["The offset may lack a logarithm"] = doubt
        data = regression.responses(model, regression.response.title, y, np.exp)
        dispersion = ("Pearson dispersion (1 if Poisson)", model.dispersion)
        ones = np.ones(y.size)
        return regression.fitted(
            model,
            data,
            lambda: (y - data.fitted, data.fitted, ones, ones, ones),
            statistics={"dispersion": dispersion},
            has_counts=True,
            has_maximum=has_maximum,
        )


def _unlogged(offset: Vector) -> str:
    if offset.min() < 0 or np.ptp(offset) < MAX_LOG_RANGE:
        return ""
    return (
        f"The offset runs from {offset.min():g} to {offset.max():g}, and is added to the log of "
        "the mean. If it is an exposure, take its logarithm, as in offset(log(years))."
    )

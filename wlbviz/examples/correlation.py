"""A correlation's parametric bootstrap, reweighted to a posterior (Efron 2012, §2 and §6)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from wlbviz.analysis import cautions, charts
from wlbviz.analysis.bootstrap_example import alpha_setting
from wlbviz.analysis.charts import Axis, Chart, Role
from wlbviz.analysis.datasets import dataset
from wlbviz.analysis.example import COMPANIONS, Example, draws_setting
from wlbviz.analysis.problem import Quantity
from wlbviz.analysis.result import METHODS, Caution, Figure, Result, Weighting
from wlbviz.analysis.settings import Choice, Size
from wlbviz.stats import accuracy, correlation
from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.bca import Bca, bias_correction
from wlbviz.stats.bootstrap import weight_chunks
from wlbviz.stats.diagnostics import health
from wlbviz.stats.distributions import Distribution, Sample, Tabulated
from wlbviz.stats.importance import Weighted, normalise
from wlbviz.stats.normal_family import Normals, replicate
from wlbviz.stats.weights import Powered
from wlbviz.words import interval, number


def replications_setting(default: int) -> Size:
    return draws_setting(default, "Bootstrap draws", "Data sets simulated from the fitted model.")


def student_scores() -> Matrix:
    return np.column_stack(list(dataset("student_scores").values())).astype(float)


@dataclass(frozen=True)
class Reweighting:
    """One quantity's replications under each weighting. Efron's three examples share it."""

    values: Vector
    log_weights: Vector
    estimate: float
    external: accuracy.External
    acceleration: float = 0

    @property
    def weights(self) -> Vector:
        weights = normalise(self.log_weights)
        assert weights is not None
        return weights

    def result(self, example: Example, **others: Distribution) -> Result:
        """The posteriors, weights, accuracies and the cautions that they earn."""
        (name,), weights = example.quantities, self.weights
        state = health(weights)
        found = {
            "reweighted": Sample(self.values, weights),
            "bca": Bca(self.values, self.estimate, self.acceleration),
            **others,
        }
        raw = Sample(self.values)
        external = accuracy.spread_and_error(self.external.means[:, 0])
        result = Result(
            example=example.id,
            settings=example.inputs(),
            quantities=example.quantities,
            mle={name: self.estimate},
            posteriors={method: {name: value} for method, value in found.items()},
            weightings={"reweighted": Weighting(Weighted(self.values[:, None], weights), state)},
            figures={
                "bootstrap_mean": Figure("Raw bootstrap mean", raw.summary.mean, raw.errors.mean),
                "bootstrap_sd": Figure("Raw bootstrap sd", raw.summary.sd, raw.errors.sd),
                "z0": Figure("BCa bias correction", *bias_correction(self.values, self.estimate)),
                "internal_error": Figure(
                    "Internal error of the posterior mean",
                    accuracy.internal_error(self.values, weights),
                ),
                "external_error": Figure("External error of the posterior mean", *external),
            },
            extra=self,
        )
        faults = (
            cautions.weight_fault(cautions.NAMES["reweighted"], state, state.ess),
            cautions.disagreement(result, "reweighted", "exact"),
            strained(self.external, "the external error"),
        )
        return replace(result, cautions=tuple(filter(None, faults)))

    def densities(self, result: Result, x: Axis, top: float | None = None) -> Chart:
        ((name, quantity),) = result.quantities.items()
        roles: tuple[Role, ...] = ("exact", "reweighted", "bca")
        shown = {role: result.posteriors[role][name] for role in roles if role in result.posteriors}
        grid = x.grid()
        curves = {role: found.density(grid, quantity.bounds) for role, found in shown.items()}
        raw = histogram("guide", self.values, x, "Raw bootstrap")
        ends = {role: interval(*found.summary.interval) for role, found in shown.items()}
        return Chart(
            "What does the parametric bootstrap give?",
            f"The 95% interval is {ends['reweighted']} when reweighted to the posterior, and "
            f"{ends['bca']} by BCa.",
            x,
            Axis("Density", 0, top or 1.3 * max(c.max() for c in curves.values()) or 1),
            [raw, *(charts.line(r, grid, c, label=METHODS[r]) for r, c in curves.items())],
        )

    def accuracy(self, result: Result, x: Axis) -> Chart:
        inner, outer = (result.figures[f"{kind}_error"].value for kind in ("internal", "external"))
        bars = histogram("information", self.external.means[:, 0], x, "With new data", 30)
        top, mean = 1.3 * bars.columns["top"].max() or 1, self.weights @ self.values
        return Chart(
            "How accurate is the posterior mean?",
            f"New draws would move it by about {number(inner, 2)} (internal error), and new data "
            f"by about {number(outer, 2)} (external error).",
            replace(x, label=f"Posterior mean of {next(iter(result.quantities.values())).symbol}"),
            Axis("Density", 0, top),
            [
                bars,
                charts.band(
                    "reweighted", mean + inner * np.array([-2, 2]), 0, top, label="With new draws"
                ),
                charts.line("reweighted", mean, [0, top], label="These data"),
            ],
        )


def strained(external: accuracy.External, what: str) -> Caution | None:
    if external.effective >= cautions.FEWEST_EFFECTIVE:
        return None
    return Caution(
        f"Few effective draws behind {what}",
        f"Reweighted for new data, the effective sample size is typically "
        f"{external.effective:,.0f}, so take {what} as rough. More draws will help.",
    )


def histogram(role: Role, values: Vector, x: Axis, label: str, bins: int = 50) -> charts.Layer:
    edges = x.grid(bins + 1)
    heights = Sample(values).masses(edges) / np.diff(edges)
    return charts.bars(role, edges[:-1], edges[1:], heights, label=label, shade=0.3)


class Correlation(Example):
    id, group, order = "correlation", COMPANIONS, 30
    title = "Reweighted bootstrap"
    source = "Efron 2012, §2 and §6"
    quantities: ClassVar[Mapping[str, Quantity]] = {
        "theta": Quantity("θ", "Correlation θ", (-1, 1))
    }

    alpha = alpha_setting()
    draws = replications_setting(5000)
    prior = Choice(
        {"Jeffreys": "jeffreys", "Flat": "flat"},
        label="Prior",
        doc="The prior on the correlation: 1/(1 − θ²), or flat.",
    )

    def work(self) -> float:
        return self.draws * (100 + 5 * accuracy.DATA_SETS)

    def _log_prior(self, theta: Vector) -> Vector:
        return -np.log1p(-(theta**2)) * (self.prior == "jeffreys")

    def compute(self) -> Result:
        data = student_scores()
        fit, n = Normals.fitted(data), len(data)
        r = float(correlation.correlations(fit.covariances)[0])
        theta, fresh = (
            correlation.correlations(replicate(fit, size, self.rng(purpose)).covariances)
            for purpose, size in (("bootstrap", self.draws), ("new data", accuracy.DATA_SETS))
        )
        logs = self._log_prior(theta) + correlation.log_conversion(theta, r, n)
        observed = correlation.log_density(r, theta, n)
        external = accuracy.bootstrap_after_bootstrap(
            theta[:, None],
            logs,
            lambda rows: correlation.log_density(rows, theta, n) - observed,
            fresh[:, None],
        )
        grid = correlation.GRID
        exact = Tabulated(grid, self._log_prior(grid) + correlation.log_density(r, grid, n))
        chunks = weight_chunks(Powered(self.alpha), n, self.draws, self.seed)
        wlb = Sample(np.concatenate([correlation.weighted_correlations(data, w) for w in chunks]))
        result = Reweighting(theta, logs, r, external).result(self, wlb=wlb, exact=exact)
        low, high = correlation.confidence_limits(r, n)
        figures = {
            "confidence_low": Figure("Exact 95% confidence limit, lower", low),
            "confidence_high": Figure("Exact 95% confidence limit, upper", high),
        }
        note = (
            "The true posterior is that of θ given the sample correlation alone. The raw WLB is "
            "shown for comparison: it uses no prior and is not corrected, and α moves it alone."
        )
        return replace(result, figures={**result.figures, **figures}, notes=(note,))

    def pictures(self, result: Result) -> list[Chart]:
        found: Reweighting = result.extra
        exact, wlb, bca = (result.posteriors[m]["theta"] for m in ("exact", "wlb", "bca"))
        assert isinstance(wlb, Sample)
        assert isinstance(bca, Sample)
        x = Axis("Correlation θ", -0.3, 1)
        grid = x.grid()
        truth = exact.density(grid)
        parametric = found.densities(result, x, 1.7 * truth.max())
        beside = Chart(
            "What does the WLB give on the same data?",
            f"Its 95% interval is {interval(*wlb.summary.interval)}, against the true "
            f"posterior's {interval(*exact.summary.interval)}.",
            x,
            parametric.y,
            [
                histogram("wlb", wlb.values, x, "Raw WLB"),
                charts.line("exact", grid, truth, label="True posterior"),
                charts.line("wlb", grid, wlb.density(grid, (-1, 1))),
            ],
        )
        return [parametric, beside, self._weights(found, bca, x), found.accuracy(result, x)]

    def _weights(self, found: Reweighting, bca: Sample, x: Axis) -> Chart:
        shown = np.unique(np.linspace(0, self.draws - 1, 400).astype(int))
        order = np.argsort(found.values)[shown]
        theta, weights = found.values[order], found.weights * self.draws
        mean = float(found.weights @ found.values)
        factor = np.exp(found.log_weights - self._log_prior(found.values))
        return Chart(
            "Which draws gain weight?",
            "A draw's weight is its prior times its conversion factor. The weights move the mean "
            f"from {number(found.values.mean())} to {number(mean)}.",
            x,
            Axis("Weight ÷ mean weight", 0, 2.2),
            [
                charts.line("guide", [x.low, x.high], 1),
                charts.line("prior", theta, factor[order] / factor.mean(), label="Conversion"),
                charts.line("reweighted", theta, weights[order], label="Prior × conversion"),
                charts.line("bca", theta, bca.weights[shown] * self.draws, label="BCa"),
            ],
        )

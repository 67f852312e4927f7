"""Where the method fails, from the discussion of Newton and Raftery (1994).

The discussants print no data for these cases, so each data set is constructed to show its fault.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, TypeAlias

import numpy as np
from scipy.special import ndtri

from wlbviz.analysis import cautions, charts, settings, sketches
from wlbviz.analysis.bootstrap_example import BootstrapExample
from wlbviz.analysis.charts import Axis, Chart, Layer, Role
from wlbviz.analysis.common_settings import draws_setting
from wlbviz.analysis.example import PAPER, View
from wlbviz.analysis.problem import Quantity
from wlbviz.analysis.result import METHODS, Caution, Figure, Result
from wlbviz.models.constant_cv import ConstantVariation
from wlbviz.models.normal_means import NormalMeans
from wlbviz.models.shifted_mixture import ShiftedMixture
from wlbviz.models.uniform import Uniform
from wlbviz.stats import importance, metropolis
from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.diagnostics import effective_size
from wlbviz.stats.distributions import Distribution, Tabulated
from wlbviz.words import counted, number, percent

Subject: TypeAlias = Uniform | ShiftedMixture | NormalMeans | ConstantVariation

CURVES = 25


def _levels(n: int) -> Vector:
    return (np.arange(n) + 0.5) / n


class Case:
    """One failure: its data, its results, its warning and its pictures."""

    label: str
    model: Subject
    views: tuple[View, ...] = ("posterior", "rule")
    span: tuple[float, float]
    """The range of θ on every axis."""
    correctable = True
    """Whether to give the usual advice, that the raw draws should be corrected."""
    work = 0.0
    """The cost of `study`."""

    def study(self, example: "Failures", result: Result) -> Any:
        """Any further simulation, which is kept as the result's `extra`."""
        return None

    def figures(self, result: Result) -> dict[str, Figure]:
        raise NotImplementedError

    def caution(self, result: Result) -> Caution:
        raise NotImplementedError

    def pictures(self, example: "Failures", result: Result) -> list[Chart]:
        raise NotImplementedError

    @property
    def axis(self) -> Axis:
        return Axis("Parameter θ", *self.span)

    def rug(self) -> Layer:
        return charts.points("data", self.model.x, -0.05, label="Data", size=7)


class Edge(Case):
    """Roberts: the weights cannot move a maximum that the support fixes."""

    label = "Uniform(0, θ)"
    model = Uniform(np.array([0.4, 1.1, 1.9, 2.3, 3.0, 3.4, 3.8, 4.6]))
    views = ("posterior",)
    span = (4, 9)
    correctable = False

    def figures(self, result: Result) -> dict[str, Figure]:
        distinct = np.unique(result.raw.estimates).size
        return {"distinct_draws": Figure("Distinct values among the raw draws", distinct)}

    def caution(self, result: Result) -> Caution:
        high = result.posteriors["exact"]["theta"].summary.interval[1]
        return Caution(
            "Every draw is the same",
            f"Every draw equals the largest observation, {result.mle['theta']:g}, so the WLB "
            f"claims certainty, while the true 95% interval reaches {number(high)}. No α and no "
            "number of draws can help. Do not use the WLB when the parameter sets the range of "
            "the data (Roberts).",
        )

    def pictures(self, example: "Failures", result: Result) -> list[Chart]:
        x, largest = Axis("θ, with the data as dots", 0, 9), result.mle["theta"]
        theta = np.union1d(x.grid(90)[1:], [largest - 1e-9, largest])
        weights = example.first_weights(CURVES)
        # Left unscaled, the weights change each curve's steepness, so that the curves show apart.
        logs = np.array([self.model.weighted_log_likelihood(theta, row) for row in weights])
        return [
            Chart(
                "Why do the weights change nothing?",
                "Any θ below the largest observation is impossible, and above it the likelihood "
                f"only falls. So every weighting peaks at {largest:g}.",
                x,
                Axis("Likelihood ÷ its maximum", -0.1, 1.1),
                [
                    charts.fan("wlb", theta, _scaled(logs), label="Weighted likelihoods"),
                    charts.points("alarm", largest, 1, label="Every maximum", size=12),
                    self.rug(),
                ],
            )
        ]


def _scaled(logs: Matrix) -> Matrix:
    return np.exp(logs - logs.max(axis=-1, keepdims=True))


class Modes(Case):
    """Sweeting: the draws count how often a mode is highest, which is not its probability."""

    cut: float
    """The mode in question lies above this."""
    question: str

    def figures(self, result: Result) -> dict[str, Figure]:
        return result.tail_figures("prob_above", "theta", self.cut, above=True)

    def shares(self, result: Result) -> str:
        exact, raw = (result.figures[f"prob_above_{m}"].value for m in ("exact", "wlb"))
        return (
            f"Above θ = {self.cut:g} lie {percent(exact)} of the posterior and "
            f"{percent(raw)} of the raw draws."
        )

    def pictures(self, example: "Failures", result: Result) -> list[Chart]:
        theta, weights = self.axis.grid(121), example.first_weights(CURVES)
        weights = weights / weights.mean(axis=1, keepdims=True)
        logs = np.array([self.model.weighted_log_likelihood(theta, row) for row in weights])
        plain = self.model.log_likelihood(theta[:, None])
        roles: tuple[Role, ...] = ("exact", "wlb", "sir", "adaptive")
        found = {role: result.figures.get(f"prob_above_{role}") for role in roles}
        share = {role: [figure.value] if figure else [] for role, figure in found.items()}
        return [
            Chart(
                "Which peak does each weighting choose?",
                "A draw keeps only the highest point of its curve. A lower peak counts for "
                "nothing, however close it comes.",
                self.axis,
                Axis("Likelihood ÷ its maximum", 0, 1.1),
                [
                    charts.fan("wlb", theta, _scaled(logs), label="Weighted likelihoods"),
                    charts.line("exact", theta, _scaled(plain), label="Unweighted"),
                    charts.points("alarm", result.raw.values["theta"][:CURVES], 1, label="Maxima"),
                ],
            ),
            Chart(
                self.question,
                self.shares(result),
                Axis.named("Method", [METHODS[role] for role in roles], 0.6),
                Axis(f"Probability that θ > {self.cut:g}", 0, 0.6),
                [
                    layer
                    for j, (role, value) in enumerate(share.items())
                    for layer in (
                        charts.bars(role, j - 0.3, j + 0.3, value, shade=0.8),
                        charts.labels(
                            "data",
                            j,
                            np.minimum(np.add(value, 0.04), 0.57),
                            text=[percent(v) for v in value],
                        ),
                    )
                ],
            ),
        ]


class MissedMode(Modes):
    label = "A missed mode"
    model = ShiftedMixture(np.array([1.3, 2.6, 2.9, 3.0, 3.2, 3.4]))
    span, cut = (-1.5, 4.2), 1.5
    question = "Is the second mode found?"

    def caution(self, result: Result) -> Caution:
        return Caution(
            "The raw draws can miss a real mode",
            f"{self.shares(result)} The second mode is real, but it is seldom the highest, and "
            "SIR can restore only the part that the draws reach. Do not take an absence of "
            "draws for an absence of probability (Sweeting).",
        )


class FalseMode(Modes):
    label = "A false mode"
    model = ShiftedMixture(np.array([-1.8, 2.4, 2.8, 3.2, 3.8, 5.5]))
    span, cut = (-2, 4.8), 2.0
    question = "Is the second mode real?"

    def caution(self, result: Result) -> Caution:
        return Caution(
            "The raw draws can invent a mode",
            f"{self.shares(result)} The posterior has one mode. A second appears when the "
            "smallest observation gets little weight, so it belongs to data that were never "
            "seen. Do not read modes from the raw draws (Sweeting).",
        )


class Dimensions(Case):
    """Gilks: independent problems, each of them easy, solved all at once."""

    label = "Many dimensions"
    sizes = (1, 2, 5, 10, 20, 40)
    _scores = ndtri(_levels(10))
    # This spread gives the raw draws at α = 1 exactly the posterior's variance.
    model = NormalMeans(np.tile(2 + _scores / _scores.std() * np.sqrt(11 / 10), (sizes[-1], 1)))
    views = ("posterior", "cumulative", "rule")
    span = (0.8, 3.2)
    work = 2e6
    most_draws = 2000

    def study(self, example: "Failures", result: Result) -> dict[int, Figure]:
        """SIR's effective share when only the first k means are corrected."""
        shares = {}
        for k in self.sizes:
            part = NormalMeans(np.tile(self.model.x, (k, 1)))
            draws = result.raw.estimates[: self.most_draws, :k]
            covariance = np.eye(k) / part.x.size
            if sample := importance.sir_weights(draws, part.log_posterior, covariance):
                share = effective_size(sample.weights) / len(draws)
                relative = sample.weights * len(draws)
                influence = share * (2 * relative - share * relative**2)
                error = float(influence.std() / np.sqrt(len(draws)))
                shares[k] = Figure(f"SIR's effective share, {counted(k, 'mean')}", share, error)
        return shares

    def figures(self, result: Result) -> dict[str, Figure]:
        return {f"effective_share_{k}": figure for k, figure in result.extra.items()}

    def _fall(self, result: Result) -> str:
        (_, first), *_, (most, last) = result.extra.items()
        text = (
            f"With one mean, {percent(first.value)} of the draws are effective after SIR. "
            f"With {most}, {percent(last.value)} are."
        )
        if last.value > 0.5 and result.figures["spread_ratio"].value < 0.8:
            text += " That only looks healthy: the draws are too narrow."
        return text

    def caution(self, result: Result) -> Caution:
        return Caution(
            "SIR fails in many dimensions",
            f"{self._fall(result)} In many dimensions small mismatches multiply, and a kernel "
            "estimate finds no neighbours, so SIR can spoil even a good raw sample. "
            "Do not use it with dozens of parameters (Gilks).",
        )

    def pictures(self, example: "Failures", result: Result) -> list[Chart]:
        sizes, shares = list(result.extra), [figure.value for figure in result.extra.values()]
        ticks = tuple((share, f"{100 * share:g}%") for share in (0.001, 0.01, 0.1, 1))
        return [
            Chart(
                "What does each added parameter cost?",
                self._fall(result),
                Axis("Means corrected at once", 0, 42, whole=True),
                Axis("Effective share of the draws", 0.0004, 1.5, log=True, ticks=ticks),
                [
                    charts.line("guide", [0, 42], 1, label="Equal weights"),
                    charts.line("sir", sizes, shares, label=METHODS["sir"]),
                    charts.points("sir", sizes, shares),
                ],
            )
        ]


class WrongModel(Case):
    """Grieve, and Liu and Rubin: the raw draws follow the data, whatever the model says."""

    label = "A wrong model"
    model = NormalMeans(-3 * np.log1p(-_levels(30))[None])
    span = (1, 5.5)
    correctable = False

    def exponential(self) -> Tabulated:
        """The mean's posterior under an exponential model, with the prior 1/θ."""
        x = self.model.x
        theta = x.mean() * np.geomspace(0.2, 8, 4001)
        return Tabulated(theta, -(x.size + 1) * np.log(theta) - x.sum() / theta)

    def figures(self, result: Result) -> dict[str, Figure]:
        sd = self.exponential().summary.sd
        return {"sd_exponential": Figure("Posterior SD of θ, exponential model", sd)}

    def caution(self, result: Result) -> Caution:
        return Caution(
            "The model is wrong, and SIR believes it",
            f"The model assumes an SD of 1, but the data's is {number(self.model.x.std(ddof=1))}. "
            f"The raw draws spread {result.figures['spread_ratio'].value:.2f} times as widely as "
            "the model's posterior, shown as the true one. Both corrections aim at that "
            "overconfident answer. Check the model first (Grieve; Liu and Rubin).",
        )

    def pictures(self, example: "Failures", result: Result) -> list[Chart]:
        data, mean = self.model.x, result.mle["theta"]
        x, edges = Axis("Observation", -1, 13), np.arange(14.0)
        t, theta = np.union1d(x.grid(), [-1e-9, 0]), self.axis.grid()
        counts = np.histogram(data, edges, density=True)[0]
        normal = sketches.normal_density(t, mean, 1)
        raw, truth = (result.posteriors[method]["theta"] for method in ("wlb", "exact"))
        return [
            Chart(
                "Does the model fit the data?",
                "No. The data are skewed, and far more spread out than N(θ, 1) allows. An "
                "exponential model fits them well.",
                x,
                Axis("Density", 0, 0.45),
                [
                    charts.bars("data", edges[:-1], edges[1:], counts, label="Data", shade=0.2),
                    charts.line("exact", t, normal, label="N(θ, 1), assumed"),
                    charts.line(
                        "prior", t, (t >= 0) * np.exp(-t / mean) / mean, label="Exponential"
                    ),
                ],
            ),
            Chart(
                "Which model do the raw draws follow?",
                f"Both models give these same draws, with SD {number(raw.summary.sd)}. The normal "
                f"posterior's SD is {number(truth.summary.sd)}, and the exponential's "
                f"{number(result.figures['sd_exponential'].value)}.",
                self.axis,
                Axis("Density", 0, 2.5),
                [
                    sketches.histogram("wlb", raw, self.axis.grid(46), "Raw WLB"),
                    charts.line("exact", theta, truth.density(theta), label="Normal model"),
                    charts.line(
                        "prior", theta, self.exponential().density(theta), label="Exponential model"
                    ),
                ],
            ),
        ]


class Starts(Case):
    """Gelman, and the reply: draws that are a poor posterior can still start Markov chains."""

    label = "MCMC starting values"
    model: ConstantVariation = ConstantVariation(ndtri(_levels(40)) + 0.02)
    span = (-1.7, 1.7)
    work = 1e6
    chains, steps = 20, 400
    origins: ClassVar[Mapping[str, str]] = {"mle": "the MLE", "wlb": "WLB draws"}

    def study(self, example: "Failures", result: Result) -> dict[str, Matrix]:
        draws, mle = result.raw.values["theta"][: self.chains], result.mle["theta"]
        # The usual tuning: 2.4 standard errors at the mode.
        stride = 2.4 * abs(mle) / np.sqrt(2 * self.model.n)
        return {
            origin: metropolis.random_walk(
                self.model.log_posterior,
                starts,
                stride=stride,
                steps=self.steps,
                rng=example.rng(f"chains from {origin}"),
            )
            for origin, starts in (("mle", np.full(draws.size, mle)), ("wlb", draws))
        }

    def figures(self, result: Result) -> dict[str, Figure]:
        return result.tail_figures("prob_above", "theta", 0, above=True) | {
            f"r_hat_{origin}": Figure(
                f"R̂ of chains started at {name}",
                *metropolis.scale_reduction(result.extra[origin][:, self.steps // 2 :]),
            )
            for origin, name in self.origins.items()
        }

    def caution(self, result: Result) -> Caution:
        mle, wlb = (result.figures[f"r_hat_{origin}"].value for origin in self.origins)
        below = percent(1 - result.figures["prob_above_exact"].value)
        return Caution(
            "Chains from one start can hide a mode",
            f"Chains started at the MLE give R̂ = {mle:.2f}, where 1 means agreement, although "
            f"{below} of the posterior lies in another mode. Started at WLB draws they give "
            f"R̂ = {wlb:.2f}. Such starts can expose a stuck sampler, but they do not mend it: "
            "do not pool chains that disagree (Gelman).",
        )

    def pictures(self, example: "Failures", result: Result) -> list[Chart]:
        return [self._traces(result, origin) for origin in self.origins]

    def _traces(self, result: Result, origin: str) -> Chart:
        paths, r_hat = result.extra[origin], result.figures[f"r_hat_{origin}"].value
        below = int((paths[:, -1] < 0).sum())
        verdict = "They agree" if r_hat < 1.1 else "They disagree"
        meaning = "the alarm is raised" if r_hat >= 1.1 else "nothing warns of the other mode"
        step = np.arange(0, self.steps + 1, 4)
        return Chart(
            f"Do chains started at {self.origins[origin]} agree?",
            f"{verdict} (R̂\u00a0=\u00a0{r_hat:.2f}), so {meaning}. Of {len(paths)} chains, "
            f"{below or 'none'} {'ends' if below < 2 else 'end'} below zero.",
            Axis("Metropolis step", -8, self.steps),
            self.axis,
            [
                charts.fan("wlb", step, paths[:, step], label="Chains"),
                charts.line(
                    "exact",
                    [0, self.steps, np.nan],
                    self.model.modes[:, None],
                    label="Posterior modes",
                ),
                charts.points("alarm", 0, paths[:, 0], label="Starts", size=7),
            ],
        )


CASES: Mapping[str, Case] = {
    "uniform": Edge(),
    "missed-mode": MissedMode(),
    "false-mode": FalseMode(),
    "dimensions": Dimensions(),
    "wrong-model": WrongModel(),
    "starting-values": Starts(),
}


class Failures(BootstrapExample[Subject]):
    id, group, order = "failures", PAPER, 16
    title = "Where the WLB fails"
    source = "The discussion of Newton and Raftery 1994; constructed data"
    quantities: ClassVar[Mapping[str, Quantity]] = {"theta": Quantity("θ", "Parameter θ")}

    views: tuple[View, ...] = ("posterior",)
    omitted = ("n",)

    draws = draws_setting(2000)
    case = settings.Choice(
        {case.label: name for name, case in CASES.items()},
        label="Case",
        precedence=0.05,
        doc="Which discussant's objection to show.",
    )

    def __init__(self, given: Mapping[str, Any] | None = None) -> None:
        super().__init__(given)
        self._case = CASES[self.case]
        self.views = self._case.views

    def observed(self) -> Subject:
        return self._case.model

    def exact_posterior(self, model: Subject) -> Mapping[str, Distribution]:
        if isinstance(model, ShiftedMixture):
            return super().exact_posterior(model)
        return {"theta": model.posterior()}

    def axis(self, quantity: str) -> Axis:
        """Fixed by the case, since the failure often lies where the posterior does not."""
        return self._case.axis

    def work(self) -> float:
        # In many dimensions the kernel estimate compares every pair of draws.
        pairs = self.draws**2 / 10 if self.model().mle.size > 2 else 0
        return super().work() + pairs + self._case.work

    def compute(self) -> Result:
        case, result = self._case, super().compute()
        result = replace(result, extra=case.study(self, result))
        result = replace(result, figures={**result.figures, **case.figures(result)})
        advice = None if case.correctable else cautions.disagreement(result, "wlb", "exact")
        general = (caution for caution in result.cautions if caution != advice)
        return replace(result, cautions=(case.caution(result), *general))

    def figures(self, result: Result) -> Mapping[str, Figure]:
        raw, truth = (result.posteriors[method]["theta"] for method in ("wlb", "exact"))
        assert raw.errors is not None
        ratio, error = (found.sd / truth.summary.sd for found in (raw.summary, raw.errors))
        return {"spread_ratio": Figure("SD of the raw draws ÷ true SD", ratio, error)}

    def own_cautions(self, result: Result) -> Sequence[Caution]:
        return ()

    def own_notes(self, result: Result) -> Sequence[str]:
        notes = ["The data are constructed to show this failure."]
        if (count := self.model().mle.size) > 1:
            notes.append(f"θ is the first of {count} means.")
        return notes

    def one_draw(self, draw: sketches.Draw) -> tuple[Chart, Chart]:
        model, x = self.model(), self._case.axis
        own = replace(draw, weights=draw.weights[: model.x.size], estimates=draw.estimates[:, :1])
        rank = np.arange(1.0, model.x.size + 1)
        ranks = Axis("Observation, smallest first", 0.3, rank.size + 0.7, whole=True)
        values = Axis.around("Value", model.x, 0.18)
        theta = Axis.around(x.label, [x.low, x.high], 0.1)
        fit = sketches.moved_likelihood(
            own, model.weighted_log_likelihood, rank.size, model.mle[0], theta
        )
        if isinstance(model, Uniform):
            fit = replace(fit, reading=f"The peak stays at the MLE, {model.largest:g}.")
        return sketches.weight_discs(own, (rank, model.x), ranks, values, "observation"), fit

    def pictures(self, result: Result) -> list[Chart]:
        return self._case.pictures(self, result)

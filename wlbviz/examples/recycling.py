"""A double bootstrap from one reweighted second stage (Newton 1991, ch. 5)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import param
from scipy.special import chdtrc, chdtri

from wlbviz.analysis import cautions, charts, settings, weight_charts
from wlbviz.analysis.charts import Axis, Chart, Role
from wlbviz.analysis.common_settings import draws_setting
from wlbviz.analysis.example import COMPANIONS, MOST_WORK, Example
from wlbviz.analysis.result import Caution, Figure, Result, Weighting
from wlbviz.errors import InputError
from wlbviz.models import hidden_clones
from wlbviz.models.empirical_bayes import EmpiricalBayes
from wlbviz.models.normal_or_cauchy import NormalOrCauchy
from wlbviz.models.sparse_table import SparseTable
from wlbviz.stats import recycling
from wlbviz.stats.arrays import Vector
from wlbviz.stats.importance import Weighted
from wlbviz.stats.recycling import Case, Recycled
from wlbviz.stats.streams import stream
from wlbviz.words import percent

# Mehta and Patel (1983), as printed in Newton (1991, §5.4.1).
TABLE = np.array(
    [
        [1, 2, 2, 1, 1, 0, 1],
        [2, 0, 0, 2, 3, 0, 0],
        [0, 1, 1, 1, 2, 7, 3],
        [1, 1, 2, 0, 0, 0, 1],
        [0, 1, 1, 1, 1, 0, 0],
    ]
)
LEVEL = 0.95
NESTED_WORK = 1e8
"""The nested bootstrap takes only as many first-stage data sets as this much work allows."""
MOST_PAIRS = 2e7
"""Repeated prepivoting may hold a root for every pair of data sets in adjacent stages."""
FEWEST_NESTED = 20
SHOWN = 600
METHODS: Mapping[str, tuple[Role, str]] = {
    "bootstrap": ("wlb", "Bootstrap"),
    "recycled": ("reweighted", "Recycled"),
    "recycled_2": ("adaptive", "Recycled twice"),
    "recycled_3": ("bca", "Recycled three times"),
    "nested": ("bca", "Nested"),
}


def _hidden_markov() -> Case:
    truth = hidden_clones.model(8, 0.4)
    return hidden_clones.HiddenClones(
        hidden_clones.series(truth[None], stream(0, "data"))[0], truth
    )


def _empirical_bayes() -> Case:
    means, noise = stream(0, "data").standard_normal((2, 8))
    return EmpiricalBayes(means + noise, means[0])


@dataclass(frozen=True)
class Story:
    label: str
    build: Callable[[], Case]
    """The seed leaves simulated data alone: it moves only the bootstrap."""
    root: str
    tested: str
    note: str
    target: str = ""
    """What the confidence set is for, if there is one."""
    second: int = 4000
    """The default size of each later stage."""


CASES = {
    "sparse-table": Story(
        "Sparse table",
        lambda: SparseTable(TABLE),
        "G²",
        "independence in the sparse table",
        "The table has 39 counts in 5 rows and 7 columns (Mehta and Patel 1983).",
        second=20_000,
    ),
    "hidden-markov": Story(
        "Hidden Markov (simulated)",
        _hidden_markov,
        "Likelihood ratio",
        "the true N and λ of the simulated series",
        f"The data are simulated: {hidden_clones.TIMES} samples of {hidden_clones.CELLS} cells, "
        "from N = 8 clones replaced at rate λ = 0.4. Fits search N from 3 to 14, so a confidence "
        "set that reaches 14 may go on beyond it.",
        "Number of clones N",
    ),
    "normal-or-cauchy": Story(
        "Normal or Cauchy (simulated)",
        lambda: NormalOrCauchy(stream(0, "data").standard_normal(10), 0),
        "−2 log likelihood",
        "the true location of the simulated sample",
        "The data are simulated: 10 standard normal observations. The χ² answer takes the "
        "normal shape as known.",
        "Location θ",
    ),
    "empirical-bayes": Story(
        "Empirical Bayes (simulated)",
        _empirical_bayes,
        "Squared posterior score",
        "the true first mean of the simulated groups",
        "The data are simulated: 8 standard normal means, each seen with standard normal error. "
        "The χ² answer takes the estimated prior as known.",
        "First mean θ₁",
    ),
}


@cache
def build(case: str) -> Case:
    return CASES[case].build()


@dataclass(frozen=True)
class Stages:
    roots: Vector
    ranks: Sequence[Vector]
    nested: Vector
    """The nested ranks of the first few roots, or of all."""


class Recycling(Example):
    id, group, order = "recycling", COMPANIONS, 39
    title = "Bootstrap recycling"
    source = "Newton 1991, ch. 5; all but the sparse table use simulated data"

    draws = draws_setting(2000, "First-stage draws", "Data sets simulated from the fitted model.")
    case = settings.Choice(
        {story.label: name for name, story in CASES.items()},
        label="Case",
        precedence=0.3,
        doc="The model, its data and its root.",
    )
    second = settings.Size(
        None,
        bounds=(100, 100_000),
        stops=(100, 200, 500, 1000, 2000, 4000, 10_000, 20_000, 50_000),
        label="Recycled draws",
        doc="Data sets in each later stage, shared by all the fits of the stage before. "
        "By default 20,000 for the sparse table, and otherwise 4,000.",
    )
    proposal = settings.Choice(
        {"Mixture of the fits": "mixture", "The fitted model": "fitted"},
        label="Recycled draws from",
        doc="Where the later stages are simulated from.",
    )
    prepivots = param.Integer(
        1, bounds=(1, 3), label="Prepivotings", doc="1 is the double bootstrap, and 2 the triple."
    )
    inner = settings.Size(
        100,
        bounds=(10, 1000),
        label="Nested draws a fit",
        doc="Fresh data sets that the nested bootstrap simulates from each first-stage fit.",
    )

    def _nested_count(self) -> int:
        afforded = int(NESTED_WORK / (self.inner * build(self.case).draw_cost))
        return min(self.draws, max(afforded, FEWEST_NESTED))

    def defaults(self) -> dict[str, Any]:
        return {"second": CASES[self.case].second}

    def _second(self) -> int:
        return self.second or CASES[self.case].second

    def work(self) -> float:
        case, later, size = build(self.case), self.prepivots - 1, self._second()
        sorting = 0 if case.shared_root else 6
        repeats = later * (later + 3) / 4 * size**2 * (case.pair_cost + sorting)
        held = size * max(self.draws, size * (later - 1)) if later and sorting else 0
        if repeats > MOST_WORK / 2 or held > MOST_PAIRS:
            raise InputError(
                "Repeated prepivoting pairs every data set with every one of the next stage, and "
                f"stages of {self.draws:,} and {size:,} are too large. Use fewer draws in either, "
                "or one prepivoting."
            )
        simulated = self.draws + self.prepivots * size + self._nested_count() * self.inner
        return simulated * case.draw_cost + self.draws * (size * case.pair_cost + 1500) + repeats

    def compute(self) -> Result:
        case, story = build(self.case), CASES[self.case]
        first = recycling.bootstrap(case, case.fitted, self.draws, self.rng("first"))
        source = case.fitted if self.proposal == "fitted" else None
        sizes = [self._second()] * self.prepivots
        recycled = recycling.recycle(case, first, sizes, self.rng("later"), source)
        rng, count = self.rng("nested"), self._nested_count()
        nested = recycling.nested(case, first[:count], self.inner, rng)
        stages = Stages(first.roots, recycled.ranks(), recycling.unrounded(nested, self.inner, rng))

        typical = int(np.argsort(recycled.effective)[self.draws // 2])
        second = recycled.pools[0]
        weights = second.weights(slice(typical, typical + 1))[0]
        weighting = Weighting.of(Weighted(second.draws.roots[:, None], weights))
        figures = self._figures(stages, recycled)
        p = {name: f"{figures[f'p_{name}'].value:.3f}" for name in ("asymptotic", *_names(stages))}
        notes = [story.note, "The weights shown are those of the fit of median effective size."]
        if count < self.draws:
            notes.append(
                f"The nested bootstrap is slow, so it takes only the first {count:,} of the "
                f"{self.draws:,} first-stage data sets."
            )
        return Result(
            example=self.id,
            settings=self.inputs(),
            figures=figures,
            weightings={"reweighted": weighting},
            headline=f"The p-value for {story.tested} is {p['asymptotic']} by χ², and "
            f"{p['bootstrap']} by the bootstrap. Prepivoted, it is {p['recycled']} by recycling "
            f"and {p['nested']} by nesting.",
            cautions=self._cautions(weighting, recycled, figures),
            notes=tuple(notes),
            extra=stages,
        )

    def _figures(self, stages: Stages, recycled: Recycled) -> dict[str, Figure]:
        case, rng = build(self.case), self.rng("errors")

        def answer(levels: Sequence[Vector]) -> Vector:
            depths = [levels[: k + 1] for k in range(len(levels))]
            return np.array(
                [(recycling.p_value(case.statistic, d), recycling.cutoff(LEVEL, d)) for d in depths]
            )

        values = [*answer([stages.roots, *stages.ranks]), answer([stages.roots, stages.nested])[1]]
        errors = [
            *recycling.errors(answer, stages.roots, recycled, rng),
            recycling.errors(answer, stages.roots, stages.nested, rng)[1],
        ]
        figures = {"statistic": Figure(CASES[self.case].root, case.statistic)}
        textbook = chdtrc(case.degrees, case.statistic), chdtri(case.degrees, 1 - LEVEL)
        for k, (key, what) in enumerate((("p", "p-value"), ("cutoff", "95% cutoff"))):
            figures[f"{key}_asymptotic"] = Figure(f"χ² {what}", float(textbook[k]))
            for name, value, error in zip(_names(stages), values, errors, strict=True):
                label = f"{METHODS[name][1]} {what}"
                figures[f"{key}_{name}"] = Figure(label, float(value[k]), float(error[k]))
        return figures

    def _cautions(
        self, weighting: Weighting, recycled: Recycled, figures: Mapping[str, Figure]
    ) -> tuple[Caution, ...]:
        name, found = "the recycled stage", []
        if fault := cautions.weight_fault(name, weighting.health):
            cure = "the mixture of the fits" if self.proposal == "fitted" else "more recycled draws"
            found.append(Caution(fault.brief, f"{fault.text} Try {cure}."))
        elif (starved := float(np.mean(recycled.effective < 20))) > 1 - LEVEL:
            text = (
                f"For {percent(starved)} of the first-stage fits the recycling weights are so "
                "heavy-tailed that fewer than 20 draws count, which blurs the prepivoted tail."
            )
            found.append(Caution("Recycled stage: heavy-tailed weights", text))
        if self.draws * min(figures["p_bootstrap"].value, 1 - LEVEL) < 9.999:
            text = (
                "Fewer than 10 first-stage roots lie beyond the observed one or the 95% cutoff, so "
                "the answers and their Monte Carlo errors are rough. Use more first-stage draws."
            )
            found.append(Caution("Too few first-stage draws", text))
        return tuple(found)

    def pictures(self, result: Result) -> list[Chart]:
        weights = weight_charts.reweighted(result, "A typical fit")
        opening = self._set(result) if CASES[self.case].target else self._tail(result)
        return [opening, _calibration(result), _agreement(result.extra), weights]

    def _tail(self, result: Result) -> Chart:
        case, roots = build(self.case), np.sort(result.extra.roots)
        x = Axis(CASES[self.case].root, 0, float(chdtri(case.degrees, 1e-4)))
        grid = x.grid()
        p = {name: result.figures[f"p_{name}"].value for name in ("asymptotic", "bootstrap")}
        return Chart(
            "Does χ² describe the statistic?",
            f"Beyond the observed {case.statistic:.1f}, χ² puts {percent(p['asymptotic'])} and "
            f"the bootstrap puts {percent(p['bootstrap'])}.",
            x,
            Axis("Probability of a larger value", 0, 1.02),
            [
                charts.line("normal", grid, chdtrc(case.degrees, grid), label="χ²"),
                charts.line(
                    "wlb", grid, 1 - np.searchsorted(roots, grid) / roots.size, label="Bootstrap"
                ),
                charts.line("data", case.statistic, [0, 1.02], label="Observed"),
            ],
        )

    def _set(self, result: Result) -> Chart:
        case, story = build(self.case), CASES[self.case]
        assert isinstance(case, hidden_clones.HiddenClones | NormalOrCauchy | EmpiricalBayes)
        values, roots = case.profile()
        kinds: dict[str, tuple[Role, str]] = {"asymptotic": ("normal", "χ²")}
        kinds |= {name: METHODS[name] for name in _names(result.extra)[:-1]}
        cuts = {name: result.figures[f"cutoff_{name}"].value for name in kinds}
        return Chart(
            "Which values are in the 95% set?",
            f"Those with a root below the cutoff: {cuts['asymptotic']:.1f} by χ², "
            f"{cuts['bootstrap']:.1f} by the bootstrap, and {cuts['recycled']:.1f} by recycling.",
            Axis(story.target, values[0], values[-1], whole=values.dtype.kind == "i"),
            Axis(story.root, 0, 1.8 * max(cuts.values())),
            [
                charts.line("data", values, roots, label="Simulated data"),
                *(
                    charts.line(role, values[[0, -1]], cuts[name], label=label)
                    for name, (role, label) in kinds.items()
                ),
            ],
        )


def _names(stages: Stages) -> list[str]:
    return [*list(METHODS)[: 1 + len(stages.ranks)], "nested"]


def _calibration(result: Result) -> Chart:
    stages, x = result.extra, Axis("Nominal level of the test", 0, 0.25)
    grid = x.grid(101)
    layers = [charts.line("guide", grid, grid, label="Honest")]
    for name, ranks in zip(_names(stages)[1:], [*stages.ranks, stages.nested], strict=True):
        rates = np.searchsorted(np.sort(1 - ranks), grid, side="right") / ranks.size
        layers.append(charts.line(METHODS[name][0], grid, rates, label=METHODS[name][1]))
    ours, theirs = (percent(float(np.mean(r >= LEVEL))) for r in (stages.ranks[0], stages.nested))
    return Chart(
        "Is the bootstrap p-value honest?",
        f"Under the fitted model, a 5% bootstrap test rejects {ours} of the time by recycling, "
        f"and {theirs} by nesting.",
        x,
        Axis("Rate of rejection", 0, 0.45),
        layers,
    )


def _agreement(stages: Stages) -> Chart:
    nested = 1 - stages.nested
    ours = 1 - stages.ranks[0][: nested.size]
    return Chart(
        "Does recycling agree with nesting?",
        "Each point is one first-stage data set. Its two p-values differ by "
        f"{np.abs(ours - nested).mean():.3f} on average, from the noise in both.",
        Axis("Nested p-value", 0, 1),
        Axis("Recycled p-value", 0, 1),
        [
            charts.cloud("reweighted", nested[:SHOWN], ours[:SHOWN]),
            charts.line("guide", [0, 1], [0, 1], label="Equal"),
        ],
    )

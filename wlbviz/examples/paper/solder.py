"""Solder skips on circuit boards (Newton and Raftery 1994, §5.4; Comizzoli and others 1990)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from wlbviz.charts import Axis, Chart, Observations, marks, sketches
from wlbviz.examples.base import PAPER, draws_setting
from wlbviz.examples.bootstrap import BootstrapExample
from wlbviz.examples.common_settings import alpha_setting, size_setting
from wlbviz.examples.datasets import dataset
from wlbviz.examples.settings import Choice
from wlbviz.inference import Estimate, Quantity, Result, ResultWarning
from wlbviz.inference.agreement import failures
from wlbviz.inference.corrections import reference_posterior
from wlbviz.inference.draws import pilot_draws
from wlbviz.inference.model_checks import overdispersed
from wlbviz.models.poisson import Poisson
from wlbviz.words import number, percent

PADS = ("D6", "D7", "L4", "L6", "L7", "L8", "L9", "W4", "W9")
EFFECTS = {
    "thin": ("solder", "Thin", "Thin solder", "thick"),
    "opening_medium": ("opening", "M", "Medium opening", "large"),
    "opening_small": ("opening", "S", "Small opening", "large"),
    **{f"mask_{m.lower()}": ("mask", m, f"Mask {m}", "A1.5") for m in ("A3", "B3", "B6")},
    **{f"pad_{pad.lower()}": ("pad_type", pad, f"Pad {pad}", "D4") for pad in PADS},
    **{f"panel_{k}": ("panel", k, f"Panel {k}", "panel 1") for k in (2, 3)},
}
"""Each coefficient's column, its level there, its name, and the level it is measured against."""
OPENINGS = ("large", "medium", "small")
MAX_DRAWS = 2000


def _log_axis(label: str, low: float, high: float, places: Sequence[float]) -> Axis:
    return Axis(label, low, high, log=True, ticks=tuple((place, f"{place:g}") for place in places))


class Solder(BootstrapExample[Poisson]):
    id, group, order = "solder", PAPER, 12
    title = "Solder skips"
    question = "How many more joints are skipped on a circuit board when the solder is thin?"
    source = "Newton and Raftery 1994, §5.4"
    quantities = {
        **{
            key: Quantity(
                f"the {name[0].lower()}{name[1:]} effect", f"{name} against {base} (log ratio)"
            )
            for key, (_, _, name, base) in EFFECTS.items()
        },
        "intercept": Quantity("the intercept", "Intercept (log mean skips)"),
    }

    alpha = alpha_setting(0.7)
    draws = draws_setting(2000)
    n = size_setting(200)
    # This hides the method `model`, so the model here is `problem().model`.
    model = Choice(
        {"Main effects (18)": "main", "Interactions (113)": "interactions"},
        label="Model",
        doc="The five factors alone, or with every interaction of two, as in Gilks's discussion.",
    )

    def observed(self) -> Poisson:
        table = dataset("solder")
        columns = [table[column] == level for column, level, *_ in EFFECTS.values()]
        design = [*columns, np.ones(table["skips"].size)]
        if self.model == "interactions":
            # Centred, so that each main effect stays an average over the other factors.
            centred = [column - column.mean() for column in columns]
            pairs = combinations(zip(EFFECTS.values(), centred, strict=True), 2)
            design += [a * b for (first, a), (second, b) in pairs if first[0] != second[0]]
        return Poisson(np.column_stack(design), table["skips"])

    def work(self) -> float:
        # Each correction also evaluates the likelihood, and SIR's kernels are not binned.
        n, size = self.problem().model.design.shape
        return self.draws * (n + 4 * min(n, 720) + 3000) * size / len(self.quantities)

    def estimates(self, result: Result) -> Mapping[str, Estimate]:
        model, heaviest = self.problem().model, {}
        if sir := result.weightings.get("sir"):
            weights = np.sort(sir.sample.weights)
            share = float(weights[-max(weights.size // 100, 1) :].sum())
            heaviest["heaviest_share"] = Estimate("Share of SIR's weight on its top 1%", share)
        return {
            "deviance": Estimate("Residual deviance", model.deviance),
            "residual_df": Estimate("Residual degrees of freedom", model.n - model.mle.size),
            "dispersion": Estimate("Pearson dispersion (1 for Poisson counts)", model.dispersion),
            "thin_ratio": Estimate("Skips with thin solder ÷ with thick", np.exp(model.mle[0])),
            "thin_contrast": Estimate(
                "Thick against thin, ±1/√2 coding", -model.mle[0] / np.sqrt(2)
            ),
            **heaviest,
        }

    def own_warnings(self, result: Result) -> Sequence[ResultWarning]:
        return () if self.problem().simulated else [overdispersed(self.problem().model.dispersion)]

    def own_notes(self, result: Result) -> Sequence[str]:
        if self.model == "interactions":
            return [
                "The 95 interactions are fitted but not reported. Each main effect is an average "
                "over the levels of the other factors."
            ]
        if self.problem().simulated:
            return ()
        return ["The paper's α = 0.7 narrows the raw draws to match the Poisson posterior."]

    def one_draw(self, draw: sketches.Draw) -> tuple[Chart, Chart]:
        model = self.problem().model
        thin = model.design[:, 0].astype(int)
        names = ["Thick solder", "Thin solder"]
        shifts = sketches.shifts(draw, model.mle, pilot_draws(self.problem()).estimates)
        reading = f"One weighted fit moves all {model.mle.size} coefficients; the first is for "
        reading += f"thin solder. Here {draw.told({'thin': 'the effect'})}."
        return (
            sketches.weight_bars(draw, thin, names, "count", totalled=True),
            Chart("", reading, shifts.x, shifts.y, shifts.layers),
        )

    def data_chart(self, result: Result) -> Chart:
        model = self.problem().model
        group = (model.design[:, :3] @ [3, 1, 2]).astype(int)
        members = np.eye(6)[group]
        members /= members.sum(axis=0).clip(1)
        means = model.y @ members
        expected = np.exp(result.raw.estimates[:30] @ model.design.T) @ members
        x, top = np.array([0.0, 1, 2, 3.5, 4.5, 5.5]), 1.7 * means.max()
        shown = sketches.sampled(model.n, 720)
        # Golden-ratio steps spread equal counts evenly across their bar.
        across = x[group[shown]] + 0.5 * (0.618 * shown % 1 - 0.5)
        bars, fan, dots = sketches.fitted_counts(x, means, expected)
        return Chart(
            "Where are the skips, and what do the fits expect?",
            f"Each thin line is the mean that one weighted fit expects. Of the {model.n:,} counts, "
            f"{percent(np.mean(model.y > top))} lie above the plot.",
            Axis("Opening", -0.6, 6.1, ticks=tuple(zip(x, 2 * OPENINGS, strict=True))),
            Axis("Skips", -0.04 * top, top),
            [
                bars,
                marks.cloud("guide", across, model.y[shown], label="Counts"),
                fan,
                replace(dots, label="Their mean"),
                marks.labels("data", [1, 4.3], 0.93 * top, text=["Thick solder", "Thin solder"]),
            ],
            observations=Observations(
                x,
                means,
                lambda k: f"{('thick', 'thin')[k // 3]} solder and {OPENINGS[k % 3]} openings",
                group,
            ),
        )

    def pictures(self, result: Result) -> list[Chart]:
        return [self._weights(result), self._spreads(result)]

    def _weights(self, result: Result) -> Chart:
        """The paper's Fig. 8, with the posterior's interval added."""
        name, title = self.quantity, "Where do SIR's heavy weights fall?"
        x, y = self.axis(name), _log_axis("SIR weight ÷ mean weight", 1e-3, 100, (0.01, 0.1, 1, 10))
        values = weights = np.empty(0)
        reading, message = (
            "",
            f"Too few draws for SIR in {self.problem().model.mle.size} dimensions.",
        )
        limits = np.array(reference_posterior(self.problem(), name).summary.interval)
        if sir := result.weightings.get("sir"):
            values, weights = result.raw.values[name], sir.sample.weights
            outside = weights @ ((values < limits[0]) | (values > limits[1]))
            reading = (
                f"{percent(sir.diagnostics.half_weight)} of the draws carry half the weight. The "
                f"posterior has 5% outside the two lines; SIR puts {percent(outside)} there."
                + failures(result, "sir")
            )
            weights, message = (weights * weights.size).clip(1.1 * y.low, 0.9 * y.high), ""
        layers = [
            marks.cloud("sir", values[:MAX_DRAWS], weights[:MAX_DRAWS], label="WLB draws"),
            marks.line("guide", [x.low, x.high], 1, label="Equal weights"),
            marks.line(
                "adaptive",
                limits[[0, 0, 0, 1, 1]],
                [y.low, y.high, np.nan, y.low, y.high],
                label="Posterior 95% limits",
            ),
        ]
        return Chart(title, reading, x, y, layers, message)

    def _spreads(self, result: Result) -> Chart:
        """Each method's standard deviations, against the normal approximation's."""
        errors = np.sqrt(np.diag(self.problem().model.covariance))[: len(self.quantities)]
        place = np.arange(1.0, errors.size + 1)
        y = _log_axis("SD ÷ standard error", 0.2, 7, (0.25, 0.5, 1, 2, 4))
        ratios = {
            method: np.array([found[name].summary.sd for name in self.quantities]) / errors
            for method, found in result.posteriors.items()
        }
        layers = [marks.line("normal", [0.4, errors.size + 0.6], 1, label="Normal approximation")]
        told = []
        methods: dict[marks.Role, str] = {"wlb": "Raw WLB", "sir": "SIR", "adaptive": "Adaptive"}
        for method, label in methods.items():
            ratio = ratios.get(method, np.empty(0))
            shown = ratio.clip(1.1 * y.low, 0.9 * y.high)
            layers.append(marks.points(method, place[: ratio.size], shown, label=label))
            told += [f"{label} {number(float(np.median(ratio)), 2)}"] if ratio.size else []
        ticks = ((1, "Thin"), (3, "Opening"), (5.5, "Mask"), (11, "Pad"), (16.5, "Panel"))
        return Chart(
            "Is the spread right for every main effect?",
            f"The posterior is nearly normal, so the right ratio is 1. Medians: {', '.join(told)}.",
            Axis("Coefficient (the intercept is last)", 0.4, errors.size + 0.6, ticks=ticks),
            y,
            layers,
        )

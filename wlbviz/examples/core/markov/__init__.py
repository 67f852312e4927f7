"""Passage times of a five-state chain (Newton 1991, §1.4.4; Newton and Raftery 1994, §6.1)."""

from collections.abc import Sequence

import numpy as np

from wlbviz.charts import Axis, Chart, Observations, marks, sketches
from wlbviz.errors import InputError
from wlbviz.examples.base import CORE
from wlbviz.examples.bootstrap import BootstrapExample
from wlbviz.examples.common_settings import size_setting
from wlbviz.examples.core.markov.corrections import RowCorrections
from wlbviz.examples.core.markov.model import MarkovChain, least_exit, passage_probabilities
from wlbviz.examples.core.markov.model import passage_quantiles as passage
from wlbviz.examples.editing import draggable
from wlbviz.examples.settings import Choice, Numbers
from wlbviz.inference import Problem, Quantity, Result, ResultWarning
from wlbviz.inference.problem import with_moments
from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.summaries.distributions import Distribution, Sample
from wlbviz.words import listing

TRANSITIONS = (3, 5, 6, 6, 3, 15, 1, 2, 4, 3, 0, 10, 1, 4, 3, 2, 3, 10, 2, 3, 2, 6, 0, 4, 2)
TRUE_DRAWS = 100_000
STEPS = (1, np.inf)


class Markov(BootstrapExample[MarkovChain]):
    id, group, order = "markov", CORE, 4
    title = "Markov chain"
    question = (
        "Judging by the moves that were seen, how many steps does this chain take to get from "
        "state 1 to state 5?"
    )
    source = "Newton 1991, §1.4.4"
    sampling_settings = (*BootstrapExample.sampling_settings, "row")
    quantities = {
        "median_passage": Quantity("the median", "Median passage time", STEPS, whole=True),
        "upper_quartile_passage": Quantity(
            "the upper quartile", "Upper quartile of passage time", STEPS, whole=True
        ),
    }

    n = size_setting(20)
    counts = Numbers(
        TRANSITIONS,
        whole=True,
        limits=(0, 10_000),
        row_length=5,
        label="Transition counts",
        doc="Moves from each state (row) to each state, row by row.",
    )
    prior = Choice(
        {"Flat": "flat", "Haldane": "haldane"},
        label="Prior",
        doc="Flat, or Haldane's 1/p for every transition probability p.",
    )
    weights = Choice(
        {"Plus one": "plus-one", "Plain": "plain"},
        label="Weights",
        doc="plus-one adds a pseudo-observation to each cell.",
    )
    row = Choice(
        {f"From state {state}": state for state in range(1, 6)},
        label="Row diagnosed",
        doc="The row of the transition matrix whose importance weights are shown.",
    )

    def observed(self) -> MarkovChain:
        return MarkovChain(
            np.reshape(self.counts, (5, 5)),
            haldane=self.prior == "haldane",
            plus_one=self.weights == "plus-one",
        )

    def pose(self, model: MarkovChain) -> Problem[MarkovChain]:
        if not least_exit(model.counts):
            raise InputError(
                "With these counts the chain can be trapped short of state 5, so the passage "
                "time is infinite. Every state needs some path of observed moves to state 5."
            )

        def passage_times(theta: Matrix, rng: object = None) -> dict[str, Vector]:
            return dict(zip(self.quantities, passage(theta, (0.5, 0.75)).T, strict=True))

        def exact(_: object) -> dict[str, Distribution]:
            blocks = [passage_times(theta) for theta in model.draw_posterior(TRUE_DRAWS)]
            return {
                name: Sample.tallied(np.concatenate([block[name] for block in blocks]))
                for name in self.quantities
            }

        moments = dict.fromkeys(self.quantities, least_exit(model.concentration) - 1)
        quantities = with_moments(self.quantities, **moments)
        return Problem(model, quantities, derived=passage_times, exact_posterior=exact)

    def corrections(self) -> RowCorrections:
        return RowCorrections(self.problem(), self.row - 1)

    def true_draws(self, size: int, rng: np.random.Generator) -> dict[str, Vector]:
        return self.problem().evaluate(np.vstack(list(self.model().draw_posterior(size))), rng)

    def own_warnings(self, result: Result) -> Sequence[ResultWarning]:
        model = self.model()
        empty = listing((f"{i + 1}→{j + 1}" for i, j in np.argwhere(model.counts == 0)), limit=6)
        if not empty or model.plus_one != model.haldane:
            return []
        if model.haldane:
            text = (
                f"The Haldane posterior holds the empty cells ({empty}) at 0, but plus-one "
                "weights never do. SIR and the adaptive correction set them to 0."
            )
        else:
            text = (
                f"With plain weights the empty cells ({empty}) stay at 0 in every draw, where no "
                "importance weight can reach the flat posterior, so SIR is wrong for their rows. "
                "The adaptive correction draws fresh points and does reach it. Plus-one weights "
                "avoid the problem."
            )
        return [ResultWarning("method", "Empty cells stay at 0", text, subject="sir")]

    def one_draw(self, draw: sketches.Draw) -> tuple[Chart, Chart]:
        model, quantity = self.model(), self.quantities[self.quantity]
        level = 0.5 if self.quantity == "median_passage" else 0.75
        last = int(np.clip(self.axis(self.quantity).high, 10, 200))
        steps, found = np.arange(last + 1.0).repeat(2)[1:], draw.values[self.quantity]

        def stairs(theta: Matrix, steps: Vector) -> Matrix:
            if not len(theta):
                return np.empty((0, steps.size))
            arrived = np.cumsum(passage_probabilities(theta, last), axis=0)
            return np.pad(arrived, ((1, 0), (0, 0))).repeat(2, axis=0)[:-1].T

        names = [f"From {state}" for state in range(1, 6)]
        return (
            sketches.weight_bars(draw, model.origins, names, "move"),
            Chart(
                "",
                "The weighted shares of the moves form a new chain. For its passage time, "
                f"{quantity.symbol} is {listing(f'{value:,.0f}' for value in found)}.",
                Axis("Steps from state 1", 0, last + 0.3, whole=True),
                Axis("Chance of reaching state 5", 0, 1.02),
                [
                    marks.line("guide", [0, last + 0.3], level),
                    *sketches.moved_curve(draw, stairs, steps, model.mle),
                    marks.points("alarm", found, level, label=quantity.label, size=12),
                ],
            ),
        )

    def data_chart(self, result: Result) -> Chart:
        model = self.model()
        origin, target = np.divmod(np.arange(25), 5)
        x, top = 6.0 * origin + target, 1.4 * model.counts.max()
        expected = result.raw.estimates[:12] * model.counts.sum(axis=1)[origin]
        names = [f"From {state}" for state in range(1, 6)]
        moves = (f"Moves from {i + 1} to {j + 1}" for i, j in zip(origin, target, strict=True))
        ticks = tuple((float(at), str(to + 1)) for at, to in zip(x, target, strict=True))
        return Chart(
            "Which moves were seen, and what do the fits expect?",
            f"The bars count the {model.n:,} moves. Each thin line is what one weighted fit "
            "expects, of the moves that leave that state.",
            Axis("To state", -1, 29, ticks=ticks),
            Axis("Moves", -0.04 * top, top, whole=True),
            [
                marks.fan("guide", np.arange(5, 29, 6)[:, None], [0, top]),
                marks.labels("data", x[target == 2], 0.93 * top, text=names),
                *sketches.fitted_counts(x, model.counts.ravel(), expected, 0.9),
            ],
            handles=draggable(self, moves, x=x, y="counts"),
            observations=Observations(
                x, model.counts.ravel(), lambda k: f"moves {k // 5 + 1}→{k % 5 + 1}", model.moves
            ),
        )

    def pictures(self, result: Result) -> list[Chart]:
        return [self._matrix(), self._passage(result)]

    def _matrix(self) -> Chart:
        model = self.model()
        rows, columns = np.divmod(np.arange(25), 5)
        x, y = columns + 1, 5 - rows
        text = [f"{p:.2f} ({c})" for p, c in zip(model.mle, model.counts.ravel(), strict=True)]
        top = 6.48 - self.row
        return Chart(
            "Where does the chain move?",
            f"Estimated probabilities, with counts in brackets, from {model.n:,} moves. "
            f"The weight plots above are for the outlined row, from state {self.row}.",
            Axis("To state", 0.45, 5.55, whole=True),
            Axis("From state", 0.45, 5.55, ticks=tuple((6 - s, str(s)) for s in range(1, 6))),
            [
                marks.bars(
                    "wlb", x - 0.48, x + 0.48, y + 0.46, bottom=y - 0.46, shade=0.04 + model.mle / 2
                ),
                marks.labels("data", x, y, text=text),
                marks.line(
                    "exact", [0.5, 5.5, 5.5, 0.5, 0.5], top - 0.96 * np.array([0, 0, 1, 1, 0])
                ),
            ],
        )

    def _passage(self, result: Result) -> Chart:
        median, quartile = (int(value) for value in result.mle.values())
        steps = np.arange(1, min(max(2.5 * quartile, 10), 200) + 1)
        fitted = passage_probabilities(self.model().mle[None], steps.size)[:, 0]
        drawn = passage_probabilities(result.raw.estimates[:40], steps.size).T
        return Chart(
            "How long does it take to get from state 1 to state 5?",
            f"At the MLE the median is {median:,} and the upper quartile {quartile:,}, counted "
            "in steps. Each thin line is the same distribution for one WLB draw.",
            Axis("Steps to the first visit", 0.4, steps[-1] + 0.6, whole=True),
            Axis("Probability", 0, min(2.2 * fitted.max(), 1.02) or 1),
            [
                marks.bars("guide", steps - 0.4, steps + 0.4, fitted, label="At the MLE"),
                marks.fan("wlb", steps, drawn, label="WLB draws"),
            ],
        )

"""The marginal likelihood of the linkage model (Newton and Raftery 1994, §7 and discussion)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import param
from scipy.special import logit

from wlbviz.analysis import charts
from wlbviz.analysis.charts import Axis, Chart, Role
from wlbviz.analysis.common_settings import alpha_setting, draws_setting, repeats_setting
from wlbviz.analysis.example import PAPER, Example
from wlbviz.analysis.result import Caution, Figure, Result
from wlbviz.analysis.settings import Numbers
from wlbviz.errors import InputError
from wlbviz.models.linkage import Trinomial
from wlbviz.models.linkage_evidence import (
    LinkagePosterior,
    growing_counts,
    unrestricted_log_evidence,
)
from wlbviz.progress import report
from wlbviz.stats import evidence
from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.bootstrap import bootstrap
from wlbviz.stats.estimates import Estimate, checkpoints, mean_and_error
from wlbviz.stats.proposals import StudentT
from wlbviz.stats.transforms import on_free_scale
from wlbviz.stats.weights import Powered
from wlbviz.words import listing, number

ESTIMATORS: Mapping[str, tuple[str, Role]] = {
    "harmonic": ("Harmonic p̂₁", "alarm"),
    "prior_mean": ("Prior mean p̂₂", "prior"),
    "mixture": ("Mixture p̂₃", "adaptive"),
    "imagined_prior": ("Imagined prior p̂₄", "sir"),
    "gelfand_dey": ("Gelfand–Dey p̂₅", "normal"),
    "bridge": ("Bridge p̂₆", "information"),
    "importance": ("Importance", "wlb"),
    "prequential": ("Prequential", "guide"),
}
BIASED = ("harmonic", "imagined_prior")
POSTERIOR_ONLY = (*BIASED, "gelfand_dey")
PILOT = 500
"""Draws that shape Neal's proposal, and Gelfand and Dey's density. No estimate reuses them."""
DELTAS = np.array([0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.99])
SIZES = 25
"""Sample sizes at which the running values are shown."""


@dataclass(frozen=True)
class Run:
    """The logs that the estimators need, at one independent set of draws."""

    at_prior: Vector
    at_posterior: Vector
    thin_density: Vector
    joint_at_proposal: Vector
    proposal_density: Vector
    stages: Matrix

    def mixed(self, size: int, delta: float) -> dict[str, Estimate]:
        # Two draws of each kind are the fewest that give a standard error.
        from_prior = int(np.clip(round(delta * size), 2, size - 2))
        return {
            "mixture": evidence.mixture(
                self.at_prior[:from_prior], self.at_posterior[: size - from_prior]
            ),
            "imagined_prior": evidence.imagined_prior(self.at_posterior[:size], delta),
        }

    def estimates(self, size: int, delta: float) -> dict[str, Estimate]:
        """Every estimator on the first `size` draws."""
        prior, posterior = self.at_prior[:size], self.at_posterior[:size]
        return self.mixed(size, delta) | {
            "harmonic": evidence.harmonic_mean(posterior),
            "prior_mean": evidence.prior_mean(prior),
            "gelfand_dey": evidence.gelfand_dey(posterior, self.thin_density[:size]),
            "bridge": evidence.bridge(prior, posterior),
            "importance": evidence.importance(
                self.joint_at_proposal[:size], self.proposal_density[:size]
            ),
            "prequential": evidence.prequential(self.stages[:, :size]),
        }


@dataclass(frozen=True)
class Misses:
    """Each estimator's log evidence minus the exact one."""

    sizes: Vector
    running: Mapping[str, Vector]
    repeated: Mapping[str, Vector]
    by_delta: Mapping[str, Matrix]
    """For each of `DELTAS`, the miss and its standard error."""
    ceiling: float
    """The miss of the maximised likelihood, which no average of likelihoods can exceed."""


class Evidence(Example):
    id, group, order = "evidence", PAPER, 14
    title = "Marginal likelihood"
    source = "Newton and Raftery 1994, §7 and discussion"

    alpha = alpha_setting()
    draws = draws_setting(2000, "Draws per estimate", "Draws in each sample that is averaged.")
    delta = param.Number(
        0.1,
        bounds=(0.01, 0.99),
        step=0.01,
        label="Prior share δ",
        precedence=0.15,
        doc="The share of draws that p̂₃ takes from the prior, and that p̂₄ imagines.",
    )
    repeats = repeats_setting(
        20, "Independent runs of every estimator. The first is the one reported."
    )
    counts = Numbers(
        (125, 38, 34),
        whole=True,
        limits=(0, 100_000),
        presets=[(13, 4, 3), (14, 1, 5), (3, 4, 3), (1250, 380, 340)],
        label="Counts",
        doc="Animals observed in each class.",
    )

    def work(self) -> float:
        if not any(self.counts):
            raise InputError("counts are all zero: at least one class needs a count above zero.")
        stages = len(growing_counts(np.array(self.counts)))
        return PILOT * sum(self.counts) + self.draws * (self.repeats * (80 + 12 * stages) + 400)

    def _proposal(self) -> StudentT:
        """A t₄ on the logit scale, fitted to WLB draws that plus-one weights keep off the edges."""
        model = Trinomial(np.array(self.counts), plus_one=True)
        fits = bootstrap(model.fit, Powered(self.alpha), model.width, draws=PILOT, seed=self.seed)
        z = logit(fits.kept[:, 0].clip(1e-12, 1 - 1e-12))
        low, middle, high = np.quantile(z, [0.16, 0.5, 0.84])
        return StudentT(np.array([middle]), np.array([[(high - low) / 2]]), 4)

    def _runs(self, model: Trinomial) -> Iterator[Run]:
        totals = growing_counts(model.counts)
        *earlier, posterior = (LinkagePosterior(total) for total in totals)
        blocks = [Trinomial(block) for block in np.diff(totals, axis=0)]
        box, proposal, m = model.box, self._proposal(), self.draws
        thin = evidence.truncated_normal(box.to_free(posterior.draw(PILOT, self.rng("pilot"))))
        joint = on_free_scale(model.log_likelihood, box)
        for repeat in range(self.repeats):
            report("Estimating", repeat / self.repeats)
            rng = self.rng("run", repeat)
            theta, fresh = posterior.draw(m, rng), proposal.draw(m, rng)
            z = box.to_free(theta)
            stages = [
                block.log_likelihood(before.draw(m, rng))
                for before, block in zip(earlier, blocks, strict=True)
            ]
            yield Run(
                model.log_likelihood(rng.random((m, 1))),
                model.log_likelihood(theta),
                thin(z) - box.log_jacobian(z),
                joint(fresh),
                proposal.log_density(fresh),
                np.array(stages),
            )

    def compute(self) -> Result:
        model = Trinomial(np.array(self.counts))
        exact = LinkagePosterior(model.counts).log_evidence
        runs = self._runs(model)
        first = next(runs)
        sizes = checkpoints(10, self.draws, SIZES)
        running, by_delta = [], []
        for size in sizes:
            report("Following the first run", size / self.draws)
            running.append(first.estimates(size, self.delta))
        for delta in DELTAS:
            report("Varying δ", delta)
            by_delta.append(first.mixed(self.draws, delta))
        found = running[-1]
        repeated = [found, *(run.estimates(self.draws, self.delta) for run in runs)]

        def missed(rows: Sequence[Mapping[str, Estimate]]) -> dict[str, Vector]:
            return {name: np.array([row[name].value - exact for row in rows]) for name in rows[0]}

        misses = Misses(
            sizes,
            missed(running),
            missed(repeated),
            {
                name: np.array([miss, [row[name].error for row in by_delta]])
                for name, miss in missed(by_delta).items()
            },
            float(model.log_likelihood(model.mle[None])[0] - exact),
        )
        log_factor = exact - unrestricted_log_evidence(model.counts)
        return Result(
            example=self.id,
            settings=self.inputs(),
            figures=_figures(exact, log_factor, found, misses),
            cautions=_cautions(found, misses),
            notes=(
                "Posterior draws are exact and independent, so any miss is the estimator's own. "
                "The WLB, and so α, shapes only the proposal of the importance estimator.",
            ),
            headline=f"The log marginal likelihood is {_log(exact)}. Importance sampling from the "
            f"WLB gives {_log(found['importance'].value)}, and the harmonic mean "
            f"{_log(found['harmonic'].value)}. {_verdict(log_factor)}",
            extra=misses,
        )

    def pictures(self, result: Result) -> list[Chart]:
        misses: Misses = result.extra
        reach = max(misses.ceiling, 0.5)
        y = Axis("Log estimate − exact value", -0.6 * reach, 1.25 * reach)
        last = {name: _log(miss[-1]) for name, miss in misses.running.items()}
        others = [name for name in ESTIMATORS if name not in POSTERIOR_ONLY]
        worst = max(abs(misses.running[name][-1]) for name in others)
        return [
            self._running(
                "Are posterior draws enough?",
                f"After {self.draws:,} draws the harmonic mean is off by {last['harmonic']}, p̂₄ "
                f"by {last['imagined_prior']}, and Gelfand–Dey by {last['gelfand_dey']}.",
                POSTERIOR_ONLY,
                misses,
                y,
            ),
            self._running(
                "Do other draws help?",
                f"These five also draw from the prior or from a WLB proposal. All end within "
                f"{number(worst, 2)} of the exact value.",
                others,
                misses,
                y,
            ),
            self._spread(misses, y),
            self._delta(misses, y),
        ]

    def _running(
        self, title: str, reading: str, names: Sequence[str], misses: Misses, y: Axis
    ) -> Chart:
        x = Axis("Draws so far", 10, max(self.draws, 20), log=True)
        lines = [
            charts.line(role, misses.sizes, misses.running[name], label=label)
            for name, (label, role) in ESTIMATORS.items()
            if name in names
        ]
        return Chart(title, reading, x, y, [charts.line("exact", [x.low, x.high], 0), *lines])

    def _spread(self, misses: Misses, y: Axis) -> Chart:
        ticks = ("p̂₁", "p̂₂", "p̂₃", "p̂₄", "p̂₅", "p̂₆", "Import.", "Preq.")
        x = Axis.named("Estimator", ticks)
        offsets, edge = np.linspace(-0.3, 0.3, self.repeats), 0.02 * (y.high - y.low)
        errors = {name: np.sqrt(np.mean(miss**2)) for name, miss in misses.repeated.items()}
        best, worst = (pick(errors, key=errors.__getitem__) for pick in (min, max))
        dots = np.array([misses.repeated[name] for name in ESTIMATORS])
        shown = dots.clip(y.low + edge, y.high - edge)
        return Chart(
            "Would another run agree?",
            f"Each dot is one of {self.repeats} runs. The typical miss is least for "
            f"{ESTIMATORS[best][0]} ({number(errors[best], 2)}) and greatest for "
            f"{ESTIMATORS[worst][0]} ({number(errors[worst], 2)})."
            + " Dots off the scale sit at its edge."
            * bool((shown != dots).any()),
            x,
            y,
            [
                charts.line("exact", [x.low, x.high], 0),
                *(
                    charts.points(role, place + offsets, shown[place], size=6)
                    for place, (_, role) in enumerate(ESTIMATORS.values())
                ),
            ],
        )

    def _delta(self, misses: Misses, y: Axis) -> Chart:
        layers = [charts.line("exact", [0, 1], 0)]
        for name, (miss, error) in misses.by_delta.items():
            label, role = ESTIMATORS[name]
            layers += [
                charts.band(role, DELTAS, miss - 2 * error, miss + 2 * error),
                charts.line(role, DELTAS, miss, label=label),
                charts.points(role, self.delta, misses.running[name][-1], size=10),
            ]
        real, imagined = (_log(misses.running[name][-1]) for name in misses.by_delta)
        return Chart(
            "Can the prior draws be imagined?",
            f"At δ = {self.delta:g}, real prior draws miss by {real} and imagined ones by "
            f"{imagined}. Bands are two standard errors.",
            Axis("Prior share δ", 0, 1),
            y,
            layers,
        )


def _log(value: float) -> str:
    return number(value, beside=1)


def _verdict(log_factor: float) -> str:
    size = abs(log_factor)
    factor = number(np.exp(size)) if size < 20 else f"over 10^{int(size / np.log(10))}"
    sides = ["linkage", "free class probabilities"][:: 1 if log_factor >= 0 else -1]
    return f"The Bayes factor is {factor} for {sides[0]} against {sides[1]}."


def _figures(
    exact: float, log_factor: float, found: Mapping[str, Estimate], misses: Misses
) -> dict[str, Figure]:
    figures = {"log_evidence_exact": Figure("Log evidence: Exact", exact)}
    for name, (label, _) in ESTIMATORS.items():
        estimate = found[name]
        figures[f"log_evidence_{name}"] = Figure(
            f"Log evidence: {label}", estimate.value, estimate.error
        )
    for name in (*BIASED, "mixture"):
        figures[f"bias_{name}"] = Figure(
            f"Mean miss over the repeats: {ESTIMATORS[name][0]}",
            *mean_and_error(misses.repeated[name]),
        )
    figures["bayes_factor"] = Figure("Bayes factor for linkage: Exact", float(np.exp(log_factor)))
    figures["log_bayes_factor"] = Figure("Log Bayes factor: Exact", log_factor)
    for name in ("importance", "harmonic"):
        figures[f"log_bayes_factor_{name}"] = Figure(
            f"Log Bayes factor: {ESTIMATORS[name][0]}",
            log_factor + found[name].value - exact,
            found[name].error,
        )
    return figures


def _cautions(found: Mapping[str, Estimate], misses: Misses) -> tuple[Caution, ...]:
    harmonic, imagined = (_log(misses.repeated[name].mean()) for name in BIASED)
    cautions = [
        Caution(
            "Do not trust the harmonic mean or p̂₄",
            "Do not trust the harmonic mean p̂₁, or p̂₄, or their standard errors. Both use only "
            "likelihoods at posterior draws, which barely depend on the prior, and the variance "
            f"of p̂₁ is usually infinite. Here they miss the log evidence by {harmonic} and "
            f"{imagined} on average.",
        )
    ]
    if off := [
        label
        for name, (label, _) in ESTIMATORS.items()
        if name not in BIASED and abs(misses.repeated[name][0]) > 4 * found[name].error
    ]:
        text = (
            f"The exact value is more than four standard errors from {listing(off)}. Too few "
            "draws fall where they count, so the errors are understated. Use more draws."
        )
        cautions.append(Caution("Standard errors understated", text))
    return tuple(cautions)

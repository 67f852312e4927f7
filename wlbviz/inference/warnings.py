"""Reasons not to trust an answer, in plain words."""

import numpy as np

from wlbviz.inference.answers import Answers, Objection, ResultWarning
from wlbviz.inference.settings import DEFAULT_LEVEL
from wlbviz.stats.importance.diagnostics import WeightDiagnostics
from wlbviz.stats.mcmc.tuning import MAX_R_HAT
from wlbviz.stats.summaries.distributions import CdfDistance, Sample, cdf_distance
from wlbviz.words import counted, interval, level_text, listing, percent

NAMES = {
    "wlb": "the raw WLB",
    "calibrated": "the calibrated WLB",
    "sir": "SIR",
    "adaptive": "the adaptive correction",
    "reweighted": "the reweighted sample",
    "bca": "the BCa weighting",
    "metropolis": "the Metropolis sampler",
    "independence": "the independence sampler",
    "ideal": "the ideal WLB",
    "normal": "the normal WLB",
    "exact": "the true posterior",
}
MIN_EFFECTIVE = 100
MIN_BEYOND = 10
MATERIAL = 0.05
"""The raw WLB only ever approximates, so it is flagged when a probability is off by this."""


def raised(*possible: ResultWarning | None) -> tuple[ResultWarning, ...]:
    """Each check gives a warning or None. These are the warnings."""
    return tuple(filter(None, possible))


def general(result: Answers, raw_should_agree: bool = True) -> tuple[ResultWarning, ...]:
    """The warnings that apply to any WLB result, gravest first."""
    found = []
    if result.problem.has_density:
        found += [_missing(result), _unchecked(result)]
    found += [
        weights(result, "adaptive"),
        weights(result, "sir"),
        disagreement(result, "adaptive", "exact"),
        disagreement(result, "sir", "adaptive") or disagreement(result, "sir", "exact"),
    ]
    if raw_should_agree:
        against = "exact" if "exact" in result.posteriors else "adaptive"
        found.append(disagreement(result, "wlb", against))
    return raised(*found, _failures(result))


def notes(result: Answers) -> tuple[str, ...]:
    """Facts that a reader needs, which cast no doubt."""
    found = []
    if result.problem.simulated:
        n = result.problem.model.n
        found.append(f"The data are simulated: {n:,} observations from the model.")
    for lacking, fewest, most in (("mean or", 0, 1), ("", 1, 2)):
        if symbols := [q.symbol for q in result.quantities.values() if fewest <= q.moments < most]:
            what = f"{lacking} standard deviation".strip()
            found.append(f"The posterior of {listing(symbols)} has no finite {what}.")
    beyond = result.settings["draws"] * (1 - result.level) / 2
    if result.level > DEFAULT_LEVEL and beyond < MIN_BEYOND:
        found.append(
            f"Fewer than {MIN_BEYOND} draws lie beyond each end of a {level_text(result.level)} "
            "interval, so simulated ends are rough and tend to fall short. Use more draws."
        )
    return tuple(found)


def boundary(result: Answers) -> list[ResultWarning]:
    """Draws that sit on the edge of the parameter space."""
    raw = result.raw
    share = float(
        (~np.isfinite(result.problem.model.bounds.unconstrain(raw.estimates))).any(axis=1).mean()
    )
    if share < 0.005:
        return []
    text = (
        f"{percent(share)} of the WLB draws lie exactly on the boundary of the parameter space, "
        "where the posterior puts no probability. The method's theory does not hold there."
    )
    return [ResultWarning("fit", "Draws on the boundary", text, subject="wlb")]


def weights(result: Answers, method: str) -> ResultWarning | None:
    """The gravest fault of one method's importance weights."""
    if method not in result.posteriors:
        return None
    sample = next(iter(result.posteriors[method].values()))
    weighting = result.weightings.get(method)
    size = sample.effective_size if isinstance(sample, Sample) else np.inf
    diagnostics = weighting.diagnostics if weighting else None
    size = min(size, diagnostics.ess) if diagnostics else size
    return weight_warning(NAMES[method], diagnostics, size, subject=method)


def weight_warning(
    name: str,
    diagnostics: WeightDiagnostics | None,
    effective: float | None = None,
    *,
    subject: str | None = None,
) -> ResultWarning | None:
    """Give `effective` where resampling leaves fewer effective draws than the weights do."""
    if effective is None:
        effective = diagnostics.ess if diagnostics else np.inf
    fact, remedy = f"{name} rests on too few of its draws", "try more draws"
    if diagnostics and diagnostics.ran_away:
        fact, remedy = "the posterior appears to be improper", "give the parameters proper priors"
        brief = "ran away from the fit"
        text = (
            f"{_opening(name)} found more and more of the posterior far from the fit, as happens "
            "when a posterior is improper. Its intervals mean little without a proper prior."
        )
    elif diagnostics and (diagnostics.r_hat or 1) > MAX_R_HAT:
        fact, remedy = f"the chains behind {name} disagree", "try priors or a simpler model"
        brief = "chains disagree"
        text = (
            f"The Markov chains behind {name} disagree (R̂ = {diagnostics.r_hat:.3f}, above "
            f"{MAX_R_HAT}), so they have not explored the whole posterior. It may have several "
            "modes or an endless ridge."
        )
    elif diagnostics and diagnostics.largest > 0.25:
        share = percent(diagnostics.largest)
        brief = f"one draw has {share} of the weight"
        text = (
            f"One draw carries {share} of the weight in {name}, so that answer is little more "
            "than a spike. Do not trust it."
        )
    elif effective < MIN_EFFECTIVE:
        brief = "few effective draws"
        text = (
            f"{_opening(name)} rests on about {counted(round(effective), 'effective draw')}, too "
            f"few to trust. It needs at least {MIN_EFFECTIVE}."
        )
    elif diagnostics and is_heavy_tailed(diagnostics):
        brief = "heavy-tailed weights"
        text = (
            f"The weights in {name} are heavy-tailed (Pareto k̂ = {diagnostics.pareto_k:.2f}, above "
            "0.7), so its tail quantiles and its Monte Carlo errors are unreliable."
        )
    else:
        return None
    heading = f"{_opening(name.removeprefix('the '))}: {brief}"
    objection = Objection((subject,), fact, remedy) if subject else None
    return ResultWarning("weights", heading, text, subject, objection)


def is_heavy_tailed(diagnostics: WeightDiagnostics) -> bool:
    """A high k̂ among weights that are all small is an accident of the tail fit."""
    return (diagnostics.pareto_k or 0) > 0.7 and diagnostics.largest * diagnostics.count > 20


def is_off(method: str, difference: CdfDistance) -> bool:
    return difference.is_significant and (method != "wlb" or difference.size > MATERIAL)


def disagreement(result: Answers, method: str, against: str) -> ResultWarning | None:
    """Whether one method differs from another by more than Monte Carlo error explains."""
    ours, theirs = result.posteriors.get(method, {}), result.posteriors.get(against, {})
    gaps = {name: cdf_distance(ours[name], theirs[name]) for name in ours if name in theirs}
    off = {name: difference for name, difference in gaps.items() if is_off(method, difference)}
    if not off:
        return None
    worst = max(off, key=lambda name: off[name].score)
    quantity = result.quantities[worst]
    found, expected = (
        interval(*result.interval(side, worst), whole=quantity.whole) for side in (method, against)
    )
    short = _opening(NAMES[method].removeprefix("the "))
    ends = f"and the {level_text(result.level)} interval is {found} against {expected}"
    if found == expected:
        ends = f"although both give the {level_text(result.level)} interval {found}"
    # What to do is for the verdict alone to say. Raw draws may rightly differ from a posterior.
    fact = f"{NAMES[method]} disagrees with {NAMES[against]}"
    return ResultWarning(
        "disagreement",
        f"{short} {'misses the truth' if against == 'exact' else 'disagrees with adaptive'}",
        f"{_opening(NAMES[method])} disagrees with {NAMES[against]} by more than Monte Carlo "
        f"error. For {quantity.symbol}, probabilities differ by up to {off[worst].size:.3f}, "
        f"{ends}.",
        subject=method,
        objection=None if method == "wlb" else Objection((method,), fact),
    )


def _missing(result: Answers) -> ResultWarning | None:
    if result.asks_for("adaptive") and "adaptive" not in result.posteriors:
        return ResultWarning(
            "method",
            "No adaptive correction",
            "The adaptive correction found no point with posterior weight, so it is left out.",
            subject="adaptive",
            objection=Objection(
                ("adaptive",),
                "the adaptive correction found no point with posterior weight",
                "check the posterior and its bounds",
            ),
        )
    if result.asks_for("sir") and "sir" not in result.posteriors:
        return ResultWarning(
            "method",
            "SIR is impossible",
            "The WLB draws are identical or collinear, or all lie where the posterior is zero. "
            "They have no density to correct, so SIR and the 10–90% rule are left out.",
            subject="sir",
        )
    return None


def _unchecked(result: Answers) -> ResultWarning | None:
    """Quadrature is expected of up to two parameters."""
    problem = result.problem
    if not result.asks_for("exact"):
        return None
    if problem.exact or problem.exact_posterior is None or problem.model.mle.size > 2:
        return None
    return ResultWarning(
        "method",
        "No true posterior",
        "The posterior is too narrow or too long-tailed to integrate accurately, so the true "
        "posterior is left out. The corrections have only their own checks.",
    )


def _failures(result: Answers) -> ResultWarning | None:
    failed = result.raw.failed
    if not failed:
        return None
    total = failed + len(result.raw.estimates)
    return ResultWarning(
        "fit",
        f"{counted(failed, 'fit')} failed",
        f"{failed:,} of the {total:,} weighted fits ({percent(failed / total)}) did not "
        "converge, drifted to infinity or degenerated. They are left out, which thins the raw "
        "sample's tails.",
        subject="wlb",
    )


def _opening(text: str) -> str:
    return text[:1].upper() + text[1:]

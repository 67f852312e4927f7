"""What a user is told of the likelihood away from the fit: other peaks, and endless ridges."""

from collections.abc import Sequence

from wlbviz.inference.answers import EVERY_ANSWER, Objection, ResultWarning
from wlbviz.stats.optimize.restarts import EQUAL, Peak, Search
from wlbviz.stats.optimize.ridges import NEGLIGIBLE_RIDGE, Ridge
from wlbviz.words import listing, number


def improper(ridges: Sequence[Ridge], names: Sequence[str]) -> list[ResultWarning]:
    if not ridges:
        return []
    loose = listing(names[ridge.parameter] for ridge in ridges)
    depth = min(ridge.depth for ridge in ridges)
    brief = "The posterior may be improper"
    text = (
        f"The likelihood levels off far out in {loose}, {_gap(-depth)} the peak, so under a flat "
        "prior the posterior may be improper. "
    )
    if depth >= NEGLIGIBLE_RIDGE:
        text += "The data all but rule that region out, and the answers leave it aside."
        return [ResultWarning("method", brief, text)]
    # A sampler that stays near the peak only by luck must not be what earns the advice.
    fact = f"the posterior appears to be improper in {loose}"
    objection = Objection(("adaptive", "sir", "calibrated"), fact, "set normal priors there")
    return [ResultWarning("posterior", brief, f"{text}A normal prior cures that.", None, objection)]


def rivals(
    search: Search | None, names: Sequence[str], *, has_priors: bool = False
) -> list[ResultWarning]:
    if search is None or search.rival is None:
        return []
    gap = _gap(search.rival.height - search.best.height)
    measure = "posterior density" if has_priors else "likelihood"
    text = (
        f"Other start values lead to a different fit, {gap} this one in {measure}: "
        f"{_place(search.rival, names)}. An interval about one peak would leave out the other."
    )
    remedy = "decide which makes sense, and rule the other out by priors or bounds"
    objection = Objection(EVERY_ANSWER, "two different fits suit the data about as well", remedy)
    return [ResultWarning("fit", "Starts disagree", text, objection=objection)]


def notes(search: Search | None, names: Sequence[str]) -> list[str]:
    """That the fit is not where the user's start values lead."""
    if search is None or search.best is search.own:
        return []
    if search.own is None:
        return ["The start values lead to no maximum. The fit comes from a restart elsewhere."]
    return [
        f"The start values lead to a lesser peak, {_gap(search.own.height - search.best.height)} "
        f"this fit, at {_place(search.own, names)}. The fit comes from a restart elsewhere."
    ]


def _gap(rise: float) -> str:
    if abs(rise) < EQUAL:
        return "level with"
    return f"{number(abs(rise), 2)} log units {'above' if rise > 0 else 'below'}"


def _place(peak: Peak, names: Sequence[str]) -> str:
    values = (f"{name} = {number(value)}" for name, value in zip(names, peak.theta, strict=True))
    return listing(values, limit=10)

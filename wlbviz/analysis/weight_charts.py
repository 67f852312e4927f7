"""The cumulative curve of any set of importance weights."""

from collections.abc import Sequence

from wlbviz.analysis import charts
from wlbviz.analysis.charts import Axis, Chart, Role
from wlbviz.analysis.result import Result
from wlbviz.stats.diagnostics import Health
from wlbviz.words import percent

SHARES = tuple((share / 100, f"{share}%") for share in range(0, 101, 25))
NO_WEIGHTS = "The draws diagnosed here have no density, so there are no SIR weights."


def cumulative(
    health: Health | None,
    role: Role,
    label: str,
    others: Sequence[tuple[Health | None, Role, str]] = (),
) -> Chart:
    """One set of weights, marked with its half-weight share and Δ, beside any others."""
    x, y = health.curve if health else ((), ())
    reading = NO_WEIGHTS
    if health:
        reading = (
            f"The heaviest {percent(health.half_weight)} of the draws carry half the weight. "
            f"Δ = {health.area:.3f}, and the effective sample size is {health.ess:,.0f}."
        )
    return Chart(
        "Is the weight spread evenly?",
        reading,
        Axis("Share of the draws, heaviest first", 0, 1.01, ticks=SHARES),
        Axis("Share of the weight", 0, 1.02, ticks=SHARES),
        [
            charts.band(role, x, x, y, label="Δ"),
            charts.line("guide", [0, 1], [0, 1], label="Equal"),
            *(
                charts.line(its_role, *(other.curve if other else ((), ())), label=name)
                for other, its_role, name in (*others, (health, role, label))
            ),
            charts.points(
                "data", [health.half_weight] if health else (), 0.5, label="Half", size=9
            ),
        ],
    )


def reweighted(result: Result, label: str = "Reweighted") -> Chart:
    """The curve of a result whose only weights are those of the method `reweighted`."""
    return cumulative(result.weightings["reweighted"].health, "reweighted", label)

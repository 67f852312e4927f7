"""The warning that an example's model does not fit its counts."""

from collections.abc import Callable
from typing import Any

from wlbviz.inference.answers import EVERY_ANSWER, Objection, ResultWarning
from wlbviz.inference.problem import Problem
from wlbviz.stats.goodness_of_fit import DevianceTest
from wlbviz.words import counted, number

LEVEL = 0.001
"""Low, since a student who drags the counts tries hundreds of tables."""


def lack_of_fit(test: DevianceTest, model: str, remedy: str) -> ResultWarning | None:
    """It rules out the raw draws too: they estimate a parameter that has lost its meaning."""
    if not test.p_value < LEVEL:
        return None
    fact = f"{model} does not fit these counts"
    text = (
        f"Even at its best, {fact}: the deviance is {number(test.deviance)} on "
        f"{counted(test.df, 'degree')} of freedom. If the model were right, fewer than 1 sample in "
        f"{1 / LEVEL:,.0f} would stray so far. To go on, {remedy}."
    )
    objection = Objection(EVERY_ANSWER, fact, remedy)
    return ResultWarning("model", "The model does not fit", text, objection=objection)


def check_once(
    problem: Problem[Any], check: Callable[[], ResultWarning | None]
) -> ResultWarning | None:
    """Simulated counts come from the model, so for them any alarm would be false."""
    return None if problem.simulated else problem.once("lack of fit", check)

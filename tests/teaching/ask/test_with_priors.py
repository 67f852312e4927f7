"""Watch and questions about the draws, on a user's data that only priors can fit."""

import numpy as np
import pytest

import wlbviz
from wlbviz.teaching.ask import selections
from wlbviz.teaching.ask.answers import answer
from wlbviz.teaching.ask.hand import fit_by_hand
from wlbviz.teaching.ask.subject import Subject
from wlbviz.teaching.watch import watch_charts


@pytest.fixture(scope="module")
def subject():
    data = {"hours": np.arange(1.0, 11), "passed": np.repeat([0, 1], 5)}
    priors = {"hours": (0, 1)}
    result = wlbviz.wlb("passed ~ hours", data, family="binomial", priors=priors, draws=300)
    return Subject(result.origin, result)


def test_a_draws_weights_given_back_by_hand_land_on_that_draw(subject):
    hand = selections.by_hand(subject, selections.OneDraw(37))
    hand = selections.reweighted(subject, hand, 2, hand.weights[2])
    estimate = fit_by_hand(subject, hand)[0][0]
    np.testing.assert_allclose(estimate, subject.result.raw.estimates[36], rtol=1e-4)


def test_equal_weights_give_the_mode_and_a_zero_weight_moves_it(subject):
    equal, mode = selections.by_hand(subject, None), subject.result.problem.model.mode
    np.testing.assert_allclose(fit_by_hand(subject, equal)[0][0], mode, rtol=1e-6)
    assert "posterior mode" in answer(subject, equal).charts[0].reading
    # Without the last failure, the curve's midpoint moves towards the others.
    intercept, slope = fit_by_hand(subject, selections.reweighted(subject, equal, 4, 0))[0][0]
    assert -intercept / slope < 5.3


def test_every_kind_of_selection_is_answered(subject):
    random = selections.at_random(subject, np.random.default_rng(0))
    for selection in (selections.OneDraw(3), selections.lower_tail(subject), random):
        assert "No fit" not in answer(subject, selection).charts[0].reading


@pytest.mark.parametrize("count", [0, 5])
def test_watch_speaks_of_the_mode(subject, count):
    fitted = watch_charts(subject.example, subject.result, "draws", count)[1]
    assert "mode" in fitted.reading
    assert "MLE" not in fitted.reading

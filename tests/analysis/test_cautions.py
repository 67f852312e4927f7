import numpy as np

from wlbviz.analysis.cautions import weight_fault
from wlbviz.stats.diagnostics import health


def fault(weights):
    found = health(weights / weights.sum())
    return weight_fault("SIR", found, found.ess)


def test_equal_or_tied_weights_raise_no_alarm():
    assert fault(np.ones(1000)) is None
    assert fault(np.repeat([1.0, 2.0], 500)) is None


def test_one_dominant_weight_is_called_a_spike():
    assert "One draw carries 90% of the weight" in fault(np.r_[9000, np.ones(1000)]).text


def test_a_small_sample_is_too_few_to_trust():
    assert "about 50 effective draws" in fault(np.ones(50)).text

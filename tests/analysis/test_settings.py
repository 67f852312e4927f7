import re

import numpy as np
import pytest

from wlbviz import InputError
from wlbviz.examples import find


@pytest.mark.parametrize(
    ("example", "name", "given", "value"),
    [
        ("linkage", "draws", "10,000", 10_000),
        ("linkage", "draws", "1e4", 10_000),
        ("linkage", "draws", np.int64(50), 50),
        ("linkage", "prior", " Haldane ", "haldane"),
        ("linkage", "counts", "[13, 4, 3]", (13, 4, 3)),
        ("linkage", "counts", "13 4;3", (13, 4, 3)),
        ("linkage", "counts", "100,0,100", (100, 0, 100)),
        ("linkage", "counts", np.array([13, 4, 3]), (13, 4, 3)),
        ("bimodal", "data", "−1.5,0.05,3,", (-1.5, 0.05, 3)),
        ("markov", "row", "3", 3),
    ],
)
def test_settings_are_read_as_people_type_them(example, name, given, value):
    assert getattr(find(example)({name: given}), name) == value


@pytest.mark.parametrize(
    ("name", "given", "cause"),
    [
        ("alpha", "nan", "not a number"),
        ("alpha", True, "not a number"),
        ("alpha", "1+1", "not a number"),
        ("alpha", "inf", "out of range"),
        ("alpha", 10**400, "out of range"),
        ("draws", 100.5, "not a whole number"),
        ("data", "1,5 2,5 3,5", "decimal commas"),
        ("data", "1,000.5, 2,000.5", "comma inside a number"),
        ("data", "1,05,2,05", "comma inside a number"),
        ("data", "1,,2,3", "not a number"),
        ("data", "", "0 were given"),
    ],
)
def test_doubtful_values_are_refused_and_never_guessed_at(name, given, cause):
    with pytest.raises(InputError, match=f"^{name} must be .*{cause}"):
        find("bimodal")({name: given})


def test_the_number_of_draws_offered_after_too_much_work_is_affordable():
    example = find("logistic")({"n": 5000, "draws": 1_000_000})
    with pytest.raises(InputError, match="too much work") as refusal:
        example.check()
    example.changed(draws=re.search(r"at most ([\d,]+)", str(refusal.value))[1]).check()

"""What a user says about their model, apart from the data."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

import numpy as np

from wlbviz.errors import InputError
from wlbviz.words import listing, quoted

MAX_COEFFICIENTS = 120
MAX_PARAMETERS = 20
"""In a nonlinear curve."""
MAX_CHARACTERS = 4000
MAX_DERIVED = 20
TIES = ("breslow", "efron")
NO_WEIGHTS = "none"
"""As `weights`, it turns off the case weights that a file declares."""

_NUMBER = r"[-+]?(?:\d{1,30}(?:\.\d{0,30})?|\.\d{1,30})(?:[eE][-+]?\d{1,3})?"
_START = re.compile(rf"([^=,;]+)= ?({_NUMBER})(?: ?[,;] ?| |$)")
_PRIOR = re.compile(
    rf"(.+?)[=~] ?(?:normal|n) ?\( ?({_NUMBER}) ?, ?({_NUMBER}) ?\)(?: ?[,;] ?| |$)", re.I
)
_NAMED = re.compile(r"\s*(?:`((?:[^`]|``)+)`\s*|([^=]+))=(.+)", re.S)


@dataclass(frozen=True)
class Specification:
    formula: str
    family: str = "normal"
    start: Mapping[str, float] = field(default_factory=dict)
    """Where the search for a nonlinear curve's parameters begins."""
    order: int = 1
    """An autoregression's number of lags."""
    priors: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The mean and standard deviation of each coefficient's normal prior. The rest are flat."""
    cluster: str | None = None
    """A column. Rows that agree in it share one weight."""
    block: int = 1
    """The length of a run of neighbouring rows whose weights are correlated."""
    weights: str | None = None
    """A column of frequencies: how many observations each row stands for."""
    baseline: Mapping[str, str | float] = field(default_factory=dict)
    """By column, a predictor's reference level or a binary response's failure."""
    derive: Mapping[str, str] = field(default_factory=dict)
    """Further quantities by name, each as arithmetic on the coefficients."""
    ties: str = TIES[0]
    """How a partial likelihood treats events at one time."""
    quantile: float = 0.5
    """The quantile of the response that a quantile regression fits."""

    def options(self) -> dict[str, Any]:
        """The fields after the formula that are not at their defaults."""
        usual = vars(Specification(self.formula))
        given = {name: value for name, value in vars(self).items() if value != usual[name]}
        return {name: _plain(value) for name, value in given.items()}

    def check(self) -> None:
        """Refuse what is wrong whatever the family and the data are."""
        for name, value, limit in (
            ("order", self.order, MAX_COEFFICIENTS - 1),
            ("block length", self.block, 1_000_000),
        ):
            if not isinstance(value, Integral) or not 1 <= int(value) <= limit:
                raise InputError(
                    f"The {name} must be a whole number from 1 to {limit:,}, not {quoted(value)}."
                )
        if self.cluster and self.block > 1:
            raise InputError("Weights go by cluster or by block. Choose one of the two.")
        if not (isinstance(self.start, Mapping) and isinstance(self.priors, Mapping)):
            raise InputError("Start values and priors are given by name, each in a dictionary.")
        for name, start in self.start.items():
            if not _is_finite(start):
                raise InputError(f"The start value of {quoted(name)} must be a finite number.")
        for name, prior in self.priors.items():
            pair = isinstance(prior, tuple | list) and len(prior) == 2
            if not (pair and all(map(_is_finite, prior)) and float(prior[1]) > 0):
                raise InputError(
                    f"The prior of {quoted(name)} needs a finite mean and a standard deviation "
                    "above 0."
                )
        if not (isinstance(self.quantile, Real) and 0 < float(self.quantile) < 1):
            raise InputError(
                f"The quantile must be a number above 0 and below 1, not {quoted(self.quantile)}."
            )
        if not (isinstance(self.ties, str) and self.ties in TIES):
            choices = listing(map(quoted, TIES), "or")
            raise InputError(f"The rule for ties is {choices}, not {quoted(self.ties)}.")
        if not isinstance(self.weights, str | None):
            raise InputError("weights must be the name of a column of frequencies.")
        if self.weights and self.block > 1:
            raise InputError(
                "Blocks need a row for each observation, in order, so they cannot go with "
                "frequency weights. Choose one of the two."
            )
        if not _is_by_name(self.baseline, str | Real | np.bool_):
            raise InputError('baseline must be a dict of levels, such as {"arm": "placebo"}.')
        if not _is_by_name(self.derive, str):
            raise InputError('derive must be a dict of text, such as {"ed50": "-Intercept / x"}.')
        if len(self.derive) > MAX_DERIVED:
            raise InputError(f"There are too many derived quantities. The limit is {MAX_DERIVED}.")


def _is_by_name(given: Any, kind: Any) -> bool:
    return isinstance(given, Mapping) and all(
        isinstance(name, str) and isinstance(value, kind) for name, value in given.items()
    )


def _plain(value: Any) -> Any:
    """In built-in types, whose `repr` runs without NumPy."""
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return tuple(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value


def _is_finite(value: Any) -> bool:
    try:
        return math.isfinite(value)
    except (TypeError, OverflowError):
        return False


def read_start(text: str) -> dict[str, float]:
    """Start values from text such as `a=1, b=2`."""
    entries = _entries(text, _START, "start value", "a=1, b=0.5")
    return {name: numbers[0] for name, numbers in entries.items()}


def read_priors(text: str) -> dict[str, tuple[float, float]]:
    """Means and standard deviations from text such as `dose=normal(0, 2); b=normal(10, 5)`."""
    entries = _entries(text, _PRIOR, "prior", "dose=normal(0, 2); Intercept=normal(10, 5)")
    return {name: (mean, sd) for name, (mean, sd) in entries.items()}


def read_baseline(entries: Iterable[str]) -> dict[str, str]:
    """Levels by column, from entries such as `arm=placebo`."""
    return _named(entries, "baseline", "arm=placebo")


def read_derive(entries: Iterable[str]) -> dict[str, str]:
    """Expressions by name, from entries such as `ed50 = -Intercept / dose`."""
    return _named(entries, "definition", "ed50 = -Intercept / dose")


def _named(entries: Iterable[str], noun: str, model: str) -> dict[str, str]:
    """Levels can hold any sign, so each entry comes by itself. Blank ones are skipped."""
    found: dict[str, str] = {}
    for entry in filter(None, map(str.strip, entries)):
        if not (match := _NAMED.match(entry)):
            raise InputError(f"The {noun} {quoted(entry)} cannot be read. Write it as {model}.")
        name = match[1].replace("``", "`") if match[1] else match[2].strip()
        if name in found:
            raise InputError(f"{quoted(name)} has two {noun}s. Give it one.")
        found[name] = match[3].strip()
    return found


def _entries(text: str, entry: re.Pattern[str], noun: str, model: str) -> dict[str, list[float]]:
    if len(text) > 2 * MAX_CHARACTERS:
        raise InputError(f"The {noun}s are too long. Use {2 * MAX_CHARACTERS:,} characters.")
    rest = " ".join(text.replace("−", "-").split())
    found: dict[str, list[float]] = {}
    while rest:
        if not (match := entry.match(rest)):
            raise InputError(f"The {noun} {quoted(rest)} cannot be read. Write them as {model}.")
        name = match[1].strip()
        if name.count("`") == 2 and name[0] == name[-1] == "`":
            name = name[1:-1]
        if name in found:
            raise InputError(f"{quoted(name)} has two {noun}s. Give it one.")
        found[name] = [float(number) for number in match.groups()[1:]]
        rest = rest[match.end() :]
    return found

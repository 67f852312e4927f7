"""A result as text or HTML, and its draws as a data frame or an ArviZ tree."""

import textwrap
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from wlbviz.inference import advice
from wlbviz.inference.answers import Answers
from wlbviz.inference.settings import USER_METHODS, WLB_METHODS
from wlbviz.inference.tables import estimates, tables
from wlbviz.stats.arrays import Vector
from wlbviz.stats.importance.sir import resample
from wlbviz.text_table import TextTable
from wlbviz.words import as_text

MAX_SHOWN = 12
"""Quantities in a repr."""
ERRORS = "Figures after ± are Monte Carlo standard errors."
Part = TextTable | list[str] | None
"""A table, or some lines of prose."""


def to_text(
    result: Answers,
    title: str,
    limit: int | None = MAX_SHOWN,
    spell: Callable[[str], str] = str,
    *,
    compare: bool = True,
) -> str:
    """The verdict, and then every method's answer or, without `compare`, a sentence on them."""
    rest = _comparison(result, limit) if compare else _brief(result)
    parts = [*_verdict(result, limit), *rest, list(result.notes)]
    blocks = [spell(f"{title}\n{_settings(result)}")]
    for part in filter(None, parts):
        if isinstance(part, TextTable):
            blocks.append(part.text(spell=spell))
        else:
            lines = (textwrap.fill(spell(line), 100, subsequent_indent="  ") for line in part)
            blocks.append("\n".join(filter(None, lines)))
    return "\n\n".join(filter(None, blocks))


def to_html(result: Answers) -> str:
    heading = f"<p><strong>{escape(result.title)}</strong><br>{escape(_settings(result))}</p>"
    rest = _html(_comparison(result, MAX_SHOWN))
    if result.verdict:
        rest = f"<details><summary>Compare every method</summary>{rest}</details>"
    remarks = [advice.rivals(result), *result.notes]
    body = heading + _html([*_verdict(result, MAX_SHOWN), remarks]) + rest
    # Otherwise Jupyter would typeset whatever lies between two dollar signs in a name.
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def _html(parts: Iterable[Part]) -> str:
    return "".join(
        part.html()
        if isinstance(part, TextTable)
        else "".join(f"<p>{escape(line)}</p>" for line in part if line)
        for part in filter(None, parts)
    )


def _settings(result: Answers) -> str:
    usual = (WLB_METHODS, USER_METHODS)
    shown = {name: value for name, value in result.settings.items() if value not in usual}
    return "  ".join(f"{name}={as_text(value)}" for name, value in shown.items())


def _verdict(result: Answers, limit: int | None) -> list[Part]:
    names, count = list(result.quantities)[:limit], len(result.quantities)
    remarks = [f"Warning: {warning.text}" for warning in advice.alarms(result)]
    if len(names) < count:
        remarks.insert(0, f"These are {len(names)} of {count} quantities; to_dict() has them all.")
    if result.reading:
        remarks.insert(0, result.reading)
    return [[advice.sentence(result)], advice.table(result, names), remarks]


def _comparison(result: Answers, limit: int | None) -> list[Part]:
    names = list(result.quantities)[:limit]
    return [*tables(result, names), [ERRORS, *advice.asides(result)]]


def _brief(result: Answers) -> list[Part]:
    own = estimates(result)
    facts = " ".join(f"{label}: {value}." for label, value in own.rows) if own else ""
    return [[advice.rivals(result), facts, ERRORS]]


@dataclass(frozen=True)
class JointDraws:
    """One method's sample of every quantity."""

    numbers: Vector
    """Each draw's place, from 1. That of a draw whose fit failed is skipped."""
    values: dict[str, Vector]
    weights: Vector | None = None

    def to_pandas(self) -> Any:
        import pandas as pd

        columns = dict(self.values)
        if self.weights is not None:
            name = "weight"
            while name in columns:
                name += "_"
            columns[name] = self.weights
        return pd.DataFrame(
            columns, index=pd.Index(self.numbers, name="draw", copy=True), copy=True
        )

    def to_arviz(self, method: str, rng: np.random.Generator) -> Any:
        try:
            from arviz_base import from_dict
        except ImportError:
            raise ImportError(
                "to_arviz needs the package arviz-base, which the extra wlbviz[arviz] installs."
            ) from None

        picks = np.arange(self.numbers.size)
        if self.weights is not None:
            picks = resample(self.weights, self.weights.size, rng)
        names = _xarray_names(self.values)
        tree = from_dict({"posterior": {names[n]: v[picks][None] for n, v in self.values.items()}})
        for name, variable in tree["posterior"].data_vars.items():
            variable.attrs["long_name"] = next(old for old, new in names.items() if new == name)
        tree["posterior"].attrs |= {"inference_library": "wlbviz", "method": method}
        return tree


def _xarray_names(names: Iterable[str]) -> dict[str, str]:
    """xarray reads a slash or a name of dots as a path, and ArviZ takes two names for itself."""
    found = {name: name for name in names}
    reserved = {"chain", "draw", "", ".", ".."}
    for name in found:
        if "/" in name or name in reserved:
            new = name.replace("/", "_")
            while new in reserved or new in found.values():
                new += "_"
            found[name] = new
    return found


def joint_draws(result: Answers) -> dict[str, JointDraws]:
    """By method, for those that have a joint sample of every quantity."""
    if result.bootstrap is None:
        return {}
    kept = np.flatnonzero(result.raw.converged) + 1
    found = {"wlb": JointDraws(kept, dict(result.raw.values))} if result.asks_for("wlb") else {}
    for method, weighting in result.weightings.items():
        if weighting.values is not None:
            weights = weighting.sample.weights
            numbers = kept if method == "sir" else np.arange(1, weights.size + 1)
            found[method] = JointDraws(numbers, dict(weighting.values), weights)
    return found

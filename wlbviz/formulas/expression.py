"""Arithmetic on a parsed tree, with exact derivatives carried forward through it."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import expit, logit

from wlbviz.errors import InputError
from wlbviz.formulas.syntax import Node
from wlbviz.stats.arrays import Matrix
from wlbviz.words import quoted

Slopes = dict[str, Any]

FUNCTIONS: dict[str, tuple[Callable[[Any], Any], Callable[[Any, Any], Any]]] = {
    "log": (np.log, lambda x, y: 1 / x),
    "log2": (np.log2, lambda x, y: 1 / (x * np.log(2))),
    "log10": (np.log10, lambda x, y: 1 / (x * np.log(10))),
    "log1p": (np.log1p, lambda x, y: 1 / (1 + x)),
    "exp": (np.exp, lambda x, y: y),
    "expm1": (np.expm1, lambda x, y: y + 1),
    "sqrt": (np.sqrt, lambda x, y: 0.5 / y),
    "abs": (np.abs, lambda x, y: np.sign(x)),
    "sin": (np.sin, lambda x, y: np.cos(x)),
    "cos": (np.cos, lambda x, y: -np.sin(x)),
    "tan": (np.tan, lambda x, y: 1 + y * y),
    "atan": (np.arctan, lambda x, y: 1 / (1 + x * x)),
    "tanh": (np.tanh, lambda x, y: 1 - y * y),
    "expit": (expit, lambda x, y: y * (1 - y)),
    "logit": (logit, lambda x, y: 1 / (x * (1 - x))),
    "I": (lambda x: x, lambda x, y: 1.0),
}
"""Each function y = f(x), and its derivative from x and y."""

_OPERATORS: dict[str, tuple[Callable[..., Any], ...]] = {
    "+": (np.add, lambda a, b, y: 1.0, lambda a, b, y: 1.0),
    "-": (np.subtract, lambda a, b, y: 1.0, lambda a, b, y: -1.0),
    "*": (np.multiply, lambda a, b, y: b, lambda a, b, y: a),
    "/": (np.divide, lambda a, b, y: 1 / b, lambda a, b, y: -y / b),
    "**": (np.power, lambda a, b, y: b * a ** (b - 1), lambda a, b, y: y * np.log(a)),
}


def check(tree: Node) -> None:
    """Refuse the parts of the grammar that are not arithmetic. A test's sides are not looked at."""
    for node in _outside_tests(tree):
        if node.is_call("days"):
            if node.parts[0].kind != "name":
                raise InputError(f"days() takes one column of dates, unlike {quoted(node)}.")
            continue
        if node.kind == "label":
            raise InputError(
                f"{quoted(node.text)} is in quotation marks, which only follow a comparison such "
                "as ==. A column's name goes in `backticks`."
            )
        if (
            node.kind == "dot"
            or (node.kind == "call" and node.text not in FUNCTIONS)
            or (node.kind == "operator" and node.text not in _OPERATORS)
        ):
            raise InputError(
                f"{quoted(node.text)} cannot be used in {quoted(tree)}. Only arithmetic is allowed "
                "there: + - * / ^ and functions such as log and exp."
            )


def _outside_tests(node: Node) -> Iterator[Node]:
    if not node.is_test:
        yield node
        for part in node.parts:
            yield from _outside_tests(part)


def variables(tree: Node) -> dict[str, Node]:
    """What a tree needs values for, by title: its names, and each days() or test as a whole."""
    if tree.kind == "name" or tree.is_call("days") or tree.is_test:
        return {tree.title: tree}
    return {title: node for part in tree.parts for title, node in variables(part).items()}


def gradient(tree: Node, values: Mapping[str, Any]) -> Slopes:
    """A checked tree's derivative in each name that it holds."""
    with np.errstate(all="ignore"):
        return _forward(tree, values, values)[1]


def evaluate(tree: Node, values: Mapping[str, Any]) -> Any:
    """The value of a checked tree; NaN or infinite where it has none."""
    with np.errstate(all="ignore"):
        return _forward(tree, values, ())[0]


def _forward(node: Node, values: Mapping[str, Any], free: Collection[str]) -> tuple[Any, Slopes]:
    if node.kind == "number":
        return np.float64(node.text), {}
    if node.kind == "name":
        return values[node.text], {node.text: 1.0} if node.text in free else {}
    if node.is_call("days") or node.is_test:
        return values[node.title], {}
    inner = [_forward(part, values, free) for part in node.parts]
    if node.kind == "group":
        return inner[0]
    arguments = [value for value, _ in inner]
    rule: Sequence[Callable[..., Any]] = (np.negative, lambda x, y: -1.0)
    if node.kind != "minus":
        rule = (FUNCTIONS if node.kind == "call" else _OPERATORS)[node.text]
    value = rule[0](*arguments)
    slopes: Slopes = {}
    for (_, own), derivative in zip(inner, rule[1:], strict=True):
        outer = derivative(*arguments, value) if own else 0
        for name, slope in own.items():
            slopes[name] = slopes.get(name, 0) + outer * slope
    return value, slopes


def mean_function(
    tree: Node, parameters: Sequence[str], columns: Sequence[str]
) -> Callable[[Matrix, Matrix], tuple[Matrix, Sequence[Matrix]]]:
    """A checked tree as means and their derivatives, at covariates in `columns`' order."""

    def means(beta: Matrix, x: Matrix) -> tuple[Matrix, Sequence[Matrix]]:
        values = dict(zip(parameters, beta, strict=True)) | dict(zip(columns, x, strict=True))
        with np.errstate(all="ignore"):
            value, slopes = _forward(tree, values, parameters)
        shape = (x.shape[1], beta.shape[1])
        # At a dose of 0, x ** b and its kin give 0 × ∞ for a slope whose limit is 0.
        known = [np.where(np.isnan(slopes[name]), 0, slopes[name]) for name in parameters]
        return np.broadcast_to(value, shape), [np.broadcast_to(s, shape) for s in known]

    return means

"""Formulas with one part changed, to offer as the ways out of a doubt."""

from dataclasses import replace

from wlbviz.errors import Choice, InputError
from wlbviz.formulas.syntax import Node, parse
from wlbviz.io.table import Table


def call(function: str, argument: Node) -> Node:
    return Node("call", function, (argument,))


def operation(left: Node, sign: str, right: Node) -> Node:
    return Node("operator", sign, (left, right))


def spelling(name: str, table: Table) -> str:
    """The table's own spelling of a column's name, or else the name."""
    try:
        return name if name in table.frame else str(table.column(name).name)
    except InputError:
        return name


def respelled(node: Node, table: Table) -> Node:
    """With columns spelt as the table has them, so that Dose and dose are one term."""
    if node.kind == "name":
        return replace(node, text=spelling(node.text, table))
    return replace(node, parts=tuple(respelled(part, table) for part in node.parts))


def substituted(tree: Node, old: Node, new: Node, *, in_calls: bool = True) -> Node:
    if tree == old:
        return new
    if tree.kind == "call" and not in_calls:
        return tree
    parts = (substituted(part, old, new, in_calls=in_calls) for part in tree.parts)
    return replace(tree, parts=tuple(parts))


def with_right(label: str, formula: str, right: Node) -> Choice:
    return Choice(label, {"model": f"{parse(formula)[0]} ~ {right}"})


def with_outcome(label: str, formula: str, outcome: Node) -> Choice:
    """`outcome` becomes the response, or the event in Surv()."""
    response, right = parse(formula)
    if response.bare.is_call("Surv"):
        outcome = replace(response.bare, parts=(response.bare.parts[0], outcome))
    return Choice(label, {"model": f"{outcome} ~ {right}"})

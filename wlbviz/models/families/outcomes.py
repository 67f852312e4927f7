"""Which of two outcomes is the success or the event."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wlbviz.errors import Choice, DoubtError, InputError
from wlbviz.formulas.model_frame import ModelFrame
from wlbviz.formulas.rewriting import operation, with_outcome
from wlbviz.formulas.syntax import Node
from wlbviz.stats.arrays import Vector
from wlbviz.words import listing, quoted

MAX_CHOICES = 6
_NO_AND_YES = (("0", "1"), ("no", "yes"), ("false", "true"), ("n", "y"), ("f", "t"))
# Not "censors", which in statsmodels' heart transplant data is 1 for a death.
_CENSORED = re.compile(r"(?<!un)(?<!no[nt])(?<!no[nt][\W_])(?<!li)(cnsr|cens(?!us|ors))", re.I)


class Outcome(NamedTuple):
    values: Vector
    """1 for a success or an event, and otherwise 0."""
    subject: str = ""
    """This and the labels are empty where the values are the column's own, or a test's."""
    failure: str = ""
    success: str = ""


def read_successes(response: Node, rows: ModelFrame) -> Outcome:
    subject = response.parts[0].bare if response.is_call("C") else response
    rule = "A binomial response is 0 or 1, two labels, a test (y == 2), or successes / trials."
    found = _read(subject, rows, "success", rule)
    if rows.is_text(subject) and found.failure and found.success:
        by_alphabet = min(sorted([found.failure, found.success]), key=str.casefold)
        rows.record_default(subject, found.failure, by_alphabet)
    return found


def read_events(node: Node, rows: ModelFrame) -> Vector:
    rule = 'The event is 1 or 0, yes or no, or a test such as status == 2 or fate == "died".'
    node = node.bare
    found = _read(node, rows, "event", rule)
    if node.kind == "name" and not rows.baseline_key(node):
        _refuse_censoring_flag(node, found, rows)
    if found.failure and found.success:
        rows.notes.append(
            f"An event is {quoted(found.success)}, and {quoted(found.failure)} is censored."
        )
    return found.values


def _read(node: Node, rows: ModelFrame, noun: str, rule: str) -> Outcome:
    codes, labels = rows.levels(node)
    if len(labels) > 2:
        raise _too_many(node, rows, noun, rule)
    chosen = rows.baseline(node, labels)
    failures = _failures(node, labels, rows) if chosen is None else {labels[chosen]}
    if len(failures) != 1:
        raise _undecided(node, labels, noun, rule)
    [failure] = failures
    values = np.array([label != failure for label in labels], float)[codes]
    success = next((label for label in labels if label != failure), "")
    if not rows.is_text(node) and failure in ("0", "") and success in ("1", ""):
        return Outcome(values)
    return Outcome(values, node.title, failure, success)


def _failures(node: Node, labels: Sequence[str], rows: ModelFrame) -> set[str]:
    """The failure by each convention that applies. It is empty text if no row has it."""
    said = {label.casefold(): label for label in labels}
    found = {
        said.get(no, "")
        for no, yes in _NO_AND_YES
        if said.keys() <= {no, yes} and len(said) == len(labels)
    }
    if rows.has_value_labels(node):
        # Codes of 1 and 2 come both ways round, so their order declares nothing.
        coded = rows.coding(node)
        if set(coded.values()) <= {0, 1}:
            found.add(next((label for label, code in coded.items() if code == 0), ""))
    elif len(order := rows.order(node)) == 2:
        found.add(order[0] if order[0] in labels else "")
    elif order and len(labels) == 2:
        found.add(labels[0])
    return found


def _undecided(node: Node, labels: Sequence[str], noun: str, rule: str) -> InputError:
    if len(labels) == 1:
        return InputError(
            f"{quoted(node.title)} is constant: {quoted(labels[0])} in every row. {rule}"
        )
    first, second = labels
    return DoubtError(
        f"Which is the {noun} in {quoted(node.title)}: {quoted(first)} or {quoted(second)}? Name "
        f"the other as its baseline, so that {node.title}={first} makes {quoted(second)} the "
        f"{noun} (--baseline, or baseline= in Python).",
        [
            Choice(f"The {noun} is {quoted(success)}", {"baseline": {node.title: failure}})
            for success, failure in (labels, labels[::-1])
        ],
    )


def _too_many(node: Node, rows: ModelFrame, noun: str, rule: str) -> InputError:
    codes, labels = rows.levels(node)
    told, rarest = listing(map(quoted, labels), limit=4), np.bincount(codes).argmin()
    text = (
        f"{quoted(node.title)} has {len(labels):,} values: {told}. The rarest is "
        f"{quoted(labels[rarest])}, in row {rows.index[np.argmax(codes == rarest)]}. {rule}"
    )
    if len(labels) > MAX_CHOICES:
        return InputError(text)
    tests = [_test(node, "==", label, rows) for label in labels]
    tests.append(_test(node, "!=", labels[0], rows))
    formula = rows.specification.formula
    return DoubtError(text, [with_outcome(f"The {noun} is {t}", formula, t) for t in tests])


def _refuse_censoring_flag(node: Node, found: Outcome, rows: ModelFrame) -> None:
    """Such a flag is 1 for a censored time in CDISC's tables, and 1 for an event in many books."""
    failure, success = (found.failure, found.success) if found.subject else ("0", "1")
    if _CENSORED.search(failure) or not any(map(_CENSORED.search, (node.text, success))):
        return
    # A test needs a label that some row has.
    sign, label = ("==", failure) if failure else ("!=", success)
    flipped = _test(node, sign, label, rows)
    sign, label = ("==", success) if success else ("!=", failure)
    kept, formula = _test(node, sign, label, rows), rows.specification.formula
    raise DoubtError(
        f"{quoted(node.text)} may mark the censored times, where Surv() needs the events. If so, "
        f"write {flipped} in its place; if it does mark the events, write {kept}.",
        [with_outcome(f"The event is {test}", formula, test) for test in (flipped, kept)],
    )


def _test(node: Node, sign: str, label: str, rows: ModelFrame) -> Node:
    return operation(node, sign, Node("label" if rows.is_text(node) else "number", label))

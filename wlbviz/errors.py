"""The one exception that bad input raises, and its kind that asks a question."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple


class InputError(ValueError):
    """Input that wlbviz cannot use. The message names the cause and what is allowed.

    Examples
    --------
    >>> import wlbviz
    >>> try:
    ...     wlbviz.run("linkage", draws=0)
    ... except wlbviz.InputError as error:
    ...     print(error)
    draws must be ...
    """


class Choice(NamedTuple):
    """One way to settle a doubt."""

    label: str
    """A few words, for a button."""
    options: Mapping[str, Any]
    """Arguments of `wlb`, where `model` is the formula. Lists and dicts add to those given."""

    def applied_to(self, given: Mapping[str, Any]) -> dict[str, Any]:
        found = dict(given)
        for name, value in self.options.items():
            if isinstance(value, Mapping):
                value = {**(given.get(name) or {}), **value}
            elif isinstance(value, list):
                value = [*(given.get(name) or ()), *value]
            found[name] = value
        return found


class DoubtError(InputError):
    """Input with two readings that give different figures. The message names the way through."""

    def __init__(self, message: str, choices: Iterable[Choice] = ()) -> None:
        super().__init__(message)
        self.choices = tuple(choices)


def describe_error(error: BaseException) -> str:
    """An exception from other people's code, on one line."""
    text = " ".join(str(error).split())[:200].rstrip(".")
    return f"{type(error).__name__}: {text}" if text else type(error).__name__

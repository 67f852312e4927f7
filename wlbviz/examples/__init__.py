"""The examples: a module or package each, named after its id, and found without a list."""

import importlib
import pkgutil
from functools import cache

from wlbviz.analysis.example import Example
from wlbviz.errors import InputError
from wlbviz.words import listing, quoted, suggestion


def _ids() -> list[str]:
    return [module.name.replace("_", "-") for module in pkgutil.iter_modules(__path__)]


def find(example_id: str) -> type[Example]:
    """The example with this id. Only its own module is imported."""
    wanted = str(example_id).strip().casefold()
    if wanted not in _ids():
        raise InputError(
            f"There is no example {quoted(example_id)}.{suggestion(wanted, _ids())} "
            f"The examples are {listing(example.id for example in catalogue())}."
        )
    module = importlib.import_module(f"{__name__}.{wanted.replace('-', '_')}")
    classes = (value for value in vars(module).values() if isinstance(value, type))
    for kind in classes:
        if issubclass(kind, Example) and getattr(kind, "id", "") == wanted:
            return kind
    raise ImportError(
        f"{module.__name__} must define a subclass of Example whose id is {wanted!r}. "
        "Code that examples share belongs in wlbviz.analysis."
    )


@cache
def catalogue() -> tuple[type[Example], ...]:
    """Every example, in the order of the picker."""
    return tuple(sorted(map(find, _ids()), key=lambda example: example.order))

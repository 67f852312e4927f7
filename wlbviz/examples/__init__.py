"""The examples: one module each, named after its id, and found without a list to maintain."""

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
    return next(c for c in classes if issubclass(c, Example) and getattr(c, "id", "") == wanted)


@cache
def catalogue() -> tuple[type[Example], ...]:
    """Every example, in the order of the picker."""
    return tuple(sorted(map(find, _ids()), key=lambda example: example.order))

"""The weighted likelihood bootstrap, with corrections and diagnostics.

Only the names in `__all__` are public.
"""

from wlbviz.api import run
from wlbviz.errors import InputError

__all__ = ["InputError", "run"]

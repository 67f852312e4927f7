"""The weighted likelihood bootstrap, with corrections and diagnostics.

Only the names in `__all__` are public.
"""

from wlbviz.analysis.result import Result
from wlbviz.api import explore, run, wlb
from wlbviz.errors import InputError

__all__ = ["InputError", "Result", "explore", "run", "wlb"]

"""The one exception that bad input raises."""


class InputError(ValueError):
    """Input that wlbviz cannot use. The message names the cause and what is allowed."""

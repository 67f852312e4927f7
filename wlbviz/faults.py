"""Exceptions from other people's code, in words."""


def described(error: BaseException) -> str:
    """An exception on one line."""
    text = " ".join(str(error).split())[:200].rstrip(".")
    return f"{type(error).__name__}: {text}" if text else type(error).__name__

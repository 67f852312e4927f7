"""A process of `pool.Pool`: pickled calls come in, and their results go out."""

import os
import pickle
import sys
from contextlib import suppress


def main() -> None:
    # The replies get a descriptor of their own, which no stray print can reach.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    # A closed pipe means that the owner has gone, however it went.
    with suppress(EOFError, pickle.UnpicklingError, OSError), replies:
        while True:
            function, args, kwargs = pickle.load(sys.stdin.buffer)
            pickle.dump(function(*args, **kwargs), replies)
            replies.flush()


if __name__ == "__main__":
    main()

"""How large a table may be."""

from wlbviz.errors import InputError

MOST_BYTES = 25_000_000
MOST_ROWS = 250_000
MOST_COLUMNS = 1_000
MOST_CELLS = 12_500_000
MOST_UNPACKED_BYTES = 200_000_000
# Room for titles, a header and notes, before the rows of data can be counted.
SPARE_ROWS = 1_000


def check_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"The file is larger than the limit of {MOST_BYTES / 1e6:g} MB; "
            "keep only the columns and rows that you need."
        )


def check_shape(rows: int, columns: int, spare: int = 0) -> None:
    for count, most, what in (
        (rows - spare, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    ):
        if count > most:
            raise InputError(
                f"The table has more than the limit of {most:,} {what}; "
                "keep only the columns and rows that you need."
            )

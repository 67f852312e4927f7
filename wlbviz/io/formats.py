"""Tell a file's format by its first bytes, and unpack an archive."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from wlbviz.errors import InputError
from wlbviz.io.decoding import NOT_A_TABLE
from wlbviz.io.limits import MAX_BYTES, check_bytes
from wlbviz.words import listing, quoted

_READ = {
    "zip": rb"PK\x03\x04",
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh\d1AY&SY",
    "xz": rb"\xfd7zXZ\x00",
    "xls": rb"\xd0\xcf\x11\xe0",
    "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00",
    "SPSS": rb"\$FL[23]",
    "Parquet": rb"PAR1[\x00-\x1f]",
}
_NAMED = {
    "a PDF": rb"%PDF-",
    "an image": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*",
    "rich text": rb"\{\\rtf",
    "R data (rds or RData)": rb"RD[ABX][23]\n|[BX]\n\x00\x00\x00|A\n[23]\n\d{6}\n",
    "SAS data": rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}",
    "Feather or Arrow data": rb"ARROW1\x00|FEA1\x00",
    "HDF5 data": rb"\x89HDF",
    "netCDF data": rb"CDF[\x01\x02\x05]",
    "MATLAB data": rb"MATLAB \d\.\d MAT",
    "a NumPy array": rb"\x93NUMPY",
    "a Python pickle": rb"\x80[\x02-\x05]",
    "an SQLite database": rb"SQLite format 3",
    "an Access database": rb"\x00\x01\x00\x00Standard (Jet|ACE)",
    "a 7z, RAR or Zstandard archive": rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd",
    "a tar archive": rb"(?s).{257}ustar[\x00 ]",
}
_NAMED_BY_MEMBER = {
    "xl/workbook.bin": "an xlsb workbook",
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "Index/Document.iwa": "an Apple Numbers or Pages document",
    "content.xml": "an OpenDocument file that is no spreadsheet",
}
_STREAMS: dict[str, Any] = {"gzip": gzip, "bzip2": bz2, "xz": lzma}
ARCHIVES = ("zip", *_STREAMS)


def identify(data: bytes) -> str:
    """ "xlsx", "ods", "text" or a key of `_READ`. Any other format is refused by its name."""
    for what, start in _NAMED.items():
        if re.match(start, data):
            raise InputError(f"The file is {what}; {NOT_A_TABLE}.")
    kind = next((kind for kind, start in _READ.items() if re.match(start, data)), "text")
    if kind != "zip":
        return kind
    with parsing("a workbook or zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name.replace("\\", "/") for name in archive.namelist()]
        if "xl/workbook.xml" in names:
            return "xlsx"
        if "mimetype" in names and b"spreadsheet" in archive.open("mimetype").read(100):
            return "ods"
    for member, what in _NAMED_BY_MEMBER.items():
        if member in names:
            raise InputError(f"The file is {what}; {NOT_A_TABLE}.")
    return "zip"


def unpack(data: bytes, kind: str) -> bytes:
    """The one file in an archive. It is read only as far as the limit on a file's size."""
    with parsing(f"a {kind} archive"):
        if kind == "zip":
            archive = zipfile.ZipFile(io.BytesIO(data))
            # macOS adds hidden files of its own.
            names = [n for n in archive.namelist() if not re.search(r"/$|(^|/)(\.|__MACOSX)", n)]
            if len(names) != 1:
                held = listing(map(quoted, names), limit=5) or "nothing"
                raise InputError(f"The zip archive holds {held}; unpack it, and give one table.")
            file = archive.open(names[0])
        else:
            file = _STREAMS[kind].open(io.BytesIO(data))
        with file:
            inner = file.read(MAX_BYTES + 1)
    check_bytes(len(inner), "Unpacked, the file")
    return inner


@contextmanager
def parsing(what: str) -> Iterator[None]:
    """Other people's parsers fail on a damaged file in any number of ways."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # A panic in Rust is no `Exception`.
    except BaseException:
        raise InputError(
            f"The file begins as {what} does, but it is damaged, locked by a password or of "
            f"another kind; {NOT_A_TABLE}."
        ) from None

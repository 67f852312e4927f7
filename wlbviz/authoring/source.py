"""A lesson file as text and as TOML, and the line of each thing that is wrong with it."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wlbviz.authoring.lines import Key, spans
from wlbviz.errors import InputError, describe_error
from wlbviz.io.decoding import decode
from wlbviz.lazy import lazy
from wlbviz.teaching.lessons import split

MAX_BYTES = 500_000
_FENCE = "+++"
_TOML_PLACE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")
BACKSLASH = "Between double quotes, write each backslash twice. Between single quotes, once."


@dataclass(frozen=True, order=True)
class Fault:
    file: str
    line: int
    text: str
    is_note: bool = False
    """Worth knowing, but the lesson works."""

    def __str__(self) -> str:
        text = f"{self.file}:{self.line}: {'note: ' * self.is_note}{self.text}"
        return "".join(c if c.isprintable() else " " for c in text)


class Source:
    """`table` is None if the file cannot be read that far."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.faults: list[Fault] = []
        self.table: dict[str, Any] | None = None
        self.text = self.toml = self.body = ""
        self._fence = 1
        """The line of the first +++."""
        with self.blame(()):
            self._parse(_decoded(inside(path.parent, path.name)))

    @property
    def fault_count(self) -> int:
        return sum(not fault.is_note for fault in self.faults)

    def add(self, key: Key | None, text: str, near: str = "", *, is_note: bool = False) -> None:
        """Record a fault in a key's value, or with None in the Markdown, at the text `near`."""
        self._add(self._line(key, near), text, is_note)

    @contextmanager
    def blame(self, key: Key | None, near: str = "") -> Iterator[None]:
        """Record a refusal as a fault of this key, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.add(key, str(error), near)
        except Exception as error:  # No one lesson may stop the others.
            self.add(key, f"wlbviz cannot use this ({describe_error(error)}).", near)

    def _add(self, line: int, text: str, is_note: bool = False) -> None:
        if (fault := Fault(str(self.path), line, text, is_note)) not in self.faults:
            self.faults.append(fault)

    def _line(self, key: Key | None, near: str) -> int:
        lines = self.toml.split("\n")
        if key is None:
            return self._fence + len(lines) + self.body[: max(self.body.find(near), 0)].count("\n")
        while key and key not in self._spans:
            key = key[:-1]
        if not key:
            return self._fence
        span = self._spans[key]
        forms = near, near.replace("\\", "\\\\")
        return (
            self._fence + 1 + next((k for k in span if any(f in lines[k] for f in forms)), span[0])
        )

    @lazy
    def _spans(self) -> dict[Key, range]:
        return spans(self.toml)

    def _parse(self, text: str) -> None:
        lines = re.split(r"\r\n?|\n", text)
        fences = [k for k, line in enumerate(lines) if line.strip() == _FENCE][:2]
        first = next((k for k, line in enumerate(lines) if line.strip()), 0)
        self._fence = first + 1
        if fences[:1] != [first]:
            raise InputError(
                f"A lesson opens with a line of {_FENCE}, then its format, title and example as "
                f"TOML, then {_FENCE} again. `wlbviz lesson new` writes one to start from."
            )
        if len(fences) < 2:
            raise InputError(f"This {_FENCE} has no second one, to end the front matter.")
        for k in fences:
            lines[k] = _FENCE
        self.text = "\n".join(lines[first:])
        self.toml, self.body = split(self.text)
        try:
            self.table = tomllib.loads(self.toml)
        except tomllib.TOMLDecodeError as error:
            place = _TOML_PLACE.search(str(error))
            line = self._fence + int(place[1]) if place and place[1] else fences[1] + 1
            reason = _TOML_PLACE.sub("", str(error))
            self._add(line, f"This is not valid TOML: {reason}.{_hint(reason, lines[line - 1])}")
        except (RecursionError, ValueError):
            raise InputError("The TOML nests too deeply, or has too long a number.") from None


def _hint(reason: str, line: str) -> str:
    if "\\" in line and re.search(r"'\\'|hex|Unicode", reason):
        return f" {BACKSLASH}"
    if re.search(r"[=\[,]\s*[“‘„]", line):
        return ' Use straight quotes ("), not curly ones.'
    if "\xa0" in line:
        return " The line has a no-break space; type a plain one."
    if reason == "Invalid value" and re.search(r"=\s*[^\W\d]", line):
        return " Text goes between quotes."
    return ""


def inside(folder: Path, name: str) -> Path:
    """The ordinary file of that name in a folder or below it, wherever links may lead."""
    shown = f"“{name}”"
    try:
        path = (folder / name).resolve()
        if Path(name).anchor or not path.is_relative_to(folder.resolve()):
            raise InputError(
                f"{shown} must be in the lesson's own folder, and be named from there. "
                "A lesson reads nothing outside it, even through a link."
            )
        if not path.is_file():
            problem = "is not an ordinary file" if path.exists() else "does not exist"
            raise InputError(f"{shown} {problem}.")
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError):  # A loop of links, or a null byte.
        raise InputError(f"{shown} is not a usable path.") from None
    return path


def contents(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"Cannot read “{path.name}”: {error.strerror}.") from None
    if len(data) > limit:
        raise InputError(f"“{path.name}” is over the limit of {limit / 1e6:g} MB.")
    return data


def _decoded(path: Path) -> str:
    text, _ = decode(contents(path, MAX_BYTES))
    if "\0" in text:
        raise InputError("This is not text. Save it as plain text, in UTF-8.")
    return text.removeprefix("\ufeff")

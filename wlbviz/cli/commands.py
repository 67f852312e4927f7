"""What each command does. Panel is imported only by those that need it."""

import json
from argparse import Namespace
from typing import Any

from wlbviz.analysis import settings
from wlbviz.analysis.example import Example
from wlbviz.analysis.tables import Table
from wlbviz.cli import terminal
from wlbviz.errors import InputError
from wlbviz.examples import catalogue, find
from wlbviz.words import quoted


def serve(options: Namespace) -> None:
    from wlbviz.ui import server

    server.serve(
        port=options.port,
        address=options.address,
        prefix=options.prefix,
        origins=options.allow_websocket_origin,
        processes=options.num_procs,
        browser=not options.no_browser,
    )


def list_examples(options: Namespace) -> None:
    examples = [example() for example in catalogue()]
    if options.json:
        _print_json([_describe(example) for example in examples])
    else:
        rows = [[example.id, example.title, example.source] for example in examples]
        print(terminal.table_text(Table("", ["Example", "Title", "Source"], rows), align="<"))


def run(options: Namespace) -> None:
    example = find(options.example)(given_settings(options))
    with terminal.showing_progress():
        result = example.run()
    if options.json:
        _print_json(result.to_dict())
    else:
        print(terminal.result_text(example, result))


def given_settings(options: Namespace) -> dict[str, str]:
    flags = {name: getattr(options, name) for name in ("alpha", "draws", "seed")}
    given = {name: value for name, value in flags.items() if value is not None}
    for pair in options.set:
        name, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, and {quoted(pair)} has no “=”.")
        if given.setdefault(name.strip(), value) != value:
            raise InputError(f"The setting {quoted(name)} is given twice, with different values.")
    return given


def _describe(example: Example) -> dict[str, Any]:
    described = {
        name: {"default": getattr(example, name), "allowed": settings.allowed(p), "help": p.doc}
        for name, p in example.parameters().items()
    }
    facts = {name: getattr(example, name) for name in ("id", "title", "source", "group")}
    return facts | {"quantities": list(example.quantities), "settings": described}


def _print_json(data: Any) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))

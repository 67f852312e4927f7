"""The options that set an example's settings, which several commands share."""

from argparse import ArgumentParser, Namespace

from wlbviz.errors import InputError
from wlbviz.inference.settings import WLB_METHODS
from wlbviz.words import quoted


def add_settings(parser: ArgumentParser, methods: tuple[str, ...] = WLB_METHODS) -> None:
    parser.add_argument("--alpha", metavar="A", help="the weights' power, from 0.2 to 4")
    parser.add_argument("--draws", metavar="M", help="number of draws")
    parser.add_argument("--seed", metavar="S", help="random seed (default: 1)")
    parser.add_argument(
        "--methods",
        action="append",
        metavar="NAMES",
        help=f"compute only these answers, from {','.join(methods)}",
    )
    parser.add_argument("--level", metavar="P", help="the intervals' level (default: 0.95)")
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="any other setting"
    )


def given_settings(options: Namespace) -> dict[str, str]:
    flags = {name: getattr(options, name) for name in ("alpha", "draws", "seed", "level")}
    flags["methods"] = options.methods and ",".join(options.methods)
    given = {name: value for name, value in flags.items() if value is not None}
    for pair in options.set:
        name, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, and {quoted(pair)} has no “=”.")
        if given.setdefault(name.strip(), value) != value:
            raise InputError(f"The setting {quoted(name)} is given twice, with different values.")
    return given

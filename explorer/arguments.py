"""The options of the `livetree` command, made from the tables of plug-ins."""

import argparse
import sys
from typing import Any, NoReturn

from engine.building import DEFAULT_METHOD
from engine.errors import InputError
from engine.grouping import DEFAULT_FINDER, FINDERS, OPENING_FINDER
from engine.methods import METHODS
from engine.metrics import METRICS
from engine.reading import READERS
from explorer.exports import EXPORTS
from explorer.state.choices import LONG_BRANCHES
from explorer.state.display import OPTIONS, ColumnMenu, Display, Menu, Option, Scale
from layouts.table import LAYOUTS

PARAMETERS = {
    parameter.name: parameter for method in METHODS.values() for parameter in method.parameters
}
FORMATS = {name: one for name, one in EXPORTS.items() if one.is_build_format}
_INPUT_HELP = (
    "a matrix, sequences, a table or a tree; a folder or zip of documents or images; "
    "or a saved project. "
    "Further inputs may be tables of metadata, or trees"
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")

    def print_help(self, file: Any = None) -> None:
        # The usual one hides a failure to write.
        (file or sys.stdout).write(self.format_help())


class _Version(argparse.Action):
    """The usual action needs the version at every start, and finding it is slow."""

    def __call__(self, parser: argparse.ArgumentParser, *_others: Any, **_named: Any) -> None:
        from importlib.metadata import version

        sys.stdout.write(f"livetree {version('livetree')}\n")
        parser.exit()


def explore_parser() -> _Parser:
    parser = _Parser(
        prog="livetree",
        description="Open the explorer in a browser: two trees of your data, side by side.",
        epilog="Without a browser, see: livetree build --help; likewise distances and clades",
        allow_abbrev=False,
    )
    parser.add_argument(
        "input", nargs="*", metavar="INPUT", help=f"{_INPUT_HELP} (default: a sample)"
    )
    parser.add_argument("--port", type=int, metavar="N", help="default: 5006, or any that is free")
    parser.add_argument(
        "--host",
        metavar="ADDRESS",
        help="serve at this address of the computer, such as 0.0.0.0 for all of them. Anyone who "
        "can reach it can open the page and see INPUT (default: this computer only)",
    )
    parser.add_argument(
        "--passcode",
        nargs="?",
        const="",
        metavar="WORDS",
        help="with --host, ask visitors for a passcode: these words, or else some that livetree "
        "makes up and prints",
    )
    parser.add_argument(
        "--no-recovery",
        action="store_true",
        help="keep no copy of your work on disk, from which to go on after a crash",
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument(
        "--version", action=_Version, nargs=0, help="show program's version number and exit"
    )
    _add_reading_options(parser)
    return parser


def build_parser() -> _Parser:
    parser = _Parser(prog="livetree build", description="Build a tree.", allow_abbrev=False)
    parser.add_argument("input", nargs="+", metavar="INPUT", help=_INPUT_HELP)
    _add_tree_options(parser)
    parser.add_argument(
        "--format", choices=FORMATS, help="default: by the ending of FILE, or else newick"
    )
    parser.add_argument(
        "--all",
        action="store_true",
        help="write every good tree of a search, one on each line, as Newick or JSON",
    )
    parser.add_argument("--layout", choices=LAYOUTS, help="of a figure (default: force)")
    parser.add_argument(
        "--colour-by", metavar="NAME", help="a figure's colours: a metadata column, or 'clade'"
    )
    parser.add_argument(
        "--long-branches",
        choices=LONG_BRANCHES,
        help="how a figure draws branches that are longer than the threshold (default: dashed)",
    )
    parser.add_argument(
        "--merge-identical",
        action=argparse.BooleanOptionalAction,
        help="draw identical objects as one node in a figure (default: on)",
    )
    parser.add_argument(
        "--date-range",
        nargs=2,
        metavar=("FIRST", "LAST"),
        help="fade the objects of other dates in a figure; write dates as 2019 or 2019-05-31",
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    _add_display_options(parser)
    _add_reading_options(parser)
    return parser


def display_flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def display_values(options: argparse.Namespace) -> dict[str, object]:
    """Collect the display options that were given; `Display.with_values` checks them."""
    values = {name: vars(options).get(f"display.{name}") for name in OPTIONS}
    return {name: value for name, value in values.items() if value is not None}


def _add_display_options(parser: _Parser) -> None:
    group = parser.add_argument_group(
        "how a figure looks", "A saved project keeps its own values for those that are not given."
    )
    for name, option in OPTIONS.items():
        default = getattr(Display(), name)
        bounds = (
            f" From {option.lowest:g} to {option.highest:g}." if isinstance(option, Scale) else ""
        )
        shown = ("on" if default else "off") if isinstance(default, bool) else default
        meaning = f"{option.label}. {option.help}{bounds}" + f" (default: {shown})" * (shown != "")
        group.add_argument(
            display_flag(name),
            dest=f"display.{name}",
            help=meaning.replace("%", "%%"),
            **_value_taken(option, default),
        )


def _value_taken(option: Option, default: object) -> dict[str, Any]:
    if isinstance(default, bool):
        return {"action": argparse.BooleanOptionalAction}
    if isinstance(option, ColumnMenu):
        return {"metavar": "COLUMN"}
    if isinstance(option, Menu):
        return {"choices": option.titles}
    if isinstance(option, Scale):
        return {"type": float, "metavar": "FACTOR"}
    return {"type": type(default), "metavar": "VALUE"}


def _add_tree_options(parser: _Parser) -> None:
    parser.add_argument(
        "--method",
        choices=METHODS,
        help="; ".join(f"{name}: {method.title}" for name, method in METHODS.items())
        + f" (default: the method whose parameter is given, or else {DEFAULT_METHOD}; "
        "with --auto, by the data)",
    )
    for name, parameter in PARAMETERS.items():
        parser.add_argument(
            f"--{name}",
            metavar="K" if name == "nodes" or parameter.is_whole else name[0].upper(),
            help=parameter.help
            + ("" if parameter.default is None else f" (default: {parameter.default:g})"),
        )
    parser.add_argument(
        "--upper", metavar="FILE", help="for sandwich: upper bounds; INPUT holds the lower ones"
    )
    parser.add_argument(
        "--refit", action="store_true", help="use least-squares lengths, none negative"
    )
    parser.add_argument(
        "--finder",
        choices=FINDERS,
        help=f"how to find clades (default: {DEFAULT_FINDER}; with --auto, {OPENING_FINDER})",
    )
    parser.add_argument(
        "--threshold",
        metavar="N",
        help="make the clades single-linkage clusters, at this distance or less",
    )
    parser.add_argument(
        "--detail",
        type=int,
        choices=range(-4, 5),
        metavar="STEPS",
        help="-4 (coarser clades) to 4 (finer)",
    )


def clades_parser() -> _Parser:
    about = "Write a tree's clades as CSV: the table of the explorer's Clades tab."
    parser = _Parser(prog="livetree clades", description=about, allow_abbrev=False)
    parser.add_argument("input", nargs="+", metavar="INPUT", help=_INPUT_HELP)
    _add_tree_options(parser)
    parser.add_argument("--column", metavar="NAME", help="the metadata by which to name the clades")
    parser.add_argument(
        "--support", choices=("bootstrap", "jackknife", "range"), help="how to measure support"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    _add_reading_options(parser)
    return parser


def distances_parser() -> _Parser:
    about = "Write distances as a square CSV, with labels in the first row and column."
    parser = _Parser(prog="livetree distances", description=about, allow_abbrev=False)
    parser.add_argument("input", nargs="+", metavar="INPUT", help=_INPUT_HELP)
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    _add_reading_options(parser)
    return parser


def _add_reading_options(parser: _Parser) -> None:
    group = parser.add_argument_group("reading the data")
    metrics = "; ".join(f"{name} ({', '.join(one.kinds)})" for name, one in METRICS.items())
    group.add_argument(
        "--metric", choices=METRICS, metavar="M", help=f"default: by the data. {metrics}"
    )
    group.add_argument(
        "--read-as",
        choices=READERS,
        metavar="FORMAT",
        help=f"default: by the content. {', '.join(READERS)}",
    )
    group.add_argument(
        "--standardise",
        action=argparse.BooleanOptionalAction,
        help="use z-scores of features (default: only without --metric, if scales differ widely)",
    )
    for flag, meaning in (
        ("--similarities", "the matrix holds similarities, up to 1 or 100 (default: by the file)"),
        ("--transpose", "the table's objects are its columns (default: by the metadata)"),
        ("--align", "align sequences that are not aligned (default: only with --auto)"),
        ("--divide", "build trees in parts (default: only if the exact tree does not fit)"),
        ("--inner-labels", "a tree's inner labels are objects (default: by the evidence)"),
    ):
        group.add_argument(flag, action=argparse.BooleanOptionalAction, help=meaning)
    group.add_argument(
        "--label-column",
        metavar="COLUMN",
        help="the column that names a table's objects, by its header or its number; "
        "'none' numbers the rows instead",
    )
    group.add_argument(
        "--dates",
        metavar="COLUMN",
        help="the metadata column that dates the objects, by which a built tree is then rooted; "
        "'none' ignores dates (default: the first column of dates, and no rooting)",
    )
    group.add_argument(
        "--ignore-column",
        action="append",
        default=[],
        metavar="COLUMN",
        help="leave a table's column out; may be given several times",
    )
    for flag, meaning in (
        ("--auto", "choose as the page would, which may improve between releases"),
        ("--average", "average d(a, b) and d(b, a) where they differ"),
        ("--drop-incomplete", "leave out the fewest objects, so that no value is missing"),
    ):
        group.add_argument(flag, action="store_true", help=meaning)
    group.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="measure distances and build parts on this Dask cluster",
    )

"""The `livetree` command. Panel is imported only when a page is wanted."""

import argparse
import os
import sys
from collections.abc import Sequence
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path
from typing import NoReturn

from engine.cache import StageCache
from engine.comparing.support import support
from engine.errors import InputError, counted, listed, quoted
from engine.grouping import DEFAULT_FINDER, FINDERS
from engine.grouping.naming import as_csv, clade_rows, described
from engine.methods import METHODS
from engine.metrics import METRICS
from engine.reading import READERS
from engine.reading.metadata import telling_column
from engine.reading.options import Options
from engine.reading.source import Source
from engine.result import Result, build_comparable
from engine.writing import WRITERS
from engine.writing.matrix_csv import matrix_csv
from explorer.state.loaded import Loaded
from explorer.terminal import emit, showing_progress, warn
from sample_data import SAMPLES

_PARAMETERS = {
    parameter.name: parameter for method in METHODS.values() for parameter in method.parameters
}
_INPUT_HELP = (
    "a matrix, sequences, a table or a tree; or a folder or zip of documents or images. "
    "Further inputs may be tables of metadata, or trees"
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        if words and words[0] in _COMMANDS:
            make_parser, run = _COMMANDS[words.pop(0)]
            run(make_parser().parse_intermixed_args(words))
        else:
            _explore(_explore_parser().parse_intermixed_args(words))
    except InputError as error:
        offer = error.offer
        warn(
            f"{error} (--{offer.option.replace('_', '-')}: {offer.title})" if offer else str(error)
        )
        return 2
    except MemoryError:
        warn("There is not enough memory for this many objects.")
        return 2
    except BrokenPipeError:
        # The reader has gone. Without this, Python complains again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0


def _explore_parser() -> _Parser:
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
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument("--version", action="version", version=f"livetree {version('livetree')}")
    _add_reading_options(parser)
    return parser


def _build_parser() -> _Parser:
    parser = _Parser(prog="livetree build", description="Build a tree.", allow_abbrev=False)
    parser.add_argument("input", nargs="+", metavar="INPUT", help=_INPUT_HELP)
    _add_tree_options(parser)
    parser.add_argument(
        "--format", choices=WRITERS, help="default: by the ending of FILE, or else newick"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    _add_reading_options(parser)
    return parser


def _add_tree_options(parser: _Parser) -> None:
    parser.add_argument(
        "--method",
        choices=METHODS,
        help="; ".join(f"{name}: {method.title}" for name, method in METHODS.items())
        + " (default: the method whose parameter is given, or else lnj)",
    )
    for name, parameter in _PARAMETERS.items():
        parser.add_argument(
            f"--{name}",
            metavar="K" if name == "nodes" else name[0].upper(),
            help=parameter.help
            + ("" if parameter.default is None else f" (default: {parameter.default:g})"),
        )
    parser.add_argument(
        "--refit", action="store_true", help="use least-squares lengths, none negative"
    )
    parser.add_argument(
        "--finder", choices=FINDERS, default=DEFAULT_FINDER, help="how to find clades"
    )
    parser.add_argument(
        "--detail",
        type=int,
        choices=range(-4, 5),
        default=0,
        metavar="STEPS",
        help="-4 (coarser clades) to 4 (finer)",
    )


def _clades_parser() -> _Parser:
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


def _distances_parser() -> _Parser:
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
        ("--similarities", "the matrix holds similarities, up to 1 or 100"),
        ("--average", "average d(a, b) and d(b, a) where they differ"),
        ("--drop-incomplete", "leave out the fewest objects, so that no value is missing"),
    ):
        group.add_argument(flag, action="store_true", help=meaning)
    group.add_argument(
        "--scheduler", metavar="ADDRESS", help="measure distances on this Dask cluster"
    )


def _reading_options(options: argparse.Namespace) -> Options:
    return Options(**{field.name: getattr(options, field.name) for field in fields(Options)})


def _read(options: argparse.Namespace) -> Loaded:
    with showing_progress():
        loaded = Loaded.of(
            [Source(Path(path)) for path in options.input], _reading_options(options)
        )
    dataset = loaded.dataset
    if dataset.collection is not None or dataset.trees:
        warn(dataset.description)
    for notice in dataset.notices:
        warn(notice)
    return loaded


def _explore(options: argparse.Namespace) -> None:
    first_sample = next(iter(SAMPLES))
    loaded = _read(options) if options.input else Loaded.of_sample(first_sample, options.scheduler)
    from explorer.server import serve

    serve(loaded, options.port, open_browser=not options.no_browser)


def _check_output(options: argparse.Namespace) -> None:
    output = Path(options.output or "")
    if output.is_file() and any(
        Path(one).exists() and output.samefile(one) for one in options.input
    ):
        raise InputError(f"{output}: The output would overwrite the input.")


def _distances(options: argparse.Namespace) -> None:
    _check_output(options)
    emit(matrix_csv(_read(options).dataset.matrix), options.output)


def _method_for(chosen: str | None, settings: dict[str, float]) -> str:
    def takes(method: str, name: str) -> bool:
        return _PARAMETERS[name] in METHODS[method].parameters

    implied = (method for name in settings for method in METHODS if takes(method, name))
    method = chosen or next(implied, "lnj")
    for name in settings:
        if not takes(method, name):
            warn(f"--{name} does not apply to {METHODS[method].title}, and is ignored.")
    return method


def _built(options: argparse.Namespace) -> tuple[StageCache, Result]:
    _check_output(options)
    settings = {
        name: parameter.checked(getattr(options, name))
        for name, parameter in _PARAMETERS.items()
        if getattr(options, name) is not None
    }
    dataset = _read(options).dataset
    cache, method = StageCache(dataset.matrix, dataset), _method_for(options.method, settings)
    fit = "refit" if options.refit else "built"
    with showing_progress():
        return cache, build_comparable(cache, method, settings, fit, options.finder, options.detail)


def _clades(options: argparse.Namespace) -> None:
    cache, result = _built(options)
    metadata = cache.dataset.metadata if cache.dataset else {}
    if options.column is not None and options.column not in metadata:
        raise InputError(
            f"There is no column {quoted(options.column)}. "
            f"The metadata has: {listed(list(metadata)) or 'none'}."
        )
    column = metadata.get(options.column or telling_column(metadata) or "")
    with showing_progress():
        shares = support(cache, result, options.support).clades if options.support else {}
        clades = described(cache, result.clades[: len(cache.matrix)], column)
    emit([as_csv(clade_rows(clades, cache.matrix.labels, shares))], options.output)


def _build(options: argparse.Namespace) -> None:
    result = _built(options)[1]
    suffix = Path(options.output or "").suffix.lower()
    by_suffix = next((name for name in WRITERS if WRITERS[name].suffix == suffix), "newick")
    emit([WRITERS[options.format or by_suffix].function(result)], options.output)
    if result.scores.negative_lengths:
        warn(f"The tree has {counted(result.scores.negative_lengths, 'negative length')}.")


_COMMANDS = {
    "clades": (_clades_parser, _clades),
    "build": (_build_parser, _build),
    "distances": (_distances_parser, _distances),
}

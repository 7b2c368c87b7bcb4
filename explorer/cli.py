"""The `livetree` command. Panel is imported only when a page is wanted."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import NoReturn

from engine.cache import StageCache
from engine.dataset import Dataset
from engine.errors import InputError, counted
from engine.methods import METHODS
from engine.reading import read_dataset
from engine.result import build
from engine.writing import WRITERS
from explorer.terminal import emit, showing_progress, warn
from sample_data import SAMPLES, load_sample

_PARAMETERS = {
    parameter.name: parameter for method in METHODS.values() for parameter in method.parameters
}
_INPUT_HELP = "a distance matrix: CSV, TSV or PHYLIP"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        if words[:1] == ["build"]:
            _build(_build_parser().parse_args(words[1:]))
        else:
            _explore(_explore_parser().parse_args(words))
    except InputError as error:
        warn(str(error))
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
        epilog="To write a tree without a browser, see: livetree build --help",
        allow_abbrev=False,
    )
    parser.add_argument(
        "input", nargs="?", metavar="INPUT", help=f"{_INPUT_HELP} (default: a sample)"
    )
    parser.add_argument("--port", type=int, metavar="N", help="default: 5006, or any that is free")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument("--version", action="version", version=f"livetree {version('livetree')}")
    return parser


def _build_parser() -> _Parser:
    parser = _Parser(prog="livetree build", description="Build a tree.", allow_abbrev=False)
    parser.add_argument("input", metavar="INPUT", help=_INPUT_HELP)
    parser.add_argument(
        "--method",
        choices=METHODS,
        help="; ".join(f"{name}: {method.title}" for name, method in METHODS.items())
        + " (default: the method whose parameter is given, or else lnj)",
    )
    for name, parameter in _PARAMETERS.items():
        parser.add_argument(
            f"--{name}",
            metavar=name[0].upper(),
            help=f"{parameter.help} (default: {parameter.default:g})",
        )
    parser.add_argument(
        "--format", choices=WRITERS, help="default: by the ending of FILE, or else newick"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    return parser


def _read(path: str) -> Dataset:
    with showing_progress():
        dataset = read_dataset(Path(path))
    for notice in dataset.notices:
        warn(notice)
    return dataset


def _explore(options: argparse.Namespace) -> None:
    sample = None if options.input else next(iter(SAMPLES))
    dataset = load_sample(sample) if sample else _read(options.input)
    from explorer.server import serve

    serve(dataset, sample, options.port, open_browser=not options.no_browser)


def _method_for(chosen: str | None, settings: dict[str, float]) -> str:
    def takes(method: str, name: str) -> bool:
        return _PARAMETERS[name] in METHODS[method].parameters

    implied = (method for name in settings for method in METHODS if takes(method, name))
    method = chosen or next(implied, "lnj")
    for name in settings:
        if not takes(method, name):
            warn(f"--{name} does not apply to {METHODS[method].title}, and is ignored.")
    return method


def _build(options: argparse.Namespace) -> None:
    settings = {
        name: parameter.checked(getattr(options, name))
        for name, parameter in _PARAMETERS.items()
        if getattr(options, name) is not None
    }
    dataset = _read(options.input)
    with showing_progress():
        result = build(StageCache(dataset.matrix), _method_for(options.method, settings), settings)
    suffix = Path(options.output or "").suffix.lower()
    by_suffix = next((name for name in WRITERS if WRITERS[name].suffix == suffix), "newick")
    emit([WRITERS[options.format or by_suffix].function(result)], options.output)
    if result.scores.negative_lengths:
        warn(f"The tree has {counted(result.scores.negative_lengths, 'negative length')}.")

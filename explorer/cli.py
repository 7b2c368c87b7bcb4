"""The `livetree` command. Panel is imported only when a page is wanted."""

import argparse
import os
import sys
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from engine.cache import StageCache
from engine.comparing.support import support
from engine.errors import InputError, counted, listed, quoted
from engine.grouping.naming import as_csv, clade_rows, described
from engine.methods import METHODS
from engine.reading.metadata import telling_column
from engine.reading.options import Options
from engine.reading.source import Source
from engine.result import Result, build_comparable
from engine.writing import WRITERS
from engine.writing.matrix_csv import matrix_csv
from explorer.arguments import (
    PARAMETERS,
    build_parser,
    clades_parser,
    distances_parser,
    explore_parser,
)
from explorer.state.loaded import Loaded
from explorer.state.project import Project
from explorer.terminal import emit, showing_progress, warn
from sample_data import SAMPLES


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        if words and words[0] in _COMMANDS:
            make_parser, run = _COMMANDS[words.pop(0)]
            run(make_parser().parse_intermixed_args(words))
        else:
            _explore(explore_parser().parse_intermixed_args(words))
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

    serve(Project.of(loaded), options.port, open_browser=not options.no_browser, host=options.host)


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
        return PARAMETERS[name] in METHODS[method].parameters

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
        for name, parameter in PARAMETERS.items()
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
    "clades": (clades_parser, _clades),
    "build": (build_parser, _build),
    "distances": (distances_parser, _distances),
}

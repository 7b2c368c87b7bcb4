"""What each command does. The page, the figures and saved projects are imported only if wanted."""

import argparse
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from engine.ancestry import usual_root
from engine.assessing.support import Support, support
from engine.compiled import without_waiting
from engine.errors import InputError, counted, quoted
from engine.grouping.listing import clade_table
from engine.loading.changes import with_upper_bounds
from engine.loading.scripting import KEYWORDS, reading_options
from engine.methods import METHODS
from engine.methods.method import RANK
from engine.reading.options import Options
from engine.reading.source import Source
from engine.result import Built, Result, build_bare, slider_stops
from engine.rooting import Root
from engine.tree import negative_length_count
from engine.writing import WRITERS
from engine.writing.matrix_csv import matrix_csv
from explorer.arguments import (
    FORMATS,
    build_parser,
    clades_parser,
    display_flag,
    display_values,
    distances_parser,
    explore_parser,
)
from explorer.exports import Export, tree_table_csv
from explorer.flags import (
    checked_column,
    given_settings,
    metric_for_threshold,
    remarks,
    with_flags,
    with_other_dates,
)
from explorer.lasting import without_collecting
from explorer.state.loaded import Loaded
from explorer.state.project import Project
from explorer.terminal import (
    any_terminal,
    emit,
    output,
    showing_progress,
    stopping_on_interrupt,
    warn,
)
from layouts.table import LAYOUTS
from sample_data import SAMPLES

_RIGHT = 1
_Built = TypeVar("_Built", bound=Built)


def run(words: list[str]) -> int:
    """Run the command that the words name, and return its exit status."""
    try:
        with any_terminal():
            if words and words[0] in _COMMANDS:
                make_parser, command = _COMMANDS[words[0]]
                with without_waiting():
                    command(make_parser().parse_intermixed_args(words[1:]))
            else:
                _explore(explore_parser().parse_intermixed_args(words))
    except InputError as error:
        warn(f"{error} {error.offer}" if error.offer else str(error))
        return 2
    except MemoryError:
        warn("There is not enough memory for this many objects.")
        return 2
    except BrokenPipeError:  # the reader has all that it wants
        pass
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        warn(f"{place}{error.strerror or error}.")
        return 2
    return 0


def _reading_options(options: argparse.Namespace) -> Options:
    return reading_options(**{name: getattr(options, name) for name in KEYWORDS})


def _saved_project(files: Sequence[Source], scheduler: str | None) -> Project | None:
    if len(files) != 1 or not _may_be_project(files[0]):
        return None
    from explorer.saving import is_project, read_project

    return read_project(files[0], scheduler) if is_project(files[0]) else None


def _may_be_project(file: Source) -> bool:
    """A project is a zip, or at least has the name of one."""
    with suppress(Exception):  # whichever reader gets the file will say what is wrong with it
        return file.name.lower().endswith(FORMATS["project"].suffix) or file.start[:2] == b"PK"
    return False


def _read(options: argparse.Namespace) -> Project:
    files = [Source(Path(path)) for path in options.input]
    with showing_progress():
        project = _saved_project(files, options.scheduler) or Project.of(
            Loaded.of(files, _reading_options(options))
        )
        if project.dataset.collection and options.metric not in (None, project.dataset.metric):
            project = Project.of(project.loaded.reread(_reading_options(options)))
        loaded = project.loaded
        is_as_asked = options.divide in (None, loaded.dataset.matrix.is_large)
        if loaded.saved_trees is not None and not is_as_asked:
            project = Project.of(loaded.reread(replace(loaded.options, divide=options.divide)))
        if metric := metric_for_threshold(project, options):
            project = Project.of(
                project.loaded.reread(replace(project.loaded.options, metric=metric))
            )
        if options.dates not in (None, project.dataset.date_column):
            project = with_other_dates(project, options.dates)
    dataset = project.dataset
    if dataset.collection is not None or dataset.trees:
        warn(dataset.description)
    for notice in dataset.notices:
        warn(notice)
    if project.choices.subsets:
        kept, whole = len(dataset.matrix), len(project.loaded.dataset.matrix)
        warn(f"The project was saved on a selection: {kept:,} of its {whole:,} objects.")
    return project


def _explore(options: argparse.Namespace) -> None:
    with without_collecting():
        from explorer.server import serve
        from explorer.server.passcodes import Passcode

    options.auto = True
    if options.passcode is not None and options.host is None:
        raise InputError("--passcode goes with --host. Without that, the page is private anyway.")
    if options.passcode and os.path.exists(options.passcode):
        raise InputError(
            f"{quoted(options.passcode)} is a file, not a passcode: put --passcode after it."
        )
    passcode = None if options.passcode is None else Passcode(options.passcode)
    if options.input:
        project = _read(options)
    else:
        project = Project.of(Loaded.of_sample(next(iter(SAMPLES)), options.scheduler))
    serve(
        project,
        options.port,
        open_browser=not options.no_browser,
        host=options.host,
        passcode=passcode,
        has_recovery=not options.no_recovery,
        needs_opening=bool(options.input) and project.loaded.saved_trees is None,
    )


def _check_output(options: argparse.Namespace) -> None:
    target = Path(options.output or "")
    if target.is_file() and any(
        Path(one).exists() and target.samefile(one) for one in options.input
    ):
        raise InputError(f"{target}: The output would overwrite the input.")


def _distances(options: argparse.Namespace) -> None:
    _check_output(options)
    emit(matrix_csv(_read(options).dataset.matrix), options.output)


def _chosen(options: argparse.Namespace) -> Project:
    """Read the data, and apply the options to its right pane, over any choices that were saved."""
    _check_output(options)
    settings = given_settings(options)
    project = _read(options)
    if options.upper is not None:
        bounds = Loaded.of([Source(Path(options.upper))], _reading_options(options)).dataset
        project = Project.of(
            replace(project.loaded, dataset=with_upper_bounds(project.dataset, bounds))
        )
    with showing_progress():
        return with_flags(project, options, settings)


def _searched(project: Project, build: Callable[[], _Built]) -> _Built:
    method = METHODS.get(project.choices.panes[_RIGHT].method)
    with stopping_on_interrupt(bool(method and method.is_search)), showing_progress():
        result = build()
        said = remarks(project, result)
    for words in said:
        warn(words)
    return result


def _result(project: Project) -> Result:
    return _searched(project, lambda: project.result(_RIGHT))


def _bare_tree(project: Project) -> Built:
    """Build the tree alone, without clades or scores."""
    recipe = project.recipe(_RIGHT)
    method = recipe.method if recipe.tree is None else recipe.tree
    built = build_bare(project.cache, method, recipe.settings, recipe.fit)
    return replace(built, root=recipe.root)


def _bare_writer(project: Project, name: str) -> Callable[[Built], str] | None:
    """Return a writer that needs only the tree, unless a picture decides its root or its order."""
    is_drawn = project.pictures[_RIGHT] or LAYOUTS[project.choices.layout].shows_root
    return WRITERS[name].bare if name in WRITERS and not is_drawn else None


def _every_rank(project: Project) -> Iterator[Project]:
    left, right = project.choices.panes
    if right.method not in METHODS or METHODS[right.method].family is None:
        yield project
        return
    for rank in slider_stops(project.cache, right.method, right.settings):
        pane = replace(right, settings={**right.settings, RANK.name: rank})
        choices = replace(project.choices, panes=(left, pane))
        yield replace(project, choices=choices, pictures=(None, None))


def _clades(options: argparse.Namespace) -> None:
    from explorer.scene.groups import naming_column

    project = _chosen(options)
    cache, metadata = project.cache, project.dataset.metadata
    name = options.column
    column = naming_column(project) if name is None else metadata[checked_column(project, name)]
    result = _result(project)
    with showing_progress():
        if options.support:
            marks: Support | None = support(cache, result, options.support)
        else:
            marks = project.marked([_RIGHT]).marks[_RIGHT]
        shares = marks.clades if marks else {}
        rows = clade_table(cache, result.clades, project.choices.finder, column, shares)[1]
    emit([tree_table_csv(rows, result.tree)], options.output)
    if cache.matrix.is_large:
        warn("The clades and their central objects come from samples and approximate neighbours.")


def _build(options: argparse.Namespace) -> None:
    suffix = Path(options.output or "").suffix.lower()
    # A file named .csv or .zip has always been given Newick, so those must be asked for by name.
    named = (name for name, one in FORMATS.items() if one.suffix == suffix)
    by_suffix = "newick" if suffix in (".csv", ".zip") else next(named, "newick")
    format_name = options.format or by_suffix
    export = FORMATS[format_name]
    if (
        export.suffix in (".png", ".zip", ".livetree")
        and not options.output
        and sys.stdout.isatty()
    ):
        raise InputError(f"A {export.suffix} file is not text: name it with -o.")
    if options.all and export.suffix not in (".nwk", ".json"):
        raise InputError("--all writes Newick or JSON.")
    project = _chosen(options)
    if export.kind == "tree":
        for name in display_values(options):
            warn(f"{display_flag(name)} does not apply to {export.title}, and is ignored.")
    if write := None if options.all else _bare_writer(project, format_name):
        built = _searched(project, lambda: _bare_tree(project))
        emit([write(built)], options.output)
    else:
        built = _export(project, export, options)
    if count := negative_length_count(built.tree):
        warn(f"The tree has {counted(count, 'negative length')}.")


def _export(project: Project, export: Export, options: argparse.Namespace) -> Result:
    result = _result(project)
    with showing_progress():
        if export.kind != "tree":
            project = project.drawn([_RIGHT] if export.kind == "figure" else [0, 1])
        with output(options.output) as file:
            for one in _every_rank(project) if options.all else [project]:
                export.function(one, [_RIGHT], file)
    if export is FORMATS["ancestors"] and usual_root(
        project.cache, result.tree, result.root
    ) == Root("midpoint"):
        warn("Which end is the ancestor follows from a root at the midpoint, which is a guess.")
    # Newick and the tables hold no scores.
    if (pairs := result.scores.sampled_pairs) and export.suffix not in (".nwk", ".csv", ".zip"):
        warn(f"The scores are estimated from {pairs:,} sampled pairs.")
    return result


_COMMANDS = {
    "clades": (clades_parser, _clades),
    "build": (build_parser, _build),
    "distances": (distances_parser, _distances),
}

"""The table of files that a project can be written as, by the page and by the command line."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import IO, Any, Literal

import numpy as np

from engine import progress
from engine.arrays import Bools
from engine.cache import StageCache
from engine.errors import InputError
from engine.grouping import BY_THRESHOLD
from engine.grouping.listing import clade_table
from engine.grouping.naming import as_csv, described
from engine.limits import USUAL_LIMITS
from engine.memory import in_units
from engine.plugins import Plugin
from engine.reading.metadata import is_unknown, measured
from engine.result import Result
from engine.tree import Tree
from engine.twins import ancestors_of, has_twins, twin_types
from engine.writing import WRITERS, Writer
from engine.writing.ancestor_table import ancestor_rows
from engine.writing.matrix_csv import matrix_csv
from explorer.file_names import UniqueNames
from explorer.folder_zip import has_files, write_folders
from explorer.state.colours import natural_order
from explorer.state.project import SIDES, Project
from explorer.state.tags import TAG_COLUMN
from explorer.wording import APPROXIMATE, role
from layouts.table import LAYOUTS

Panes = Sequence[int]
_BYTES_IN_A_DISTANCE = 19
_APPROXIMATE_CLADES = "These clades are approximate: their tree was built in parts.\n\n"


@dataclass(frozen=True)
class Export(Plugin[Callable[[Project, Panes, IO[bytes]], object]]):
    suffix: str = ""
    #: A figure is of either pane or both, a tree of either, and data of neither.
    kind: Literal["figure", "tree", "data"] = "data"
    #: Whether it is opened again to go on, so that its pictures must be those of its choices.
    is_reopened: bool = False
    #: Whether `livetree build` offers it. Some tables have commands of their own.
    is_build_format: bool = True
    #: Whether the page offers it for a project.
    applies: Callable[[Project], object] = lambda _project: True
    #: Says why it cannot be written for so many objects; "" if it can.
    obstacle: Callable[[Project], str] = lambda _project: ""


def _write(file: IO[bytes], pieces: Iterable[str]) -> None:
    """Write UTF-8. A name from a JSON file can hold half of a character, which has no encoding."""
    file.writelines(piece.encode(errors="replace") for piece in pieces)


def _svg(project: Project, panes: Panes, file: IO[bytes]) -> None:
    from explorer.figures.svg import svg
    from explorer.scene.sheet import sheet_of

    _write(file, [svg(sheet_of(project, panes))])


def _png(project: Project, panes: Panes, file: IO[bytes]) -> None:
    from explorer.figures.png import png
    from explorer.scene.sheet import sheet_of

    file.write(png(sheet_of(project, panes)))


def _html(project: Project, panes: Panes, file: IO[bytes]) -> None:
    from explorer.figures.html import html
    from explorer.scene.sheet import sheet_of

    _write(file, [html(sheet_of(project, panes), project)])


def _tree(writer: Writer, project: Project, panes: Panes, file: IO[bytes]) -> None:
    pane, picture = panes[0], project.pictures[panes[0]]
    # Only the layouts that run from a root put the objects in rows, and so in an order.
    has_rows = LAYOUTS[picture.layout if picture else project.choices.layout].shows_root
    if writer.in_order is None or not has_rows:
        _write(file, [writer.function(_annotated(project, pane))])
        return
    project = project.drawn([pane])
    picture = project.pictures[pane]
    assert picture is not None
    top = int(picture.drawing.traversal.nodes[0])
    _write(file, [writer.in_order(project.result(pane), top, picture.drawing.turns)])


def _annotated(project: Project, pane: int) -> Result:
    choices, types = project.choices, project.cache.get(twin_types)
    return replace(
        project.result(pane),
        threshold=choices.threshold if choices.finder == BY_THRESHOLD else None,
        types=types if has_twins(types) else None,
    )


def _clades(project: Project, panes: Panes, file: IO[bytes]) -> None:
    from explorer.scene.groups import naming_column

    marks, result = project.marked(panes[:1]).marks[panes[0]], project.result(panes[0])
    clades, tree = result.clades, result.tree
    shares, finder = marks.clades if marks else {}, project.choices.finder
    rows = clade_table(project.cache, clades, finder, naming_column(project), shares)[1]
    _write(file, [tree_table_csv(rows, tree)])


def _ancestors(project: Project, panes: Panes, file: IO[bytes]) -> None:
    result = project.result(panes[0])
    rows = ancestor_rows(project.cache, result.tree, result.root)
    _write(file, [tree_table_csv(rows, result.tree)])


def tree_table_csv(rows: Sequence[Sequence[str]], tree: Tree) -> str:
    """Write a table that follows from a tree. A last column says if that is approximate."""
    if tree.is_approximate:
        rows = [[*row, APPROXIMATE if at else "Tree"] for at, row in enumerate(rows)]
    return as_csv(rows)


def object_columns(project: Project) -> list[tuple[str, Sequence[str]]]:
    """The table of objects, as titled columns."""
    labels = project.dataset.matrix.labels
    columns: list[tuple[str, Sequence[str]]] = [("Object", labels)]
    if project.choices.tags:
        columns.append((TAG_COLUMN, project.choices.tags.shown(labels)))
    columns += project.dataset.metadata.items()
    if has_twins(types := project.cache.get(twin_types)):
        columns.append(("Type", list(map(labels.__getitem__, types.tolist()))))
    for side, picture in zip(SIDES, project.pictures, strict=True):
        if picture is not None:
            tree, clades = picture.result.tree, picture.result.clades[: len(labels)]
            roles = np.array([role(is_live, project.dataset) for is_live in (False, True)], object)
            numbers = np.array([str(clade + 1) for clade in range(clades.max() + 1)], object)
            about = side + f" ({APPROXIMATE})" * tree.is_approximate
            is_live = project.cache.get(_is_live, tree)
            columns.append((f"Role, {about}", roles[is_live.astype(int)].tolist()))
            columns.append((f"Clade, {about}", numbers[clades].tolist()))
    return columns


def _is_live(cache: StageCache, tree: Tree) -> Bools:
    return np.isin(np.arange(tree.object_count), ancestors_of(tree, cache.get(twin_types)))


def sorted_objects(objects: Sequence[int], values: Sequence[str], is_falling: bool) -> list[int]:
    """Sort objects by one column of their table. Unknown values come last, either way."""
    numbers = measured([values[index] for index in objects])
    progress.report("Sorting", 0.3)
    texts = (text for text in {values[index] for index in objects} if not is_unknown(text))
    keys: dict[str, Any] = numbers or {text: natural_order(text) for text in texts}
    progress.report("Sorting", 0.7)
    known = {index: keys[values[index]] for index in objects if values[index] in keys}
    ranked = sorted(known, key=known.__getitem__, reverse=is_falling)
    return ranked + [index for index in objects if index not in known]


def with_sorted_table(project: Project, column: int, is_falling: bool) -> Project:
    """The project with the objects of its table selected, in the order of that column."""
    columns = object_columns(project)
    values = columns[min(column, len(columns) - 1)][1]
    selection = tuple(sorted_objects(_chosen(project), values, is_falling))
    return replace(project, choices=replace(project.choices, selection=selection))


def _chosen(project: Project) -> Sequence[int]:
    return project.choices.selection or range(len(project.dataset.matrix))


def _objects(project: Project, _panes: Panes, file: IO[bytes]) -> None:
    titles, columns = zip(*object_columns(project), strict=True)
    rows = [[column[row] for column in columns] for row in _chosen(project)]
    _write(file, [as_csv([titles, *rows])])


def _names(project: Project, _panes: Panes, file: IO[bytes]) -> None:
    labels = project.dataset.matrix.labels
    _write(file, (" ".join(labels[row].splitlines()) + "\n" for row in _chosen(project)))


def _tags(project: Project, _panes: Panes, file: IO[bytes]) -> None:
    """List all the loaded objects, since tags outlast a subset."""
    dataset, tags = project.loaded.dataset, project.choices.tags
    labels, collection = dataset.matrix.labels, dataset.collection
    columns = [
        ("Object", labels),
        (TAG_COLUMN, tags.given(labels)),
        ("Suggested tag", tags.suggested(labels)),
        *dataset.metadata.items(),
    ]
    if collection and collection.kind == "documents" and dataset.is_numbered:
        columns.append(("Text", collection.items))  # or a row could not be recognised
    unique = UniqueNames()
    titles = [unique.take(title) for title, _ in columns]
    _write(file, [as_csv([titles, *zip(*(values for _, values in columns), strict=True)])])


def _tag_files(project: Project, _panes: Panes, file: IO[bytes]) -> None:
    if not project.choices.tags:
        raise InputError("There are no tags. Give some on the page, and save the project.")
    labels, on_show = project.loaded.dataset.matrix.labels, set(project.dataset.matrix.labels)
    folders = [
        name if label in on_show else f"Left out ({name})" if name else "Left out"
        for label, name in zip(labels, project.choices.tags.shown(labels), strict=True)
    ]
    write_folders(project.loaded.dataset, folders, "Untagged", file)


def _clade_files(project: Project, panes: Panes, file: IO[bytes]) -> None:
    from explorer.scene.groups import clades_of, naming_column

    picture = project.drawn(panes[:1]).pictures[panes[0]]
    assert picture is not None
    numbers = clades_of(project, picture)
    digits = len(str(numbers.max() + 1))
    names = {
        clade.number: f"{clade.number + 1:0{digits}} {clade.name}"
        for clade in described(project.cache, numbers, naming_column(project))
        if clade.number >= 0
    }
    folders = [names.get(number, "") for number in numbers.tolist()]
    note = _APPROXIMATE_CLADES * picture.result.tree.is_approximate
    write_folders(project.dataset, folders, "In no clade", file, note)


def _too_many_distances(project: Project) -> str:
    matrix = project.dataset.matrix
    if not matrix.is_large or len(matrix) <= USUAL_LIMITS.exact_objects:
        return ""
    size = in_units(_BYTES_IN_A_DISTANCE * len(matrix) ** 2)
    return f"The file would take about {size}. Rebuild a selection, and export its distances."


def _distances(project: Project, _panes: Panes, file: IO[bytes]) -> None:
    if obstacle := _too_many_distances(project):
        raise InputError(obstacle)
    _write(file, matrix_csv(project.dataset.matrix))


def _project(project: Project, _panes: Panes, file: IO[bytes]) -> None:
    from explorer.saving import write_project

    write_project(project, file)


_table = partial(Export, suffix=".csv", is_build_format=False)
EXPORTS = {
    "svg": Export(_svg, "SVG", "For a paper. Labels stay text.", suffix=".svg", kind="figure"),
    "png": Export(_png, "PNG", "The same, at print resolution.", suffix=".png", kind="figure"),
    "html": Export(
        _html, "Web page", "One file that zooms and hovers offline.", suffix=".html", kind="figure"
    ),
    **{
        name: Export(partial(_tree, one), one.title, one.help, suffix=one.suffix, kind="tree")
        for name, one in WRITERS.items()
    },
    "clades": _table(_clades, "Clades", "The Clades tab, as CSV.", kind="tree"),
    "ancestors": Export(
        _ancestors,
        "Ancestors",
        "Each object, its nearest sampled ancestor and their distance; CSV.",
        suffix=".csv",
        kind="tree",
    ),
    "clade-files": Export(
        _clade_files,
        "Files by clade",
        "A zip of copies, with a folder for each clade.",
        suffix=".zip",
        kind="tree",
        applies=lambda project: has_files(project.dataset),
    ),
    "tags": Export(
        _tags,
        "Tags",
        "Every object, with its tag or suggestion; CSV.",
        suffix=".csv",
        applies=lambda project: project.choices.tags,
    ),
    "tag-files": Export(
        _tag_files,
        "Files by tag",
        "A zip of copies, with a folder for each tag.",
        suffix=".zip",
        applies=lambda project: project.choices.tags and has_files(project.dataset),
    ),
    "objects": _table(_objects, "Objects", "The selected objects, or all, with their facts; CSV."),
    "names": _table(_names, "Names", "The same objects' names, one on each line.", suffix=".txt"),
    "distances": _table(
        _distances, "Distances", "The whole matrix, as a square CSV.", obstacle=_too_many_distances
    ),
    "project": Export(
        _project,
        "Project",
        "Everything. Drop it on the page to go on.",
        suffix=".livetree",
        is_reopened=True,
    ),
}

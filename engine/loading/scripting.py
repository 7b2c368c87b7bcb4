"""How a script reads its data, by the same steps as the command and the page."""

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from engine.dataset import Dataset, remember
from engine.errors import Doubt, InputError, Offer
from engine.loading import datasets
from engine.loading.given_trees import whole_tree
from engine.loading.in_memory import paths_in, table_dataset
from engine.loading.inputs import Inputs, sort_files
from engine.loading.inputs import read_tree as read_raw_tree
from engine.metrics import METRICS
from engine.reading import READERS
from engine.reading.options import Options, Role
from engine.reading.source import Source, naming_the_file
from engine.reading.trees.newick import RawTree
from engine.reading.zips import zip_names
from engine.spelling import misspelt
from engine.tree import Tree

#: The command's reading options, each with "_" for "-".
KEYWORDS = (
    *(one.name for one in fields(Options) if one.name != "roles"),
    "label_column",
    "ignore_column",
)
#: The ending and the first entry of a saved project, which only the explorer reads.
_PROJECT_SUFFIX, _PROJECT_INDEX = ".livetree", "livetree-project.json"


def load(
    data: Any,
    metric: str | None = None,
    *,
    labels: Iterable[object] | None = None,
    metadata: Any = None,
    **options: Any,
) -> Dataset:
    """Read data as the command does, and measure the distances between its objects.

    The result has `.matrix`, `.metadata` and `.notices`. Each notice is also given as a warning.

    Parameters
    ----------
    data : path, list of paths, array or DataFrame
        A matrix, sequences, a table, a tree, or a folder or zip of documents or images. Further
        paths may be tables of metadata, or trees. An array or DataFrame holds distances if it is
        square with zeros on its diagonal, and otherwise a row of features for each object.
        A saved project is refused, as it holds the explorer's state.
    metric : str, optional
        How to measure distances, as `--metric`. The default for each kind of data never changes.
    labels : iterable, optional
        For an array or DataFrame: a name for each row.
    metadata : dict of columns or DataFrame, optional
        For an array or DataFrame: facts about its rows.
    **options
        The command's reading options: `read_as`, `standardise`, `similarities`, `average`,
        `drop_incomplete`, `transpose`, `align`, `inner_labels`, `label_column`, `ignore_column`
        (one or a list), `dates`, `divide`, `auto` and `scheduler`.

    Notes
    -----
    A few thousand objects are measured at once. More are mostly measured on demand, by the matrix's
    `block` or `values`, of which only `values` takes O(n²) time and 8n² bytes. An array of
    distances that is too large for an exact tree is not copied, and must not be changed afterwards.
    The manual's page on distances describes each metric.

    Examples
    --------
    >>> data = load([[0, 0], [3, 4], [6, 8]], "euclidean", labels="abc")
    >>> data.matrix.values[0].tolist()
    [0.0, 5.0, 10.0]
    """
    chosen = reading_options(metric=metric, **options)
    with _offers_as_keywords():
        if not (paths := paths_in(data)):
            dataset = table_dataset(data, labels, metadata, chosen)[1]
        elif labels is not None or metadata is not None:
            raise InputError(
                "labels and metadata go with an array or a DataFrame. "
                "With files, add the path of a table of metadata to the list."
            )
        else:
            dataset = datasets.load(_sorted(paths), chosen)
    notices = [_with_keyword(notice) for notice in dataset.notices]
    # The command prints the description, which tells of this. A script might never look at it.
    if dataset.is_standardised and chosen.standardise is None:
        notices.append("The columns were standardised. (standardise=False: Measure them as given)")
    return remember(replace(dataset, notices=_warned(notices)))


def read_tree(
    path: str | os.PathLike[str], *, inner_labels: bool | None = None, rooted: bool | None = None
) -> Tree:
    """Read the first tree in a Newick, NEXUS, PhyloXML or Auspice file.

    Parameters
    ----------
    path : path
        The file. A branch without a length gets the length 1, with a warning.
    inner_labels : bool, optional
        Whether the labels on inner nodes name objects, which are then live ancestors. They may
        instead be support values or the names of clades. By default the evidence decides, and a
        warning tells which reading was taken.
    rooted : bool, optional
        Whether the node at which the file starts is a root. By default a mark [&R] or [&U]
        decides. Without one, it is a root if it has two branches and no name, or if it is an
        object in a tree that has hypothetical nodes.

    Notes
    -----
    It takes O(n) time, and makes no matrix. Newick comes from Felsenstein's PHYLIP.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "tree.nwk")
    ...     _ = path.write_text("(a:1,b:2,(c:1,d:1)e:3);")
    ...     read_tree(path, inner_labels=True)
    <Tree of 5 objects, 1 live, 6 nodes>
    """
    if not isinstance(path, str | os.PathLike) or str(path).rstrip().endswith(";"):
        raise InputError("read_tree takes the path of a file. Write the tree's text to one first.")
    inputs = _sorted([Path(path).expanduser()])
    reader = READERS.get(inputs.format or "")
    if inputs.main is None or (reader is not None and reader.gives is not RawTree):
        raise InputError(f"{inputs.name}: This is no tree. engine.load reads it as data.")
    source = inputs.main.copy()
    raw = read_raw_tree(source)
    with naming_the_file(inputs.name):
        tree = whole_tree(raw, inner_labels, source.notice, rooted)[0]
    _warned(
        _with_keyword(notice)
        for notice in (*inputs.notices, *source.notices)
        if inner_labels is None or not _is_about(notice, "inner_labels")
    )
    return tree


def reading_options(
    label_column: str | int | None = None,
    ignore_column: Iterable[str | int] | str | int | None = None,
    **others: Any,
) -> Options:
    """Check the options of `load`, which are also those of the command."""
    for name in others:
        if name not in KEYWORDS:
            raise InputError(f"There is no option {misspelt(name, KEYWORDS)}")
    for name, noun, table in (("metric", "metric", METRICS), ("read_as", "format", READERS)):
        if (value := others.get(name)) is not None and str(value) not in table:
            raise InputError(f"There is no {noun} {misspelt(value, table)}")
    for one in fields(Options):
        is_switch = one.type in (bool, bool | None)
        if is_switch and others.get(one.name) not in (None, True, False):
            raise InputError(f"{one.name} must be True or False, not {others[one.name]!r}.")
    ignored = [ignore_column] if isinstance(ignore_column, str | int) else ignore_column
    roles: list[tuple[str, Role]] = []
    if ignored is not None:
        roles += [(str(column), "ignored") for column in ignored]
    if label_column is not None:
        roles.append((str(label_column), "name"))
    return Options(roles=tuple(roles), **others)


def _sorted(paths: list[Path]) -> Inputs:
    files = [Source(path) for path in paths]
    for file in files:
        with naming_the_file(file.name):
            if file.path.is_file() and (
                file.suffix == _PROJECT_SUFFIX or _PROJECT_INDEX in zip_names(file)
            ):
                raise InputError(
                    "This is a saved project, which only the livetree command opens. "
                    "`livetree distances` writes its matrix, and `livetree build` its tree."
                )
    return sort_files(files)


def _is_about(notice: str, option: str) -> bool:
    return isinstance(notice, Doubt) and notice.offer is not None and notice.offer.option == option


def _as_keyword(offer: Offer) -> str:
    name, value = offer.flag or (offer.option, offer.value)
    return f"({name.lstrip('-').replace('-', '_')}={value!r}: {offer.title})"


def _with_keyword(notice: str) -> str:
    """Name the keyword that gives another reading, where the command would name its flag."""
    if isinstance(notice, Doubt) and notice.offer is not None:
        return f"{notice.statement} {_as_keyword(notice.offer)}"
    return str(notice)


@contextmanager
def _offers_as_keywords() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if error.offer is None:
            raise
        raise InputError(f"{error} {_as_keyword(error.offer)}", error.offer) from None


def _warned(notices: Iterable[str]) -> tuple[str, ...]:
    told = tuple(notices)
    for notice in told:
        warnings.warn(notice, stacklevel=3)
    return told

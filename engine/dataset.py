"""What the user loaded, and the forms in which a script may give its distances."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from engine.collection import Collection, Metadata
from engine.errors import InputError, counted, listed
from engine.frames import is_frame
from engine.markup import captioned, escaped
from engine.matrix import DistanceMatrix
from engine.tree import Tree


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Distances together with what was read about their objects, as `engine.load` gives them.

    Attributes
    ----------
    matrix : DistanceMatrix
        The distances between the objects.
    metadata : mapping
        Each column's name and its texts, in the order of the matrix; "" where a value is unknown.
    notices : tuple of str
        The choices that were made in reading, and that you should know of.
    description : str
        What the input was taken for.
    metric : str or None
        The metric that measured the distances; None if they were given.
    trees : mapping
        The trees that came with the data, by the names of their files.

    Examples
    --------
    >>> from engine import load
    >>> load([[0, 0], [3, 4], [6, 8]], metadata={"size": ["S", "L", "XL"]}).metadata
    {'size': ('S', 'L', 'XL')}
    """

    name: str
    matrix: DistanceMatrix
    #: What the input was taken for, or what to look for in a sample.
    description: str = ""
    credit: str = ""
    #: Choices that the reader made, and that the user should know of.
    notices: tuple[str, ...] = ()
    #: Columns of text, each with one value for every object; "" where it is unknown.
    metadata: Metadata = field(default_factory=dict)
    #: The objects that were measured, in the matrix's order, and the metric that measured them.
    collection: Collection | None = None
    metric: str | None = None
    is_standardised: bool = False
    #: The Dask scheduler on which to do further work on the collection.
    scheduler: str | None = None
    #: Upper bounds on the same distances, for the ultrametric sandwich.
    upper: DistanceMatrix | None = None
    #: Other programs' trees on the same objects, by file name.
    trees: Mapping[str, Tree] = field(default_factory=dict)
    #: Whether the data has no names, so that the labels only count its rows.
    is_numbered: bool = False
    #: The metadata column that was chosen to date the objects; None leaves that to the data.
    date_column: str | None = None

    def __repr__(self) -> str:
        return f"<Dataset {self.name!r} of {counted(len(self.matrix), 'object')}>"

    def _repr_html_(self) -> str:
        lines = [self.description, f"Metadata: {listed(list(self.metadata)) or 'none'}."]
        items = "".join(f"<li>{escaped(line)}</li>" for line in (*lines, *self.notices))
        return captioned("Dataset", self.name, f"<ul>{items}</ul>{self.matrix._repr_html_()}")


#: What the public functions take as distances. A DataFrame is array-like.
Distances: TypeAlias = Dataset | DistanceMatrix | ArrayLike
#: The rest of the data set of each matrix that a script loaded, for as long as the matrix lives.
_ORIGINS: WeakKeyDictionary[DistanceMatrix, dict[str, Any]] = WeakKeyDictionary()


def remember(dataset: Dataset) -> Dataset:
    """Let the matrix stand for the whole data set, in methods that need characters or columns."""
    _ORIGINS[dataset.matrix] = {
        name: one for name, one in vars(dataset).items() if name != "matrix"
    }
    return dataset


def as_dataset(data: Distances) -> Dataset:
    if isinstance(data, Dataset):
        return data
    matrix = as_matrix(data)
    return Dataset(matrix=matrix, **_ORIGINS.get(matrix, {"name": "Distances"}))


def as_matrix(data: Distances) -> DistanceMatrix:
    if isinstance(data, str | os.PathLike):
        raise InputError("This takes distances, not a path. Read the file with engine.load first.")
    if isinstance(data, Dataset):
        return data.matrix
    return data if isinstance(data, DistanceMatrix) else DistanceMatrix(data)


def matrix_of_objects(data: Distances, labels: tuple[str, ...]) -> DistanceMatrix:
    """Take distances between known objects. Rows that have no names are in the objects' order."""
    matrix = as_matrix(data)
    # Labels that only count the rows still say which row an object is, wherever it now stands.
    if matrix._has_names or set(matrix.labels) == set(labels):
        return matrix
    from_zero = tuple(map(str, range(len(matrix))))
    if is_frame(data) and set(labels) == set(from_zero):
        labels = from_zero  # as `engine.load` numbers a DataFrame
    if len(matrix) != len(labels):
        rows = counted(len(matrix), "row")
        raise InputError(f"The matrix has {rows}, for {counted(len(labels), 'object')}.")
    return matrix._renamed(labels)


def checked_tree(tree: Tree) -> Tree:
    if not isinstance(tree, Tree):
        raise InputError(f"The first argument must be a tree, not a {type(tree).__name__}.")
    return tree


def matrix_for(tree: Tree, data: Distances) -> DistanceMatrix:
    """Take distances between a tree's objects, and put them in the tree's order."""
    matrix = matrix_of_objects(data, checked_tree(tree).labels)
    if matrix.labels == tree.labels:
        return matrix
    if odd := sorted(set(matrix.labels) ^ set(tree.labels)):
        raise InputError(
            f"The tree and the matrix must have the same labels, but only one has {listed(odd)}."
        )
    row_of = {label: row for row, label in enumerate(matrix.labels)}
    return matrix._reordered(np.array([row_of[label] for label in tree.labels]))

"""Holds the steps of a build, as a lesson shows them. Each method describes its own steps."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from engine.arrays import ROUNDING, Floats, Ints
from engine.matrix import DistanceMatrix
from engine.tree import Tree

MOST_STEPPED = 2000
#: A larger working matrix is not shown.
MOST_ROWS = 15


class Candidate(NamedTuple):
    title: str
    #: The nodes that would be joined; a third is their live ancestor.
    nodes: tuple[int, ...]
    score: str
    has_won: bool
    #: How the score comes from the working matrix.
    sum: str = ""


class Working(NamedTuple):
    nodes: Ints
    distances: Floats


@dataclass(frozen=True, eq=False)
class Step:
    """A step shows the choice made on the matrix `working`, and the tree after that choice."""

    sentence: str
    working: Working | None = None
    candidates: Sequence[Candidate] = ()
    #: The tree so far is the first `edge_count` edges of the finished tree, or else `tree()`.
    edge_count: int | None = None
    tree: Callable[[], Tree] | None = field(default=None, repr=False)
    #: Whether the parts that those edges make still hang from the centre of a star.
    is_star: bool = False


def node_name(labels: Sequence[str], node: int) -> str:
    return labels[node] if node < len(labels) else f"⟨{node - len(labels) + 1}⟩"


def names(labels: Sequence[str], nodes: Iterable[int]) -> str:
    *others, last = (node_name(labels, node) for node in nodes)
    return f"{', '.join(others)} and {last}" if others else last


def told_apart(*values: float) -> list[str]:
    """Format numbers with four digits, or as many more as make unequal ones look unequal."""
    for digits in range(4, 12):
        texts = [f"{value + 0.0:.{max(digits, len(f'{abs(value):.0f}'))}g}" for value in values]
        if len(set(texts)) == len({f"{value:.11g}" for value in values}):
            break
    return [text.replace("-", "−") for text in texts]


def without_rounding(values: Floats, scale: float) -> Floats:
    """Set values that are only rounding error to zero, which would otherwise read as 7e-15."""
    return np.where(np.abs(values) > ROUNDING * scale, values, 0.0)


def working(distances: Floats, rows: Ints, nodes: Ints) -> Working | None:
    """Copy the working matrix at `rows`, which stand for `nodes`.

    Return None if it is too large.
    """
    if len(rows) > MOST_ROWS:
        return None
    order = np.argsort(nodes)
    values = distances[np.ix_(rows[order], rows[order])]
    np.fill_diagonal(values, 0.0)
    return Working(nodes[order], without_rounding(values, values.max()))


def whole(matrix: DistanceMatrix) -> Working | None:
    everything = np.arange(len(matrix))
    return working(matrix.values, everything, everything)

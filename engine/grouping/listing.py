"""The table of a tree's clades, for the page and for CSV."""

from collections.abc import Mapping, Sequence

import numpy as np

from engine.arrays import Ints
from engine.cache import StageCache
from engine.grouping import FINDERS
from engine.grouping.naming import Clade, clade_rows, described

#: The number of the objects that are outside every clade.
NO_CLADE = -1


def with_outliers_outside(clades: Ints, finder: str) -> Ints:
    """Give NO_CLADE to the objects that a finder left outside. An only object is not one."""
    if not FINDERS[finder].leaves_outliers or len(clades) == 1:
        return clades
    return np.where(np.bincount(clades)[clades] > 1, clades, NO_CLADE)


def clade_count(clades: Ints, finder: str) -> int:
    """Count the clades of some objects. An outlier is not one."""
    return len(np.setdiff1d(with_outliers_outside(clades, finder), NO_CLADE))


def clade_table(
    cache: StageCache,
    node_clades: Ints,
    finder: str,
    column: Sequence[str] | None,
    support: Mapping[int, float],
) -> tuple[list[Clade], list[list[str]]]:
    """Describe the clades, and give a header and a row for each. Outliers share the last row."""
    numbers = node_clades[: len(cache.matrix)]
    if not FINDERS[finder].lists_outliers_singly:
        numbers = with_outliers_outside(numbers, finder)
    clades = sorted(described(cache, numbers, column), key=lambda clade: clade.number == NO_CLADE)
    header, *rows = clade_rows(clades, cache.matrix.labels, support and {**support, NO_CLADE: 0})
    if clades[-1].number == NO_CLADE:
        for title in "Clade", "Central object", "Support":
            rows[-1][header.index(title)] = ""
    return clades, [header, *rows]

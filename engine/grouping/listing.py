"""The table of a tree's clades, for the page and for CSV."""

from collections.abc import Mapping, Sequence

import numpy as np

from engine.arrays import Ints
from engine.cache import StageCache
from engine.grouping import FINDERS
from engine.grouping.naming import Clade, clade_rows, described

_OUTSIDE = -1


def clade_count(clades: Ints, finder: str) -> int:
    """Count the clades of some objects. An outlier is not one."""
    return int(np.count_nonzero(np.bincount(clades) > FINDERS[finder].leaves_outliers))


def clade_table(
    cache: StageCache,
    node_clades: Ints,
    finder: str,
    column: Sequence[str] | None,
    support: Mapping[int, float],
) -> tuple[list[Clade], list[list[str]]]:
    """Describe the clades, and give a header and a row for each. Outliers share the last row."""
    numbers, entry = node_clades[: len(cache.matrix)], FINDERS[finder]
    if entry.leaves_outliers and not entry.lists_outliers_singly:
        numbers = np.where(np.bincount(numbers)[numbers] > 1, numbers, _OUTSIDE)
    clades = sorted(described(cache, numbers, column), key=lambda clade: clade.number == _OUTSIDE)
    header, *rows = clade_rows(clades, cache.matrix.labels, support and {**support, _OUTSIDE: 0})
    if clades[-1].number == _OUTSIDE:
        for title in "Clade", "Central object", "Support":
            rows[-1][header.index(title)] = ""
    return clades, [header, *rows]

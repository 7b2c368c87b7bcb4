"""The table of what edges can be coloured by. Each gives shares from 0 to 1."""

from collections.abc import Callable
from functools import partial

import numpy as np

from engine.assessing.support import Support, support
from engine.cache import StageCache
from engine.comparing.splits import best_matches
from engine.errors import InputError
from engine.fitting.sampling import too_large
from engine.methods import METHODS
from engine.plugins import Plugin
from engine.result import Result
from explorer.state.display import Display


def _matches(_cache: StageCache, result: Result, other: Result) -> Support:
    return Support(best_matches(result.tree, other.tree), np.zeros(0), {}, "")


def _support(scheme: str, cache: StageCache, result: Result, _other: Result) -> Support | None:
    # Plain NJ beside a live tree has no range, and that is no fault.
    has_range = result.settings and METHODS[result.tree.method].parameters[0].ends
    return None if scheme == "range" and not has_range else support(cache, result, scheme)


MARKS: dict[str, Plugin[Callable[[StageCache, Result, Result], Support | None]]] = {
    "none": Plugin(lambda *_: None, "Plain edges", ""),
    "match": Plugin(_matches, "Match in the other tree", "The best overlap with an edge there."),
    "bootstrap": Plugin(partial(_support, "bootstrap"), "Bootstrap support", "Columns drawn anew."),
    "jackknife": Plugin(partial(_support, "jackknife"), "Jackknife support", "Half the columns."),
    "range": Plugin(partial(_support, "range"), "Share of the slider's range", "Not a bootstrap."),
}


def marks_obstacle(edge_marks: str, cache: StageCache) -> str:
    """Say why these marks cannot be worked out for so many objects; "" if they can."""
    if edge_marks == "none" or not cache.matrix.is_large:
        return ""
    return too_large(f"'{MARKS[edge_marks].title}' compares all edges of exact trees", cache.matrix)


def shown_marks(
    cache: StageCache, result: Result, other: Callable[[], Result], edge_marks: str
) -> Support | None:
    """The shares that colour a tree's edges. A tree that cannot have them is drawn plain."""
    function = MARKS[edge_marks].function
    try:
        # The other tree may take long to build, and only one kind of mark looks at it.
        return function(cache, result, other() if function is _matches else result)
    except InputError:
        return None


def shown_support(cache: StageCache, result: Result, display: Display) -> Support | None:
    """The support to write on a tree's branches, if that is asked for."""
    return support(cache, result, "bootstrap") if display.branch_numbers == "support" else None


def shares_of(
    cache: StageCache, result: Result, other: Result, edge_marks: str, display: Display
) -> tuple[Support | None, Support | None]:
    """The shares that colour a tree's edges, and those that are written on them."""
    return MARKS[edge_marks].function(cache, result, other), shown_support(cache, result, display)

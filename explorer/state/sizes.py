"""A tree's counts as the page shows them, in which a tie between twins is no ancestor."""

from dataclasses import replace

from engine.cache import StageCache
from engine.fitting.scores import Scores
from engine.result import Result
from engine.twins import TypeCounts, has_twins, twin_types, type_counts


def shown_sizes(
    cache: StageCache, result: Result, merges_twins: bool
) -> tuple[Scores, TypeCounts | None]:
    """Return the scores with the counts of what is drawn, and those of types if there are twins."""
    scores = result.scores
    if result.tree.labels != cache.matrix.labels or not has_twins(types := cache.get(twin_types)):
        return scores, None
    counts = type_counts(result.tree, types)
    if merges_twins:
        scores = replace(scores, nodes=counts.nodes, hypothetical=counts.hypothetical)
    return replace(scores, live=counts.ancestors), counts

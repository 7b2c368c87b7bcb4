"""Measures how much of a known tree the methods recover."""

from typing import NamedTuple

from engine.cache import StageCache
from engine.comparing.splits import edge_splits
from engine.fitting.scores import Scores
from engine.methods import METHODS
from engine.result import Result, build
from engine.tree import Tree


class Recovery(NamedTuple):
    """Counts the true items, the true ones that were found, and the false ones that were found."""

    true: int
    found: int
    false: int


class Trial(NamedTuple):
    ancestors: Recovery
    #: Only splits with several objects on both sides are counted.
    splits: Recovery
    scores: Scores


def usual_methods(cache: StageCache) -> dict[str, Result]:
    """Run, with default settings, every method that takes any matrix and is not a search."""
    return {name: build(cache, name, {}) for name, method in METHODS.items() if method.suits(cache)}


def trial(truth: Tree, result: Result) -> Trial:
    def compared(true: set[int], found: set[int]) -> Recovery:
        return Recovery(len(true), len(true & found), len(found - true))

    def splits(tree: Tree) -> set[int]:
        return {one for one in edge_splits(tree) if 1 < one.bit_count() < tree.object_count - 1}

    trees = truth, result.tree
    ancestors = (set(compared_tree.live_ancestors.tolist()) for compared_tree in trees)
    return Trial(compared(*ancestors), compared(*map(splits, trees)), result.scores)

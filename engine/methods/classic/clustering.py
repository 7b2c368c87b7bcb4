"""UPGMA, WPGMA and Fitch–Margoliash build their trees from a series of merges, in O(n²) time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine import progress
from engine.arrays import ROUNDING
from engine.cache import StageCache
from engine.matrix import DistanceMatrix, label_order
from engine.methods import steps
from engine.methods.joining.memory import room_for
from engine.methods.steps import Candidate, Step, Working
from engine.tree import Tree


class Merge(NamedTuple):
    """A merge joins two clusters, named by their nodes. The new cluster takes the next node."""

    nodes: tuple[int, int]
    distance: float
    sizes: tuple[int, int]
    #: Each one's mean distance to the objects outside both; 0 if there are none.
    to_rest: tuple[float, float]
    before: Working | None


def merges(matrix: DistanceMatrix, by_size: bool) -> Iterator[Merge]:
    """Merge the two closest clusters until one is left. Ties go to the earliest labels."""
    count, tolerance = len(matrix), ROUNDING * matrix._scale
    nodes, sizes = label_order(matrix.labels), np.ones(count)
    distances = matrix.values[np.ix_(nodes, nodes)]
    np.fill_diagonal(distances, np.inf)
    # A mean is never below the least of its terms, so a row's old minimum stays a lower bound.
    bounds = distances.min(axis=1)
    for made in range(count - 1):
        progress.report("Building the tree", made / count)
        while True:
            one = int((bounds <= bounds.min() + tolerance).argmax())
            bound, bounds[one] = bounds[one], distances[one].min()
            if bounds[one] <= bound:
                break
        other = int((distances[one] <= bounds[one] + tolerance).argmax())
        pair, active = [one, other], np.flatnonzero(sizes)
        rest = active[(active != one) & (active != other)]
        rows = distances[pair][:, rest]
        to_rest = rows @ sizes[rest] / max(1, sizes[rest].sum())
        yield Merge(
            (int(nodes[one]), int(nodes[other])),
            float(distances[one, other]),
            (int(sizes[one]), int(sizes[other])),
            (to_rest[0], to_rest[1]),
            steps.working(distances, active, nodes[active]),
        )
        weights = sizes[pair] / sizes[pair].sum() if by_size else np.array([0.5, 0.5])
        distances[one, rest] = distances[rest, one] = weights @ rows
        distances[other] = distances[:, other] = bounds[other] = np.inf
        nodes[one], sizes[one], sizes[other] = count + made, sizes[pair].sum(), 0


def _merges(cache: StageCache, by_size: bool) -> list[Merge]:
    with room_for(cache.matrix.values.nbytes):
        return list(merges(cache.matrix, by_size))


def ultrametric_tree(
    pairs: list[tuple[int, int]], heights: list[float], labels: tuple[str, ...], method: str
) -> Tree:
    """Build a tree in which each pair joins at a new node of its height. The last is the root."""
    children = np.array(pairs, np.int64).ravel()
    parents = len(labels) + np.arange(len(pairs)).repeat(2)
    levels = np.append(np.zeros(len(labels)), heights)
    lengths = np.maximum(levels[parents] - levels[children], 0.0)
    return Tree(np.column_stack([parents, children]), lengths, labels, method)


def pgma_stage(name: str, cache: StageCache) -> Tree:
    """UPGMA (Sokal and Michener 1958) averages over objects, and WPGMA over the two clusters."""
    made = cache.get(_merges, name == "upgma")
    heights = [merge.distance / 2 for merge in made]
    return ultrametric_tree([merge.nodes for merge in made], heights, cache.matrix.labels, name)


def fitch_margoliash_stage(cache: StageCache) -> Tree:
    """Build UPGMA's shape, with lengths for unequal rates (Fitch and Margoliash 1967)."""
    count = len(cache.matrix)
    # Each cluster's mean path from its node down to its objects.
    depths, edges, lengths = [0.0] * count, [], []
    for merge in cache.get(_merges, True):
        (one, other), between = merge.nodes, merge.distance
        if sum(merge.sizes) == count:
            edges.append((max(one, other), min(one, other)))
            lengths.append(between - depths[one] - depths[other])
            break
        # The three-point formula: a = (AB + AC − BC) / 2
        to_one = (between + merge.to_rest[0] - merge.to_rest[1]) / 2
        edges += [(len(depths), one), (len(depths), other)]
        lengths += [to_one - depths[one], between - to_one - depths[other]]
        depths.append(float(np.average([to_one, between - to_one], weights=merge.sizes)))
    return Tree(edges, lengths, cache.matrix.labels, "fitch-margoliash")


def pgma_steps(name: str, cache: StageCache) -> list[Step]:
    labels, described = cache.matrix.labels, []
    for made, merge in enumerate(cache.get(_merges, name == "upgma")):
        distance, height = steps.told_apart(merge.distance, merge.distance / 2)
        new = steps.node_name(labels, len(labels) + made)
        shares = f"weighted {merge.sizes[0]} to {merge.sizes[1]} by their sizes"
        then = (
            f"Its distances are the means of theirs, {shares if name == 'upgma' else 'unweighted'}."
        )
        sentence = (
            f"{steps.names(labels, merge.nodes)} are the closest, {distance} apart, so they meet "
            f"in {new} at a height of half that, {height}. "
            + ("That is the root." if sum(merge.sizes) == len(labels) else then)
        )
        best = Candidate("Closest pair", merge.nodes, distance, True)
        described.append(Step(sentence, merge.before, [best], 2 * made + 2))
    opening = "At the start, each object is a cluster of its own, at height 0."
    return [Step(opening, steps.whole(cache.matrix), edge_count=0), *described]

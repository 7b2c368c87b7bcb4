"""From another program's tree to the one tree type."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.fitting.paths import Paths
from engine.matrix import check_room_for, checked_labels
from engine.reading.numbers import looks_numeric
from engine.reading.trees.newick import RawTree
from engine.tree import Tree, walk

METHOD = "imported"


def _tips(raw: RawTree) -> list[int]:
    inner = set(raw.parents)
    return [node for node in range(len(raw.parents)) if node not in inner]


def named_objects(
    raw: RawTree, known: Sequence[str] | None, notice: Callable[[str], None]
) -> dict[str, int]:
    """The node of each object. An inner label is one if it is `known`, or looks like a name."""
    tips = _tips(raw)
    if any(not raw.names[tip] for tip in tips):
        raise InputError("A tip of the tree has no name.")
    nodes = dict(zip(checked_labels(raw.names[tip] for tip in tips), tips, strict=True))
    tip_set = set(tips)
    inner = [node for node, name in enumerate(raw.names) if name and node not in tip_set]
    names = [raw.names[node] for node in inner]
    if known is not None:
        wanted = set(known)
    elif _are_support_values(names, list(nodes)):
        wanted = set()
        notice("The labels on inner nodes were taken as support values, not as objects.")
    else:
        wanted = set(names)
    for node in inner:
        if raw.names[node] in wanted:
            nodes.setdefault(raw.names[node], node)
    return nodes


def _are_support_values(names: list[str], tip_names: list[str]) -> bool:
    if not names or not all(looks_numeric(part) for name in names for part in name.split("/")):
        return False
    if len({*names, *tip_names}) < len(names) + len(tip_names) or not all(
        map(str.isdecimal, names)
    ):
        return True
    numbers = [float(name) for name in names]
    return bool(
        not any(map(str.isdecimal, tip_names)) and np.median(numbers) > 50 and max(numbers) <= 1000
    )


def as_tree(raw: RawTree, nodes: dict[str, int], labels: Sequence[str]) -> Tree:
    """The tree on `labels` alone. A missing length is 1; no hypothetical node is a mere bend."""
    number = {nodes[label]: index for index, label in enumerate(labels)}
    around: list[dict[int, float]] = [{} for _ in raw.parents]
    for node, (parent, length) in enumerate(zip(raw.parents, raw.lengths, strict=True)):
        if parent >= 0:
            around[node][parent] = around[parent][node] = 1.0 if math.isnan(length) else length
    waiting = list(range(len(around)))
    while waiting:
        node = waiting.pop()
        if node in number or not 0 < len(around[node]) < 3:
            continue
        links, around[node] = around[node], {}
        for neighbour in links:
            del around[neighbour][node]
            around[neighbour].update(
                {other: sum(links.values()) for other in links if other != neighbour}
            )
            waiting.append(neighbour)
    for node, links in enumerate(around):
        if links:
            number.setdefault(node, len(number))
    edges = [(node, other) for node, links in enumerate(around) for other in links if node < other]
    lengths = [around[node][other] for node, other in edges]
    return Tree([[number[one], number[other]] for one, other in edges], lengths, labels, METHOD)


def restricted(tree: Tree, labels: Sequence[str]) -> Tree:
    hung = walk(tree)
    raw = RawTree("", [-1, *hung.parents[1:].tolist()], [], hung.above(tree.lengths).tolist())
    return as_tree(raw, dict(zip(tree.labels, hung.places.tolist(), strict=False)), labels)


def path_lengths(tree: Tree) -> Floats:
    """Distances along the tree, with negative lengths as zero."""
    check_room_for(tree.object_count)
    paths = Paths(tree, np.maximum(tree.lengths, 0))
    values = np.empty((tree.object_count, tree.object_count))
    for row in range(tree.object_count):
        values[row] = paths.from_object(row)
    return values

"""The smallest tree that connects some nodes of a larger one."""

from collections.abc import Sequence
from typing import NamedTuple

from engine.tree.base import AnyTree, traverse


class Pruned(NamedTuple):
    edges: list[tuple[int, int]]
    lengths: list[float]
    root: int | None


def pruned(
    parents: Sequence[int], lengths: Sequence[float], objects: Sequence[int], is_rooted: bool
) -> Pruned:
    """Keep `objects`, numbered anew in that order, and the nodes where paths between them fork.

    The tree is given by each node's parent and the length up to it; node 0 is the top. If that
    `is_rooted`, the root moves down to the last common ancestor of the objects. Otherwise the top
    is still where the tree is written from, since a file need not say that it is a root.
    """
    number = {node: index for index, node in enumerate(objects)}
    around: list[dict[int, float]] = [{} for _ in parents]
    for node in range(1, len(parents)):
        around[node][parents[node]] = around[parents[node]][node] = lengths[node]
    root = 0 if is_rooted else None
    waiting = list(range(len(around)))
    while waiting:
        node = waiting.pop()
        if node in number or not 0 < len(around[node]) < (2 if node == root else 3):
            continue
        links, around[node] = around[node], {}
        for neighbour in links:
            del around[neighbour][node]
            around[neighbour].update(
                {other: sum(links.values()) for other in links if other != neighbour}
            )
            waiting.append(neighbour)
            root = neighbour if node == root else root
    for node, links in enumerate(around):
        if links:
            number.setdefault(node, len(number))
    edges = [(node, other) for node, links in enumerate(around) for other in links if node < other]
    if not is_rooted and around[0]:
        # A tree's own walk starts where its last edge does.
        edges.sort(key=lambda edge: edge[0] == 0)
    return Pruned(
        [(number[node], number[other]) for node, other in edges],
        [around[node][other] for node, other in edges],
        None if root is None else number[root],
    )


def restricted(tree: AnyTree, objects: Sequence[int]) -> AnyTree:
    """The tree of those objects alone, in that order, with the same distances between them."""
    traversal = traverse(tree, tree.root)
    edges, lengths, root = pruned(
        traversal.parents.tolist(),
        traversal.above(tree.lengths).tolist(),
        traversal.places[list(objects)].tolist(),
        tree.root is not None,
    )
    labels = [tree.labels[node] for node in objects]
    return tree._reshaped(edges, lengths, labels, root)

"""Where a tree's root goes: at its midpoint, or on the edge to an outgroup."""

from collections.abc import Sequence

import numpy as np

from engine.tree.base import AnyTree, BaseTree, distances_from, traverse


def rooted_on_edge(tree: AnyTree, edge: int, share: float) -> AnyTree:
    """Add a root at that share of the edge's length, as the last node and with the last edge."""
    (one, other), length, root = tree.edges[edge], tree.lengths[edge], tree.node_count
    edges = np.concatenate([tree.edges, [[root, other]]])
    lengths = np.append(tree.lengths, (1 - share) * length)
    edges[edge], lengths[edge] = (one, root), share * length
    return tree._reshaped(edges, lengths, tree.labels, root)


def midpoint(tree: BaseTree) -> tuple[int, float]:
    """The edge in the middle of the longest path, and how far along it from its first end."""
    lengths = np.maximum(tree.lengths, 0.0)
    lengths = lengths if lengths.any() else np.ones_like(lengths)
    traversal = traverse(tree, int(distances_from(tree, lengths, None).argmax()))
    depths = traversal.path_sums(traversal.above(lengths))
    place, half = int(depths.argmax()), depths.max() / 2
    while depths[traversal.parents[place]] > half:
        place = traversal.parents[place]
    edge = int(traversal.edges[place])
    from_child = float((depths[place] - half) / lengths[edge])
    return edge, from_child if tree.edges[edge, 0] == traversal.nodes[place] else 1 - from_child


def outgroup_edge(tree: BaseTree, objects: Sequence[int]) -> tuple[int, float]:
    """The edge one of whose sides is most like the outgroup, and their Jaccard index."""
    traversal = traverse(tree)
    inside = traversal.subtree_sums(np.isin(traversal.nodes, objects))[1:]
    sizes = traversal.subtree_sums(traversal.nodes < tree.object_count)[1:]
    sides = (inside, sizes), (len(objects) - inside, tree.object_count - sizes)
    overlaps = np.maximum(*(shared / (size + len(objects) - shared) for shared, size in sides))
    return int(traversal.edges[1 + overlaps.argmax()]), float(overlaps.max())

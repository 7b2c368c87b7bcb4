"""The root that a user chose, named by objects so that it can be found in any tree of them."""

from typing import Literal, NamedTuple

import numpy as np

from engine.dates import Dates
from engine.tree import Tree, traverse
from engine.tree.clock import clock_root
from engine.tree.roots import midpoint, outgroup_edge, rooted_on_edge


class Root(NamedTuple):
    """A root of the kind "node" is one object, or where the paths between three objects meet."""

    kind: Literal["midpoint", "outgroup", "node", "dates"]
    objects: tuple[int, ...] = ()
    dates: Dates | None = None


class Rooted(NamedTuple):
    #: If the root is on an edge, this tree has it as its last node, and a last edge from it.
    tree: Tree
    node: int
    halved_edge: int | None = None


def rooted(tree: Tree, root: Root) -> Rooted:
    """Root the tree. Every node keeps its number, so that a drawing can follow it."""
    if tree.node_count == 1 or root.kind == "node":
        node = _meeting_node(tree, root.objects) if tree.node_count > 1 else 0
        return Rooted(tree._with_root(node), node)
    if root.dates is not None:
        if tree.root is not None and _keeps_order(tree, root.dates):
            return Rooted(tree, tree.root)
        edge, share = clock_root(tree, root.dates.middles)
    elif root.kind == "midpoint":
        edge, share = midpoint(tree)
    else:
        edge, share = outgroup_edge(tree, root.objects)[0], 0.5
    return Rooted(rooted_on_edge(tree, edge, share), tree.node_count, edge)


def _keeps_order(tree: Tree, dates: Dates) -> bool:
    """Tell whether a rooted tree has dated ancestors, and none is later than a descendant.

    That says more about its root than a regression can.
    """
    traversal = traverse(tree, tree.root)
    spare = tree.node_count - tree.object_count
    earliest = np.append(dates.earliest, np.full(spare, -np.inf))[traversal.nodes].tolist()
    latest = np.append(dates.latest, np.full(spare, np.inf))[traversal.nodes]
    not_before = [-np.inf] * len(earliest)
    for place, parent in enumerate(traversal.parents.tolist()[1:], start=1):
        not_before[place] = max(not_before[parent], earliest[parent])
    return max(not_before) > -np.inf and bool((latest >= not_before).all())


def is_parted_off(tree: Tree, root: Root) -> bool:
    """Tell whether an outgroup is all that lies on one side of its root."""
    return root.kind != "outgroup" or outgroup_edge(tree, root.objects)[1] == 1


def root_at(tree: Tree, node: int) -> Root:
    """Name a node of this tree by the objects around it."""
    if node < tree.object_count:
        return Root("node", (node,))
    traversal = traverse(tree, node)
    hops = np.where(
        traversal.nodes < tree.object_count, traversal.path_sums(np.ones(tree.node_count)), np.inf
    )
    branches = np.flatnonzero(traversal.parents == 0)[1:4]
    if len(branches) < 3:
        below = traversal.nodes[1 : traversal.ends[1]]
        return Root("outgroup", tuple(below[below < tree.object_count].tolist()))
    nearest = [top + hops[top : traversal.ends[top]].argmin() for top in branches]
    return Root("node", tuple(traversal.nodes[nearest].tolist()))


def _meeting_node(tree: Tree, objects: tuple[int, ...]) -> int:
    if len(set(objects)) < 3:
        return objects[0]
    traversal = traverse(tree)
    places = traversal.places[list(objects[:3])]
    return int(traversal.nodes[traversal.common_ancestors(places, np.roll(places, 1)).max()])

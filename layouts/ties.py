"""How identical objects are drawn: as one pie, or as several symbols tied to the first of them."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.dates import Dates
from engine.tree import Traversal, Tree
from engine.tree.traversal import preorder
from engine.twins import merged_nodes

#: Up to this many objects, a pie's area is in proportion to their number.
_PROPORTIONAL = 16


@dataclass(frozen=True, eq=False)
class Twins:
    """Both arrays are by node. A node that has nothing to do with twins names itself in both."""

    #: The object at which its type joins the tree. Nodes between twins belong to their type.
    hubs: Ints
    #: The object whose symbol stands for it.
    symbols: Ints

    @property
    def is_tied(self) -> Bools:
        """By node, whether it has a symbol of its own that is tied to its type's hub."""
        nodes = np.arange(len(self.hubs))
        tied: Bools = (self.symbols == nodes) & (self.hubs != nodes)
        return tied

    def growths(self, object_count: int) -> Floats:
        """By node, its symbol's radius as a multiple of a single object's."""
        counts = np.bincount(self.symbols[:object_count], minlength=len(self.symbols))
        radii, bend = np.sqrt(np.maximum(counts, 1)), _PROPORTIONAL**0.5
        # Beyond the bend the radius approaches one and a half times its size there.
        return np.where(radii <= bend, radii, bend * (1.5 - bend / radii / 2))

    def rewired(self, traversal: Traversal) -> Traversal:
        """Give each type's edges to its hub, and hang its other nodes there by the edge -1."""
        hubs = self.hubs[traversal.nodes]
        above = hubs[traversal.parents]
        held, entries = traversal.nodes[hubs != traversal.nodes], np.flatnonzero(hubs != above)
        holders = np.where(self.symbols[held] == held, self.hubs[held], self.symbols[held])
        pairs = np.append(holders, above[entries]), np.append(held, hubs[entries])
        walk = preorder(np.column_stack(pairs), int(hubs[0]))
        numbers = np.concatenate([np.full(len(held), -1), traversal.edges[entries], [-1]])
        return replace(walk, edges=numbers[walk.edges])


def twins_of(
    tree: Tree, types: Ints, opened: Collection[int] | None, dates: Dates | None, by_date: bool
) -> Twins:
    """Merge the twins but for the `opened` types, which are all if that is None.

    A type's hub is its earliest member. With `by_date`, only members of one date share a symbol.
    """
    count, parts = tree.object_count, merged_nodes(tree, types)
    objects, owners = np.arange(count), parts[:count]
    moments = np.zeros(count) if dates is None else np.nan_to_num(dates.middles, nan=np.inf)
    order = np.lexsort((objects != types, moments, owners))
    starts_type = np.append(True, owners[order][1:] != owners[order][:-1])
    starts_date = np.append(True, moments[order][1:] != moments[order][:-1])

    def firsts(starts: Bools) -> Ints:
        return order[starts][np.cumsum(starts) - 1][np.argsort(order)]

    hubs = np.append(firsts(starts_type), np.arange(count, tree.node_count))[parts]
    is_open = np.ones(count, np.bool_) if opened is None else np.isin(types, list(opened))
    shared = firsts(starts_type | (starts_date & by_date))
    return Twins(hubs, np.append(np.where(is_open, objects, shared), hubs[count:]))

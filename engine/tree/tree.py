"""The tree that scripts see: its everyday questions, its rooting and its conversions."""

from collections.abc import Iterable
from difflib import get_close_matches
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError, listed, quoted
from engine.tree import graphs, roots
from engine.tree.base import BaseTree, degrees, distances_from, traverse
from engine.tree.newick import ancestors_as_tips, newick
from engine.tree.preview import tree_html
from engine.tree.pruning import restricted

if TYPE_CHECKING:
    import networkx as nx


class Tree(BaseTree):
    """A tree with branch lengths, in which an object may be the ancestor of others.

    Nodes `0..n-1` are the objects, in the order of `labels`; the rest are hypothetical. An object
    with two or more edges is a live ancestor. A tree never changes: its methods return new ones.

    Parameters
    ----------
    edges : array of ints, shape (nodes - 1, 2)
        The two nodes of each edge.
    lengths : array of floats, shape (nodes - 1,)
        The length of each edge.
    labels : iterable
        A different name for each object. They are kept as text.
    method : str, optional
        The name of what built the tree.
    root : int, optional
        The node that is the root. Without it, the tree is unrooted.
    is_approximate : bool, optional
        Whether it was built in parts or fitted to sampled pairs, as for very many objects.

    Notes
    -----
    Making a tree takes O(n) time. Telles et al. 2013 describe trees with live ancestors.

    Examples
    --------
    >>> tree = Tree([[0, 1], [1, 2]], [1.0, 2.0], ["a", "b", "c"])
    >>> tree
    <Tree of 3 objects, 1 live, 3 nodes>
    >>> [tree.labels[node] for node in tree.live_ancestors]
    ['b']
    """

    def neighbours(self, node: str | int) -> list[str | int]:
        """List the nodes that are one edge away: objects by label, hypothetical ones by number.

        Parameters
        ----------
        node : str or int
            An object's label, or the number of a hypothetical node.

        Notes
        -----
        It takes O(n) time. To walk a whole tree, use `to_networkx`.

        Examples
        --------
        >>> star = Tree([[3, 0], [3, 1], [3, 2]], [1, 2, 3], "abc")
        >>> star.neighbours("a"), star.neighbours(3)
        ([3], ['a', 'b', 'c'])
        """
        is_number = isinstance(node, int | np.integer)
        # Labels are often numbers themselves, so an object's node number could mislead.
        if is_number and not self.object_count <= int(node) < self.node_count:
            raise InputError(
                f"There is no hypothetical node {node}. Name an object by its label, as text."
            )
        number = int(node) if is_number else self._object(node)
        return self._names(np.sort(self.edges[:, ::-1][self.edges == number]))

    def nearest(self, label: object, count: int = 5) -> list[tuple[str, float]]:
        """List the objects closest to one along the tree, each with its distance.

        Parameters
        ----------
        label : str
            The object to measure from.
        count : int, optional
            The most objects to list.

        Notes
        -----
        It takes O(n log n) time. Objects at equal distances come in the order of `labels`.

        Examples
        --------
        >>> Tree([[3, 0], [3, 1], [3, 2]], [1, 2, 3], "abc").nearest("c", 2)
        [('a', 4.0), ('b', 5.0)]
        """
        if not isinstance(count, int | np.integer) or count < 0:
            raise InputError(f"count must be a whole number of 0 or more, not {count!r}.")
        start = self._object(label)
        distances = distances_from(self, self.lengths, start)[: self.object_count]
        order = distances.argsort(kind="stable")
        return [(self.labels[one], float(distances[one])) for one in order[order != start][:count]]

    def path(self, start: object, end: object) -> list[str | int]:
        """List the nodes from one object to another: objects by label, hypothetical ones by number.

        Parameters
        ----------
        start, end : str
            The labels of the two objects, which are the first and the last in the list.

        Notes
        -----
        The time is proportional to the number of nodes on the path.

        Examples
        --------
        >>> Tree([[3, 0], [3, 1], [3, 2]], [1, 2, 3], "abc").path("a", "c")
        ['a', 3, 'c']
        """
        return self._names(traverse(self).nodes[self._path_places(start, end)])

    def distance(self, start: object, end: object) -> float:
        """Add up the branch lengths between two objects, negative ones included.

        Parameters
        ----------
        start, end : str
            The labels of the two objects.

        Notes
        -----
        The time is proportional to the number of nodes on the path.

        Examples
        --------
        >>> Tree([[3, 0], [3, 1], [3, 2]], [1, 2, 3], "abc").distance("a", "c")
        4.0
        """
        places = self._path_places(start, end)
        # Each place has the edge to its parent, and only the highest one's is off the path.
        return float(self.lengths[traverse(self).edges[places[places != places.min()]]].sum())

    def restricted_to(self, labels: Iterable[object]) -> Self:
        """Make the tree of some of the objects, with the same distances between them.

        Parameters
        ----------
        labels : iterable of str
            The objects to keep, in the order that they are to have in the new tree.

        Notes
        -----
        It takes O(n) time. A live ancestor that is left out stays as a hypothetical node if the
        tree still forks there. A root moves to the last common ancestor of the objects.

        Examples
        --------
        >>> Tree([[3, 0], [3, 1], [3, 2]], [1, 2, 3], "abc").restricted_to(["c", "a"]).lengths
        array([4.])
        """
        return restricted(self, self._objects(labels))

    def rooted_at_midpoint(self) -> Self:
        """Make the tree rooted at a new node, in the middle of its longest path.

        Notes
        -----
        It takes O(n) time. Negative lengths count as zero in finding the path. The middle is the
        true root only if all lineages changed at about the same rate.

        Examples
        --------
        >>> Tree([[3, 0], [3, 1], [3, 2]], [1, 2, 6], "abc").rooted_at_midpoint().to_newick()
        '((a:1,b:2):2,c:4);\\n'
        """
        tree = self.unrooted()
        if tree.node_count == 1:
            return tree._with_root(0)
        return roots.rooted_on_edge(tree, *roots.midpoint(tree))

    def rooted_at_outgroup(self, labels: Iterable[object] | str) -> Self:
        """Make the tree rooted at a new node, halfway along the branch to an outgroup.

        Parameters
        ----------
        labels : str or iterable of str
            One object or several. If no branch parts just these from the others, `InputError`
            is raised.

        Notes
        -----
        It takes O(n) time.

        Examples
        --------
        >>> Tree([[3, 0], [3, 1], [3, 2]], [1, 2, 6], "abc").rooted_at_outgroup("b").to_newick()
        '((a:1,c:6):1,b:1);\\n'
        """
        tree, objects = self.unrooted(), self._objects(labels)
        if len(objects) == self.object_count:
            raise InputError("The outgroup must leave at least one object out.")
        edge, overlap = roots.outgroup_edge(tree, objects)
        if overlap < 1:
            names = listed([self.labels[node] for node in objects])
            advice = " It is a live ancestor: use rooted_at." if len(objects) == 1 else ""
            raise InputError(f"No branch parts just {names} from the other objects.{advice}")
        return roots.rooted_on_edge(tree, edge, 0.5)

    def rooted_at(self, label: object) -> Self:
        """Make the tree in which an object is itself the root, and so the ancestor of all others.

        Parameters
        ----------
        label : str
            The object, which may be a leaf or a live ancestor.

        Notes
        -----
        It takes O(n) time.

        Examples
        --------
        >>> Tree([[0, 1], [1, 2]], [1, 2], "abc").rooted_at("b").root
        1
        """
        return self.unrooted()._with_root(self._object(label))

    def unrooted(self) -> Self:
        """Make the tree without a root. A hypothetical root between two branches is taken out.

        Notes
        -----
        It takes O(n) time. Objects keep their node numbers, but hypothetical nodes may not.

        Examples
        --------
        >>> Tree([[2, 0], [2, 1]], [1, 2], "ab", root=2).unrooted().lengths
        array([3.])
        """
        if self.root is None:
            return self
        is_spare = self.root >= self.object_count and degrees(self)[self.root] < 3
        tree = self._with_root(None)
        return restricted(tree, range(self.object_count)) if is_spare else tree

    def to_newick(self, *, tips_only: bool = False) -> str:
        """Write the tree as one line of Newick, which starts at the root if there is one.

        Parameters
        ----------
        tips_only : bool, optional
            Write each live ancestor as a tip of length zero, for programs that know only tips.
            Otherwise it is the label of an inner node.

        Notes
        -----
        It takes O(n) time. The format comes from Felsenstein's PHYLIP, and `engine.read_tree`
        reads it back. A leaf that is the root is written as a tip of length zero on the root.
        A tree that `is_approximate` ends in the comment `[&&NHX:approximate=true]`.

        Examples
        --------
        >>> tree = Tree([[1, 0], [1, 2]], [1, 2.5], ["a", "b", "c d"])
        >>> tree.to_newick()
        "(a:1,'c d':2.5)b;\\n"
        >>> tree.to_newick(tips_only=True)
        "(b:0,a:1,'c d':2.5);\\n"
        """
        return newick(ancestors_as_tips(self) if tips_only else self)

    def to_networkx(self) -> "nx.Graph":
        """Make an undirected NetworkX graph with the same node numbers.

        Each node has a `kind`: "leaf", "live" or "hypothetical". Objects have a `label`, the root
        has `is_root`, and each edge has a `length`. The graph has `approximate` if the tree is.

        Notes
        -----
        It takes O(n) time. Give `weight="length"` to NetworkX's functions that measure paths.

        Examples
        --------
        >>> graph = Tree([[0, 1], [1, 2]], [1, 2], "abc").to_networkx()
        >>> graph.nodes[1], graph.edges[1, 2]
        ({'label': 'b', 'kind': 'live'}, {'length': 2.0})
        """
        return graphs.to_graph(self)

    @classmethod
    def from_networkx(
        cls, graph: "nx.Graph", *, label: str = "label", length: str | None = None
    ) -> Self:
        """Make a tree of a NetworkX graph that is connected and has no cycle.

        Parameters
        ----------
        graph : networkx.Graph
            The root is the node with `is_root`, or the one from which directed edges lead away.
        label : str, optional
            The attribute that names the objects; nodes without it are hypothetical. If no node
            has a "label", every node is an object that is named by itself.
        length : str, optional
            The attribute that has the edges' lengths. By default it is "length", or else
            "weight"; if the graph has neither, every length is 1.

        Notes
        -----
        It takes O(n) time.

        Examples
        --------
        >>> import networkx as nx
        >>> graph = nx.Graph([("a", "b", {"weight": 1}), ("b", "c", {"weight": 2})])
        >>> Tree.from_networkx(graph).to_newick()
        '(a:1,c:2)b;\\n'
        """
        return graphs.from_graph(cls, graph, label, length)

    def _repr_html_(self) -> str:
        return tree_html(self)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {label: node for node, label in enumerate(self.labels)}

    def _object(self, label: object) -> int:
        if (node := self._numbers.get(str(label))) is None:
            close = get_close_matches(str(label), self.labels) or self.labels[:3]
            raise InputError(
                f"The tree has no object {quoted(str(label))}. Its labels include {listed(close)}."
            )
        return node

    def _objects(self, labels: Iterable[object] | object) -> list[int]:
        several = (
            labels if isinstance(labels, Iterable) and not isinstance(labels, str) else [labels]
        )
        objects = list(dict.fromkeys(map(self._object, several)))
        if not objects:
            raise InputError("Name at least one object.")
        return objects

    def _names(self, nodes: Ints) -> list[str | int]:
        return [self.labels[node] if node < self.object_count else node for node in nodes.tolist()]

    def _path_places(self, start: object, end: object) -> Ints:
        traversal = traverse(self)
        return traversal.path(*traversal.places[[self._object(start), self._object(end)]].tolist())

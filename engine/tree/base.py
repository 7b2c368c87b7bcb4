"""A tree's arrays, and the checks that every tree passes."""

import copy
from collections.abc import Iterable
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import ROUNDING, Floats, Ints, frozen
from engine.errors import InputError, counted
from engine.matrix import checked_labels
from engine.tree.traversal import Traversal, preorder


class BaseTree:
    """What a `Tree` stores. It never changes once it is made."""

    def __init__(
        self,
        edges: ArrayLike,
        lengths: ArrayLike,
        labels: Iterable[object],
        method: str = "",
        *,
        root: int | None = None,
        is_approximate: bool = False,
    ) -> None:
        self._edges = frozen(np.array(edges, dtype=np.int64).reshape(-1, 2))
        self._labels = checked_labels(labels)
        self._method, self._is_approximate = method, bool(is_approximate)
        self._lengths = _checked_lengths(lengths, len(self._edges))
        if not 1 <= self.object_count <= self.node_count:
            raise InputError(f"This tree needs between 1 and {self.node_count} labels.")
        in_range = ((self._edges >= 0) & (self._edges < self.node_count)).all()
        if not in_range or len(self._traversal.nodes) != self.node_count:
            raise InputError(f"The edges do not join nodes 0 to {self.node_count - 1} in a tree.")
        is_node = isinstance(root, int | np.integer) and 0 <= root < self.node_count
        if root is not None and not is_node:
            raise InputError(
                f"The root must be a node from 0 to {self.node_count - 1}, not {root!r}."
            )
        self._root = None if root is None else int(root)

    @property
    def edges(self) -> Ints:
        """The two nodes of each edge, as a read-only array of shape (nodes - 1, 2)."""
        return self._edges

    @property
    def lengths(self) -> Floats:
        """Each edge's length, read-only. Negative lengths are kept as computed."""
        return self._lengths

    @property
    def labels(self) -> tuple[str, ...]:
        """The names of the objects, which are nodes 0 to n - 1."""
        return self._labels

    @property
    def method(self) -> str:
        """The name of the method that built the tree; "imported" if it was read."""
        return self._method

    @property
    def root(self) -> int | None:
        """The node that is the root, or None if the tree is unrooted."""
        return self._root

    @property
    def is_approximate(self) -> bool:
        """Whether it was built in parts or fitted to sampled pairs, and so may not be exact."""
        return self._is_approximate

    @property
    def object_count(self) -> int:
        """The number of objects, whether they are leaves or live ancestors."""
        return len(self._labels)

    @property
    def node_count(self) -> int:
        """The number of objects and hypothetical nodes together."""
        return len(self._edges) + 1

    @cached_property
    def live_ancestors(self) -> Ints:
        """The node numbers of the objects that have two or more edges."""
        return frozen(np.flatnonzero(degrees(self)[: self.object_count] > 1))

    @cached_property
    def _traversal(self) -> Traversal:
        # Where the last edge starts is where a joining method finished, whatever the row order.
        return preorder(self._edges, int(self._edges[-1, 0]) if len(self._edges) else 0)

    def _with_root(self, node: int | None) -> Self:
        """The same nodes and edges, which need no second check, with another root."""
        tree = copy.copy(self)
        tree._root = node
        return tree

    def _with_lengths(self, lengths: Floats, is_estimate: bool = False) -> Self:
        """The same nodes and edges, with other lengths."""
        tree = copy.copy(self)
        tree._lengths = _checked_lengths(lengths, len(self._edges))
        tree._is_approximate |= is_estimate
        return tree

    def _reshaped(
        self, edges: ArrayLike, lengths: ArrayLike, labels: Iterable[object], root: int | None
    ) -> Self:
        """Another tree of the same origin."""
        return type(self)(
            edges, lengths, labels, self._method, root=root, is_approximate=self._is_approximate
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Arrays come out of a pickle writable, and a pickle may be older than roots."""
        vars(self).update({"_root": None, "_is_approximate": False, **state})
        for value in state.values():
            if isinstance(value, np.ndarray):
                frozen(value)

    def __repr__(self) -> str:
        return f"<Tree of {summary(self)}>"


AnyTree = TypeVar("AnyTree", bound=BaseTree)


def _checked_lengths(given: ArrayLike, count: int) -> Floats:
    lengths = frozen(np.array(given, dtype=np.float64))
    if lengths.shape != (count,) or not np.isfinite(lengths).all():
        raise InputError("A tree needs one finite length for each edge.")
    return lengths


def summary(tree: BaseTree) -> str:
    return (
        f"{counted(tree.object_count, 'object')}, {len(tree.live_ancestors):,} live, "
        f"{counted(tree.node_count, 'node')}{'' if tree.root is None else ', rooted'}"
        f"{', approximate' * tree.is_approximate}"
    )


def degrees(tree: BaseTree) -> Ints:
    return np.bincount(tree.edges.ravel(), minlength=tree.node_count)


def negative_length_count(tree: BaseTree) -> int:
    """Count the lengths that are below zero by more than rounding."""
    return int((tree.lengths < -ROUNDING * np.abs(tree.lengths).max(initial=0.0)).sum())


def traverse(
    tree: BaseTree, root: int | None = None, branch_order: Floats | None = None
) -> Traversal:
    """Walk from `root`. Children follow `branch_order`, a key for each edge, if it is given.

    Without `root`, this is the one walk that the tree keeps, which need not start at `tree.root`.
    """
    return tree._traversal if root is None else preorder(tree.edges, root, branch_order)


def distances_from(tree: BaseTree, lengths: Floats, node: int | None) -> Floats:
    """The distance along the tree from `node` to every node, by the given edge lengths."""
    traversal = traverse(tree, node)
    return traversal.path_sums(traversal.above(lengths))[traversal.places]

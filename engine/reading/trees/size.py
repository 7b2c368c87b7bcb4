"""Refuses a tree that is too large, as soon as its reader has seen that much of it."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

from engine.collection import Metadata
from engine.errors import InputError
from engine.limits import current_limits, limited_to
from engine.memory import check_memory
from engine.reading.sequences.letters import fact_columns

#: A tree may have this many nodes beyond the two for each tip that forks can account for.
SPARE_NODES = 1_000_000
#: The least memory that a node takes until its tree is made.
_NODE_BYTES = 200
_NODES_BETWEEN_CHECKS = 2**16


def as_the_data() -> AbstractContextManager[None]:
    """Limit trees to the count of objects, as is right if each tip becomes an object."""
    limits = current_limits()
    return limited_to(replace(limits, tree_tips=min(limits.tree_tips, limits.objects)))


def most_nodes() -> int:
    return 2 * current_limits().tree_tips + SPARE_NODES


def check_tree_size(nodes: int, tips: int) -> None:
    """Refuse a tree that has at least so many nodes and tips, if that is too many."""
    if tips > (most := current_limits().tree_tips):
        noun = "objects" if most == current_limits().objects else "tips"
        raise InputError(f"The tree has at least {tips:,} tips; the limit is {most:,} {noun}.")
    if nodes > most_nodes():
        raise InputError(f"The tree has at least {nodes:,} nodes; the limit is {most_nodes():,}.")
    check_memory(_NODE_BYTES * nodes, f"The tree has at least {nodes:,} nodes, which need")


class TreeCounter:
    """Counts the nodes below the root as they are read, and checks the tree's size."""

    def __init__(self) -> None:
        self._nodes = self._tips = 1
        self._most_tips = current_limits().tree_tips

    def add(self, is_first_child: bool) -> None:
        self._nodes += 1
        self._tips += not is_first_child
        if self._tips > self._most_tips or self._nodes % _NODES_BETWEEN_CHECKS == 0:
            check_tree_size(self._nodes, self._tips)


def node_metadata(facts: Sequence[Mapping[str, str]]) -> Metadata:
    """Turn the nodes' facts into columns, which are huge if each node has a fact of its own."""
    columns = len({name for row in facts for name, value in row.items() if value})
    if columns * len(facts) > (most := current_limits().table_cells):
        raise InputError(
            f"The tree's {len(facts):,} nodes have {columns:,} kinds of metadata, "
            f"which is past the limit of {most:,} values."
        )
    return fact_columns(facts)

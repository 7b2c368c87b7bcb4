"""The table of formats that a tree is written in."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from engine.arrays import Floats
from engine.plugins import Plugin
from engine.result import Built, Result
from engine.writing.graphml import graphml
from engine.writing.newick import result_newick, result_newick_in_order
from engine.writing.node_link import node_link


@dataclass(frozen=True)
class Writer(Plugin[Callable[[Result], str]]):
    suffix: str = ""
    #: For a format whose branches have an order: takes a drawing's top node and objects' ranks too.
    in_order: Callable[[Result, int, Floats], str] | None = None
    #: For a format that holds neither clades nor scores: writes a tree that has none yet.
    bare: Callable[[Built], str] | None = None


WRITERS = {
    "newick": Writer(
        partial(result_newick, tips_only=False),
        "Newick",
        "For other tree programs. A live ancestor is a label on an inner node.",
        suffix=".nwk",
        in_order=partial(result_newick_in_order, tips_only=False),
        bare=partial(result_newick, tips_only=False),
    ),
    "newick-tips": Writer(
        partial(result_newick, tips_only=True),
        "Newick, tips only",
        "For programs that know only tips. A live ancestor is a tip of length zero.",
        suffix=".nwk",
        in_order=partial(result_newick_in_order, tips_only=True),
        bare=partial(result_newick, tips_only=True),
    ),
    "json": Writer(
        node_link,
        "JSON",
        "Nodes, edges, clades and scores, in NetworkX's node-link form.",
        suffix=".json",
    ),
    "graphml": Writer(
        graphml,
        "GraphML",
        "Nodes, edges, clades and scores, for network programs such as Cytoscape and Gephi.",
        suffix=".graphml",
    ),
}

"""A result as a NetworkX graph, from which GraphML and node-link JSON are both written."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from engine.result import Result
from engine.rooting import rooted
from engine.tree.clock import regression
from engine.twins import type_counts

if TYPE_CHECKING:
    import networkx as nx


def with_root_node(result: Result) -> Result:
    """Put the chosen root into the tree. On an edge, it is one more node, the last."""
    if result.root is None:
        return result
    tree, _, edge = rooted(result.tree, result.root)
    if edge is None:
        return replace(result, tree=tree)
    scores = result.scores
    return replace(
        result,
        tree=tree,
        clades=np.append(result.clades, result.clades[result.tree.edges[edge, 0]]),
        scores=replace(scores, nodes=scores.nodes + 1, hypothetical=scores.hypothetical + 1),
    )


def result_graph(result: Result) -> "nx.Graph":
    """Make the graph of a result that `with_root_node` gave, with a clade on each node."""
    tree, graph = result.tree, result.tree.to_networkx()
    graph.graph["lengths"] = result.fit
    for node, clade in enumerate(result.clades.tolist()):
        graph.nodes[node]["clade"] = clade
    if tree.root is not None:
        graph.graph["root"] = tree.root
        if result.root is not None and result.root.dates is not None:
            line = regression(tree, tree.root, result.root.dates.middles)
            graph.graph |= {"rate": line.rate, "r_squared": line.r_squared}
    if result.threshold is not None:
        graph.graph["threshold"] = result.threshold
    if result.types is not None:
        counts = type_counts(tree, result.types)
        distinct = len(np.unique(result.types))
        graph.graph |= {"types": distinct, "live_types": counts.ancestors, "ties": counts.ties}
        for node, first in enumerate(result.types.tolist()):
            graph.nodes[node]["type"] = first
    return graph

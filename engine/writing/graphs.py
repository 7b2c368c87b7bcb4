"""A result as a NetworkX graph, from which GraphML and node-link JSON are both written."""

from typing import TYPE_CHECKING

from engine.result import Result
from engine.rooting import rooted

if TYPE_CHECKING:
    import networkx as nx


def result_graph(result: Result) -> "nx.Graph":
    """Make the tree's graph with a clade on each node, and with the place of its root."""
    graph = result.tree.to_networkx()
    graph.graph["lengths"] = result.fit
    for node, clade in enumerate(result.clades.tolist()):
        graph.nodes[node]["clade"] = clade
        graph.nodes[node].pop("is_root", None)
    graph.graph |= (place := _root_place(result))
    if "root" in place:
        graph.nodes[place["root"]]["is_root"] = True
    return graph


def _root_place(result: Result) -> dict[str, int | float]:
    """A root on an edge is given by that edge, so that rooting changes no node and no edge."""
    if result.root is None:
        return {} if result.tree.root is None else {"root": result.tree.root}
    tree, node, edge = rooted(result.tree, result.root)
    if edge is None:
        return {"root": node}
    source, target = result.tree.edges[edge].tolist()
    return {"root_source": source, "root_target": target, "root_offset": float(tree.lengths[edge])}

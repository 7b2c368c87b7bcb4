"""A tree as a NetworkX graph, and back. NetworkX is imported only when a graph is made."""

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.errors import InputError, listed, quoted
from engine.tree.base import AnyTree, BaseTree, degrees

if TYPE_CHECKING:
    import networkx as nx


def tree_facts(tree: BaseTree) -> dict[str, object]:
    return {"method": tree.method} | ({"approximate": True} if tree.is_approximate else {})


def node_kinds(tree: BaseTree) -> list[str]:
    is_live = (degrees(tree)[: tree.object_count] > 1).tolist()
    kinds = ["live" if one else "leaf" for one in is_live]
    return kinds + ["hypothetical"] * (tree.node_count - tree.object_count)


def to_graph(tree: BaseTree) -> "nx.Graph":
    import networkx as nx

    graph = nx.Graph(**tree_facts(tree))
    for node, (label, kind) in enumerate(zip(tree.labels, node_kinds(tree), strict=False)):
        graph.add_node(node, label=label, kind=kind)
    graph.add_nodes_from(range(tree.object_count, tree.node_count), kind="hypothetical")
    if tree.root is not None:
        graph.nodes[tree.root]["is_root"] = True
    for (one, other), length in zip(tree.edges.tolist(), tree.lengths.tolist(), strict=True):
        graph.add_edge(one, other, length=length)
    return graph


def from_graph(kind: type[AnyTree], graph: "nx.Graph", label: str, length: str | None) -> AnyTree:
    _check_is_tree(graph)
    labels = {node: text for node, text in graph.nodes(data=label) if text not in (None, "")}
    if not labels and label != "label":
        raise InputError(f"No node of the graph has the attribute {quoted(label)}.")
    labels = labels or {node: node for node in graph}
    root = _root(graph)
    hypothetical = [node for node in graph if node not in labels]
    for node in hypothetical:
        if graph.degree[node] < 2 and node != root:
            raise InputError(f"The node {quoted(str(node))} is a leaf, but has no {quoted(label)}.")
    number = {node: index for index, node in enumerate([*labels, *hypothetical])}
    return kind(
        [(number[one], number[other]) for one, other in graph.edges()],
        _lengths(graph, length),
        labels.values(),
        str(graph.graph.get("method", "imported")),
        root=number.get(root),
        is_approximate=bool(graph.graph.get("approximate")),
    )


def _check_is_tree(graph: "nx.Graph") -> None:
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise InputError(f"This is a {type(graph).__name__}, not a NetworkX graph.")
    if not len(graph):
        raise InputError("The graph has no nodes.")
    if not nx.is_tree(graph):
        fault = "its nodes are not all connected" if nx.is_forest(graph) else "it has a cycle"
        raise InputError(f"The graph is not a tree: {fault}.")


def _root(graph: "nx.Graph") -> Any:
    """The node that is marked as the root, or the one from which all directed edges lead away."""
    marked = [node for node, is_root in graph.nodes(data="is_root") if is_root]
    if len(marked) > 1:
        raise InputError(f"A tree has one root, but {len(marked):,} nodes have 'is_root'.")
    if not marked and graph.is_directed():
        marked = [node for node, parents in graph.in_degree() if not parents]
    return marked[0] if len(marked) == 1 else None


def _lengths(graph: "nx.Graph", attribute: str | None) -> list[float]:
    edges = list(graph.edges(data=True))
    if attribute is None:
        present = {name for *_, data in edges for name in data}
        attribute = next((name for name in ("length", "weight") if name in present), None)
    if attribute is None:
        if others := sorted({name for *_, data in edges for name in map(str, data)}):
            advice = f"If one of {listed(others)} is the length, name it with length=."
            warnings.warn(f"Every edge was given the length 1. {advice}", stacklevel=4)
        return [1.0] * len(edges)
    lengths = []
    for one, other, data in edges:
        try:
            lengths.append(float(data[attribute]))
        except (KeyError, TypeError, ValueError):
            lengths.append(np.nan)
        if not np.isfinite(lengths[-1]):
            raise InputError(
                f"The edge from {quoted(str(one))} to {quoted(str(other))} "
                f"needs a number as its {quoted(attribute)}."
            )
    return lengths

"""JSON in NetworkX's node-link form."""

import json
from dataclasses import asdict

from engine.result import Result
from engine.writing.graphs import result_graph, with_root_node

VERSION = 1


def node_link(result: Result) -> str:
    import networkx as nx

    result = with_root_node(result)
    graph = result_graph(result)
    facts = {**result.settings, **result.facts, **asdict(result.scores)}
    graph.graph = {"version": VERSION, **graph.graph, **facts}
    document = nx.node_link_data(graph, edges="edges")
    document["nodes"] = [
        {name: node.get(name) for name in ("id", "label", "clade")}
        | {name: node[name] for name in ("type", "is_root") if name in node}
        for node in document["nodes"]
    ]
    # A graph forgets the order and the direction of its edges, which readers may rely on.
    edges = {frozenset((edge["source"], edge["target"])): edge for edge in document["edges"]}
    document["edges"] = [
        {"source": source, "target": target, "length": edges[frozenset((source, target))]["length"]}
        for source, target in result.tree.edges.tolist()
    ]
    return json.dumps(document) + "\n"

"""JSON in NetworkX's node-link form. Writing it as text is quicker than by way of a graph."""

import json
from json.encoder import encode_basestring_ascii

from engine import progress
from engine.result import Result
from engine.writing.graphs import ACTIVITY, graph_facts, reported_scores, with_root_node

VERSION = 1


def node_link(result: Result) -> str:
    result = with_root_node(result)
    facts = {**result.settings, **result.facts, **reported_scores(result)}
    graph = json.dumps({"version": VERSION, **graph_facts(result), **facts})
    return (
        f'{{"directed": false, "multigraph": false, "graph": {graph}, '
        f'"nodes": [{_nodes(result)}], "edges": [{_edges(result)}]}}\n'
    )


def _nodes(result: Result) -> str:
    progress.report(ACTIVITY, 0.0)
    tree, types = result.tree, () if result.types is None else result.types.tolist()
    labels = [*map(encode_basestring_ascii, tree.labels)]
    labels += ["null"] * (tree.node_count - tree.object_count)
    endings = [f', "type": {first}' for first in types] + [""] * (tree.node_count - len(types))
    if tree.root is not None:
        endings[tree.root] += ', "is_root": true'
    rows = enumerate(zip(labels, result.clades.tolist(), endings, strict=True))
    return ", ".join(
        f'{{"id": {node}, "label": {label}, "clade": {clade}{ending}}}'
        for node, (label, clade, ending) in rows
    )


def _edges(result: Result) -> str:
    """Edges keep their order and their direction, which readers may rely on."""
    progress.report(ACTIVITY, 0.5)
    rows = zip(*result.tree.edges.T.tolist(), result.tree.lengths.tolist(), strict=True)
    return ", ".join(
        f'{{"source": {source}, "target": {target}, "length": {length!r}}}'
        for source, target, length in rows
    )

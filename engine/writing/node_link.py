"""JSON in NetworkX's node-link form."""

import json
from dataclasses import asdict

from engine.result import Result

VERSION = 1


def node_link(result: Result) -> str:
    tree = result.tree
    labels = [*tree.labels, *[None] * (tree.node_count - tree.object_count)]
    document = {
        "directed": False,
        "multigraph": False,
        "graph": {
            "version": VERSION,
            "method": tree.method,
            "lengths": result.fit,
            **result.settings,
            **result.facts,
            **asdict(result.scores),
        },
        "nodes": [
            {"id": node, "label": label, "clade": clade}
            for node, (label, clade) in enumerate(zip(labels, result.clades.tolist(), strict=True))
        ],
        "edges": [
            {"source": source, "target": target, "length": length}
            for (source, target), length in zip(
                tree.edges.tolist(), tree.lengths.tolist(), strict=True
            )
        ],
    }
    return json.dumps(document) + "\n"

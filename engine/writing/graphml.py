"""GraphML, for network programs."""

from collections.abc import Mapping
from dataclasses import asdict

from engine.result import Result
from engine.writing.xml_text import escaped

_TYPES: dict[type, str] = {str: "string", int: "int", float: "double"}
_NODE_KEYS = {"label": str, "kind": str, "clade": int}


def graphml(result: Result) -> str:
    """Nodes are numbered as in the tree. A hypothetical one has no label."""
    tree = result.tree
    facts = {
        "method": tree.method,
        "lengths": result.fit,
        **{name: float(value) for name, value in result.settings.items() if value is not None},
        **asdict(result.scores),
    }
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *(_key("graph", name, type(value)) for name, value in facts.items()),
        *(_key("node", name, kind) for name, kind in _NODE_KEYS.items()),
        _key("edge", "length", float),
        '<graph id="tree" edgedefault="undirected">',
        _data("graph", facts),
    ]
    live = set(tree.live_ancestors.tolist())
    for node, clade in enumerate(result.clades.tolist()):
        own = {"kind": "hypothetical", "clade": clade}
        if node < tree.object_count:
            own |= {"label": tree.labels[node], "kind": "live" if node in live else "leaf"}
        lines.append(f'<node id="{node}">{_data("node", own)}</node>')
    for (source, target), length in zip(tree.edges.tolist(), tree.lengths.tolist(), strict=True):
        data = _data("edge", {"length": length})
        lines.append(f'<edge source="{source}" target="{target}">{data}</edge>')
    return "\n".join([*lines, "</graph>", "</graphml>", ""])


def _key(owner: str, name: str, kind: type) -> str:
    return f'<key id="{owner}_{name}" for="{owner}" attr.name="{name}" attr.type="{_TYPES[kind]}"/>'


def _data(owner: str, values: Mapping[str, object]) -> str:
    return "".join(
        f'<data key="{owner}_{name}">{escaped(str(value))}</data>' for name, value in values.items()
    )

"""GraphML, for network programs. Writing it as text takes far less memory than building XML."""

from collections.abc import Iterator

import numpy as np

from engine import progress
from engine.result import Result
from engine.tree.graphs import node_kinds
from engine.writing.graphs import ACTIVITY, graph_facts, reported_scores, with_root_node
from engine.writing.xml_text import escaped_text

_SPACE = "http://graphml.graphdrawing.org/xmlns"
_HEAD = (
    "<?xml version='1.0' encoding='utf-8'?>\n"
    f'<graphml xmlns="{_SPACE}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
    f'xsi:schemaLocation="{_SPACE} {_SPACE}/1.0/graphml.xsd">\n'
)
_TYPES = (bool, "boolean"), (int, "int"), (float, "double"), (object, "string")
_REPORT_EVERY = 50_000


def graphml(result: Result) -> str:
    """Write the nodes with their numbers in the tree. A hypothetical one has no label."""
    result = with_root_node(result)
    settings = {name: float(one) for name, one in result.settings.items() if one is not None}
    facts = graph_facts(result) | settings | reported_scores(result)
    # A key's id starts with what it describes, as in "node_label". Scripts may rely on that.
    keys = (
        f'  <key id="{owner}_{name}" for="{owner}" attr.name="{name}" attr.type="{kind}" />\n'
        for owner, name, kind in reversed(_keys(result, facts))
    )
    start, end = '  <graph edgedefault="undirected" id="tree">\n', "  </graph>\n</graphml>\n"
    about = (_fact(name, value) for name, value in facts.items())
    return "".join([_HEAD, *keys, start, *_nodes(result), *_edges(result), *about, end])


def _keys(result: Result, facts: dict[str, object]) -> list[tuple[str, str, str]]:
    """The owner, name and type of each attribute, in the order of their first use."""
    numbers = ["clade", *["type"] * (result.types is not None)]
    if result.tree.root is not None:
        numbers.insert(0 if result.tree.root == 0 else len(numbers), "is_root")
    return [
        *(("graph", name, _type_of(value)) for name, value in facts.items()),
        *(("node", name, "string") for name in ("label", "kind")),
        *(("node", name, "int") for name in numbers),
        *[("edge", "length", "double")] * (result.tree.node_count > 1),
    ]


def _type_of(value: object) -> str:
    return next(name for kind, name in _TYPES if isinstance(value, kind))


def _fact(name: str, value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else escaped_text(str(value))
    return f'    <data key="graph_{name}"' + (f">{text}</data>\n" if text else " />\n")


def _nodes(result: Result) -> Iterator[str]:
    tree, types = result.tree, () if result.types is None else result.types.tolist()
    labels, root, clades = tree.labels, tree.root, result.clades.tolist()
    for node, kind in enumerate(node_kinds(tree)):
        if node % _REPORT_EVERY == 0:
            progress.report(ACTIVITY, node / tree.node_count)
        text = f'    <node id="{node}">\n'
        if node < len(labels):
            text += f'      <data key="node_label">{escaped_text(labels[node])}</data>\n'
        text += f'      <data key="node_kind">{kind}</data>\n'
        if node == root:
            text += '      <data key="node_is_root">1</data>\n'
        text += f'      <data key="node_clade">{clades[node]}</data>\n'
        if node < len(types):
            text += f'      <data key="node_type">{types[node]}</data>\n'
        yield text + "    </node>\n"


def _edges(result: Result) -> Iterator[str]:
    """Each edge starts at its lower node, and they come in the order of those."""
    edges = np.sort(result.tree.edges, axis=1)
    order = edges[:, 0].argsort(kind="stable")
    rows = zip(*edges[order].T.tolist(), result.tree.lengths[order].tolist(), strict=True)
    for source, target, length in rows:
        yield (
            f'    <edge source="{source}" target="{target}">\n'
            f'      <data key="edge_length">{length!r}</data>\n    </edge>\n'
        )

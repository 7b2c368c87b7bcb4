"""GraphML, for network programs."""

import io
import re
from dataclasses import asdict

import numpy as np

from engine.result import Result
from engine.writing.graphs import result_graph, with_root_node
from engine.writing.xml_text import legal

_KEY = re.compile(r'(<key id="|<data key=")(\w+)')
_OWNERS = {**dict.fromkeys(("label", "kind", "clade", "type", "is_root"), "node"), "length": "edge"}


def graphml(result: Result) -> str:
    """Write the nodes with their numbers in the tree. A hypothetical one has no label."""
    import networkx as nx

    result = with_root_node(result)
    graph = result_graph(result)
    graph.graph |= {name: float(one) for name, one in result.settings.items() if one is not None}
    graph.graph |= asdict(result.scores)
    for values in (graph.graph, *graph.nodes.values()):
        values.update({name: _fit_for_xml(value) for name, value in values.items()})
    graph.graph["id"] = "tree"
    file = io.BytesIO()
    nx.write_graphml_xml(graph, file, named_key_ids=True)
    # NetworkX leaves a carriage return bare, and a parser would turn that into a line feed.
    return _KEY.sub(_with_owner, file.getvalue().decode().replace("\r", "&#13;"))


def _with_owner(key: re.Match[str]) -> str:
    """A key's id starts with what it describes, as in "node_label". Scripts may rely on that."""
    return f"{key[1]}{_OWNERS.get(key[2], 'graph')}_{key[2]}"


def _fit_for_xml(value: object) -> object:
    """NetworkX picks the GraphML type by the value's: these give "int", "double" and "string"."""
    if isinstance(value, int):
        return np.int32(value)
    return float(value) if isinstance(value, float) else legal(str(value))

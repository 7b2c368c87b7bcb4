"""Reads Nextstrain's trees: Auspice JSON, version 2."""

import math
import re
from typing import Any

from engine.errors import InputError, quoted
from engine.importing import lazy_pattern
from engine.reading.numbers import NumberStyle
from engine.reading.source import MAX_UNPACKED_BYTES, Source
from engine.reading.trees.deep_json import parse_json
from engine.reading.trees.inner_labels import is_node_name
from engine.reading.trees.newick import MAX_NESTED_TEXT, RawTree
from engine.reading.trees.size import TreeCounter, check_tree_size, node_metadata

_TOP_KEY = lazy_pattern(r'"(version"\s*:\s*"v2"|meta"\s*:\s*\{|tree"\s*:\s*[{\[])')
_COMMENTS = lazy_pattern(r"(?:\s*+(?:#|//).*+)++")
_ONE_TREE = lazy_pattern(r'"tree"\s*:\s*\{')
#: The colours and places under "meta" come before the tree, and can be long.
_LINES_BEFORE_TREE = 200_000
_NOT_FACTS = ("div", "hidden", "url", "vaccine")


def is_auspice(source: Source) -> bool:
    lines = [line.text for line in source.head if not line.text.startswith(("#", "//"))]
    top = " ".join(line[:2000] for line in lines)
    if not top.lstrip().startswith("{") or not _TOP_KEY.search(top):
        return False
    if re.search(r'"version"\s*:\s*"v2"', top) and re.search(r'"(meta|tree)"\s*:\s*[{\[]', top):
        return True
    # In JSON Lines, the second line starts a record of its own.
    if len(lines) > 1 and lines[0].rstrip().endswith("}"):
        return False
    return source.cached(_has_nodes, lasts=True)


def _has_nodes(source: Source) -> bool:
    end, key, lines = "", "", 0
    for piece in source.pieces(MAX_UNPACKED_BYTES):
        before, key, _ = (end + piece).partition('"node_attrs"')
        end, lines = piece[-20:], lines + before.count("\n", len(end))
        if key or lines > _LINES_BEFORE_TREE:
            break
    return bool(key) and lines <= _LINES_BEFORE_TREE


def read_auspice(source: Source) -> RawTree:
    for text, _ in source.growing_text(MAX_NESTED_TEXT):
        _check_size(text)
    if comments := _COMMENTS.match(text):
        text = "\n" * comments[0].count("\n") + text[comments.end() :]
    document = parse_json(text)
    root = document.get("tree") if isinstance(document, dict) else None
    if isinstance(root, list) and root:
        if len(root) > 1:
            source.notice("The file holds several trees; the first was read.")
        root = root[0]
    if not isinstance(root, dict):
        raise InputError('This is no Auspice file of version 2: it has no "tree".')
    tree, attributes, counter = RawTree(source.name, is_rooted=True), [], TreeCounter()
    waiting: list[tuple[Any, int]] = [(root, -1)]
    while waiting:
        entry, parent = waiting.pop()
        children = entry.get("children") or [] if isinstance(entry, dict) else None
        if not isinstance(children, list) or not isinstance(entry.get("node_attrs", {}), dict):
            place = f"A child of {quoted(tree.names[parent])}" if parent >= 0 else "The root"
            raise InputError(f"{place} is not a node as Auspice writes one.")
        node = tree.add_child(parent) if parent >= 0 else 0
        tree.names[node] = _text(entry.get("name"))
        attributes.append({key: _value(one) for key, one in entry.get("node_attrs", {}).items()})
        for at in range(len(children)):
            counter.add(is_first_child=at == 0)
        waiting += [(child, node) for child in reversed(children)]
    _set_lengths(tree, attributes, source)
    for node in set(tree.parents[1:]):
        if is_node_name(tree.names[node]):
            tree.names[node] = ""
    tree.metadata = node_metadata(
        [
            {key: _text(one) for key, one in entry.items() if key not in _NOT_FACTS}
            for entry in attributes
        ]
    )
    return tree


def _check_size(text: str) -> None:
    """Count the nodes by their keys, in a fraction of the time and memory that parsing takes."""
    if one_tree := _ONE_TREE.search(text):
        nodes, forks = (text.count(key, one_tree.end()) for key in ('"node_attrs"', '"children"'))
        check_tree_size(max(nodes, forks), nodes - forks - 1)


def _value(attribute: Any) -> Any:
    return attribute.get("value") if isinstance(attribute, dict) else attribute


def _text(value: Any) -> str:
    return str(value) if isinstance(value, str | int | float) else ""


def _set_lengths(tree: RawTree, attributes: list[dict[str, Any]], source: Source) -> None:
    """Derive the branch lengths from each node's distance from the root, or else from its date."""
    attributes[0].setdefault("div", 0)
    lacking = None
    for measure in ("div", "num_date"):
        depths = [_number(entry.get(measure)) for entry in attributes]
        unknown = [node for node, depth in enumerate(depths) if not abs(depth) < 1e90]
        if not unknown:
            if measure == "num_date":
                source.notice("The tree has dates but no divergence, so lengths are in years.")
            for node, parent in enumerate(tree.parents[1:], 1):
                tree.lengths[node] = float(depths[node] - depths[parent])
            return
        if len(unknown) < len(depths) - 1:
            lacking = lacking or f"The node {quoted(tree.names[unknown[0]])} has no {measure}."
    if lacking:
        raise InputError(lacking)


def _number(value: Any) -> float:
    """Return a number, also one that is written as a text, or else NaN."""
    if isinstance(value, str):
        return NumberStyle().one(value)
    return value if isinstance(value, int | float) else math.nan

"""From another program's tree to the one tree type."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from engine.arrays import Floats
from engine.errors import Doubt, InputError, Offer, listed, quoted
from engine.fitting.paths import Paths
from engine.matrix import check_room_for, checked_labels
from engine.memory import check_memory
from engine.reading.names import Matching, match_names
from engine.reading.trees.inner_labels import InnerLabels, is_support
from engine.reading.trees.newick import RawTree
from engine.tree import Tree
from engine.tree.pruning import pruned

METHOD = "imported"
_LARGE_TREE = 200_000
#: The least memory that pruning takes for a node.
_PRUNING_BYTES = 600
_Notice = Callable[[str], None]


def tip_names(raw: RawTree) -> list[str]:
    return [raw.names[tip] for tip in raw.tips]


def _tip_nodes(raw: RawTree) -> dict[str, int]:
    tips = raw.tips
    names = [raw.names[tip] for tip in tips]
    if not all(names):
        raise InputError("A tip of the tree has no name.")
    if len(nodes := dict(zip(names, tips, strict=True))) < len(tips):
        checked_labels(names)  # it names the one that is repeated
    return nodes


def named_objects(
    raw: RawTree, known: Sequence[str] | None, notice: _Notice, inner_labels: bool | None = None
) -> dict[str, int]:
    """Find the node of each object that is `known` from the data, or else of all in the tree."""
    if known is not None:
        return matched_objects(raw, known, notice, inner_labels)[0]
    tips, inner = _tip_nodes(raw), InnerLabels(raw)
    meaning = inner.other_meaning()
    are_objects = meaning is None if inner_labels is None else inner_labels
    ancestors = inner.unique if are_objects else {}
    _tell_reading(inner, list(ancestors), meaning, notice)
    return tips | ancestors


def matched_objects(
    raw: RawTree, labels: Sequence[str], notice: _Notice, inner_labels: bool | None = None
) -> tuple[dict[str, int], list[str]]:
    """Find the node of each of the data's labels, and list the objects that only the tree has."""
    tips, inner = _tip_nodes(raw), InnerLabels(raw)
    usable = {} if inner_labels is False else inner.unique
    if inner_labels is None and inner.are_numbers_support(set(labels)):
        usable = {label: node for label, node in usable.items() if not is_support(label)}
    ancestors = {label: usable[label] for label in labels if label in usable}
    at_tips = match_names([label for label in labels if label not in ancestors], list(tips))
    # A number must be spelt as in the data: the support value 1.0 is not the object 1.
    words = [label for label in usable if label not in ancestors and not is_support(label)]
    inside = match_names(at_tips.only_ours, words)
    ancestors |= _partner_nodes(inside, usable)
    nodes = _partner_nodes(at_tips, tips) | ancestors
    if caution := at_tips.caution or inside.caution:
        notice(caution)
    meaning, only_tree = inner.other_meaning(), at_tips.only_theirs
    if meaning is None and ancestors:
        taken = set(ancestors.values())
        only_tree += [label for label, node in usable.items() if node not in taken]
    # The other reading is worth offering only if it would find another object.
    could_differ = bool(ancestors) or any(
        label in inner.unique and label not in nodes for label in labels
    )
    _tell_reading(inner, list(ancestors), meaning, notice, could_differ)
    return {label: nodes[label] for label in labels if label in nodes}, only_tree


def _partner_nodes(matching: Matching, nodes: dict[str, int]) -> dict[str, int]:
    return {
        matching.ours[ours]: nodes[matching.theirs[theirs]]
        for ours, theirs in matching.partners.items()
    }


def _tell_reading(
    inner: InnerLabels,
    ancestors: list[str],
    meaning: str | None,
    notice: _Notice,
    could_differ: bool = True,
) -> None:
    if ancestors:
        said = f"Labels on inner nodes were taken as live ancestors: {listed(ancestors, 3)}."
        notice(Doubt(said, Offer("inner_labels", "Take only the tips as objects", False)))
    elif inner.labels:
        taken = f"taken as {meaning}, not" if meaning else "not taken"
        said = f"Labels on inner nodes, such as {quoted(inner.labels[0])}, were {taken} as objects."
        offer = Offer("inner_labels", "Take them as live ancestors")
        notice(Doubt(said, offer) if inner.unique and could_differ else said)


def as_tree(
    raw: RawTree, nodes: dict[str, int], labels: Sequence[str], is_rooted: bool = False
) -> Tree:
    """Make the tree of `labels` alone. A missing length is 1."""
    parents, lengths, objects = raw.parents, raw.lengths, [nodes[label] for label in labels]
    if len(parents) > _LARGE_TREE:
        # Pruning takes much time and memory for each node, so it gets only those above an object.
        place = {node: at for at, node in enumerate(_with_ancestors(parents, objects))}
        parents = [place.get(parents[node], -1) for node in place]
        lengths, objects = [lengths[node] for node in place], [place[node] for node in objects]
        check_memory(_PRUNING_BYTES * len(place), f"The tree's {len(place):,} nodes need")
    lengths = [1.0 if math.isnan(length) else length for length in lengths]
    kept = pruned(parents, lengths, objects, is_rooted)
    return Tree(kept.edges, kept.lengths, labels, METHOD, root=kept.root)


def _with_ancestors(parents: Sequence[int], nodes: Sequence[int]) -> list[int]:
    found = {0}
    for node in nodes:
        while node not in found:
            found.add(node)
            node = parents[node]
    return sorted(found)


def restricted(tree: Tree, labels: Sequence[str]) -> Tree:
    """Cut a given tree down to those objects."""
    return tree.restricted_to(labels)


def path_lengths(tree: Tree) -> Floats:
    """Measure the distances between all objects along the tree, with negative lengths as zero."""
    check_room_for(tree.object_count)
    paths = Paths(tree, np.maximum(tree.lengths, 0))
    values = np.empty((tree.object_count, tree.object_count))
    for row in range(tree.object_count):
        values[row] = paths.from_object(row)
    return values

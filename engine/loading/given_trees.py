"""Another program's tree, either as the data set itself or added to one."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from engine.collection import Metadata, picked
from engine.dataset import Dataset
from engine.errors import InputError, about_file, counted, listed, quoted
from engine.loading.changes import subset
from engine.loading.imported import as_tree, matched_objects, named_objects
from engine.loading.tree_distances import tree_matrix
from engine.reading.options import Options
from engine.reading.source import naming_the_file
from engine.reading.trees.newick import RawTree
from engine.tree import Tree

_NO_LENGTHS = "Branches without a length were given the length 1."


def whole_tree(
    raw: RawTree,
    inner_labels: bool | None,
    notice: Callable[[str], None],
    is_rooted: bool | None = None,
) -> tuple[Tree, dict[str, int]]:
    """Make the tree of all the file's objects, and tell each one's node in `raw`."""
    nodes = named_objects(raw, None, notice, inner_labels)
    if raw.lacks_lengths:
        notice(_NO_LENGTHS)
    is_rooted = _looks_rooted(raw, nodes) if is_rooted is None else is_rooted
    return as_tree(raw, nodes, list(nodes), is_rooted), nodes


def _looks_rooted(raw: RawTree, nodes: dict[str, int]) -> bool:
    """An unrooted tree is written from a hypothetical node with three branches, if it has one."""
    if raw.is_rooted is not None:
        return raw.is_rooted
    if 0 in nodes.values():
        return len(nodes) < len(raw.parents)
    return raw.parents.count(0) <= 2


def tree_dataset(raw: RawTree, options: Options, notice: Callable[[str], None]) -> Dataset:
    """Make a data set of the tree's objects, at their distances along it."""
    tree, nodes = whole_tree(raw, options.inner_labels, notice)
    matrix = tree_matrix(tree, options.divide)
    about = f"{counted(len(matrix), 'object')}. Distances are measured along this tree."
    return Dataset(raw.name, matrix, about, metadata=_facts(raw, nodes), trees={raw.name: tree})


def with_tree(
    dataset: Dataset, raw: RawTree, options: Options, least_share: float = 0.0
) -> Dataset:
    """Add another program's tree. Both it and the data are cut down to the objects they share."""
    labels = dataset.matrix.labels
    notices: list[str] = []
    with naming_the_file(raw.name):
        nodes, only_tree = matched_objects(raw, labels, notices.append, options.inner_labels)
        only_data = [label for label in labels if label not in nodes]
        fewer = len(nodes) + min(len(only_tree), len(only_data))
        if len(nodes) < max(min(3, len(labels)), least_share * fewer):
            raise InputError(
                f"The tree has only {counted(len(nodes), 'object')} of the data."
                + _examples(only_tree, only_data)
            )
    for side, names in (("the tree", only_tree), ("the data", only_data)):
        if names:
            notices.append(f"Left out, as only {side} has them: {listed(sorted(names), 200)}.")
    if raw.lacks_lengths:
        notices.append(_NO_LENGTHS)
    keep = np.flatnonzero([label in nodes for label in labels])
    if only_data:
        dataset = subset(dataset, keep)
    facts = _facts(raw, nodes)
    tree = as_tree(raw, nodes, picked(labels, keep), _looks_rooted(raw, nodes))
    return replace(
        dataset,
        trees={**dataset.trees, raw.name: tree},
        metadata={**dataset.metadata, **facts, **dataset.metadata},
        notices=(*dataset.notices, *(about_file(raw.name, text) for text in notices)),
    )


def _examples(only_tree: list[str], only_data: list[str]) -> str:
    if not only_tree or not only_data:
        return ""
    return f" It has names such as {quoted(only_tree[0])}; the data has {quoted(only_data[0])}."


def _facts(raw: RawTree, nodes: Mapping[str, int]) -> Metadata:
    columns = {
        name: tuple(texts[node] for node in nodes.values()) for name, texts in raw.metadata.items()
    }
    return {name: texts for name, texts in columns.items() if any(texts)}

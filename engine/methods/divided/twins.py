"""Puts identical objects back into a tree that was built on one of each type."""

import numpy as np

from engine.arrays import Floats, Ints


def with_twins(
    edges: Ints, lengths: Floats, rows: Ints, types: Ints, order: Ints, forks: float
) -> tuple[Ints, Floats]:
    """Renumber a tree of the objects `rows` as one of all objects, which `order` lists by label.

    Up to `forks` twins of leaves get a hypothetical node each, and so leave their type a leaf. The
    others hang from the object that stands for their type. All the new edges have length 0.
    """
    count, spare = len(types), len(edges) + 1 - len(rows)
    edges = np.append(rows, np.arange(count, count + spare))[edges]
    twins = order[types[order] != order]
    twins = twins[np.argsort(np.argsort(order)[types[twins]], kind="stable")]
    is_of_leaf = np.bincount(edges.ravel(), minlength=count)[types[twins]] <= 1
    is_forked = is_of_leaf & (is_of_leaf.cumsum() <= forks)
    tied, forked = twins[~is_forked], twins[is_forked]

    # The forks of one type form a balanced tree, numbered as a heap: fork i has the children
    # 2i + 1 and 2i + 2. The places after the last fork are the twins, and then their type's object.
    heads = types[forked]
    _, starts, groups, sizes = np.unique(heads, True, True, True)
    first, size = starts[groups], sizes[groups]
    rank, first_fork = np.arange(len(forked)) - first, count + spare + first
    below = []
    for place in 2 * rank + 1, 2 * rank + 2:
        twin = forked[np.clip(first + place - size, 0, len(forked) - 1)]
        child = np.select([place < size, place < 2 * size], [first_fork + place, twin], heads)
        below.append(np.column_stack([first_fork + rank, child]))

    tops = np.arange(count + spare)
    tops[heads] = first_fork
    added = np.concatenate([np.column_stack([types[tied], tied]), *below])
    return np.concatenate([added, tops[edges]]), np.append(np.zeros(len(added)), lengths)

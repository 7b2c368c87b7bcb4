"""Suggests tags for objects from their places in a tree."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.importing import IMPORT_LOCK
from engine.memory import check_memory
from engine.tree import Tree

#: A branch counts as at least this share of the mean length, so that none conducts without limit.
_SHORTEST = 1e-3
#: A clade holds a tag if its objects with that tag are this share of the tag's, or of the clade's.
_TELLING_SHARE = 0.2
#: Or if it has several, and at least this share of the density that the tag usually has.
_USUAL_DENSITY = 0.5
#: The table of nodes by tags is held about four times over.
_BYTES_FOR_A_CHANCE = 32


class Suggestions(NamedTuple):
    #: For each object, its likeliest tag; "" if it has a tag already, or if no object has one.
    names: list[str]
    #: Whether its clade holds a tag. Elsewhere the likeliest tag may be far from right.
    is_near: Bools


def suggest(tree: Tree, clades: Ints, given: Sequence[str]) -> Suggestions:
    """Give each untagged object the tag that a random walk along the tree most often meets first.

    This is the harmonic function of Zhu, Ghahramani and Lafferty (2003), with branch lengths as
    resistances. In a clade that holds tags, only those are chosen from. `given` has each object's
    tag, or "". It takes O(nodes × tags) time.
    """
    tagged, clades = np.flatnonzero([bool(name) for name in given]), clades[: len(given)]
    if len(tagged) in (0, len(given)):
        return Suggestions([""] * len(given), np.full(len(given), bool(len(tagged))))
    names = sorted(set(given) - {""})
    check_memory(_BYTES_FOR_A_CHANCE * tree.node_count * len(names), f"{len(names):,} tags need")
    code_of = {name: code for code, name in enumerate(names)}
    codes = np.array([code_of[given[one]] for one in tagged.tolist()])
    is_held = _held_tags(clades, tagged, codes)
    is_near = np.asarray(is_held[clades].any(axis=1))
    chances = meeting_chances(tree, tagged, codes)[: len(given)]
    best = np.where(is_held[clades] | ~is_near[:, None], chances.round(12), -1).argmax(axis=1)
    found = ["" if name else names[code] for name, code in zip(given, best, strict=True)]
    return Suggestions(found, is_near)


def _held_tags(clades: Ints, tagged: Ints, codes: Ints) -> Bools:
    """Tell for each clade and tag whether the clade has more of the tag than some strays."""
    counts = np.zeros((clades.max() + 1, codes.max() + 1))
    np.add.at(counts, (clades[tagged], codes), 1)
    sizes, totals = np.bincount(clades)[:, None], counts.sum(axis=0)
    density = counts / np.maximum(sizes, 1)
    is_usual = density >= _USUAL_DENSITY * (density * counts).sum(axis=0) / totals
    is_telling = counts >= _TELLING_SHARE * np.minimum(totals, sizes)
    return np.asarray((is_telling & (counts > 0)) | (is_usual & (counts > 1)))


def meeting_chances(tree: Tree, tagged: Ints, codes: Ints) -> Floats:
    """For each node and tag, the chance that a walk from the node meets that tag first."""
    with IMPORT_LOCK:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import laplacian
        from scipy.sparse.linalg import splu

    lengths = tree.lengths.clip(0)
    conductances = 1 / np.maximum(lengths / (lengths.mean() or 1.0), _SHORTEST)
    links = coo_array((conductances, tuple(tree.edges.T)), shape=(tree.node_count,) * 2)
    free = np.setdiff1d(np.arange(tree.node_count), tagged)
    rows = laplacian(links + links.T).tocsr()[free]
    chances = np.zeros((tree.node_count, codes.max() + 1))
    chances[tagged, codes] = 1
    # Each free node has the weighted mean of its neighbours: L_ff x_f = -L_ft x_t.
    chances[free] = splu(rows[:, free].tocsc()).solve(-(rows @ chances))
    return chances

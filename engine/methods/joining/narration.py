"""Describes the steps of NJ and LNJ in words, from the joins that built the tree."""

import math

import numpy as np

from engine.cache import StageCache
from engine.methods.joining.kernels import GONE, Joins
from engine.methods.joining.loop import join_all
from engine.methods.steps import (
    Candidate,
    Step,
    Working,
    names,
    told_apart,
    whole,
    without_rounding,
)

_OPENING = "At the start, no two objects are joined: all hang from the centre of a star."


def join_steps(cache: StageCache, alpha: float = math.inf) -> list[Step]:
    labels, matrices = cache.matrix.labels, list[Working | None]()
    tree, joins = join_all(cache.matrix, alpha, alpha < math.inf, matrices.append)
    joins = joins._replace(lengths=without_rounding(joins.lengths, cache.matrix._scale))
    described = [
        _join(labels, joins, made, alpha, matrices[made]) for made in range(len(joins.parents))
    ]
    last, lengths = (
        tree.edges[2 * len(described) :],
        without_rounding(tree.lengths[2 * len(described) :], cache.matrix._scale).tolist(),
    )
    if len(last) == 3:
        sentence = (
            f"Only {names(labels, last[:, 1])} are left. They meet in "
            f"{names(labels, last[:1, 0])}, by branches of {_listed(lengths)}."
        )
    elif len(last):
        sentence = (
            f"Only {names(labels, last[0])} are left: one branch of {_listed(lengths)} joins them."
        )
    else:
        return [Step("There is only one object, and nothing to join.", edge_count=0)]
    final = Step(sentence, matrices[-1], edge_count=len(tree.edges))
    return [Step(_OPENING, whole(cache.matrix), edge_count=0, is_star=True), *described, final]


def _listed(lengths: list[float]) -> str:
    return names(told_apart(*lengths), range(len(lengths)))


def _join(
    labels: tuple[str, ...], joins: Joins, made: int, alpha: float, before: Working | None
) -> Step:
    pair, triple = tuple(joins.best_pairs[made].tolist()), tuple(joins.best_triples[made].tolist())
    pair_score, triple_score = joins.pair_scores[made], joins.triple_scores[made]
    parent, has_triple = int(joins.parents[made]), alpha < math.inf and triple[2] != GONE
    is_live = parent < len(labels)
    outcome = (
        f"{names(labels, joins.children[made])} hang under "
        f"{'the live ancestor' if is_live else 'the new node'} {names(labels, [parent])}, "
        f"by branches of {_listed(joins.lengths[made].tolist())}."
    )
    if not has_triple:
        (s,) = told_apart(pair_score)
        why = f"Of all pairs, this one promises the shortest tree, S = {s}"
        why += ", and no object is left to be an ancestor" if alpha < math.inf else ""
        return Step(
            f"{why}: {outcome}",
            before,
            [Candidate("Best pair", pair, f"S = {s}", True, _sum(before, pair))],
            2 * made + 2,
            is_star=True,
        )

    s, t, bar = told_apart(pair_score, triple_score, alpha * triple_score)
    against = f"T = {t}" if alpha == 1 else f"α × T = {alpha:.15g} × {t} = {bar}"
    is_tie = is_live and np.isclose(pair_score, alpha * triple_score, rtol=1e-11, atol=0)
    relation = "ties with" if is_tie else "is above" if is_live else "is below"
    sentence = (
        f"The best pair's S = {s} {relation} the best triple's {against}, "
        f"so the {'triple' if is_live else 'pair'} wins: {outcome}"
    )
    candidates = [
        Candidate("Best pair", pair, f"S = {s}", not is_live, _sum(before, pair)),
        Candidate(
            "Best triple",
            triple,
            f"T = {t}" + f", α × T = {bar}" * (alpha != 1),
            is_live,
            _sum(before, triple),
        ),
    ]
    return Step(sentence, before, candidates, 2 * made + 2, is_star=True)


def _sum(working: Working | None, nodes: tuple[int, ...]) -> str:
    """Write out S or T with its numbers.

    R is a row's sum, W the sum over pairs, m the row count.
    """
    if working is None:
        return ""
    i, j, *ancestor = (working.nodes.tolist().index(node) for node in nodes)
    values, size = working.distances, len(working.nodes)
    total, r_i, r_j, d_ij = (
        f"{value:.5g}"
        for value in (values.sum() / 2, values[i].sum(), values[j].sum(), values[i, j])
    )
    if not ancestor:
        return (
            f"Mᵢⱼ/2 + (2W − Rᵢ − Rⱼ) / 2(m − 2) = "
            f"{d_ij}/2 + (2·{total} − {r_i} − {r_j}) / {2 * (size - 2)}"
        )
    d_ik, d_jk = (f"{values[child, ancestor[0]]:.5g}" for child in (i, j))
    return (
        f"Mᵢₖ + Mⱼₖ + (W − Rᵢ − Rⱼ + Mᵢⱼ) / (m − 3) = "
        f"{d_ik} + {d_jk} + ({total} − {r_i} − {r_j} + {d_ij}) / {size - 3}"
    )

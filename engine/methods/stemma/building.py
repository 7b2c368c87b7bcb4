"""Builds a stemma, in which an ancestor may have a few readings that its copies lack.

Scribes correct their models, and agree with others by chance. So a lost copy is assumed only where
it explains a good part of what one scribe typically changes.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.cache import StageCache
from engine.copying.collation import collation_of
from engine.fitting.least_squares import refit
from engine.matrix import label_order
from engine.methods.method import Facts
from engine.methods.stemma.lost_copies import DIGITS, savings, spanning_tree, with_lost_copies
from engine.metrics import compares_copies
from engine.metrics.copies import UNRELATED, counts
from engine.tree import Tree

#: In typical steps of copying. Of two equally careful copies of a lost model, each has 0.5.
_USUAL_LENIENCY, _STRICT_LENIENCY = 0.45, 0.25
#: Where even the likeliest ancestors have this many readings of their own, there may be none.
_DOUBTFUL = (0.24, 0.32)
#: A copy with a smaller share of the usual length would fit too many places to be an ancestor.
_SCRAP = 0.2
#: A distance over less text than usual is raised by this share of its added standard error.
_CAUTION = 0.6
#: The lengths of a larger tree are fitted without weights, which is far quicker.
_MOST_WEIGHTED = 300


@dataclass(frozen=True, eq=False)
class _Evidence:
    #: The objects in the order of their labels, and their distances in typical steps of copying.
    order: Ints
    distances: Floats
    too_far: float
    step: float


def stemma_stage(cache: StageCache, leniency: float | None) -> Tree:
    if leniency is None:
        return cache.get(stemma_stage, cache.get(usual_leniency))
    evidence = cache.get(_evidence)
    edges = with_lost_copies(evidence.distances, leniency, evidence.too_far)
    numbers = np.append(evidence.order, np.arange(len(evidence.order), len(edges) + 1))
    tree = Tree(numbers[edges], np.zeros(len(edges)), cache.matrix.labels, "stemma")
    # Corrections make distant copies seem too close, which would shrink the outer branches.
    return refit(tree, cache.matrix, power=2 if len(cache.matrix) <= _MOST_WEIGHTED else 0)


def stemma_facts(cache: StageCache, _tree: Tree) -> Facts:
    return {"typical_step": cache.get(_evidence).step}


def stemma_remark(facts: Facts) -> str:
    return (
        f"A typical copy lies {facts['typical_step']:.2g} from its model. "
        "Differences do not show which way the copying went."
    )


def usual_leniency(cache: StageCache) -> float:
    """Be lenient if some copies clearly are ancestors, and strict if none stands out."""
    distances = cache.get(_evidence).distances
    edges = spanning_tree(distances, np.arange(len(distances)))
    own = [np.median(saved[saved > -np.inf]) for _, _, saved in savings(distances, edges)]
    likeliest = np.quantile(own, 0.25) if own else 0.0
    return round(float(np.interp(likeliest, _DOUBTFUL, (_USUAL_LENIENCY, _STRICT_LENIENCY))), 2)


def leniency_stops(cache: StageCache) -> tuple[float, ...]:
    """List the usual leniency, and others that each give another number of nodes or ancestors."""
    stops: dict[tuple[int, int], float] = {}
    for leniency in cache.get(usual_leniency), *(twentieths / 20 for twentieths in range(21)):
        tree = cache.get(stemma_stage, leniency)
        stops.setdefault((tree.node_count, len(tree.live_ancestors)), leniency)
    return tuple(sorted(stops.values()))


def is_of_copies(cache: StageCache) -> bool:
    return cache.dataset is not None and compares_copies(cache.dataset.metric)


def _evidence(cache: StageCache) -> _Evidence:
    order = label_order(cache.matrix.labels)
    distances = cache.matrix.values[np.ix_(order, order)]
    too_far = 0.75 * UNRELATED if is_of_copies(cache) else np.inf
    documents = cache.dataset.collection if cache.dataset and is_of_copies(cache) else None
    if documents is None:
        step = _typical_step(distances, too_far)
    else:
        states = collation_of(documents).states[order]
        compared = np.maximum(counts(states, states)[1], 1)
        lengths = compared.diagonal()
        usual = np.quantile(lengths[lengths > 1] if lengths.max() > 1 else lengths, 0.75)
        is_scrap = lengths < _SCRAP * usual
        distances += UNRELATED * (is_scrap[:, None] + is_scrap.astype(float))
        step = _typical_step(distances, too_far)
        overlap = np.maximum(compared, _SCRAP * _SCRAP * usual)
        distances += _CAUTION * np.sqrt(step * np.maximum(1 / overlap - 1 / usual, 0))
        np.fill_diagonal(distances, 0)
    unit = step or 1.0
    return _Evidence(order, (distances / unit).round(DIGITS), too_far / unit, step)


def _typical_step(distances: Floats, too_far: float) -> float:
    """Estimate what one scribe changes, as the median edge of the minimum spanning tree."""
    edges = spanning_tree(distances, np.arange(len(distances)))
    lengths = distances[edges[:, 0], edges[:, 1]]
    lengths = lengths[(lengths > 0) & (lengths < too_far)]
    return float(np.median(lengths)) if len(lengths) else 0.0

"""Decides which objects are built together.

A tree of random landmarks gives the first parts. Their joined NJ tree is least sure at the cuts, so
it is cut again in other places, and those parts are the ones that every method builds.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from engine.arrays import ROUNDING, Floats, Ints
from engine.fitting.sampling import by_label
from engine.matrix import DistanceMatrix
from engine.methods.divided.cutting import Guide, cut_up
from engine.methods.divided.parts import Division, Part, numbered
from engine.methods.joining.loop import join_all
from engine.parallel.executors import Workers, as_finished
from engine.tree import Tree

_MOST_LANDMARKS, _OBJECTS_PER_LANDMARK = 2000, 12
#: Parts have at least so many members, unless that would make fewer than about `_FEWEST_PARTS`.
_PART_SIZE, _FEWEST_PARTS, _SMALLEST_PART = 700, 16, 24
#: A first part is divided again if it is this many times too large.
_OVERSIZE = 4
#: If one landmark draws this share of the objects, the landmarks cannot tell them apart.
_HOPELESS = 0.9
_ROWS_AT_ONCE = 1000


def divide(matrix: DistanceMatrix, types: Ints, pool: Workers) -> Division:
    """Divide one object of each type into parts. The order of the rows plays no part in it."""
    order = by_label(matrix)
    if (types == types[0]).all():  # with no edge at all, twins would have nothing to fork from
        types = np.where(np.arange(len(types)) == order[-1], order[-1], order[0])
    rows = order[types[order] == order]
    everyone = Part(np.arange(len(rows)))
    least = int(np.clip(len(rows) // _FEWEST_PARTS, _SMALLEST_PART, _PART_SIZE))
    whole = Division(matrix, types, rows, [everyone])
    if len(rows) < 2 * least:
        return whole

    parts: list[Part] = []
    cut_numbers, waiting = count(), [everyone]
    while waiting:
        part = waiting.pop()
        for piece in cut_up(part, _landmark_guide(whole, part, least, pool), least, cut_numbers):
            is_large = _OVERSIZE * least < len(piece.members) < len(part.members)
            (waiting if is_large else parts).append(piece)

    first = replace(whole, parts=parts)
    draft = Tree(
        *first.joined(first.each(nj_of_part, pool, "Drafting the tree")), numbered(len(rows))
    )
    guide = Guide(draft, everyone.members, everyone.members, seams=len(parts) - 1)
    return replace(whole, parts=cut_up(everyone, guide, least, cut_numbers))


def nj_of_part(matrix: DistanceMatrix, _stand_ins: int) -> Tree:
    return join_all(matrix, math.inf)[0]


def _landmark_guide(whole: Division, part: Part, least: int, pool: Workers) -> Guide:
    """Build the NJ tree of some random members, and send each other member to one of them."""
    size = len(part.members)
    wanted = min(max(size // _OBJECTS_PER_LANDMARK, least), _MOST_LANDMARKS)
    chosen = np.sort(np.random.default_rng(0).choice(size, wanted, replace=False))
    landmarks = part.members[chosen]
    tree = whole.task(part._replace(members=landmarks), nj_of_part)()

    branches = np.zeros(tree.node_count)
    branches[tree.edges.min(axis=1)] = np.maximum(tree.lengths, 0)
    nearest = partial(_nearest, branches[:wanted], ROUNDING * whole.matrix._scale)
    rows, columns = whole.rows[part.members], whole.rows[landmarks]
    strips = [slice(start, start + _ROWS_AT_ONCE) for start in range(0, size, _ROWS_AT_ONCE)]
    tasks = ((at, partial(nearest, whole.matrix._block_task(rows[at], columns))) for at in strips)
    homes = np.empty(size, np.int64)
    for strip, found in as_finished(pool, tasks, "Dividing the objects", len(strips)):
        homes[strip] = found

    is_crowded = homes == np.bincount(homes).argmax()
    if is_crowded.sum() > _HOPELESS * (size - wanted):
        homes[is_crowded] = np.arange(is_crowded.sum()) * wanted // is_crowded.sum()
    homes[chosen] = np.arange(wanted)
    return Guide(tree, landmarks, homes)


def _nearest(branches: Floats, tolerance: float, measure: Callable[[], Floats]) -> Ints:
    """Find the landmark whose branch starts nearest. Ties go one way, to keep kin together."""
    gaps = measure()
    gaps -= branches
    return np.asarray((gaps <= gaps.min(axis=1, keepdims=True) + tolerance).argmax(axis=1))

"""Live promotion: leaves of the NJ tree become ancestors while the fit allows it.

Leaf u has an edge of length c to a hypothetical node y, whose other edges are b, to a hypothetical
node z, and a, to x. If b < a and c < a, promoting u deletes y, puts u in z's place, and sets the
edge from x to a + (b + c)/2.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from engine import progress
from engine.arrays import ROUNDING, Floats, Ints
from engine.cache import StageCache
from engine.compiled import kernel
from engine.dataset import Distances
from engine.errors import counted
from engine.fitting.scores import measure_residuals
from engine.matrix import DistanceMatrix, label_order
from engine.methods.divided import cache_of, joined, on_parts
from engine.methods.neighbor_joining import nj, nj_stage
from engine.methods.steps import Candidate, Step, told_apart, whole
from engine.methods.stops import ANCESTOR_ENDS, roundest_between, thinned
from engine.plugins import Parameter
from engine.tree import Tree, traverse

_STEPS_PER_PRUNING = 16


class Promotion(NamedTuple):
    leaf: int
    y: int
    z: int
    edge_a: int
    edge_b: int
    edge_c: int
    #: Q' - Q, less what rounding may have added to it.
    cost: float
    #: How many leaves could have been promoted.
    candidates: int


def promote(matrix: Distances, delta: float = 0.0) -> Tree:
    """Build the Neighbor-Joining tree, and promote leaves to ancestors while the fit allows it.

    Parameters
    ----------
    matrix : DistanceMatrix, array or DataFrame
        The distances, or the result of `engine.load`.
    delta : float, optional
        How much each promotion may raise the squared error Q. The ancestors at a smaller `delta`
        are among those at a larger one.

    Notes
    -----
    The method is that of Araújo et al. 2017, with the promotion that raises Q least made each time.
    It takes O(n²) time. A matrix that `is_large` is built in parts, and Q is then that of a part.

    Examples
    --------
    >>> star = [[0, 1, 1, 1], [1, 0, 2, 2], [1, 2, 0, 2], [1, 2, 2, 0]]
    >>> promote(star).live_ancestors.tolist()
    [0]
    """
    cache, delta = cache_of(matrix), DELTA.checked(delta)
    if cache.matrix.is_large:
        return promote_stage(cache, delta)
    start = nj_stage(cache)
    return _promoted(start, promotions(start, cache.matrix), delta)


def promote_stage(cache: StageCache, delta: float) -> Tree:
    trees = [_promoted(start, iter(steps), delta) for start, steps in cache.get(_series)]
    return joined(cache, trees, "promote") if cache.matrix.is_large else trees[0]


def _series(cache: StageCache) -> list[tuple[Tree, tuple[Promotion, ...]]]:
    """An NJ tree with all its promotions: one of the whole matrix, or one of each part."""
    if cache.matrix.is_large:
        return on_parts(cache, _series_of_part)
    return [(cache.get(nj_stage), cache.get(_all_promotions))]


def _series_of_part(matrix: DistanceMatrix, stand_ins: int) -> tuple[Tree, tuple[Promotion, ...]]:
    start = nj(matrix)
    return start, tuple(promotions(start, matrix, stand_ins))


def _all_promotions(cache: StageCache) -> tuple[Promotion, ...]:
    return tuple(promotions(cache.get(nj_stage), cache.matrix))


def _promoted(start: Tree, steps: Iterator[Promotion], delta: float) -> Tree:
    lengths = start.lengths.copy()
    kept = np.ones(len(lengths), np.bool_)
    owner = np.arange(start.node_count)
    for step in takewhile(lambda step: step.cost <= delta, steps):
        lengths[step.edge_a] += (lengths[step.edge_b] + lengths[step.edge_c]) / 2
        kept[[step.edge_b, step.edge_c]] = False
        owner[[step.y, step.z]] = step.leaf
    renumbered = np.cumsum(owner == np.arange(start.node_count)) - 1
    return Tree(renumbered[owner[start.edges[kept]]], lengths[kept], start.labels, "promote")


def promotions(start: Tree, matrix: DistanceMatrix, barred: int = 0) -> Iterator[Promotion]:
    """Yield each promotion from the NJ tree `start`, cheapest first, until no candidate is left.

    The last `barred` objects in the order of their labels stay leaves.
    """
    count = start.object_count
    if count < 4:
        return
    sums = _EdgeSums(start, matrix)
    tolerance = ROUNDING * matrix._scale
    # The arrays below have an entry for each leaf, in label order so that ties do not follow rows.
    leaves = label_order(start.labels)[: count - barred]
    edges_at = np.argsort(start.edges.ravel(), kind="stable") // 2
    edge_c = edges_at[leaves]
    y = start.edges[edge_c].sum(axis=1) - leaves
    around_y = edges_at[count:].reshape(-1, 3)[y - count]
    others = around_y[around_y != edge_c[:, None]].reshape(-1, 2).T
    beyond = start.edges[others].sum(axis=2) - y
    hypothetical = np.arange(start.node_count) >= count
    lengths = start.lengths.copy()

    for made in range(count):
        progress.report("Promoting leaves", 3 * made / count)
        # Each step costs as much as there are leaves, so those that are out for good are dropped.
        if made % _STEPS_PER_PRUNING == 0:
            left = hypothetical[y] & hypothetical[beyond].any(axis=0)
            leaves, y, edge_c = leaves[left], y[left], edge_c[left]
            others, beyond = others[:, left], beyond[:, left]
        swapped = lengths[others[1]] < lengths[others[0]]
        edge_b, edge_a = np.where(swapped, others[::-1], others)
        z = np.where(swapped, beyond[1], beyond[0])
        longest = np.maximum(lengths[edge_b], lengths[edge_c]) < lengths[edge_a] - tolerance
        able = (hypothetical[y] & hypothetical[z] & longest).nonzero()[0]
        if not len(able):
            return
        edges = np.array([edge_a[able], edge_b[able], edge_c[able]])
        b, c = lengths[edges[1]], lengths[edges[2]]
        rise, slack = _rise_in_q(b, c, sums.across[edges], sums.side(edges[1], z[able]), count)
        slack *= tolerance
        best = int(np.argmax(rise - slack <= (rise + slack).min()))

        row, changed = able[best], edges[:, best].tolist()
        nodes = int(leaves[row]), int(y[row]), int(z[row])
        yield Promotion(
            *nodes, changed[0], changed[1], changed[2], float(rise[best] - slack[best]), len(able)
        )
        hypothetical[[y[row], z[row]]] = False
        changes = (b[best] + c[best]) / 2, -b[best], -c[best]
        for edge, change in zip(changed, changes, strict=True):
            lengths[edge] += change
            sums.lengthen(edge, change)


def _rise_in_q(
    b: Floats, c: Floats, across: Floats, z_side: Floats, count: int
) -> tuple[Floats, Floats]:
    """Q' - Q for each candidate, and its error for each unit of error in a distance.

    `across` holds the residual sums over edges a, b and c. Each is the sum of two of the three
    groups of pairs whose paths change, which gives the groups' own sums.
    """
    over_a, over_b, over_c = across
    x_side = count - 1 - z_side
    groups = (
        ((c - b) / 2, x_side * z_side, (over_a + over_b - over_c) / 2),  # x's side with z's
        ((b - c) / 2, x_side, (over_a + over_c - over_b) / 2),  # u with x's side
        (-(b + c), z_side, (over_b + over_c - over_a) / 2),  # u with z's side
    )
    # Sum of (r - change)² - r² over a group = change × (change × pairs - 2 × sum of r)
    rises = [change * (change * pairs - 2 * residual) for change, pairs, residual in groups]
    slack = (np.abs(b) + np.abs(c)) * (x_side * z_side + count) + np.abs(across).sum(axis=0)
    return rises[0] + rises[1] + rises[2], slack


class _EdgeSums:
    """For each edge, the sum of residuals over the pairs it parts, kept up as lengths change."""

    def __init__(self, tree: Tree, matrix: DistanceMatrix) -> None:
        traversal = traverse(tree)
        self._count = tree.object_count
        self._starts = np.argsort(traversal.edges)[1:]
        self._ends = traversal.ends[self._starts]
        self._lower_nodes = traversal.nodes[self._starts]
        self._below = traversal.subtree_sums(traversal.nodes < self._count)[self._starts].astype(
            np.float64
        )
        self.across = measure_residuals(tree, matrix).across[self._starts]

    def side(self, edges: np.ndarray, nodes: np.ndarray) -> Floats:
        """How many objects lie at the given end of each edge."""
        below = self._below[edges]
        return np.where(self._lower_nodes[edges] == nodes, below, self._count - below)

    def lengthen(self, edge: int, change: float) -> None:
        _shift_sums(self._starts, self._ends, self._below, self._count, edge, change, self.across)


@kernel
def _shift_sums(
    starts: Ints, ends: Ints, below: Floats, count: int, edge: int, change: float, across: Floats
) -> None:
    # Pairs parted by both e and f = (objects beyond e, from f) × (objects beyond f, from e)
    start, end, edge_below = starts[edge], ends[edge], below[edge]
    for other in range(len(across)):
        inside = (start <= starts[other]) & (starts[other] < end)
        over = (starts[other] < start) & (start < ends[other])
        beyond_this = count - edge_below if inside else edge_below
        beyond_other = count - below[other] if over else below[other]
        across[other] -= change * beyond_this * beyond_other


def promotion_steps(cache: StageCache, delta: float) -> list[Step]:
    start, every, told = cache.get(nj_stage), cache.get(_all_promotions), []
    matrix, noise = whole(cache.matrix), 1e-9 * cache.matrix._scale**2
    for made, step in enumerate(every):
        leaf, is_made = start.labels[step.leaf], step.cost <= delta
        cost, allowed = told_apart(step.cost if abs(step.cost) > noise else 0.0, delta)
        sentence = (
            f"Of {counted(step.candidates, 'candidate')}, promoting {leaf} costs least: it changes "
            f"the error Q by {cost}. That is {'within' if is_made else 'more than'} δ = {allowed}, "
            + (f"so {leaf} takes the place of two nodes." if is_made else "so this is the end.")
        )
        best = Candidate("Cheapest leaf", (step.leaf,), f"change in Q = {cost}", is_made)
        tree = partial(cache.get, _after_promotions, made + is_made)
        told.append(Step(sentence, matrix, [best], tree=tree))
        if not is_made:
            break
    else:
        sentence = (
            "No leaf is two short branches away from a hypothetical node, so this is the end."
        )
        told.append(Step(sentence, matrix, tree=partial(cache.get, _after_promotions, len(every))))
    opening = "Promotion starts from the Neighbor-Joining tree."
    return [Step(opening, matrix, tree=partial(cache.get, _after_promotions, 0)), *told]


def _after_promotions(cache: StageCache, count: int) -> Tree:
    return _promoted(cache.get(nj_stage), iter(cache.get(_all_promotions)[:count]), np.inf)


def delta_stops(cache: StageCache) -> tuple[float, ...]:
    """Find one δ for each different tree, and thin them out evenly if there are many."""
    costs = (np.array([step.cost for step in steps]) for _, steps in cache.get(_series))
    needed = np.unique(np.concatenate([np.maximum.accumulate(some) for some in costs]))
    needed = needed[needed > 0]
    needed = needed[np.diff(needed, append=np.inf) > 1e-6 * needed]
    values = [0.0] + [roundest_between(*gap) for gap in pairwise([*needed, *needed[-1:] * 2])]
    return tuple(thinned(values))


DELTA = Parameter(
    name="delta",
    symbol="δ",
    help="How much fit (in error Q) may be given up for each further ancestor.",
    default=0.0,
    lowest=0.0,
    lowest_allowed=True,
    stops=delta_stops,
    ends=ANCESTOR_ENDS,
    is_reversed=True,
)

"""The compiled step of NJ and LNJ: an exact search that skips rows by lower bounds.

With m active nodes, row sums R and W = sum(R)/2, let

    offset_i = R_i/(m - 2)        gap_ik = M_ik - offset_i        q_ij = gap_ij - offset_j

Then the published pair and triple scores are

    S_ij  = q_ij/2 + W/(m - 2)
    T_ijk = gap_ik + gap_jk + (q_ij + W)/(m - 3)

So the smallest gap of row k gives its best pair, and its two smallest, with the best q of all,
bound every triple at k from below. A join lowers no gap by more than the largest rise of any
offset. Each row therefore keeps floors under its two smallest gaps, and is looked at only when
they could beat the best score so far: first at a few remembered columns, and only then in full.

A candidate displaces the best only by beating it by `tolerance`, so the first of tied candidates
wins whatever the rounding, and a row that merely ties is not read. Twins, which are
nodes with identical rows, tie in every triple, so only the first few of them are tried.

Loops over all rows select instead of branching, so that they run as vector instructions.
"""

from typing import NamedTuple, cast

import numpy as np

from engine.arrays import ROUNDING, Bools, Floats, Ints
from engine.compiled import interpretable, kernel, reduction, subkernel

GONE = -1
NO_TWIN = -1
#: A row is searched as this many interleaved lanes: lane l has the columns l, l + LANES, ...
LANES = 64
#: A scan remembers the gaps below the minimum of the lane of this rank.
_LANES_REREAD = 16
#: A lane may hold more than one such gap.
REMEMBERED = 24
_CHECKPOINT_EVERY = 8
#: Numba would compile a function anew for each plain literal that it is given.
_ZERO, _ONE, _TWO = (cast(int, np.int64(number)) for number in range(3))


class Rows(NamedTuple):
    """The working matrix. A joined row stays as a hole, whose gaps come out infinite.

    Writing a column misses the cache at every row, so a new node is written only as a row. Older
    rows copy their entry from it when they are next read in full.
    """

    distances: Floats  # infinite on the diagonal
    sums: Floats
    offsets: Floats  # minus infinity in a hole
    nearest: Floats  # a floor under the row's smallest gap
    second: Floats  # a floor under the row's second smallest gap
    remembered: Ints  # the columns of its smallest gaps when last scanned
    remembered_distances: Floats  # kept here, as the matrix is seldom in the processor's cache
    scanned: Ints  # the newest node at that scan
    rest: Floats  # a floor under the gaps of all other columns
    checkpoint: Floats  # (3, rows): nearest, second and rest, a few joins ago
    checkpoint_offsets: Floats
    nodes: Ints  # the tree node, or GONE
    unattached: Bools  # an object with no edge yet, so a possible ancestor
    twins: Ints  # a number below n that identical rows share, or NO_TWIN
    barred: Floats  # 0 in an unattached row with no unattached twin before it, else minus infinity
    newest: Ints  # (1,): the last node made
    new_rows: Ints  # the active rows written since the last packing, oldest first
    new_count: Ints  # (1,)
    copied: Ints  # the newest node that each row has its entry from
    shortlist: Ints
    shortlist_gaps: Floats
    twins_listed: Ints  # all 0 between uses
    lanes: Floats
    scratch: Floats


class Joins(NamedTuple):
    """Records what happened at each step of the join loop."""

    children: Ints  # (steps, 2)
    lengths: Floats  # (steps, 2)
    parents: Ints
    pair_scores: Floats  # min S
    triple_scores: Floats  # min T; infinite where the search could rule every triple out
    best_pairs: Ints  # (steps, 2): the nodes that have those scores
    best_triples: Ints  # (steps, 3), the ancestor last; that is GONE where there is none


@reduction
def _total(values: Floats) -> float:
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total


@interpretable
@kernel
def scatter(source: Floats, rows: Ints, places: Ints, target: Floats, sums: Floats) -> None:
    """Copy the rows in `rows` and all columns to their places."""
    for row in rows:
        old, new = source[row], target[places[row]]
        for column in range(len(places)):
            new[np.uint64(places[column])] = old[column]
        sums[places[row]] = _total(new)
        new[places[row]] = np.inf


@interpretable
@kernel
def gather(source: Floats, keep: Ints, target: Floats, sums: Floats) -> None:
    """Copy the rows and columns in `keep`, which must ascend. `target` may overlay `source`."""
    for row in range(len(keep)):
        old, new = source[keep[row]], target[row]
        for column in range(len(keep)):
            new[column] = old[np.uint64(keep[column])]
        new[row] = 0.0
        sums[row] = _total(new)
        new[row] = np.inf


@subkernel
def _lesser(one: float, other: float) -> float:
    """Return the smaller value, or `other` if `one` is NaN. Unlike `min`, it is one instruction."""
    return one if one < other else other


@subkernel
def _greater(one: float, other: float) -> float:
    return one if one > other else other


@subkernel
def _stored(value: float) -> float:
    """Return `value` in a way that keeps LLVM from compiling a slow masked store."""
    return value + 0.0


@subkernel
def _least_difference(values: Floats, less: Floats, lanes: Floats) -> float:
    """Return the least of `values - less`, ignoring NaN. Each lane's least is left in `lanes`."""
    for lane in range(len(lanes)):
        lanes[lane] = np.inf
    for start in range(0, len(values), LANES):
        for lane in range(min(LANES, len(values) - start)):
            index = np.uint64(start + lane)
            lanes[lane] = _stored(_lesser(values[index] - less[index], lanes[lane]))
    least = np.inf
    for lane in range(len(lanes)):
        least = _lesser(lanes[lane], least)
    return least


@subkernel
def _lowest_row(values: Floats, less: Floats, lanes: Floats) -> int:
    """Return a place where `values - less` is least, or GONE if it is nowhere below infinity."""
    least = _least_difference(values, less, lanes)
    for lane in range(LANES):
        if lanes[lane] == least < np.inf:
            for row in range(lane, len(values), LANES):
                if values[row] - less[row] == least:
                    return row
    return GONE


@subkernel
def _next_below(values: Floats, less: Floats, start: int, limit: float) -> int:
    """Return the first place from `start` on where `values - less` is below `limit`, or the end."""
    for block in range(start, len(values), LANES):
        found = 0
        for lane in range(min(LANES, len(values) - block)):
            index = np.uint64(block + lane)
            found += values[index] - less[index] < limit
        if found:
            for row in range(block, len(values)):
                if values[row] - less[row] < limit:
                    return row
    return len(values)


@subkernel
def _complete_row(rows: Rows, row: int) -> None:
    distances, copied = rows.distances, rows.copied[row]
    for index in range(rows.new_count[0] - 1, -1, -1):
        newer = rows.new_rows[index]
        if rows.nodes[newer] <= copied:
            break
        distances[row, newer] = distances[newer, row]
    rows.copied[row] = rows.newest[0]


@interpretable
@kernel
def complete_rows(rows: Rows) -> None:
    """Make the active part of the working matrix symmetric."""
    for row in range(len(rows.nodes)):
        if rows.nodes[row] != GONE:
            _complete_row(rows, row)


@subkernel
def _q(distances: Floats, nodes: Ints, offsets: Floats, one: int, other: int) -> float:
    """Return q for two rows. The distance is read from the newer row, which always has it."""
    if nodes[one] < nodes[other]:
        one, other = other, one
    q: float = distances[one, other] - offsets[one] - offsets[other]
    return q


@subkernel
def _ranked_lane(lanes: Floats) -> float:
    """Return the lane minimum of rank `_LANES_REREAD`. Counting is faster here than sorting."""
    ranked = -np.inf
    for lane in range(len(lanes)):
        lower = 0
        for other in range(len(lanes)):
            lower += lanes[other] < lanes[lane]
        ranked = _greater(lanes[lane] if lower <= _LANES_REREAD else -np.inf, ranked)
    return ranked


@subkernel
def _scan_row(rows: Rows, row: int) -> None:
    """Read a whole row, to make its floors exact and remember the columns of its smallest gaps."""
    _complete_row(rows, row)
    distances, offsets, lanes = rows.distances[row], rows.offsets, rows.lanes
    _least_difference(distances, offsets, lanes)
    nearest = second = rest = cutoff = _ranked_lane(lanes)
    count = 0
    for lane in range(LANES):
        for column in range(lane, len(offsets) if lanes[lane] < cutoff else 0, LANES):
            gap = distances[np.uint64(column)] - offsets[np.uint64(column)]
            if gap < cutoff:
                nearest, second = _lesser(gap, nearest), _lesser(_greater(gap, nearest), second)
                if count < REMEMBERED:
                    rows.remembered[row, count] = column
                    rows.remembered_distances[row, count] = distances[column]
                    count += 1
                else:
                    rest = _lesser(gap, rest)
    for unused in range(count, REMEMBERED):
        rows.remembered_distances[row, unused] = np.inf
    rows.nearest[row], rows.second[row], rows.rest[row] = nearest, second, rest
    rows.scanned[row] = rows.newest[0]
    rows.checkpoint[2, row] = -np.inf  # the checkpoint was about other columns


@subkernel
def _remembered_gap(rows: Rows, row: int, slot: int) -> float:
    """Return a remembered gap, or infinity if a newer node has the column (`rest` covers it)."""
    column = np.uint64(rows.remembered[row, slot])
    gap: float = rows.remembered_distances[row, slot] - rows.offsets[column]
    return gap if rows.nodes[column] <= rows.scanned[row] else np.inf


@subkernel
def _has_gaps_below(rows: Rows, row: int, gaps: int, limit: float) -> bool:
    """Return whether the 1 or 2 smallest `gaps` sum to less than `limit`.

    If so, their floors are exact.

    The remembered columns usually raise the floors far enough to say no.
    """
    nearest = second = rest = rows.rest[row]
    for slot in range(REMEMBERED):
        gap = _remembered_gap(rows, row, slot)
        nearest, second = _lesser(gap, nearest), _lesser(_greater(gap, nearest), second)
    rows.nearest[row], rows.second[row] = nearest, second
    floor, widest = (nearest, nearest) if gaps == 1 else (nearest + second, second)
    if floor < limit and rest <= widest:
        _scan_row(rows, row)
        floor = rows.nearest[row] + (0.0 if gaps == 1 else rows.second[row])
    return floor < limit


@subkernel
def _shortlist_from_matrix(rows: Rows, row: int, widest_gap: float, most: int) -> int:
    """Make the shortlist from the whole row. It lists at most two of any twins, as a join needs."""
    _complete_row(rows, row)
    distances, offsets, listed = rows.distances[row], rows.offsets, rows.twins_listed
    count = 0
    for column in range(len(offsets)):
        gap = distances[column] - offsets[column]
        if gap <= widest_gap:
            twins = rows.twins[column]
            if twins == NO_TWIN or listed[twins] < 2:
                listed[twins] += 1
                rows.shortlist[count], rows.shortlist_gaps[count] = column, gap
                count += 1
                if count == most:
                    break
    for position in range(count):
        listed[rows.twins[rows.shortlist[position]]] = 0
    return count


@subkernel
def _shortlist(rows: Rows, row: int, widest_gap: float, most: int) -> int:
    """List in order the columns whose gap is at most `widest_gap`; return how many.

    It may stop after `most`.
    """
    if widest_gap >= rows.rest[row]:
        return _shortlist_from_matrix(rows, row, widest_gap, most)
    shortlist, gaps, count = rows.shortlist, rows.shortlist_gaps, 0
    for slot in range(REMEMBERED):
        gap = _remembered_gap(rows, row, slot)
        if gap <= widest_gap:
            column, position = rows.remembered[row, slot], count
            while position > 0 and shortlist[position - 1] > column:
                shortlist[position], gaps[position] = shortlist[position - 1], gaps[position - 1]
                position -= 1
            shortlist[position], gaps[position] = column, gap
            count += 1
    return count


@subkernel
def _best_pair(rows: Rows, tolerance: float) -> tuple[int, int, float]:
    """Return the two rows with the smallest q, and that q."""
    nearest, offsets = rows.nearest, rows.offsets
    best_row = _lowest_row(nearest, offsets, rows.lanes)
    _has_gaps_below(rows, best_row, _ONE, np.inf)

    to_beat = nearest[best_row] - offsets[best_row] + tolerance
    row = _next_below(nearest, offsets, _ZERO, to_beat)
    while row < len(offsets):
        if _has_gaps_below(rows, row, _ONE, to_beat + offsets[row]):
            best_row, to_beat = row, nearest[row] - offsets[row] - tolerance
        row = _next_below(nearest, offsets, row + 1, to_beat)
    _shortlist(rows, best_row, nearest[best_row] + tolerance, _ONE)
    return best_row, rows.shortlist[0], nearest[best_row] - offsets[best_row]


@subkernel
def _best_children(
    rows: Rows, ancestor: int, active: int, best_q: float, to_beat: float, tolerance: float
) -> tuple[int, int, float]:
    """Return the best two children for a row with exact floors, and their T less W/(m - 3).

    They are GONE if no two score below `to_beat`.
    """
    offsets, shortlist, gaps = rows.offsets, rows.shortlist, rows.shortlist_gaps
    share = 1 / (active - 3)
    least_rest = rows.nearest[ancestor] + share * best_q
    # Any real triple caps the search, and that of the two smallest gaps is nearly the best.
    _shortlist(rows, ancestor, rows.second[ancestor], _TWO)
    q = _q(rows.distances, rows.nodes, offsets, shortlist[0], shortlist[1])
    to_beat = _lesser(gaps[0] + gaps[1] + share * q + tolerance, to_beat)

    count = _shortlist(rows, ancestor, to_beat - least_rest, len(offsets))
    left, right, best = GONE, GONE, np.inf
    for first in range(count):
        for later in range(first + 1, count if gaps[first] + least_rest < to_beat else 0):
            i, j = shortlist[first], shortlist[later]
            q = _q(rows.distances, rows.nodes, offsets, i, j)
            score = gaps[first] + gaps[later] + share * q
            if score < to_beat:
                left, right, best, to_beat = i, j, score, score - tolerance
    return left, right, best


@subkernel
def _best_triple(
    rows: Rows, active: int, best_q: float, to_beat: float, tolerance: float
) -> tuple[int, int, int, float]:
    """Return two children, their ancestor, and T less W/(m - 3); GONE if none beats `to_beat`."""
    floors, barred = rows.scratch, rows.barred
    for row in range(len(floors)):
        floors[row] = rows.nearest[row] + rows.second[row]
    least_rest = best_q / (active - 3)
    likeliest = _lowest_row(floors, barred, rows.lanes)
    left, right, ancestor, best = GONE, GONE, GONE, np.inf
    if likeliest == GONE or floors[likeliest] >= to_beat - least_rest:
        return left, right, ancestor, best
    _has_gaps_below(rows, likeliest, _TWO, np.inf)
    cap = _best_children(rows, likeliest, active, best_q, to_beat, tolerance)[2] + tolerance
    to_beat = cap if cap < to_beat else to_beat

    row = _next_below(floors, barred, _ZERO, to_beat - least_rest)
    while row < len(floors):
        if _has_gaps_below(rows, row, _TWO, to_beat - least_rest):
            i, j, score = _best_children(rows, row, active, best_q, to_beat, tolerance)
            if i != GONE:
                left, right, ancestor, best, to_beat = i, j, row, score, score - tolerance
        row = _next_below(floors, barred, row + 1, to_beat - least_rest)
    return left, right, ancestor, best


@subkernel
def _attach(rows: Rows, row: int) -> None:
    """Bar a row from being an ancestor. Its next unattached twin stands for the rest instead."""
    if rows.barred[row] == 0 and rows.twins[row] != NO_TWIN:
        for later in range(row + 1, len(rows.twins)):
            if rows.twins[later] == rows.twins[row] and rows.unattached[later]:
                rows.barred[later] = 0.0
                break
    rows.unattached[row], rows.barred[row] = False, -np.inf


@subkernel
def _drop(rows: Rows, row: int) -> None:
    """Turn a row into a hole."""
    _attach(rows, row)
    kept = 0
    for index in range(rows.new_count[0]):
        rows.new_rows[kept] = rows.new_rows[index]
        kept += rows.new_rows[index] != row
    rows.new_count[0] = kept
    rows.nodes[row], rows.sums[row], rows.offsets[row] = GONE, 0.0, -np.inf
    rows.nearest[row] = rows.second[row] = rows.rest[row] = np.inf


@reduction
def _merge_rows(rows: Rows, left: int, right: int) -> None:
    """Put the pair's new parent in row `left`, which must be a hole by now, as must `right`."""
    merged, other, sums, nodes = rows.distances[left], rows.distances[right], rows.sums, rows.nodes
    between = merged[right]
    total = 0.0
    for row in range(len(sums)):
        both = merged[row] + other[row]
        both = both if nodes[row] != GONE else 0.0
        reduced = (both - between) / 2 if nodes[row] != GONE else 0.0
        merged[row] = reduced if nodes[row] != GONE else np.inf
        sums[row] += reduced - both
        total += reduced
    sums[left] = total
    if rows.twins[left] != rows.twins[right]:
        rows.twins[left] = NO_TWIN


@subkernel
def _subtract_rows(rows: Rows, left: int, right: int) -> None:
    one, other, sums, nodes = rows.distances[left], rows.distances[right], rows.sums, rows.nodes
    for row in range(len(sums)):
        both = one[row] + other[row]
        sums[row] -= both if nodes[row] != GONE else 0.0


@subkernel
def _shift_offsets(rows: Rows, active: int) -> None:
    """Bring the offsets up to date, and lower every floor by their largest rise."""
    sums, offsets, earlier = rows.sums, rows.offsets, rows.scratch
    per_row = 1 / (active - 2)
    for row in range(len(sums)):
        earlier[row] = offsets[row]
        offsets[row] = _stored(sums[row] * per_row if offsets[row] > -np.inf else -np.inf)
    drift = -_least_difference(earlier, offsets, rows.lanes)
    for floors in (rows.nearest, rows.second, rows.rest):
        for row in range(len(floors)):
            floors[row] -= drift


@subkernel
def _refund_drift(rows: Rows) -> None:
    """Raise the floors again, using the offsets' largest rise since the last checkpoint.

    That rise is far less than the sum of each join's largest, which the floors were lowered by.
    """
    drift = -_least_difference(rows.checkpoint_offsets, rows.offsets, rows.lanes)
    for row in range(len(rows.offsets)):
        rows.checkpoint_offsets[row] = rows.offsets[row]
    for kind, floors in enumerate((rows.nearest, rows.second, rows.rest)):
        earlier = rows.checkpoint[kind]
        for row in range(len(floors)):
            floors[row] = earlier[row] = _stored(_greater(earlier[row] - drift, floors[row]))


@subkernel
def _fold_in(
    distances: Floats, offset: float, nearest: Floats, second: Floats, rest: Floats
) -> None:
    for row in range(len(rest)):
        gap = distances[row] - offset
        second[row] = _stored(_lesser(_greater(gap, nearest[row]), second[row]))
        nearest[row] = _stored(_lesser(gap, nearest[row]))
        rest[row] = _stored(_lesser(gap, rest[row]))


@subkernel
def _admit(rows: Rows, new: int, node: int, active: int) -> None:
    """Make a merged row active, and fold its column into the other rows' floors."""
    offset, earlier = rows.sums[new] / (active - 2), rows.checkpoint
    _fold_in(rows.distances[new], offset, rows.nearest, rows.second, rows.rest)
    _fold_in(rows.distances[new], offset, earlier[0], earlier[1], earlier[2])
    rows.nodes[new], rows.offsets[new], rows.checkpoint_offsets[new] = node, offset, offset
    earlier[0, new] = earlier[1, new] = -np.inf
    rows.newest[0] = rows.copied[new] = node
    rows.new_rows[rows.new_count[0]] = new
    rows.new_count[0] += 1
    _scan_row(rows, new)


@interpretable
@kernel
def join(
    rows: Rows,
    joins: Joins,
    step: int,
    active: int,
    new_node: int,
    until_active: int,
    alpha: float,
    score_all_triples: bool,
    tolerance: float,
) -> tuple[int, int, int]:
    """Join until at most `until_active` (3 or more) rows are left. Infinite `alpha` is NJ.

    Returns the next step, the active count and the next hypothetical node.
    """
    while active > until_active:
        left, right, best_q = _best_pair(rows, tolerance)
        half_total = _total(rows.sums) / 2
        pair_score = best_q / 2 + half_total / (active - 2)
        ancestor, triple_score, wins = GONE, np.inf, False
        joins.best_pairs[step, 0], joins.best_pairs[step, 1] = rows.nodes[left], rows.nodes[right]

        if alpha < np.inf or score_all_triples:
            common = half_total / (active - 3)
            # The triple wins when S = alpha T within rounding.
            worst_winner = (pair_score * (1 + ROUNDING) + tolerance) / alpha
            to_beat = np.inf if score_all_triples else worst_winner - common
            i, j, ancestor, score = _best_triple(rows, active, best_q, to_beat, tolerance)
            triple_score = score + common
            wins = ancestor != GONE and alpha < np.inf and triple_score <= worst_winner
            if ancestor != GONE:
                best = joins.best_triples[step]
                best[0], best[1], best[2] = rows.nodes[i], rows.nodes[j], rows.nodes[ancestor]
            if wins:
                left, right = i, j

        _complete_row(rows, left)
        _complete_row(rows, right)
        if wins:
            joins.parents[step] = rows.nodes[ancestor]
            joins.lengths[step, 0] = rows.distances[left, ancestor]
            joins.lengths[step, 1] = rows.distances[right, ancestor]
            _attach(rows, ancestor)
        else:
            between = rows.distances[left, right]
            joins.parents[step] = new_node
            joins.lengths[step, 0] = (between + rows.offsets[left] - rows.offsets[right]) / 2
            joins.lengths[step, 1] = between - joins.lengths[step, 0]
        joins.children[step, 0], joins.children[step, 1] = rows.nodes[left], rows.nodes[right]
        joins.pair_scores[step], joins.triple_scores[step] = pair_score, triple_score
        step += 1
        _drop(rows, left)
        _drop(rows, right)
        if wins:
            active -= 2
            _subtract_rows(rows, left, right)
            _shift_offsets(rows, active)
        else:
            active -= 1
            _merge_rows(rows, left, right)
            _shift_offsets(rows, active)
            _admit(rows, left, new_node, active)
            new_node += 1
        if step % _CHECKPOINT_EVERY == 0:
            _refund_drift(rows)
    return step, active, new_node

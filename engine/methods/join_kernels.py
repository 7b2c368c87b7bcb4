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
wins whatever the rounding, and a row that merely ties is not read.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import ROUNDING, Bools, Floats, Ints
from engine.compiled import kernel, reduction, subkernel

GONE = -1
REMEMBERED = 10
_CHECKPOINT_EVERY = 8


class Rows(NamedTuple):
    """The working matrix. A joined row stays as a hole, whose gaps come out infinite.

    Writing a column misses the cache at every row, so a new node is written only as a row. Older
    rows copy their entry from it when they are next read in full.
    """

    distances: Floats  # infinite on the diagonal
    sums: Floats
    offsets: Floats  # minus infinity in a hole
    nearest: Floats  # a floor under the row's smallest gap
    second: Floats  # and under its second smallest
    remembered: Ints  # the columns of its smallest gaps when last scanned
    rest: Floats  # a floor under the gaps of all other columns
    checkpoint: Floats  # (3, rows): nearest, second and rest, a few joins ago
    checkpoint_offsets: Floats
    nodes: Ints  # the tree node, or GONE
    unattached: Bools  # an object with no edge yet, so a possible ancestor
    new_rows: Ints  # the rows written since the last packing, in order
    new_count: Ints  # (1,)
    copied: Ints  # how many of those each row has its entries from
    shortlist: Ints
    scratch: Floats


class Joins(NamedTuple):
    """What happened at each step."""

    children: Ints  # (steps, 2)
    lengths: Floats  # (steps, 2)
    parents: Ints
    pair_scores: Floats  # min S
    triple_scores: Floats  # min T; infinite where the search could rule every triple out


@kernel
def gather(source: Floats, keep: Ints, target: Floats, sums: Floats) -> None:
    """Copy the rows and columns `keep`. With `keep` rising, `target` may overlay `source`."""
    for row in range(len(keep)):
        old, new = source[keep[row]], target[row]
        total = 0.0
        for column in range(len(keep)):
            distance = old[np.uint64(keep[column])] if column != row else 0.0
            new[column] = distance
            total += distance
        new[row] = np.inf
        sums[row] = total


@subkernel
def _complete_row(rows: Rows, row: int) -> None:
    for index in range(rows.copied[row], rows.new_count[0]):
        newer = rows.new_rows[index]
        rows.distances[row, newer] = rows.distances[newer, row]
    rows.copied[row] = rows.new_count[0]


@kernel
def complete_rows(rows: Rows) -> None:
    """Make the active part of the working matrix symmetric."""
    for row in range(len(rows.nodes)):
        if rows.nodes[row] != GONE:
            _complete_row(rows, row)


@subkernel
def _distance(rows: Rows, one: int, other: int) -> float:
    """Read from the row of the newer node, which always has the entry."""
    if rows.nodes[one] < rows.nodes[other] and rows.copied[one] < rows.new_count[0]:
        one, other = other, one
    distance: float = rows.distances[one, other]
    return distance


@subkernel
def _scan_row(rows: Rows, row: int) -> None:
    """Read a whole row, to remember the columns of its smallest gaps."""
    _complete_row(rows, row)
    distances, offsets = rows.distances[row], rows.offsets
    columns, gaps = rows.remembered[row], rows.scratch
    for rank in range(REMEMBERED):
        columns[rank], gaps[rank] = row, np.inf
    rest = np.inf
    for column in range(len(offsets)):
        gap = distances[column] - offsets[column]
        if gap < rest:
            rank = REMEMBERED - 1
            if gap >= gaps[rank]:
                rest = gap
                continue
            rest = gaps[rank]
            while rank > 0 and gap < gaps[rank - 1]:
                columns[rank], gaps[rank] = columns[rank - 1], gaps[rank - 1]
                rank -= 1
            columns[rank], gaps[rank] = column, gap
    rows.nearest[row], rows.second[row], rows.rest[row] = gaps[0], gaps[1], rest
    rows.checkpoint[2, row] = -np.inf  # it was about other columns


@subkernel
def _recall_row(rows: Rows, row: int) -> None:
    """Raise the row's floors as far as its remembered columns allow."""
    nearest = second = rows.rest[row]
    for rank in range(REMEMBERED):
        column = rows.remembered[row, rank]
        gap = _distance(rows, row, column) - rows.offsets[column]
        if gap < second:
            second = nearest if gap < nearest else gap
            nearest = gap if gap < nearest else nearest
    rows.nearest[row], rows.second[row] = nearest, second


@subkernel
def _has_gap_below(rows: Rows, row: int, limit: float) -> bool:
    """Whether the smallest gap is below `limit`. If so, `nearest` is exact."""
    _recall_row(rows, row)
    if rows.rest[row] <= rows.nearest[row] < limit:
        _scan_row(rows, row)
    return rows.nearest[row] < limit


@subkernel
def _has_two_gaps_below(rows: Rows, row: int, limit: float) -> bool:
    """Whether the two smallest gaps sum to less than `limit`. If so, both floors are exact."""
    _recall_row(rows, row)
    if rows.rest[row] <= rows.second[row] and rows.nearest[row] + rows.second[row] < limit:
        _scan_row(rows, row)
    return rows.nearest[row] + rows.second[row] < limit


@subkernel
def _shortlist(rows: Rows, row: int, widest_gap: float) -> int:
    """List in order the columns whose gap is at most `widest_gap`; return how many."""
    distances, offsets, shortlist = rows.distances[row], rows.offsets, rows.shortlist
    count = 0
    if widest_gap >= rows.rest[row]:
        _complete_row(rows, row)
        for column in range(len(offsets)):
            if distances[column] - offsets[column] <= widest_gap:
                shortlist[count] = column
                count += 1
        return count
    for rank in range(REMEMBERED):
        column = rows.remembered[row, rank]
        if _distance(rows, row, column) - offsets[column] <= widest_gap:
            position = count
            while position > 0 and shortlist[position - 1] > column:
                shortlist[position] = shortlist[position - 1]
                position -= 1
            shortlist[position] = column
            count += 1
    return count


@subkernel
def _best_pair(rows: Rows, tolerance: float) -> tuple[int, int, float]:
    """The two rows with the smallest q, and that q."""
    nearest, offsets = rows.nearest, rows.offsets
    best_row, lowest_floor = GONE, np.inf
    for row in range(len(offsets)):
        if nearest[row] - offsets[row] < lowest_floor:
            best_row, lowest_floor = row, nearest[row] - offsets[row]
    _has_gap_below(rows, best_row, np.inf)

    to_beat = nearest[best_row] - offsets[best_row] + tolerance
    for row in range(len(offsets)):
        limit = to_beat + offsets[row]
        if nearest[row] < limit and _has_gap_below(rows, row, limit):
            best_row, to_beat = row, nearest[row] - offsets[row] - tolerance
    _shortlist(rows, best_row, nearest[best_row] + tolerance)
    return best_row, rows.shortlist[0], nearest[best_row] - offsets[best_row]


@subkernel
def _triple_score(rows: Rows, left: int, right: int, ancestor: int, share: float) -> float:
    """T less W/(m - 3), where `share` is 1/(m - 3)."""
    offsets: float = rows.offsets[left] + rows.offsets[right]
    gaps = _distance(rows, ancestor, left) + _distance(rows, ancestor, right) - offsets
    return gaps + share * (_distance(rows, left, right) - offsets)


@subkernel
def _best_children(
    rows: Rows, ancestor: int, active: int, best_q: float, to_beat: float, tolerance: float
) -> tuple[int, int, float]:
    """The best two rows to hang under a row with exact floors, and their T less W/(m - 3).

    They are GONE if no two score below `to_beat`.
    """
    offsets, shortlist = rows.offsets, rows.shortlist
    share = 1 / (active - 3)
    # Any real triple caps the search, and that of the two smallest gaps is nearly the best.
    _shortlist(rows, ancestor, rows.second[ancestor])
    i, j = shortlist[0], shortlist[1]
    cap = _triple_score(rows, i, j, ancestor, share) + tolerance
    to_beat = cap if cap < to_beat else to_beat

    least_rest = rows.nearest[ancestor] + share * best_q
    count = _shortlist(rows, ancestor, to_beat - least_rest)
    left, right, best = GONE, GONE, np.inf
    for position in range(count):
        i = shortlist[position]
        if _distance(rows, ancestor, i) - offsets[i] + least_rest >= to_beat:
            continue
        for later in range(position + 1, count):
            j = shortlist[later]
            score = _triple_score(rows, i, j, ancestor, share)
            if score < to_beat:
                left, right, best, to_beat = i, j, score, score - tolerance
    return left, right, best


@subkernel
def _best_triple(
    rows: Rows, active: int, best_q: float, to_beat: float, tolerance: float
) -> tuple[int, int, int, float]:
    """Two children, their ancestor, and their T less W/(m - 3); GONE if none beats `to_beat`."""
    nearest, second, unattached = rows.nearest, rows.second, rows.unattached
    least_rest = best_q / (active - 3)
    likeliest, lowest_floor = GONE, to_beat - least_rest
    for row in range(len(nearest)):
        if (nearest[row] + second[row] < lowest_floor) & unattached[row]:
            likeliest, lowest_floor = row, nearest[row] + second[row]
    left, right, ancestor, best = GONE, GONE, GONE, np.inf
    if likeliest == GONE:
        return left, right, ancestor, best
    _has_two_gaps_below(rows, likeliest, np.inf)
    cap = _best_children(rows, likeliest, active, best_q, to_beat, tolerance)[2] + tolerance
    to_beat = cap if cap < to_beat else to_beat

    for row in range(len(nearest)):
        limit = to_beat - least_rest
        possible = (nearest[row] + second[row] < limit) & unattached[row]
        if possible and _has_two_gaps_below(rows, row, limit):
            i, j, score = _best_children(rows, row, active, best_q, to_beat, tolerance)
            if i != GONE:
                left, right, ancestor, best, to_beat = i, j, row, score, score - tolerance
    return left, right, ancestor, best


@subkernel
def _drop(rows: Rows, row: int) -> None:
    """Turn a row into a hole."""
    rows.nodes[row], rows.unattached[row] = GONE, False
    rows.sums[row], rows.offsets[row] = 0.0, -np.inf
    rows.nearest[row] = rows.second[row] = rows.rest[row] = np.inf


# The passes below touch every row at every join. They select instead of branching, so that they
# run as vector instructions.


@reduction
def _total(values: Floats) -> float:
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total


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
    rows.new_rows[rows.new_count[0]] = left
    rows.new_count[0] += 1
    rows.copied[left] = rows.new_count[0]


@subkernel
def _subtract_rows(rows: Rows, left: int, right: int) -> None:
    one, other, sums, nodes = rows.distances[left], rows.distances[right], rows.sums, rows.nodes
    for row in range(len(sums)):
        both = one[row] + other[row]
        sums[row] -= both if nodes[row] != GONE else 0.0


@subkernel
def _shift_offsets(rows: Rows, active: int) -> None:
    """Bring the offsets up to date, and lower every floor by their largest rise."""
    sums, offsets, rises = rows.sums, rows.offsets, rows.scratch
    per_row = 1 / (active - 2)
    drift = -np.inf
    for row in range(len(sums)):
        old, new = offsets[row], sums[row] * per_row
        offsets[row] = new = new if old > -np.inf else old
        rises[row] = new - old  # NaN in a hole, which no comparison picks
    for row in range(len(sums)):
        if rises[row] > drift:
            drift = rises[row]
    for floors in (rows.nearest, rows.second, rows.rest):
        for row in range(len(floors)):
            floors[row] -= drift


@subkernel
def _refund_drift(rows: Rows) -> None:
    """Over several joins the largest rise is far less than the sum of each join's largest."""
    drift = -np.inf
    for row in range(len(rows.offsets)):
        rise = rows.offsets[row] - rows.checkpoint_offsets[row]
        rows.checkpoint_offsets[row] = rows.offsets[row]
        if rise > drift:
            drift = rise
    for kind, floors in enumerate((rows.nearest, rows.second, rows.rest)):
        earlier = rows.checkpoint[kind]
        for row in range(len(floors)):
            floors[row] = earlier[row] = max(floors[row], earlier[row] - drift)


@subkernel
def _fold_in(
    distances: Floats, offset: float, nearest: Floats, second: Floats, rest: Floats
) -> None:
    for row in range(len(rest)):
        gap = distances[row] - offset
        if gap < rest[row] or gap < second[row]:
            second[row] = min(second[row], max(gap, nearest[row]))
            nearest[row], rest[row] = min(gap, nearest[row]), min(gap, rest[row])


@subkernel
def _admit(rows: Rows, new: int, node: int, active: int) -> None:
    """Make a merged row active, and fold its column into the other rows' floors."""
    offset, earlier = rows.sums[new] / (active - 2), rows.checkpoint
    _fold_in(rows.distances[new], offset, rows.nearest, rows.second, rows.rest)
    _fold_in(rows.distances[new], offset, earlier[0], earlier[1], earlier[2])
    rows.nodes[new], rows.offsets[new], rows.checkpoint_offsets[new] = node, offset, offset
    earlier[0, new] = earlier[1, new] = -np.inf
    _scan_row(rows, new)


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

        if alpha < np.inf or score_all_triples:
            common = half_total / (active - 3)
            # The triple wins when S = alpha T within rounding.
            worst_winner = (pair_score * (1 + ROUNDING) + tolerance) / alpha
            to_beat = np.inf if score_all_triples else worst_winner - common
            i, j, ancestor, score = _best_triple(rows, active, best_q, to_beat, tolerance)
            triple_score = score + common
            wins = ancestor != GONE and alpha < np.inf and triple_score <= worst_winner
            if wins:
                left, right = i, j

        _complete_row(rows, left)
        _complete_row(rows, right)
        if wins:
            joins.parents[step] = rows.nodes[ancestor]
            joins.lengths[step, 0] = rows.distances[left, ancestor]
            joins.lengths[step, 1] = rows.distances[right, ancestor]
            rows.unattached[ancestor] = False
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

"""Checks that rows of equal length are really aligned, and that every pair of them overlaps."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine import progress
from engine.aligning.pairs import PairAligner
from engine.aligning.scoring import other_strand, scoring_of
from engine.metrics.alignment import ALPHABETS, letter_codes
from engine.metrics.calls import row_counts

#: Rows are compared with a few references over their first sites. The few that differ most are then
#: aligned to a reference, to see whether they are shifted.
_REFERENCES, _SITES, _SUSPECTS = 3, 50_000, 4
#: A shift shows as blocks of this many sites in which most differ. One fills a uint16.
_BLOCK = 16
_CELLS_AT_ONCE = 2**20
#: Aligning must make at least so many more letters agree.
_LEAST_GAIN = 12
#: Two sequences that share fewer sites than this have no meaningful distance.
_LEAST_OVERLAP = 30


def misaligned_pair(rows: Sequence[bytes], kind: str) -> tuple[int, int] | None:
    """Find two rows that agree far better when one is shifted or reverse-complemented."""
    order = sorted(range(len(rows)), key=rows.__getitem__)
    # Gaps inside a row are an aligner's work. Those at the end may be mere padding.
    plain = [row for row in order if b"-" not in rows[row].strip(b"-")]
    has_gaps = len(plain) < len(rows)
    if not plain or len(rows[0]) < 2 * _BLOCK:
        return None
    unknown = len(ALPHABETS[kind])

    def codes(row: int) -> np.ndarray:
        return np.minimum(letter_codes(rows[row][:_SITES], ALPHABETS[kind]), unknown)

    def tables(some: list[int], step: int) -> Iterator[np.ndarray]:
        height = 1 + _CELLS_AT_ONCE // min(len(rows[0]), _SITES)
        for top in range(0, len(some), height):
            progress.report("Checking the alignment", (step + top / len(some)) / (1 + _REFERENCES))
            letters = [rows[row][:_SITES] for row in some[top : top + height]]
            table = letter_codes(b"".join(letters), ALPHABETS[kind]).reshape(len(letters), -1)
            yield np.minimum(table, unknown, out=table)

    known = np.concatenate([row_counts(table != unknown) for table in tables(order, 0)])
    full = np.array(order)[known >= known.max() / 2].tolist()
    for step, reference in enumerate(dict.fromkeys(_spread(full, _REFERENCES)), 1):
        guide = codes(reference)
        odd = np.concatenate(
            [_odd_blocks(_differ(table, guide, unknown)) for table in tables(plain, step)]
        )
        ranked = np.array(plain)[np.argsort(-odd, kind="stable")[: np.count_nonzero(odd)]].tolist()
        for row in dict.fromkeys(ranked[:_SUSPECTS] + _spread(ranked, _SUSPECTS)):
            if _is_shifted(codes(row), guide, kind, has_gaps):
                return reference, row
    return None


def _odd_blocks(differ: np.ndarray) -> np.ndarray:
    """Count, for each row, the blocks in which most sites differ."""
    blocks = np.packbits(differ[:, : differ.shape[1] // _BLOCK * _BLOCK], axis=1).view(np.uint16)
    return np.asarray((np.bitwise_count(blocks) > _BLOCK // 2).sum(axis=1, dtype=np.int64))


def _spread(rows: list[int], count: int) -> list[int]:
    return [rows[at * (len(rows) - 1) // (count - 1)] for at in range(count)] if rows else []


def _differ(one: np.ndarray, other: np.ndarray, unknown: int) -> np.ndarray:
    return (one != other) & (one != unknown) & (other != unknown)


def _is_shifted(one: np.ndarray, other: np.ndarray, kind: str, has_gaps: bool) -> bool:
    unknown = len(ALPHABETS[kind])
    differing = np.count_nonzero(_differ(one, other, unknown))
    agreeing = np.count_nonzero((one == other) & (one != unknown))
    # If the rows have gaps, they were aligned before, so one poor stretch is not proof enough.
    needed = max(_LEAST_GAIN, 0.35 * differing, 0.25 * (agreeing + differing) * has_gaps)
    if differing < needed:
        return False
    one, other = one[one != unknown], other[other != unknown]
    aligner = PairAligner(scoring_of(kind), lambda _cells: None, most_cells=1_000_000)
    if (match := aligner.match(one, other)) is None:
        return False
    paired = (other_strand(one) if match.is_turned else one)[match.at]
    are_same = paired == other[match.guide_at]
    # Removing unknown letters can lengthen the overlap, which must not count as a gain.
    gain = min(are_same.sum() - agreeing, differing - (~are_same).sum())
    return bool(gain >= needed)


def disjoint_pair(rows: Sequence[bytes], kind: str) -> tuple[int, int] | None:
    """Find two rows that have almost no known site in common."""
    alphabet = ALPHABETS[kind]
    known = np.array([np.packbits(letter_codes(row, alphabet) < len(alphabet)) for row in rows])
    counts = np.bitwise_count(known).sum(axis=1, dtype=np.int64)
    used = int(np.bitwise_count(np.bitwise_or.reduce(known)).sum())
    order = np.array(sorted(range(len(rows)), key=lambda row: (counts[row], rows[row])))
    for at, row in enumerate(order.tolist()):
        progress.report("Checking the alignment", at / len(rows))
        least = min(_LEAST_OVERLAP, counts[row] / 2)
        # Two rows with enough known sites between them must overlap, so they are skipped.
        others = order[at + 1 :][counts[order[at + 1 :]] + counts[row] - used < least]
        shared = np.bitwise_count(known[others] & known[row]).sum(axis=1)
        if (shared < least).any():
            return row, int(others[shared.argmin()])
    return None

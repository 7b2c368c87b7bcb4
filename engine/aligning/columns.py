"""An alignment that grows by a sequence at a time. Its columns have numbers that never change."""

import numpy as np

from engine.aligning.pairs import Match, PairAligner
from engine.arrays import Ints


class Columns:
    def __init__(self, aligner: PairAligner) -> None:
        self._aligner, self._unknown = aligner, aligner.scoring.unknown
        #: The columns' numbers, from left to right.
        self.order = np.empty(0, np.int64)
        #: By number: how often each letter is in it, and how many sequences reach across it.
        self._letters = np.empty((0, self._unknown + 1), np.int32)
        self._depth = np.empty(0, np.int32)

    def places(self) -> Ints:
        """By number."""
        places = np.empty_like(self.order)
        places[self.order] = np.arange(len(self.order))
        return places

    def _commonest(self, numbers: Ints) -> np.ndarray:
        known = self._letters[numbers, :-1]
        return np.where(known.any(axis=1), known.argmax(axis=1), self._unknown).astype(np.uint8)

    def consensus(self) -> tuple[np.ndarray, Ints]:
        """The commonest letter of each column in which most have one, and its place."""
        places = self._usual(np.arange(len(self.order)))
        return self._commonest(self.order[places]), places

    def _usual(self, places: Ints) -> Ints:
        numbers = self.order[places]
        return places[2 * self._letters[numbers].sum(axis=1) >= self._depth[numbers]]

    def completed(self, codes: np.ndarray, numbers: Ints) -> tuple[np.ndarray, Ints]:
        """A member and its places, with the consensus where it is unknown and past its ends."""
        own = self.places()[numbers]
        before = self._usual(np.arange(own[0]))
        after = self._usual(np.arange(own[-1] + 1, len(self.order)))
        places = np.concatenate([before, own, after])
        guide = np.pad(codes, (len(before), len(after)), constant_values=self._unknown)
        is_unknown = guide == self._unknown
        guide[is_unknown] = self._commonest(self.order[places[is_unknown]])
        return guide, places

    def add(self, codes: np.ndarray, match: Match, guide_places: Ints) -> Ints:
        """Gives the number of each letter's column."""
        places = np.full(len(codes), -1)
        places[match.at] = guide_places[match.guide_at]
        self._fill_insertions(codes, places)
        is_new = places < 0
        # New columns come after the last letter that has one; at the start, before the first.
        slots = np.maximum.accumulate(places) + 1
        slots[slots == 0] = places[~is_new][0] if not is_new.all() else 0
        slots = slots[is_new]
        numbers = np.empty(len(codes), np.int64)
        numbers[~is_new] = self.order[places[~is_new]]
        numbers[is_new] = len(self.order) + np.arange(len(slots))
        if len(slots):
            depths = np.pad(self._depth[self.order], 1)
            self._depth = np.append(self._depth, np.minimum(depths[slots], depths[slots + 1]))
            self._letters = np.pad(self._letters, ((0, len(slots)), (0, 0)))
            self.order = np.insert(self.order, slots, numbers[is_new])
        self._letters[numbers, codes] += 1
        first, last = self.places()[numbers[[0, -1]]]
        self._depth[self.order[first : last + 1]] += 1
        return numbers

    def _fill_insertions(self, codes: np.ndarray, places: Ints) -> None:
        """Letters that the guide lacks may have columns already, from other sequences."""
        at = np.concatenate([[-1], np.flatnonzero(places >= 0), [len(codes)]])
        bounds = np.concatenate([[-1], places[at[1:-1]], [len(self.order)]])
        for gap in np.flatnonzero((np.diff(at) > 1) & (np.diff(bounds) > 1)):
            start, first = at[gap] + 1, bounds[gap] + 1
            mine, theirs = self._aligner.paired(
                codes[start : at[gap + 1]],
                self._commonest(self.order[first : bounds[gap + 1]]),
                free_ends=(gap == 0, gap == len(at) - 2),
            )
            places[start + mine] = first + theirs

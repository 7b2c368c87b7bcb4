"""Blends learned features with plain ones, as a weighted mean of their cosine distances."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.metrics.vectors import cosine_block, cosine_paired, cosine_quickly
from engine.parallel.blocks import Pairwise

#: The mean is taken as if there were so many more rows of zeros. Otherwise two objects would always
#: be opposites, and copies of one object would have no direction at all.
_EXTRA_ROWS = 3


@dataclass(frozen=True, eq=False)
class SideBySide:
    """Two tables that are sliced and resampled as one. The second may be sparse."""

    left: Any
    right: Any

    @property
    def shape(self) -> tuple[int, int]:
        return self.left.shape[0], self.left.shape[1] + self.right.shape[1]

    def __getitem__(self, part: Any) -> "SideBySide":
        """Take some rows, or with `[:, columns]` some columns."""
        if not isinstance(part, tuple):
            return SideBySide(self.left[part], self.right[part])
        columns, width = part[1], self.left.shape[1]
        left, right = columns[columns < width], columns[columns >= width] - width
        return SideBySide(self.left[:, left], self.right[:, right])


def unit_rows(rows: np.ndarray) -> np.ndarray:
    rows = rows.astype(np.float32)
    lengths = np.linalg.norm(rows, axis=-1, keepdims=True)
    return np.asarray(rows / np.where(lengths > 0, lengths, 1))


def centred(rows: np.ndarray) -> np.ndarray:
    """Give rows one length, and take away what they all share. A row of zeros stays one."""
    rows = unit_rows(rows)
    is_filled = np.asarray(rows.any(axis=1))
    mean = rows.sum(axis=0, dtype=np.float64) / (is_filled.sum() + _EXTRA_ROWS)
    return np.subtract(rows, mean.astype(np.float32), out=rows, where=is_filled[:, None])


def blended(learned: np.ndarray, plain: Any, plain_share: float) -> Pairwise:
    return Pairwise(
        SideBySide(learned, plain),
        blend_block,
        {"right_share": plain_share},
        quick=partial(blend_block, cosines=cosine_quickly),
        quick_size=512,
        paired=partial(blend_block, cosines=cosine_paired),
    )


def blend_block(
    some: SideBySide,
    others: SideBySide,
    right_share: float,
    cosines: Callable[..., Floats] = cosine_block,
) -> Floats:
    # In single precision, equal rows would not be at distance 0.
    left, right = (
        cosines(one.astype(np.float64), other.astype(np.float64))
        for one, other in ((some.left, others.left), (some.right, others.right))
    )
    return (1 - right_share) * left + right_share * right

"""Builds discrete characters from their states, such as a string of digits for each object."""

from collections.abc import Iterable, Sequence

import numpy as np

from engine.collection import MOST_STATES, UNKNOWN, Collection
from engine.errors import InputError, counted, quoted
from engine.importing import lazy_pattern
from engine.matrix import check_object_count, checked_labels
from engine.memory import check_memory

_DIGIT_STRING = lazy_pattern(r"[0-9?.\s-]*")
#: A row of codes for each object, and the names of each column's states.
_Coded = tuple[np.ndarray, tuple[tuple[str, ...], ...]]


def are_digit_strings(texts: Sequence[str]) -> bool:
    return all(map(_DIGIT_STRING.fullmatch, texts)) and any(text.strip("?.- \t") for text in texts)


def string_collection(
    labels: Sequence[str], texts: Sequence[str], width: int | None = None, unknown: str = ""
) -> Collection:
    """Read each sign as a state, except `?`, `-` and those in `unknown`.

    A dot repeats the first row.
    """
    check_object_count(len(labels))
    width = width or len(texts[0])
    for label, text in zip(labels, texts, strict=True):
        if len(text) != width:
            found = counted(len(text), "character")
            raise InputError(f"{quoted(label)} has {found}, not {width:,}.")
    # A sign takes four bytes in an array, which is copied once.
    check_memory(8 * len(texts) * width, f"{len(texts):,} rows of {width:,} characters need")
    signs = np.array(texts).view("U1").reshape(len(texts), width)
    signs = np.where(signs == ".", signs[0], signs)
    signs[np.isin(signs, list("?-." + unknown))] = ""
    return state_collection(checked_labels(labels), signs.T, ())


def state_collection(
    labels: tuple[str, ...], columns: Iterable[Sequence[str]], names: tuple[str, ...]
) -> Collection:
    """Collect columns of states, where "" is unknown.

    States are sorted, so that row order cannot matter.
    """
    coded = None
    if isinstance(columns, np.ndarray) and columns.dtype == "U1":
        coded = _coded_signs(columns)
    codes, state_names = coded or _coded_words(columns, names)
    return Collection(
        "characters", labels, codes, is_aligned=True, feature_names=names, state_names=state_names
    )


def _coded_signs(columns: np.ndarray) -> _Coded | None:
    """Code all columns at once, a sign at a time. Return None if there are too many signs."""
    letters = columns.T.view(np.uint32)
    is_used = np.zeros(letters.max() + 1, bool)
    for row in letters:
        is_used[row] = True
    signs = np.flatnonzero(is_used[1:]) + 1
    if len(signs) > MOST_STATES:
        return None
    codes = np.full(letters.shape, UNKNOWN, np.uint8)
    # For each column, the count of its states so far, and a bit for each sign that it has.
    counts, masks = np.zeros(len(columns), np.uint8), np.zeros(len(columns), np.int64)
    for bit, sign in enumerate(signs.tolist()):
        is_sign = letters == sign
        np.copyto(codes, counts, where=is_sign)
        counts += (is_present := is_sign.any(axis=0))
        masks[is_present] |= 1 << bit
    states = {
        mask: tuple(chr(sign) for bit, sign in enumerate(signs) if mask >> bit & 1)
        for mask in np.unique(masks).tolist()
    }
    return codes, tuple(map(states.__getitem__, masks.tolist()))


def _coded_words(columns: Iterable[Sequence[str]], names: tuple[str, ...]) -> _Coded:
    coded = [coded_column(column, names[at] if names else at) for at, column in enumerate(columns)]
    codes, state_names = zip(*coded, strict=True)
    return np.column_stack(codes), state_names


def coded_column(column: Sequence[str], name: str | int) -> tuple[np.ndarray, tuple[str, ...]]:
    """Return a column's codes and its states, sorted. `name` is its title or its index."""
    found, ranks = np.unique(column, return_inverse=True)
    states = tuple(filter(None, found.tolist()))
    if len(states) > MOST_STATES:
        raise InputError(
            f"Column {quoted(name) if isinstance(name, str) else name + 1} has {len(states):,} "
            f"different values, but a character has at most {MOST_STATES} states."
        )
    ranks -= len(found) - len(states)
    return np.where(ranks < 0, UNKNOWN, ranks).astype(np.uint8), states

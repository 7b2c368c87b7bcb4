"""Distances between aligned sequences. Gaps and ambiguous letters are left out pair by pair.

A pair with no shared site comes out as NaN, and one too different for its model as infinite.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from engine import progress
from engine.arrays import Floats
from engine.collection import UNKNOWN, Collection
from engine.compiled import kernel
from engine.metrics.alleles import QUICK_SIZE, same_and_shared
from engine.metrics.calls import paired_counts, risks_of_calls, row_counts
from engine.parallel.blocks import Pairwise

ALPHABETS = {"dna": b"ACGT", "protein": b"ACDEFGHIKLMNPQRSTVWY"}
A, C, G, T = range(4)
#: Transitions for each transversion, as in PHYLIP's dnadist.
_TRANSITION_RATIO = 2.0
_SITES_AT_ONCE = 16_384
_Count = Callable[[np.ndarray, np.ndarray, int], tuple[np.ndarray, np.ndarray]]


def letter_codes(sequence: bytes, alphabet: bytes) -> np.ndarray:
    """Return each letter's index in the alphabet, or UNKNOWN for a letter outside it."""
    return np.frombuffer(bytearray(sequence).translate(_code_table(alphabet)), np.uint8)


@cache
def _code_table(alphabet: bytes) -> bytes:
    table = np.full(256, UNKNOWN, np.uint8)
    table[list(alphabet)] = range(len(alphabet))
    if len(alphabet) == 4:
        table[ord("U")] = T
    return table.tobytes()


def _codes(collection: Collection) -> np.ndarray:
    if collection.kind == "characters":
        return np.asarray(collection.items)
    rows = collection.items
    codes = np.empty((len(rows), len(rows[0])), np.uint8)
    for row, sequence in enumerate(rows):
        if row % 1024 == 1023:
            progress.report("Reading the letters", row / len(rows))
        codes[row] = letter_codes(sequence, ALPHABETS[collection.kind])
    return codes


def _is_in(codes: np.ndarray, group: Sequence[int]) -> np.ndarray:
    return np.asarray(np.logical_or.reduce([codes == letter for letter in group]))


def _sites_within(some: np.ndarray, others: np.ndarray, *groups: Sequence[int]) -> Floats:
    """Count, for each pair of rows, the sites at which both have a letter of the same group."""
    counts = np.zeros((len(some), len(others)))
    for group in groups:
        for start in range(0, some.shape[1], _SITES_AT_ONCE):
            sites = slice(start, start + _SITES_AT_ONCE)
            one, other = (_is_in(rows[:, sites], group) for rows in (some, others))
            counts += one.astype(np.float32) @ other.astype(np.float32).T
    return counts


def _paired_within(some: np.ndarray, others: np.ndarray, *groups: Sequence[int]) -> Floats:
    """Count as `_sites_within` does, for each row and the other at its own place."""
    counts = [row_counts(_is_in(some, group) & _is_in(others, group)) for group in groups]
    return np.asarray(np.sum(counts, axis=0), np.float64)


def _minus_log(values: Floats) -> Floats:
    return np.where(values > 1e-12, -np.log(np.maximum(values, 1e-12)), np.inf) + 0.0


#: Each gives a distance from the share of sites that differ and the number of shared sites.
_CORRECTIONS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "differences": lambda p, sites: (p * sites).round(),
    "p": lambda p, _sites: p,
    "jukes-cantor": lambda p, _sites: 3 / 4 * _minus_log(1 - 4 / 3 * p),
    "poisson": lambda p, _sites: _minus_log(1 - p),
}
#: The share of differing sites at which a model gives no distance.
_SATURATION = {"jukes-cantor": 3 / 4, "poisson": 1.0}


def corrected(model: str, collection: Collection) -> Pairwise:
    letters = max(map(len, collection.state_names or [ALPHABETS[collection.kind]]))
    settings = {"model": model, "letters": max(letters, 1)}
    return Pairwise(
        _codes(collection),
        corrected_block,
        settings,
        quick=corrected_quickly,
        quick_size=QUICK_SIZE,
        paired=partial(corrected_quickly, count=paired_counts),
        risks=partial(_risks, _SATURATION.get(model)),
    )


def _risks(saturation: float | None, rows: np.ndarray, **_settings: object) -> Floats:
    return risks_of_calls(rows, UNKNOWN, saturation)


def corrected_block(some: np.ndarray, others: np.ndarray, model: str, letters: int) -> Floats:
    shared = _sites_within(some, others, range(letters))
    same = _sites_within(some, others, *([letter] for letter in range(letters)))
    return _corrected(same, shared, model)


def corrected_quickly(
    some: np.ndarray, others: np.ndarray, model: str, count: _Count = same_and_shared, **_: object
) -> Floats:
    """Count as for alleles, whose time goes with the unusual letters and not with all of them."""
    return _corrected(*count(some, others, UNKNOWN), model)


def _corrected(same: np.ndarray, shared: np.ndarray, model: str) -> Floats:
    distances = _CORRECTIONS[model]((shared - same) / np.maximum(shared, 1), shared)
    return np.where(shared > 0, distances, np.nan)


def k80(collection: Collection) -> Pairwise:
    return Pairwise(
        _codes(collection),
        k80_block,
        quick=k80_quickly,
        quick_size=QUICK_SIZE,
        paired=partial(k80_quickly, count=paired_counts),
        risks=partial(_risks, 1 / 2),
    )


def k80_block(some: np.ndarray, others: np.ndarray) -> Floats:
    shared = _sites_within(some, others, [A, C, G, T])
    same_class = _sites_within(some, others, [A, G], [C, T])
    same = _sites_within(some, others, [A], [C], [G], [T])
    return _k80(same, same_class, shared)


def k80_quickly(some: np.ndarray, others: np.ndarray, count: _Count = same_and_shared) -> Floats:
    same, shared = count(some, others, UNKNOWN)
    # The purines have the even codes.
    classes, other_classes = (np.where(rows == UNKNOWN, rows, rows & 1) for rows in (some, others))
    return _k80(same, count(classes, other_classes, UNKNOWN)[0], shared)


def _k80(same: np.ndarray, same_class: np.ndarray, shared: np.ndarray) -> Floats:
    # d = -ln(1 - 2P - Q)/2 - ln(1 - 2Q)/4, for the shares of transitions P and transversions Q
    p, q = (np.array([same_class - same, shared - same_class])) / np.maximum(shared, 1)
    return np.where(shared > 0, _minus_log(1 - 2 * p - q) / 2 + _minus_log(1 - 2 * q) / 4, np.nan)


def kimura(collection: Collection) -> Pairwise:
    return _f84_work(_codes(collection), (0.25,) * 4)


def f84(collection: Collection) -> Pairwise:
    codes = _codes(collection)
    counts = np.array([np.count_nonzero(codes == base) for base in range(4)]) + 1e-9
    return _f84_work(codes, tuple((counts / counts.sum()).tolist()))


def _f84_work(codes: np.ndarray, shares: tuple[float, ...]) -> Pairwise:
    # A finite distance is likeliest if more sites keep their class than would by chance.
    rarer_class = min(shares[A] + shares[G], shares[C] + shares[T])
    return Pairwise(
        codes,
        f84_block,
        {"shares": shares},
        is_slow=True,
        paired=partial(f84_block, sites_within=_paired_within),
        risks=partial(_risks, 0.9 * rarer_class),
    )


def f84_block(
    some: np.ndarray,
    others: np.ndarray,
    shares: tuple[float, ...],
    sites_within: Callable[..., Floats] = _sites_within,
) -> Floats:
    """Return the likeliest distance under Felsenstein's 1984 model (Kimura's, with equal shares).

    Events either redraw a base from its own class (purine or pyrimidine) or from all four. After
    time t, with chance u = exp(-t × general) of no general event and z = exp(-t) of none at all,
    base j is seen with probability, over its share:

        (1 - u)  +  (u - z)/class share, if the class is kept  +  z/share of j, if the base is kept
    """
    pi = np.array(shares)
    purines, pyrimidines = pi[A] + pi[G], pi[C] + pi[T]
    class_of = np.array([purines, pyrimidines, purines, pyrimidines])
    within = pi[A] * pi[G] / purines + pi[C] * pi[T] / pyrimidines
    surplus = max(_TRANSITION_RATIO * purines * pyrimidines - pi[A] * pi[G] - pi[C] * pi[T], 0)
    general = within / (surplus + within)
    changes_per_time = (1 - general) * 2 * within + general * (1 - pi @ pi)

    kept = [sites_within(some, others, [base]) for base in range(4)]
    in_class = [sites_within(some, others, group) for group in ([A, G], [C, T])]
    shared = sites_within(some, others, range(4))
    changed = [
        in_class[0] - kept[A] - kept[G],
        in_class[1] - kept[C] - kept[T],
        shared - sum(in_class),
    ]
    sites = np.stack([*kept, *changed], axis=-1).reshape(-1, 7)
    by_class = np.array([*1 / class_of, 1 / purines, 1 / pyrimidines, 0])
    u = np.empty(len(sites))
    _likeliest(sites, by_class, np.array([*1 / pi, 0, 0, 0]), general, u)
    distances = _minus_log(u.reshape(shared.shape)) / general * changes_per_time
    return np.where(shared > 0, np.where(sum(kept) == shared, 0.0, distances), np.nan)


@kernel
def _likeliest(
    sites: Floats, by_class: Floats, by_base: Floats, general: float, best: Floats
) -> None:
    """Find each pair's u of greatest likelihood, by Newton's method inside a bracket."""
    for pair in range(len(best)):
        low, high, u = 0.0, 1.0, 0.95
        for _ in range(60):
            z = u ** (1 / general)
            slope = bend = 0.0
            for pattern in range(len(by_class)):
                chance = 1 - u + (u - z) * by_class[pattern] + z * by_base[pattern]
                from_z = (by_base[pattern] - by_class[pattern]) * z / (u * general)
                change = (by_class[pattern] - 1 + from_z) / chance
                slope += sites[pair, pattern] * change
                bend += sites[pair, pattern] * (
                    change**2 - from_z * (1 / general - 1) / (u * chance)
                )
            low, high = (u, high) if slope > 0 else (low, u)
            step = slope / bend
            if abs(step) < 1e-12 * u or high - low < 1e-13:
                break
            u = u + step if low < u + step < high else (low + high) / 2
        best[pair] = u

"""The Mash distance (Ondov et al. 2016), for sequences that are not aligned."""

import math
from typing import Any

import numpy as np

from engine import progress
from engine.arrays import Floats
from engine.collection import Collection
from engine.importing import IMPORT_LOCK
from engine.memory import check_memory
from engine.metrics.alignment import ALPHABETS, letter_codes
from engine.metrics.vectors import sparse_products
from engine.parallel.blocks import Pairwise

#: Longer sequences are thinned, all alike, until a typical one keeps about this many k-mers.
_SKETCH_SIZE = 20_000
#: While the k-mers of all sequences are sorted and numbered.
_BYTES_FOR_A_KMER = 48


def word_length(longest: int, letters: int) -> int:
    """Return the k at which a word turns up in a sequence by chance one time in a thousand."""
    return min(math.ceil(math.log(1000 * max(longest, 1), letters)), 31 if letters == 4 else 14)


def mash(collection: Collection) -> Pairwise:
    with IMPORT_LOCK:
        from scipy.sparse import csr_array

    sequences = [sequence.replace(b"-", b"") for sequence in collection.items]
    alphabet, lengths = ALPHABETS[collection.kind], [len(sequence) for sequence in sequences]
    k = word_length(max(lengths), len(alphabet))
    thinning = max(1, int(np.median(lengths)) // _SKETCH_SIZE)
    highest_hash = np.uint64((2**64 - 1) // thinning)
    subject = f"The k-mers of {len(sequences):,} sequences need"
    check_memory(_BYTES_FOR_A_KMER * sum(lengths) / thinning, subject)
    sketches: list[np.ndarray] = []
    for sequence in sequences:
        progress.report("Collecting k-mers", len(sketches) / len(sequences))
        hashes = scrambled(_kmers(letter_codes(sequence, alphabet), k, len(alphabet)))
        sketches.append(np.unique(hashes[hashes <= highest_hash]))
    distinct, columns = np.unique(np.concatenate(sketches), return_inverse=True)
    table = csr_array(
        (np.ones(len(columns), np.int32), columns, np.cumsum([0, *map(len, sketches)])),
        shape=(len(sketches), max(1, len(distinct))),
    )
    return Pairwise(
        table,
        mash_block,
        {"k": k},
        block_size=64,
        remark=f"k = {k}.",
        quick=mash_quickly,
        quick_size=512,
        paired=mash_paired,
    )


def _kmers(codes: np.ndarray, k: int, letters: int) -> np.ndarray:
    """Return every word that has no unknown letter, as a number.

    Both strands of DNA give the same.
    """
    count = max(0, len(codes) - k + 1)
    forward, backward = np.zeros(count, np.uint64), np.zeros(count, np.uint64)
    known = np.ones(count, np.bool_)
    for offset in range(k):
        window = codes[offset : offset + count]
        known &= window < letters
        forward = forward * np.uint64(letters) + window
        if letters == 4:
            backward |= (window ^ 3).astype(np.uint64) << np.uint64(2 * offset)
    return (np.minimum(forward, backward) if letters == 4 else forward)[known]


def scrambled(words: np.ndarray) -> np.ndarray:
    """Hash words one to one, mixing enough that the low values are a fair sample."""
    for _ in range(2):
        words = words * np.uint64(0x9E3779B97F4A7C15)
        words ^= words >> np.uint64(29)
    return words


def mash_block(some: Any, others: Any, k: int) -> Floats:
    sizes = np.diff(some.indptr)[:, None] + np.diff(others.indptr)
    return _mash((some @ others.T).toarray(), sizes, k)


def mash_quickly(some: Any, others: Any, k: int) -> Floats:
    sizes = np.diff(some.indptr)[:, None] + np.diff(others.indptr)
    return _mash(sparse_products(some, others), sizes, k)


def mash_paired(some: Any, others: Any, k: int) -> Floats:
    return _mash((some * others).sum(axis=1), np.diff(some.indptr) + np.diff(others.indptr), k)


def _mash(shared: np.ndarray, sizes: np.ndarray, k: int) -> Floats:
    # D = -ln(2j/(1 + j))/k for the Jaccard index j, and 2j/(1 + j) = 2 shared/(size + size)
    distances = np.log(np.maximum(sizes, 1) / np.maximum(2 * shared, 1)) / k
    # Capped as in Mash, or one shared word would set a pair further apart than none.
    return np.where(shared > 0, np.minimum(distances, 1.0), 1.0)

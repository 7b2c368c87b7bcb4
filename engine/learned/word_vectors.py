"""Gives each word a vector: the sum of those of its tokens in WordLlama's table.

The tokens come from byte-pair encoding (Sennrich et al. 2016). It is done here because the
tokenizers library changed its interface at version 1, and wordllama accepts either.
"""

import json
import threading
from collections.abc import Sequence
from functools import cache, lru_cache
from importlib.util import find_spec
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from engine.errors import InputError
from engine.learned.weights import installed_file

WEIGHTS = "wordllama", "weights/l2_supercat_256.safetensors"
TOKENIZER = "wordllama", "tokenizers/l2_supercat_tokenizer_config.json"
WIDTH = 256
_WORD_START = "▁"
#: Longer strings are no words, and merging takes time by the square of the length.
_MOST_LETTERS = 40
_loading = threading.Lock()


class _Model(NamedTuple):
    token_of: dict[str, int]
    #: Two pieces with a space between them, and how early they are merged.
    rank_of: dict[str, int]
    table: np.ndarray


def is_installed() -> bool:
    """wordllama has no wheel for some systems, and livetree is installed there without it."""
    return find_spec(WEIGHTS[0]) is not None


@cache
def _loaded() -> _Model:
    from safetensors.numpy import load_file

    tokenizer, weights = installed_file(*TOKENIZER), installed_file(*WEIGHTS)
    try:
        about = json.loads(tokenizer.read_bytes())["model"]
        ranks = {merge: rank for rank, merge in enumerate(about["merges"])}
        return _Model(about["vocab"], ranks, load_file(weights)["embedding.weight"])
    except MemoryError:
        raise
    except Exception:  # json and safetensors raise many kinds on damaged bytes
        raise InputError("The files of wordllama cannot be read. Install livetree again.") from None


def _model() -> _Model:
    with _loading:
        return _loaded()


@lru_cache(2**16)
def tokens(word: str) -> list[int]:
    token_of, rank_of, _ = _model()
    pieces, never = [_WORD_START, *word[:_MOST_LETTERS]], len(rank_of)
    if (whole := token_of.get("".join(pieces))) is not None:
        return [whole]
    while len(pieces) > 1:
        ranks = [rank_of.get(f"{one} {other}", never) for one, other in pairwise(pieces)]
        if (first := min(ranks)) == never:
            break
        at = ranks.index(first)
        pieces[at : at + 2] = [pieces[at] + pieces[at + 1]]
    known = ([piece] if piece in token_of else _as_bytes(piece) for piece in pieces)
    return [token_of[piece] for piece in chain.from_iterable(known)]


def _as_bytes(letter: str) -> list[str]:
    return [f"<0x{byte:02X}>" for byte in letter.encode(errors="replace")]


def word_vectors(words: Sequence[str]) -> np.ndarray:
    """Return a row for each word. Common words have short ones, and so count for little."""
    table = _model().table
    vectors = np.empty((len(words), WIDTH), np.float32)
    for row, word in enumerate(words):
        table[tokens(word)].sum(axis=0, dtype=np.float32, out=vectors[row])
    return vectors

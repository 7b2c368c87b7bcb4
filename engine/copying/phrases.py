"""Finds which texts are copies of one work, from the short phrases that they share."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Ints
from engine.copying.witnesses import Witnesses
from engine.copying.words import skeleton

_PHRASE_WORDS = 4
#: Essays by one author on one subject share about a fifth of this.
_LEAST_SHARED = 0.1
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Phrases:
    #: For each text, the number of the phrase that starts at each of its words.
    texts: list[Ints]
    #: By phrase: how many texts have it, and whether any has it twice.
    holders: Ints
    is_repeated: Bools


def skeleton_numbers(witnesses: Witnesses) -> Ints:
    """Number the vocabulary so that the spellings of a word mostly get one number."""
    number: dict[str, int] = {}
    return np.array([number.setdefault(skeleton(one), len(number)) for one in witnesses.vocabulary])


def phrases_of(witnesses: Witnesses) -> Phrases:
    skeletons, hashes = skeleton_numbers(witnesses).astype(np.uint64), []
    for words in witnesses.words:
        padded = np.pad(skeletons[words], (0, _PHRASE_WORDS))
        mixed = np.zeros(len(words), np.uint64)
        for offset in range(_PHRASE_WORDS):
            mixed = (mixed + padded[offset : offset + len(words)]) * _MIXER
        hashes.append(mixed)
    distinct, numbers = np.unique(np.concatenate(hashes), return_inverse=True)
    texts = np.split(numbers, np.cumsum([len(one) for one in hashes])[:-1])
    holders, is_repeated = np.zeros(len(distinct), np.int64), np.zeros(len(distinct), np.bool_)
    for text in texts:
        found, counts = np.unique(text, return_counts=True)
        holders[found] += 1
        is_repeated[found[counts > 1]] = True
    return Phrases(texts, holders, is_repeated)


def works(witnesses: Witnesses, phrases: Phrases) -> list[list[int]]:
    """Group the texts by the work that they copy. The fullest and most typical come first."""
    order = sorted(
        range(len(phrases.texts)),
        key=lambda one: (
            -phrases.holders[phrases.texts[one]].sum(),
            witnesses.words[one].tobytes(),
        ),
    )
    # A work goes by the rank of its first text.
    sizes = np.array([len(phrases.texts[one]) for one in order])
    work_of, first_holder = np.arange(len(order)), np.full(len(phrases.holders), -1)
    for rank, one in enumerate(order):
        text = phrases.texts[one]
        earlier = first_holder[text]
        found, shared = np.unique(work_of[earlier[earlier >= 0]], return_counts=True)
        kin = found[shared >= _LEAST_SHARED * np.minimum(sizes[found], len(text))]
        if len(kin):
            work_of[rank] = kin[0]
        if len(kin) > 1:
            work_of[np.isin(work_of, kin)] = kin[0]
        first_holder[text[earlier < 0]] = rank
    members: dict[int, list[int]] = {}
    for one, work in zip(order, work_of.tolist(), strict=True):
        members.setdefault(work, []).append(one)
    return list(members.values())

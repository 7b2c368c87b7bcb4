"""What a scribe does to a text. A copy has a slot for each word of the original."""

import re
import textwrap

import numpy as np

from engine.simulating.prose import word_like

#: For each slot: its words now, "" if they were left out, or None if the leaf is lost.
Copy = list[str | None]

_MISREAD = {"cl": "d", "m": "rn", "n": "u", "u": "n", "e": "c", "r": "", "l": "t", "h": "b"}
_RESPELT = (("our", "or"), ("y$", "ie"), ("ll", "l"), ("^and$", "&"), ("ed$", "d"), ("$", "e"))
_SMALL_WORDS = ("and", "the", "then", "all", "so", "of", "there", "also")
#: The shares of the kinds of error, which are near those of volunteers who copied a poem by hand.
_ERRORS = {"letters": 0.5, "word": 0.27, "omit": 0.12, "add": 0.06, "skip": 0.02, "swap": 0.03}
#: The share of the words that have two accepted spellings.
_WITH_TWO_SPELLINGS = 0.04
#: The chance that a word is misread in the way that its shape invites, as others will have done.
_USUAL_MISTAKE = 0.4
#: A slip of the pen is plain to see. Other errors make sense, and are put right this much less.
_UNNOTICED = 0.3


class Scriptorium:
    """An original, with the traps that it sets for all who copy it."""

    def __init__(self, original: list[str], random: "np.random.Generator") -> None:
        self._written, self._random = original, random
        self.original = [word.strip(".,").lower() for word in original]
        self._real_words = {*self.original, *_SMALL_WORDS}
        difficulty = random.gamma(0.7, size=len(original))
        self._difficulty = difficulty / difficulty.sum()
        self._usual_mistakes = [self._misspelt(word) for word in self.original]
        variable = np.flatnonzero(random.random(len(original)) < _WITH_TWO_SPELLINGS).tolist()
        self._spellings = {at: (self.original[at], _respelt(self.original[at])) for at in variable}

    def correct(self, copy: Copy, rate: float) -> None:
        """Put errors right by guessing. Nobody can guess a run of missing words."""
        for at, (word, right) in enumerate(zip(copy, self.original, strict=True)):
            if word is None or word == right or word in self._spellings.get(at, ()):
                continue
            if word == "" and "" in copy[max(at - 1, 0) : at] + copy[at + 1 : at + 2]:
                continue
            makes_sense = self._real_words.issuperset(word.split())
            if self._random.random() < rate * (_UNNOTICED if makes_sense else 1):
                copy[at] = right

    def respell(self, copy: Copy, rate: float) -> None:
        for at, (one, other) in self._spellings.items():
            if copy[at] in (one, other) and self._random.random() < rate:
                copy[at] = other if copy[at] == one else one

    def consult(self, copy: Copy, second: Copy) -> None:
        """Follow a second model, either for a stretch or here and there throughout."""
        if self._random.random() < 0.5:
            taken = list(self._stretch(0.2, 0.45))
        else:
            taken = np.flatnonzero(self._random.random(len(copy)) < 0.3).tolist()
        for at in taken:
            copy[at] = copy[at] if second[at] is None else second[at]

    def err(self, copy: Copy, rate: float) -> None:
        random = self._random
        count = random.poisson(rate * len(copy))
        places = random.choice(len(copy), count, p=self._difficulty).tolist()
        kinds = random.choice(list(_ERRORS), count, p=list(_ERRORS.values()))
        for at, kind in zip(places, kinds, strict=True):
            if not (word := copy[at]):
                continue
            if kind == "letters":
                is_usual = word == self.original[at] and random.random() < _USUAL_MISTAKE
                copy[at] = self._usual_mistakes[at] if is_usual else self._misspelt(word)
            elif kind == "word":
                copy[at] = word_like(word, random)
            elif kind == "add":
                copy[at] = f"{word} {random.choice(_SMALL_WORDS)}"
            elif kind == "swap":
                if at and copy[at - 1]:
                    copy[at - 1], copy[at] = word, copy[at - 1]
            else:
                end = at + (1 if kind == "omit" else int(random.integers(3, 13)))
                copy[at:end] = [one and "" for one in copy[at:end]]

    def damaged(self, copy: Copy) -> Copy:
        lost = self._stretch(0.05, 0.5)
        left: Copy = [None if at in lost else word for at, word in enumerate(copy)]
        return left if 4 * left.count(None) < 3 * len(left) else copy

    def written(self, copy: Copy) -> str:
        """Write a copy out, with the original's capitals and punctuation."""
        words = [
            (word.capitalize() if model[0].isupper() else word) + model[len(model.rstrip(".,")) :]
            for word, model in zip(copy, self._written, strict=True)
            if word
        ]
        return textwrap.fill(" ".join(words), 72)

    def _stretch(self, least: float, most: float) -> range:
        length = int(self._random.uniform(least, most) * len(self.original))
        start = int(self._random.integers(len(self.original) - length + 1))
        return range(start, start + length)

    def _misspelt(self, word: str) -> str:
        at = int(self._random.integers(len(word)))
        slips = [word.replace(seen, read, 1) for seen, read in _MISREAD.items()]
        slips += [word[:at] + word[at + 1 :], word[: at + 1] + word[at:], f"{word}s"]
        slips = [slip for slip in slips if slip.strip() not in ("", word)]
        return slips[self._random.integers(len(slips))]


def _respelt(word: str) -> str:
    return next(re.sub(old, new, word, count=1) for old, new in _RESPELT if re.search(old, word))

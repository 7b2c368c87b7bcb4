"""A second simulator of copying, much plainer than the product's and with other habits."""

import numpy as np

SYLLABLES = [first + second for first in "bdfgklmnprstv" for second in "aeiou"]


def plain_tradition(
    seed,
    copies=30,
    errors=0.012,
    corrections=0.15,
    spellings=30,
    flips=0.1,
    damaged=0.2,
    survival=0.7,
    recent=None,
    words=1000,
):
    """Return the surviving texts by name, and the names of those with surviving descendants.

    Every scribe errs at one rate, and puts right any inherited error with one chance. With
    `recent`, a model is one of that many latest copies, which gives long chains.
    """
    random = np.random.default_rng(seed)
    lexicon = ["".join(random.choice(SYLLABLES, random.integers(1, 4))) for _ in range(600)]
    shares = 1 / np.arange(1, len(lexicon) + 1)
    original = random.choice(lexicon, words, p=shares / shares.sum()).tolist()
    variable = set(random.choice(words, spellings, replace=False).tolist())
    made = round(copies / survival)
    texts, models = [original], [None]
    for copy in range(1, made):
        models.append(int(random.integers(max(0, copy - (recent or copy)), copy)))
        text = list(texts[models[-1]])
        for at, (mending, erring, kind) in enumerate(random.random((words, 3)).tolist()):
            if at in variable:
                if mending < flips:
                    text[at] = original[at] + "h" * (text[at] == original[at])
            elif text[at] != original[at] and mending < corrections:
                text[at] = original[at]
            elif erring < errors:
                other = lexicon[random.integers(len(lexicon))]
                text[at] = "" if kind < 0.15 else f"{text[at]} {other}" if kind < 0.25 else other
        texts.append(text)

    survivors = random.permutation(made)[:copies].tolist()
    names = {copy: f"w{number:03}" for number, copy in enumerate(survivors)}
    written, ancestors = {}, set()
    for copy, name in names.items():
        text = list(texts[copy])
        if random.random() < damaged:
            length = int(random.uniform(0.05, 0.4) * words)
            start = random.integers(words - length)
            del text[start : start + length]
        written[name] = " ".join(filter(None, text))
        while (copy := models[copy]) is not None:
            ancestors.add(names.get(copy))
    return written, ancestors - {None}


def f1(found, true):
    return 2 * len(found & true) / (len(found) + len(true)) if found or true else 1.0


def ancestors_in(tree):
    return {tree.labels[node] for node in tree.live_ancestors}

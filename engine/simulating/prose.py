"""Makes up a chronicle for simulated scribes to copy. It reads like English, and means little."""

import numpy as np

_KINDS = {
    "person": "abbot miller widow shepherd ferryman steward pilgrim weaver bishop mason drover "
    "huntsman merchant prioress smith reeve novice carter minstrel physician brewer neighbour",
    "thing": "bell ledger lantern barrel cloak psalter ladder basket chalice plough saddle key "
    "banner kettle candle charter anvil harness letter sickle coffer mirror net loaf jewel",
    "place": "harbour orchard bridge cloister meadow tower market chapel marsh granary valley "
    "forest quarry garden cellar ford village island gate vineyard courtyard mill shore",
    "quality": "old grey weary honest heavy narrow broken quiet proud little golden humble bitter "
    "faithful crooked distant gentle hollow sturdy pale wary silent costly plain merry",
    "did": "carried mended guarded borrowed blessed buried counted painted weighed sold found "
    "hid praised lifted opened burned brought showed promised gathered marked washed",
    "went": "walked rode hurried wandered returned climbed travelled crept sailed came fled turned",
    "how": "slowly gladly secretly boldly often seldom humbly quickly wisely twice alone again",
    "time": "dawn harvest winter evening midnight spring autumn noon vespers summer nightfall",
    "where": "beside beyond near within behind toward below through above past around",
    "link": "and but while because although until when since before after",
    "the": "the the the the that this his her their our",
}
_WORDS = {kind: words.split() for kind, words in _KINDS.items()}
_CLAUSES = (
    "the person did the quality thing",
    "the quality person went how where the place",
    "AT time the person did the thing where the place",
    "the person OF the place how did the thing",
    "NO person went where the quality place UNTIL time",
    "IT WAS SAID THAT the thing WAS quality AND quality",
    "the person WHO did the thing went where the place",
    "THEY did the thing FOR the quality person",
)


def chronicle(length: int, random: "np.random.Generator") -> list[str]:
    """Return about that many words, in whole sentences. A word carries its punctuation."""
    words: list[str] = []
    while len(words) < length:
        sentence = _clause(random)
        if random.random() < 0.6:
            sentence[-1] += ","
            sentence += [_any("link", random), *_clause(random)]
        sentence[0] = sentence[0].capitalize()
        sentence[-1] += "."
        words += sentence
    return words


def word_like(word: str, random: "np.random.Generator") -> str:
    """Return another word that could stand in this one's place."""
    kind = next((kind for kind, words in _WORDS.items() if word in words), "link")
    others = [other for other in _WORDS[kind] if other != word]
    return others[random.integers(len(others))]


def _clause(random: "np.random.Generator") -> list[str]:
    parts = _CLAUSES[random.integers(len(_CLAUSES))].split()
    return [part.lower() if part.isupper() else _any(part, random) for part in parts]


def _any(kind: str, random: "np.random.Generator") -> str:
    return _WORDS[kind][random.integers(len(_WORDS[kind]))]

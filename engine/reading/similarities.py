"""Decides whether a matrix holds distances or similarities, and converts similarities."""

import re
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.errors import Doubt, InputError, Offer
from engine.importing import lazy_pattern
from engine.reading.mapping import strips

AS_SIMILARITIES = Offer("similarities", "Read them as similarities", True)
AS_DISTANCES = Offer("similarities", "Read them as distances", False)


class Measure(Enum):
    DISTANCE = auto()
    SIMILARITY = auto()
    #: Kinship is a similarity that is 1/2 between twins.
    KINSHIP = auto()
    #: A count is usually a distance, but "SNPs" may also say what a similarity was made from.
    COUNT = auto()
    #: People write "Jaccard" or "score" above both.
    EITHER = auto()


class Hint(NamedTuple):
    """A hint is what a file says about its numbers, in a header, a title or its format."""

    measure: Measure
    #: The evidence, as a clause that can follow "as": "the column is headed 'ANI'".
    reason: str
    #: Whether the format leaves no other reading.
    is_sure: bool = False


#: The first that is found decides: "distance (1 - identity)" is a distance.
_WORDS = {
    Measure.DISTANCE: r"[pk]?dist(s|an\w*|ân\w*|mat\w*)?|dissimil\w*|disimil\w*|diverg\w*"
    r"|\w*distanz\w*|\w*distances?|abstand\w*|afstand\w*|patristic|one minus",
    Measure.KINSHIP: "kinship",
    Measure.SIMILARITY: r"simil(ar(it\w+|idade?s?)|itud\w+)|ähnlichkeit\w*|(ortho|fast|sk|g)?ani"
    r"|ani[bm]|aai|identit(y|ies|é|ät)|identidade?|[pf]ident|(pct|perc?|percent) id(ent)?"
    r"|[ck]orrela\w+|corréla\w+|ibs|dst|d?ddh|pocp|tanimoto|containment"
    r"|^(r|rho|corr?|sim|ident|pearson( r)?|spearman( r| rho)?)$|(cos|cosine|jaccard) sim",
    Measure.COUNT: r"sn[pv]s?|diffs?|differences?|mismatch(es)?|substitutions|fst|rmsd",
    Measure.EITHER: r"jaccard|cosine|dice|(bit)?scores?|weights?|overlap|shared|affinity"
    r"|relatedness|pi hat|proximity|pearson|spearman",
}
_PATTERNS = {measure: lazy_pattern(rf"\b({words})\b") for measure, words in _WORDS.items()}


def measure_named(text: str) -> Measure | None:
    """Return what a column's header or a title calls the numbers.

    >>> measure_named("meanANI").name, measure_named("1 - ANI").name, measure_named("animal")
    ('SIMILARITY', 'DISTANCE', None)
    """
    text = re.sub(r"^\W*1(00)? ?[-−] ?|(?<=[(=] )1 ?[-−] ?|\(1(00)? ?[-−] ?", " one minus ", text)
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:500]).lower())
    return next((one for one, known in _PATTERNS.items() if known.search(" ".join(words))), None)


def to_distances(
    values: Floats,
    has_diagonal: bool,
    hint: Hint | None,
    are_similarities: bool | None,
    notice: Callable[[str], None],
) -> Callable[[int, int], bool] | None:
    """Convert `values` in place if they are similarities.

    If zeros became gaps, return a test of whether a cell was one of those.
    """
    measure = hint.measure if hint else None
    tops = (0.5, 1, 100) if measure is Measure.KINSHIP else (1, 100)
    full = next((top for top in tops if np.allclose(values.diagonal(), top, rtol=1e-3)), None)
    if are_similarities is False:
        if full is not None:
            np.fill_diagonal(values, 0.0)
            notice(f"These were read as distances, and their diagonal of {full} was set to 0.")
        return None
    is_by_words = full is None and not are_similarities
    if is_by_words and (has_diagonal or measure not in (Measure.SIMILARITY, Measure.KINSHIP)):
        if suspicion := _suspicion(values, has_diagonal, hint):
            message = f"These were read as distances, but could be similarities, as {suspicion}."
            notice(Doubt(message, AS_SIMILARITIES))
        return None

    highest = _highest(values)
    full = full or next((top for top in tops if highest <= top * 1.001), 100)
    because = f", as {hint.reason}" if hint and is_by_words else ""
    if highest > full * 1.001:
        raise InputError(
            f"These look like similarities up to {full}{because}, but one is {highest:g}.",
            AS_DISTANCES if is_by_words else None,
        )
    # The programs that write identities put 0 for a pair that they could not compare.
    has_gaps, zeros = _are_like_identities(values, highest), list[np.ndarray]()
    for rows in strips(len(values), "Converting the similarities"):
        strip = values[rows]
        if has_gaps:
            zeros.extend(np.packbits(strip == 0, axis=1))
            strip[strip == 0] = np.nan
        strip[:] = np.maximum(strip / -full + 1, 0)
    np.fill_diagonal(values, 0.0)
    formula = {0.5: "2s", 1: "s", 100: "s/100"}[full]
    message = f"These are similarities s{because}, and became the distances 1 − {formula}."
    notice(Doubt(message, AS_DISTANCES) if hint and is_by_words and not hint.is_sure else message)
    return (lambda row, column: bool(np.unpackbits(zeros[row])[column])) if has_gaps else None


def _highest(values: np.ndarray) -> float:
    """Return the largest number in a square, leaving out NaN."""
    tops = [np.fmax.reduce(values[rows], axis=None) for rows in strips(len(values))]
    return float(np.fmax.reduce(tops))


def _are_like_identities(values: Floats, highest: float) -> bool:
    parts = (values[rows] for rows in strips(len(values)))
    return 50 < highest <= 100 and not any(((part > 0) & (part <= 50)).any() for part in parts)


def _suspicion(values: Floats, has_diagonal: bool, hint: Hint | None) -> str | None:
    """Return a reason why numbers that are taken for distances might be similarities, or None."""
    if hint is not None and hint.measure in (Measure.DISTANCE, Measure.COUNT):
        return None
    if has_diagonal:
        return hint.reason if hint and hint.measure is not Measure.EITHER else None
    if _are_like_identities(values, highest := _highest(values)):
        return "all are between 50 and 100, like percent identities"
    return hint.reason if hint and highest <= 100 else None

"""Matches the names in one file with those in another. All such matching is done here."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from engine import progress
from engine.errors import quoted
from engine.importing import lazy_pattern

_FILE_ENDING = lazy_pattern(
    r"(?i)(?>\.(f[an]?[asq]?|fa[as]|fsa|fast[aq]|gb[kf]*|gff3?|vcf|bam|gz|txt|text|md|html?|pdf|docx"
    r"|png|jpe?g|webp|tiff?|gif|bmp|hei[cf]|avif)(?![^.\n])){1,9}$"
)
#: PHYLIP's programs cut names to this length.
_CUT_LENGTH = 10
#: Affixes are sought only this far into a name.
_LONGEST_NAME = 500
_MOST_NAMES_MATCHED_LOOSELY, _LOOSE_SAMPLE = 5000, 200
#: A longer list is narrowed down before it is matched loosely, if that takes few enough words.
_MANY_NAMES, _MOST_WORDS_SOUGHT = 20_000, 1000


def _spelling(name: str) -> str:
    """Normalise what programs change in passing: case, quotes, spaces, and a number's form."""
    plain = unicodedata.normalize("NFKC", name).casefold().strip("'\" >")
    if number := re.fullmatch(r"(?:0(?=[0-9]))*+([0-9]++)(\.0)?", plain):
        return number[1]
    return re.sub(r"[\s_]+", " ", plain).strip()


def _letters(name: str) -> str:
    """Normalise as `_spelling` does, and also punctuation and the X that R puts before a digit."""
    plain = re.sub(r"^x(?=[0-9])", "", _spelling(name))
    return re.sub(r"[\s.,:;|/\\()\[\]'\"-]+", " ", plain).strip()


def _base(name: str) -> str:
    """Strip the folders from a file's path.

    A name with no file ending, like A/Texas/1, stays whole.
    """
    return re.split(r"[/\\]", name)[-1] if _FILE_ENDING.search(name) else name


def _stem(name: str) -> str:
    return _letters(_FILE_ENDING.sub("", _base(name)))


def _without_description(name: str) -> Iterable[str]:
    first = name.partition(" ")[0]
    yield _letters(first)
    yield _letters(re.sub(r"(?<=[0-9]{4})\.[0-9]{1,2}$", "", first))  # an accession's version
    yield _letters(re.sub(r"(\.[A-Za-z]\w{0,4}){1,99}$", "", _base(name)))


def _fields(name: str) -> Iterable[str]:
    return map(_letters, name.split("|"))


def _without_affix(name: str) -> Iterable[str]:
    """Yield the name without the affixes that programs add.

    Examples are s1_contigs.fa, s1.sorted.bam, s1_s1 and hCoV-19/s/1/2020.
    """
    base = _base(name)[:_LONGEST_NAME]
    for suffix in re.finditer(r"(?<=[0-9A-Z])[_./-](?=[A-Za-z]{3}|S\d+_L\d)", base):
        if re.search("[0-9]", base[: suffix.start()]):
            yield _letters(base[: suffix.start()])
    if (half := name[: len(name) // 2]) and name == f"{half}_{half}":
        yield _letters(half)
    if name.count("/") > 2:
        yield _letters(name.partition("|")[0].partition("/")[2])


def _cut(name: str) -> Iterable[str]:
    # Cut between two digits, "isolate_100" would pass for "isolate_10".
    if not name[_CUT_LENGTH - 1 : _CUT_LENGTH + 1].isdigit():
        yield _letters(name[:_CUT_LENGTH])


#: From the strictest: forms of a name that are compared with the same form of the other.
_FORMS: tuple[Callable[[str], str], ...] = (_spelling, _letters, _base, _stem)
#: Parts of a name that are compared with the whole of the other, never with a part of it: "Homo
#: sapiens" is not "Homo erectus". True means that the user is told of such a match.
_PARTS = ((_without_description, False), (_fields, True), (_without_affix, True), (_cut, True))


@dataclass(frozen=True)
class Matching:
    ours: Sequence[str]
    theirs: Sequence[str]
    #: For each of our names that has one, the place of its partner among theirs.
    partners: dict[int, int]
    #: Those of our names that were matched by only a part.
    by_part: tuple[int, ...] = ()

    @property
    def only_ours(self) -> list[str]:
        return [name for at, name in enumerate(self.ours) if at not in self.partners]

    @property
    def only_theirs(self) -> list[str]:
        taken = {self.theirs[at] for at in self.partners.values()}
        return [name for name in dict.fromkeys(self.theirs) if name not in taken]

    @property
    def caution(self) -> str | None:
        """Return a warning for the user if some names were matched by only a part."""
        if not self.by_part:
            return None
        one, other = self.ours[self.by_part[0]], self.theirs[self.partners[self.by_part[0]]]
        return f"Some names match only in part, such as {quoted(one)} and {quoted(other)}."


def match_names(ours: Sequence[str], theirs: Sequence[str]) -> Matching:
    """Match names exactly, or loosely where only one match fits.

    Of repeated names the first counts.

    >>> match_names(["Homo sapiens", "B_2 second isolate"], ["B_2", "Homo_sapiens"]).partners
    {0: 1, 1: 0}
    """
    free = {name: at for at, name in reversed(list(enumerate(theirs))) if name}
    partners = {at: free.pop(name) for at, name in enumerate(ours) if name in free}

    if len(free) > _MANY_NAMES and len(partners) < len(ours):
        free = _near(free, [name for at, name in enumerate(ours) if at not in partners])

    def pair(
        our_keys: Callable[[str], Iterable[str]], their_keys: Callable[[str], Iterable[str]]
    ) -> list[int]:
        if not free or len(partners) == len(ours):
            return []
        if len(free) > _MANY_NAMES:
            progress.report("Matching the names", len(partners) / len(ours))
        sides: dict[str, tuple[set[int], set[str]]] = defaultdict(lambda: (set(), set()))
        for at, name in enumerate(ours):
            for key in () if at in partners else our_keys(name):
                sides[key][0].add(at)
        for name in free:
            for key in their_keys(name):
                if key in sides:
                    sides[key][1].add(name)
        paired = []
        for key, (places, names) in sides.items():
            if key and len(places) == len(names) == 1:
                (at,), (name,) = places, names
                if at not in partners and name in free:
                    partners[at] = free.pop(name)
                    paired.append(at)
        return paired

    for form in _FORMS:
        pair(_only(form), _only(form))
    by_part: list[int] = []
    for parts, is_reported in _PARTS:
        paired = pair(parts, _only(_letters)) + pair(_only(_letters), parts)
        by_part += paired if is_reported else []
    return Matching(ours, theirs, dict(sorted(partners.items())), tuple(by_part))


def _near(names: dict[str, int], wanted: Sequence[str]) -> dict[str, int]:
    """Keep the names that could match one of `wanted` loosely.

    Every form and part of an ASCII name is a stretch of it with other punctuation and case. So a
    name can match a key only if it holds each of the key's runs of letters and digits.
    """
    words = set()
    for name in wanted:
        keys = [form(name) for form in _FORMS] + [key for parts, _ in _PARTS for key in parts(name)]
        for key in filter(None, keys):
            runs = re.findall("[0-9a-z]+", key.lower())
            words.add(max(runs, key=lambda run: len(run) * (1 if run.isalpha() else 3), default=""))
        if len(words) > _MOST_WORDS_SOUGHT:
            return names
    has_word = re.compile("|".join(words)).search
    return {name: at for name, at in names.items() if has_word(name.lower()) or not name.isascii()}


def known_share(names: Sequence[str], known: Iterable[Sequence[str]]) -> float:
    """Return the share of the shorter list that is in the other, for the best list in `known`."""
    distinct, best = list(dict.fromkeys(filter(None, names))), 0.0
    for others in known:
        shared = len(set(distinct).intersection(others))
        compared = len(distinct)
        if 2 * shared < min(compared, len(others)) and len(others) < _MOST_NAMES_MATCHED_LOOSELY:
            compared = min(compared, _LOOSE_SAMPLE)
            shared = len(match_names(distinct[:compared], others).partners)
        if shared > 1:
            best = max(best, shared / min(compared, len(others)))
    return best


def _only(form: Callable[[str], str]) -> Callable[[str], Iterable[str]]:
    return lambda name: (form(name),)

"""Matches the names in one file with those in another. All such matching is done here."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, partial

from engine.errors import quoted
from engine.importing import lazy_pattern
from engine.reading.counting import reported

_FILE_ENDING = lazy_pattern(
    r"(?i)(?>\.(f[an]?[asq]?|fa[as]|fsa|fast[aq]|gb[kf]*|gff3?|vcf|bam|gz|txt|text|md|html?|pdf|docx"
    r"|png|jpe?g|webp|tiff?|gif|bmp|hei[cf]|avif)(?![^.\n])){1,9}$"
)
_NUMBER = lazy_pattern(r"(?:0(?=[0-9]))*+([0-9]++)(\.0)?")
_PUNCTUATION = lazy_pattern(r"[\s.,:;|/\\()\[\]'\"-]+")
_VERSION = lazy_pattern(r"(?<=[0-9]{4})\.[0-9]{1,2}$")
_ANY_ENDINGS = lazy_pattern(r"(\.[A-Za-z]\w{0,4}){1,99}$")
_BEFORE_SUFFIX = lazy_pattern(r"(?<=[0-9A-Z])[_./-](?=[A-Za-z]{3}|S\d+_L\d)")
#: PHYLIP's programs cut names to this length.
_CUT_LENGTH = 10
#: Affixes are sought only this far into a name.
_LONGEST_NAME = 500
_MOST_NAMES_MATCHED_LOOSELY, _LOOSE_SAMPLE = 5000, 200
#: A longer list is narrowed down before it is matched loosely, if that takes few enough words.
_MANY_NAMES, _MOST_WORDS_SOUGHT = 20_000, 1000
_MATCHING = "Matching the names"


def _spelling(name: str) -> str:
    """Normalise what programs change in passing: case, quotes, spaces, and a number's form."""
    plain = unicodedata.normalize("NFKC", name).casefold().strip("'\" >")
    if number := _NUMBER.fullmatch(plain):
        return number[1]
    return " ".join(plain.replace("_", " ").split())


def _letters(name: str) -> str:
    """Normalise as `_spelling` does, and also punctuation and the X that R puts before a digit."""
    plain = _spelling(name)
    if plain[:1] == "x" and "0" <= plain[1:2] <= "9":
        plain = plain[1:]
    return _PUNCTUATION.sub(" ", plain).strip()


def _base(name: str) -> str:
    """Strip the folders from a file's path.

    A name with no file ending, like A/Texas/1, stays whole.
    """
    last = name.replace("\\", "/").rpartition("/")[2]
    return last if last != name and _FILE_ENDING.search(name) else name


def _stem(name: str) -> str:
    return _letters(_FILE_ENDING.sub("", _base(name)))


def _without_description(name: str) -> Iterable[str]:
    first = name.partition(" ")[0]
    yield first
    yield _VERSION.sub("", first)  # of an accession
    yield _ANY_ENDINGS.sub("", _base(name))


def _fields(name: str) -> Iterable[str]:
    return name.split("|")


def _without_affix(name: str) -> Iterable[str]:
    """Yield the name without the affixes that programs add.

    Examples are s1_contigs.fa, s1.sorted.bam, s1_s1 and hCoV-19/s/1/2020.
    """
    base = _base(name)[:_LONGEST_NAME]
    for suffix in _BEFORE_SUFFIX.finditer(base):
        if re.search("[0-9]", base[: suffix.start()]):
            yield base[: suffix.start()]
    if (half := name[: len(name) // 2]) and name == f"{half}_{half}":
        yield half
    if name.count("/") > 2:
        yield name.partition("|")[0].partition("/")[2]


def _cut(name: str) -> Iterable[str]:
    # Cut between two digits, "isolate_100" would pass for "isolate_10".
    if not name[_CUT_LENGTH - 1 : _CUT_LENGTH + 1].isdigit():
        yield name[:_CUT_LENGTH]


#: From the strictest: forms of a name that are compared with the same form of the other.
_FORMS: tuple[Callable[[str], str], ...] = (_spelling, _letters, _base, _stem)
#: Parts of a name whose letters are compared with the whole of the other, never with a part of it:
#: "Homo sapiens" is not "Homo erectus". True means that the user is told of such a match.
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
        # Each key leads to its one name, or to None if several have it.
        places: dict[str, int | None] = {}
        for at, name in enumerate(reported(ours, _MATCHING)):
            for key in () if at in partners else our_keys(name):
                places[key] = at if places.get(key, at) == at else None
        names: dict[str, str | None] = {}
        for name in reported(list(free), _MATCHING):
            for key in their_keys(name):
                if key in places:
                    names[key] = name if names.get(key, name) == name else None
        paired = []
        for key, place in places.items():
            if key and place is not None and place not in partners and names.get(key) in free:
                partners[place] = free.pop(str(names[key]))
                paired.append(place)
        return paired

    letters = cache(_letters)
    for form in _FORMS:
        pair(keys := _only(letters if form is _letters else form), keys)
    by_part: list[int] = []
    for parts, is_reported in _PARTS:
        in_parts = partial(_keys_of_parts, parts, letters)
        paired = pair(in_parts, _only(letters)) + pair(_only(letters), in_parts)
        by_part += paired if is_reported else []
    return Matching(ours, theirs, dict(sorted(partners.items())), tuple(by_part))


def _near(names: dict[str, int], wanted: Sequence[str]) -> dict[str, int]:
    """Keep the names that could match one of `wanted` loosely.

    Every form and part of an ASCII name is a stretch of it with other punctuation and case. So a
    name can match a key only if it holds each of the key's runs of letters and digits.
    """
    words = set()
    for name in wanted:
        keys = [form(name) for form in _FORMS]
        keys += [_letters(part) for parts, _ in _PARTS for part in parts(name)]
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


def _keys_of_parts(
    parts: Callable[[str], Iterable[str]], form: Callable[[str], str], name: str
) -> Iterable[str]:
    return map(form, parts(name))


def _only(form: Callable[[str], str]) -> Callable[[str], Iterable[str]]:
    return lambda name: (form(name),)

"""What is said about each clade: the one table behind the page and the command line."""

import csv
import io
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Ints
from engine.cache import StageCache
from engine.fitting.sampling import by_label, column_sums
from engine.grouping.key_columns import ColumnTally, feature_ranks, has_named_columns, key_facts
from engine.grouping.keywords import WordTally, word_table
from engine.metrics import compares_copies
from engine.reading.metadata import is_unknown
from engine.spreadsheet_text import guarded

#: A value names a clade if the first share of the clade has it; without "mostly", the second.
_NAMING_SHARE, _PURE_SHARE = 0.6, 0.9
AROUND = "around "
#: The name of the objects with a negative number, which are outside every clade.
OUTSIDE = "in no clade"
_MOST_COMPARED, _COMPARED_IF_LARGE = 300, 64
_WORDS_IN_A_NAME, _COLUMNS_IN_A_NAME = 3, 2
#: Clades of one name are told apart by the first metadata columns only, and by short values.
_MOST_FACTS, _LONGEST_FACT = 12, 40


@dataclass(frozen=True, eq=False)
class Clade:
    number: int
    name: str
    members: Ints
    central: int
    make_up: list[tuple[str, int]]


def described(cache: StageCache, clades: Ints, column: Sequence[str] | None) -> list[Clade]:
    """Describe each clade, given each object's clade number.

    A clade is named by its usual value in `column`, or else by the words or the columns that set it
    apart, or else by its central object. Clades that share a value get what parts them added.
    """
    return cache.get(_described, clades.astype(np.int64).tobytes(), tuple(column or ()))


def prepare_names(cache: StageCache, clades: Ints) -> None:
    """Do the slow part of `described` ahead. It is the same whichever column names the clades."""
    cache.get(_Groups, _groups_of_several(clades).tobytes())


def _groups_of_several(clades: Ints) -> Ints:
    """Number the clades of several objects from 1. All other objects are group 0."""
    numbers, which, sizes = np.unique(clades, return_inverse=True, return_counts=True)
    is_group = (numbers >= 0) & (sizes > 1)
    return (is_group.cumsum() * is_group)[which].astype(np.int64)


def _members(numbers: Ints, in_order: Ints) -> dict[int, Ints]:
    """List the objects of each number, in the order of their labels."""
    order = in_order[np.argsort(numbers[in_order], kind="stable")]
    distinct, starts = np.unique(numbers[order], return_index=True)
    return dict(zip(distinct.tolist(), np.split(order, starts[1:]), strict=True))


def central_first(cache: StageCache, members: Ints) -> Ints:
    """Sort some objects by their mean distance to each other."""
    most = _COMPARED_IF_LARGE if cache.matrix.is_large else _MOST_COMPARED
    sums = column_sums(cache.matrix, members[:: -(-len(members) // most)], members)
    return members[np.argsort(sums, kind="stable")]


class _Groups:
    """What the objects themselves say about each group of `_groups_of_several`."""

    def __init__(self, cache: StageCache, packed_groups: bytes) -> None:
        groups, self._dataset = np.frombuffer(packed_groups, np.int64), cache.dataset
        self.by_label = by_label(cache.matrix)
        self._members = _members(groups, self.by_label)
        self.central = {
            group: int(central_first(cache, members)[0]) for group, members in self._members.items()
        }
        collection, table = self._dataset and self._dataset.collection, cache.get(word_table)
        self._words = table and WordTally(table, groups)
        #: Whether a clade's words are worth saying even where a value names it.
        self.has_topics = bool(
            table and self._dataset and not compares_copies(self._dataset.metric)
        )
        self._columns, self._titles = None, collection.feature_names if collection else ()
        if collection and has_named_columns(collection):
            self._columns = ColumnTally(cache.get(feature_ranks), groups)
        every = list(self._members)
        self.traits = dict(zip(every, self._traits(every), strict=True))

    def _traits(self, groups: list[int], ends: tuple[str, str] = ("low", "high")) -> list[str]:
        """Say what sets each of these groups apart from the rest of them; "" if nothing does."""
        if self._words and len(groups) > 1:
            found = self._words.keywords(groups, _WORDS_IN_A_NAME)
            return [", ".join(keyword.word for keyword in keywords) for keywords in found]
        if self._columns and len(groups) > 1:
            sides = [
                ("without", "with") if is_presence else ends
                for is_presence in self._columns.is_presence
            ]
            return [
                ", ".join(f"{sides[at][is_high]} {self._titles[at]}" for at, is_high in columns)
                for columns in self._columns.key_columns(groups, _COLUMNS_IN_A_NAME)
            ]
        return [""] * len(groups)

    def parting(self, groups: list[int]) -> list[str]:
        """Say the same, but from the metadata where the objects themselves say nothing."""
        # These are compared with each other, and need not be low or high among all objects.
        found = self._traits(groups, ("lower", "higher"))
        metadata = self._dataset.metadata if self._dataset else {}
        for title, column in list(metadata.items())[:_MOST_FACTS]:
            if all(found):
                break
            facts = key_facts(column, [self._members[group] for group in groups])
            uses = Counter(fact.value for fact in facts if fact)
            for at, fact in enumerate(facts):
                if fact and not found[at] and uses[fact.value] == 1:
                    is_pure = fact.inside >= _PURE_SHARE * len(self._members[groups[at]])
                    # A bare number does not say what it counts.
                    said = (
                        fact.value if any(map(str.isalpha, fact.value)) else f"{title} {fact.value}"
                    )
                    found[at] = ("mostly " * (not is_pure) + said) * (len(said) <= _LONGEST_FACT)
        return found


def _described(cache: StageCache, packed_clades: bytes, column: tuple[str, ...]) -> list[Clade]:
    clades, labels = np.frombuffer(packed_clades, np.int64), cache.matrix.labels
    group_of = _groups_of_several(clades)
    groups = cache.get(_Groups, group_of.tobytes())
    members = _members(clades, groups.by_label)
    group = {number: int(group_of[objects[0]]) for number, objects in members.items()}
    unknown = set(filter(is_unknown, set(column)))

    names, centres, make_ups, sharing = {}, {}, {}, defaultdict(list)
    for number, objects in members.items():
        centres[number] = groups.central[group[number]] if len(objects) > 1 else int(objects[0])
        values = map(column.__getitem__, objects.tolist() if column else ())
        make_ups[number] = make_up = Counter(
            one for one in values if one not in unknown
        ).most_common()
        if number < 0:
            names[number] = OUTSIDE
        elif make_up and make_up[0][1] >= _NAMING_SHARE * len(objects):
            names[number] = "mostly " * (make_up[0][1] < _PURE_SHARE * len(objects)) + make_up[0][0]
            sharing[make_up[0][0]].append(number)
        else:
            traits = groups.traits[group[number]] if group[number] else ""
            names[number] = traits or AROUND + labels[centres[number]]

    def around(number: int, value: str = "") -> str:
        # A file's label starts with its folder, which the name may already have said.
        return AROUND + labels[centres[number]].removeprefix(f"{value}/")

    for value, numbers in sharing.items():
        # An object on its own is no reason to lengthen the name of a clade.
        several = [number for number in numbers if group[number]]
        parting = groups.parting([group[number] for number in several]) if several[1:] else []
        added = dict(zip(several, parting, strict=False))
        for number in numbers:
            if number in added or (not group[number] and numbers[1:]):
                names[number] += f" – {added.get(number) or around(number, value)}"
            elif groups.has_topics and group[number] and groups.traits[group[number]]:
                names[number] += f" – {groups.traits[group[number]]}"
    uses = Counter(names.values())
    return [
        Clade(
            number,
            name if uses[name] == 1 else f"{name} – {around(number)}",
            members[number],
            centres[number],
            make_ups[number],
        )
        for number, name in names.items()
    ]


def clade_rows(
    clades: Sequence[Clade], labels: Sequence[str], support: Mapping[int, float]
) -> list[list[str]]:
    """A header, then a row for each clade. Clades count from 1 here."""
    return [["Clade", "Name", "Size", "Central object", "Support", "Make-up", "Objects"]] + [
        [
            str(clade.number + 1),
            clade.name,
            str(len(clade.members)),
            labels[clade.central],
            f"{support[clade.number]:.2f}" if support else "",
            "; ".join(f"{value} ({count})" for value, count in clade.make_up),
            "; ".join(labels[member] for member in clade.members),
        ]
        for clade in clades
    ]


def as_csv(rows: Sequence[Sequence[str]]) -> str:
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(
        map(guarded, row) for row in rows
    )
    return text.getvalue()

"""Decides whether the labels on a tree's inner nodes name objects, or only describe clades."""

from collections import Counter
from collections.abc import Collection
from functools import cached_property

from engine.importing import lazy_pattern
from engine.reading.trees.newick import RawTree

_NUMBER = r"[+-]?([0-9]++\.?[0-9]*+|\.[0-9]+)([eE][+-]?[0-9]+)?%?"
#: One value, or those of several tests, as in "95.2/100".
_SUPPORT = lazy_pattern(rf"([-*]?/)*{_NUMBER}([/|]({_NUMBER}|[-*]|NA)?)*")
_DIGITS = lazy_pattern(r"[0-9]+")
_WHOLE = lazy_pattern(r"[0-9]{1,18}")
_NODE_NAME = lazy_pattern(r"(?i)((inner|internal|in)?_?node|inner|internal|edge|htu|n|#)[ _.-]?\d+")
_RANKED = lazy_pattern(r"(^|[:; |])[dkpcofgs]__")
#: The endings that the codes of nomenclature give to ranks above the genus.
_HIGHER_TAXON = lazy_pattern(
    r"[A-Z][a-z]+(idae|inae|oidea|aceae|oideae|ales|formes|morpha|phyta|mycota|mycetes|opsida"
    r"|bacteria|zoa|theria|poda|ptera)"
)
#: Bootstrap values are percentages, or counts among up to a thousand replicates.
_PERCENT, _REPLICATES = 100, 1000
SUPPORT, NUMBERING, CLADES = "support values", "a program's names for nodes", "names of clades"


def is_support(label: str) -> bool:
    return _SUPPORT.fullmatch(label) is not None


def is_node_name(label: str) -> bool:
    return _NODE_NAME.fullmatch(label) is not None or label.lower() == "root"


def _pattern(name: str) -> str:
    """Reduce a name to what its series shares, so "iso12" matches "iso7" and "A" matches "B"."""
    return "A" if len(name) == 1 and name.isalpha() else _DIGITS.sub("0", name)


class InnerLabels:
    def __init__(self, raw: RawTree) -> None:
        self._raw, self._children = raw, Counter(raw.parents[1:])
        self._nodes = [node for node in sorted(self._children) if raw.names[node]]
        self.labels = [raw.names[node] for node in self._nodes]
        uses = Counter(raw.names if self.labels else ())
        #: The node of each label that could be an object's, since no other node has it.
        self.unique = {raw.names[node]: node for node in self._nodes if uses[raw.names[node]] == 1}

    @cached_property
    def _tips(self) -> list[str]:
        return [self._raw.names[tip] for tip in self._raw.tips]

    @cached_property
    def _tip_patterns(self) -> set[str]:
        return set(map(_pattern, self._tips))

    def other_meaning(self) -> str | None:
        """Say what the labels are, judging by the tree alone. Return None if they are objects."""
        if not self.labels:
            return None
        if all(is_support(label) for label in self.labels):
            if self._continue_the_tips():
                return NUMBERING
            return None if self._are_numbered_objects() else SUPPORT
        strange = [label for label in self.labels if _pattern(label) not in self._tip_patterns]
        if any(_RANKED.search(label) for label in strange):
            return CLADES
        supports = [label for label in strange if is_support(label)]
        if 2 * len(supports) >= len(self.labels):
            return SUPPORT
        is_star = len(self._children) == 1
        if any(_NODE_NAME.fullmatch(label) for label in strange):
            return NUMBERING
        if len(self.unique) < len(self.labels):
            return CLADES
        if not strange or is_star:
            return None
        # livetree starts its text at an object only if it has no other inner node to start at.
        if self._nodes == [0]:
            return CLADES
        return self._meaning_of_words(strange)

    def _meaning_of_words(self, strange: list[str]) -> str | None:
        if _share_of_higher_taxa(strange) > 2 * _share_of_higher_taxa(self._tips):
            return CLADES
        if self._has_bend():
            return None
        if self._are_everywhere() and len(strange) > 1:
            series = {_pattern(label) for label in strange if label.lower() != "root"}
            if len(series) == 1 and "0" in series.pop():
                return NUMBERING
        # Species are called by two words, and the groups that hold them by one.
        is_one_word = all(label.isalpha() for label in strange)
        if is_one_word and len(strange) > 1 and not any(tip.isalpha() for tip in self._tips):
            return CLADES
        is_root_named = self._raw.names[0].lower() == "root"
        return CLADES if is_root_named or self._raw.lacks_lengths or self._is_dated() else None

    def _continue_the_tips(self) -> bool:
        """Return whether inner labels continue the tips' numbers. A few could do so by chance."""
        if len(self.labels) < 5 or not self._are_everywhere() or self._has_bend():
            return False
        if not all(map(_WHOLE.fullmatch, [*self._tips, *self.labels])):
            return False
        numbers, last_tip = sorted(map(int, self.labels)), max(map(int, self._tips))
        return last_tip < numbers[0] and numbers[-1] <= last_tip + len(self._children)

    def _are_numbered_objects(self) -> bool:
        if len(self.unique) < len(self.labels):
            return False
        if not all(map(_WHOLE.fullmatch, self.labels)):
            return all(_pattern(label) in self._tip_patterns for label in self.labels)
        numbers = [int(label) for label in self.labels]
        tips = [int(tip) for tip in self._tips if _WHOLE.fullmatch(tip)]
        is_padded = any(label != str(int(label)) for label in self.labels)
        if is_padded or self._has_bend():
            return True
        if not tips:
            # A tree's only split is never so weakly supported.
            return len(numbers) == 1 and 1 < numbers[0] < 10
        both = [*numbers, *tips]
        if max(numbers) > _REPLICATES or max(both) - min(both) < len(both):
            return True
        margin = 3 * (max(tips) - min(tips)) / len(tips)
        among_tips = sum(min(tips) - margin <= number <= max(tips) + margin for number in numbers)
        could_be_percent = max(numbers) <= _PERCENT and self._are_everywhere()
        return 2 * among_tips > len(numbers) and not could_be_percent

    def are_numbers_support(self, objects: Collection[str]) -> bool:
        """Return whether numeric labels are support values, even if some are among `objects`."""
        numbers = [label for label in self.labels if is_support(label)]
        others = [label for label in numbers if label not in objects]
        if any(label not in self.unique for label in numbers):
            return True
        if not others or self.other_meaning() is None:
            return False
        return 2 * len(others) > len(numbers) or not all(map(_WHOLE.fullmatch, others))

    def _has_bend(self) -> bool:
        """Return whether a labelled node has one child, and so exists only for its label."""
        return any(node and self._children[node] == 1 for node in self._nodes)

    def _are_everywhere(self) -> bool:
        return all(self._raw.names[node] for node in self._children if node)

    def _is_dated(self) -> bool:
        """Return whether all tips are equally far from the root, so inner nodes lie in the past."""
        depths = [0.0]
        for parent, length in zip(self._raw.parents[1:], self._raw.lengths[1:], strict=True):
            depths.append(depths[parent] + length)
        ends = [depths[tip] for tip in self._raw.tips]
        return len(self._nodes) > 2 and max(ends) - min(ends) < 1e-3 * max(ends)


def _share_of_higher_taxa(names: list[str]) -> float:
    return sum(_HIGHER_TAXON.fullmatch(name) is not None for name in names) / len(names)

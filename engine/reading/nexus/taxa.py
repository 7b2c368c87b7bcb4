"""Finds the taxa of a NEXUS block, which it may refer to by their numbers."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.errors import InputError, counted, listed
from engine.matrix import check_object_count
from engine.reading.nexus.commands import Block, Settings, linked_title, title_of
from engine.reading.source import Source


@dataclass(frozen=True)
class Taxa:
    labels: list[str]
    #: The number of taxa, or 0 if the file does not say.
    count: int
    #: Whether the block itself gives the count. If not, it may leave some taxa out.
    is_own_count: bool

    def for_unlabelled_rows(self, line: int) -> list[str]:
        if not self.count:
            raise InputError(f"Line {line}: A matrix without names needs NTAX or TAXLABELS.")
        check_object_count(self.count)
        if self.labels and len(self.labels) != self.count:
            named = counted(len(self.labels), "name")
            raise InputError(f"Line {line}: NTAX is {self.count:,}, but TAXLABELS has {named}.")
        return self.labels or [str(number + 1) for number in range(self.count)]

    def named(self, words: Sequence[str]) -> list[str]:
        """Replace taxon numbers with names, unless the numbers are the names."""
        known = set(self.labels)
        if known.issuperset(words):
            return list(words)
        by_number = {str(at + 1): label for at, label in enumerate(self.labels)}
        if not all(word in by_number for word in words):
            by_number = {key: label for key, label in by_number.items() if key not in known}
        return [by_number.get(word, word) for word in words]

    def check(self, labels: Sequence[str], line: int, source: Source) -> None:
        if self.count in (0, len(labels)):
            return
        if self.is_own_count or len(labels) > self.count:
            raise InputError(
                f"Line {line}: NTAX promises {self.count:,} taxa, "
                f"but the matrix has {len(labels):,}."
            )
        present = {label.replace("_", " ") for label in labels}
        absent = [label for label in self.labels if label.replace("_", " ") not in present]
        names = f" It lacks {listed(absent)}." if absent else ""
        source.notice(f"The matrix has only {len(labels):,} of the {self.count:,} taxa.{names}")


def taxa_of(block: Block, blocks: Sequence[Block]) -> Taxa:
    """Return the block's own taxa, or those of its linked TAXA block, or else of the last one."""
    earlier = [one for one in blocks[: blocks.index(block)] if one.name == "taxa"]
    link = linked_title(block, "taxa")
    linked = [one for one in earlier if title_of(one) == link]
    shared = (linked or earlier or [one for one in blocks if one.name == "taxa"] or [block])[-1]
    labels = block.texts("taxlabels") or shared.texts("taxlabels")
    declared = Settings(block, "dimensions").count("ntax")
    return Taxa(
        labels,
        declared or Settings(shared, "dimensions").count("ntax") or len(labels),
        declared > 0,
    )

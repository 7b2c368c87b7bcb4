"""The names that the user gives to objects, as an immutable value. An object has at most one."""

import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat

from engine.errors import InputError

LONGEST_NAME = 80
MOST_TAGS = 250
#: The title of the tags in a table.
TAG_COLUMN = "Tag"


@dataclass(frozen=True)
class Tag:
    """Objects are held by their labels, so that a tag outlasts a subset or another reading."""

    name: str
    #: The number of its colour, which stays when other tags go.
    colour: int
    members: frozenset[str] = frozenset()
    #: The objects for which it is suggested, until the user accepts or rejects that.
    suggested: frozenset[str] = frozenset()

    def holding(self, members: frozenset[str], suggested: frozenset[str]) -> "Tag":
        return replace(self, members=members, suggested=suggested)


@dataclass(frozen=True)
class Tags:
    #: In the order in which they were made.
    entries: tuple[Tag, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.entries)

    @property
    def names(self) -> list[str]:
        return [tag.name for tag in self.entries]

    @cached_property
    def _given(self) -> dict[str, str]:
        return _by_label((tag.name, tag.members) for tag in self.entries)

    @cached_property
    def _suggested(self) -> dict[str, str]:
        return _by_label((tag.name, tag.suggested) for tag in self.entries)

    @cached_property
    def _shown(self) -> dict[str, str]:
        return _by_label((as_suggestion(t.name), t.suggested) for t in self.entries) | self._given

    def given(self, labels: Sequence[str]) -> tuple[str, ...]:
        """Each object's tag, or ""."""
        return tuple(map(self._given.get, labels, repeat("")))

    def suggested(self, labels: Sequence[str]) -> tuple[str, ...]:
        """The tag that is suggested for each object, or ""."""
        return tuple(map(self._suggested.get, labels, repeat("")))

    def shown(self, labels: Sequence[str]) -> tuple[str, ...]:
        """Each object's tag or its suggestion, which is marked as one; or ""."""
        return tuple(map(self._shown.get, labels, repeat("")))

    def tagging(self, labels: Iterable[str], typed: str) -> "Tags":
        """Give objects a tag, in place of any that they have."""
        name, chosen = self.spelled(typed), frozenset(labels)
        spare = min(set(range(len(self.entries) + 1)) - {tag.colour for tag in self.entries})
        entries = self.entries if name in self.names else (*self.entries, Tag(name, spare))
        cleared = (_without(tag, chosen) for tag in entries)
        tags = _in_use(
            replace(tag, members=tag.members | chosen) if tag.name == name else tag
            for tag in cleared
        )
        if len(tags.entries) > MOST_TAGS:
            raise InputError(f"There can be up to {MOST_TAGS} tags.")
        return tags

    def spelled(self, typed: str) -> str:
        """The name that was meant: that of a tag which differs only in case, or else a new one."""
        name = checked_name(typed)
        return next((one for one in self.names if one.casefold() == name.casefold()), name)

    def taking(self, labels: Sequence[str], names: Sequence[str]) -> "Tags":
        """Give each object the tag that `names` has for it, if any."""
        groups: dict[str, list[str]] = {}
        for label, name in zip(labels, names, strict=True):
            groups.setdefault(name.strip(), []).append(label)
        tags = self
        for name in sorted(groups.keys() - {""}):
            tags = tags.tagging(groups[name], name)
        return tags

    def untagging(self, labels: Iterable[str]) -> "Tags":
        """Take objects' tags away, and reject their suggestions."""
        chosen = frozenset(labels)
        return _in_use(_without(tag, chosen) for tag in self.entries)

    def without(self, name: str) -> "Tags":
        return Tags(tuple(tag for tag in self.entries if tag.name != name))

    def renaming(self, old: str, typed: str) -> "Tags":
        """Rename a tag. With another tag's name, the two become one."""
        others = self.without(old)
        name, moved = others.spelled(typed), self.entries[self.names.index(old)]
        if name not in others.names:
            return Tags(tuple(replace(t, name=name) if t is moved else t for t in self.entries))
        return Tags(
            tuple(
                tag.holding(tag.members | moved.members, tag.suggested | moved.suggested)
                if tag.name == name
                else tag
                for tag in others.entries
            )
        )

    def suggesting(self, name_of: Mapping[str, str]) -> "Tags":
        """Suggest a tag for each label, or none with "". Tagged objects stay as they are."""
        free = set(name_of).difference(*(tag.members for tag in self.entries))
        chosen: dict[str, set[str]] = {name: set() for name in self.names}
        for label in free:
            chosen.get(name_of[label], set()).add(label)
        return Tags(
            tuple(
                replace(tag, suggested=tag.suggested - free | chosen[tag.name])
                for tag in self.entries
            )
        )

    def accepting(self, labels: Iterable[str]) -> "Tags":
        """Turn the suggestions for these objects into tags."""
        chosen = frozenset(labels)
        return Tags(
            tuple(
                tag.holding(tag.members | (tag.suggested & chosen), tag.suggested - chosen)
                for tag in self.entries
            )
        )

    def among(self, labels: Collection[str]) -> "Tags":
        """Forget the objects that have none of these labels."""
        known = frozenset(labels)
        return _in_use(
            tag.holding(tag.members & known, tag.suggested & known) for tag in self.entries
        )


NO_TAGS = Tags()


def as_suggestion(name: str) -> str:
    return f"{name} (suggested)"


def checked_name(typed: str) -> str:
    """Put a name on one line, without control characters or halves of characters."""
    words = unicodedata.normalize("NFC", typed).split()
    legible = (one for one in " ".join(words) if unicodedata.category(one) not in ("Cc", "Cs"))
    name = " ".join("".join(legible).split())
    if not name:
        raise InputError("A tag needs a name.")
    if len(name) > LONGEST_NAME:
        raise InputError(f"A tag can have {LONGEST_NAME} characters, and this has {len(name):,}.")
    return name


def _by_label(groups: Iterable[tuple[str, frozenset[str]]]) -> dict[str, str]:
    return {label: name for name, labels in groups for label in labels}


def _without(tag: Tag, labels: frozenset[str]) -> Tag:
    if labels.isdisjoint(tag.members) and labels.isdisjoint(tag.suggested):
        return tag
    return tag.holding(tag.members - labels, tag.suggested - labels)


def _in_use(entries: Iterable[Tag]) -> Tags:
    """A tag ends with its last object, and so do its suggestions."""
    return Tags(tuple(tag for tag in entries if tag.members))

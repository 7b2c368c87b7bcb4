"""The user's tags. They name their objects by label, among all those loaded."""

from typing import Any

from engine.errors import InputError
from explorer.saving.values import Value
from explorer.state.tags import MOST_TAGS, Tag, Tags, checked_name


def tags_json(tags: Tags) -> list[dict[str, Any]]:
    return [
        {
            "name": tag.name,
            "colour": tag.colour,
            "objects": sorted(tag.members),
            "suggested": sorted(tag.suggested),
        }
        for tag in tags.entries
    ]


def read_tags(saved: Value, labels: tuple[str, ...]) -> Tags:
    entries = saved.entries()
    saved.require(len(entries) <= MOST_TAGS, "has too many tags")
    tags = Tags(tuple(map(_read_tag, entries)))
    saved.require(len(set(tags.names)) == len(entries), "has a name twice")
    held = [label for tag in tags.entries for label in (*tag.members, *tag.suggested)]
    saved.require(len(set(held)) == len(held), "gives an object two tags")
    saved.require(set(held) <= set(labels), "names an object that the data lacks")
    return tags


def _read_tag(saved: Value) -> Tag:
    typed = saved["name"].text()
    try:
        name = checked_name(typed)
    except InputError:
        raise saved["name"].fault("is empty or too long") from None
    members, suggested = (frozenset(saved[key].texts()) for key in ("objects", "suggested"))
    saved.require(bool(members), "has no object")
    return Tag(name, saved["colour"].integer(0, MOST_TAGS), members, suggested)

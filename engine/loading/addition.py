"""Adds later rows to a collection of the same kind."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.collection import MOST_STATES, NO_ALLELE, UNKNOWN, Collection, File, Metadata
from engine.errors import InputError, counted, listed, quoted
from engine.matrix import check_object_count, checked_labels

#: The column of metadata that says which file each object came in.
ORIGIN = "from file"
_Notice = Callable[[str], None]


def with_rows(
    old: Collection, new: Collection, names: tuple[str, str], notice: _Notice
) -> Collection:
    """Append `new` to `old`, or raise `InputError` if it does not fit. `names` are their files."""
    if old.kind != new.kind:
        raise InputError(f"It holds {new.kind}, and the data is {old.kind}.")
    if new.is_numbered and not old.is_numbered:
        raise InputError("It does not name its objects, as the data does.")
    if old.is_numbered and not all(label[0].isdecimal() for label in new.labels):
        raise InputError("It names its objects, and the data does not.")
    if new.is_numbered or (old.is_numbered and new.labels[0] == old.labels[0]):
        new = replace(new, labels=_counted_on(old.labels, new.labels))
    if set(new.labels) <= set(old.labels):
        advice = " To count its sites too, use `bcftools concat`." * (old.kind == "variants")
        raise InputError(f"It has no new objects.{advice}")
    whole = _stacked(old, new, notice)
    origins = old.metadata.get(ORIGIN, (names[0],) * len(old.labels))
    origin = names[1] if names[1] not in origins else f"{names[1]}, {len(set(origins)) + 1}"
    whole = replace(
        whole,
        labels=(*old.labels, *new.labels),
        metadata={
            **_stacked_facts(old, new),
            ORIGIN: (*origins, *(origin,) * len(new.labels)),
        },
        thumbnails=(*old.thumbnails, *new.thumbnails),
        originals=(*old.originals, *new.originals),
        closeups=(*old.closeups, *new.closeups),
        files=(*_files(old), *_files(new)) if old.files or new.files else (),
    )
    whole = _without_repeats(whole, len(old.labels), origin, notice)
    check_object_count(len(whole.labels))
    return whole


def _files(collection: Collection) -> Sequence[File | None]:
    return collection.files or (None,) * len(collection.labels)


def _counted_on(old: Sequence[str], new: Sequence[str]) -> tuple[str, ...]:
    last = max(int(re.sub(r"\D.*", "", label) or 0) for label in old)
    return tuple(re.sub(r"^\d+", str(number), label) for number, label in enumerate(new, last + 1))


def _stacked_facts(old: Collection, new: Collection) -> Metadata:
    def column(collection: Collection, name: str) -> tuple[str, ...]:
        return collection.metadata.get(name, ("",) * len(collection.labels))

    return {
        name: column(old, name) + column(new, name) for name in {**old.metadata, **new.metadata}
    }


def _without_repeats(whole: Collection, old_count: int, name: str, notice: _Notice) -> Collection:
    """Drop the added objects that repeat old ones. One whose data differs is kept and renamed."""
    place = {label: at for at, label in enumerate(whole.labels[:old_count])}
    labels, keep, changed = list(whole.labels), list(range(old_count)), []
    for at, label in enumerate(whole.labels[old_count:], old_count):
        if label in place:
            if _is_same(whole.items[at], whole.items[place[label]]):
                continue
            changed.append(label)
            labels[at] = f"{label} ({name})"
        keep.append(at)
    if again := len(labels) - len(keep):
        notice(f"{counted(again, 'object')} came again unchanged, and stayed as one each.")
    if changed:
        notice(f"{listed(changed, 3)} came again with other data: both are in the tree.")
    whole = replace(whole, labels=tuple(labels)).subset(np.array(keep))
    checked_labels(whole.labels)
    return whole


def _is_same(one: Any, other: Any) -> bool:
    if isinstance(one, bytes):
        return bool(one.replace(b"-", b"") == other.replace(b"-", b""))
    return one == other if isinstance(one, str) else np.array_equal(one, other, equal_nan=True)


def _stacked(old: Collection, new: Collection, notice: _Notice) -> Collection:
    """Return `old` with the items of `new` appended. Labels and metadata are not changed."""
    if old.state_names:
        return _stacked_states(old, new, notice)
    if old.kind == "features":
        places = _places(old, new, notice)
        if lacking := [name for name, at in zip(old.feature_names, places, strict=False) if at < 0]:
            raise InputError(f"It lacks the columns {listed(lacking, 3)}.")
        return replace(old, items=np.concatenate([old.items, new.items[:, places]]))
    if isinstance(old.items, np.ndarray):
        return replace(old, items=np.concatenate([old.items, new.items]))
    items = [*old.items, *new.items]
    is_aligned = old.kind != "documents" and len(set(map(len, items))) == 1
    return replace(old, items=items, is_aligned=is_aligned)


def _places(old: Collection, new: Collection, notice: _Notice) -> list[int]:
    """Return the index of each old column among the new ones, or -1 if it is missing."""
    old_width, new_width = old.items.shape[1], new.items.shape[1]
    if not (old.feature_names and new.feature_names):
        if old_width != new_width:
            raise InputError(
                f"It has {counted(new_width, 'column')}, and the data has {old_width:,}."
            )
        return list(range(old_width))
    place = {_column_key(name): at for at, name in enumerate(new.feature_names)}
    places = [place.get(_column_key(name), -1) for name in old.feature_names]
    shared = set(places) - {-1}
    if old.kind != "variants":
        # Another run may have typed only some of the loci.
        if 2 * len(shared) <= (min if old.kind == "alleles" else max)(old_width, new_width):
            raise InputError("Most of its columns are not those of the data.")
        if spare := [name for at, name in enumerate(new.feature_names) if at not in shared]:
            notice(f"Columns that the earlier rows lack were left out: {listed(spare, 3)}.")
    return places


def _column_key(name: str) -> str:
    return name.casefold().removesuffix(".fasta")


def _stacked_states(old: Collection, new: Collection, notice: _Notice) -> Collection:
    unknown, most = (NO_ALLELE, NO_ALLELE) if old.kind == "alleles" else (UNKNOWN, MOST_STATES)
    places, names = _places(old, new, notice), old.feature_names
    states, count = list(old.state_names), len(old.labels)
    absent = unknown
    if old.kind == "variants":  # a VCF lists only the sites at which its own samples vary
        absent, extra = 0, sorted(set(range(len(new.state_names))) - set(places))
        _check_one_reference(old, new, places)
        if extra or -1 in places:
            notice("At a site that a file does not list, its samples count as the reference.")
        places, names = places + extra, (*names, *(new.feature_names[at] for at in extra))
        states += [new.state_names[at][:1] for at in extra]
    elif lacking := [name for name, at in zip(names, places, strict=False) if at < 0]:
        notice(
            f"Its objects are unknown in {counted(len(lacking), 'column')}: {listed(lacking, 3)}."
        )
    codes = np.full((count + len(new.labels), len(places)), absent, old.items.dtype)
    codes[:count, : old.items.shape[1]] = old.items
    for column, at in enumerate(places):
        if at < 0:
            continue
        number = {state: code for code, state in enumerate(states[column])}
        renumbered = [number.setdefault(state, len(number)) for state in new.state_names[at]]
        if len(number) > most:
            raise InputError(f"Column {column + 1} would have over {most:,} states.")
        states[column] = tuple(number)
        known = np.minimum(new.items[:, at], len(renumbered))
        codes[count:, column] = np.array([*renumbered, unknown])[known]
    return replace(old, items=codes, feature_names=names, state_names=tuple(states))


def _check_one_reference(old: Collection, new: Collection, places: list[int]) -> None:
    old_contigs, new_contigs = (
        {name.rpartition(":")[0] for name in one.feature_names} for one in (old, new)
    )
    if not old_contigs & new_contigs:
        raise InputError(
            f"Its sites are on {listed(sorted(new_contigs), 2)}, where the data has none."
        )
    for name, states, at in zip(old.feature_names, old.state_names, places, strict=True):
        if at >= 0 and states[0] != new.state_names[at][0]:
            raise InputError(f"It has another reference than the data at {quoted(name)}.")

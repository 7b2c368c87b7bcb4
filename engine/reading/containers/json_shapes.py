"""Recognises the ways in which a table is laid out in JSON."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import Any

from engine.errors import Doubt, InputError, Offer, listed, quoted
from engine.memory import check_memory
from engine.reading.containers.text_table import check_size

Rows = Iterable[Sequence[Any]]
Notice = Callable[[str], None]
Fields = dict[str, Any]

_NUMBERS = {int, float, type(None)}
_MOST_WRAPPERS = 4


def rows_of(document: Any, notice: Notice) -> Rows:
    """Return the header, if there is one, and then the rows."""
    for _ in range(_MOST_WRAPPERS):
        if not document or not isinstance(document, list | dict):
            break
        rows = _of_list(document) if isinstance(document, list) else _of_object(document, notice)
        if rows is not None:
            return rows
        document = _wrapped(document, notice) if isinstance(document, dict) else None
    raise InputError(
        "This JSON file holds no records. Give a list of objects, one for each row, or a CSV file."
    )


def _all(kind: type, values: Iterable[Any]) -> bool:
    return all(isinstance(value, kind) for value in values)


def _is_vector(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and set(map(type, value)) <= _NUMBERS


def _of_list(items: list[Any]) -> Rows | None:
    check_size(len(items))
    items = [item for item in items if item is not None]
    if _all(dict, items):
        return _of_records(items) if any(items) else None
    if _all(str, items):
        return [["text"], *([text] for text in items)]
    return items if _all(list, items) else None


def _of_object(fields: Fields, notice: Notice) -> Rows | None:
    names, values = list(fields), list(fields.values())
    columns, data = fields.get("columns"), fields.get("data")
    if isinstance(columns, list) and isinstance(data, list) and _all(list, data):
        return _of_split(columns, fields.get("index"), data)
    if isinstance(fields.get("schema"), dict) and isinstance(data, list) and _all(dict, data):
        return _of_records(data, [row.pop("index") for row in data if "index" in row])
    if len(fields) < 2:
        return None
    if _all(list, values):
        return _of_lists(fields)
    if _all(dict, values):
        return _of_objects(fields, notice)
    if _all(str, values) and sum(len(text.split()) for text in values) >= 3 * len(values):
        return _of_records([{"text": text} for text in values], names)
    # A few short values are more likely settings than a fact about each object.
    if len(values) > 3 and (_all(str, values) or _is_vector(values)):
        return _of_records([{"value": value} for value in values], names)
    return None


def _of_split(columns: list[Any], index: Any, data: list[list[Any]]) -> Rows | None:
    """Read the layout that pandas calls orient 'split'."""
    check_size(len(data))
    if not isinstance(index, list):
        return [columns, *data]
    return _with_index(columns, data, index) if len(index) == len(data) else None


def _of_lists(fields: Fields) -> Rows | None:
    """Read an object of lists: a vector per name, names beside a matrix, or a list per column."""
    names, lists = list(fields), list(fields.values())
    if all(map(_is_vector, lists)) and not {"id", "ids", "index"} & set(map(str.lower, names)):
        if _is_matrix(lists):
            return _with_index(names, lists, names)
        return _of_records([{"vector": vector} for vector in lists], names)
    if len(set(map(len, lists))) > 1 or any(_all(dict, one) for one in lists[:1]):
        return None
    for labels, matrix in (lists, lists[::-1]) if len(lists) == 2 else ():
        if _all(str, labels) and _is_matrix(matrix):
            return _with_index(labels, matrix, labels)
    check_size(len(lists[0]), len(lists) * len(lists[0]))
    return _of_records([dict(zip(names, row, strict=True)) for row in zip(*lists, strict=True)])


def _is_matrix(rows: list[Any]) -> bool:
    """Return whether the rows form a square with the diagonal of distances or similarities."""
    is_square = all(_is_vector(row) and len(row) == len(rows) for row in rows)
    return is_square and {row[at] for at, row in enumerate(rows)} in ({0}, {1}, {100})


def _of_objects(fields: dict[str, Fields], notice: Notice) -> Rows | None:
    """Read pandas' orients 'index' and 'columns', working out which keys name the rows."""
    outer, inner = list(fields), list(dict.fromkeys(chain(*fields.values())))
    if sum(map(len, fields.values())) == len(inner):  # no key is shared
        return None
    check_size(max(len(outer), len(inner)), len(outer) * len(inner))
    check_memory(24 * len(outer) * len(inner), f"A table of {len(outer):,} × {len(inner):,} needs")
    turned = {key: {name: one.get(key) for name, one in fields.items()} for key in inner}
    # A column holds one type of value, and a row may hold several.
    mixed = [sum(map(_is_mixed, way.values())) for way in (fields, turned)]
    if set(outer) == set(inner):
        return _with_index(outer, [[fields[a].get(b) for b in outer] for a in outer], outer)
    if bool(mixed[0]) != bool(mixed[1]):
        is_turned = bool(mixed[1])
    elif _counts(inner) != _counts(outer):
        is_turned = _counts(inner)
    else:
        is_turned = len(inner) > len(outer)
        rows, columns = (inner, outer) if is_turned else (outer, inner)
        message = f"The objects were taken to be {listed(rows, 2)}, not {listed(columns, 2)}."
        notice(Doubt(message, Offer("transpose", "Turn the table")))
    records = turned if is_turned else fields
    return _of_records(list(records.values()), list(records))


def _is_mixed(fields: Fields) -> bool:
    types = {float if type(one) is int else type(one) for one in fields.values()}
    return len(types - {type(None)}) > 1


def _counts(keys: Sequence[Any]) -> bool:
    return all(str(key) == str(at) for at, key in enumerate(keys))


def _wrapped(fields: Fields, notice: Notice) -> Any:
    """Return the longest list of records in an object, or else the largest object in it."""
    lists = {
        key: value
        for key, value in fields.items()
        if isinstance(value, list) and value and (_all(dict, value) or len(fields) == 1)
    }
    objects = {key: value for key, value in fields.items() if isinstance(value, dict)}
    inside: Fields = {**(lists or objects)}
    if not inside:
        return None
    key = max(inside, key=lambda one: len(str(inside[one])) if not lists else len(inside[one]))
    if others := [other for other in lists if other != key]:
        notice(f"The records under {quoted(key)} were read, and not those under {listed(others)}.")
    # Names with values, deep in a file, are more likely its settings than its data.
    is_plain = not lists and not any(isinstance(one, list | dict) for one in inside[key].values())
    return None if is_plain and len(fields) > 1 else inside[key]


def _of_records(records: list[Fields], index: Sequence[Any] = ()) -> Rows:
    check_size(len(records))
    flat = [_flattened(record) for record in records]
    header = list(dict.fromkeys(chain(*flat)))
    check_size(len(flat), len(flat) * len(header))
    check_memory(8 * len(flat) * len(header), f"A table of {len(header):,} columns needs")
    rows = [[record.get(key) for key in header] for record in flat]
    return _with_index(header, rows, index) if len(index) == len(rows) else [header, *rows]


def _with_index(header: list[Any], rows: list[list[Any]], index: Sequence[Any]) -> Rows:
    """Put the index before each row, unless it only counts rows that already start with names."""
    first = [row[0] if row else None for row in rows]
    if _counts(index) and _all(str, first) and len(set(first)) == len(first):
        return [header, *rows]
    return [["", *header], *([name, *row] for name, row in zip(index, rows, strict=True))]


def _flattened(record: Fields) -> Fields:
    """Flatten nested objects, so that {"a": {"b": 1}} becomes {"a.b": 1}."""
    flat, waiting = {}, list(reversed(record.items()))
    while waiting:
        key, value = waiting.pop()
        if isinstance(value, dict):
            waiting += [(f"{key}.{inner}", one) for inner, one in reversed(value.items())]
        else:
            flat[key] = value
    return flat

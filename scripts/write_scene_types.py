"""Write the browser's types of a scene from its schema.

Run it after changing the schema, from the root: python -m scripts.write_scene_types
"""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import is_dataclass
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from engine.arrays import Bools, Floats, Ints
from explorer.scene import schema
from explorer.scene.schema import Scene
from explorer.scene.sending import sent_fields
from explorer.scene.themes import Theme

TARGET = Path(__file__).resolve().parents[1] / "explorer/static/viewer/scene.d.ts"
_HEADER = (
    "// Written by scripts/write_scene_types.py from explorer/scene/schema.py, which explains it.\n"
)
_PLAIN: dict[Any, str] = {
    **{str: "string", int: "number", float: "number", bool: "boolean", NoneType: "null"},
    **{Floats: "number[]", Ints: "number[]", Bools: "boolean[]"},
}


def scene_types() -> str:
    kinds = Theme, *(one for one in vars(schema).values() if _is_of_schema(one))
    return "\n".join([_HEADER, *map(_interface, kinds)])


def _is_of_schema(kind: object) -> bool:
    return inspect.isclass(kind) and kind.__module__ == schema.__name__


def _interface(kind: type) -> str:
    name = kind.__name__ + " extends Geometry" * (kind is Scene)
    members = (f"  {key}: {_type(one.type)}\n" for key, one in sent_fields(kind).items())
    return f"export interface {name} {{\n{''.join(members)}}}\n"


def _type(kind: Any) -> str:
    origin, parts = get_origin(kind), get_args(kind)
    if kind in _PLAIN:
        return _PLAIN[kind]
    if inspect.isclass(kind) and is_dataclass(kind):
        return kind.__name__
    if origin is Literal:
        return " | ".join(f'"{part}"' for part in parts)
    if origin in (Union, UnionType):
        return " | ".join(map(_type, parts))
    if origin is Mapping:
        return f"Record<{_type(parts[0])}, {_type(parts[1])}>"
    if origin is tuple and parts[-1] is not Ellipsis:
        return f"[{', '.join(map(_type, parts))}]"
    if origin in (Sequence, tuple):
        return f"{_type(parts[0])}[]"
    raise TypeError(f"{kind} has no type in the browser")


if __name__ == "__main__":
    TARGET.write_text(scene_types(), encoding="utf-8")

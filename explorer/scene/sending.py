"""A scene as the JSON that the browser's painter takes."""

import base64
import re
from collections.abc import Sequence
from dataclasses import Field, fields, is_dataclass
from functools import cache
from typing import Any

import numpy as np
import orjson

from engine.dataset import Dataset
from explorer.scene.schema import MANY_OBJECTS, Geometry, ObjectInfo, Scene
from explorer.scene.thumbnails import aspect_of
from explorer.wording import describe_objects
from layouts.drawing import Drawing

_OPTIONS = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS | orjson.OPT_PASSTHROUGH_DATACLASS
#: The members of a large scene that are sent apart, because they seldom change with the rest.
PARTS = {
    "geometry": (
        *("x", "y", "order", "parent", "foldedInto", "mergedInto", "isTie", "length"),
        *("visibleObjects", "hypotheticals", "live", "labelPlaces", "pies"),
    ),
    "texts": ("labels", "edgeLabels", "nodeNotes", "edgeNotes", "tags"),
}


def as_json(value: object) -> str:
    try:
        return orjson.dumps(value, default=_plain, option=_OPTIONS).decode()
    except TypeError:  # a name from a JSON file can hold half of a character
        return orjson.dumps(_encodable(value), default=_plain, option=_OPTIONS).decode()


def _encodable(value: object) -> object:
    if isinstance(value, str):
        return value.encode(errors="replace").decode()
    if isinstance(value, dict):
        return {key: _encodable(one) for key, one in value.items()}
    if isinstance(value, list | tuple):
        return [_encodable(one) for one in value]
    return _encodable(_plain(value)) if is_dataclass(value) else value


def scene_data(scene: Scene, names: Sequence[str] = ()) -> dict[str, Any]:
    """List a scene's members. Many labels are left out if they are just the objects' `names`."""
    # Single precision is ample for hovering, and half as long to send.
    length = scene.length.astype(np.float32)
    data = _members(_geometry(scene.drawing)) | _members(scene) | {"length": length}
    if len(scene.labels) <= MANY_OBJECTS:
        return data
    if not scene.drawing.to_scale:  # the nodes are spread out, and need no more precision
        data |= {axis: data[axis].astype(np.float32) for axis in "xy"}
    data["labels"] = None if tuple(scene.labels) == tuple(names) else scene.labels
    return {key: _packed(one) if isinstance(one, np.ndarray) else one for key, one in data.items()}


def _packed(array: np.ndarray) -> dict[str, str]:
    """Give an array as its bytes, in the smallest type. `static/viewer/packing.js` reads them."""
    if array.dtype.kind == "i":
        reach = np.abs(array).max(initial=0)
        array = array.astype(np.int8 if reach < 2**7 else np.int16 if reach < 2**15 else np.int32)
    content = array.astype(array.dtype.newbyteorder("<")).tobytes()
    return {"packed": array.dtype.name, "bytes": base64.b64encode(content).decode()}


def objects_data(dataset: Dataset) -> dict[str, Any]:
    """List what is known of the objects. Of many, that is only their names."""
    labels = dataset.matrix.labels
    is_on_request = len(labels) > MANY_OBJECTS
    facts = facts_of(dataset, () if is_on_request else range(len(labels)))
    return _members(ObjectInfo(labels, is_on_request, **facts))


def facts_of(dataset: Dataset, objects: Sequence[int]) -> dict[str, Any]:
    """Give the details, thumbnails and aspects of some objects."""
    every = dataset.collection.thumbnails if dataset.collection else ()
    thumbnails = [every[one] for one in objects] if every else []
    return {
        "details": describe_objects(dataset, objects),
        "thumbnails": thumbnails,
        "aspects": [aspect_of(one) for one in thumbnails],
    }


@cache
def sent_fields(kind: Any) -> dict[str, Field[Any]]:
    """The fields of a class of the schema, by their names in the browser."""
    return {
        re.sub("_(.)", lambda found: found[1].upper(), one.name): one
        for one in fields(kind)
        if one.metadata.get("is_sent", True)
    }


def _members(value: object) -> dict[str, Any]:
    kind: Any = type(value)
    return {key: getattr(value, one.name) for key, one in sent_fields(kind).items()}


def _plain(value: object) -> object:
    """Convert what orjson does not write by itself."""
    if is_dataclass(value):
        return _members(value)
    if isinstance(value, np.ndarray) and not value.flags.c_contiguous:
        return np.ascontiguousarray(value)
    raise TypeError(f"{type(value)} is no part of the scene's schema")


def _geometry(drawing: Drawing) -> Geometry:
    twins, (x, y) = drawing.twins, drawing.positions.T
    # Only an arc reaches beyond its two nodes.
    corners = drawing.segments.reshape(-1, 2) if drawing.shape == "arc" else drawing.positions[:0]
    corners = np.concatenate([drawing.positions, corners])
    if drawing.axis is not None:
        corners = np.append(corners, [[0.0, y[0]], [drawing.axis.span, y[0]]], axis=0)
    return Geometry(
        x=x,
        y=y,
        box=np.array([end(along) for along in corners.T for end in (np.min, np.max)]),
        order=drawing.shown.nodes,
        parent=drawing.parents,
        folded_into=drawing.folded_into,
        merged_into=None if twins is None else twins.symbols,
        is_tie=None if twins is None else twins.is_tied,
        shape=drawing.shape,
        to_scale=bool(drawing.to_scale),
    )

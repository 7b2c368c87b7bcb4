"""A scene as the JSON that the browser's painter takes."""

import re
from dataclasses import Field, fields, is_dataclass
from typing import Any

import numpy as np
import orjson

from engine.dataset import Dataset
from explorer.scene.schema import Geometry, ObjectInfo, Scene
from explorer.scene.thumbnails import aspect_of
from explorer.wording import describe_objects
from layouts.drawing import Drawing

_OPTIONS = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS | orjson.OPT_PASSTHROUGH_DATACLASS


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


def scene_data(scene: Scene) -> dict[str, Any]:
    # Single precision is ample for hovering, and half as long to send.
    length = scene.length.astype(np.float32)
    return _members(_geometry(scene.drawing)) | _members(scene) | {"length": length}


def objects_data(dataset: Dataset) -> dict[str, Any]:
    thumbnails = list(dataset.collection.thumbnails) if dataset.collection else []
    labels, aspects = dataset.matrix.labels, [aspect_of(one) for one in thumbnails]
    return _members(ObjectInfo(labels, describe_objects(dataset), thumbnails, aspects))


def sent_fields(kind: Any) -> dict[str, Field[Any]]:
    """The fields of a class of the schema, by their names in the browser."""
    return {
        re.sub("_(.)", lambda found: found[1].upper(), one.name): one
        for one in fields(kind)
        if one.metadata.get("is_sent", True)
    }


def _members(value: object) -> dict[str, Any]:
    return {key: getattr(value, one.name) for key, one in sent_fields(value).items()}


def _plain(value: object) -> object:
    """Convert what orjson does not write by itself."""
    if is_dataclass(value):
        return _members(value)
    if isinstance(value, np.ndarray) and not value.flags.c_contiguous:
        return np.ascontiguousarray(value)
    raise TypeError(f"{type(value)} is no part of the scene's schema")


def _geometry(drawing: Drawing) -> Geometry:
    twins, (x, y) = drawing.twins, drawing.positions.T
    corners = np.concatenate([drawing.positions, drawing.segments.reshape(-1, 2)])
    if drawing.axis is not None:
        corners = np.append(corners, [[0.0, y[0]], [drawing.axis.span, y[0]]], axis=0)
    return Geometry(
        x=x,
        y=y,
        box=np.column_stack([corners.min(axis=0), corners.max(axis=0)]).ravel(),
        order=drawing.shown.nodes,
        parent=drawing.parents,
        folded_into=drawing.folded_into,
        merged_into=None if twins is None else twins.symbols,
        is_tie=None if twins is None else twins.is_tied,
        shape=drawing.shape,
        to_scale=bool(drawing.to_scale),
    )

"""Saves and reads how data was made on the page: typed, or by a simulator with its settings."""

import sys
from dataclasses import replace
from typing import Any, Literal

from engine.dataset import Dataset
from engine.simulating.live_tree import TRUTH
from engine.simulating.table import Asked, kind_of
from explorer.saving.values import Value
from explorer.state import grid
from explorer.state.loaded import TYPED
from explorer.state.simulators import PAGE_SIMULATORS, Setting

_BY_SAVED_NAME = {entry.saved_as: entry for entry in PAGE_SIMULATORS.values()}


def made_json(made: str | Asked | None) -> dict[str, Any] | None:
    if made is None or isinstance(made, str):
        return None if made is None else {"kind": made}
    entry = PAGE_SIMULATORS[kind_of(made)]
    settings = {name: getattr(made, name) for name in entry.sliders}
    return {"kind": entry.saved_as, "seed": made.seed, **settings}


def read_made(saved: Value | None, dataset: Dataset) -> Literal["typed"] | Asked | None:
    if saved is None or saved.is_null:
        return None
    kind = saved["kind"].name((TYPED, *_BY_SAVED_NAME), "kind of data")
    if kind == TYPED:
        saved.require(len(dataset.matrix) <= grid.MOST_OBJECTS, "is too large to have been typed")
        return TYPED
    saved.require(TRUTH in dataset.trees, "is no simulation")
    entry = _BY_SAVED_NAME[kind]
    settings = {name: _read_setting(saved[name], one) for name, one in entry.sliders.items()}
    return replace(entry.first, seed=saved["seed"].integer(0, sys.maxsize), **settings)


def _read_setting(saved: Value, slider: Setting) -> Any:
    """A value must be within its slider's reach, since the next change simulates with it."""
    lowest, highest = slider.values[0], slider.values[-1]
    if isinstance(lowest, int):
        return saved.integer(lowest, int(highest))
    saved.require(lowest <= saved.number() <= highest, "is out of range")
    return saved.number()

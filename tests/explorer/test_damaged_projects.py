import json
import random
import struct
from dataclasses import replace

import numpy as np
import pytest

from engine import InputError
from engine.reading.source import Source
from explorer.saving import read_project
from explorer.scene.sheet import sheet_of
from explorer.views.page import Page
from tests.support.collections import encoded, picture
from tests.support.projects import (
    IMAGES,
    INDEX,
    MATRIX,
    changed,
    entries_of,
    npy,
    state,
    written,
    zipped,
)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("version",), 2),
        (("choices", "panes", 1, "method"), "future"),
        (("choices", "panes", 1, "fit"), "future"),
        (("choices", "panes", 1, "settings"), {"future": 1}),
        *((("choices", key), "future") for key in ("layout", "finder", "view", "edge_marks")),
        *((("pictures", 1, key), "future") for key in ("method", "fit", "layout")),
        (("data", "metric"), "future"),
        (("data", "things", "kind"), "future"),
    ],
)
def test_unknown_names_ask_for_a_newer_livetree(path, value, read):
    with pytest.raises(InputError, match=r"^work\.livetree: .*(future|version 2).*newer livetree"):
        read(changed(IMAGES.read_bytes(), path, value))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        (INDEX, b"[" * 100_000, "not JSON"),
        ("distances.npy", npy(np.array([None] * 28)), "not an array of float64"),
        ("distances.npy", npy(np.ones(28))[:-8], "not an array of float64"),
        ("distances.npy", npy(np.full(28, np.nan)), "NaN"),
        ("pixels.npy", npy(np.zeros((8, 32, 32, 3), np.uint8)), "not an array of uint8"),
        ("thumbnails/3.jpg", b"<svg/>", "not a whole JPEG"),
        ("previews/3.jpg", encoded(picture(0)), "not a whole JPEG"),
        ("previews/3.jpg", encoded(picture(0, (5000, 8)), "JPEG"), "over 4,096 pixels"),
    ],
    ids=lambda value: "content" if isinstance(value, bytes) else value,
)
def test_a_wrong_entry_is_named(name, content, cause, read):
    with pytest.raises(InputError, match=cause):
        read(zipped({**entries_of(IMAGES.read_bytes()), name: content}))


def test_a_position_that_would_overflow_in_a_figure_is_refused(read):
    with pytest.raises(InputError, match="positions has one that is out of range"):
        read(changed(MATRIX.read_bytes(), ("pictures", 0, "drawing", "positions", 1), 1e308))


def test_foreign_and_missing_files_are_refused(read, tmp_path):
    for content in b"", b"a,b", zipped({"a.txt": "text"}):
        with pytest.raises(InputError, match=r"^work\.livetree: .*not a livetree project"):
            read(content)
    with pytest.raises(InputError, match=r"^gone: The file cannot be read"):
        read_project(Source(tmp_path / "gone"))


def test_declared_sizes_are_refused_before_anything_is_allocated(read):
    content = MATRIX.read_bytes()
    with pytest.raises(InputError, match="the limit is 300,000"):
        read(changed(content, ("data", "labels"), [str(index) for index in range(300_001)]))
    swollen = bytearray(content)
    struct.pack_into("<I", swollen, content.rindex(b"PK\x01\x02") + 24, 2**28)
    with pytest.raises(InputError, match="declares more content than it can hold"):
        read(bytes(swollen))


def attempted(read, content):
    """The project, or None if it was refused as it should be."""
    try:
        return read(content)
    except InputError as error:
        assert str(error).startswith("work.livetree: ") and len(str(error).splitlines()) == 1
        return None


def test_damaged_bytes_are_refused_or_change_nothing(read):
    chance, content = random.Random(0), MATRIX.read_bytes()
    whole = state(read(content))
    for _ in range(600):
        damaged, place = bytearray(content), chance.randrange(len(content))
        assert attempted(read, content[:place]) is None
        damaged[place] ^= chance.randrange(1, 256)
        project = attempted(read, bytes(damaged))
        assert project is None or state(project) == whole


def places_in(value, path=()):
    """Of a long list, only the first two places and the last."""
    keys = value if isinstance(value, dict) else range(len(value)) if type(value) is list else ()
    for key in keys:
        if isinstance(key, str) or key < 2 or key == len(value) - 1:
            yield (*path, key), value[key]
            yield from places_in(value[key], (*path, key))


def test_damaged_values_are_refused_or_leave_a_page_that_works(read, show):
    chance, content = random.Random(0), IMAGES.read_bytes()
    places = list(places_in(json.loads(entries_of(content)[INDEX])))
    wrong = [None, True, -1, 0, 1, 7, 10**400, 0.5, float("nan"), "", "a\nb", [], [[]], [0], {}]
    opened = []
    for path, value in places:
        near = [value[:-1], value * 2, value[::-1]] if isinstance(value, list) else []
        near += [value + 1, value - 1] if type(value) is int else []
        for other in chance.sample(wrong, 2) + near:
            if project := attempted(read, changed(content, path, other)):
                opened.append(project)
    assert 30 < len(opened) < len(places)
    for project in opened:
        scenes = sheet_of(project, [pane for pane in (0, 1) if project.pictures[pane]]).scenes
        assert all(np.isfinite(scene.drawing.segments).all() for scene in scenes)
        assert state(read(written(project))) == state(project)
    for project in chance.sample(opened, 2):
        workspace = show(replace(project, pictures=(None, None)))
        assert all(pane.picture for pane in workspace.panes)
        workspace.restore(project)
        assert Page(workspace).__panel__().get_root().children

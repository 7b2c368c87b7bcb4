"""The tags as a table, and the files sorted into folders."""

import csv
import io
import zipfile
from dataclasses import replace
from pathlib import PureWindowsPath

import numpy as np
import pytest
from hypothesis import given, settings, strategies
from PIL import Image

from engine.errors import InputError
from engine.reading.options import Options
from engine.reading.source import Source
from engine.tagging.near_duplicates import near_duplicates
from explorer.exports import EXPORTS
from explorer.file_names import UniqueNames, safe_name
from explorer.folder_zip import stand_in_note
from explorer.opener import Opener
from explorer.state.loaded import Loaded
from explorer.state.project import Project
from explorer.state.subsets import narrow
from explorer.state.tags import NO_TAGS
from explorer.views.tags.tag_list import TagList

COLOURS = {"a/1.png": "red", "a/2.png": "darkred", "b/1.png": "blue", "b/=3.PNG": "navy"}


def project_of(path, tags=NO_TAGS):
    project = Project.of(Loaded.of([Source(path)], Options()))
    return replace(project, choices=replace(project.choices, tags=tags))


def written(name, project):
    EXPORTS[name].function(project, [0, 1], file := io.BytesIO())
    return file.getvalue()


def unzipped(name, project):
    with zipfile.ZipFile(io.BytesIO(written(name, project))) as archive:
        assert len(set(archive.namelist())) == len(archive.namelist())
        return {path: archive.read(path) for path in archive.namelist()}


@pytest.fixture
def pictures(tmp_path):
    for name, colour in COLOURS.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        Image.new("RGB", (20, 10), colour).save(tmp_path / name)
    return tmp_path


def test_files_are_copied_byte_for_byte_and_left_as_they_were(pictures):
    def state():
        paths = {name: pictures / name for name in COLOURS}
        return {name: (path.read_bytes(), path.stat().st_mtime_ns) for name, path in paths.items()}

    before = state()
    tags = NO_TAGS.tagging(["a/1.png", "b/1.png"], "../up").suggesting({"a/2.png": "../up"})
    places = {
        "_.._up/a_1.png": "a/1.png",
        "_.._up/b_1.png": "b/1.png",
        "_.._up (suggested)/2.png": "a/2.png",
        "Untagged/_=3.PNG": "b/=3.PNG",
    }
    found = unzipped("tag-files", project_of(pictures, tags))
    assert found == {place: before[name][0] for place, name in places.items()}
    assert state() == before


def test_tags_that_would_share_a_folder_stay_apart(pictures):
    tags = NO_TAGS
    for label, name in zip(COLOURS, ["x/y", "X:y", "untagged"], strict=False):
        tags = tags.tagging([label], name)
    paths = unzipped("tag-files", project_of(pictures, tags))
    assert len({path.split("/")[0].casefold() for path in paths}) == 4


def test_a_saved_project_or_a_moved_file_gives_stand_ins_and_says_so(pictures, read):
    project = project_of(pictures, NO_TAGS.tagging(COLOURS, "all"))
    reopened = unzipped("tag-files", read(written("project", project.drawn([0, 1]))))
    assert b"all/2.jpg" in reopened.pop("README.txt") and len(reopened) == 4
    red = np.asarray(Image.open(io.BytesIO(reopened["all/a_1.jpg"])))
    assert np.abs(red - np.array([255, 0, 0])).max() < 8
    (pictures / "a/2.png").unlink()
    found = unzipped("tag-files", project)
    assert found["README.txt"].endswith(b"\n\nall/2.jpg\n") and "all/a_1.png" in found


def test_a_project_gets_its_originals_back_and_keeps_its_tags(pictures, read, show, loop):
    tags = NO_TAGS.tagging(COLOURS, "all")
    workspace = show(read(written("project", project_of(pictures, tags).drawn([0, 1]))))
    assert "small pictures" in stand_in_note(workspace.dataset)
    Opener(workspace).open_files([Source(pictures)])
    loop.settle(workspace)
    assert workspace.tags == tags and not stand_in_note(workspace.dataset)
    assert unzipped("tag-files", workspace.on_screen())["all/2.png"].startswith(b"\x89PNG")


def test_dropped_objects_are_kept_apart(pictures, show, loop):
    workspace = show(project_of(pictures, NO_TAGS.tagging(["a/1.png", "a/2.png"], "red")))
    narrow(workspace, [0, 2, 3])
    loop.settle(workspace)
    paths = set(unzipped("tag-files", workspace.on_screen()))
    assert paths == {"red/1.png", "Left out (red)/2.png", "Untagged/1.png", "Untagged/_=3.PNG"}


def test_the_original_leads_its_smaller_copy_in_a_small_folder_of_two_kinds(saved):
    random = np.random.default_rng(0)
    kinds = random.integers(0, 200, (2, 8, 8, 3)).repeat(6, axis=0)
    for at, kind in enumerate(kinds):
        image = Image.fromarray((kind + random.integers(0, 55, kind.shape)).astype(np.uint8))
        image.resize((200, 200)).save(path := saved(b"", f"in/{at:02}.png"))
    Image.open(path).resize((100, 100)).save(path.with_name("0.png"))
    project = project_of(path.parent)
    (group,) = near_duplicates(project.cache)
    assert [project.dataset.matrix.labels[one] for one in group.objects] == ["11.png", "0.png"]


def test_rows_of_text_become_files_in_the_folders_of_their_clades(saved):
    topics = [
        "the whale and the ship sail with a harpoon",
        "an oven for bread takes flour and salt",
    ]
    rows = {f"{at}/v1.0": f"{topics[at // 4]} {'xy'[at % 2] * (at + 2)}" for at in range(8)}
    table = "name,text\n" + "".join(f"{name},{text}\n" for name, text in rows.items())
    found = unzipped("clade-files", project_of(saved(table.encode(), "texts.csv")))
    folders, names = zip(*(path.split("/") for path in found), strict=True)
    assert names == tuple(f"{at}_v1.0.txt" for at in range(8))
    assert [text.decode() for text in found.values()] == list(rows.values())
    assert len(set(folders[:4])) == len(set(folders[4:])) == 1 and folders[0] != folders[4]


def test_the_table_has_every_object_and_no_formula(pictures):
    tags = NO_TAGS.tagging(["a/1.png"], '=HYPERLINK("x")').tagging(["b/1.png"], "a, b")
    table = written("tags", project_of(pictures, tags.suggesting({"a/2.png": "a, b"})))
    assert list(csv.reader(io.StringIO(table.decode()))) == [
        ["Object", "Tag", "Suggested tag", "folder"],
        ["a/1.png", '\'=HYPERLINK("x")', "", "a"],
        ["a/2.png", "", "a, b", "a"],
        ["b/1.png", "a, b", "", "b"],
        ["b/=3.PNG", "", "", "b"],
    ]


def test_what_cannot_be_written_as_files_is_refused_and_not_offered(pictures):
    matrix = Project.of(Loaded.of_sample("live8"))
    for name, project, cause in [
        ("clade-files", matrix, "Only documents, images"),
        ("tag-files", project_of(pictures), "no tags"),
    ]:
        assert not EXPORTS[name].applies(project)
        with pytest.raises(InputError, match=cause):
            written(name, project)


RISKY = [
    "\ud800",
    "..",
    "/",
    "\\",
    "C:",
    "CON",
    "nul.txt",
    ".",
    " ",
    "=",
    "-",
    "@",
    "\0",
    "／",
    "＝",
    "．",
]


@settings(deadline=None, derandomize=True)
@given(strategies.lists(strategies.sampled_from(RISKY) | strategies.text(max_size=60), max_size=4))
def test_any_text_gives_one_plain_name(pieces):
    name = safe_name("".join(pieces))
    assert PureWindowsPath(name).parts == (name,) and not PureWindowsPath(name).anchor
    assert name.split(".")[0].strip().upper() not in ("CON", "NUL")
    assert name[0] not in ".=+-@＝． " and name[-1] not in ". " and len(name.encode()) < 120
    assert not set(name) & set('\0\n/／\\:*?"<>|')


def test_plain_names_are_kept_and_repeats_numbered():
    assert [safe_name(one) for one in ("Züge 2", "馬", "v1.2")] == ["Züge 2", "馬", "v1.2"]
    unique = UniqueNames()
    taken = [unique.take(stem, ".png") for stem in ("a", "a (2)", "A", "a")]
    assert taken == ["a.png", "a (2).png", "A (3).png", "a (4).png"]


def test_a_downloaded_table_gives_its_tags_back(pictures, tmp_path_factory, show, loop):
    tags = NO_TAGS.tagging(["a/1.png", "b/=3.PNG"], "=red").tagging(["b/1.png"], "blue, dark")
    table = tmp_path_factory.mktemp("downloads") / "tags.csv"
    table.write_bytes(written("tags", project_of(pictures, tags)))
    workspace = show(project_of(pictures))
    Opener(workspace).open_files([Source(table)])
    loop.settle(workspace)
    TagList(workspace)._act("take")
    assert workspace.tags.given(list(COLOURS)) == tags.given(list(COLOURS))

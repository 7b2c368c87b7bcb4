"""The parts of a shared server that need no browser."""

import errno
import gzip
import io
import socket
import zipfile
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from engine.errors import InputError
from engine.limits import Limits, limited_to
from engine.parallel.block_cache import BlockCache
from explorer.cli import main
from explorer.notebook.data import loaded_from
from explorer.server import session_store
from explorer.server.addresses import announcement, listen
from explorer.server.key import Key
from explorer.state.allowance import Allowance
from explorer.state.project import Project
from explorer.state.quota import Quota
from explorer.state.uploads import Upload

MB = 2**20


@pytest.fixture
def networks(monkeypatch):
    cards = {"lo": "127.0.0.1", "docker0": "198.51.100.1", "wlan0": "192.0.2.7"}
    entries = {
        name: [SimpleNamespace(family=socket.AF_INET, address=one)] for name, one in cards.items()
    }
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)
    monkeypatch.setattr(psutil, "net_if_stats", dict)


def test_the_terminal_says_who_can_see_what(networks):
    first, *rest = announcement("0.0.0.0", 5006, "marks.csv").splitlines()
    assert "http://192.0.2.7:5006/" in first
    for fact in "http://198.51.100.1:5006/", "Anyone", "no password", "'marks.csv'", "100 MB":
        assert fact in " ".join(rest)
    assert "Only this computer" in announcement("127.0.0.2", 5006, "marks.csv")
    assert announcement("::1", 1, None) == "livetree is at http://[::1]:1/ (Ctrl+C stops it)"


@pytest.mark.parametrize("host", ["my laptop", "", "127.0.0.1:80", "127.0.0.256"])
def test_a_bad_address_is_one_line(host, networks, capsys):
    assert main(["--no-browser", "--host", host]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "is not an IP address" in line and "192.0.2.7" in line


def test_an_address_that_the_system_refuses_is_named(monkeypatch):
    def refuse(*_arguments, **_keywords):
        raise OSError(errno.EADDRNOTAVAIL, "Cannot assign requested address")

    monkeypatch.setattr(socket, "create_server", refuse)
    with pytest.raises(InputError, match="127.0.0.9 is not an address of this computer"):
        listen("127.0.0.9", None)


@pytest.fixture
def upload_by():
    quota = Quota(2 * MB, 3 * MB, 4 * MB)
    return lambda visitor, size: Upload(size, allowance=Allowance(quota=quota, visitor=visitor))


def test_uploads_count_against_the_quota_until_they_are_let_go(upload_by):
    with pytest.raises(InputError, match="up to 2 MB"):
        upload_by("Ann", 2 * MB + 1)
    held = [upload_by("Ann", 2 * MB)]
    with pytest.raises(InputError, match="a visitor may keep"):
        upload_by("Ann", 2 * MB)
    held.append(upload_by("Bo", 2 * MB))
    with pytest.raises(InputError, match="no room"):
        upload_by("Cy", 1)
    held.pop()
    assert upload_by("Cy", 2 * MB).files == {}


def zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("entry", content)
    return packed.getvalue()


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        zipped,
        lambda content: gzip.compress(content)[:-4],
        lambda content: zipped(gzip.compress(zipped(content))),
    ],
)
def test_an_upload_counts_at_its_unpacked_size(upload_by, pack):
    def files(size):
        upload = upload_by("Ann", len(content := pack(bytes(size))))
        upload.add(0, "packed", content)
        return upload.files

    assert len(files(MB)) == 1
    with pytest.raises(InputError, match="once unpacked"):
        files(5 * MB)


def test_a_cache_that_is_off_neither_reads_nor_writes(own_block_cache):
    BlockCache().write("before", np.ones(1))
    with limited_to(Limits(has_disk_cache=False)):
        BlockCache().write("after", np.ones(1))
        assert BlockCache().read("before") is None
    assert [path.stem for path in own_block_cache.rglob("*.npy")] == ["before"]


def project_of(count):
    return Project.of(loaded_from(1 - np.eye(count), None, None, None))


def test_kept_states_go_with_age():
    now, opening = [0.0], project_of(3)
    kept = session_store.SessionStore(opening, lambda: now[0])
    kept.put(Key("", "old"), opening, 3600)
    now[0] = 3600
    kept.put(Key("", "new"), opening, 3600)
    assert not kept.drop_old()
    now[0] += 1
    assert kept.drop_old()
    assert kept.get(Key("", "old")) is None and kept.get(Key("", "new")).dataset is opening.dataset


def test_kept_states_go_by_the_size_of_their_own_data_oldest_first(monkeypatch):
    monkeypatch.setattr(session_store, "KEEP_BYTES", 6 * MB)
    opening = project_of(1000)  # 8 MB, which the server holds anyway
    kept = session_store.SessionStore(opening)

    def keys():
        return "".join(key for key in "abcde" if kept.get(Key("", key)))

    kept.put(Key("", "a"), replace(opening), 3600)
    kept.put(Key("", "b"), uploaded := project_of(500), 3600)
    kept.put(Key("", "c"), project_of(500), 3600)
    assert keys() == "abc"
    assert (
        kept.get(Key("", "b")).dataset is uploaded.dataset
        and kept.get(Key("", "b")).cache is not uploaded.cache
    )
    kept.put(Key("", "d"), project_of(500), 3600)
    assert keys() == "cd"
    kept.put(Key("", "e"), project_of(1000), 3600)
    assert keys() == "e"

"""The memory that a process may use, on made-up folders of control groups."""

import sys
import zipfile
from types import SimpleNamespace

import psutil
import pytest

from engine import InputError, memory
from engine.matrix import check_room_for
from engine.memory import Memory, usable_memory
from explorer.saving.archive import ArchiveReader

GB = 2**30
UNLIMITED = 9223372036854771712
V2 = "30 23 0:26 {} /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
V1 = (
    "33 32 0:30 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n"
    "36 32 0:33 {} /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n"
    "42 32 0:39 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n"
)
#: The process's groups, the mounts, the files under /sys/fs/cgroup, and the limit in GB.
SYSTEMS = {
    "own group": ("0::/a/b", V2.format("/"), {"a/b/memory.max": 2 * GB, "a/memory.max": "max"}, 2),
    "ancestor": ("0::/a/b", V2.format("/"), {"a/b/memory.max": 5 * GB, "a/memory.max": GB}, 1),
    "sibling": ("0::/a/b", V2.format("/"), {"a/b/memory.max": "max", "a/c/memory.max": GB}, None),
    "namespace": ("0::/", V2.format("/"), {"memory.max": 3 * GB}, 3),
    "outside the namespace": ("0::/../b", V2.format("/"), {"memory.max": GB}, None),
    "mounted part": ("0::/a b/c", V2.format(r"/a\040b"), {"c/memory.max": GB}, 1),
    "more than there is": ("0::/", V2.format("/"), {"memory.max": 99 * GB}, None),
    "version 1": (
        "5:cpu:/c\n4:memory:/a/b\n0::/",
        V1.format("/"),
        {
            "memory/a/b/memory.limit_in_bytes": UNLIMITED,
            "memory/a/memory.limit_in_bytes": 2 * GB,
            "memory/c/memory.limit_in_bytes": GB,
        },
        2,
    ),
    "version 1 in Docker": (
        "4:memory:/docker/ab",
        V1.format("/docker/ab"),
        {"memory/memory.limit_in_bytes": 4 * GB},
        4,
    ),
    "version 1 with an unseen ancestor": (
        "4:memory:/",
        V1.format("/"),
        {
            "memory/memory.limit_in_bytes": UNLIMITED,
            "memory/memory.stat": f"cache 0\nhierarchical_memory_limit {GB}\nrss 1",
        },
        1,
    ),
    "no groups": ("", "", {}, None),
}


@pytest.fixture
def address_space(monkeypatch):
    """A computer of 16 GB. The result sets the limit on the address space."""
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=16 * GB))
    if sys.platform == "win32":
        return lambda _: pytest.skip("Windows has no such limit")
    import resource

    def limit(size):
        monkeypatch.setattr(resource, "getrlimit", lambda _: (size, resource.RLIM_INFINITY))

    limit(resource.RLIM_INFINITY)
    return limit


@pytest.mark.parametrize("system", SYSTEMS)
def test_control_groups(tmp_path, address_space, system):
    groups, mounts, limits, size = SYSTEMS[system]
    files = {f"sys/fs/cgroup/{name}": value for name, value in limits.items()}
    for name, text in {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    limited = f"this container or job is limited to {size}.0 GB"
    assert str(usable_memory(tmp_path)) == (limited if size else "this computer has 16.0 GB")


def test_the_address_space(tmp_path, address_space):
    address_space(GB // 2)
    assert str(usable_memory(tmp_path)) == "`ulimit -v` limits this process to 512 MB"


def test_a_refusal_names_the_limit(monkeypatch):
    monkeypatch.setattr(memory, "usable_memory", lambda: Memory(GB, "this job has"))
    check_room_for(8192)
    with pytest.raises(InputError, match=r"20,000 objects need 6\.0 GB .* this job has 1\.0 GB"):
        check_room_for(20_000)
    entry = zipfile.ZipInfo("matrix.npy")
    entry.file_size = 2 * GB
    with pytest.raises(InputError, match=r"unpacks to 2\.0 GB .* this job has 1\.0 GB"):
        ArchiveReader(SimpleNamespace(infolist=lambda: [entry]), GB)

"""Finds how much memory this process may use, and refuses work that cannot fit in it."""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from engine.errors import InputError

#: livetree cannot start in less than this, so a smaller need is not looked into.
_ALWAYS_FITS = 2**26


class Memory(NamedTuple):
    size: int
    #: What sets the size, as the start of a clause: "this computer has".
    origin: str

    def __str__(self) -> str:
        return f"{self.origin} {in_units(self.size)}"


def usable_memory(root: Path = Path("/")) -> Memory:
    """Return the lowest limit on this process's memory. The system's files lie under `root`."""
    import psutil

    found = [Memory(psutil.virtual_memory().total, "this computer has")]
    found += [Memory(size, "this container or job is limited to") for size in _group_limits(root)]
    if sys.platform != "win32":
        import resource

        if (size := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            found.append(Memory(size, "`ulimit -v` limits this process to"))
    return min(found, key=lambda memory: memory.size)


def has_memory(needed: float) -> bool:
    return needed <= _ALWAYS_FITS or needed <= usable_memory().size


def check_memory(needed: float, subject: str) -> None:
    """Refuse a need of so many bytes if it cannot be met. `subject` is like "9 objects need"."""
    if needed > _ALWAYS_FITS and needed > (memory := usable_memory()).size:
        raise InputError(f"{subject} {in_units(needed)} of memory, and {memory}.")


def in_units(size: float) -> str:
    return f"{size / 2**30:,.1f} GB" if size >= 2**30 else f"{size / 2**20:,.0f} MB"


def _group_limits(root: Path) -> Iterator[int]:
    """Yield the memory limits of this process's control groups, which only Linux has."""
    for folder in _group_folders(root):
        for name in ("memory.max", "memory.limit_in_bytes"):  # versions 2 and 1
            if (text := _text(folder / name).strip()).isdecimal():
                yield int(text)
        # Version 1 also tells of the ancestors that a container cannot see.
        inherited = re.findall(r"hierarchical_memory_limit (\d+)", _text(folder / "memory.stat"))
        yield from map(int, inherited)


def _group_folders(root: Path) -> Iterator[Path]:
    """Yield the folders of this process's groups, and those of their ancestors."""
    groups = {}
    for controllers, group in re.findall(r"(?m)^\d+:(.*?):(.*)", _text(root / "proc/self/cgroup")):
        if not controllers or "memory" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(group)
    mounts = re.findall(
        r"(?m)^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$",
        _text(root / "proc/self/mountinfo"),
    )
    for top, mounted_at, kind, options in mounts:
        if kind in groups and (kind == "cgroup2" or "memory" in options.split(",")):
            # In a container, the mount starts at the container's own group.
            with suppress(ValueError):
                inside = groups[kind].relative_to(_unescaped(top))
                if ".." not in inside.parts:
                    start = root / _unescaped(mounted_at).lstrip("/")
                    yield from (start / part for part in (inside, *inside.parents))


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="surrogateescape")
    except OSError:
        return ""

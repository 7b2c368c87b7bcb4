"""The command on a full disk, a closed pipe, a narrow code page and a cache it cannot write."""

import io
import os
import subprocess
import sys
import time

import pytest

from explorer.cli import main
from explorer.terminal import output
from sample_data import FILES
from tests.support.data import ROOT

LIVE8 = str(FILES / "live8.csv")
linux = pytest.mark.skipif(sys.platform != "linux", reason="It needs /dev/full or a file limit.")


def command(*arguments, script=None, env=None, **streams):
    start = ["-c", script] if script else ["-m", "explorer"]
    return subprocess.run(
        [sys.executable, *start, *map(str, arguments)],
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams},
        cwd=ROOT,
        env={**os.environ, **(env or {})},
        text=True,
    )


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
@pytest.mark.parametrize("name", [[], ["build"], ["clades"], ["distances"]])
def test_help_on_a_narrow_console(monkeypatch, encoding, name):
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), encoding))
    with pytest.raises(SystemExit) as ended:
        main([*name, "--help"])
    shown = console.buffer.getvalue().decode(encoding)
    assert ended.value.code == 0 and "--scheduler" in shown
    assert "\\u" not in shown and "\\x" not in shown


def test_a_name_that_the_console_lacks_is_escaped(monkeypatch):
    monkeypatch.setattr(sys, "stderr", console := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main(["build", "é木.csv"]) == 2
    assert "é\\u6728.csv" in console.buffer.getvalue().decode("cp1252")


@linux
@pytest.mark.parametrize("arguments", [["build", LIVE8], ["build", "--help"], ["--version"]])
def test_a_full_disk_is_one_line(arguments):
    with open("/dev/full", "w") as full:
        done = command(*arguments, stdout=full)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "No space left" in done.stderr


@linux
def test_a_closed_pipe_ends_it_quietly_and_closed_warnings_do_not_end_it():
    gone, pipe = os.pipe()
    os.close(gone)
    done = command("build", LIVE8, stdout=pipe)
    assert (done.returncode, done.stderr) == (0, "")
    done = command("distances", FILES / "flies13.fasta", stderr=pipe)
    os.close(pipe)
    assert (done.returncode, done.stdout.count("\n")) == (0, 14)


#: No file can grow past 200 bytes, which is a full disk even for root.
_NO_ROOM = """
import resource, sys
sys.dont_write_bytecode = True
resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))
from explorer.cli import main
sys.exit(main())
"""


@linux
def test_a_save_that_runs_out_of_room_leaves_the_earlier_file_whole(tmp_path):
    (path := tmp_path / "distances.csv").write_text("earlier")
    done = command("distances", LIVE8, "-o", path, script=_NO_ROOM)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and str(path) in done.stderr
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "earlier")


@linux
def test_caches_without_room_only_cost_time(tmp_path, capsys):
    arguments = "distances", str(FILES / "copies"), "--metric", "compression"
    assert main(arguments) == 0
    caches = {"LIVETREE_CACHE": str(tmp_path / "new"), "NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    done = command(*arguments, script=_NO_ROOM, env=caches)
    assert (done.returncode, done.stdout) == (0, capsys.readouterr().out)
    script = _NO_ROOM.partition("from explorer")[0] + _ONE_KERNEL
    (path := tmp_path / "one_kernel.py").write_text(script)
    done = command(script=f"import runpy; runpy.run_path({str(path)!r})", env=caches)
    assert (done.stdout, done.stderr) == ("3\n", "")


_ONE_KERNEL = """
from engine.compiled import kernel
@kernel
def add(one, other):
    return one + other
print(add(1, 2))
"""


def test_a_cache_that_cannot_be_made_is_done_without(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("LIVETREE_CACHE", str(tmp_path / "file" / "cache"))
    assert main(["distances", str(FILES / "copies"), "--metric", "compression"]) == 0


@linux
def test_a_save_keeps_a_private_file_private_and_clears_old_drafts(tmp_path):
    (path := tmp_path / "work.livetree").touch(0o600)
    (old := tmp_path / ".livetree-old.part").touch()
    (tmp_path / ".livetree-in-use.part").touch(0o600)
    os.utime(old, (time.time() - 7200,) * 2)
    with output(str(path)):
        assert {one.stat().st_mode & 0o077 for one in tmp_path.iterdir() if one != old} == {0}
    assert {one.name for one in tmp_path.iterdir()} == {path.name, ".livetree-in-use.part"}
    assert path.stat().st_mode & 0o777 == 0o600

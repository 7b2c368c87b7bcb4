"""The wheel, installed once in an environment of its own and used outside the checkout."""

import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from typing import NamedTuple

import pytest
from playwright.sync_api import expect

from explorer.cli import main
from sample_data import FILES
from tests.support.browser import PATIENCE_MS, Explorer, running
from tests.support.data import ROOT
from tests.support.trees import from_newick

#: Keeps the compiler at work until a file appears, however late the browser comes to look.
HOLD_COMPILER = """
import os, time
from numba.core import event

class Hold(event.Listener):
    def on_start(self, _event):
        pass

    def on_end(self, _event):
        while not os.path.exists("go-on"):
            time.sleep(0.05)

event.register("numba:compile", Hold())
"""


class Installed(NamedTuple):
    python: Path
    packages: Path


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    home = tmp_path_factory.mktemp("installed")
    folder = home / "environment"
    with pytest.MonkeyPatch.context() as patch:
        for way_round_the_wheel in "PYTHONPATH", "NUMBA_CACHE_DIR":
            patch.delenv(way_round_the_wheel, raising=False)
        run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", home, cwd=ROOT)
        venv.create(folder)
        places = sysconfig.get_paths("venv", vars={"base": folder, "platbase": folder})
        python = Path(places["scripts"], "python")
        pip = [sys.executable, "-m", "pip", "--python", folder]
        run(*pip, "install", "--no-deps", *home.glob("*.whl"), cwd=home)
        # Borrow the dependencies. The editable livetree there is itself a .pth file, so stays out.
        Path(places["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
        check = f"import engine; assert engine.__file__.startswith({str(folder)!r})"
        run(python, "-c", check, cwd=home)
        yield Installed(python, Path(places["purelib"]))


@pytest.fixture
def held_compiler(installed):
    (installed.packages / "hold_compiler.py").write_text(HOLD_COMPILER)
    (installed.packages / "hold_compiler.pth").write_text("import hold_compiler")
    yield
    (installed.packages / "hold_compiler.pth").unlink()


def test_an_installed_wheel_shows_the_sample_uncompiled_and_says_why_other_data_waits(
    browser, installed, held_compiler, tmp_path
):
    command, env = [installed.python.with_name("livetree")], {"NUMBA_CACHE_DIR": str(tmp_path)}
    with running(command=command, cwd=tmp_path, env=env) as address:
        explorer = Explorer(browser, address)
        explorer.wait_for_trees(49)
        explorer.choose("Data", "Handwritten digits (300)")
        expect(explorer.page.get_by_text("only the first time").first).to_be_visible()
        (tmp_path / "go-on").touch()
        explorer.page.set_default_timeout(3 * PATIENCE_MS)  # every kernel is compiled anew
        explorer.wait_for_trees(300)
        explorer.page.close()
    assert explorer.faults == []


def test_the_manuals_example_goes_from_a_folder_to_newick_and_a_graph(installed, tmp_path, capsys):
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    example, shown = re.search(r"```python\n(.*?)```.*?```text\n(.*?)```", manual, re.S).groups()
    assert len(example.splitlines()) <= 14
    shutil.copytree(FILES / "copies", tmp_path / "texts")
    (tmp_path / "example.py").write_text(example, encoding="utf-8")
    assert run(installed.python, "example.py", cwd=tmp_path) == shown

    written = (tmp_path / "texts.nwk").read_text(encoding="utf-8")
    assert from_newick(written).object_count == len(list((tmp_path / "texts").iterdir()))
    assert main(["build", str(tmp_path / "texts")]) == 0
    assert written == capsys.readouterr().out


@pytest.mark.parametrize("package", ["engine", "layouts", "explorer", "sample_data"])
def test_the_wheel_says_that_its_packages_have_types(installed, package):
    assert (installed.packages / package / "py.typed").is_file()

"""Kills a process at random moments while it saves, and opens what it left.

It runs apart from pytest, since it forks. It prints how many kills left files that opened, and how
many of them came in the middle of a file.
"""

import itertools
import os
import random
import signal
import sys
import time
from dataclasses import replace
from pathlib import Path

from engine.reading.source import Source
from explorer.recovery.copies import Copies
from explorer.recovery.earlier_work import earlier_work
from explorer.saving import read_project, write_project
from explorer.state.making import typed_data
from explorer.state.project import Project
from explorer.terminal import output
from tests.support.data import generated


def save_for_ever(folder, matrices, tell_first):
    """Each project selects its last object, so that a state beside the wrong data would show."""
    copies = Copies(folder / "recovery")
    for matrix in itertools.cycle(matrices):
        project = Project.of(replace(typed_data(matrix), made=None))
        project = replace(project, choices=replace(project.choices, selection=(len(matrix) - 1,)))
        copies.write("tab", project)
        copies.keep_only(["tab"])
        with output(str(folder / "work.livetree")) as file:
            write_project(project, file)
        os.write(tell_first, b".")


def main(parent, kills):
    matrices = [generated("points", count) for count in (150, 200, 250)]
    chance, opened, caught_writing = random.Random(0), 0, 0
    for number in range(kills):
        (folder := parent / str(number)).mkdir()
        hear, tell = os.pipe()
        if (child := os.fork()) == 0:
            save_for_ever(folder, matrices, tell)
        os.close(tell)
        assert os.read(hear, 1)
        time.sleep(chance.uniform(0, 0.1))
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        caught_writing += any(folder.rglob("*.part"))
        (work,) = earlier_work(folder / "recovery")
        for project in work.open(), read_project(Source(folder / "work.livetree")):
            assert project.choices.selection == (len(project.dataset.matrix) - 1,)
        assert not any((folder / "recovery").rglob("*.part"))
        opened += 1
    print(opened, caught_writing)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))

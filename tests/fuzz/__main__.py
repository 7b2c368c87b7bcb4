"""Gives livetree damaged copies of its own examples. Each must be read or refused, and soon."""

import argparse
import itertools
import sys
import time
from pathlib import Path

from tests.fuzz.campaign import fuzz
from tests.fuzz.cases import Case
from tests.fuzz.seeds import FORMATS
from tests.fuzz.worker import FAILED, Caps, Worker


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    add, usual = parser.add_argument, Caps()
    add("families", nargs="*", metavar="FAMILY", help=f"{', '.join(FORMATS)}; by default, all")
    add("--seconds", type=float, default=10, help="how long to run each family, by the clock")
    add("--seed", type=int, default=0, help="the same seed gives the same cases")
    add("--case-seconds", type=float, default=usual.seconds, help="processor time for one case")
    add("--megabytes", type=int, default=usual.megabytes, help="memory for one case")
    add("--save", type=Path, default=Path("build/fuzz"), help="the folder for failing cases")
    add("--replay", type=Path, nargs="+", metavar="CASE", help="run saved cases again instead")
    given = parser.parse_args(arguments)
    if unknown := set(given.families) - set(FORMATS):
        parser.error(f"there is no family {min(unknown)}")
    caps, has_failed = Caps(given.case_seconds, given.megabytes), False
    with Worker() as worker:
        for folder in given.replay or ():
            outcome = worker.run(Case.load(folder), caps)
            print(f"{folder}: {outcome.kind}: {outcome.summary}\n{outcome.details}".strip())
            has_failed |= outcome.kind == FAILED
        for family in () if given.replay else given.families or FORMATS:
            report = fuzz(worker, family, given.seed, _numbers(given.seconds), caps, given.save)
            print(report, flush=True)
            has_failed |= bool(report.faults)
    return int(has_failed)


def _numbers(seconds):
    end = time.monotonic() + seconds
    yield from itertools.takewhile(lambda _: time.monotonic() < end, itertools.count())


if __name__ == "__main__":
    sys.exit(main())

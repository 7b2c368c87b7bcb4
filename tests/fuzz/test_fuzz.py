import contextlib
import json
import zipfile
import zlib

import pytest

from engine.reading import READERS
from tests.fuzz import planted
from tests.fuzz.__main__ import main
from tests.fuzz.campaign import fuzz
from tests.fuzz.cases import Case, mutated_case
from tests.fuzz.seeds import FORMATS, seeds_of
from tests.fuzz.structures import unpacked
from tests.fuzz.worker import FAILED, READ, REFUSED, Caps, Worker

#: A case takes milliseconds, unless Numba has to compile for it.
GENEROUS = Caps(seconds=120, megabytes=3000)
CASES = 50


@pytest.fixture(scope="module")
def worker():
    with Worker() as started:
        yield started


@pytest.mark.parametrize("family", FORMATS)
def test_damaged_files_are_read_or_refused(family, worker, tmp_path):
    report = fuzz(worker, family, 0, range(CASES), GENEROUS, tmp_path)
    assert not report.faults, str(report)
    assert report.readers >= set(FORMATS[family])
    assert min(report.outcomes[READ], report.outcomes[REFUSED]) > CASES / 10


def test_every_reader_is_in_a_family():
    assert sorted(name for formats in FORMATS.values() for name in formats) == sorted(READERS)


def test_a_planted_fault_is_found_saved_and_replayed(tmp_path, capsys):
    with Worker(planted.trusting_positions) as faulty:
        report = fuzz(faulty, "variants", 0, range(100), GENEROUS, tmp_path)
        assert {fault.split()[0] for fault in report.faults} == {"IndexError", "ValueError"}
        assert report.outcomes[FAILED] > len(report.faults)
        for fault, folder in report.faults.items():
            assert faulty.run(Case.load(folder), GENEROUS).summary == fault
    assert main(["--replay", str(folder), "--case-seconds", "120"]) == 0
    assert capsys.readouterr().out.startswith(f"{folder}: re")


def test_every_other_way_to_fail_is_noticed():
    with Worker(planted.misbehaving) as faulty:
        for name, caps, start in [
            ("spin", Caps(seconds=0.2), "Over 0.2 s"),
            ("grow", Caps(120, megabytes=400), "Over 400 MB"),
            ("overflow", GENEROUS, "RuntimeWarning"),
            ("ramble", GENEROUS, "A message of several lines"),
            ("die", GENEROUS, "The process died"),
        ]:
            kind, summary, _ = faulty.run(Case({name: b""}, {}), caps)
            assert kind == FAILED and summary.startswith(start)


def test_cases_repeat_and_reach_inside_zips():
    numbers = range(4 * len(seeds_of("project")))
    cases = [mutated_case("project", 1, number) for number in numbers]
    assert cases == [mutated_case("project", 1, number) for number in numbers]
    indices = set()
    for case in cases:
        with contextlib.suppress(zipfile.BadZipFile, zlib.error, KeyError, ValueError):
            entries = unpacked(*case.files.values())
            indices.add(json.dumps(json.loads(entries["livetree-project.json"])))
    assert len(indices) > 1.5 * len(seeds_of("project"))

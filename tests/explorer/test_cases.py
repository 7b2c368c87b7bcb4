"""Small files of each kind that is easily misread, with the right reading of each."""

import csv
import io
import tomllib

import numpy as np
import pytest

from explorer.cli import main
from tests.support.data import ROOT

FOLDER = ROOT / "tests" / "cases"
CASES = tomllib.loads((FOLDER / "cases.toml").read_text("utf-8"))["case"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: "-".join([case["kind"], *case["input"]]))
def test_case(case, monkeypatch, capsys):
    monkeypatch.chdir(FOLDER)
    status = main(["distances", *case["input"]])
    output, notices = capsys.readouterr()
    expected = case.keys() - {"kind", "input"}
    assert expected and expected <= {"labels", "objects", "distances", "nearest", "says", "never"}
    assert status == 0 or expected == {"says"}, notices
    if "says" in case:
        assert case["says"].lower() in notices.lower()
    if "never" in case:
        assert case["never"].lower() not in notices.lower()
    if status:
        return
    (_, *labels), *rows = csv.reader(io.StringIO(output))
    values, at = np.array([row[1:] for row in rows], float), labels.index
    assert labels == case.get("labels", labels)
    assert len(labels) == case.get("objects", len(labels))
    for one, other, distance in case.get("distances", []):
        assert values[at(one), at(other)] == pytest.approx(distance, abs=1e-6)
    for one, other in case.get("nearest", []):
        rest = np.delete(values[at(one)], [at(one), at(other)])
        assert values[at(one), at(other)] < rest.min()

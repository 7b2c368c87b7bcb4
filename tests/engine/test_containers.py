import csv
import datetime
import gzip
import io
import json
import random
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

from engine import InputError
from engine.limits import Limits, limited_to
from engine.reading.containers import json_files, text_table, unwrapped
from engine.reading.source import Source
from tests.support.data import ROOT, generated, load_paths

UUID = "0a1b2c3d-1111-4222-8333-444455556666"


def cells_of(path):
    table = unwrapped(Source(path))
    with table.path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file, "excel-tab")), table.notices


def as_json(value):
    return json.dumps(value).encode()


def frame(seed):
    rng = random.Random(seed)
    count = rng.randint(2, 7)
    columns = {
        "size": [rng.randint(1, 99) + 0.5 for _ in range(count)],
        "text": ["".join(rng.choices('ab é塩\t\n",;\\', k=12)) for _ in range(count)],
        "vector": [[rng.randint(0, 9) + 0.25, -1.5] for _ in range(count)],
    }
    return pd.DataFrame(columns, [f"o{at}" for at in range(count)])


def artifact(kind, files):
    entries = {"metadata.yaml": f"uuid: {UUID}\ntype: {kind}\n", "VERSION": "QIIME 2\n"}
    entries |= {f"provenance/{at}/metadata.tsv": "id\tx\na\t1\nb\t2\n" for at in range(3)}
    entries |= {f"data/{name}": text for name, text in files.items()}
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in entries.items():
            archive.writestr(f"{UUID}/{name}", text)
    return content.getvalue()


WRITERS = {
    **{
        orient: lambda table, orient=orient: table.to_json(orient=orient).encode()
        for orient in ("split", "index", "columns", "table")
    },
    "records": lambda table: (
        table.reset_index().to_json(orient="records", indent=2).encode("utf-16")
    ),
    "lines": lambda table: gzip.compress(
        table.reset_index().to_json(orient="records", lines=True, force_ascii=False).encode()
    ),
    "pasted": lambda table: b"```json\n# A note\n%s\n```" % table.to_json().encode(),
    "lists": lambda table: as_json(table.reset_index().to_dict("list")),
    "wrapped": lambda table: as_json(
        {"meta": {"n": 1}, "result": {"rows": table.reset_index().to_dict("records")}}
    ),
    "parquet": lambda table: table.to_parquet(row_group_size=2),
}


@pytest.mark.parametrize("layout", WRITERS)
def test_what_pandas_writes_comes_back(saved, layout):
    for seed in range(8):
        table = frame(seed)
        (header, *rows), notices = cells_of(saved(WRITERS[layout](table)))
        assert header[1:] == list(table) and not notices
        assert rows == [list(map(str, row)) for row in table.itertuples()]


@pytest.mark.parametrize("layout", ["columns", "lines", "wrapped", "parquet", "qza"])
def test_damage_gives_only_an_input_error(saved, layout):
    rng, refused = random.Random(0), 0
    whole = artifact("X", {"a.tsv": "a"}) if layout == "qza" else WRITERS[layout](frame(0))
    for turn in range(40):
        at = rng.randrange(8, len(whole))
        try:
            unwrapped(Source(saved(whole[:at] + (rng.randbytes(2) + whole[at + 2 :]) * (turn % 2))))
        except InputError:
            refused += 1
    assert refused


def test_any_json_is_a_table_or_refused(saved):
    rng = random.Random(1)

    def value(depth):
        kind, size = rng.randrange(3) if depth else 0, rng.randrange(4)
        if kind == 0:
            return rng.choice([None, 0, 1.5, True, "a", "\ud800", 10**30, [], {}])
        keys = rng.sample(["columns", "data", "index", "schema", "0", "1"], size)
        fields = {key: value(depth - 1) for key in keys}
        return fields if kind == 1 else list(fields.values())

    outcomes = set()
    for _ in range(300):
        try:
            outcomes.add(type(unwrapped(Source(saved(as_json(value(3)), "a.json")))))
        except InputError:
            outcomes.add(InputError)
    assert outcomes == {Source, InputError}


def test_nested_and_missing_fields(saved):
    records = [{"id": "a", "at": {"x": 1, "y": None}, "tags": ["p", "q"]}, {"id": "b", "z": np.nan}]
    assert cells_of(saved(as_json(records)))[0] == [
        ["id", "at.x", "at.y", "tags", "z"],
        ["a", "1", "", "p; q", ""],
        ["b", "", "", "", ""],
    ]


def test_vectors_texts_and_matrices_by_name(saved):
    points, names = np.random.default_rng(0).normal(size=(4, 3)), list("abcd")
    square = squareform(pdist(points))
    for document, options in [
        (dict(zip(names, points.tolist(), strict=True)), {"metric": "euclidean"}),
        ({"ids": names, "embeddings": points.tolist()}, {"metric": "euclidean"}),
        ({"labels": names, "matrix": square.tolist()}, {}),
        (pd.DataFrame(square, names, names).to_dict(), {}),
    ]:
        matrix = load_paths(saved(as_json(document)), **options).matrix
        assert list(matrix.labels) == names and np.allclose(matrix.values, square)
    texts = {"a": 'He said "no",\tand left.\nThen 1, 2, 3', "b": "She said yes, and stayed"}
    assert list(load_paths(saved(as_json(texts))).collection.items) == list(texts.values())


def test_keys_that_could_name_rows_or_columns(saved):
    table = pd.DataFrame([[1, 2], [3, 4], [5, 6]], list("abc"), list("xy"))
    for orient in ("index", "columns"):
        rows, (doubt,) = cells_of(saved(table.to_json(orient=orient).encode()))
        assert rows[1] == ["a", "1", "2"] and doubt.offer.option == "transpose"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"nodes": [{"id": 0}], "edges": [{"source": 0}], "graph": {}}', "node-link"),
        ('{"name": "root", "children": [{"name": "a"}, {"name": "b"}]}', "nested JSON"),
        ('{"name": "x", "version": "1", "scripts": {"a": "b", "c": "d"}}', "no records"),
        ('{"a": 1}/{"a": 2/{"a": 3}', "Line 2: The JSON is damaged"),
        ('[/{"a": 1},/{"a": 2,}/]', "Line 3: The JSON is damaged"),
        pytest.param("[" * 99_999, "nested too deeply", id="deep"),
    ],
)
def test_json_that_is_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        load_paths(saved(text, "a.json"))


def test_what_only_looks_like_a_container(saved):
    others = ["[&R] (a,b,c);", "[1] note/a,1", "PAR1,PAR2/1,2", "{a},b/1,2"]
    paths = [saved(text, f"{at}.xls") for at, text in enumerate(others)]
    for source in map(Source, [*paths, ROOT / "tests/cases/auspice.json"]):
        assert unwrapped(source) is source


@pytest.mark.parametrize("layout", ["lines", "records", "parquet"])
def test_limits(saved, monkeypatch, layout):
    path = saved(WRITERS[layout](frame(0)))
    with limited_to(Limits(table_cells=1)), pytest.raises(InputError, match="limit of 1 values"):
        unwrapped(Source(path))
    monkeypatch.setattr(text_table, "MAX_ROWS", 1)
    with pytest.raises(InputError, match="limit of 1 rows"):
        unwrapped(Source(path))


def test_the_limit_of_bytes(saved, monkeypatch):
    monkeypatch.setattr(json_files, "MAX_JSON_BYTES", 1)
    with pytest.raises(InputError, match="past the limit"):
        unwrapped(Source(saved(WRITERS["index"](frame(0)))))


def test_dates_and_pictures_in_cells(saved):
    days = [datetime.datetime(2021, 11, 21), datetime.datetime(2021, 3, 4)]
    image = {"bytes": b"\x89PNG\0", "path": "a.png"}
    rows, notices = cells_of(saved(pd.DataFrame({"day": days, "image": [image] * 2}).to_parquet()))
    assert rows == [["day", "image.path"], ["2021-11-21", "a.png"], ["2021-03-04", "a.png"]]
    assert "'image.bytes'" in notices[0]
    book = openpyxl.Workbook()
    book.active.append([days[0], days[1].date()])
    book.save(content := io.BytesIO())
    assert cells_of(saved(content.getvalue()))[0] == [["2021-11-21", "2021-03-04"]]


def test_the_data_in_an_archive(saved):
    matrix = generated("tree-like", 5)
    table = pd.DataFrame(matrix.values, matrix.labels, matrix.labels).to_csv(sep="\t")
    read = load_paths(saved(artifact("DistanceMatrix", {"distance-matrix.tsv": table}), "a.qza"))
    assert read.matrix.labels == matrix.labels and np.allclose(read.matrix.values, matrix.values)
    tree = artifact("Phylogeny[Rooted]", {"tree.nwk": f"({','.join(matrix.labels)});"})
    assert set(load_paths(saved(tree, "renamed.zip")).matrix.labels) == set(matrix.labels)
    np.savez(content := io.BytesIO(), matrix.values)
    assert np.allclose(load_paths(saved(content.getvalue(), "a.npz")).matrix.values, matrix.values)


@pytest.mark.parametrize(
    ("kind", "name"),
    [("FeatureTable[Frequency]", "feature-table.biom"), ("Visualization", "data.tsv")],
)
def test_other_artifacts_are_named(saved, kind, name):
    with pytest.raises(InputError, match="qiime tools export") as refusal:
        load_paths(saved(artifact(kind, {name: "x"}), "a.qza"))
    assert kind in str(refusal.value)

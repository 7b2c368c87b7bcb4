"""Small files that unpack to very much: each is refused by its cause, and early, or else read."""

import errno
import gzip
import io
import json
import random
import shutil
import zlib
from pathlib import Path
from types import SimpleNamespace

import docx
import numpy as np
import pyarrow
import pyarrow.parquet
import pytest
import python_calamine
from PIL import Image

import engine
from engine import InputError, memory
from engine.limits import Limits, limited_to
from engine.loading import facts, imported
from engine.memory import Memory
from engine.reading import delimited, documents, names, source
from engine.reading.containers import json_files, text_table, unwrapped
from engine.reading.json_size import has_more_rows, has_more_values
from engine.reading.numbers import NumberStyle
from engine.reading.source import Source
from engine.reading.tokens import tokens
from engine.reading.trees import deep_json, newick, phyloxml, size
from engine.reading.trees.inner_labels import is_support
from tests.support import spreadsheets
from tests.support.data import load_paths
from tests.support.spreadsheets import TABLE, parquet, zipped

MB = 2**20
MATRIX = ",a,b,c/a,0,1,2/b,1,0,3/c,2,3,0"
AUSPICE = '{"version":"v2","meta":{},"tree":'


def bomb(start, repeated, megabytes=200):
    """A gzip file may hold many members, so the repeated part is packed only once."""
    member = gzip.compress((repeated * (MB // len(repeated))).encode())
    return gzip.compress(start.encode()) + member * megabytes


@pytest.fixture
def unpacked(monkeypatch):
    """The furthest that any gzip file has been unpacked, as the one item of a list."""
    furthest = [0]

    def counting(method):
        def read(file, *size):
            content = method(file, *size)
            furthest[0] = max(furthest[0], file.tell())
            return content

        return read

    for name in ("read", "read1"):
        monkeypatch.setattr(gzip.GzipFile, name, counting(getattr(gzip.GzipFile, name)))
    return furthest


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(memory, "usable_memory", lambda: Memory(100 * MB, "this job has"))


@pytest.mark.parametrize(
    ("name", "start", "repeated", "cause"),
    [
        ("a.nwk", "(", "a:1,\n", "at least 101 tips; the limit is 100 objects"),
        ("a.nwk", "(", "'a b'[&c=1,2],\n", "at least 101 tips"),
        ("a.nwk", "", "(\n", "nodes; the limit is 300"),
        ("a.json", AUSPICE + '{"children":[', '{"node_attrs":{}},\n', "tips; the limit is 100"),
        ("a.json", AUSPICE, '{"children":[\n', "nodes; the limit is 300"),
        ("a.xml", "<phyloxml><phylogeny><clade>", "<clade/>\n", "at least 101 tips"),
        ("a.xml", "<phyloxml><phylogeny>", "<clade>\n", "nodes; the limit is 300"),
        ("a.xml", "<phyloxml><phylogeny>", "<a>\n", "100 elements without a clade"),
        ("a.json", "[", '{"a": [1, "]"]},\n', "limit of 100 rows"),
        ("a.json", '{"n": [1], "rows": [', '{"a": 1},\n', "limit of 100 rows"),
        ("a.jsonl", "", '{"a": 1}\n', "limit of 100 rows"),
        ("a.json", '{"a": [', "0,\n", "limit of 1,000 values"),
        ("a.csv", "", "\n", "over 100 blank lines"),
        ("a.csv", "a,b\n", "a", "Line 2 has over 1,048,576 characters"),
        ("a.csv", "name,x\na,1\n", ",,\n", "over 100 empty rows"),
    ],
)
def test_reading_stops_early(saved, monkeypatch, unpacked, name, start, repeated, cause):
    for module, limit in [
        (size, "SPARE_NODES"),
        (phyloxml, "_MOST_ELEMENTS"),
        (text_table, "MAX_ROWS"),
        (source, "MAX_BLANK_LINES"),
        (delimited, "MAX_EMPTY_ROWS"),
    ]:
        monkeypatch.setattr(module, limit, 100)
    monkeypatch.setattr(source, "MAX_LINE_LENGTH", MB)
    path = saved(bomb(start, repeated), f"{name}.gz")
    with limited_to(Limits(objects=100, table_cells=1000)), pytest.raises(InputError, match=cause):
        load_paths(path)
    assert 0 < unpacked[0] < 5 * MB


def test_a_name_of_endless_words(saved):
    with pytest.raises(InputError, match="One node of the tree has over 10,000 words"):
        load_paths(saved("(a,b" + "/b" * 20_000 + ");"))


def test_a_plain_tree_is_counted_before_it_is_parsed(saved, monkeypatch):
    monkeypatch.setattr(newick, "RawTree", None)
    with pytest.raises(InputError, match="at least 300,001 tips; the limit is 300,000 objects"):
        load_paths(saved(f"({','.join('a' * 300_001)});"))


@pytest.mark.parametrize(
    ("name", "start", "tree"),
    [
        ("a.nwk", "", "(a:1,'b;':2,c:3);\n"),
        (
            "a.xml",
            "<phyloxml>",
            "<phylogeny><clade><clade><name>a</name></clade><clade><name>b;</name></clade>"
            "<clade><name>c</name></clade></clade></phylogeny>\n",
        ),
    ],
)
def test_only_the_first_of_many_trees_is_unpacked(saved, unpacked, name, start, tree):
    dataset = load_paths(saved(bomb(start, tree), f"{name}.gz"))
    assert dataset.matrix.labels == ("a", "b;", "c") and "several trees" in dataset.notices[0]
    assert unpacked[0] < 5 * MB


def test_a_tree_is_the_same_wherever_the_text_is_cut(saved, monkeypatch):
    text = "[&R] ('a;,(b':1e-3,[c;[,]]\"d,e\":2,\r\n(é,g)h:3);\r\n(i,j);"
    whole = vars(newick.read_newick(Source(path := saved(text.encode()))))
    assert whole["names"] == ["", "a;,(b", "d,e", "h", "é", "g"]
    monkeypatch.setattr(source, "PIECE", 1)
    for length in range(len(text)):
        monkeypatch.setattr(source, "_FIRST_TOP", length)
        assert str(vars(newick.read_newick(file := Source(path)))) == str(whole) and file.notices


def test_the_quick_parser_agrees_with_the_tokens(monkeypatch):
    monkeypatch.setattr(newick, "_PLAIN_STRIDE", 4)
    rng, parsed = random.Random(0), 0
    for _ in range(3000):
        parts = list("((a:1,b:.5e1)c:-2,(d,,e),f)g:0")
        for _ in range(rng.randrange(3)):
            parts[rng.randrange(1, len(parts))] = rng.choice(["", *"(),:1_a", "inf", "e99"])
        text = "".join(parts)
        if quick := newick._plain_tree(text, 0, len(text), ""):
            assert str(vars(quick)) == str(vars(newick.parse_newick(tokens(text, "(),:;"), "")))
            parsed += 1
    assert 1000 < parsed < 3000


def test_a_tree_beside_data_may_have_more_tips_than_there_may_be_objects(saved, monkeypatch):
    tree = saved("((a:1,x:1):2,((y:1,z:1):1,(b:3,(w:1,c:4):5):6):7);", "a.nwk")
    monkeypatch.setattr(imported, "_LARGE_TREE", 1)
    with limited_to(Limits(objects=3)):
        (cut,) = load_paths(saved(MATRIX, "a.csv"), tree).trees.values()
        assert engine.read_tree(tree).object_count == 7
    assert imported.path_lengths(cut).tolist() == [[0, 19, 25], [19, 0, 12], [25, 12, 0]]
    with limited_to(Limits(tree_tips=6)), pytest.raises(InputError, match="limit is 6 tips"):
        engine.read_tree(tree)


def test_narrowing_a_long_list_of_names_loses_no_match(monkeypatch):
    ours = ["Homo sapiens", "007", "X12.a", "s1", "ÉCOLE", "AB123456", "Longnameof", "#", "ﬁn"]
    theirs = ["homo_sapiens", "7.0", "12-a", "d/s1_contigs.fa", "école", "x|AB123456|y", "FIN"]
    theirs += ["Longnameofmine", "'#'", "other"]
    for count in range(1, len(ours) + 1):
        for some in (ours[:count], ours[count - 1 : count]):
            monkeypatch.setattr(names, "_MANY_NAMES", 99)
            expected = names.match_names(some, theirs)
            monkeypatch.setattr(names, "_MANY_NAMES", 0)
            assert names.match_names(some, theirs) == expected
            assert len(expected.partners) == len(some)


def test_long_words_that_almost_fit_a_pattern():
    """A pattern that tries each way to split these would not end."""
    digits = "0" * 100_000
    assert not is_support("11/" * 99 + "x") and not is_support(digits + "x")
    assert np.isnan(NumberStyle().one(digits + "x"))
    long = [digits + "x", ".fa" * 99 + "?", "1_abc" * 2000]
    assert names.match_names(["007", "b"], [*long, digits + "7"]).partners == {0: 3}


def test_a_tree_with_a_fact_of_its_own_on_each_node(saved):
    tips = [{"name": f"t{at}", "node_attrs": {f"k{at}": 1}} for at in range(40)]
    path = saved(AUSPICE + json.dumps({"children": tips}) + "}")
    with limited_to(Limits(table_cells=999)), pytest.raises(InputError, match="40 kinds of meta"):
        load_paths(path)


def test_json_that_nests_without_end(monkeypatch):
    monkeypatch.setattr(deep_json, "MAX_DEPTH", 2000)
    with pytest.raises(InputError, match="over 2,000 levels"):
        deep_json.parse_json("[" * 9999)


def test_json_is_counted_exactly():
    item = {"a": ['"],{', [1, 2]], "b": {"c": "\\"}}
    for document in ([item] * 5, ["a,b"] * 5, [[1, 2]] * 5, {"a": [1], "b": {"c": [item] * 5}}):
        text = json.dumps(document, indent=1)
        assert has_more_rows(text, 4) and not has_more_rows(text, 5)
    assert not has_more_rows(json.dumps({"a": [item] * 3, "b": [item] * 3, "c": [1] * 9}), 4)
    text = json.dumps([item] * 5)
    assert has_more_values(text, 19) and not has_more_values(text, 20)


def test_a_refused_container_is_read_once(saved, monkeypatch):
    checked = []
    monkeypatch.setattr(json_files, "_check_size", checked.append)
    with pytest.raises(InputError, match="no records"):
        load_paths(saved("[]", "a.json"))
    assert len(checked) == 1


def test_lines_are_the_same_wherever_the_blocks_end(saved, monkeypatch):
    path = saved(b"```csv\r\na,b\r\n\n \t\nc\0,d\r\xe9\n\n\n\xef\xbb\xbfe ```\n``` \nf\x1a")
    for length in range(1, 40):
        monkeypatch.setattr(source, "_FIRST_BLOCK", length)
        monkeypatch.setattr(source, "_BLOCK", length)
        lines = list(Source(path).lines())
        assert lines == [(2, "a,b"), (5, "c,d"), (6, "é"), (9, "e ```"), (11, "f")]


def test_very_long_lines_at_the_top_are_read_once(saved, monkeypatch):
    monkeypatch.setattr(source, "_HEAD_LENGTH", 2)
    short, long = Source(saved("aa//b", "short")), Source(saved("aa//b/c/d", "long"))
    assert len(short.head) == 2 and len(long.head) == 3
    short.path.unlink()
    assert list(short.lines()) == [(1, "aa"), (3, "b")]
    assert list(long.lines()) == [(1, "aa"), (3, "b"), (4, "c"), (5, "d")]


def test_metadata_is_counted_before_it_is_held(saved, monkeypatch):
    monkeypatch.setattr(facts, "_MANY_ROWS", 10)
    monkeypatch.setattr(facts, "_MOST_ROWS", 500)
    rows, taken = facts.Table.rows, []
    monkeypatch.setattr(
        facts.Table, "rows", lambda *given: (taken.append(row) or row for row in rows(*given))
    )
    table = saved("name,home/" + "".join(f"t{at},pond/" for at in range(900)), "meta.csv")
    (notice,) = load_paths(saved(MATRIX, "a.csv"), table).notices
    assert "limit of 500 rows" in notice and 0 < len(taken) < 50


def test_long_columns_of_numbers_in_parquet(saved):
    columns = {"x": [0.5, None, -0.0, np.nan, 3.0] * 500, "n": [1, None, -2, 2**62, 0] * 500}
    lines = unwrapped(Source(saved(parquet(columns)))).text().splitlines()
    assert lines == ["x\tn", *["0.5\t1", "\t", "-0\t-2", f"\t{2**62}", "3\t0"] * 500]


def test_a_parquet_footer_that_could_end_the_process():
    """The fuzzer made this file: a column's histogram of levels has the wrong length."""
    with pytest.raises(InputError, match="damaged"):
        load_paths(Path(__file__).with_name("damaged_footer.parquet"))


def npy_header(shape):
    header = {"descr": "|u1", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(content := io.BytesIO(), header)
    return content.getvalue()


@pytest.mark.parametrize(
    ("shape", "cause"), [((1000, 10**6), "cut short"), ((True, True), "header .* is damaged")]
)
def test_a_declared_shape(saved, shape, cause):
    with pytest.raises(InputError, match=cause):
        load_paths(saved(npy_header(shape) + bytes(99)))


@pytest.mark.parametrize(
    ("name", "start", "repeated", "most_read"),
    [("a.npy", npy_header((200, MB)), "\0", 1), ("a.nwk", b"(", "a\n" + " " * 999, 130)],
)
def test_what_cannot_fit_in_memory(
    saved, little_memory, unpacked, name, start, repeated, most_read
):
    with pytest.raises(InputError, match="of memory, and this job has 100 MB"):
        load_paths(saved(gzip.compress(start) + bomb("", repeated), f"{name}.gz"))
    assert unpacked[0] < most_read * MB


def word_file():
    document = docx.Document()
    document.add_paragraph("A few words")
    document.save(content := io.BytesIO())
    return content.getvalue()


def test_a_lack_of_memory_is_not_called_damage(saved, monkeypatch):
    def fail(*_, **__):
        raise MemoryError

    def fail_as_arrow(*_, **__):
        raise pyarrow.ArrowMemoryError

    Image.new("L", (2, 2)).save(picture := io.BytesIO(), "PNG")
    inputs = [
        [saved(spreadsheets.xlsx([TABLE]), "a.xlsx")],
        [saved(parquet({"x": [1]}), "a.parquet")],
        [saved(picture.getvalue(), f"{name}.png") for name in "ab"],
        [saved(word_file(), f"{name}.docx") for name in "ab"],
    ]
    monkeypatch.setattr(python_calamine, "CalamineWorkbook", SimpleNamespace(from_filelike=fail))
    monkeypatch.setattr(pyarrow.parquet, "ParquetFile", fail_as_arrow)
    monkeypatch.setattr(Image, "open", fail)
    monkeypatch.setattr(docx, "Document", fail)
    for paths in inputs:
        with pytest.raises(InputError, match="not enough memory"):
            load_paths(*paths)


def test_documents_of_too_many_elements(saved, monkeypatch):
    content = word_file()
    monkeypatch.setattr(documents, "MAX_ELEMENTS", 9)
    monkeypatch.setattr(documents, "_SMALL_PART", 0)
    monkeypatch.setattr(docx, "Document", None)
    for path in (saved(content, "a.docx"), saved("<p>a" * 10, "a.html")):
        with pytest.raises(InputError, match="elements; the limit is 9"):
            documents.read_document(Source(path))


def test_pages_of_a_pdf_that_share_their_content(saved, monkeypatch):
    import pypdf
    from pypdf.generic import NameObject, StreamObject

    writer, stream = pypdf.PdfWriter(), StreamObject()
    stream.set_data(zlib.compress(b"BT (a) Tj ET\n" * 99_999))
    stream[NameObject("/Filter")] = NameObject("/FlateDecode")
    link = writer._add_object(stream)
    for _ in range(9):
        writer.add_blank_page(9, 9)[NameObject("/Contents")] = link
    writer.write(content := io.BytesIO())
    monkeypatch.setattr(pypdf.PageObject, "extract_text", None)
    with pytest.raises(InputError, match="pages unpack to more than 4 MB"):
        documents.read_document(Source(saved(content.getvalue(), "a.pdf")))


def test_a_full_disk_is_not_blamed_on_the_file(saved, monkeypatch):
    class FullFile(io.BytesIO):
        def write(self, _):
            raise OSError(errno.ENOSPC, "No space left on device")

    files = {
        "a.zip": zipped({"a.csv": "a,b"}),
        "a.npz": zipped({"a.npy": "a,b"}),
        "a.xlsx": spreadsheets.xlsx([TABLE]),
        "a.parquet": parquet({"x": [1]}),
        "a.json": b'[{"a": 1}]',
    }
    paths, real = [saved(content, name) for name, content in files.items()], Path.open
    monkeypatch.setattr(
        Path, "open", lambda path, mode: FullFile() if mode == "wb" else real(path, mode)
    )
    for path in paths:
        with pytest.raises(InputError, match=r"^[\w.]+: Temporary files cannot be written: No sp"):
            load_paths(path)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1))
    with pytest.raises(InputError, match="their disk has 0 MB free"):
        load_paths(paths[0])

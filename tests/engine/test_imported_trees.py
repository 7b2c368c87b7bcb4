import io
import json

import dendropy
import numpy as np
import pytest
from Bio import Phylo

from engine import InputError, Tree
from engine.reading.trees.deep_json import parse_json
from engine.writing.newick import newick
from tests.support.data import SHARED, load_paths, needs_shared, random_tree
from tests.support.trees import assert_same_tree, from_newick, live_labels


def only_tree(*paths):
    (tree,) = load_paths(*paths).trees.values()
    return tree


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("((A:1,B:1)7:1,C:1,D:1);", "((A:1,B:1)7:1,C:1,D:1);"),
        ("((A:1,B:1)95:1,(C:1,D:1)0.8:2);", "((A:1,B:1):3,C:1,D:1);"),
        ("[&R] ('a ''b':1[x[y]],/a_b, c d:2e0)root:0;", "('a ''b':1,a_b:1,'c d':2)root;"),
        (
            "#NEXUS/begin trees; translate 1 A, 2 'B b', 3 C; tree t = (1:1,2:2,3:3); end;",
            "(A:1,'B b':2,C:3);",
        ),
    ],
)
def test_reading(saved, text, expected):
    assert_same_tree(only_tree(saved(text)), from_newick(expected))


def test_beside_a_matrix_the_shared_objects_are_compared(saved):
    matrix = saved("5/A/B 1/C 2 3/100 1 1 1/E 4 4 4 4", "m.phy")
    dataset = load_paths(matrix, saved("((A:1,B:1)100:1,(C:1,Z:1)90:2);", "t.nwk"))
    assert dataset.matrix.labels == ("A", "B", "C", "100")
    assert live_labels(dataset.trees["t.nwk"]) == {"100"}
    assert_same_tree(dataset.trees["t.nwk"], from_newick("(A:1,B:1,C:4)100;"))
    doubt, *left_out = dataset.notices
    assert doubt.statement.endswith("live ancestors: '100'.")
    assert [notice.split(": ")[-1] for notice in left_out] == ["'Z'.", "'E'."]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("((A,B),/C;", "Line 2: .*brackets"),
        ("(A:x,B);", "'x' is not"),
        ("(A,A);", "more than once"),
        ("(A,,B);", "no name"),
    ],
)
def test_faults(saved, text, message):
    with pytest.raises(InputError, match=message):
        load_paths(saved(text))


@needs_shared
@pytest.mark.parametrize(
    ("name", "schema"),
    [("newick/dp_primates.beast.mcct.meanh.tre", "nexus"), ("phylip/mp100.upgma.nwk", "newick")],
)
def test_path_lengths_agree_with_dendropy(name, schema):
    matrix = load_paths(SHARED / "formats" / name).matrix
    theirs = dendropy.Tree.get(
        path=SHARED / "formats" / name, schema=schema, preserve_underscores=True
    )
    distance = theirs.phylogenetic_distance_matrix()
    taxa = [theirs.taxon_namespace.get_taxon(label) for label in matrix.labels]
    assert matrix.values[3] == pytest.approx([distance(taxa[3], other) for other in taxa])


def three_clades(*inner, tips="ABCDEF", root=""):
    pairs = [f"({tips[2 * at]}:1,{tips[2 * at + 1]}:2){name}:1" for at, name in enumerate(inner)]
    return f"({','.join(pairs)}){root};".encode()


NUMBERS = ["101", "102", "103", "104", "105", "106"]


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        (three_clades("45", "31", "8"), "support"),
        (three_clades("0.9", "1", ""), "support"),
        (three_clades("100", "87", "95", tips=NUMBERS), "support"),
        (three_clades("71", "", "99", tips="123456"), "support"),
        (three_clades("95.1/100", "80/-", "/77"), "support"),
        (three_clades("'100.0:g__X'", "87.0", "f__Y"), "clades"),
        (three_clades("Felidae", "Canidae", "Bears"), "clades"),
        (three_clades("Node1", "", "NODE_0000012"), "nodes"),
        (three_clades("y1", "y2", "y3"), "nodes"),
        (three_clades("", "", "", root="Life"), "clades"),
    ],
)
def test_inner_labels_that_are_no_objects(text, meaning, saved):
    dataset = load_paths(saved(text))
    (doubt,) = dataset.notices
    assert len(dataset.matrix) == 6 and meaning in doubt
    other = load_paths(saved(text), **{doubt.offer.option: doubt.offer.value})
    assert len(other.matrix) > 6 and other.notices[0].offer.value is False


def test_numbers_that_continue_the_tips_are_no_objects(saved):
    assert len(load_paths(saved(b"((((1,2)10,3)9,4)8,(5,6)11)7;")).matrix) == 6


@pytest.mark.parametrize("naming", ["{}", "{:03}", "20{:02}", "iso_{}", "N{}", "A/Texas/{}/2020"])
def test_own_trees_come_back_whole(naming, saved):
    for seed in range(12):
        random = np.random.default_rng(seed)
        shape = random_tree(int(random.integers(6, 40)), random, live_share=[0.5, 1][seed % 2])
        labels = [naming.format(int(label[1:]) + 1) for label in shape.labels]
        tree = Tree(shape.edges, shape.lengths, labels)
        assert_same_tree(only_tree(saved(newick(tree).encode())), tree)


@pytest.mark.parametrize(
    ("inner", "live"),
    [
        (("7", "", ""), {"7"}),
        (("7", "95", "100"), set()),
        (("7", "0.5", ""), set()),
        (("7", "3", ""), set()),
        (("7.0", "", ""), set()),
    ],
)
def test_support_beside_numbered_objects(inner, live, saved):
    data = saved("".join(f">{at + 1}/{'A' * at:C<8}/" for at in range(7)), "data.fa")
    assert live_labels(only_tree(data, saved(three_clades(*inner, tips="123456")))) == live


def test_names_are_matched_loosely_and_the_rest_reported(saved):
    data = saved(">Homo sapiens/AAAA/>x|B7/AAAC/>C_3 third/AACC/>D/ACCC", "data.fa")
    dataset = load_paths(data, saved("(Homo_sapiens:1,B7:2,C_3:3,Z:4);", "t.nwk"))
    assert_same_tree(
        dataset.trees["t.nwk"], from_newick("('Homo sapiens':1,x|B7:2,'C_3 third':3);")
    )
    caution, tree_only, data_only = dataset.notices
    assert "only in part" in caution and "'Z'" in tree_only and "'D'" in data_only


@pytest.mark.parametrize(
    "text",
    [
        'begin trees; translate 1 "a a", 2 b, 3 c; tree * t = [&U] (1:1,2:2,3:3); end;',
        "begin trees; translate 1 'a a' 2 b 3 c; tree t = (1:1,2:2,3:3); tree u = (1,2); end;",
        "begin taxa; taxlabels c b 'a a'; end; begin trees; tree t = (3:1,b:2,1:3); end;",
        "begin data; matrix/'a a' A/b C/c G; end; begin trees; tree t = (1:1,2:2,3:3); end;",
    ],
)
def test_nexus_names_its_tips(text, saved):
    (tree,) = load_paths(saved("#NEXUS/" + text), read_as="nexus-tree").trees.values()
    assert_same_tree(tree, from_newick("('a a':1,b:2,c:3);"))


def auspice(measure):
    def node(name, depth, *children, **facts):
        facts = {key: {"value": value} for key, value in facts.items()}
        distance = {measure: depth if measure == "div" else {"value": 2000 + depth}}
        return {"name": name, "node_attrs": distance | facts, "children": children}

    inner = node("NODE_0000001", 1, node("A", 2, host="bat"), node("B", 4), host="cat")
    tree = node("ROOT", 0, inner, node("C", 5, host="cow"))
    return json.dumps({"meta": {}, "tree": tree, "version": "v2"}, indent=1).encode()


@pytest.mark.parametrize("measure", ["div", "num_date"])
def test_auspice(measure, saved):
    dataset = load_paths(saved(auspice(measure), "t.json"))
    assert_same_tree(dataset.trees["t.json"], from_newick("(A:1,B:3,C:6);"))
    assert dataset.metadata["host"] == ("bat", "", "cow")
    assert len(dataset.notices) == (measure == "num_date")
    data = saved(">C/AA/>B/AC/>A/CC", "data.fa")
    beside = load_paths(data, saved(auspice(measure), "t.json"))
    assert beside.metadata["host"] == ("cow", "", "bat")


def test_deep_trees(saved):
    node = '{{"name": "{}", "node_attrs": {{"div": {}}}'.format
    levels = [f'{node(f"NODE_{at}", at)}, "children": [{node(at, at + 1)}}},' for at in range(1200)]
    text = f'{{"version": "v2", "tree": {"".join(levels)}{node("z", 1200)}}}{"]}" * 1200}}}'
    assert load_paths(saved(text.encode(), "t.json")).matrix.values[0, -1] == 1201
    with pytest.raises(InputError, match=r"Line 1, column .*cut short"):
        load_paths(saved(text[:-9].encode(), "t.json"))


def test_the_deep_parser_agrees_with_python():
    text = '{"a": [1, -2.5e3, {}, [], [null, "x\\"]"]], "b" : {"c": Infinity, "d": true} } '
    assert parse_json(text) == json.loads(text)
    for end in range(len(text) - 1):
        with pytest.raises(InputError):
            parse_json(text[:end])


def test_phyloxml_as_biopython_writes_it(saved):
    tree = random_tree(12, np.random.default_rng(0))
    Phylo.convert(io.StringIO(newick(tree)), "newick", text := io.StringIO(), "phyloxml")
    assert_same_tree(only_tree(saved(text.getvalue().encode(), "t.xml")), tree)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b'<!DOCTYPE p [<!ENTITY a "b">]>\n<phyloxml>&a;</phyloxml>', "Line 1: .*entities"),
        (b"<phyloxml>\n<phylogeny><clade></phylogeny>", "Line 2: .*mismatched tag"),
        (auspice("div").replace(b'"div": 4', b'"x": 4'), "'B' has no div"),
        (b"#NEXUS\nbegin trees; translate 1 a, 2 b;\ntree t = (1,2,3);", "Line 3: .*for '3'"),
    ],
    ids=["entity", "xml", "div", "translate"],
)
def test_faults_of_other_formats(text, message, saved):
    with pytest.raises(InputError, match=message):
        load_paths(saved(text))


def test_auspice_under_a_comment_and_with_numbers_as_text(saved):
    tips = ",".join(f'{{"name": "t{div}", "node_attrs": {{"div": "{div}"}}}}' for div in (1, 2, 4))
    text = f'// exported\n{{"version": "v2", "tree": {{"children": [{tips}]}}}}'
    matrix = load_paths(saved(text.encode(), "a.json")).matrix
    assert matrix.values.tolist() == [[0, 3, 5], [3, 0, 6], [5, 6, 0]]

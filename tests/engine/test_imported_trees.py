import dendropy
import pytest

from engine import InputError
from tests.support.data import SHARED, load_paths, needs_shared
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
    assert [notice.split(": ")[-1] for notice in dataset.notices] == ["'Z'.", "'E'."]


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

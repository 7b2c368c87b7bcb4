"""What a script can do: load, build, read and compare, from files, arrays and DataFrames."""

import gc
import inspect
import re
import shutil
import subprocess
import sys
import warnings
import weakref

import dendropy
import numpy as np
import pandas as pd
import pytest
from dendropy.calculate import treecompare
from scipy.spatial.distance import pdist, squareform

import engine
import layouts
from engine import DistanceMatrix, InputError, Tree
from engine.loading.scripting import KEYWORDS
from engine.methods import METHODS
from explorer.arguments import distances_parser
from explorer.cli import main
from sample_data import FILES
from tests.support.data import ROOT, as_csv, example, generated, random_tree, shuffled
from tests.support.trees import assert_same_tree, from_newick, live_labels, path_lengths

#: Nested 0/1 characters, which every method can take: their distances are additive.
CHARACTERS = """name,c1,c2,c3,c4,c5,c6,c7
a,1,1,0,0,0,0,0
b,1,0,1,0,0,0,0
c,1,0,0,0,0,0,0
d,0,0,0,1,1,0,0
e,0,0,0,1,0,1,0
f,0,0,0,0,0,0,1
"""


def command(capsys, *arguments):
    assert main(list(map(str, arguments))) == 0
    return capsys.readouterr().out


def frame_of(matrix):
    return pd.DataFrame(matrix.values, matrix.labels, matrix.labels)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_gives_a_script_the_commands_tree(method, saved, capsys):
    path = saved(CHARACTERS, "characters.csv")
    years = saved("name,year/c,2001/a,2002/b,2002/d,2003/e,2003/f,2002", "years.csv")
    data = engine.load([path, years], read_as="characters")
    settings = {one.name: 2 for one in METHODS[method].parameters if one.name == "rounds"}
    flags = [f"--{name}={value}" for name, value in {"method": method, **settings}.items()]
    expected = command(capsys, "build", path, years, "--read-as", "characters", *flags)
    assert engine.build(data, method, **settings).to_newick() == expected
    tree = engine.build(data.matrix, method, **settings)
    assert (tree.to_newick(), tree.method) == (expected, method)
    assert (tree.root is not None) == (METHODS[method].is_rooted or method == "dated")
    assert f'"{method}"' in engine.build.__doc__


def test_settings_ranks_and_defaults_are_the_commands(capsys):
    path = FILES / "rodents22.csv"
    matrix = engine.load(path).matrix
    assert engine.build(matrix).to_newick() == command(capsys, "build", path)
    assert engine.build(matrix, "contract", nodes=30).node_count == 30
    assert_same_tree(engine.build(matrix, "lnj", alpha=0.9), engine.lnj(matrix, 0.9))
    several = [tree.to_newick() for tree in engine.build_all(matrix, "multi-nj", beam=3)]
    printed = command(capsys, "build", path, "--method", "multi-nj", "--beam", "3", "--all")
    assert "".join(several) == printed and len(several) > 1
    assert engine.build(matrix, "multi-nj", beam=3, rank=2).to_newick() == several[1]
    assert len(engine.build_all(matrix, "nj")) == 1


def test_the_sandwich_keeps_between_bounds_given_in_any_order():
    lower = example("ultrametric5")
    upper = DistanceMatrix(1.5 * lower.values, lower.labels)
    lower = DistanceMatrix(
        lower.values * (0.6 + 0.3 * generated("uniform", 5).values), lower.labels
    )
    for given in upper.values, shuffled(upper), frame_of(shuffled(upper)):
        paths = path_lengths(engine.build(lower, "sandwich", upper=given))
        assert (lower.values - 1e-9 <= paths).all() and (paths <= upper.values + 1e-9).all()
    with pytest.raises(InputError, match="No ultrametric tree"):
        engine.build(lower, "sandwich", upper=lower)


@pytest.mark.parametrize(
    ("method", "settings", "message"),
    [
        ("UPGMA", {}, "Did you mean 'upgma'.*nj, lnj, .*perfect"),
        ("lnj", {"alfa": 1}, "Did you mean 'alpha'"),
        ("nj", {"alpha": 1}, "nj has no setting 'alpha'. It has: none"),
        ("nj", {"upper": [[0]]}, "no setting 'upper'"),
        ("lnj", {"alpha": -1}, "above 0"),
        ("multi-nj", {"rank": 999}, "not 999"),
        ("parsimony", {}, "needs characters.*only distances"),
        ("perfect", {}, "needs characters"),
        ("majority", {}, "needs data with columns"),
        ("strict", {}, "needs data with columns"),
    ],
)
def test_build_says_what_is_wrong(method, settings, message):
    with pytest.raises(InputError, match=message):
        engine.build(example("live8"), method, **settings)


def test_a_loaded_matrix_is_freed_as_soon_as_it_is_dropped():
    gc.disable()
    try:
        matrix = weakref.ref(engine.load([[0], [1], [3]]).matrix)
        assert matrix() is None
    finally:
        gc.enable()


def test_load_takes_a_folder_a_zip_and_several_files(tmp_path, capsys):
    table = FILES / "copies.metadata.csv"
    data = engine.load([FILES / "copies", table])
    printed = command(capsys, "distances", FILES / "copies")
    assert as_csv(data.matrix) == printed
    expected = pd.read_csv(table, index_col=0, dtype=str, keep_default_na=False)
    assert list(data.metadata) == list(expected.columns)
    zipped = shutil.make_archive(str(tmp_path / "texts"), "zip", FILES / "copies")
    assert as_csv(engine.load(zipped).matrix) == printed
    assert as_csv(engine.load((FILES / "copies").iterdir()).matrix) == printed


def test_load_has_each_reading_option_of_the_command(saved):
    flags = vars(distances_parser().parse_args(["input"]))
    assert set(KEYWORDS) == set(flags) - {"input", "output"}
    path = saved("x,y,noise,id/0,0,5,7/3,4,1,8/6,8,9,9", "table.csv")
    data = engine.load(path, "manhattan", label_column="id", ignore_column="noise")
    assert (data.matrix.labels, data.matrix.values[0].tolist()) == (("7", "8", "9"), [0, 7, 14])


def test_a_refusal_names_the_keyword_that_repairs_it(saved):
    for data in saved(",A,B/A,0,2/B,4,0"), [[0, 2], [4, 0]]:
        with pytest.raises(InputError, match=r"\(average=True: "):
            engine.load(data)
        with pytest.warns(UserWarning, match="averaged") as told:
            loaded = engine.load(data, average=True)
        assert loaded.matrix.values[0, 1] == 3
        assert loaded.notices == tuple(str(one.message) for one in told)
        assert told[0].filename == __file__


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ("absent.csv", {}, "absent.csv"),
        (FILES / "flies13.fasta", {"metric": "kimra"}, "Did you mean 'kimura'"),
        (FILES / "flies13.fasta", {"read_as": "fast"}, "Did you mean 'fasta'"),
        (FILES / "live8.csv", {"standardize": True}, "Did you mean 'standardise'"),
        (FILES / "live8.csv", {"average": "no"}, "True or False"),
        (FILES / "live8.csv", {"labels": "abcdefgh"}, "go with an array"),
        (next((ROOT / "tests/examples").rglob("*.livetree")), {}, "saved project"),
        (np.eye(3), {"transpose": True}, "goes with files"),
        (np.ones((3, 2)), {"similarities": True}, "square matrix"),
        ([], {}, "is empty"),
        ("", {}, "is empty"),
        (None, {}, "rows and columns"),
    ],
)
def test_load_says_what_is_wrong(data, options, message):
    with pytest.raises(InputError, match=message):
        engine.load(data, **options)


def test_load_measures_the_rows_of_a_dataframe():
    points = np.random.default_rng(0).normal(size=(5, 3))
    frame = pd.DataFrame(points, list("vwxyz")).assign(site=list("AABBC"))
    data = engine.load(frame, "manhattan")
    assert np.allclose(data.matrix.values, squareform(pdist(points, "cityblock")))
    assert (data.matrix.labels, data.metadata) == (tuple("vwxyz"), {"site": tuple("AABBC")})


def test_a_dataframe_gives_its_labels_whatever_the_order_of_its_columns():
    matrix = generated("points", 6)
    frame = frame_of(matrix)
    unnamed = frame.reset_index(drop=True), frame.set_axis(range(6), axis=1)
    for given in matrix, frame, frame.iloc[:, ::-1], *unnamed:
        made = DistanceMatrix(given)
        assert (made.labels, made.values.tolist()) == (matrix.labels, matrix.values.tolist())
    renamed = DistanceMatrix(frame.iloc[:, ::-1], "abcdef")
    assert (renamed.labels, renamed.values.tolist()) == (tuple("abcdef"), matrix.values.tolist())
    with pytest.warns(UserWarning, match="has 'o1', 'z'. The index names"):
        assert DistanceMatrix(frame.rename(columns={"o1": "z"})).labels == matrix.labels
    with pytest.warns(UserWarning), pytest.raises(InputError):
        DistanceMatrix(frame.rename(columns={"o1": "z"}).iloc[:, ::-1])
    with pytest.raises(InputError, match="make it the index"):
        DistanceMatrix(frame.reset_index())
    with pytest.warns(UserWarning, match="repeats a name"):
        assert DistanceMatrix(pd.DataFrame(np.zeros((2, 2)), ["a", "a"], ["a", "a"])).labels == (
            "1",
            "2",
        )
    assert DistanceMatrix(pd.DataFrame(matrix.values)).labels == tuple("123456")


@pytest.mark.parametrize("name", ["nj", "lnj", "promote", "contract", "build"])
def test_the_builders_take_arrays_and_dataframes(name):
    matrix, builder = generated("tree-like", 12), getattr(engine, name)
    assert_same_tree(builder(frame_of(matrix).iloc[:, ::-1]), builder(matrix))
    assert_same_tree(builder(matrix.values.tolist()), builder(DistanceMatrix(matrix.values)))
    with pytest.raises(InputError, match="engine.load"):
        builder("distances.csv")


def test_a_tree_meets_its_distances_in_any_form():
    matrix = generated("tree-like", 12)
    tree = engine.lnj(matrix)
    unnamed = matrix.values, pd.DataFrame(matrix.values), DistanceMatrix(matrix.values)
    for given in *unnamed, frame_of(shuffled(matrix)):
        assert engine.scores(tree, given) == engine.scores(tree, matrix)
        assert_same_tree(engine.refit(tree, given), engine.refit(tree, matrix))
    for given in matrix.values, frame_of(matrix):
        assert engine.clades(tree, given).tolist() == engine.clades(tree, matrix).tolist()
    for function in engine.refit, engine.scores, engine.clades:
        with pytest.raises(InputError, match="must be a tree"):
            function(matrix, tree)
        with pytest.raises(InputError, match="2 rows, for 12 objects"):
            function(tree, np.zeros((2, 2)))
    with pytest.raises(InputError, match="restricted_to"):
        engine.clades(tree, shuffled(matrix))
    # A file has the objects in another order, but labels that count rows still find them.
    numbered = engine.nj(matrix.values)
    stress = engine.scores(from_newick(numbered.to_newick()), matrix.values).stress
    assert stress == pytest.approx(engine.scores(numbered, matrix.values).stress)
    from_zero = from_newick(engine.nj(engine.load(unnamed[1])).to_newick())
    assert engine.scores(from_zero, unnamed[1]).stress == pytest.approx(stress)


def test_pandas_and_networkx_are_imported_only_by_those_who_use_them():
    script = "import sys, engine; engine.nj([[0, 1], [1, 0]]).to_newick(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"pandas", "networkx"}.intersection(loaded)


@pytest.mark.parametrize("method", ["nj", "lnj", "mst", "upgma"])
@pytest.mark.parametrize("is_numbered", [False, True])
def test_a_written_tree_reads_back_with_its_ancestors_and_its_root(method, is_numbered, saved):
    matrix = generated("tree-like", 20)
    tree = engine.build(matrix.values if is_numbered else matrix, method)
    variants = [tree, tree.rooted_at_midpoint()]
    variants += [
        tree.rooted_at(label) for label in sorted(live_labels(tree))[:1] if method != "mst"
    ]
    for written in variants:
        with warnings.catch_warnings(action="ignore"):
            back = engine.read_tree(saved(written.to_newick().encode()))
        assert_same_tree(back, written)
        assert (back.root is None, back.node_count) == (written.root is None, written.node_count)
        if written.root is not None:
            assert_same_tree(from_newick(back.to_newick()), from_newick(written.to_newick()))


def test_read_tree_tells_its_guesses_and_takes_corrections(saved):
    path = saved(b"((a:1,b:1)95:1,(c:1,d:1)80:1);")
    with pytest.warns(UserWarning, match=r"support values.*inner_labels=True"):
        assert engine.read_tree(path).labels == tuple("abcd")
    with warnings.catch_warnings(action="error"):
        tree = engine.read_tree(path, inner_labels=True, rooted=False)
    assert (live_labels(tree), tree.root, tree.distance("95", "80")) == ({"95", "80"}, None, 2)
    for given, message in [
        (FILES / "live8.csv", "no tree"),
        ("(a,b);", "path of a file"),
        ("absent.nwk", "absent.nwk"),
        (saved(b"((a,b),c;", "cut.nwk"), "cut.nwk: .*brackets"),
        (saved(b"(a,a,b);", "twice.nwk"), "twice.nwk: .*more than once"),
    ]:
        with pytest.raises(InputError, match=message):
            engine.read_tree(given)


@pytest.mark.filterwarnings("ignore:Left out")
@pytest.mark.parametrize("sizes", [(15, 15), (12, 18), (18, 9)])
@pytest.mark.parametrize("seed", range(4))
def test_compare_agrees_with_dendropy(seed, sizes):
    random = np.random.default_rng(seed)
    one, other = (random_tree(size, random, live_share=0.2 * seed) for size in sizes)
    if seed == 1:
        one = one.rooted_at_midpoint()
    shared, taxa = set(one.labels) & set(other.labels), dendropy.TaxonNamespace()
    theirs = [
        dendropy.Tree.get(
            data=tree.to_newick(tips_only=True), schema="newick", taxon_namespace=taxa
        ).extract_tree_with_taxa_labels(shared)
        for tree in (one, other)
    ]
    for tree in theirs:
        tree.is_rooted, tree.seed_node.edge.length = False, None
    found = engine.compare(one, other)
    assert found.robinson_foulds == treecompare.symmetric_difference(*theirs)
    weighted = treecompare.weighted_robinson_foulds_distance(*theirs)
    assert found.weighted_robinson_foulds == pytest.approx(weighted)
    assert set(found.labels) == shared
    assert set(found.left_out) == set(one.labels) ^ set(other.labels)
    assert engine.compare(one, one.restricted_to(one.labels[::-1])).robinson_foulds == 0


def test_compare_warns_of_what_it_leaves_out_and_refuses_strangers():
    one, other = from_newick("((a,b),(c,d),e);"), from_newick("((a,c),(b,d),f);")
    with pytest.warns(UserWarning, match="'e', 'f'"):
        assert engine.compare(one, other).normalised_robinson_foulds == 1
    with pytest.raises(InputError, match="share 1 object"):
        engine.compare(one, from_newick("((a,x),(y,z));"))
    with pytest.raises(InputError, match="read_tree"):
        engine.compare(one, "other.nwk")


def public_functions():
    everything = [
        getattr(package, name) for package in (engine, layouts) for name in package.__all__
    ]
    methods = [getattr(Tree, name) for name in vars(Tree) if not name.startswith("_")]
    return [*filter(inspect.isfunction, everything), *methods, Tree, DistanceMatrix]


@pytest.mark.parametrize("function", public_functions(), ids=lambda function: function.__name__)
def test_a_public_function_is_documented(function):
    text = inspect.getdoc(function)
    parameters = set(inspect.signature(function).parameters) - {"self"}
    described = text.partition("Parameters\n")[2].partition("Notes\n")[0]
    assert parameters <= set(re.findall(r"\w+", " ".join(re.findall(r"(?m)^\S[^:\n]*", described))))
    assert re.search(r"Notes\n.*(time|costs).*Examples\n.*>>> ", text, re.S)
    assert f"{function.__name__}(" in (ROOT / "docs" / "python.md").read_text(encoding="utf-8")

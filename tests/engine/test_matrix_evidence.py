"""Which tables pass as matrices or pairs, and what their words and margins do to the reading."""

import io

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from engine.errors import Doubt, InputError
from engine.reading import READERS
from engine.reading.decision import decide
from engine.reading.reader import CLOSE, FAIR
from engine.reading.source import Source
from tests.support.matrices import decided

ABC = [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
SQUARE = ",A,B,C/A,0,1,2/B,1,0,3/C,2,3,0"
PAIRS = "from,to,distance/A,B,1/A,C,2/B,C,3"
PHYLIP = "3/A 0 1 2/B 1 0 3/C 2 3 0"


def weight(path):
    return max(READERS[name].weigh(Source(path)).weight for name in ("pairs", "distances"))


@pytest.mark.parametrize(
    "text",
    [
        "from,to,distance/A,B,1/C,A,2/B,C,3",
        "A B 1/C A 2/B C 3",
        ",a,b,dist/0,A,B,1/1,A,C,2/2,B,C,3",
        '"Var1" "Var2" "value"/"1" "A" "B" 1/"2" "A" "C" 2/"3" "B" "C" 3',
        "sample1,ward1,sample2,ward2,days,snps/A,x,B,y,9,1/A,x,C,y,8,2/B,y,C,y,7,3",
        "district1,district2,districts,distance/A,B,5,1/A,C,5,2/B,C,5,3",
        "a,b,1-ANI/A,B,1/A,C,2/B,C,3",
        "from,to,distance/A,B,1/from,to,distance/A,C,2/# more/B,C,3",
        ",,from,to,distance/,,A,B,1/,,A,C,2/,,B,C,3",
        "Run,2024-03-01,17/Lab,north,draft/" + PAIRS,
        f"a,b,distance,about/A,B,1,{'x' * 3000}/A,C,2,y/B,C,3,z",
        "3 3/A 0 1 2/B 1 0 3/C 2 3 0",
        "3\t3/A/B 1/C 2 3",
        "Distances, by site; 2024/" + PHYLIP,
        "2024/" + SQUARE,
        "Run,2024-03-01,17/Plate,5//" + SQUARE,
        "Table 1/,,,,/,,A,B,C/,A,0,1,2/,B,1,0,3/,C,2,3,0",
        "| | A | B | C |/|---|---|---|---|/| A | 0 | 1 | 2 |/| B | 1 | 0 | 3 |/| C | 2 | 3 | 0 |",
        "A,0,1,2/B,1,0,3/C,2,3,0",
        "A,B,C/0,1,2/1,0,3/2,3,0",
        "A/B,1/C,2,3",
        ",name,A,B,C/0,A,0,1,2/1,B,1,0,3/2,C,2,3,0",
        "C,B,A,name/2,1,0,A/3,0,1,B/0,3,2,C",
        ",A,B,C/,-,-,-/A,0,1,2/B,1,0,3/C,2,3,0",
        "distance,from,to/1,A,B/2,A,C/3,B,C",
        "A,1,2/B,3/C",
        ",C,A,B/A,2,0,1/B,3,1,0/C,0,2,3",
        ",A,B,C/A,,,/B,1,,/C,2,3,",
        "Distance (1 - identity)/,A,B,C/A,,,/B,1,,/C,2,3,",
    ],
    ids=lambda text: text[:60],
)
def test_clear_files_read_without_a_word(saved, text):
    matrix, notices = decided(saved(text))
    assert (matrix.labels, matrix.values.tolist(), notices) == (tuple("ABC"), ABC, [])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (SQUARE + "/Total,3,4,5", "Line 5 was left out"),
        (SQUARE + "/n,3/Made by us,2024-01-01/Source: lab", "Lines 5 to 7 were left out"),
        (",A,B,C,Sum/A,0,1,2,3/B,1,0,3,4/C,2,3,0,5", "'Sum'"),
        (",A,B,C,Total/A,0,1,2,3/B,1,0,3,4/C,2,3,0,5/Total,3,4,5,12", "Line 5 was left out"),
        (",ward,A,B,C/A,x,0,1,2/B,y,1,0,3/C,x,2,3,0", "'ward'"),
        (",A,B,C/A,0,0,0/B,1,0,0/C,2,3,0", "upper triangle holds only zeros"),
        ("A,0,1,2/B,1,0,3/C,2,3,0/Mean,1,1.3,1.7/checked twice", "Lines 4 to 5"),
        ("Run,17/A,0,1,2/B,1,0,3/C,2,3,0", "Line 1 was left out as a title"),
        (PAIRS + "/Total,,6/Source: lab", "Lines 5 to 6"),
        ("A B 1/A C 2/B C 3/Generated in 2024", "Line 4"),
        ("Plate,north,17/A,B,1/A,C,2/B,C,3", "Line 1 was left out as a title"),
        ("a,b,x,y/A,B,1,7/A,C,2,8/B,C,3,9", "the column 'x'"),
        (PHYLIP + "/Total 3 4 5/made by hand", "Lines 5 to 6"),
    ],
)
def test_what_is_left_out_is_said(saved, text, said):
    matrix, notices = decided(saved(text))
    assert (matrix.labels, matrix.values.tolist()) == (tuple("ABC"), ABC)
    assert any(said in notice for notice in notices)
    assert not any(isinstance(notice, Doubt) for notice in notices)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (",A,B,Sum/A,0,1,2/B,1,0,3/Sum,2,3,0", "A|B|Sum"),
        (",A,B,Sum/A/B,1/Sum,2,3", "A|B|Sum"),
        ("A,0,1,2/#2,1,0,3/Mean,2,3,0", "A|#2|Mean"),
        (",X3,X1,X2/1,2,0,1/2,3,1,0/3,0,2,3", None),
        (
            "day;01.02.2020;02.02.2020;03.02.2020/01.02.2020;0;1;2/02.02.2020;1;0;3/03.02.2020;2;3;0",
            "01.02.2020|02.02.2020|03.02.2020",
        ),
        ("from,to,distance/7,8,1/9,7,2/8,9,3", "7|8|9"),
        (",i,j,d/0,7,8,1/1,7,9,2/2,8,9,3", "7|8|9"),
        ("1/2,1/3,2,3", "1|2|3"),
        ("70/80,1.0/90,2.0,3.0", "70|80|90"),
    ],
)
def test_odd_names_are_objects(saved, text, labels):
    matrix, _ = decided(saved(text), **({} if labels else {"read_as": "distances"}))
    assert ("|".join(matrix.labels), matrix.values.tolist()) == (labels or "1|2|3", ABC)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("id,age,A,B,C/A,40,0,1,2/B,50,1,0,3/C,60,2,3,0", "age"),
        ("id,A,B,C,age/A,0,1,2,40/B,1,0,3,50/C,2,3,0,60", "5"),
        ("age A B C/A 40 0 1 2/B 50 1 0 3/C 60 2 3 0", "age"),
        ("A,40,0,1,2/B,50,1,0,3/C,60,2,3,0", "2"),
        ("a,b,year,d/A,B,2020,1/A,C,2021,2/B,C,2022,3", "year"),
    ],
)
def test_an_ignored_column(saved, text, column):
    matrix, notices = decided(saved(text), roles=((column, "ignored"),))
    assert (matrix.labels, matrix.values.tolist(), notices) == (tuple("ABC"), ABC, [])


@pytest.mark.parametrize(
    "text",
    [
        "id,x,y/a,0,1/b,1,0",
        "id,x,y/a,1,0.5/b,0.6,1",
        "id,x,y,z/a,1,0,0/b,0,1,0/c,0,0,1",
        "id,x,y,z/a,0,0,0/b,1,0,0/c,1,1,0",
        "id,l1,l2,l3/a,1,1,2/b,1,1,1/c,2,1,1",
        "id,l1,l2,l3,l4/a,1,1,1,1/b,1,1,1,1/c,1,1,1,1",
        ",0,1,2/0,5.1,3.5,1.4/1,4.9,3,1.4/2,4.7,3.2,1.3",
        "name,mother,age/A,C,3/B,C,5/C,D,30/D,E,60",
        "name,friend,age/A,B,3/B,C,5/C,A,30",
        "id,name,size/A,A,3/B,B,5/C,C,30",
        "sample,country,age/A,Peru,3/B,Peru,5/C,Chad,30",
        "id,origin,dest,distance/f1,A,B,5/f2,C,D,6/f3,E,A,7/f4,F,G,8",
        "x,y,z/1,2,0.5/2,3,0.7/3,1,0.1",
        "x,y,z/" + "/".join(f"{x},{y},{x * 9 + y}" for x in range(4) for y in range(4)),
    ],
)
def test_tables_of_objects_do_not_pass(saved, text):
    assert weight(saved(text)) < FAIR


@pytest.mark.parametrize("kind", ["alleles", "presence", "counts", "measurements"])
def test_random_tables_of_objects_do_not_pass(saved, kind):
    random = np.random.default_rng(0)
    for _ in range(40):
        shape = random.choice([3, 4, 5, 8, 45], 2) if random.random() < 0.6 else (5, 5)
        values = {
            "alleles": 1 + (random.random(shape) < 0.05) * random.integers(1, 4, shape),
            "presence": random.random(shape) < random.random(),
            "counts": random.poisson(0.5, shape),
            "measurements": random.random(shape).round(2),
        }[kind] + 0
        header = ",".join(["id", *(f"c{at}x" for at in range(shape[1]))])
        rows = [",".join(map(str, [f"s{at}", *row])) for at, row in enumerate(values)]
        assert weight(saved("/".join([header, *rows]))) < FAIR, values


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C/A,0,1,2/B,1,0,x/C,2,3,0",
        ",A,B,C/A,0,1,2/B,1,0,3",
        ",A,B,C/A,0,1,2/B,7,0,3/C,9,8,0",
        ",A,B,C/A,5,1,2/B,1,6,3/C,2,3,7",
        "A B 1/A C 2/B D 3",
        "A B 1/A C x/B C 3/A D 1/B D 1/C D 1",
        "query,reference,ani/q1,r1,99/q1,r2,98/q2,r1,97",
    ],
)
def test_a_faulty_matrix_is_refused_and_not_measured(saved, text):
    assert weight(saved(text)) >= FAIR + CLOSE
    with pytest.raises(InputError):
        decided(saved(text))


@pytest.mark.parametrize(
    "header", ["id,locus1,locus2,locus3", "id,test1,test2,distance", "id,origin,dest,distance"]
)
@pytest.mark.parametrize("rows", [20, 700])
def test_numbered_columns_are_no_pairs(saved, header, rows):
    values = np.random.default_rng(0).integers(150, size=(rows, 3))
    lines = [",".join(map(str, [at, *row])) for at, row in enumerate(values)]
    assert weight(saved("/".join([header, *lines]))) < FAIR


def test_a_doubtful_matrix_names_the_other_reading(saved):
    matrix, notices = decided(saved("id,x,y/a,0,5/b,5,0"))
    assert matrix.values[0, 1] == 5
    assert "features" in [one.offer.value for one in notices if isinstance(one, Doubt)]


@pytest.mark.parametrize("names", ["o{}", "{}"])
@pytest.mark.parametrize("layout", ["square", "lower", "upper", "pairs", "shuffled", "zeros"])
def test_files_longer_than_the_top(saved, names, layout):
    random, count = np.random.default_rng(1), 60
    points = random.random((count, 2)) * (np.arange(count)[:, None] > 45 * (layout == "zeros"))
    values, labels = squareform(pdist(points)), [names.format(at + 101) for at in range(count)]
    parts = {"lower": lambda at: slice(at + 1), "upper": lambda at: slice(at, None)}
    rows = [
        [labels[at], *values[at, parts.get(layout, lambda _: slice(None))(at)]]
        for at in range(count)
    ]
    if layout in ("pairs", "shuffled"):
        rows = [[labels[i], labels[j], values[i, j]] for i in range(count) for j in range(i)]
        rows = [rows[at] for at in random.permutation(len(rows))] if layout == "shuffled" else rows
    matrix, notices = decided(saved("/".join(",".join(map(str, row)) for row in rows)))
    order = [labels.index(label) for label in matrix.labels]
    assert (len(order), notices) == (count, [])
    assert np.array_equal(matrix.values, values[np.ix_(order, order)])


BLAST = "{}\t{}\t{}\t300\t3\t0\t1\t300\t1\t300\t1e-50\t500"


@pytest.mark.parametrize(
    "text",
    [
        "a,b,similarity/A,B,0.9/A,C,0.8/B,C,0.7",
        "x,y,Pearson r/A,B,0.9/A,C,0.8/B,C,0.7",
        "Ref_file\tQuery_file\tANI\tAlign_fraction_ref/A\tB\t90\t1/A\tC\t80\t2/B\tC\t70\t3",
        "qseqid,sseqid,length,pident,mismatch/A,B,9,90,1/A,B,3,50,1/A,C,9,80,2/B,C,9,70,3",
        " FID1 IID1 FID2 IID2 RT EZ PI_HAT PHE DST PPC/ f A f B UN NA 0 -1 0.9 1"
        "/ f A g C UN NA 0 -1 0.8 1/ f B g C UN NA 0 -1 0.7 1",
        "#IID1 IID2 NSNP HETHET IBS0 KINSHIP/A B 9 0.1 0.2 0.45/A C 9 0 0 0.4/B C 9 0 0 0.35",
        "A\tB\t90.0\t9\t10/A\tC\t80\t8\t10/B\tC\t70\t7\t10",
        "/".join(
            BLAST.format(*row) for row in [["A", "B", "90.0"], ["A", "C", "80"], ["B", "C", "70"]]
        ),
        "Percent identity/,A,B,C/A,-/B,90,-/C,80,70,-",
        "similarity,A,B,C/A/B,0.9/C,0.8,0.7",
        "Pairwise ANI/3/A/B 90/C 80 70",
    ],
    ids=lambda text: text[:40],
)
def test_words_convert_similarities_and_name_the_way_back(saved, text):
    matrix, notices = decided(saved(text))
    assert matrix.labels == tuple("ABC")
    assert squareform(matrix.values) == pytest.approx([0.1, 0.2, 0.3])
    assert ["--no-similarities" in one for one in notices if isinstance(one, Doubt)] == [True]
    plain, notices = decided(saved(text), similarities=False)
    assert plain.values[0, 1] > plain.values[1, 2]
    assert not any("similarit" in notice for notice in notices)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("3/A/B 99/C 80 70", "input"),
        ("A B 99/A C 80/B C 70", "input"),
        ("a,b,jaccard/A,B,0.9/A,C,0.8/B,C,0.7", "input"),
        ("Similarity/,A,B,C/A,0,9,8/B,9,0,7/C,8,7,0", "input"),
        ("A B 0.9/A C 0.8/B C 0.7", "genome_ani.txt"),
    ],
)
def test_a_suspicion_names_the_switch(saved, text, name):
    matrix, (doubt,) = decided(saved(text, name))
    assert matrix.values[0, 1] > matrix.values[1, 2]
    assert "(--similarities" in doubt
    matrix, (notice,) = decided(saved(text, name), similarities=doubt.offer.value)
    assert matrix.values[0, 1] < matrix.values[1, 2]
    assert not isinstance(notice, Doubt)


@pytest.mark.parametrize(
    ("text", "value"),
    [("a,b,similarity/A,B,300/A,C,2/B,C,3", False), ("3/A/B -0.5/C 0.2 -0.1", True)],
)
def test_a_refusal_offers_the_switch(saved, text, value):
    with pytest.raises(InputError) as refusal:
        decided(saved(text))
    assert (refusal.value.offer.option, refusal.value.offer.value) == ("similarities", value)
    assert len(decided(saved(text), similarities=value)[0]) == 3


def test_relationships_give_the_distances_between_their_vectors(saved):
    points = np.random.default_rng(0).normal(size=(5, 9))
    text = "/".join("\t".join(map(str, row[: at + 1])) for at, row in enumerate(points @ points.T))
    matrix, _ = decided(saved(text, "plink2.rel"))
    assert squareform(matrix.values) == pytest.approx(pdist(points))


@pytest.mark.parametrize(
    ("text", "name", "is_numbered"),
    [
        ("0,1,2/1,0,3/2,3,0", "input", True),
        ("4/2 3/5 6 7", "input", True),
        ("4/2\t3", "plink.dist", True),
        ("A,B,C/0,1,2/1,0,3/2,3,0", "input", False),
        ("3/1 0/2 1 0/3 2 3 0", "other.dist", False),
    ],
)
def test_invented_names_are_marked(saved, text, name, is_numbered):
    assert decide(Source(saved(text, name))).content.is_numbered == is_numbered


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("0\t1\t2/1\t0\t3", "a.mdist", "Line 2: The matrix ends after 2 rows"),
        ("0.1/0.2\t0.3/0.1\t0.2\t0.3/0.4", "a.mdist", "Line 4: This row has 1 value, not 4"),
        ("0.1/nan\t0.3", "a.mdist", "Line 2: .* '3' to '1' is missing"),
        ("1: a 100.00 9/2: b 9", "a.pim", "Line 2: 'b' has 1 value"),
        ("3 3/A 0 1 2/B 1 0 3", "a.phy", "promises 3 objects"),
        ("id,A,B,age/A,0,1,40/B,1,0,50", "a.csv", "'age'.*--ignore-column"),
        (",A,B,C/A,0/B,1,0", "a.csv", "no row for the column 'C'"),
        (PAIRS + "/C", "a.csv", "Line 5: 'C' is not followed"),
    ],
)
def test_faults(saved, text, name, message):
    with pytest.raises(InputError, match=message):
        decided(saved(text, name))


def test_an_array_of_presences_is_no_matrix(saved):
    values = np.random.default_rng(0).random((30, 30)) < 0.1
    for array, is_matrix in (values, False), (values | values.T, True):
        np.fill_diagonal(array, False)
        np.save(content := io.BytesIO(), array)
        evidence = READERS["npy-distances"].weigh(Source(saved(content.getvalue())))
        assert bool(evidence.weight) == is_matrix

import gzip
import io

import numpy as np
import openpyxl
import pytest

from engine import InputError, read_matrix
from tests.support.data import SHARED, load_paths, needs_shared

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ABC = [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize(
    "text",
    [
        "3/A/B 1/C 2 3",
        "A B 1/A C 2/B C 3",
        "from,to,sites,distance/A,B,9,1/B,A,9,1/C,A,9,2/C,B,9,3/C,C,9,0",
        "A\tA\t0\t0\t9/B\tA\t1\t0\t9/C\tA\t2\t0\t9/C\tB\t3\t0\t9",
        "3/A;B;C/0.0;0.0;1.0/1/2;3",
        "#mega/!Title t;/!Format DataType=Distance DataFormat=UpperRight;/[1] #A/#B/#C/1 2/[2] 3",
        "#NEXUS/begin distances; dimensions ntax=3; matrix A 0 'B' 1 0 [a [b]] C 2 3 0; end;",
        "#nexus/begin taxa; taxlabels A B C; end; begin distances;/"
        "format triangle=upper nodiagonal nolabels; matrix 1 2 3; end;",
        "#nexus/begin distances; dimensions ntax=3; format triangle=both interleave;/"
        "matrix/A 0 1/B 1 0/C 2 3/A 2/B 3/C 0;end;",
        ",A,B,C,Remarks/A,0,1,2,fine/B,1,0,3/C,2,3,0,odd",
        "3/A 0/B 1 0/C 2 3 0",
        "3/A 1 2/B 3/C",
        "3/A 0 1 2/B 0 3/C 0",
        "3/A 0 1/ 2/B 1 0/ 3/C 2 3/ 0",
        "\t3/A\t0\t1\t2/B\t1\t0\t3/C\t2\t3\t0/",
        "My title//3/A/B 1//C 2 3",
        ",A,B,C/A,0,1,2/B,1,0,3/C,2,3,0",
        "#query\tA\tB\tC/A\t0\t1\t2/B\t1\t0\t3/C\t2\t3\t0",
        "snp-dists 1.2.0\tA\tB\tC/A\t0/B\t1\t0/C\t2\t3\t0",
        '"A" "B" "C"/"A" 0 1 2/"B" 1 0 3/"C" 2 3 0',
        "A,B,C/A,0,1,2/B,1,0,3/C,2,3,0",
        "A,B,C/0,1,2/1,0,3/2,3,0",
        "A,0,1,2/B,1,0,3/C,2,3,0",
        "A/B,1/C,2,3",
        ",C,A,B/A,2,0,1/B,3,1,0/C,0,2,3",
        ",A,B,C/A,,,/B,1,,/C,2,3,",
        ",A,B,C/A,0,1,2/B,,0,3/C,,,0",
        ",A,B,C/A,,1,2/B,,,3/C,,,",
        ",A,B,C/A,0,NA,NA/B,1,0,NA/C,2,3,0",
        ",A,B,C/A,-,1,2/B,1,-,3/C,2,3,-",
        "Table 1, from 2020;;;/;;;/;A;B;C/A;0;1,0;2,00/;;;/B;1,0;0;3/C;2,00;3;0/Source: us;;;",
        ' , A , B , C ,/A , "0" , 1e0 , 2. ,/B , +1 , 0 , 3 ,/C , 2 , 3 , 0 ,',
    ],
)
def test_one_and_the_same_matrix(saved, text):
    matrix = read_matrix(saved(text))
    assert (matrix.labels, matrix.values.tolist()) == (tuple("ABC"), ABC)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("0,1,2/1,0,3/2,3,0", "1|2|3"),
        ("0/1 0/2 3 0", "1|2|3"),
        (",0,1,2/0,0,1,2/1,1,0,3/2,2,3,0", "0|1|2"),
        ("1,2,3/1,0,1,2/2,1,0,3/3,2,3,0", "1|2|3"),
        ("7,8,9/0,1,2/1,0,3/2,3,0", "7|8|9"),
        ("7,0,1,2/8,1,0,3/9,2,3,0", "7|8|9"),
        (",007,NA,1e5/007,0,1,2/NA,1,0,3/1e5,2,3,0", "007|NA|1e5"),
        (
            ',"c,d","say ""x""",5" a_b/"c,d",0,1,2/"say ""x""",1,0,3/5" a_b,2,3,0',
            'c,d|say "x"|5" a_b',
        ),
        ("3/E. coli K10 1 2/Salmonella1 0 3/Vibrio    2 3 0", "E. coli K1|Salmonella|Vibrio"),
        (
            "3/Homo sapiens sapiens/Pan paniscus 1/Gorilla 2 3",
            "Homo sapiens sapiens|Pan paniscus|Gorilla",
        ),
        ("3/1 0 1 2/2 1 0 3/3 2 3 0", "1|2|3"),
    ],
)
def test_labels_stay_text(saved, text, labels):
    matrix = read_matrix(saved(text))
    assert ("|".join(matrix.labels), matrix.values.tolist()) == (labels, ABC)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encodings(saved, encoding, ending, pack):
    text = ending.join([",Côte,Viçosa", "Côte,0,1.5", "Viçosa,1.5,0", ""])
    dataset = load_paths(saved(pack(text.encode(encoding))))
    assert (dataset.matrix.labels, dataset.matrix.values[0, 1]) == (("Côte", "Viçosa"), 1.5)
    assert bool(dataset.notices) == (encoding == "cp1252")


@pytest.mark.parametrize(("other", "value"), [("167", 4349), ("1,500", 4.349)])
def test_an_ambiguous_comma_is_reported(saved, other, value):
    dataset = load_paths(saved(f";A;B;C/A;0/B;4,349;0/C;{other};{other};0"))
    assert dataset.matrix.values[0, 1] == value
    assert "two ways" in dataset.notices[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("A B 1/A C 2/B C x", "Line 3: The distance is 'x'"),
        ("A B 1/A C 2/B D 3", "'A' to 'D' is missing"),
        ("#mega/#A/#B/#C/1 2", "3 objects need 3 distances"),
        ("#nexus/begin distances; dimensions ntax=2;/matrix A 0/B x 0;", "Line 4: 'x'"),
        ("Dear colleague,/no matrix here.", "No table of numbers"),
        (b"\x7fELF\2\1\1\0\0\0\0", "not a text file"),
        pytest.param(gzip.compress(b",A,B\nA,0,1\nB,1,0\n" * 9)[:-12], "damaged", id="cut gzip"),
        (",A,B,C/A,0,1,2/B,1,0,x/C,2,3,0", "Line 3: .* 'B' to 'C' is 'x', which is not a number"),
        (",A,B,C/A,0,1,2/B,,0,3/C,2,3,0", "Line 3: .* 'B' to 'A' is empty"),
        (",A,B,C/A,0,1,2/B,1,0,NaN/C,2,3,0", r"Line 3: .* 'B' to 'C' is missing \('NaN'\)"),
        (",A,B,C/A,0,1,2/B,1,0,inf/C,2,inf,0", "Line 3: .* 'B' to 'C' is infinite"),
        (",A,B,C/A,0,1,2/B,1,0,-3/C,2,-3,0", "Line 3: .* 'B' to 'C' is negative"),
        (",A,B,C/A,0,1,2/B,1,0,2.2/C,2,5,0", "Line 4: .* 'C' to 'B' is 5, .* is 2.2"),
        (",A,B,C/A,0,1,2/B,1,0/C,2,3,0", "Line 3: .* 'B' to 'C' is missing: the row ends"),
        (",A,B,C/A,0,1,2/B,1,0,3,9/C,2,3,0", "Line 3: 'B' has 4 values"),
        (",A,B,A/A,0,1,2/B,1,0,3/A,2,3,0", "Line 4: The label 'A' is used more than once"),
        (",A,B,C/A,0,1,2/B,1,0,3", "no row for the column 'C'"),
        (',A,B/"A,0,1/B,1,0', "Line 2: A quotation mark"),
        ("3/A/B 1", "promises 3 objects but ends after 2"),
        ("3/A 0 1 2/B 1 0 x/C 2 3 0", "Line 3: 'x' in the row of 'B' is not a number"),
        ("3/A 0 1 2/B 1 0/C 2 3 0", "Line 3: 'B' has 2 distances, not 3"),
        ("4/A/B 1/C 2 3 7/D 1 2 3", "Line 4: 'C' has 3 distances, not 2"),
        ("3/A/B 1/C ? 3", r"Line 4: .* 'C' to 'A' is missing \('\?'\)"),
        ("2/A/B 1/C 2 3", "Line 4: The file goes on"),
        ("999999999/A", "limit is 300,000"),
        pytest.param(",".join("1" * 400_000), "limit of 300,000", id="too wide"),
    ],
)
def test_faults_are_named_with_their_place(saved, text, message):
    with pytest.raises(InputError, match=f"^input: .*{message}"):
        read_matrix(saved(text))


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="absent.csv: The file cannot be read"):
        read_matrix(tmp_path / "absent.csv")


@needs_shared
@pytest.mark.parametrize(
    "names",
    [
        ("phylip/laura47.dnadist.square.phy", "phylip/laura47.dnadist.lower.phy"),
        ("snp-dists/ebola49.snp-dists.csv", "snp-dists/ebola49.snp-dists.tsv"),
        ("snp-dists/ebola49.snp-dists.csv", "snp-dists/ebola49.snp-dists.lower.tsv"),
        ("snp-dists/ebola49.snp-dists.csv", "snp-dists/ebola49.snp-dists.molten.tsv"),
        ("mash/mammals34.mash_table.tsv", "mash/mammals34.mash_triangle.txt"),
        ("mash/mammals34.mash_table.tsv", "mash/mammals34.mash_dist.tsv"),
    ],
)
def test_real_files_of_one_matrix_agree(names):
    one, other = (read_matrix(SHARED / "formats" / name) for name in names)
    assert one.labels == other.labels
    assert np.array_equal(one.values, other.values)


@needs_shared
def test_every_real_file_loads_or_is_refused_for_gaps_that_it_has():
    refused = set()
    for path in (SHARED / "formats").glob("*/*"):
        try:
            load_paths(path)
        except InputError as error:
            assert "is missing" in str(error)
            assert len(load_paths(path, drop_incomplete=True, average=True).matrix) > 2
            refused.add(path.name)
    assert refused == {"ani_full.txt", "ebola49.fastani.tsv"}


def test_spreadsheet_and_arrays(saved):
    book = openpyxl.Workbook()
    for row in [["A title"], [], [None, "007", 8, "C"], ["007", 0], [8, 1.0, 0], ["C", 2, 3, 0]]:
        book.active.append(row)
    book.save(content := io.BytesIO())
    matrix = read_matrix(saved(content.getvalue()))
    assert (matrix.labels, matrix.values.tolist()) == (("007", "8", "C"), ABC)
    for array in np.array(ABC, "f4"), np.array([1, 2, 3]):
        np.save(content := io.BytesIO(), array)
        assert read_matrix(saved(content.getvalue())).values.tolist() == ABC


def test_an_array_is_judged_by_its_header(saved):
    np.save(content := io.BytesIO(), np.array([{}]), allow_pickle=True)
    with pytest.raises(InputError, match="must hold numbers"):
        read_matrix(saved(content.getvalue()))
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(content := io.BytesIO(), header)
    with pytest.raises(InputError, match="past the limit"):
        read_matrix(saved(content.getvalue()))


@pytest.mark.parametrize(
    ("text", "options", "distance"),
    [
        (",A,B/A,1,-0.5/B,-0.5,1", {}, 1.5),
        ("2/A 100/B 98 100", {}, 0.02),
        ("3/A/B 98/C 90 91", {"similarities": True}, 0.02),
    ],
)
def test_similarities_are_converted_and_that_is_said(saved, text, options, distance):
    dataset = load_paths(saved(text), **options)
    assert dataset.matrix.values[0, 1] == pytest.approx(distance)
    assert "similarities" in dataset.notices[0]


def test_the_offer_to_average(saved):
    path = saved(",A,B,C/A,0,1,2/B,1,0,2.2/C,2,5,0")
    with pytest.raises(InputError) as refusal:
        load_paths(path)
    assert load_paths(path, **{refusal.value.offer.option: True}).matrix.values[1, 2] == 3.6


def test_the_offer_drops_the_fewest_objects(saved):
    # Object 0 has the most gaps, yet dropping 1, 2 and 3 is enough.
    values = 1 - np.eye(9)
    for one, other in (0, 1), (0, 2), (0, 3), (1, 4), (2, 5), (3, 6):
        values[one, other] = values[other, one] = np.nan
    np.save(content := io.BytesIO(), values)
    path = saved(content.getvalue())
    with pytest.raises(InputError) as refusal:
        load_paths(path)
    assert len(load_paths(path, **{refusal.value.offer.option: True}).matrix) == 6

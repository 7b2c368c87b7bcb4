import gzip

import numpy as np
import pytest

from engine import InputError, read_matrix
from engine.reading import read_dataset
from tests.support.data import SHARED, needs_shared

ABC = [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "input"
        path.write_bytes(
            content if isinstance(content, bytes) else content.replace("/", "\n").encode()
        )
        return path

    return save


@pytest.mark.parametrize(
    "text",
    [
        "3/A/B 1/C 2 3",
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
    dataset = read_dataset(saved(pack(text.encode(encoding))))
    assert (dataset.matrix.labels, dataset.matrix.values[0, 1]) == (("Côte", "Viçosa"), 1.5)
    assert bool(dataset.notices) == (encoding == "cp1252")


@pytest.mark.parametrize(("other", "value"), [("167", 4349), ("1,500", 4.349)])
def test_an_ambiguous_comma_is_reported(saved, other, value):
    dataset = read_dataset(saved(f";A;B;C/A;0/B;4,349;0/C;{other};{other};0"))
    assert dataset.matrix.values[0, 1] == value
    assert "two ways" in dataset.notices[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("Dear colleague,/no matrix here.", "No table of numbers"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (gzip.compress(b",A,B\nA,0,1\nB,1,0\n" * 9)[:-12], "damaged"),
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
        ("999999999/A", "limit is 30,000"),
        pytest.param(",".join("1" * 40_000), "limit of 30,000", id="too wide"),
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
        ("mash/mammals34.mash_table.tsv", "mash/mammals34.mash_triangle.txt"),
    ],
)
def test_real_files_of_one_matrix_agree(names):
    one, other = (read_matrix(SHARED / "formats" / name) for name in names)
    assert one.labels == other.labels
    assert np.array_equal(one.values, other.values)

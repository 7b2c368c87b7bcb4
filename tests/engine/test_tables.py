"""Which role each column of a table gets, and what kind of data its values are taken for."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import engine
from engine import InputError
from engine.errors import Doubt
from engine.reading.tables import turning
from explorer.cli import main
from tests.support.collections import prose
from tests.support.data import load_paths
from tests.support.tables import clonal_profiles

ROWS = "a,1.5,2/b,3,4.5/c,5,1/d,2,7"
DISTANCES = pdist([[1.5, 2], [3, 4.5], [5, 1], [2, 7]])


def doubts(dataset):
    return [notice for notice in dataset.notices if isinstance(notice, Doubt)]


def as_table(header, rows):
    return "/".join(
        [",".join(header), *(f"o{at}," + ",".join(map(str, row)) for at, row in enumerate(rows))]
    )


@pytest.mark.parametrize(
    "text",
    [
        f"sep=,/what,x,y/{ROWS}",
        f"Sizes, in cm/what,x,y/{ROWS}",
        f"Exported by,Ann//what,x,y/{ROWS}",
        f",Size,/what,x,y/{ROWS}",
        f"what,x,y/,cm,cm/{ROWS}",
        f"what,x,y/#q2:types,numeric,numeric/{ROWS}",
        f"what,x,y/{ROWS}/,11.5,14.5",
        f"what,x,y/{ROWS}/Mean,2.9,3.6/* measured twice, by Ann",
        f"what,x,y/{ROWS}/Confidential",
        f"what,2019,2020/{ROWS}",
        f"what,x,y/{ROWS}/Mean,2.9,3.6/SD,1.5,2.7",
        f"#what,x,y/#A remark/{ROWS}",
        "what,land,2019,2020/a,UK,1.5,2/b,UK,3,4.5/c,US,5,1/d,US,2,7",
        "name,X,x,y/a,1,1.5,2/b,2,3,4.5/c,3,5,1/d,4,2,7",
        "name,Student no,x,y/a,20240,1.5,2/b,20247,3,4.5/c,20254,5,1/d,20296,2,7",
        f"x,y/{ROWS}",
        ROWS,
        "what,x,y/a,1.5,2/b,3,4.5/what,x,y/# second batch/c,5,1/d,2,7",
        ",,what,x,y/,,a,1.5,2/,,b,3,4.5/,,c,5,1/,,d,2,7",
        "what,x,y,Total/a,1.5,2,3.5/b,3,4.5,7.5/c,5,1,6/d,2,7,9",
        "what,batch_id,x,y/a,7,1.5,2/b,7,3,4.5/c,90,5,1/d,90,2,7",
        "x,y,what/1.5,2,a/3,4.5,b/5,1,c/2,7,d",
        "| what | x | y |/|---|---|---|/| a | 1.5 | 2 |/| b | 3 | 4.5 |/|c|5|1|/|d|2|7|",
        "My own sizes in cm/what x y/a 1,5 2/b 3 4,5/c 5 1/d 2 7/Measured by us",
        "what\tv/a\t[1.5, 2]/b\t[3, 4.5]/c\t[5, 1]/d\t[2, 7]",
        'what,v/a,"[1.5/ 2. ]"/b,[3 4.5]/c,[5 1]/d,[2 7]',
        "what,x,y/a\0,1.5,2/b,3,4.5/c,5,1/d,2,7",
    ],
)
def test_one_and_the_same_table(saved, text):
    dataset = load_paths(saved(text))
    assert dataset.matrix.labels == tuple("abcd")
    assert squareform(dataset.matrix.values) == pytest.approx(DISTANCES)
    assert not doubts(dataset)


@pytest.mark.parametrize(
    ("header", "cells", "are_names", "offered"),
    [
        ("patient", [5, 9, 2, 40, 7], True, []),
        ("#whatever", [5, 9, 2, 40, 7], True, []),
        ("whatever", [11, 12, 13, 14, 15], True, []),
        ("whatever", ["007", "031", "002", "140", "077"], True, []),
        ("whatever", [2004417, 2093110, 2710002, 2000941, 2555103], True, ["none"]),
        ("lot", [35, 71, 8, 55, 23], False, ["lot"]),
        ("price", [819226, 515114, 700100, 330900, 412000], False, []),
    ],
)
def test_whole_numbers_are_names_on_evidence(saved, header, cells, are_names, offered):
    rows = (f"{cell},{at}.5,{at % 2}.25" for at, cell in enumerate(cells))
    dataset = load_paths(saved("/".join([f"{header},x,y", *rows])))
    assert dataset.matrix.labels == tuple(map(str, cells if are_names else range(1, 6)))
    assert [doubt.offer.flag[1] for doubt in doubts(dataset)] == offered


def test_the_page_prefers_words_to_a_count_of_the_rows(saved):
    path = saved(",town,x,y/0,Ayr,1.5,2/1,Ely,3,4.5/2,Rye,5,1")
    assert load_paths(path).matrix.labels == ("0", "1", "2")
    assert load_paths(path, auto=True).matrix.labels == ("Ayr", "Ely", "Rye")
    assert np.array_equal(load_paths(path).matrix.values, load_paths(path, auto=True).matrix.values)


def test_a_lone_year_stays_a_feature_in_scripts_and_is_a_fact_on_the_page(saved):
    path = saved("name,year,x/a,2001,0.5/b,2004,4.5/c,2004,1")
    script, page = load_paths(path, standardise=False), load_paths(path, auto=True)
    assert (script.matrix.values[0, 1], page.matrix.values[0, 1]) == (5, 4)
    assert "--auto" in doubts(script)[0] and "year" in page.metadata
    parts = saved("name,year,month,day,x/a,2001,1,21,0.5/b,2004,2,3,4.5/c,2004,11,4,1")
    assert load_paths(parts).matrix.values[0, 1] == 4


def test_the_page_standardises_if_one_column_would_make_the_tree(saved):
    rows = np.random.default_rng(0).normal(size=(40, 3)) * [1, 0.2, 6]
    path = saved(as_table(["name", "p", "q", "r"], rows.round(2)))
    assert [load_paths(path, auto=auto).is_standardised for auto in (False, True)] == [False, True]


def distances(capsys, *arguments):
    status = main(["distances", *map(str, arguments)])
    output, notices = capsys.readouterr()
    return status, [line.split(",") for line in output.splitlines()], notices


def test_the_flags_for_columns(saved, capsys):
    path = saved("id,Code,x,y,z/a,7,0,0,5.5/b,9,3,4,1/c,8,6,8,2")
    for flags in (["code", "z"], ["2", "5"]):
        given = ["--label-column", flags[0], "--ignore-column", flags[1]]
        _, rows, _ = distances(capsys, path, *given)
        assert (rows[0][1:], list(map(float, rows[1][1:]))) == (["7", "9", "8"], [0, 5, 10])
    assert distances(capsys, path, "--label-column", "none")[1][0][1:] == ["1", "2", "3"]
    turned = distances(capsys, path, "--transpose", "--ignore-column", "Code")[1]
    assert turned[0][1:] == ["x", "y", "z"]
    status, _, notices = distances(capsys, path, "--ignore-column", "zz")
    assert status == 2 and "no column 'zz'. There are 'id', 'Code'" in notices


def test_a_repeated_name_is_refused_with_an_offer_that_works(saved):
    path = saved("id,x,y/a,1,2/b,3,4/a,5,6/d,5,6")
    with pytest.raises(InputError) as refusal:
        load_paths(path)
    offer = refusal.value.offer
    assert "--label-column none" in str(offer)
    assert load_paths(path, **{offer.option: offer.value}).metadata == {"id": tuple("abad")}


def test_turning_leaves_out_descriptions_and_is_suggested_by_the_corner(saved, monkeypatch):
    path = saved("#OTU ID,S1,S2,S3,taxonomy/o1,0,3,6,k;p/o2,0,4,8,k;q")
    (doubt,) = doubts(load_paths(path))
    dataset = load_paths(path, **{doubt.offer.option: doubt.offer.value})
    assert dataset.matrix.values[0].tolist() == [0, 5, 10]
    assert "'taxonomy'" in dataset.notices[0]
    monkeypatch.setattr(turning, "MAX_TURNED_CELLS", 5)
    with pytest.raises(InputError, match="Line 3: A table can be turned up to 5 cells"):
        load_paths(path, transpose=True)


@pytest.mark.parametrize("seed", range(5))
def test_whole_numbers_that_measure_are_not_alleles(saved, seed):
    random = np.random.default_rng(seed)
    shape = 40, random.choice([8, 60, 300])
    for rows in (
        random.poisson(random.gamma(0.3, 30, shape)),  # counts
        random.integers(1, 6, shape),  # a survey
        random.normal(170, 10, shape).astype(int),
        np.where(random.random(shape) < 0.8, 255, random.integers(255, size=shape)),  # ink on white
        random.choice(3, shape, p=[0.7, 0.2, 0.1]),  # dosages
    ):
        dataset = load_paths(saved(as_table(["name", *(f"v{at}" for at in range(shape[1]))], rows)))
        assert (dataset.collection.kind, doubts(dataset)) == ("features", [])


@pytest.mark.parametrize(("loci", "is_certain"), [(7, False), (60, False), (400, True)])
def test_profiles_with_no_telling_word_are_alleles_or_a_doubt(saved, loci, is_certain):
    rows = clonal_profiles(np.random.default_rng(loci), 30, loci, changes=0.3)
    dataset = load_paths(saved(as_table(["name", *(f"v{at}" for at in range(loci))], rows)))
    if is_certain:
        assert (dataset.metric, doubts(dataset)) == ("alleles", [])
    else:
        assert "allele profiles" in doubts(dataset)[0] and "features" in doubts(dataset)[0]


def test_a_metric_of_features_keeps_its_meaning_on_profiles_and_the_doubt_is_told(saved):
    dataset = load_paths(saved("FILE,locA,locB/a,1,1/b,1,9/c,4,5"), metric="euclidean")
    assert dataset.matrix.values[0].tolist() == [0, 8, 5]
    assert "--read-as alleles" in doubts(dataset)[0]


@pytest.mark.parametrize("header", ["topic,text/", "topic,remark/", ""])
def test_texts_without_names_are_named_by_number_and_first_words(saved, header):
    rows = [f"{'ab'[at % 2]},The {at} tale {prose(at, 20)}" for at in range(4)]
    dataset = load_paths(saved(header + "/".join(rows)))
    assert [label[:13] for label in dataset.matrix.labels[2:]] == ["3. The 2 tale", "4. The 3 tale"]
    assert list(dataset.metadata.values()) == [tuple("abab")]


def test_one_column_of_texts(saved):
    path = saved("text/one small boat/one large boat/salt and flour", "texts.csv")
    assert list(load_paths(path).collection.items)[2] == "salt and flour"


def test_an_open_quote_never_swallows_rows(saved):
    text = 'id,x,y,lab/a,1,2,"Old/b,3,4,k/c,5,7,"New/d,2,2.5,k'
    assert len(load_paths(saved(text.replace(",", "\t"))).matrix) == 4
    with pytest.raises(InputError, match="Line 2: A quotation mark is never closed"):
        load_paths(saved(text))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("id,x,y/a,1,2/b,1,2/c,1,2", "All distances are zero"),
        (",a,b,c/a,0,2,2/b,2,0,2/c,2,2,0", "All distances are equal (2)"),
        ("id,ward,host,lab,age/a,n,x,p,30/b,n,y,p,41.5/c,s,x,q,7", "looks like metadata"),
        ("plot,tree,n/p,oak,5/p,ash,46/q,oak,1/q,ash,7", "pivot the table"),
        ("id,x,y/a,1.5,20/b,2,-999/c,3,25/d,1,21", "'b' has -999 for 'y'"),
        ("id,x,y,z/a,<0.1,2,3.5/b,<0.1,4,5/c,0.4,1,1", "'x' is not measured, as '<0.1'"),
        ("review,stars/" + "/".join(f"So {prose(at, 5)},{at}" for at in range(4)), "features"),
    ],
)
def test_a_tree_that_means_little_says_so(saved, text, said):
    assert any(said in doubt for doubt in doubts(load_paths(saved(text))))


def test_a_turned_tables_last_row_may_lack_a_name(saved):
    path = saved(";ACGT/;end;/B GGA/note/A GGC/;end;")
    with pytest.raises(InputError, match="No table of numbers"):
        engine.load(path, transpose=True)

"""Sheets to draw, and ways to read the SVG that is made of them."""

from dataclasses import replace
from functools import cache
from xml.etree import ElementTree

import numpy as np

import engine
from engine.collection import Collection
from engine.dataset import Dataset
from engine.fitting.scores import Scores
from engine.loading.inputs import Inputs
from engine.reading.options import Options
from engine.result import Result
from explorer.figures.svg import svg
from explorer.scene.sheet import sheet_of
from explorer.state.choices import PaneChoices
from explorer.state.loaded import Loaded
from explorer.state.picture import Picture
from explorer.state.project import Project
from layouts.table import LAYOUTS

SVG = "{http://www.w3.org/2000/svg}"
#: The layouts that any data can have.
UNDATED_LAYOUTS = [name for name, layout in LAYOUTS.items() if not layout.shows_dates]


@cache
def sample(name):
    return Project.of(Loaded.of_sample(name))


def own_data(values, labels, **metadata):
    dataset = Dataset("Mine & <yours>", engine.DistanceMatrix(values, labels), metadata=metadata)
    return Project.of(replace(sample("live8").loaded, dataset=dataset))


@cache
def small_alignment():
    """Ten short sequences, each a mutated copy of an earlier one, with three columns of facts."""
    random = np.random.default_rng(3)
    rows = [random.choice(list("ACGT"), 150)]
    while len(rows) < 10:
        row = rows[random.integers(len(rows))].copy()
        row[random.choice(150, 9)] = random.choice(list("ACGT"), 9)
        rows.append(row)
    facts = {
        "day": tuple(str(3.5 * day) for day in range(10)),
        "ward": ("east", "west", "", "east", "north") * 2,
        "host": ("bat",) * 4 + ("pig",) * 3 + ("human",) * 3,
    }
    sequences = ["".join(row).encode() for row in rows]
    collection = Collection(
        "dna", tuple(f"s{n}" for n in range(10)), sequences, facts, is_aligned=True
    )
    return Project.of(Loaded.of_inputs(Inputs("Small", collection=collection), Options()))


#: Each case's mutated sites, date and ward. "a" is the source of "b" and "c", and "b" that of "d".
OUTBREAK = {
    "a1": ((), "2020-01-20", "east"),
    "a2": ((), "2020-01-05", "east"),
    "a3": ((), "2020-01-05", "west"),
    "a4": ((), "2020-03", "east"),
    "a5": ((), "", "east"),
    "b1": ((0, 1), "2020-05-01", "west"),
    "b2": ((0, 1), "2020-05-01", "north"),
    "b3": ((0, 1), "2020-06-10", "west"),
    "c1": ((2, 3, 4), "2020-04-02", "north"),
    "c2": ((2, 3, 4), "2020-04-02", "east"),
    "d": ((0, 1, 5), "2020-04-21", "south"),
    "e": (tuple(range(6, 26)), "2020-12-24", "south"),
}


@cache
def small_outbreak():
    """Three types of twins and two other cases, at distances in SNPs. "b" is later than "d"."""
    sites, dates, wards = zip(*OUTBREAK.values(), strict=True)
    sequences = [bytes(b"AC"[site in some] for site in range(40)) for some in sites]
    facts = {"ward": wards, "date": dates}
    collection = Collection("dna", tuple(OUTBREAK), sequences, facts, is_aligned=True)
    inputs = Inputs("Outbreak", collection=collection)
    project = Project.of(Loaded.of_inputs(inputs, Options(metric="differences")))
    panes = PaneChoices("nj"), PaneChoices("mst")
    return replace(project, choices=replace(project.choices, panes=panes, colour_by="ward"))


def drawn(project, layout, alpha=1.0, **choices):
    """The project with its trees, usually NJ's and LNJ's, drawn by these choices."""
    panes = PaneChoices("nj"), PaneChoices(project.choices.panes[1].method, {"alpha": alpha})
    choices = replace(project.choices, panes=panes, layout=layout, **choices)
    return replace(project, choices=choices).drawn([0, 1])


def sheet(project, layout, panes=(0, 1), **choices):
    return sheet_of(drawn(project, layout, **choices), panes)


def large_sheet(count, layout):
    """A balanced tree of live ancestors and leaves, beside a matrix that takes no memory."""
    edges = [[(node - 1) // 2, node] for node in range(1, count)]
    lengths = np.random.default_rng(0).uniform(0.2, 1, count - 1)
    tree = engine.Tree(edges, lengths, [f"object {node}" for node in range(count)])
    matrix = object.__new__(engine.DistanceMatrix)
    vars(matrix).update(_labels=tree.labels, _held=np.broadcast_to(0.0, (count, count)))
    project = Project.of(replace(sample("live8").loaded, dataset=Dataset("Large", matrix)))
    scores = Scores(count, count // 2, 0, count, lengths.sum(), 0, 0.0, 0.0)
    result = Result(tree, {}, "built", scores, np.zeros(count, int))
    picture = Picture(result, layout, LAYOUTS[layout].draw(tree, None, None), None)
    choices = replace(project.choices, selection=(count - 1,))
    return sheet_of(replace(project, choices=choices, pictures=(picture, None)), [0])


def parsed(figure):
    return ElementTree.fromstring(svg(figure).encode())


def within(root, name, tag):
    return root.findall(f".//*[@id='{name}']//{SVG}{tag}")


def words(root, name):
    return [text.text for text in within(root, name, "text")]

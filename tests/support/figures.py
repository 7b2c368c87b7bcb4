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


def drawn(project, layout, alpha=1.0, **choices):
    """The project with its NJ and LNJ trees drawn by these choices."""
    panes = PaneChoices("nj"), PaneChoices("lnj", {"alpha": alpha})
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
    vars(matrix).update(_labels=tree.labels, _values=np.broadcast_to(0.0, (count, count)))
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

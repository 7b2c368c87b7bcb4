"""Exports hold what is on screen.

The screen is the scene that the canvas is sent. Each file is downloaded as the page does it, and
read back by another program's reader.
"""

import csv
import io
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import dendropy
import networkx as nx
import numpy as np
import pytest
from Bio import Phylo

import engine
from engine.rooting import Root
from explorer.cli import main
from explorer.exports import EXPORTS
from explorer.state.choices import PaneChoices
from explorer.state.display import Display
from explorer.state.making import typed_data
from explorer.state.project import Project
from explorer.state.stepper import Stepper
from explorer.state.subsets import narrow
from explorer.views.downloads import Downloads
from explorer.views.tabs.clades_tab import CladesTab
from explorer.views.tabs.selection_tab import SelectionTab
from explorer.views.tree_canvas import TreeCanvas
from tests.support.figures import SVG, small_alignment, within, words
from tests.support.projects import of_files, written

GIVEN = "(((s0:1,s1:2):1,(s2:1,s3:3):2):3,((s4:1,s5:1):2,((s6:2,s7:1):1,(s8:1,s9:4):1):1):5);"
ROWS = {"layout": "rectangular"}
#: By name: the right pane's choices, the shared ones, and whether the screen shows a root.
STATES = {
    "usual": (PaneChoices("lnj"), {}, False),
    "rows": (PaneChoices("nj"), ROWS, False),
    "method's root": (PaneChoices("upgma"), {}, True),
    "method's root, refitted": (PaneChoices("upgma", fit="refit"), ROWS, True),
    "root over the method's": (PaneChoices("upgma"), {"root": Root("outgroup", (3,))}, True),
    "midpoint": (PaneChoices("lnj"), {"root": Root("midpoint"), "layout": "radial"}, True),
    "root at a fork": (PaneChoices("nj"), {"root": Root("node", (0, 4, 7)), **ROWS}, True),
    "root at a leaf": (PaneChoices("nj"), {"root": Root("node", (2,)), **ROWS}, True),
    "root at an ancestor": (PaneChoices("mst"), {"root": Root("node", (0,)), **ROWS}, True),
    "given root": (PaneChoices("File: given"), {}, True),
    "given root, refitted": (PaneChoices("File: given", fit="refit"), ROWS, True),
    "fold, selection, zoom": (
        PaneChoices("File: given", camera=(0.0, 1.0, 0.0, 1.0)),
        {"folds": ((6, 7, 8, 9),), "selection": (1, 4), **ROWS},
        True,
    ),
    "tanglegram": (PaneChoices("nj"), {"view": "tanglegram", "selection": (2,), **ROWS}, False),
    "bootstrap": (PaneChoices("lnj"), {"edge_marks": "bootstrap", "selection": (0, 5)}, False),
    "matches": (PaneChoices("upgma"), {"edge_marks": "match"}, True),
}


class Screen:
    """A page without a browser, with its right pane in view."""

    def __init__(self, workspace, loop):
        self.workspace, self.loop = workspace, loop
        self.canvas, self.downloads = (
            TreeCanvas(workspace, workspace.panes[1]),
            Downloads(workspace),
        )

    @property
    def scene(self):
        return json.loads(self.canvas.scene)

    @property
    def labels(self):
        return self.workspace.dataset.matrix.labels

    def download(self, key=None):
        if key:
            self.workspace.wanted_export = key
        self.loop.until(lambda: not self.downloads._job.busy)
        assert self.downloads._job.error is None
        return self.downloads._latest[-1].path.read_bytes()

    def graph(self):
        scene, graph = self.scene, nx.Graph()
        for node in scene["order"][1:]:
            graph.add_edge(node, scene["parent"][node], length=scene["length"][node])
        nx.set_node_attributes(graph, dict(enumerate(self.labels)), "label")
        return graph, scene["order"][0]


@pytest.fixture
def screen_of(show, loop, saved):
    def open_page(right, **choices):
        loaded = small_alignment().loaded
        given = engine.read_tree(saved(GIVEN)).restricted_to(loaded.dataset.matrix.labels)
        dataset = replace(loaded.dataset, trees={"given": given})
        project = Project.of(replace(loaded, dataset=dataset))
        choices = replace(project.choices, panes=(PaneChoices("nj"), right), **choices)
        return Screen(show(replace(project, choices=choices)), loop)

    return open_page


def by_dendropy(text):
    tree = dendropy.Tree.get(data=text, schema="newick", suppress_leaf_node_taxa=True)
    graph = nx.Graph()
    for node in tree.preorder_node_iter():
        graph.add_node(node, label=node.label)
        if node.parent_node:
            graph.add_edge(node.parent_node, node, length=node.edge.length)
    return graph, tree.seed_node


def by_biopython(text):
    tree, graph = Phylo.read(io.StringIO(text), "newick"), nx.Graph()
    graph.add_nodes_from((clade, {"label": clade.name}) for clade in tree.find_clades())
    for clade in tree.find_clades():
        graph.add_edges_from((clade, one, {"length": one.branch_length}) for one in clade)
    return graph, tree.root


def with_root(graph):
    facts = graph.graph
    marked = [node for node, is_root in graph.nodes("is_root") if is_root]
    assert marked == ([facts["root"]] if "root" in facts else [])
    return graph, facts.get("root")


READERS = [
    ("newick", by_dendropy),
    ("newick", by_biopython),
    ("newick-tips", by_dendropy),
    ("newick-tips", by_biopython),
    ("json", lambda text: with_root(nx.node_link_graph(json.loads(text), edges="edges"))),
    ("graphml", lambda text: with_root(nx.parse_graphml(text, node_type=int))),
]


def distances(graph, start):
    """From a node to each object, along edges that may be negative."""
    found = {start: 0.0}
    for near, far in nx.bfs_edges(graph, start):
        found[far] = found[near] + graph[near][far]["length"]
    return {label: found[node] for node, label in graph.nodes("label") if label}


def all_distances(graph):
    rows = {label: distances(graph, node) for node, label in graph.nodes("label") if label}
    return {(one, other): value for one, row in rows.items() for other, value in row.items()}


def close_to(values):
    return pytest.approx(values, abs=1e-5)  # the canvas is sent single precision


def check_trees(screen):
    scene, (shown, top) = screen.scene, screen.graph()
    for name, reader in READERS:
        graph, root = reader(screen.download(f"{name} Right").decode())
        assert all_distances(graph) == close_to(all_distances(shown)), name
        if scene["rooted"]:
            assert distances(graph, root) == close_to(distances(shown, top)), name
        if not name.startswith("newick"):
            assert (root is not None) == scene["rooted"]
            assert [graph.nodes[node]["clade"] for node in range(len(screen.labels))] == scene[
                "clade"
            ]
            continue
        assert all(
            graph.degree[node] > 2
            for node, label in graph.nodes("label")
            if not label and node is not root
        )
        if scene["shape"] != "straight" and top not in range(len(screen.labels)):
            x, y = np.array(scene["x"]), np.array(scene["y"])
            rows = -y if scene["shape"] == "elbow" else np.arctan2(x, y) % (2 * np.pi)
            leaves = {
                screen.labels[node]: rows[node]
                for node in range(len(screen.labels))
                if node not in scene["live"]
            }
            listed = [leaves[label] for _, label in graph.nodes("label") if label in leaves]
            assert listed == sorted(listed), name


def pieces(figure, layer):
    """How many straight pieces a layer of the tree has."""
    return sum(path.get("d").count("L") for path in within(figure, f"tree-1-{layer}", "path"))


def check_figures(screen):
    scene, selection = screen.scene, screen.workspace.selection
    page = screen.download("html Right").decode()
    data = json.loads(re.search('type="application/json">(.*?)</script>', page)[1])
    unlike = {name for name, value in data["scenes"][0].items() if value != scene[name]}
    # A tree alone faces no other, and at a step the description says which.
    assert unlike <= {"facing", "mirrored", "description"} and data["selection"] == [*selection]

    figure = ElementTree.fromstring(screen.download("svg Right"))
    assert bool(within(figure, "tree-1-root", "circle")) == scene["rooted"]
    assert len(within(figure, "tree-1-collapsed", "polygon")) == len(scene["folds"])
    assert len(within(figure, "tree-1-hypothetical", "rect")) == len(scene["hypotheticals"])
    colours = {path.get("stroke") for path in within(figure, "tree-1-edges", "path")}
    shades = {
        scene["palette"][scene["shade"][node]] for node in scene["order"][1:] if scene["shade"]
    }
    assert colours <= (shades or {scene["theme"]["edge"]})
    assert bool(pieces(figure, "selected-paths")) == (len(selection) > 1)
    opacity = figure.find(".//*[@id='tree-1-leaves']").get("opacity")
    assert opacity == ("0.25" if selection else None)
    faint = {one.text for one in figure.iter(f"{SVG}text") if one.get("fill-opacity")}
    others = {scene["labels"][node] for node in scene["visibleObjects"] if node not in selection}
    assert faint == (others if selection else set())
    return figure


def table_of(markup):
    rows = re.findall("<tr.*?</tr>", markup.html, re.DOTALL)
    cells = (re.findall("<t[dh].*?</t[dh]>", row, re.DOTALL) for row in rows)
    return [[re.sub("<.*?>|Select clade | [▲▼]", "", cell) for cell in row] for row in cells]


def csv_rows(content):
    return list(csv.reader(io.StringIO(content.decode())))


def check_tables(screen):
    workspace = screen.workspace
    workspace.tab = "Clades"
    (clades := CladesTab(workspace))._act("download")
    assert [row[:-1] for row in csv_rows(screen.download())] == table_of(clades._table)
    workspace.tab = "Selection"
    objects = SelectionTab(workspace)
    for column in (1, 1) if len(workspace.selection) != 1 else ():
        objects._act(f"sort {column}")
        objects._act("export objects")
        assert csv_rows(screen.download()) == (shown := table_of(objects._markup))
        objects._act("export names")
        assert screen.download().decode().split() == [row[0] for row in shown[1:]]
    header, *rows = csv_rows(screen.download("distances Download"))
    assert tuple(header[1:]) == screen.labels
    assert np.array_equal(np.array(rows)[:, 1:].astype(float), workspace.dataset.matrix.values)


def check_command(screen, saved):
    project = saved(screen.download("project Download"), "work.livetree")
    for name in "newick", "newick-tips", "json", "graphml", "svg", "html":
        assert main(["build", str(project), "--format", name, "-o", f"{project}.out"]) == 0
        content = project.with_suffix(".livetree.out").read_bytes()
        assert content == screen.download(f"{name} Right"), name
    assert main(["clades", str(project), "-o", f"{project}.out"]) == 0
    assert project.with_suffix(".livetree.out").read_bytes() == screen.download("clades Right")


@pytest.mark.parametrize("state", STATES)
def test_every_export_holds_what_is_on_screen(state, screen_of, saved):
    right, choices, is_rooted = STATES[state]
    screen = screen_of(right, **choices)
    assert screen.scene["rooted"] == is_rooted
    check_trees(screen)
    check_figures(screen)
    check_tables(screen)
    check_command(screen, saved)


def auspice(*children):
    tips = [{"name": name, "node_attrs": {"div": depth}} for name, depth in children]
    return json.dumps({"version": "v2", "meta": {}, "tree": {"children": tips}})


def phyloxml(rooted):
    clades = (
        f"<clade branch_length='{n}'><name>{one}</name></clade>" for n, one in enumerate("abc", 1)
    )
    tree = f"<phylogeny rooted='{rooted}'><clade>{''.join(clades)}</clade></phylogeny>"
    return f"<phyloxml>{tree}</phyloxml>"


#: Files, and whether they have a root. If so, a, b and c are 1, 2 and 3 away from it.
FILES = {
    "two branches": ("(a:1,(b:1,c:2):1);", True),
    "three branches": ("(a:1,b:2,c:3);", False),
    "marked rooted": ("[&R] (a:1,b:2,c:3);", True),
    "marked unrooted": ("[&U] (a:1,(b:1,c:2):1);", False),
    "NEXUS": ("#NEXUS\nbegin trees;\ntree one = [&R] (a:1,b:2,c:3);\nend;", True),
    "rooted phyloXML": (phyloxml("true"), True),
    "unrooted phyloXML": (phyloxml("false"), False),
    "Auspice": (auspice(("a", 1), ("b", 2), ("c", 3)), True),
}


@pytest.mark.parametrize("with_data", [False, True])
@pytest.mark.parametrize("file", FILES)
def test_an_imported_tree_keeps_its_root(file, with_data, show, loop, saved, read):
    text, is_rooted = FILES[file]
    data = [saved(",c,b,a/c,0,4,4/b,4,0,2/a,4,2,0", "data.csv")] * with_data
    project = of_files(*data, saved(text.encode(), "tree"))
    choices = replace(project.choices, panes=project.choices.panes[::-1])
    screen = Screen(show(replace(project, choices=choices)), loop)
    reopened = Screen(show(read(screen.download("project Download"))), loop)
    for one in screen, reopened:
        assert one.scene["rooted"] == is_rooted
        assert not is_rooted or distances(*one.graph()) == {"a": 1, "b": 2, "c": 3}
        check_trees(one)


def test_a_project_saved_before_its_trees_were_built_keeps_its_method(saved, capsys):
    project = small_alignment()
    choices = replace(project.choices, panes=(PaneChoices("nj"), PaneChoices("upgma")))
    path = saved(written(replace(project, choices=choices)), "work.livetree")
    assert main(["build", str(path), "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["graph"]["method"] == "upgma"


def test_a_subset_keeps_the_root_of_a_given_tree(screen_of, loop):
    screen = screen_of(PaneChoices("nj"), **ROWS)
    narrow(screen.workspace, [0, 2, 3, 8, 9])
    loop.settle(screen.workspace)
    screen.workspace.panes[1].choose_method("File: given")
    loop.settle(screen.workspace)
    assert distances(*screen.graph()) == {"s0": 5, "s2": 6, "s3": 8, "s8": 8, "s9": 11}
    check_trees(screen)
    check_tables(screen)


def test_a_dragged_node_is_where_it_was_left(screen_of, saved):
    screen = screen_of(PaneChoices("nj"), display=Display(show_labels=False))
    screen.workspace.panes[1].move_node(3, 40.0, -25.0)
    circles = within(check_figures(screen), "tree-1-leaves", "circle")
    drawn = np.sort([float(one.get("cx")) for one in circles])
    points = np.array(screen.scene["x"][:10]) + 1j * np.array(screen.scene["y"][:10])
    shown = np.sort((points * np.exp(1j * screen.scene["tilt"])).real)
    assert points[3] == 40 - 25j
    assert drawn / np.ptp(drawn) == pytest.approx(shown / np.ptp(shown), abs=1e-3)
    check_command(screen, saved)


@pytest.mark.parametrize("method", ["nj", "promote"])
def test_a_figure_shows_the_step_and_a_tree_file_the_finished_tree(method, screen_of, loop):
    screen = screen_of(PaneChoices(method, {"delta": 0.5}), display=Display(label_by="day"))
    finished, pane = screen.download("newick Right"), screen.workspace.panes[1]
    stepper = Stepper(screen.workspace)
    screen.workspace.param.update(step=2, tab="Steps")
    loop.until(lambda: pane.step_view)
    figure, scene = check_figures(screen), screen.scene
    assert words(figure, "tree-1-heading")[1].startswith(f"Step 2 of {len(stepper.steps) - 1}")
    numbers = {name[1:-1] for name in words(figure, "tree-1-node-names")}
    assert numbers == {name[1:-1] for name in scene["nodeNames"].values()}
    built = len(scene["order"]) - 1
    assert pieces(figure, "edges") == built and pieces(figure, "new-edges") == sum(
        scene["isNew"] or []
    )
    assert screen.download("newick Right") == finished


@pytest.mark.parametrize(
    "root", [None, Root("midpoint"), Root("outgroup", (5,)), Root("node", (1,))]
)
def test_exports_are_of_the_picture_that_stays_while_the_next_is_built(root, screen_of):
    screen = screen_of(PaneChoices("nj"), root=root, **ROWS)
    objects = screen.download("objects Download")
    for pane in screen.workspace.panes:
        pane.close()  # so that the next picture never comes
    screen.workspace.root = Root("outgroup", (3,))
    check_trees(screen)
    assert screen.download("objects Download") == objects


def test_a_tree_that_cannot_have_marks_is_drawn_plain(screen_of, loop):
    screen = screen_of(PaneChoices("multi-nj"), edge_marks="match")
    screen.workspace.edge_marks = "bootstrap"
    loop.settle(screen.workspace)
    assert "not repeated" in str(screen.workspace.panes[1].marking_job.error)
    assert screen.scene["shade"] is None and b"Bootstrap" not in screen.download("svg Right")


def test_an_unrooted_tree_is_written_from_where_its_file_started(saved):
    text = "((a:1,b:2):1,c:3,((d:1,e:1):2,f:1):4);\n"
    tree = engine.read_tree(saved(text))
    assert tree.root is None and tree.to_newick() == text


@pytest.mark.parametrize(
    "name",
    [name for name, one in EXPORTS.items() if one.suffix not in (".png", ".livetree", ".zip")],
)
def test_a_name_that_is_not_valid_unicode_is_written_too(name):
    matrix = engine.DistanceMatrix(1 - np.eye(3), ["half\ud800", "B", "C"])
    EXPORTS[name].function(Project.of(typed_data(matrix)).drawn([0, 1]), [1], file := io.BytesIO())
    assert "half" in file.getvalue().decode()

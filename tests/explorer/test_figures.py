import base64
import io
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageFilter

import engine
from engine.assessing.support import Support
from engine.rooting import Root
from explorer.figures.lettering import font_file
from explorer.figures.png import png
from explorer.figures.svg import svg
from explorer.scene.themes import LIGHT
from explorer.state.colours import CLADE
from explorer.state.display import Display
from layouts.table import LAYOUTS
from tests.support.browser import chromium
from tests.support.data import generated
from tests.support.figures import (
    SVG,
    UNDATED_LAYOUTS,
    large_sheet,
    own_data,
    parsed,
    sample,
    sheet,
    small_outbreak,
    within,
    words,
)

SHAPES = ["unrooted", "radial", "rectangular"]
#: The corners of each text or image on the page, as Chromium lays it out.
CORNERS = """selector => [...document.querySelectorAll(selector)].map(one => {
    const {x, y, width, height} = one.getBBox(), matrix = one.getScreenCTM()
    return [[0, 0], [1, 0], [1, 1], [0, 1]]
        .map(([i, j]) => new DOMPoint(x + i * width, y + j * height).matrixTransform(matrix))
        .map(point => [point.x, point.y])
})"""


@pytest.fixture(scope="module")
def page():
    with chromium() as browser:
        yield browser.new_page()


def overlapping(boxes):
    """Pairs of rectangles that no side of either separates."""
    sides = boxes[:, 1:3] - boxes[:, :2]
    axes = sides / np.linalg.norm(sides, axis=2, keepdims=True)
    shadows = np.einsum("iad,jcd->ijac", axes, boxes)
    low, high, own = shadows.min(3), shadows.max(3), np.arange(len(boxes))
    shared = np.minimum(high, high[own, own][:, None]) - np.maximum(low, low[own, own][:, None])
    meets = (shared > 0.3).all(2)
    return np.argwhere(np.triu(meets & meets.T, 1)).tolist()


def show(page, figure):
    page.set_content(f"<body style='margin: 0'>{svg(figure).split('?>', 1)[1]}")


def assert_legible(page, figure, selector="text"):
    show(page, figure)
    boxes, size = np.array(page.evaluate(CORNERS, selector)), page.locator("svg").bounding_box()
    assert overlapping(boxes) == []
    assert (boxes >= 0).all() and (boxes <= (size["width"], size["height"])).all()


@pytest.mark.parametrize("layout", UNDATED_LAYOUTS)
def test_no_text_overlaps_or_leaves_the_page(page, layout):
    assert_legible(page, sheet(sample("ebola49"), layout, colour_by=CLADE, selection=(1, 20)))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_pies_and_dates_keep_every_label_clear(page, layout):
    looks = {"display": Display(ring_by="date"), "threshold": 2, "long_branches": "shortened"}
    figure = sheet(small_outbreak(), layout, open_twins=(8,), selection=(3,), **looks)
    assert_legible(page, figure, "text:not([text-anchor=middle])")
    assert set(words(parsed(figure), "tree-2-labels")) == {"a4 +4", "b1 +2", "c1", "c2", "d", "e"}


def test_a_timelines_objects_stand_over_their_dates(page):
    show(page, sheet(small_outbreak(), "timeline", [1]))
    ticks = page.locator("#tree-1-dates text").all_text_contents()
    x = np.array(page.evaluate(CORNERS, "#tree-1-dates text")).mean(1)[:, 0]
    days = [datetime.strptime(tick, "%b %Y").toordinal() for tick in ticks if "earlier" not in tick]
    last = np.array(page.evaluate(CORNERS, "#tree-1-leaves circle")).mean(1)[:, 0].max()
    day = np.polyval(np.polyfit(x[: len(days)], days, 1), last)
    assert len(days) > 3 and day == pytest.approx(datetime(2020, 12, 24).toordinal() + 0.5, abs=0.5)


@pytest.mark.parametrize("layout", UNDATED_LAYOUTS)
def test_objects_that_are_all_identical_are_one_pie(page, layout):
    figure = sheet(own_data(np.zeros((6, 6)), "abcdef"), layout)
    assert_legible(page, figure)
    assert words(parsed(figure), "tree-2-labels") == ["a +5"]


@pytest.mark.parametrize("layout", SHAPES)
def test_thumbnails_cover_neither_each_other_nor_text(page, layout):
    figure = sheet(sample("fashion"), layout, panes=[1])
    assert_legible(page, figure, "text, image")
    sides = [float(one.get("width")) for one in within(parsed(figure), "figure", "image")]
    fewest, smallest = {"rectangular": (300, 17), "radial": (100, 17), "unrooted": (40, 36)}[layout]
    assert len(sides) >= fewest and min(sides) >= smallest
    bare = parsed(sheet(sample("fashion"), layout, panes=[1], display=Display(show_labels=False)))
    assert not within(bare, "figure", "image") and not words(bare, "tree-1-labels")


def test_shapes_tell_the_kinds_of_node_apart():
    root = parsed(sheet(sample("live8"), "force", panes=[1]))
    assert len(within(root, "tree-1-leaves", "circle")) == 6
    assert len(within(root, "tree-1-live-ancestors", "polygon")) == 2
    assert len(within(root, "tree-1-hypothetical", "rect")) == 2
    assert not within(root, "tree-1-root", "circle") and not words(root, "tree-1-scale-bar")
    assert words(root, "tree-1-heading")[0] == "Live Neighbor-Joining, α = 1"
    names = [one.get("id") for one in root.iter(f"{SVG}g")]
    assert None not in names and len(set(names)) == len(names)


@pytest.mark.parametrize("layout", SHAPES)
def test_the_scale_bar_measures_a_branch(page, layout):
    # Two objects: the whole drawing is one branch, of length 7.
    show(page, sheet(own_data([[0, 7], [7, 0]], "ab"), layout, panes=[0]))
    one, other = np.array(page.evaluate(CORNERS, "#tree-1-leaves circle")).mean(1)
    branch = abs(one - other)[0] if layout == "rectangular" else np.hypot(*one - other)
    bar = np.ptp(np.array(page.evaluate(CORNERS, "#tree-1-scale-bar path"))[0, :, 0])
    length = float(page.locator("#tree-1-scale-bar text").text_content())
    assert branch / bar * length == pytest.approx(7, rel=0.005)


@pytest.mark.parametrize("layout", UNDATED_LAYOUTS)
@pytest.mark.parametrize(("count", "distance"), [(1, 0), (2, 0), (2, 1), (3, 1e-9), (6, 0)])
def test_tiny_and_flat_data_keep_every_label(page, layout, count, distance):
    labels = list("abcdef"[:count])
    figure = sheet(own_data(distance * (1 - np.eye(count)), labels), layout, merges_twins=False)
    assert_legible(page, figure)
    assert sorted(words(parsed(figure), "tree-2-labels")) == labels


@pytest.mark.parametrize("layout", SHAPES)
def test_users_text_stays_text(page, layout):
    labels = ["<script>x</script>", 'a & "b"', "]]>", "Жук α é", "W" * 150, "nul\x00\ud800", "a\nb"]
    project = own_data(generated("points", 7).values, labels, **{"<i>": labels})
    figure = sheet(project, layout, colour_by="<i>", panes=[0])
    root, shown = parsed(figure), {*labels[:5], "nul\ufffd\ufffd", "a b"}
    assert set(words(root, "tree-1-labels")) == shown
    assert {"<i>", *shown} <= set(words(root, "legend-colours"))
    assert_legible(page, figure)
    assert Image.open(io.BytesIO(png(figure))).format == "PNG"


def test_legends_of_many_categories_ramps_and_edges(page):
    names = [f"category {number}" for number in range(40)]
    depths = [str(1.5 * number) for number in range(40)]
    project = own_data(generated("points", 40).values, range(40), kind=names, depth=depths)
    figure = sheet(project, "rectangular", colour_by="kind", panes=[1])
    assert set(names) <= set(words(parsed(figure), "legend-colours"))
    assert_legible(page, figure)

    tree = engine.lnj(project.dataset.matrix, 0.9)
    shares = Support(np.linspace(0, 1, len(tree.edges)), np.full(40, 0.87), {}, "100 replicates")
    marked = replace(project, marks=(None, shares))
    root = parsed(
        sheet(marked, "rectangular", [1], alpha=0.9, colour_by="depth", edge_marks="bootstrap")
    )
    assert words(root, "legend-colours") == ["depth", "0.0", "58.5"]
    assert words(root, "legend-edges") == ["Bootstrap support", "0%", "100%"]
    assert {path.get("stroke") for path in within(root, "tree-1-edges", "path")} == set(
        LIGHT.shares
    )
    live = tree.live_ancestors.tolist()
    tagged = {text for text in words(root, "tree-1-labels") if "[" in text}
    assert live and tagged == {f"{node} [87%]" for node in live}


@pytest.mark.parametrize("layout", UNDATED_LAYOUTS)
def test_a_collapsed_group_and_a_root(page, layout):
    dataset = sample("ebola49").dataset
    labels, values = dataset.matrix.labels, dataset.matrix.values
    without_twins = own_data(values + 1e-7 * (1 - np.eye(49)), labels, **dataset.metadata)
    sudan = tuple(index for index, label in enumerate(labels) if label.startswith("SUDV"))
    figure = sheet(without_twins, layout, folds=(sudan,), root=Root("midpoint"))
    root = parsed(figure)
    assert [text for text in words(root, "tree-1-labels") if "SUDV" in text] == [
        "Sudan (SUDV) (10)"
    ]
    assert len(within(root, "tree-1-collapsed", "polygon")) == 1
    assert len(within(root, "tree-1-leaves", "circle")) == 39
    assert len(within(root, "tree-1-hypothetical", "rect")) == 47 - 9
    assert len(within(root, "tree-1-root", "circle")) == 1
    assert_legible(page, figure)


def test_a_tanglegram_joins_each_label_to_its_twin(page):
    assert_legible(page, sheet(sample("rodents22"), "rectangular", view="tanglegram"))

    def label_at(tree, y):
        selector = f"#tree-{tree}-labels text"
        rows = np.array(page.evaluate(CORNERS, selector)).mean(1)[:, 1]
        assert abs(rows - y).min() < 2
        return page.locator(selector).all_text_contents()[abs(rows - y).argmin()]

    ends = page.evaluate("""[...document.querySelectorAll("#tanglegram path")].map(path =>
        [0, path.getTotalLength()].map(length =>
            path.getPointAtLength(length).matrixTransform(path.getScreenCTM()).y))""")
    joined = sorted((label_at(1, left), label_at(2, right)) for left, right in ends)
    assert joined == [(label, label) for label in sorted(sample("rodents22").dataset.matrix.labels)]


@pytest.mark.parametrize("layout", ["radial", "rectangular"])
def test_a_thousand_objects_keep_every_label(layout):
    assert len(set(words(parsed(large_sheet(1000, layout)), "tree-1-labels"))) == 1000


@pytest.mark.parametrize("layout", SHAPES)
def test_a_huge_tree_labels_its_selection_and_says_what_it_leaves_out(layout):
    root = parsed(large_sheet(10_000, layout))
    labels = within(root, "tree-1-labels", "text")
    assert [text.text for text in labels if text.get("font-weight")] == ["object 9999"]
    assert words(root, "tree-1-heading")[-1] == f"({len(labels):,} of 10,000 labels shown)"
    assert max(map(float, root.get("viewBox").split())) < 3500


def test_a_very_tall_png_lowers_its_resolution_and_keeps_its_size_on_paper():
    figure = large_sheet(1000, "rectangular")
    image = Image.open(io.BytesIO(png(figure)))
    assert image.height <= 32_000 and image.width * image.height <= 50_100_000
    points = float(parsed(figure).get("height").removesuffix("pt"))
    assert image.height / image.info["dpi"][1] == pytest.approx(points / 72, rel=0.001)


@pytest.mark.parametrize("layout", SHAPES)
def test_the_png_shows_what_chromium_makes_of_the_svg(page, layout):
    labels = ["Жужелица", "αβγδ Ωμέγα", "Taï Việt", "Łódź", "plain"]
    figure = sheet(own_data(generated("points", 5).values, labels), layout, selection=(0,))
    ours = Image.open(io.BytesIO(png(figure)))
    assert ours.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    show(page, figure)
    # The PNG's font, since the machine's own may lack some of these letters.
    font = base64.b64encode(Path(font_file()).read_bytes()).decode()
    source = f"src: url(data:font/ttf;base64,{font}); font-weight: 400 700"
    page.add_style_tag(content=f"@font-face {{ font-family: Arial; {source} }}")
    page.evaluate("document.fonts.load('1em Arial')")
    resize = "(svg, [w, h]) => { svg.setAttribute('width', w); svg.setAttribute('height', h) }"
    page.locator("svg").evaluate(resize, ours.size)
    theirs = Image.open(io.BytesIO(page.locator("svg").screenshot()))
    one, other = (
        np.asarray(image.convert("RGB").filter(ImageFilter.GaussianBlur(2)), int)
        for image in (ours, theirs)
    )
    assert (one < 128).any() and np.abs(one - other).max() < 70

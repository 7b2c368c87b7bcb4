"""The canvas and the SVG writer paint the same scenes, and what they show is compared.

Neither side is asked what it meant to show. The canvas's calls are recorded in an exported page,
and the SVG is read as Chromium lays it out. The window is large enough for everything to fit.
"""

import io
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from engine.assessing.support import support
from engine.rooting import Root
from explorer.figures.html import html
from explorer.figures.svg import svg
from explorer.scene.sheet import sheet_of
from explorer.scene.themes import LIGHT
from explorer.state.colours import CLADE
from explorer.state.display import Display
from tests.support.figures import drawn, small_alignment, small_outbreak
from tests.support.waiting import wait_until

#: Keeps the marks of the last painting in `window.marks`, in the form that READ_SVG gives.
RECORD_CANVAS = """{
    const pen = CanvasRenderingContext2D.prototype
    let points = [], circle = null, last = null
    const after = (name, note) => {
        const original = pen[name]
        pen[name] = function (...values) {
            original.apply(this, values)
            note.call(this, ...values)
        }
    }
    const add = (kind, rest) => window.marks.push(last = {kind, ...rest})
    after("clearRect", () => (window.marks = []))
    after("beginPath", () => ([points, circle, last] = [[], null, null]))
    for (const name of ["moveTo", "lineTo"]) after(name, (x, y) => points.push([x, y]))
    after("arc", (x, y, size) => (circle = {x, y, size}))
    after("fill", function () {
        const [x, y] = [0, 1].map(axis => points.reduce((sum, one) => sum + one[axis], 0) / 4)
        const fill = this.fillStyle
        if (circle) add("circle", {...circle, fill})
        if (points.length === 4) add("diamond", {x, y, size: y - points[0][1], fill})
        if (points.length === 3) add("triangle", {fill})
    })
    after("stroke", function () {
        if (last) last.stroke = this.strokeStyle
        else if (circle) add("circle", {...circle, fill: "none", stroke: this.strokeStyle})
        // The lines to the clades' names are dotted, and left out on both sides.
        else if (points.length && this.getLineDash()[0] !== 2) {
            const isDashed = this.getLineDash().length > 0
            add("lines", {stroke: this.strokeStyle, size: this.lineWidth, isDashed})
        }
    })
    after("strokeRect", function (x, y, side) {
        const paint = {fill: this.fillStyle, stroke: this.strokeStyle}
        add("square", {x: x + side / 2, y: y + side / 2, size: side / 2, ...paint})
    })
    after("fillText", function (text) {
        const {e: x, f: y, isIdentity: isScaleBar} = this.getTransform()
        const [size, bold] = [Number(this.font.match(/([\\d.]+)px/)[1]), this.font.includes("bold")]
        if (!isScaleBar) add("text", {text, x, y, size, bold, fill: this.fillStyle})
    })
}"""
READ_SVG = """[...document.querySelectorAll("#tree-1-drawing > g > *")].flatMap(one => {
    if (one.parentNode.id.match(/leaders|backings|name-boxes|clade-bars|date-ranges/)) return []
    const style = getComputedStyle(one), {x, y, width, height} = one.getBBox()
    const hex = colour => colour === "none" ? colour : "#" + colour.match(/\\d+/g)
        .map(part => Number(part).toString(16).padStart(2, "0")).join("")
    const [fill, stroke] = [hex(style.fill), hex(style.stroke)]
    const place = {x: x + width / 2, y: y + height / 2, size: height / 2}
    if (one.tagName === "g") return []
    if (one.tagName === "path") {
        const isDashed = style.strokeDasharray !== "none"
        return {kind: "lines", stroke, size: parseFloat(style.strokeWidth), isDashed}
    }
    if (one.tagName === "text") {
        const [size, bold] = [parseFloat(style.fontSize), style.fontWeight === "700"]
        return {kind: "text", text: one.textContent, ...place, size, bold, fill}
    }
    const kind = {circle: "circle", rect: "square"}[one.tagName]
        ?? (one.points.length === 4 ? "diamond" : "triangle")
    return {kind, ...place, fill, stroke}
})"""
EVERYTHING = Display(label_by="day", ring_by="ward", branch_numbers="length", dark=True)
CASES = {
    "usual": {},
    "clades": {"colour_by": CLADE},
    "no labels": {"colour_by": CLADE, "display": Display(show_labels=False)},
    "root, fold, selection": {
        "root": Root("midpoint"),
        "folds": (tuple(range(4, 10)),),
        "selection": (1,),
    },
    "support": {"edge_marks": "bootstrap", "display": Display(branch_numbers="support")},
    "everything": {"colour_by": "day", "display": EVERYTHING},
    "sizes": {"display": Display(text_size=1.4, node_size=0.7)},
    "presentation": {"display": Display(presentation=True, ring_by="day")},
}


@pytest.fixture(scope="module")
def painted(browser, tmp_path_factory):
    """Gives the marks that each painter makes of the right tree, and the paper behind them."""
    page, path = (
        browser.new_page(viewport={"width": 2000, "height": 1500}),
        tmp_path_factory.mktemp("html"),
    )
    page.add_init_script(RECORD_CANVAS)
    faults = []
    page.on("pageerror", lambda error: faults.append(str(error)))

    def paint(layout, data=small_alignment, look=lambda _tree, marks: marks, **choices):
        project = drawn(data(), layout, **choices)
        if project.choices.edge_marks != "none":
            marks = support(project.cache, project.result(1), project.choices.edge_marks)
            project = replace(project, marks=(None, marks))
        sheet = sheet_of(project, [1])
        (path / "tree.html").write_text(html(sheet, project), encoding="utf-8")
        page.goto((path / "tree.html").as_uri())
        # The page's security policy forbids the way in which Playwright itself waits.
        wait_until(lambda: page.evaluate("!!window.livetree?.left.shown && !livetree.left.request"))
        on_canvas = look(page.locator("canvas"), page.evaluate("marks"))
        paper = page.locator("section").evaluate("one => getComputedStyle(one).backgroundColor")
        page.set_content(svg(sheet).split("?>", 1)[1])
        assert paper == page.locator("#background").evaluate("one => getComputedStyle(one).fill")
        return on_canvas, look(page.locator("#tree-1-drawing"), page.evaluate(READ_SVG))

    yield paint
    page.close()
    assert faults == []


def of_kind(marks, *kinds):
    return [mark for mark in marks if mark["kind"] in kinds]


def symbols(marks):
    found = of_kind(marks, "circle", "diamond", "square", "triangle")
    return Counter((one["kind"], one["fill"], one["stroke"]) for one in found)


def texts(marks):
    return Counter((one["text"], one["bold"], one["fill"]) for one in of_kind(marks, "text"))


def line_colours(marks):
    return {one["stroke"] for one in of_kind(marks, "lines")}


@pytest.mark.parametrize("layout", ["force", "rectangular", "radial"])
@pytest.mark.parametrize("case", CASES)
def test_both_show_the_same_symbols_colours_and_words(painted, case, layout):
    on_canvas, in_svg = painted(layout, **CASES[case])
    assert symbols(on_canvas) == symbols(in_svg) and len(symbols(in_svg)) > 2
    assert line_colours(on_canvas) == line_colours(in_svg) != set()
    # Which numbers find room is each painter's own affair. A figure says how many it left out.
    shown, written = texts(on_canvas), texts(in_svg)
    assert written <= shown or shown <= written
    assert all(text[2] in ("#566270", "#a9b4bf") for text in (shown - written) + (written - shown))
    assert bool(written) == (case != "no labels")


def test_both_put_each_label_and_ring_on_the_same_object(painted):
    def rows(marks):
        """From the top, each object's shape, fill, ring and the label that is level with it."""
        found = sorted(of_kind(marks, "circle", "diamond"), key=lambda one: one["y"])
        pairs = zip(found[::2], found[1::2], strict=True)
        labels = [one for one in of_kind(marks, "text") if one["fill"] == "#e6ebf0"]
        return [
            (marker["kind"], marker["fill"], ring["stroke"], nearest["text"])
            for marker, ring in (sorted(pair, key=lambda one: one["size"]) for pair in pairs)
            for nearest in [min(labels, key=lambda label: abs(label["y"] - marker["y"]))]
        ]

    on_canvas, in_svg = map(rows, painted("rectangular", **CASES["everything"]))
    assert on_canvas == in_svg and len({row[3] for row in in_svg}) == 10


@pytest.mark.parametrize(
    ("case", "factors"), [("sizes", [1.4, 0.7, 0.7, 1]), ("presentation", [1.5, 1.4, 1.4, 2])]
)
def test_both_scale_text_symbols_and_lines_alike(painted, case, factors):
    def sizes(marks):
        kinds = "text", "circle", "diamond", "lines"
        return np.array([min(one["size"] for one in of_kind(marks, kind)) for kind in kinds])

    usual, changed = painted("rectangular"), painted("rectangular", **CASES[case])
    for before, after in zip(usual, changed, strict=True):
        assert sizes(after) / sizes(before) == pytest.approx(factors, rel=0.02)


@pytest.mark.parametrize("layout", ["force", "rectangular", "timeline"])
def test_both_show_the_same_pies_ties_dashes_and_marks(painted, layout):
    def summary(marks):
        lines = {(one["stroke"], one["isDashed"]) for one in of_kind(marks, "lines")}
        words = {one["text"] for one in of_kind(marks, "text")} - {"!", "?"}
        badges = Counter(
            one["fill"] for one in of_kind(marks, "circle") if one.get("stroke") == "#ffffff"
        )
        return {line for line in lines if line[0] not in ("none", LIGHT.ink)}, words, badges

    choices = {"root": Root("node", (1,)), "open_twins": (8,), "long_branches": "shortened"}
    on_canvas, in_svg = map(summary, painted(layout, small_outbreak, threshold=12, **choices))
    assert on_canvas == in_svg
    lines, words, badges = in_svg
    assert {(LIGHT.tie, False), (LIGHT.edge, True), (LIGHT.edge, False)} <= lines
    assert ((LIGHT.warning, False) in lines) == (layout == "timeline")
    assert words == {"a2 +4", "b1 +2", "c1", "c2", "d", "e", *["20"] * (layout == "rectangular")}
    assert badges == {LIGHT.warning: 1} | ({LIGHT.muted: 1} if layout == "timeline" else {})


@pytest.mark.parametrize(("faded", "share"), [(None, 1 / 5), ((2020, 2020.03), 1 / 2)])
def test_both_give_each_colour_its_share_of_a_pies_area(painted, faded, share):
    """The first five cases are an ancestor, and so a diamond. The rest have other colours."""

    def data():
        project = small_outbreak()
        metadata = {**project.dataset.metadata, "host": (*"xxyxx", *"zzzzzzz")}
        dataset = replace(project.dataset, metadata=metadata)
        return replace(project, dataset=dataset, loaded=replace(project.loaded, dataset=dataset))

    def share_of_y(tree, _marks):
        pixels = np.asarray(Image.open(io.BytesIO(tree.screenshot())).convert("RGB"))
        x, y = ((pixels == list(bytes.fromhex(one))).all(2).sum() for one in ("3f90da", "ffa90e"))
        return y / (x + y)

    looks = {"colour_by": "host", "date_range": faded, "display": Display(node_size=2.5)}
    assert painted("force", data, share_of_y, **looks) == pytest.approx((share, share), abs=0.025)

"""Runs the real command, and drives its page in the system's Chromium."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support.data import ROOT
from tests.support.waiting import PATIENCE_SECONDS, wait_until

PATIENCE_MS = 1000 * PATIENCE_SECONDS
_THUMB = 16
# Unhinted text has the same widths in the headless shell as in the full browser.
_ARGUMENTS = ["--disable-gpu", "--font-render-hinting=none"]
expect.set_options(timeout=PATIENCE_MS)


def stop(process):
    process.terminate()
    try:
        process.communicate(timeout=PATIENCE_SECONDS)
    finally:
        process.kill()


def with_limits(**changes):
    """The command, with some of the server's limits changed."""
    script = f"""
from dataclasses import replace
from explorer import cli, server
usual = server.Sessions
server.Sessions = lambda data, limits, *rest: usual(data, replace(limits, **{changes}), *rest)
cli.main()
"""
    return sys.executable, "-c", script


@contextmanager
def started(*arguments, command=(sys.executable, "-m", "explorer"), cwd=ROOT, env=None, port=0):
    """The process and the address of a started explorer, which must log no failure."""
    # With a cache of its own, it neither offers the user's work nor leaves any.
    with tempfile.TemporaryFile("w+") as log, tempfile.TemporaryDirectory() as cache:
        process = subprocess.Popen(
            [*command, *map(str, arguments), "--port", str(port), "--no-browser"],
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
            cwd=cwd,
            env={"LIVETREE_CACHE": cache, **os.environ, **(env or {})},
        )
        try:
            address = re.search(r"http://\S+", process.stdout.readline())
            assert address, "the explorer did not start"
            yield process, address[0]
        finally:
            stop(process)
            log.seek(0)
            logged = log.read()
            sys.stderr.write(logged)
        assert "Traceback" not in logged


@contextmanager
def running(*arguments, **options):
    """The address alone."""
    with started(*arguments, **options) as (_, address):
        yield address


@contextmanager
def chromium():
    # The first has no window to build, and opens a page in two thirds of the time.
    names = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
    path = os.environ.get("LIVETREE_CHROMIUM") or next(filter(None, map(shutil.which, names)))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=path, args=_ARGUMENTS, timeout=PATIENCE_MS
        )
        yield browser
        browser.close()


class Explorer:
    """One tab. It records script errors, and requests to anywhere but the explorer."""

    def __init__(self, browser, address, size=(1366, 768), wait=True):
        self.page = browser.new_page(viewport={"width": size[0], "height": size[1]})
        self.page.set_default_timeout(PATIENCE_MS)
        self.faults = []
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))

        def note_outsider(request):
            if not request.url.startswith((address, "data:", "blob:")):
                self.faults.append(f"outside request: {request.url}")

        self.page.on("request", note_outsider)
        self.page.add_init_script(
            "window.model = (name) => window.Bokeh?.documents[0]?.get_model_by_name(name)"
        )
        self.page.goto(address)
        if wait:
            self.wait_for_trees()
            self.counts("right").wait_for()
            self.page.locator(".drop").wait_for()

    def wait_for_trees(self, objects=None):
        """Wait until both trees are painted and at rest."""
        self.page.wait_for_function(
            """count => ["left", "right"].every(side => {
                const viewer = window.livetree?.[side]
                return viewer?.shown && !viewer.request && !viewer.isWaiting
                    && (!count || viewer.objects.labels.length === count)
            })""",
            arg=objects,
        )

    def ask(self, side, expression):
        """Evaluate an expression of a pane's viewer, `tree`, once that is at rest."""
        self.until(side, "true")
        return self.page.evaluate(f"(tree => {expression})(livetree.{side})")

    def until(self, side, condition):
        # Playwright would evaluate a bare expression anew at each try, which an export forbids.
        self.page.wait_for_function(
            f"() => (tree => tree.shown && !tree.request && {condition})(livetree.{side})"
        )

    def pane(self, side):
        return self.page.locator(f".{side}-pane")

    def counts(self, side):
        return self.pane(side).locator("div.counts")

    def data(self, source):
        return self.page.evaluate(
            """name => Object.fromEntries(
                Object.entries(model(name).data).map(([key, column]) => [key, [...column]]))""",
            source,
        )

    def selected(self, side):
        return sorted(self.ask(side, "[...tree.selected]"))

    def to_screen(self, chart, xs, ys):
        """Where a chart's points are on the page, once it is painted and they are at rest."""
        places = """async ([name, xs, ys]) => {
            const view = model(name) && Bokeh.index.find_one(model(name))
            if (!view?.has_finished()) return null
            // Playwright waits for ever, and a view that was replaced never becomes ready.
            const within = one => Promise.race([one, new Promise(go => setTimeout(go, 1000))])
            await within(view.ready)
            for (const _ of [1, 2]) await within(new Promise(requestAnimationFrame))
            if (view !== Bokeh.index.find_one(model(name))) return null
            const {left, top} = view.el.getBoundingClientRect()
            const {x_scale, y_scale, bbox} = view.frame
            const points = xs.map((x, i) => [x_scale.compute(x), y_scale.compute(ys[i])])
            const isShown = bbox.width > 0 && points.every(point => bbox.contains(...point))
            return isShown ? points.map(([x, y]) => [left + x, top + y]) : null
        }"""

        def at_rest():
            one, other = (self.page.evaluate(places, [f"{chart}-plot", xs, ys]) for _ in range(2))
            return one == other and one

        return wait_until(at_rest)

    def spots(self, side):
        """Where each node is on the page."""
        box = self.pane(side).locator("canvas").bounding_box()
        points = self.ask(side, "[...tree.shown.px].map((x, node) => [x, tree.shown.py[node]])")
        return [(box["x"] + x, box["y"] + y) for x, y in points]

    def spot(self, side, label):
        return self.spots(side)[self.ask(side, "tree.objects.labels").index(label)]

    def labels(self, side):
        return self.ask(side, "tree.detail.labels.map(label => label.text)")

    def drag(self, start, *path):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        for point in path:
            self.page.mouse.move(*point, steps=4)
        self.page.mouse.up()

    def act(self, title):
        """Press a button of the selection's bar."""
        button = self.page.locator(".actions").get_by_text(title, exact=True)
        button.wait_for(state="attached")
        if not button.is_visible():
            self.page.locator(".actions summary").click()
        button.click()

    def menu(self, side, title):
        self.pane(side).get_by_title("More:").click()
        self.pane(side).get_by_role("menuitem", name=title, exact=True).click()

    def tab(self, title):
        self.page.get_by_role("tab", name=title).click()

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label, exact=True).select_option(label=option)

    def display(self, label):
        """A control of the Display menu, which is opened if it is not open."""
        button = self.page.get_by_role("button", name="Display", exact=True)
        if button.get_attribute("aria-expanded") == "false":
            button.click()
            expect(button).to_have_attribute("aria-expanded", "true")
        return self.page.get_by_label(label, exact=True)

    def method(self, side, title):
        self.pane(side).locator("select").first.select_option(label=title)

    def type_value(self, side, text):
        box = self.pane(side).locator(".value input")
        box.fill(text)
        box.press("Enter")

    def slider(self, side):
        track = self.pane(side).locator("input[type=range]:enabled")
        track.wait_for()
        return track

    def drag_slider(self, side, share, steps=4):
        track = self.slider(side)
        box = track.bounding_box()
        # The thumb's middle stays half a thumb from either end.
        start, travel = box["x"] + _THUMB / 2, box["width"] - _THUMB
        now, y = track.evaluate("input => input.value / input.max"), box["y"] + box["height"] / 2
        self.page.mouse.move(start + now * travel, y)
        self.page.mouse.down()
        self.page.mouse.move(start + share * travel, y, steps=steps)
        self.page.mouse.up()

    def upload(self, *paths):
        self.page.locator("input[type=file]").first.set_input_files(paths)

    def download(self, button):
        """The name and the bytes of what a button, given by its text or itself, downloads."""
        if isinstance(button, str):
            button = self.page.get_by_text(button, exact=True).locator("visible=true")
        with self.page.expect_download() as started:
            button.click()
        return started.value.suggested_filename, started.value.path().read_bytes()

    def export(self, title, panes):
        self.page.get_by_text("Export…").click()
        return self.download(self.page.get_by_title(f"{title}: {panes}", exact=True))

"""Among many objects, a scene comes packed, and thumbnails and details only when they are shown."""

import sys

import numpy as np
from PIL import Image

from tests.support.browser import Explorer, running

WITH_FEW_AS_MANY = """
from explorer import cli
from explorer.scene import schema
schema.MANY_OBJECTS = 3
cli.main()
"""


def test_thumbnails_come_when_they_are_shown(browser, tmp_path):
    pixels = np.random.default_rng(0).integers(256, size=(150, 4, 6, 3), dtype=np.uint8)
    for number, one in enumerate(pixels):
        Image.fromarray(one).resize((36, 24)).save(tmp_path / f"{number}.png")
    command = sys.executable, "-c", WITH_FEW_AS_MANY
    with running(tmp_path, "--metric", "pixels", command=command) as address:
        explorer = Explorer(browser, address)
        are_painted = "[...tree.detail.pictured].every(one => tree.painter.images.get(one)?.width)"
        for side in "left", "right":
            explorer.until(side, f"tree.detail.pictured.size && {are_painted}")
        missing = explorer.ask(
            "left", "tree.scene.labels.findIndex((_, one) => !tree.objects.thumbnails[one])"
        )
        assert missing >= 0

        explorer.page.evaluate(
            f"livetree.left.showTooltip(livetree.left.view, {{node: {missing}}}, [9, 9])"
        )
        explorer.until("left", "tree.tooltip.element.querySelector('img')")
        assert explorer.ask("right", f"tree.objects.aspects[{missing}]") == 1.5
        assert not explorer.faults
        explorer.page.close()

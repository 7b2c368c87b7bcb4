import assert from "node:assert/strict"
import { test } from "node:test"
import { paintCrowd, shuffled } from "../../explorer/static/viewer/crowd.js"
import { alongEdge, clipped, edgesIn } from "../../explorer/static/viewer/geometry.js"
import { unpacked } from "../../explorer/static/viewer/packing.js"
import { pixelOf, Raster } from "../../explorer/static/viewer/raster.js"
import { randomScene, viewOf } from "./support.js"

const COUNT = 20_000
const [RED, BLUE] = ["#ff0000", "#0000ff"]

/**
 * Paints a crowd of which the last quarter is blue, in a pane that is far too small for it.
 * @param {number[]} selected
 */
function painted(selected) {
  const scene = randomScene(COUNT, 0, { palette: [RED, BLUE] })
  const colour = scene.colour.map((_, object) => Number(object >= 0.75 * COUNT))
  // Colours that have nothing to do with the places.
  const [x, y] = [scene.x, scene.y].map((along) => [...shuffled(COUNT)].map((one) => along[one]))
  const view = viewOf({ ...scene, colour, x, y }, selected, [160, 160])
  const raster = new Raster(160, 160, 1)
  paintCrowd(raster, view)
  return { view, pixels: raster.pixels }
}

test("colours keep their shares in a crowd", () => {
  const { view, pixels } = painted([])
  const [red, blue] = [RED, BLUE].map((one) => pixels.filter((at) => at === pixelOf(one)).length)
  assert.ok(view.detail.isCrowd && red + blue < COUNT / 2)
  assert.ok(Math.abs(blue / (red + blue) - 0.25) < 0.05, `${red} red, ${blue} blue`)
})

test("no selected object is hidden by a crowd", () => {
  const selected = Array.from({ length: 400 }, (_, index) => 7 * index)
  const { view, pixels } = painted(selected)
  for (const object of selected) {
    const [x, y] = [view.frame.px[object], view.frame.py[object]].map(Math.floor)
    assert.equal(pixels[160 * y + x], pixelOf(RED))
  }
  assert.ok(!pixels.includes(pixelOf(BLUE)))
})

for (const shape of /** @type {const} */ (["straight", "elbow", "arc"])) {
  test(`every ${shape} edge that reaches into a box is found`, () => {
    const { scene, frame } = viewOf(randomScene(600, 1, { shape }))
    const found = new Set(edgesIn(scene, frame, [250, 150, 300, 200]))
    let inside = 0
    for (const node of scene.order) {
      alongEdge(scene, frame, node, (x0, y0, x1, y1) => {
        if (!clipped(x0 - 250, y0 - 150, x1 - 250, y1 - 150, 50, 50).length) return
        inside++
        assert.ok(found.has(node))
      })
    }
    assert.ok(inside > 0 && found.size < 600)
  })
}

test("packed arrays are read as plain ones", () => {
  const members = {
    parent: { packed: "int16", bytes: "//8AAQ==" },
    isTie: { packed: "bool", bytes: "AQA=" },
    ring: null,
  }
  assert.deepEqual(unpacked(members), { parent: [-1, 256], isTie: [true, false], ring: null })
})

test("another selection on a kept background looks as it does when painted afresh", () => {
  const scene = randomScene(COUNT, 0, { palette: [RED, BLUE] })
  const view = viewOf(scene, [1, 2, 3], [160, 160])
  const [kept, fresh] = [new Raster(160, 160, 1), new Raster(160, 160, 1)]
  paintCrowd(kept, view)
  const before = kept.pixels.slice()
  for (const raster of [kept, fresh]) paintCrowd(raster, { ...view, selected: new Set([70, 900]) })
  assert.deepEqual(kept.pixels, fresh.pixels)
  assert.notDeepEqual(kept.pixels, before)
})

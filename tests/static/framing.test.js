import assert from "node:assert/strict"
import { test } from "node:test"
import { Camera } from "../../explorer/static/viewer/camera.js"
import { paneShapeOf } from "../../explorer/static/viewer/framing.js"
import { rotated } from "../../explorer/static/viewer/geometry.js"
import { assertClose, randomScene, smallScene, viewOf } from "./support.js"

const PANES = [
  [1030, 410],
  [480, 410],
  [400, 800],
]

/** @param {Float64Array} values */
const spanOf = (values) => Math.max(...values) - Math.min(...values)

test("a tree without lengths fills a wide, a half and a tall pane", () => {
  for (const [width, height] of PANES) {
    const scene = randomScene(400, 2, { tilt: 0.6, mostStretch: 3 })
    const { frame } = viewOf(scene, [], [width, height])
    assert.ok(spanOf(frame.px) > 0.85 * width && spanOf(frame.px) < width)
    assert.ok(spanOf(frame.py) > 0.85 * height && spanOf(frame.py) < height)
  }
})

test("a tree with lengths is turned along its pane, and keeps all its proportions", () => {
  const [x, y] = [
    [-3, 0, 3, 0.5],
    [-3, 0, 3, -0.5],
  ]
  const tree = { x, y, parent: [1, 1, 1, 1], order: [1, 0, 2, 3], box: [-3, 3, -3, 3] }
  const scene = { ...randomScene(4, 0), ...tree, tilt: -Math.PI / 4 }
  for (const [width, height] of [PANES[0], PANES[2]]) {
    const { frame, camera } = viewOf(scene, [], [width, height])
    assert.ok(spanOf(width > height ? frame.px : frame.py) > 0.8 * Math.max(width, height))
    for (const node of [1, 2, 3]) {
      const shown = Math.hypot(frame.px[node] - frame.px[0], frame.py[node] - frame.py[0])
      assertClose([shown / camera.scaleX], [Math.hypot(x[node] - x[0], y[node] - y[0])])
    }
  }
})

test("a pane that grows by a line of text keeps its shape", () => {
  for (let height = 250; height < 900; height += 5) {
    const shape = paneShapeOf(484, height)
    for (const change of [-18, 18]) assert.equal(paneShapeOf(484, height + change, shape), shape)
  }
  assert.equal(paneShapeOf(1030, 410, "tall"), "wide")
})

test("rows and rays keep their direction in any pane", () => {
  for (const shape of /** @type {const} */ (["elbow", "arc"])) {
    for (const pane of PANES) assert.equal(viewOf(smallScene({ shape }), [], pane).scene.turn, 0)
  }
})

test("a saved view comes back, and is on the same point at any turn", () => {
  const given = randomScene(100, 1, { tilt: 0.6, mostStretch: 3 })
  const { camera, scene } = viewOf(given, [], PANES[0])
  const [px, py] = camera.toScreen(scene.x[7], scene.y[7])
  camera.pan(515 - px, 205 - py)
  camera.zoom(4, 4, 515, 205)
  const { box } = camera
  assertClose([(box[0] + box[1]) / 2, (box[2] + box[3]) / 2], [given.x[7], given.y[7]])

  const again = viewOf(given, [], PANES[0]).camera
  again.restore(scene, box)
  assertClose(again.frame(scene).px, [...camera.frame(scene).px], 1e-6)
  const tall = Object.assign(new Camera(), camera)
  tall.turnTo(2)
  assertClose(tall.toScreen(...rotated(given.x[7], given.y[7], 2)), [515, 205], 1e-6)
})

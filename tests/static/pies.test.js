import assert from "node:assert/strict"
import { test } from "node:test"
import { ticksFor } from "../../explorer/static/viewer/axis.js"
import { describe } from "../../explorer/static/viewer/descriptions.js"
import { clipped } from "../../explorer/static/viewer/geometry.js"
import { hitAt, objectsOf } from "../../explorer/static/viewer/hits.js"
import { slicesOf } from "../../explorer/static/viewer/pies.js"
import { assertClose, measure, sceneOf, smallScene, viewOf } from "./support.js"

/** Objects 0 to 3 are a pie, 4 is tied to it, and 5 is its child, which stands on its rim. */
const scene = sceneOf(7, {
  x: [0, 0, 0, 0, 0, 0.15, 9],
  y: [0, 0, 0, 0, 4, 0, 0],
  parent: [0, 0, 0, 0, 0, 0, 5],
  order: [0, 1, 2, 3, 4, 5, 6],
  mergedInto: [0, 0, 0, 0, 4, 5, 6],
  isTie: [false, false, false, false, true, false, false],
  colour: [1, 0, 1, 1, 0, 0, 0],
  pies: [{ node: 0, members: [0, 1, 2, 3], growth: 4, title: "Four", details: "" }],
})

test("a pie's slices follow colour, and part where members are selected", () => {
  /** @param {number[]} selected */
  const slices = (selected) =>
    slicesOf(viewOf(scene, selected), [0, 1, 2, 3], scene.colour).map((one) =>
      [one.colour, one.end - one.start, one.isFaint].join(" "),
    )
  assert.deepEqual(slices([]), ["red 0.25 false", "blue 0.75 false"])
  assert.deepEqual(slices([2]), ["red 0.25 true", "blue 0.5 true", "blue 0.25 false"])
})

test("a pie stands for its members, a tie for the type, and a marker on a pie for itself", () => {
  const view = viewOf(scene)
  const { px, py } = view.frame
  const onPie = hitAt(view, px[0] - 18, py[0])
  assert.deepEqual(objectsOf(view, onPie), [0, 1, 2, 3])
  assert.equal(onPie && describe(view, onPie, true)[0], "Four")
  assert.deepEqual(objectsOf(view, hitAt(view, px[0], (py[0] + py[4]) / 2)), [0, 1, 2, 3, 4])
  assert.ok(px[5] - px[0] < view.detail.radius(0))
  assert.deepEqual(objectsOf(view, hitAt(view, px[5] + 1, py[5])), [5])
})

test("a pie is labelled with the member that is selected", () => {
  /** @param {number[]} selected */
  const label = (selected) => viewOf(scene, selected).detail.labels.find(({ node }) => !node)?.text
  assert.deepEqual([label([]), label([3, 2])], ["object 0", "object 2"])
})

test("the ticks get finer as the view closes in", () => {
  const levels = [4, 1, 0.1].map((leastGap) => ({ x: [0], labels: ["2020"], leastGap }))
  const axis = { levels, squeezedWords: [], ranged: [], rangeStarts: [], rangeEnds: [] }
  const view = viewOf(smallScene())
  const gaps = [1, 40, 400].map((scale) => {
    view.camera.scaleX = scale
    return ticksFor(view, axis, measure).leastGap
  })
  assert.deepEqual(gaps, [4, 1, 0.1])
})

test("a line is cut down to the pane", () => {
  assertClose(clipped(-1e6, 5, 1e6, 5, 600, 400), [0, 5, 600, 5], 1e-6)
  assertClose(clipped(300, 200, 300, 900, 600, 400), [300, 200, 300, 400])
  assert.deepEqual(clipped(-50, 20, 20, -50, 600, 400), [])
})

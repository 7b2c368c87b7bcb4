import assert from "node:assert/strict"
import { test } from "node:test"
import { hitAt } from "../../explorer/static/viewer/hits.js"
import { Detail } from "../../explorer/static/viewer/labels.js"
import { measure, randomScene, viewOf } from "./support.js"

/** @import { DetailedView } from "../../explorer/static/viewer/view.d.ts" */

/**
 * Measures the gap between the pictures that two objects would have.
 * @type {(view: DetailedView, one: number, other: number) => number}
 */
const gapBetween = ({ frame, detail }, one, other) =>
  Math.max(
    ...[frame.px, frame.py].map(
      (along, axis) =>
        Math.abs(along[one] - along[other]) -
        detail.pictureHalves(one)[axis] -
        detail.pictureHalves(other)[axis],
    ),
  )

test("pictures do not overlap, the selected comes first, and no more would fit", () => {
  const view = viewOf(
    randomScene(400, 4, { showsPictures: true, labels: Array(400).fill("") }),
    [399],
  )
  const { pictured, inView, pictureSize } = view.detail
  assert.ok(pictured.has(399))
  for (const node of inView) {
    const others = [...pictured].filter((other) => other !== node)
    const gap = Math.min(...others.map((other) => gapBetween(view, node, other)))
    assert.ok(pictured.has(node) ? gap >= 2 : gap < 0.15 * pictureSize)
  }
})

test("every clade has a picture, even if its objects come last in the order", () => {
  for (const seed of [1, 2, 3]) {
    const scene = randomScene(600, seed, { showsPictures: true })
    const before = viewOf(scene)
    const { pictured } = before.detail
    const [bare] = scene.visibleObjects
      .filter((node) => !pictured.has(node) && gapBetween(before, node, 0) > 20)
      .slice(-1)
    const clade = scene.clade.map((_, node) => Number(node === bare))
    assert.ok(viewOf({ ...scene, clade }).detail.pictured.has(bare))
  }
})

test("pictures keep their shape, are whole in the pane, and grow with the zoom", () => {
  const view = viewOf(randomScene(300, 5, { showsPictures: true, mostStretch: 3 }))
  const { camera, detail, frame, objects, scene } = view
  assert.ok(detail.pictureSize >= 48 && detail.pictureSize <= 64 && detail.pictured.size > 12)
  for (const node of detail.pictured) {
    const [across, down] = detail.pictureHalves(node)
    const [x, y] = [frame.px[node], frame.py[node]]
    assert.ok(Math.abs(across / down - objects.aspects[node]) < 1e-9)
    assert.ok(camera.isInView(x - across, y - down) && camera.isInView(x + across, y + down))
    assert.deepEqual(hitAt(view, x + across - 1, y - down + 1), { node, isEdge: false })
  }
  camera.zoom(6, 6, 300, 200)
  const closer = new Detail({ ...view, frame: camera.frame(scene) }, measure)
  assert.ok(closer.pictureSize > 1.4 * detail.pictureSize)
})

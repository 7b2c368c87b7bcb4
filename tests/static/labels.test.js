import assert from "node:assert/strict"
import { test } from "node:test"
import { shortened } from "../../explorer/static/viewer/text.js"
import { randomScene, sceneOf, smallScene, viewOf } from "./support.js"

/** @import { DetailedView } from "../../explorer/static/viewer/view.d.ts" */

/** @param {DetailedView} view */
const textsOf = (view) => view.detail.labels.map(({ text }) => text).sort()

test("a long label loses its middle, and no half of a letter", () => {
  assert.equal(shortened("abcdefghijklmnop", 10), "abcdef…nop")
  assert.equal(shortened("🌳".repeat(9), 5), "🌳🌳🌳…🌳")
})

for (const shape of /** @type {const} */ (["straight", "elbow", "arc"])) {
  test(`with room, each object has its label (${shape})`, () => {
    const view = viewOf(smallScene({ shape }))
    assert.deepEqual(textsOf(view), view.objects.labels)
  })
}

test("in a crowd, labels stay in the pane and off each other and the objects", () => {
  for (const count of [25, 100, 600]) {
    const { detail, frame } = viewOf(randomScene(count, count))
    const boxes = detail.labels.map(({ node, dx, dy, width }) => {
      const [left, middle] = [frame.px[node] + dx, frame.py[node] + dy]
      return [left, middle - 5, left + width, middle + 5]
    })
    assert.ok(boxes.length > 5)
    const points = detail.inView.map((node) => [frame.px[node], frame.py[node]])
    for (const [index, [left, top, right, bottom]] of boxes.entries()) {
      assert.ok(left >= 0 && top >= 0 && right <= 600 && bottom <= 400)
      for (const other of [
        ...boxes.slice(0, index),
        ...points.map((point) => [...point, ...point]),
      ]) {
        assert.ok(other[0] >= right || other[2] <= left || other[1] >= bottom || other[3] <= top)
      }
    }
  }
})

test("an overview names its clades, and the objects that are selected or bold", () => {
  const names = [{ node: 0, name: "Ferns", label: "No. 1: Ferns", colour: "red", size: 9 }]
  const priority = Array.from({ length: 2000 }, (_, object) => (object === 1999 ? 2 : object % 2))
  const view = viewOf(randomScene(2000, 3, { names, priority }), [1500])
  assert.deepEqual(textsOf(view), ["No. 1: Ferns", "object 1500", "object 1999"])
})

test("a fold is named even when objects are not, and a long name keeps its count", () => {
  const name = "Mosses ".repeat(9).trim()
  const folds = [{ node: 5, name, label: `${name} (1,200)`, colour: "red", size: 1200 }]
  const scene = smallScene({ folds, foldedInto: [5, 5, -1, -1, -1, 5], labels: ["", "", "", ""] })
  assert.deepEqual(textsOf(viewOf(scene)), ["Mosses Mosses Mosses Mosses Mosses… (1,200)"])
})

test("of two labels that want one place, the higher priority or the selection has it", () => {
  /** @type {(priority: number[], selected?: number[]) => string[]} */
  const shown = (priority, selected) => {
    const tree = { x: [1, 1, 0], y: [0, 0, 0], parent: [2, 2, 2], order: [2, 0, 1] }
    return textsOf(
      viewOf(sceneOf(2, { ...tree, box: [0, 1, -1, 1], shape: "elbow", priority }), selected),
    )
  }
  assert.deepEqual([shown([1, 0]), shown([0, 1])], [["object 0"], ["object 1"]])
  assert.deepEqual(shown([2, 0], [1]), ["object 1"])
})

test("a fold's name stays in its row, and shrinks to its count if it must", () => {
  const name = "Mosses and their kin of Patagonia"
  const folds = [{ node: 5, name, label: `${name} (2)`, colour: "red", size: 2 }]
  /** @type {(x: number) => [string, number][]} */
  const shown = (x) => {
    const changes = { folds, foldedInto: [5, 5, -1, -1, -1, 5], labels: ["", "", "", ""] }
    const scene = smallScene({
      ...changes,
      shape: "elbow",
      x: [x, x, 2, 4, 0, x],
      box: [0, 4, -2, 3],
    })
    return viewOf(scene).detail.labels.map(({ text, dy }) => [text, dy])
  }
  assert.deepEqual(shown(4.8), [["Mosses and their kin of… (2)", 0]])
  assert.deepEqual(shown(6), [["(2)", 0]])
})

import assert from "node:assert/strict"
import { test } from "node:test"
import { wordCuts, wrapped } from "../../explorer/static/viewer/text.js"
import { randomScene, viewOf } from "./support.js"

const NAMES = ["ship, whale, harpoon", "mostly topic 18", "the long voyages of the southern fleet"]

test("a name is cut after a word of a list, or well into a phrase", () => {
  assert.deepEqual(wordCuts(NAMES[0]), [NAMES[0], "ship, whale…", "ship…"])
  assert.equal(wordCuts("mostly sport news – tennis")[1], "mostly sport news…")
  assert.deepEqual(wordCuts(NAMES[1]), [NAMES[1]])
  assert.equal(wordCuts(NAMES[2]).at(-1), "the long voyages…")
  assert.deepEqual(wrapped(["No. 1:", "ship,", "whale,", "harpoon"], 2), [
    "No. 1: ship,",
    "whale, harpoon",
  ])
})

for (const count of [25, 300, 2000]) {
  test(`names cover no branch, object or label, and lead to their clades (${count})`, () => {
    const plain = randomScene(count, count, { mostStretch: 2 })
    const sector = (/** @type {number} */ node) =>
      Math.atan2(plain.y[node], plain.x[node]) / Math.PI
    const clade = plain.x.map((_, node) => Math.min(5, Math.floor(3 * (sector(node) + 1))))
    const names = [...new Set(clade)].map((number) => {
      const name = NAMES[number % NAMES.length]
      const label = `No. ${number + 1}: ${name}`
      return { node: clade.indexOf(number), name, label, colour: "red", size: 1 }
    })
    const { detail, frame, scene, camera } = viewOf({ ...plain, clade, names })
    const boxes = detail.labels.map(({ node, dx, dy, width, lines }) => {
      const [left, middle] = [frame.px[node] + dx, frame.py[node] + dy]
      const [rim, half] = lines ? [3, 6 * lines.length + 2] : [0, 5]
      return [left - rim, middle - half, left + width + rim, middle + half]
    })
    const onBranches = scene.parent.flatMap((parent, node) =>
      Array.from({ length: 41 }, (_, step) => {
        const point = [frame.px, frame.py].map(
          (along) => along[node] + (step / 40) * (along[parent] - along[node]),
        )
        return [...point, ...point]
      }),
    )
    assert.equal(detail.labels.filter(({ border }) => border).length, names.length)
    for (const [index, { border, node, text }] of detail.labels.entries()) {
      if (!border) continue
      const [left, top, right, bottom] = boxes[index]
      assert.ok(camera.isInView(left, top) && camera.isInView(right, bottom))
      for (const other of [...boxes.filter((_, at) => at !== index), ...onBranches]) {
        assert.ok(other[0] >= right || other[2] <= left || other[1] >= bottom || other[3] <= top)
      }
      const whole = `No. ${clade[node] + 1}: ${NAMES[clade[node] % NAMES.length]} `
      const shown = text.replace(/…$/, "")
      assert.ok(whole.startsWith(shown) && " ,:".includes(whole[shown.length]), text)
    }
  })
}

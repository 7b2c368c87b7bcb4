// What lies at a point of a pane, and which objects it stands for.
import { alongEdge, distanceToPiece, edgesIn, square } from "./geometry.js"
import { hubOf, objectsUnder, symbolOf } from "./tree.js"

/** @import { DetailedView, View } from "./view.d.ts" */

/** @typedef {{ node: number, isEdge: boolean }} Hit An edge goes by the node below it. */

/** By how many pixels a point may miss. */
const REACH = 5

/**
 * Finds the node at a point, or else the edge there.
 * @param {DetailedView} view
 * @param {number} x
 * @param {number} y
 * @returns {Hit | null}
 */
export function hitAt({ scene, detail, frame }, x, y) {
  let best = -1
  let nearest = REACH
  /** @type {(node: number, distance: number) => void} */
  const consider = (node, distance) => {
    if (distance < nearest) [best, nearest] = [node, distance]
  }
  const furthest = Math.max(detail.pictureSize, 4 * scene.sizes.leafRadius)
  const hypotheticals = detail.isOverview ? [] : scene.hypotheticals
  for (const node of [...scene.foldAt.keys()].concat(detail.inView, hypotheticals)) {
    const dx = Math.abs(frame.px[node] - x)
    const dy = Math.abs(frame.py[node] - y)
    if (Math.max(dx, dy) > furthest * scene.growth[node]) continue
    if (detail.pictured.has(node)) {
      const [across, down] = detail.pictureHalves(node, 1.3 * detail.ringWidth)
      const outside = Math.max(dx - across, dy - down)
      // A picture hides all that lies under it.
      if (outside < 0) return { node, isEdge: false }
      consider(node, outside)
      continue
    }
    // A small symbol lies on top of a pie, so it must not lose to the pie's wide inside.
    const inside = Math.hypot(dx, dy) - detail.reach(node)
    consider(node, inside < 0 ? inside / scene.growth[node] ** 3 : inside)
  }
  if (best >= 0) return { node: best, isEdge: false }
  for (const node of edgesIn(scene, frame, square(x, y, REACH))) {
    if (node === scene.order[0]) continue
    alongEdge(scene, frame, node, (...piece) => consider(node, distanceToPiece(x, y, ...piece)))
  }
  return best >= 0 ? { node: best, isEdge: true } : null
}

/**
 * Lists what a click selects: an object, those in a pie or a fold, all that a tie joins, or all
 * beyond an edge or a hypothetical node.
 * @param {View} view
 * @param {Hit | null} hit
 */
export function objectsOf({ scene, objects }, hit) {
  if (!hit) return []
  const { node, isEdge } = hit
  const count = objects.labels.length
  if (!isEdge && scene.foldAt.has(node)) {
    return [...objects.labels.keys()].filter((object) => scene.foldedInto[object] === node)
  }
  if (isEdge && scene.isTie?.[node]) {
    /** @param {number} object */
    const isOfType = (object) => hubOf(scene, symbolOf(scene, object)) === scene.parent[node]
    return [...objects.labels.keys()].filter(isOfType)
  }
  if (isEdge || node >= count) return objectsUnder(scene, node, count)
  return scene.pieAt.get(node)?.members ?? [node]
}

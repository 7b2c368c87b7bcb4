// Where the numbers on branches go: along the branch, clear of everything else.
import { square } from "./geometry.js"
import { CELL, FREE } from "./occupancy.js"

/** @import { Point } from "./geometry.js" */
/** @import { Detail, PlacedLabel } from "./labels.js" */

/** The share of a font's size that its digits are tall. */
const DIGITS = 0.72

/**
 * Places as many numbers as there is room for. The longest branches choose first.
 * @param {Detail} detail
 * @returns {PlacedLabel[]}
 */
export function placeNumbers(detail) {
  const { scene, camera, occupancy, measure } = detail
  const { edgeLabels, sizes } = scene
  if (!edgeLabels || detail.isOverview) return []
  const stretches = scene.order
    .filter(
      (node) => edgeLabels[node] && (detail.isInView(node) || detail.isInView(scene.parent[node])),
    )
    .map((node) => lastStretch(detail, node))
    .sort((one, other) => other.length - one.length)
  const half = (DIGITS * sizes.number) / 2
  const lift = half + sizes.edgeWidth / 2 + 2.5
  // Where a row is as tall as a number, that of a short branch may start before the branch.
  const hasTallRows = scene.shape === "elbow" && camera.scaleY >= 1.2 * sizes.number
  /** @type {PlacedLabel[]} */
  const placed = []
  for (const { node, length, heading } of stretches) {
    const text = measure(edgeLabels[node], scene.fonts.number)
    if (length < text.width / 2 && !hasTallRows) continue
    const least = scene.shape === "straight" ? 0 : text.width / 2 + detail.reach(node) + 2
    const back = Math.max(length / 2, least)
    // Text that would be upside down is turned over.
    const isUpright = Math.cos(heading) >= 0
    const angle = isUpright ? heading : heading + Math.PI
    const dx = (isUpright ? -back : back) - text.width / 2
    for (const side of [-1, 1]) {
      /** @type {(offset: number) => Point[]} */
      const lineAt = (offset) => pointsAlong(detail, node, angle, dx, side * offset, text.width)
      // The last lines lie beyond the number, so that no other branch is as near as its own.
      const offsets = Array.from({ length: Math.ceil(half) + 3 }, (_, step) => 1 + CELL * step)
      const outline = offsets.flatMap((offset) => lineAt(lift - half + offset))
      if (!outline.every(([x, y]) => occupancy.allows(square(x, y, 0.01), FREE))) continue
      for (const [x, y] of lineAt(lift)) occupancy.take(square(x, y, half + 1))
      placed.push({ ...text, node, dx, dy: side * lift, angle })
      break
    }
  }
  return placed
}

/**
 * Measures the straight stretch of a branch that ends at its node.
 * @param {Detail} detail
 * @param {number} node
 */
function lastStretch({ scene, frame }, node) {
  const parent = scene.parent[node]
  const [dx, dy] = [frame.px[node] - frame.px[parent], frame.py[node] - frame.py[parent]]
  if (scene.shape === "elbow") {
    return { node, length: Math.abs(dx), heading: scene.mirrored ? Math.PI : 0 }
  }
  if (scene.shape === "straight") {
    return { node, length: Math.hypot(dx, dy), heading: Math.atan2(dy, dx) }
  }
  const [x, y] = [frame.px[node] - frame.origin[0], frame.py[node] - frame.origin[1]]
  return { node, length: Math.hypot(x, y) - Math.hypot(x - dx, y - dy), heading: Math.atan2(y, x) }
}

/**
 * Lists points two pixels apart on a line that starts `dx` and `dy` from a node, turned by `angle`.
 * @type {(detail: Detail, node: number, angle: number, dx: number, dy: number, width: number) => Point[]}
 */
const pointsAlong = ({ frame }, node, angle, dx, dy, width) => {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)]
  return Array.from({ length: Math.floor(width / 2) + 1 }, (_, step) => {
    const along = dx + 2 * step
    return [frame.px[node] + along * cos - dy * sin, frame.py[node] + along * sin + dy * cos]
  })
}

// Where the camera goes to show a whole tree, or some of its objects.
import { axisHeight } from "./axis.js"
import { boxAround } from "./camera.js"

/** @import { Measure } from "./text.js" */
/** @import { View } from "./view.d.ts" */

/** @typedef {Pick<View, "scene" | "camera">} Subject */

/**
 * Measures the largest pie that lies near a side of the tree's box.
 * @param {Subject["scene"]} scene
 */
function radiusAtRim({ pies, x, y, box: [left, right, bottom, top], sizes, isLive, crowd }) {
  /** @type {(value: number, low: number, high: number) => boolean} */
  const isNearEnd = (value, low, high) => Math.min(value - low, high - value) <= (high - low) / 25
  const pie = pies.find(
    ({ node }) => isNearEnd(x[node], left, right) || isNearEnd(y[node], bottom, top),
  )
  // Among many, symbols are shrunk.
  const shrink = Math.max(0.5, Math.min(1, 120 / crowd))
  return pie ? shrink * pie.growth * (isLive[pie.node] ? sizes.liveRadius : sizes.leafRadius) : 0
}

/**
 * Finds the room that labels need: before the tree, after it, and above and below it.
 * @param {Subject} subject
 * @param {Measure} measure
 */
function margins({ scene, camera }, measure) {
  const { sizes, fonts } = scene
  const count = scene.visibleObjects.length
  const isLabelled = !(scene.prefersPictures && count > 30)
  const named = isLabelled && (scene.shape === "elbow" || count <= 120) ? scene.visibleObjects : []
  const widths = [
    ...named.slice(0, 500).map((node) => measure(scene.labels[node], fonts.plain).width),
    ...scene.folds.map(({ label }) => measure(label, fonts.bold).width + 3 * sizes.leafRadius),
  ]
  const widest = Math.max(0, ...widths) + 8
  const radius = Math.max(sizes.liveRadius, radiusAtRim(scene))
  const symbol = Math.max(14, radius + (scene.ring ? 2 * sizes.ringWidth : 0) + 5)
  if (scene.shape === "elbow") {
    const around = Math.max(symbol + 12, scene.axis ? symbol + axisHeight(sizes) - 4 : 0)
    // On a timeline the dates need the width more, and labels are cut to fit.
    const most = (scene.axis ? 0.3 : 0.45) * camera.width
    return [symbol + 2, symbol + Math.min(widest, most), around]
  }
  const share = scene.shape === "arc" || (scene.folds.length && count < 30) ? 0.22 : 0.12
  const room = symbol + Math.min(widest, share * camera.width)
  return [room, room, scene.shape === "arc" ? Math.min(room, 0.25 * camera.height) : symbol + 10]
}

/**
 * @param {Subject} subject
 * @param {Measure} measure
 */
export function showTree(subject, measure) {
  subject.camera.show(subject.scene, subject.scene.box, margins(subject, measure))
}

/**
 * Goes close enough to read the objects' labels, but stays far enough to show their neighbours.
 * @param {Subject} subject
 * @param {Measure} measure
 * @param {number[]} objects
 */
export function showObjects(subject, measure, objects) {
  const { scene, camera } = subject
  showTree(subject, measure)
  const box = boxAround(scene, objects)
  const [left, right, bottom, top] = box
  if (scene.shape === "elbow") {
    const rows = [scene.box[0], scene.box[1], bottom, top]
    camera.show(scene, rows, margins(subject, measure), [
      Infinity,
      Math.max(2 * scene.sizes.label, camera.scaleY),
    ])
  } else {
    const count = scene.visibleObjects.length + scene.folds.length
    const closer = Math.max(1.6, Math.sqrt(count / 12))
    const isPoint = left === right && bottom === top
    const largestScale = camera.scaleY * closer * (scene.toScale && !isPoint ? 8 : 1)
    camera.show(scene, box, [100, 100, 50], [largestScale, Infinity])
  }
  camera.isFitted = false
}

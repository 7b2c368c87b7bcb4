// Where the camera goes to show a whole tree, or some of its objects.
import { axisHeight } from "./axis.js"
import { boxAround } from "./camera.js"
import { pictureSizeFor } from "./pictures.js"

/** @import { Scene } from "./scene.d.ts" */
/** @import { Measure } from "./text.js" */
/** @import { View } from "./view.d.ts" */

/** @typedef {Pick<View, "scene" | "camera">} Subject */

/** A pane whose width is less than the first multiple of its height is tall; more, wide. */
const [TALL, WIDE] = [0.85, 1.3]
/** A pane keeps its shape until it is this far past a limit, lest a line of text turn its tree. */
const SLACK = 1.1

/** @typedef {"tall" | "square" | "wide"} PaneShape */

/** @type {(width: number, height: number, before?: PaneShape) => PaneShape} */
export function paneShapeOf(width, height, before) {
  /** @type {(aspect: number) => PaneShape} */
  const shapeAt = (aspect) => (aspect < TALL ? "tall" : aspect < WIDE ? "square" : "wide")
  const near = [SLACK, 1 / SLACK].map((factor) => shapeAt((factor * width) / height))
  return before && near.includes(before) ? before : shapeAt(width / height)
}

/**
 * Chooses the angle at which to show a tree. Both panes and all of a slider's trees get the same.
 * @type {(scene: Scene, pane: PaneShape | undefined) => number}
 */
export function turnFor({ shape, tilt, mostStretch }, pane) {
  if (shape !== "straight") return 0
  if (pane === "tall") return tilt - Math.PI / 2
  // As it comes, a drawing suits a square.
  return pane === "square" && mostStretch === 1 ? 0 : tilt
}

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
function margins({ scene, camera }, measure, pictureSize = 0) {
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
  const ring = scene.ring ? 2 * sizes.ringWidth : 0
  const picture = Math.min(0.62 * pictureSize, 0.2 * Math.min(camera.width, camera.height))
  const symbol = Math.max(14, radius + ring + 5, picture + ring)
  // A name can take several lines, and need not lie all beside the tree.
  const names = scene.names.map(({ label }) => 0.5 * measure(label, fonts.bold).width)
  const forNames = Math.max(0, ...names)
  if (scene.shape === "elbow") {
    const around = Math.max(symbol + 12, scene.axis ? symbol + axisHeight(sizes) - 4 : 0)
    // On a timeline the dates need the width more, and labels are cut to fit.
    const most = (scene.axis ? 0.3 : 0.45) * camera.width
    return [symbol + 2, symbol + Math.min(widest + 1.5 * forNames, most), around]
  }
  const share = scene.shape === "arc" || (scene.folds.length && count < 30) ? 0.22 : 0.12
  const forLabels = symbol + Math.min(widest, share * camera.width)
  const room = Math.max(forLabels, Math.min(14 + forNames, 0.1 * camera.width))
  if (scene.shape === "arc") return [room, room, Math.min(forLabels, 0.25 * camera.height)]
  return [room, room, symbol + (pictureSize && !isLabelled ? 0 : 10)]
}

/**
 * @param {Subject} subject
 * @param {Measure} measure
 */
export function showTree(subject, measure) {
  const { scene, camera } = subject
  fit(subject, margins(subject, measure))
  // The size of the pictures follows from that of the tree.
  if (scene.showsPictures) fit(subject, margins(subject, measure, pictureSizeFor(scene, camera)))
}

/** @type {(subject: Subject, margins: number[]) => void} */
function fit({ scene, camera }, [before, after, around]) {
  const [left, right, bottom, top] = scene.box
  const paneAspect = (camera.width - before - after) / (camera.height - 2 * around)
  const wanted = (paneAspect * (top - bottom)) / (right - left) || 1
  camera.stretch = Math.max(1 / scene.mostStretch, Math.min(wanted, scene.mostStretch))
  camera.show(scene, scene.box, [before, after, around])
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
    camera.show(scene, box, [100, 100, 50], [Infinity, largestScale])
  }
  camera.isFitted = false
}

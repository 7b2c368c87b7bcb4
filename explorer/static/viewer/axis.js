// Paints what a timeline adds: its grid, its axis of dates, and the ranges of partial dates.
import { FAINT, opacityOf, setFont } from "./pen.js"

/** @import { Pen } from "./pen.js" */
/** @import { Axis, Sizes } from "./scene.d.ts" */
/** @import { Measure } from "./text.js" */
/** @import { DetailedView, View } from "./view.d.ts" */

/** The least room between two labels, in pixels. */
const LABEL_GAP = 14

/**
 * Measures the strip at the foot of the pane that the axis takes.
 * @param {Sizes} sizes
 */
export const axisHeight = (sizes) => 2 * sizes.label

/**
 * Finds the finest ticks whose labels have room.
 * @param {View} view
 * @param {Axis} axis
 * @param {Measure} measure
 */
export function ticksFor({ scene, camera }, { levels }, measure) {
  let [chosen] = levels
  for (const level of levels) {
    // A year's worth has every month's name, and the last numbers are the longest.
    const samples = [level.labels[0], ...level.labels.slice(-12)]
    const widest = Math.max(...samples.map((label) => measure(label, scene.fonts.plain).width))
    if (level.leastGap * Math.abs(camera.scaleX) < widest + LABEL_GAP) break
    chosen = level
  }
  return chosen
}

/** @type {(view: View, x: number) => number} */
const onScreen = ({ frame, camera }, x) => frame.origin[0] + x * camera.scaleX

/**
 * Paints what lies behind the tree: a wash over the time that is squeezed, and the grid.
 * @type {(pen: Pen, view: DetailedView, axis: Axis) => void}
 */
export function paintGrid(pen, view, axis) {
  const { scene, camera, detail } = view
  pen.fillStyle = scene.theme.halo
  if (axis.squeezedWords.length) {
    const [left, right] = squeezedPart(view)
    pen.globalAlpha = 0.6
    pen.fillRect(left, 0, right - left, camera.height)
    pen.globalAlpha = 1
  }
  for (const x of detail.ticks?.x ?? []) {
    const px = Math.round(onScreen(view, x))
    if (camera.isInView(px, 0)) pen.fillRect(px, 0, 1, camera.height)
  }
}

/** @type {(pen: Pen, view: DetailedView, axis: Axis) => void} */
export function paintRanges(pen, view, { ranged, rangeStarts, rangeEnds }) {
  const { scene, camera, frame, detail } = view
  if (detail.isOverview) return
  const width = detail.shrink * scene.sizes.rangeWidth
  ranged.forEach((node, index) => {
    if (!camera.isInView(0, frame.py[node])) return
    // Measured from its object, so that it glides along with that.
    const [start, end] = [rangeStarts[index], rangeEnds[index]].map((x) =>
      withinPane(view, frame.px[node] + (x - scene.x[node]) * camera.scaleX),
    )
    pen.globalAlpha = FAINT * opacityOf(view, node)
    pen.fillStyle = scene.palette[scene.colour[node]]
    pen.fillRect(start, frame.py[node] - width / 2, end - start, width)
  })
  pen.globalAlpha = 1
}

/**
 * Paints the axis, which stays at the foot of the pane while the rows scroll under it.
 * @type {(pen: Pen, view: DetailedView, axis: Axis) => void}
 */
export function paintAxis(pen, view, axis) {
  const { scene, camera, detail } = view
  const { theme, fonts, sizes } = scene
  const top = Math.round(camera.height - axisHeight(sizes))
  const middle = top + 1.2 * sizes.label
  let [start, end] = squeezedPart(view)
  pen.fillStyle = theme.paper
  pen.fillRect(0, top, camera.width, camera.height)
  pen.fillStyle = theme.muted
  if (!axis.squeezedWords.length) pen.fillRect(0, top, camera.width, 1)
  else pen.fillRect(scene.mirrored ? 0 : end, top, camera.width - (end - start), 1)
  detail.ticks?.x.forEach((x, index) => {
    const px = Math.round(onScreen(view, x))
    if (!camera.isInView(px, 0)) return
    const { text, width } = detail.measure(detail.ticks?.labels[index] ?? "", fonts.plain)
    pen.fillStyle = theme.muted
    pen.fillRect(px, top, 1, 4)
    if (px < width / 2 || px > camera.width - width / 2) return
    setFont(pen, fonts.plain, theme.ink)
    pen.fillText(text, px - width / 2 + 1, middle)
    if (scene.mirrored) start = Math.max(start, px + width / 2)
    else end = Math.min(end, px - width / 2)
  })
  const notes = axis.squeezedWords.map((words) => detail.measure(words, fonts.plain))
  const note = notes.find(({ width }) => width + LABEL_GAP / 2 < end - start)
  if (!note) return
  setFont(pen, fonts.plain, theme.muted)
  pen.fillText(note.text, (start + end - note.width) / 2, middle)
}

/** @type {(view: View, px: number) => number} */
const withinPane = ({ camera }, px) => Math.max(0, Math.min(camera.width, px))

/**
 * Finds the left and right ends of the part of the pane that lies before the first date.
 * @param {View} view
 */
function squeezedPart(view) {
  const first = withinPane(view, onScreen(view, 0))
  return view.scene.mirrored ? [first, view.camera.width] : [0, first]
}

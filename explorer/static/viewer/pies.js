// Paints identical objects as one marker in slices: a circle, or a diamond for an ancestor.
import {
  diamond,
  FAINT,
  isFaint,
  isNearView,
  LEAST_PIE,
  opacityOf,
  polygon,
  SLIM,
  setStroke,
} from "./pen.js"

/** @import { Point } from "./geometry.js" */
/** @import { Pen } from "./pen.js" */
/** @import { Pie } from "./scene.d.ts" */
/** @import { DetailedView, View } from "./view.d.ts" */

/** @typedef {{ x: number, y: number, radius: number, isDiamond: boolean }} Outline */
/**
 * Members that look alike. It runs between two shares of a turn, clockwise from the top.
 * @typedef {{ colour: string, isSelected: boolean, isFaint: boolean, start: number, end: number }} Slice
 */

/**
 * Divides a pie's members by their colours, and then by whether they are selected or faint.
 * @param {View} view
 * @param {number[]} members
 * @param {number[]} codes Each object's place in the palette.
 * @returns {Slice[]}
 */
export function slicesOf(view, members, codes) {
  /** @type {Map<number, number>} */
  const sizes = new Map()
  for (const one of members) {
    const look = 4 * codes[one] + 2 * Number(view.selected.has(one)) + Number(isFaint(view, one))
    sizes.set(look, (sizes.get(look) ?? 0) + 1)
  }
  let before = 0
  return [...sizes]
    .sort(([one], [other]) => one - other)
    .map(([look, size]) => {
      const start = before / members.length
      before += size
      const colour = view.scene.palette[look >> 2]
      const end = before / members.length
      return { colour, isSelected: Boolean(look & 2), isFaint: Boolean(look & 1), start, end }
    })
}

/**
 * Paints the pies that are not shown by their pictures, each in its ring.
 * @type {(pen: Pen, view: DetailedView) => void}
 */
export function paintPies(pen, view) {
  const { scene, frame, detail } = view
  for (const pie of scene.pies) {
    const { node } = pie
    if (detail.isCrowd && !detail.prominent.has(node)) continue
    const reach = detail.reach(node)
    if (detail.pictured.has(node) || !isNearView(view, node, reach)) continue
    const [x, y, radius] = [frame.px[node], frame.py[node], detail.radius(node)]
    if (detail.isOverview && radius < LEAST_PIE) {
      pen.globalAlpha = opacityOf(view, node)
      pen.fillStyle = scene.palette[scene.colour[node]]
      pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius)
      continue
    }
    const outline = { x, y, radius, isDiamond: Boolean(scene.isLive[node]) }
    if (scene.ring) {
      const hole = reach - (outline.isDiamond ? 1.6 : 1) * detail.ringWidth
      fillSlices(pen, view, { ...outline, radius: reach }, slicesOf(view, pie.members, scene.ring))
      fillWithPaper(pen, view, { ...outline, radius: hole })
    }
    paintPie(pen, view, pie, outline)
  }
  pen.globalAlpha = 1
}

/**
 * Paints one pie. Its selected slices have a heavy outline.
 * @type {(pen: Pen, view: DetailedView, pie: Pie, outline: Outline) => void}
 */
export function paintPie(pen, view, pie, outline) {
  const { ink } = view.scene.theme
  const slices = slicesOf(view, pie.members, view.scene.colour)
  const thinning = Math.min(1, outline.radius / 4)
  fillSlices(pen, view, outline, slices)
  pen.globalAlpha = slices.every((slice) => slice.isFaint) ? FAINT : 1
  setStroke(pen, ink, thinning * (outline.isDiamond ? 1.2 : 0.6))
  trace(pen, outline, 0, 1)
  pen.stroke()
  pen.globalAlpha = 1
  pen.lineWidth = thinning * 1.8
  pen.lineJoin = "round"
  const chosen = slices.filter((slice) => slice.isSelected)
  for (const { start, end } of chosen.length === slices.length ? [{ start: 0, end: 1 }] : chosen) {
    trace(pen, outline, start, end)
    pen.stroke()
  }
  pen.lineJoin = "miter"
}

/** @type {(pen: Pen, view: View, outline: Outline, slices: Slice[]) => void} */
function fillSlices(pen, view, outline, slices) {
  // Or the edges would show through.
  if (slices.some((slice) => slice.isFaint)) fillWithPaper(pen, view, outline)
  for (const slice of slices) {
    pen.globalAlpha = slice.isFaint ? FAINT : 1
    pen.fillStyle = slice.colour
    trace(pen, outline, slice.start, slice.end)
    pen.fill()
  }
}

/** @type {(pen: Pen, view: View, outline: Outline) => void} */
function fillWithPaper(pen, { scene }, outline) {
  pen.globalAlpha = 1
  pen.fillStyle = scene.theme.paper
  trace(pen, outline, 0, 1)
  pen.fill()
}

/**
 * Makes the path of a slice. Equal shares of a diamond have equal areas too.
 * @type {(pen: Pen, outline: Outline, start: number, end: number) => void}
 */
function trace(pen, { x, y, radius, isDiamond }, start, end) {
  const isWhole = end - start === 1
  pen.beginPath()
  if (!isDiamond) {
    if (!isWhole) pen.moveTo(x, y)
    pen.arc(x, y, radius, 2 * Math.PI * (start - 0.25), 2 * Math.PI * (end - 0.25))
    pen.closePath()
  } else if (isWhole) diamond(pen, x, y, radius)
  else {
    const corners = [0.25, 0.5, 0.75].filter((turn) => start < turn && turn < end)
    /** @type {(turn: number) => Point} */
    const onRim = (turn) => [x + SLIM * radius * zigzag(turn + 0.75), y - radius * zigzag(turn)]
    polygon(pen, [x, y], ...[start, ...corners, end].map(onRim))
  }
}

/**
 * Goes from 1 to -1 and back in a turn, like the cosine but in straight lines.
 * @param {number} turn
 */
const zigzag = (turn) => Math.abs(4 * (turn % 1) - 2) - 1

// What all parts of the painting share: settings of the pen, simple shapes, and what is faint.
/** @import { Point } from "./geometry.js" */
/** @import { DetailedView } from "./view.d.ts" */

/** @typedef {CanvasRenderingContext2D} Pen */

/** The opacity of what is not selected, or lies outside the range of dates. */
export const FAINT = 0.25
/** A diamond's width, as a share of its height. */
export const SLIM = 0.75
/** In an overview, a pie with a smaller radius is a speck of one colour. */
export const LEAST_PIE = 2.5
/** From the root's symbol to the circle around it, in pixels. */
export const ROOT_RING = 4

/** @type {(pen: Pen, colour: string, width: number) => void} */
export function setStroke(pen, colour, width) {
  pen.strokeStyle = colour
  pen.lineWidth = width
}

/** @type {(pen: Pen, font: string, colour: string) => void} */
export function setFont(pen, font, colour) {
  pen.font = font
  pen.textBaseline = "middle"
  pen.fillStyle = colour
}

/** @type {(pen: Pen, x: number, y: number, halfHeight: number) => void} */
export function diamond(pen, x, y, halfHeight) {
  const halfWidth = SLIM * halfHeight
  polygon(pen, [x, y - halfHeight], [x + halfWidth, y], [x, y + halfHeight], [x - halfWidth, y])
}

/** @type {(pen: Pen, ...corners: Point[]) => void} */
export function polygon(pen, ...corners) {
  for (const [x, y] of corners) pen.lineTo(x, y)
  pen.closePath()
}

/**
 * Tells whether any of a node's marker could be in the pane.
 * @param {DetailedView} view
 * @param {number} node
 */
export function isNearView({ scene, frame, camera }, node, near = 2 * scene.sizes.liveRadius) {
  const x = frame.px[node]
  const y = frame.py[node]
  return x > -near && y > -near && x < camera.width + near && y < camera.height + near
}

/**
 * Tells whether an object is faint, because others are selected or because of its date.
 * @type {(view: Pick<DetailedView, "scene" | "selected">, object: number) => boolean}
 */
export const isFaint = ({ scene, selected }, object) =>
  (selected.size > 0 && !selected.has(object)) || (scene.isFaded?.[object] ?? false)

/**
 * Gives the opacity of an object's symbol. That of a pie is faint only if all its members are.
 * @type {(view: DetailedView, node: number) => number}
 */
export function opacityOf(view, node) {
  const members = view.scene.pieAt.get(node)?.members
  return (members ? members.every((one) => isFaint(view, one)) : isFaint(view, node)) ? FAINT : 1
}

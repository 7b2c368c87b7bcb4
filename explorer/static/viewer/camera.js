// Which part of a drawing a pane shows.
import { rotated } from "./geometry.js"

/** @import { Frame, Point } from "./geometry.js" */
/** @import { Scene } from "./scene.d.ts" */

/** @typedef {number[]} Box Left, right, bottom and top, in the drawing's own units. */

/** Screen = (drawing - centre) × scale, from the middle of the pane, with y turned over. */
export class Camera {
  width = 0
  height = 0
  // The point of the drawing that is in the middle of the pane.
  x = 0
  y = 0
  /** Negative in a mirrored scene. */
  scaleX = 1
  scaleY = 1
  /** How many times wider than it is a tree with straight edges is shown. */
  stretch = 1
  /** Whether it keeps the whole tree in view when the tree or the pane changes. */
  isFitted = true
  /** The angle by which the drawing has been turned. `x` and `y` are in the turned drawing. */
  turn = 0

  /**
   * What is in view, as it is saved: around a point of the drawing as it was before any turn.
   * @returns {Box}
   */
  get box() {
    const halfX = this.width / Math.abs(this.scaleX) / 2
    const halfY = this.height / this.scaleY / 2
    const [x, y] = rotated(this.x, this.y, -this.turn)
    return [x - halfX, x + halfX, y - halfY, y + halfY]
  }

  /**
   * Returns to a view that `box` gave.
   * @type {(scene: Pick<Scene, "shape" | "mirrored">, box: Box) => void}
   */
  restore(scene, box) {
    this.show(scene, box)
    ;[this.x, this.y] = rotated(this.x, this.y, this.turn)
  }

  /**
   * Stays on the same point of a drawing that is turned to another angle.
   * @param {number} turn
   */
  turnTo(turn) {
    ;[this.x, this.y] = rotated(this.x, this.y, turn - this.turn)
    this.turn = turn
  }

  /**
   * Shows a box as large as possible. A rectangular tree is stretched freely to that end.
   * @param {Pick<Scene, "shape" | "mirrored">} scene
   * @param {Box} box
   * @param {number[]} margins In pixels: before the box, after it, and above and below it.
   * @param {number[]} largestScales Across and down.
   */
  show(scene, box, margins = [0, 0, 0], largestScales = [Infinity, Infinity]) {
    const [left, right, bottom, top] = box
    const [before, after, around] = margins
    const scales = [
      Math.min((this.width - before - after) / (right - left), largestScales[0]),
      Math.min((this.height - 2 * around) / (top - bottom), largestScales[1]),
    ]
    if (scene.shape !== "elbow") {
      scales[1] = Math.min(scales[0] / this.stretch, scales[1])
      scales[0] = scales[1] * this.stretch
    }
    const [scaleX, scaleY] = scales.map((one) => (Number.isFinite(one) && one > 0 ? one : 1))
    this.scaleX = scene.mirrored ? -scaleX : scaleX
    this.scaleY = scaleY
    this.x = (left + right) / 2 + (after - before) / 2 / scaleX
    this.y = (bottom + top) / 2
  }

  /** @type {(x: number, y: number) => Point} */
  toScreen(x, y) {
    return [
      this.width / 2 + (x - this.x) * this.scaleX,
      this.height / 2 - (y - this.y) * this.scaleY,
    ]
  }

  /** @type {(px: number, py: number) => Point} */
  toDrawing(px, py) {
    return [
      this.x + (px - this.width / 2) / this.scaleX,
      this.y - (py - this.height / 2) / this.scaleY,
    ]
  }

  /** @type {(px: number, py: number) => boolean} */
  isInView(px, py) {
    return px >= 0 && py >= 0 && px <= this.width && py <= this.height
  }

  /**
   * Measures a box's longer side in pixels.
   * @param {Box} box
   */
  extent([left, right, bottom, top]) {
    return Math.max((right - left) * Math.abs(this.scaleX), (top - bottom) * this.scaleY)
  }

  /**
   * Moves the drawing by so many pixels.
   * @param {number} dx
   * @param {number} dy
   */
  pan(dx, dy) {
    this.x -= dx / this.scaleX
    this.y += dy / this.scaleY
    this.isFitted = false
  }

  /**
   * Zooms about a point of the screen, which stays where it is.
   * @param {number} factorX
   * @param {number} factorY
   * @param {number} px
   * @param {number} py
   */
  zoom(factorX, factorY, px, py) {
    const fixed = this.toDrawing(px, py)
    this.scaleX *= factorX
    this.scaleY *= factorY
    const [nowX, nowY] = this.toScreen(...fixed)
    this.pan(px - nowX, py - nowY)
  }

  /** @type {(scene: Pick<Scene, "x" | "y">) => Frame} */
  frame(scene) {
    const [originX, originY] = this.toScreen(0, 0)
    const [{ x, y }, { scaleX, scaleY }] = [scene, this]
    const [px, py] = [new Float64Array(x.length), new Float64Array(x.length)]
    for (let node = 0; node < x.length; node++) {
      px[node] = originX + x[node] * scaleX
      py[node] = originY - y[node] * scaleY
    }
    return { px, py, origin: [originX, originY] }
  }
}

/** @type {(scene: Pick<Scene, "x" | "y">, nodes: number[]) => Box} */
export const boxAround = (scene, nodes) => {
  const box = [Infinity, -Infinity, Infinity, -Infinity]
  for (const node of nodes) {
    box[0] = Math.min(box[0], scene.x[node])
    box[1] = Math.max(box[1], scene.x[node])
    box[2] = Math.min(box[2], scene.y[node])
    box[3] = Math.max(box[3], scene.y[node])
  }
  return box
}

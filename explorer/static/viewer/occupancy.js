// Which parts of a pane are covered, and by what.
/** @import { PieceVisitor, Rectangle } from "./geometry.js" */

/** The side of the grid's cells, in pixels. */
export const CELL = 2
// What a cell holds, from the least harm in writing over it to the most.
export const FREE = 0
export const EDGE = 1
export const MARKER = 2
export const TAKEN = 3

export class Occupancy {
  /**
   * @param {number} width
   * @param {number} height
   */
  constructor(width, height) {
    this.columns = Math.floor(width / CELL)
    this.rows = Math.floor(height / CELL)
    this.cells = new Uint8Array(this.columns * this.rows)
  }

  /**
   * Finds the first column and row that a rectangle touches, and those after the last.
   * @param {Rectangle} rectangle
   */
  cellsUnder(rectangle) {
    return {
      first: Math.max(0, Math.floor(rectangle[0] / CELL)),
      firstRow: Math.max(0, Math.floor(rectangle[1] / CELL)),
      end: Math.min(this.columns, Math.ceil(rectangle[2] / CELL)),
      endRow: Math.min(this.rows, Math.ceil(rectangle[3] / CELL)),
    }
  }

  /** @param {Rectangle} rectangle */
  take(rectangle, kind = TAKEN) {
    const { first, end, firstRow, endRow } = this.cellsUnder(rectangle)
    for (let row = firstRow; row < endRow; row++) {
      for (let column = first; column < end; column++)
        this.cells[row * this.columns + column] = kind
    }
  }

  /**
   * Marks the cell at a point as having a marker.
   * @type {(x: number, y: number) => void}
   */
  mark(x, y) {
    if (this.at(x, y) < MARKER) this.cells[this.cellAt(x, y)] = MARKER
  }

  /**
   * Marks the free cells along a piece of an edge.
   * @type {PieceVisitor}
   */
  trace = (x0, y0, x1, y1) => {
    const dx = x1 - x0 || 1e-9
    const dy = y1 - y0 || 1e-9
    // Only the part on screen: when zoomed in, an edge can be a million pixels long.
    const atRight = (this.columns * CELL - 1 - x0) / dx
    const atBottom = (this.rows * CELL - 1 - y0) / dy
    const from = Math.max(0, Math.min(-x0 / dx, atRight), Math.min(-y0 / dy, atBottom))
    const to = Math.min(1, Math.max(-x0 / dx, atRight), Math.max(-y0 / dy, atBottom))
    const step = CELL / (Math.sqrt(dx * dx + dy * dy) + CELL)
    for (let share = from; share <= to; share += step) {
      this.cells[this.cellAt(x0 + share * dx, y0 + share * dy)] ||= EDGE
    }
  }

  /** @type {(x: number, y: number) => number} */
  cellAt(x, y) {
    return Math.floor(y / CELL) * this.columns + Math.floor(x / CELL)
  }

  /**
   * Tells what is at a point. All outside the pane counts as taken.
   * @type {(x: number, y: number) => number}
   */
  at(x, y) {
    const isInside = x >= 0 && y >= 0 && x < this.columns * CELL && y < this.rows * CELL
    return isInside ? this.cells[this.cellAt(x, y)] : TAKEN
  }

  /**
   * Tells whether a rectangle is inside the pane and covers nothing worse than `worst`.
   * @param {Rectangle} rectangle
   * @param {number} worst
   */
  allows(rectangle, worst) {
    const [left, top, right, bottom] = rectangle
    if (left < 0 || top < 0 || right > this.columns * CELL || bottom > this.rows * CELL)
      return false
    return !this.has(rectangle, worst + 1)
  }

  /**
   * Tells whether a rectangle covers anything of a kind, or worse.
   * @type {(rectangle: Rectangle, kind: number) => boolean}
   */
  has(rectangle, kind) {
    const { first, end, firstRow, endRow } = this.cellsUnder(rectangle)
    for (let row = firstRow; row < endRow; row++) {
      for (let column = first; column < end; column++) {
        if (this.cells[row * this.columns + column] >= kind) return true
      }
    }
    return false
  }
}

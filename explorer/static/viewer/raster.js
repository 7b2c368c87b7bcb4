// Pixels that are set one by one, which for a crowd is many times as quick as a canvas's own shapes.
import { element, penOf } from "./dom.js"

/** @import { PieceVisitor } from "./geometry.js" */

/** A pixel is one number, with red in its lowest byte and its opacity in the highest. */
const OPAQUE = 0xff000000

/** @param {string} colour As #rrggbb. */
export function pixelOf(colour) {
  const value = Number.parseInt(colour.slice(1), 16)
  return (value >> 16) | (value & 0xff00) | ((value & 0xff) << 16) | OPAQUE
}

/**
 * Mixes a share of one pixel into another.
 * @type {(under: number, over: number, share: number) => number}
 */
export function mixed(under, over, share) {
  const part = (256 * share) | 0
  const redAndBlue = ((over & 0xff00ff) * part + (under & 0xff00ff) * (256 - part)) >>> 8
  const green = ((over & 0xff00) * part + (under & 0xff00) * (256 - part)) >>> 8
  return (redAndBlue & 0xff00ff) | (green & 0xff00) | OPAQUE
}

/** It is addressed in CSS pixels, like the canvas that it is put on. */
export class Raster {
  /** What `line` paints with, how strongly, and the length of its dashes; 0 for none. */
  ink = 0
  opacity = 1
  dash = 0
  /** @type {CanvasRenderingContext2D | null} */
  buffer = null

  /**
   * @param {number} width
   * @param {number} height
   * @param {number} ratio The screen's own pixels in one CSS pixel.
   */
  constructor(width, height, ratio) {
    this.ratio = ratio
    this.columns = Math.round(width * ratio)
    this.rows = Math.round(height * ratio)
    this.pixels = new Int32Array(this.columns * this.rows)
  }

  /** @param {number} paper What is painted is mixed with this. The rest stays transparent. */
  clear(paper) {
    this.pixels.fill(paper & ~OPAQUE)
  }

  /** @type {(x: number, y: number, radius: number, pixel: number, isRound?: boolean) => void} */
  spot(x, y, radius, pixel, isRound = false) {
    const { pixels, columns, ratio } = this
    const side = Math.max(1, Math.round(2 * radius * ratio))
    const left = Math.round(x * ratio - side / 2)
    const top = Math.round(y * ratio - side / 2)
    for (let row = Math.max(0, top); row < Math.min(this.rows, top + side); row++) {
      const down = row + 0.5 - top - side / 2
      const inset = isRound ? Math.round(side / 2 - Math.sqrt((side * side) / 4 - down * down)) : 0
      const end = Math.min(columns, left + side - inset)
      for (let column = Math.max(0, left + inset); column < end; column++)
        pixels[row * columns + column] = pixel
    }
  }

  /**
   * Paints a smooth line, which is one of the screen's own pixels wide.
   * @type {PieceVisitor}
   */
  line = (x0, y0, x1, y1) => {
    const { pixels, columns, rows, ratio, ink, opacity } = this
    const isLevel = Math.abs(x1 - x0) >= Math.abs(y1 - y0)
    // It is walked along the axis in which it is longer, and only within the pane.
    const from = ratio * (isLevel ? x0 : y0)
    const to = ratio * (isLevel ? x1 : y1)
    const slope = isLevel ? (y1 - y0) / (x1 - x0) : (x1 - x0) / (y1 - y0)
    const offset = ratio * (isLevel ? y0 : x0) - 0.5 + (0.5 - from) * slope
    const end = Math.min(isLevel ? columns : rows, Math.round(Math.max(from, to)))
    const last = (isLevel ? rows : columns) - 1
    const ahead = isLevel ? 1 : columns
    const aside = isLevel ? columns : 1
    const dash = this.dash * ratio
    for (let along = Math.max(0, Math.round(Math.min(from, to))); along < end; along++) {
      const across = offset + along * slope
      if (!(across >= 0 && across < last) || (dash && (along / dash) & 1)) continue
      const beyond = across - (across | 0)
      const at = along * ahead + (across | 0) * aside
      pixels[at] = mixed(pixels[at], ink, opacity * (1 - beyond))
      pixels[at + aside] = mixed(pixels[at + aside], ink, opacity * beyond)
    }
  }

  /** @param {CanvasRenderingContext2D} pen */
  putOn(pen) {
    const { columns, rows, ratio } = this
    this.buffer ??= penOf(element("canvas", { width: columns, height: rows }))
    const bytes = new Uint8ClampedArray(this.pixels.buffer)
    this.buffer.putImageData(new ImageData(bytes, columns, rows), 0, 0)
    pen.drawImage(this.buffer.canvas, 0, 0, columns / ratio, rows / ratio)
  }
}

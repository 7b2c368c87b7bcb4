// The lines of a tanglegram, between each object's rows in two viewers.
import { CROWD_FROM, shuffled } from "./crowd.js"
import { clearCanvas, penOf } from "./dom.js"

/** @import { TreeViewer } from "./viewer.js" */

/** In pixels. Lines that end further from the pane all look alike in it. */
const FARTHEST = 10_000

/**
 * @param {HTMLCanvasElement} canvas
 * @param {TreeViewer | undefined} left
 * @param {TreeViewer | undefined} right
 */
export function paintLinks(canvas, left, right) {
  const { width, height, top } = canvas.getBoundingClientRect()
  const pen = penOf(canvas)
  clearCanvas(pen, width, height)
  if (!width || !left?.view || !right?.view) return
  const { scene, objects, selected, frame: leftFrame } = left.view
  const rightFrame = right.view.frame
  const count = objects.labels.length
  if (count !== right.objects.labels.length) return
  const [leftBox, rightBox] = [left, right].map((viewer) => viewer.canvas.getBoundingClientRect())
  /** @type {Set<number>} */
  const drawn = new Set()
  const step = count > CROWD_FROM ? 5 : 2
  /** @type {(y: number) => number} */
  const rowAt = (y) => Math.floor(Math.max(-FARTHEST, Math.min(FARTHEST, y)) / step) + FARTHEST
  pen.save()
  pen.beginPath()
  pen.rect(0, leftBox.top - top, width, leftBox.height)
  pen.clip()
  for (const isSelected of [false, true]) {
    const opacity = isSelected ? 1 : selected.size ? 0.15 : count > 300 ? 0.4 : 0.85
    pen.lineWidth = isSelected && selected.size < 100 ? 2 : 1
    for (const node of count > CROWD_FROM ? shuffled(count) : objects.labels.keys()) {
      if (selected.has(node) !== isSelected) continue
      const from = leftBox.top - top + leftFrame.py[node]
      const to = rightBox.top - top + rightFrame.py[node]
      // Of lines that would lie on one another, one is enough.
      const isFaded = scene.isFaded?.[node]
      const key = 4 * (2 * FARTHEST * rowAt(from) + rowAt(to)) + 2 * +isSelected + +!isFaded
      if (Math.max(from, to) < 0 || Math.min(from, to) > height || drawn.has(key)) continue
      drawn.add(key)
      pen.globalAlpha = isFaded ? 0.15 : opacity
      pen.strokeStyle = scene.palette[scene.colour[node]]
      pen.beginPath()
      pen.moveTo(0, from)
      if (count > scene.overviewFrom) pen.lineTo(width, to)
      else pen.bezierCurveTo(width / 2, from, width / 2, to, width, to)
      pen.stroke()
    }
  }
  pen.restore()
}

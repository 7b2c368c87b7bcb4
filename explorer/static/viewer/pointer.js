// What the mouse and fingers do on a tree.
import { isInside } from "./geometry.js"
import { hitAt, objectsOf } from "./hits.js"

/** @import { Point } from "./geometry.js" */
/** @import { Hit } from "./hits.js" */
/** @import { DetailedView } from "./view.d.ts" */
/** @import { TreeViewer } from "./viewer.js" */

/** @typedef {"move" | "box" | "lasso"} Tool */
/**
 * @typedef {object} Drag
 * @property {Point[]} trail Where it began, and then the other corners of a box or lasso.
 * @property {Hit | null} hit What it began on.
 * @property {number | null} node The node that it moves.
 * @property {boolean} hasMoved
 */

/** A press that moves by no more pixels is a click. */
const CLICK_SLACK = 4

export class Pointer {
  /** @type {Tool} */
  tool = "move"
  /** @type {Map<number, Point>} */
  fingers = new Map()
  /** @type {Drag | null} */
  drag = null

  /** @param {TreeViewer} viewer */
  constructor(viewer) {
    this.viewer = viewer
    this.listen("pointerdown", this.press)
    this.listen("pointermove", this.move)
    this.listen("pointerup", this.release)
    this.listen("pointercancel", this.release)
    this.listen("pointerleave", () => viewer.tooltip.hide())
    this.listen("wheel", this.scroll)
    this.listen("dblclick", this.doubleClick)
    this.listen("contextmenu", this.askForMenu)
  }

  /**
   * Handles a kind of event whenever a tree is on show.
   * @template {keyof HTMLElementEventMap} Name
   * @param {Name} name
   * @param {(event: HTMLElementEventMap[Name], view: DetailedView) => void} handle
   */
  listen(name, handle) {
    /** @param {HTMLElementEventMap[Name]} event */
    const listener = (event) => {
      const { view } = this.viewer
      if (view) handle.call(this, event, view)
    }
    this.viewer.canvas.addEventListener(name, listener, { passive: false })
  }

  /** @type {(event: PointerEvent, view: DetailedView) => void} */
  press(event, view) {
    if (event.button !== 0) return
    const { viewer } = this
    /** @type {Point} */
    const point = [event.offsetX, event.offsetY]
    viewer.canvas.setPointerCapture(event.pointerId)
    viewer.tooltip.hide()
    this.fingers.set(event.pointerId, point)
    const hit = hitAt(view, ...point)
    // Where nodes are specks, a drag that starts on one was meant to move the view.
    const canDrag =
      view.scene.shape === "straight" && view.detail.shrink >= 0.45 && viewer.handlers.onMove
    const node = canDrag && hit && !hit.isEdge ? hit.node : null
    this.drag = { trail: [point], hit, node, hasMoved: false }
  }

  /** @type {(event: PointerEvent, view: DetailedView) => void} */
  move(event, view) {
    const { viewer, drag, fingers } = this
    const last = fingers.get(event.pointerId)
    if (!drag || !last) return this.hover(event, view)
    const [x, y] = [event.offsetX, event.offsetY]
    const [startX, startY] = drag.trail[0]
    drag.hasMoved ||= Math.hypot(x - startX, y - startY) > CLICK_SLACK
    if (!drag.hasMoved) return
    const other = [...fingers].find(([id]) => id !== event.pointerId)?.[1]
    fingers.set(event.pointerId, [x, y])
    if (other) {
      /** @param {Point} finger */
      const apart = (finger) => Math.hypot(finger[0] - other[0], finger[1] - other[1]) || 1
      viewer.zoom(apart([x, y]) / apart(last), ...other)
    } else if (this.tool !== "move") {
      if (this.tool === "lasso") drag.trail.push([x, y])
      else
        drag.trail = [
          [startX, startY],
          [x, startY],
          [x, y],
          [startX, y],
        ]
      viewer.outline.setAttribute("points", drag.trail.join(" "))
    } else if (drag.node !== null) viewer.placeNode(drag.node, x, y)
    else viewer.pan(x - last[0], y - last[1])
  }

  /** @type {(event: PointerEvent, view: DetailedView) => void} */
  release(event, view) {
    const { viewer, drag } = this
    const { scene, objects, frame } = view
    this.fingers.delete(event.pointerId)
    this.drag = null
    viewer.outline.removeAttribute("points")
    if (!drag || event.type === "pointercancel") return
    const adds = event.shiftKey || event.ctrlKey || event.metaKey
    if (!drag.hasMoved) {
      viewer.select(objectsOf(view, drag.hit), adds ? "toggle" : "replace")
    } else if (this.tool !== "move") {
      /** @param {number} node */
      const isCaught = (node) => isInside(frame.px[node], frame.py[node], drag.trail)
      viewer.select([...objects.labels.keys()].filter(isCaught), adds ? "add" : "replace")
    } else if (drag.node !== null) {
      viewer.reportMove(scene, drag.node)
    }
  }

  /** @type {(event: PointerEvent, view: DetailedView) => void} */
  hover(event, view) {
    const { viewer } = this
    const hit = hitAt(view, event.offsetX, event.offsetY)
    viewer.canvas.style.cursor = hit ? "pointer" : this.tool === "move" ? "grab" : "crosshair"
    if (hit) viewer.showTooltip(view, hit, [event.clientX, event.clientY])
    else viewer.tooltip.hide()
  }

  /** @param {WheelEvent} event */
  scroll(event) {
    event.preventDefault()
    const pixels = (event.deltaY || event.deltaX) * (event.deltaMode ? 30 : 1)
    const factor = Math.exp(-Math.max(-300, Math.min(300, pixels)) / (event.ctrlKey ? 100 : 500))
    this.viewer.tooltip.hide()
    // Scrolling spreads the rows of a rectangular tree, and keeps their full width in view.
    this.viewer.zoom(factor, event.offsetX, event.offsetY, { rowsOnly: !event.shiftKey })
  }

  /** @type {(event: MouseEvent, view: DetailedView) => void} */
  doubleClick({ offsetX, offsetY }, view) {
    const hit = hitAt(view, offsetX, offsetY)
    const { onAction } = this.viewer.handlers
    if (hit && !hit.isEdge && view.scene.foldAt.has(hit.node)) onAction?.("expand")
    else if (hit && !hit.isEdge && view.scene.pieAt.has(hit.node) && onAction)
      onAction("open-twins")
    else this.viewer.zoom(2, offsetX, offsetY, { glides: true })
  }

  /** @type {(event: MouseEvent, view: DetailedView) => void} */
  askForMenu(event, view) {
    if (!this.viewer.handlers.onAction) return
    event.preventDefault()
    const hit = hitAt(view, event.offsetX, event.offsetY)
    this.viewer.openMenu(view, hit, [event.clientX, event.clientY])
  }
}

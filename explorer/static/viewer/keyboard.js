// What keys do on a tree, and what a screen reader is told.
import { counted, describe } from "./descriptions.js"
import { element } from "./dom.js"
import { objectsOf } from "./hits.js"
import { symbolOf } from "./tree.js"

/** @import { Point } from "./geometry.js" */
/** @import { Hit } from "./hits.js" */
/** @import { DetailedView } from "./view.d.ts" */
/** @import { TreeViewer } from "./viewer.js" */

const PAN_PIXELS = 60
const HELP =
  "Arrow keys move the view, plus and minus zoom, and 0 shows the whole tree. " +
  "N and P go to the next and the previous object, and Enter selects it."
const OUT_OF_SIGHT =
  "position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%)"

export class Keyboard {
  /** Screen readers read out what is written here. */
  announcer = element("div", { ariaLive: "polite", ariaAtomic: "true" })
  /**
   * The object or fold that was last stepped to.
   * @type {number | null}
   */
  node = null
  wasClicked = false

  /** @param {TreeViewer} viewer */
  constructor(viewer) {
    this.viewer = viewer
    const { canvas } = viewer
    this.announcer.style.cssText = OUT_OF_SIGHT
    canvas.tabIndex = 0
    // With any other role, screen readers keep the arrows and letters for themselves.
    canvas.role = "application"
    canvas.ariaRoleDescription = "tree drawing"
    canvas.ariaDescription = HELP
    canvas.style.outlineOffset = "-2px"
    canvas.addEventListener("pointerdown", () => {
      this.wasClicked = true
      this.node = null
    })
    canvas.addEventListener("blur", () => {
      this.wasClicked = false
      viewer.tooltip.hide()
    })
    canvas.addEventListener("keydown", (event) => {
      // After a mere click the page's own shortcuts, such as the arrows of the steps, come first.
      if (this.wasClicked) addEventListener("keydown", this.press, { once: true })
      else this.press(event)
    })
  }

  /** @param {KeyboardEvent} event */
  press = (event) => {
    const { view, canvas, tooltip } = this.viewer
    if (!view || event.defaultPrevented || !canvas.matches(":focus")) return
    if (event.ctrlKey || event.metaKey || event.altKey) return
    if (event.key === "Escape") tooltip.hide()
    const action = this.actionFor(event, view)
    if (!action) return
    event.preventDefault()
    event.stopPropagation()
    tooltip.hide()
    action()
  }

  /** @type {(event: KeyboardEvent, view: DetailedView) => (() => void) | undefined} */
  actionFor({ key, shiftKey }, view) {
    const { viewer } = this
    const openMenu = viewer.handlers.onAction && (() => this.openMenu(view))
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      arrowleft: () => viewer.pan(PAN_PIXELS, 0),
      arrowright: () => viewer.pan(-PAN_PIXELS, 0),
      arrowup: () => viewer.pan(0, PAN_PIXELS),
      arrowdown: () => viewer.pan(0, -PAN_PIXELS),
      "+": () => viewer.zoomIn(),
      "=": () => viewer.zoomIn(),
      "-": () => viewer.zoomOut(),
      0: () => viewer.showAll(),
      n: () => this.step(view, 1),
      p: () => this.step(view, -1),
      pagedown: () => this.step(view, 1),
      pageup: () => this.step(view, -1),
      enter: () => this.select(view, shiftKey),
      contextmenu: openMenu,
      f10: shiftKey ? openMenu : undefined,
    }
    return actions[key.toLowerCase()]
  }

  /**
   * Goes on to another object, pie or fold, in the tree's own order.
   * @param {DetailedView} view
   * @param {1 | -1} direction
   */
  step(view, direction) {
    const stops = stopsOf(view)
    const from = stops.indexOf(this.node ?? symbolOf(view.scene, [...view.selected][0]))
    const first = direction > 0 ? 0 : stops.length - 1
    const index = from < 0 ? first : (from + direction + stops.length) % stops.length
    const hit = { node: stops[index], isEdge: false }
    this.node = hit.node
    this.viewer.showTooltip(view, hit, this.reveal(view, hit.node))
    const objects = objectsOf(view, hit)
    const chosen = objects.filter((object) => view.selected.has(object)).length
    const selection = chosen === objects.length ? "Selected" : `${chosen} of them selected`
    const place = `${index + 1} of ${stops.length}`
    const lines = [...describe(view, hit, false), chosen ? selection : "", place]
    this.announcer.textContent = lines.filter(Boolean).join("\n")
  }

  /** @type {(view: DetailedView, adds: boolean) => void} */
  select(view, adds) {
    const hit = this.current(view)
    if (!hit) return
    this.viewer.select(objectsOf(view, hit), adds ? "toggle" : "replace")
    this.viewer.showTooltip(view, hit, this.reveal(view, hit.node))
    this.announcer.textContent = `${counted(this.viewer.selected.size)} selected`
  }

  /** @param {DetailedView} view */
  openMenu(view) {
    const hit = this.current(view)
    const { width, height } = view.camera
    const position = hit ? this.reveal(view, hit.node) : this.inWindow([width / 2, height / 2])
    this.viewer.openMenu(view, hit, position)
  }

  /**
   * Gives what was last stepped to, unless the tree has changed and no longer shows it.
   * @type {(view: DetailedView) => Hit | null}
   */
  current(view) {
    const { node } = this
    return node !== null && stopsOf(view).includes(node) ? { node, isEdge: false } : null
  }

  /**
   * Moves the view to a node if that is out of sight, and tells where in the window it then is.
   * @type {(view: DetailedView, node: number) => Point}
   */
  reveal({ scene, camera }, node) {
    const onScreen = () => camera.toScreen(scene.x[node], scene.y[node])
    const [x, y] = onScreen()
    const dx = camera.isInView(x, 0) ? 0 : camera.width / 2 - x
    const dy = camera.isInView(0, y) ? 0 : camera.height / 2 - y
    if (dx || dy) this.viewer.pan(dx, dy)
    return this.inWindow(onScreen())
  }

  /** @type {(point: Point) => Point} */
  inWindow([x, y]) {
    const { left, top } = this.viewer.canvas.getBoundingClientRect()
    return [left + x, top + y]
  }
}

/** @param {DetailedView} view */
function stopsOf({ scene }) {
  const visible = new Set(scene.visibleObjects)
  return scene.order.filter((node) => visible.has(node) || scene.foldAt.has(node))
}

// One tree on a canvas. It needs no server: the page and an exported file both use it.
import { Camera } from "./camera.js"
import { describe } from "./descriptions.js"
import { clearCanvas, element, penOf, svgElement } from "./dom.js"
import { paneShapeOf, showObjects, showTree, turnFor } from "./framing.js"
import { rotated } from "./geometry.js"
import { blend, carriedOver } from "./glide.js"
import { objectsOf } from "./hits.js"
import { Keyboard } from "./keyboard.js"
import { Detail } from "./labels.js"
import { Menu } from "./menu.js"
import { unpacked } from "./packing.js"
import { Painter } from "./painter.js"
import { Pointer } from "./pointer.js"
import { textMeasurer } from "./text.js"
import { toolbarOf } from "./toolbar.js"
import { Tooltip } from "./tooltip.js"
import { prepare, symbolOf } from "./tree.js"

/** @import { Box } from "./camera.js" */
/** @import { PaneShape } from "./framing.js" */
/** @import { Frame, Point } from "./geometry.js" */
/** @import { Hit } from "./hits.js" */
/** @import { ObjectInfo, Scene } from "./scene.d.ts" */
/** @import { PreparedScene } from "./tree.js" */
/** @import { DetailedView } from "./view.d.ts" */

/**
 * Who is told what the user does. Without a handler, what it would answer is not offered.
 * @typedef {object} Handlers
 * @property {(objects: number[]) => void} [onSelect]
 * @property {(node: number, x: number, y: number) => void} [onMove]
 * @property {(box: Box | null) => void} [onCamera]
 * @property {(name: string, node?: number | null) => void} [onAction]
 * @property {(objects: number[], pie: number | null) => void} [onNeed] Asks for `Facts`.
 * @property {() => void} [onPaint]
 */
/**
 * What was missing about some objects, in their order, and the details of a pie.
 * @typedef {Pick<ObjectInfo, "details" | "thumbnails" | "aspects">} Entries
 * @typedef {Entries & { objects: number[], pie?: [node: number, details: string] }} Facts
 */

const GLIDE_MS = 220
/** More nodes cannot be moved in time for each frame. */
const MOST_GLIDING = 60_000
const ZOOM_STEP = 1.6
const measure = textMeasurer(penOf(element("canvas")))
/**
 * The viewers of a page agree on their panes' shape, and so turn their trees alike.
 * @type {{ shape?: PaneShape, viewers: TreeViewer[] }}
 */
const panes = { viewers: [] }

export class TreeViewer {
  /** @type {ObjectInfo} */
  objects = { labels: [], isOnRequest: false, details: [], thumbnails: [], aspects: [] }
  /** @type {PreparedScene | null} */
  scene = null
  /** @type {Set<number>} */
  selected = new Set()
  camera = new Camera()
  /** @type {Detail | null} */
  detail = null
  /**
   * The frame that was last painted.
   * @type {Frame | null}
   */
  shown = null
  /**
   * The frame in which the tree will come to rest.
   * @type {Frame | null}
   */
  target = null
  /** @type {{ from: Frame, start: number } | null} */
  glide = null
  /** Whether the scene on show is out of date, and another is on its way. */
  isWaiting = false

  /**
   * The objects whose facts have been asked for.
   * @type {Set<number>}
   */
  asked = new Set()
  /**
   * Shows the tooltip again, with the facts that have come since.
   * @type {(() => void) | null}
   */
  showAgain = null

  // What the next frame has to catch up with.
  isStale = false
  /** Whether more has changed than the selection. If not, the frame and all that rests on it stay. */
  needsFrame = false
  isNewTree = false
  shouldGlide = false
  /** @type {Box | null} */
  wantedBox = null
  /**
   * The animation frame that was asked for, if one is due.
   * @type {number | null}
   */
  request = null
  cameraTimer = 0

  canvas = element("canvas")
  /** The box or lasso that is being drawn. */
  outline = svgElement("polygon")
  tooltip = new Tooltip()

  /** @param {Handlers} handlers */
  constructor(handlers) {
    this.handlers = handlers
    const onload = () => this.schedule()
    this.painter = new Painter(penOf(this.canvas), (src) => element("img", { onload, src }))
    /** @type {Pointer} */
    this.pointer = new Pointer(this)
    /** @type {Keyboard} */
    this.keyboard = new Keyboard(this)
    this.menu = new Menu((name, node) => handlers.onAction?.(name, node))
    const overlay = svgElement("svg", { "aria-hidden": "true" }, this.outline)
    const surface = element("div", { className: "surface" }, overlay, this.canvas)
    const floating = [this.tooltip.element, this.menu.element, this.keyboard.announcer]
    this.element = element("div", { className: "viewer" }, surface, toolbarOf(this), ...floating)
    new ResizeObserver(([{ contentRect }]) => {
      if (!contentRect.width || !contentRect.height) return
      this.camera.width = contentRect.width
      this.camera.height = contentRect.height
      const before = panes.shape
      panes.shape = paneShapeOf(contentRect.width, contentRect.height, before)
      for (const viewer of panes.shape === before ? [this] : panes.viewers) viewer.refresh()
    }).observe(surface)
    panes.viewers.push(this)
  }

  /** @returns {DetailedView | null} What is on show, once there is a tree. */
  get view() {
    const { scene, objects, camera, selected, detail, shown: frame } = this
    return scene && detail && frame && { scene, objects, camera, selected, detail, frame }
  }

  /** @param {ObjectInfo} objects */
  setObjects(objects) {
    // The same objects at other distances glide on from their old tree.
    const old = this.objects.labels
    if (objects.labels.length !== old.length || objects.labels.some((one, i) => one !== old[i])) {
      this.scene = this.shown = this.detail = this.keyboard.node = null
    }
    this.objects = objects
    this.asked.clear()
    this.painter.images.clear()
    this.camera.isFitted = true
    this.refresh()
  }

  /** @param {Facts} facts */
  setFacts({ objects, details, thumbnails, aspects, pie }) {
    objects.forEach((object, index) => {
      this.objects.details[object] = details[index]
      if (!thumbnails.length) return
      this.objects.thumbnails[object] = thumbnails[index]
      this.objects.aspects[object] = aspects[index]
    })
    if (pie) this.scene?.pieDetails.set(...pie)
    if (!this.tooltip.element.hidden) this.showAgain?.()
    if (objects.some((object) => this.detail?.pictured.has(object))) this.refresh()
  }

  /**
   * Asks for the facts of those objects, and of that pie, that are missing and not on their way.
   * @type {(objects: number[], pie?: number | null) => void}
   */
  need(objects, pie = null) {
    if (!this.objects.isOnRequest) return
    const missing = objects.filter((object) => !this.asked.has(object))
    for (const object of missing) this.asked.add(object)
    const newPie = pie === null || this.scene?.pieDetails.has(pie) ? null : pie
    if (newPie !== null) this.scene?.pieDetails.set(newPie, "")
    if (missing.length || newPie !== null) this.handlers.onNeed?.(missing, newPie)
  }

  /** @param {Scene} sent A large one is packed, and has no labels if they are just the names. */
  setScene(sent) {
    const scene = { ...unpacked(sent), labels: sent.labels ?? this.objects.labels }
    const old = this.scene
    this.scene = prepare(scene, turnFor(scene, panes.shape))
    this.isNewTree ||= scene.tree !== old?.tree || scene.x.length !== old.x.length
    this.canvas.ariaLabel = scene.description
    this.element.classList.toggle("tools-left", scene.facing && !scene.mirrored)
    this.camera.scaleX = Math.abs(this.camera.scaleX) * (scene.mirrored ? -1 : 1)
    this.tooltip.hide()
    this.refresh(true)
  }

  /** @param {boolean} isWaiting */
  setWaiting(isWaiting) {
    this.isWaiting = isWaiting
    this.canvas.classList.toggle("outdated", isWaiting)
  }

  /** @param {Iterable<number>} objects */
  setSelection(objects) {
    const [old, now] = [this.selected, new Set(objects)]
    // The server echoes what was selected here.
    if (now.size === old.size && [...now].every((object) => old.has(object))) return
    this.selected = now
    this.isStale = true
    this.schedule()
  }

  /**
   * Changes the selection for the user, and reports it.
   * @param {number[]} objects
   * @param {"replace" | "add" | "toggle"} how To toggle is to add, unless all are selected already.
   */
  select(objects, how) {
    const chosen = new Set(how === "replace" ? [] : this.selected)
    const removes = how === "toggle" && objects.every((object) => chosen.has(object))
    for (const object of objects) {
      if (removes) chosen.delete(object)
      else chosen.add(object)
    }
    this.setSelection(chosen)
    this.handlers.onSelect?.([...chosen])
  }

  /** @type {(view: DetailedView, hit: Hit, position: Point) => void} */
  showTooltip(view, hit, position) {
    const isNode = !hit.isEdge && !view.scene.foldAt.has(hit.node)
    const thumbnail = isNode ? view.objects.thumbnails[hit.node] : undefined
    this.tooltip.show(describe(view, hit, Boolean(this.handlers.onAction)), thumbnail, ...position)
    this.showAgain = () => this.showTooltip(view, hit, position)
    if (isNode && hit.node < view.objects.labels.length)
      this.need([hit.node], view.scene.pieAt.has(hit.node) ? hit.node : null)
  }

  /**
   * Opens the menu, after selecting what it was asked for on, unless that is a selected object.
   * @type {(view: DetailedView, hit: Hit | null, position: Point) => void}
   */
  openMenu(view, hit, position) {
    const objects = objectsOf(view, hit)
    const isHypothetical = hit && !hit.isEdge && hit.node >= view.objects.labels.length
    if (hit?.isEdge || isHypothetical || objects.some((object) => !this.selected.has(object))) {
      this.select(objects, "replace")
    }
    this.tooltip.hide()
    this.menu.open(position, this.canvas, isHypothetical ? hit.node : null)
  }

  /** @param {Box | null} box A part of the drawing, or null for the whole tree. */
  setCamera(box) {
    this.wantedBox = box
    this.camera.isFitted = !box
    this.refresh(true)
  }

  showAll() {
    this.setCamera(null)
    this.reportCamera()
  }

  /** @param {number[]} objects */
  zoomTo(objects) {
    if (!this.view || !objects.length) return this.showAll()
    showObjects(this.view, measure, objects)
    this.cameraMoved(true)
  }

  /** @type {(dx: number, dy: number) => void} */
  pan(dx, dy) {
    this.camera.pan(dx, dy)
    this.cameraMoved(false)
  }

  /**
   * Zooms about a point of the pane, unless the tree is already tiny or enormous.
   * @param {number} factor
   * @param {number} x
   * @param {number} y
   */
  zoom(factor, x, y, { rowsOnly = false, glides = false } = {}) {
    if (!this.view) return
    const { camera, scene } = this.view
    const isRowsOnly = rowsOnly && scene.shape === "elbow"
    const extent = camera.extent(scene.box)
    const height = (scene.box[3] - scene.box[2]) * camera.scaleY
    if (factor < 1 ? (isRowsOnly ? height : extent) < 80 : extent > 1e9) return
    camera.zoom(isRowsOnly ? 1 : factor, factor, x, y)
    this.cameraMoved(glides)
  }

  zoomIn() {
    this.zoom(ZOOM_STEP, this.camera.width / 2, this.camera.height / 2, { glides: true })
  }

  zoomOut() {
    this.zoom(1 / ZOOM_STEP, this.camera.width / 2, this.camera.height / 2, { glides: true })
  }

  /**
   * Moves a node, with whatever is folded or merged into it, to a point of the pane.
   * @type {(node: number, px: number, py: number) => void}
   */
  placeNode(node, px, py) {
    const { scene } = this
    const [x, y] = this.camera.toDrawing(px, py)
    scene?.foldedInto.forEach((fold, other) => {
      if (symbolOf(scene, other) === node || fold === node)
        [scene.x[other], scene.y[other]] = [x, y]
    })
    this.refresh()
  }

  /**
   * Reports where a node was dragged to, in the drawing as it was before it was turned.
   * @type {(scene: PreparedScene, node: number) => void}
   */
  reportMove({ x, y, turn }, node) {
    this.handlers.onMove?.(node, ...rotated(x[node], y[node], -turn))
  }

  /** @param {boolean} glides */
  cameraMoved(glides) {
    this.refresh(glides)
    clearTimeout(this.cameraTimer)
    this.cameraTimer = window.setTimeout(() => this.reportCamera(), 150)
  }

  reportCamera() {
    this.handlers.onCamera?.(this.camera.isFitted ? null : this.camera.box)
  }

  /** Notes a change. Many arrive together, and are handled at the next frame. */
  refresh(glides = false) {
    this.isStale = this.needsFrame = true
    this.shouldGlide ||= glides
    this.schedule()
  }

  schedule() {
    this.request ||= requestAnimationFrame(() => {
      this.request = null
      this.draw()
    })
  }

  draw() {
    const { camera, scene, painter } = this
    if (!camera.width) return
    if (scene && this.isStale) this.layOut(scene)
    if (scene && this.target) this.shown = this.glideTowards(this.target)
    clearCanvas(painter.pen, camera.width, camera.height)
    if (this.view) painter.paint(this.view)
    this.handlers.onPaint?.()
  }

  /** @type {(target: Frame) => Frame} */
  glideTowards(target) {
    const share = this.glide ? (performance.now() - this.glide.start) / GLIDE_MS : 1
    if (!this.glide || share >= 1) {
      this.glide = null
      return target
    }
    this.schedule()
    return blend(this.glide.from, target, 1 - (1 - share) ** 3)
  }

  /**
   * Works out where everything is going.
   * @param {PreparedScene} given
   */
  layOut(given) {
    const { objects, camera, selected, shown } = this
    const turn = turnFor(given, panes.shape)
    const scene = turn === given.turn ? given : prepare(given, turn)
    this.scene = scene
    camera.turnTo(turn)
    const mustUnstretch = scene.mostStretch === 1 && camera.stretch !== 1
    const box = this.wantedBox ?? (mustUnstretch ? camera.box : null)
    // A part of the tree is stretched as much as the whole would be.
    if (camera.isFitted || box) showTree({ scene, camera }, measure)
    if (!camera.isFitted && box) camera.restore(scene, box)
    const frame = (!this.needsFrame && scene === given && this.target) || camera.frame(scene)
    this.target = frame
    this.detail = new Detail(
      { scene, objects, camera, selected, frame },
      measure,
      this.detail?.pictured,
    )
    this.need([...this.detail.pictured])
    const isHeavy = this.detail.isOverview || scene.x.length > MOST_GLIDING
    const isStill = isHeavy || matchMedia("(prefers-reduced-motion: reduce)").matches
    if (shown && !isStill && (this.shouldGlide || this.isNewTree)) {
      const from = this.isNewTree ? carriedOver(shown, scene, frame, objects.labels.length) : shown
      // Started a frame ago, so that the first picture already shows the change.
      this.glide = { from, start: performance.now() - 16 }
    } else if (this.isNewTree) this.glide = null
    this.isStale = this.needsFrame = this.shouldGlide = this.isNewTree = false
    this.wantedBox = null
  }
}

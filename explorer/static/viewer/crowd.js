// Paints more objects than can be told apart. Twigs too small to see are left out, and each spot
// shows one of the objects on it, taken by lot, so that the colours keep their proportions. An
// object that is selected always wins against one that is not.
import { alongEdge, edgesIn } from "./geometry.js"
import { FAINT } from "./pen.js"
import { mixed, pixelOf, Raster } from "./raster.js"
import { countsBelow } from "./tree.js"

/** @import { Pen } from "./pen.js" */
/** @import { DetailedView } from "./view.d.ts" */

/** More objects in view are a crowd. */
export const CROWD_FROM = 4000
/** In pixels. A shorter edge would lie under the marks at its ends. */
export const MERGED = 1.5
/** Up to this many selected objects have larger marks, so that scattered ones can be found. */
const SPARSE_SELECTION = 3000
/** The side of the cells that each get one patch of halo, in pixels. */
const HALO_CELL = 4

let lastShuffled = new Int32Array(0)

/**
 * Lists the numbers below `count` in an order that is always the same, and says nothing.
 * @param {number} count
 */
export function shuffled(count) {
  if (lastShuffled.length === count) return lastShuffled
  lastShuffled = new Int32Array(count)
  for (let number = 0, state = 1; number < count; number++) {
    state = (state * 48271) % 2147483647
    const place = state % (number + 1)
    lastShuffled[number] = lastShuffled[place]
    lastShuffled[place] = number
  }
  return lastShuffled
}

export class CrowdPainter {
  raster = new Raster(0, 0, 1)

  /** @type {(pen: Pen, view: DetailedView) => void} */
  paint(pen, view) {
    const { width, height } = view.camera
    const { columns, rows, ratio } = this.raster
    const fits = columns === Math.round(width * ratio) && rows === Math.round(height * ratio)
    if (!fits || ratio !== devicePixelRatio)
      this.raster = new Raster(width, height, devicePixelRatio)
    paintCrowd(this.raster, view)
    this.raster.putOn(pen)
  }
}

/**
 * What a raster last showed under the selection and the marks, with the edges that can be seen.
 * @type {WeakMap<Raster, Pick<DetailedView, "scene" | "frame"> & { pixels: Int32Array, edges: number[] }>}
 */
const backgrounds = new WeakMap()

/** @type {(raster: Raster, view: DetailedView) => void} */
export function paintCrowd(raster, view) {
  const { scene, frame, camera, selected } = view
  const { shade, isNew, isBackward, theme } = scene
  const palette = scene.palette.map(pixelOf)
  const [edge, warning, path, added] = [theme.edge, theme.warning, theme.path, theme.newEdge].map(
    pixelOf,
  )
  const kept = backgrounds.get(raster)
  const isKept = kept?.frame === frame && kept.scene === scene
  const edges = isKept
    ? kept.edges
    : edgesIn(scene, frame, [0, 0, camera.width, camera.height], MERGED)
  const paint = edgePainter(raster, view, edges)
  if (isKept) raster.pixels.set(kept.pixels)
  else {
    raster.clear(pixelOf(theme.paper))
    paintHalos(raster, view, palette)
    paint(0.65, (node) => (shade ? palette[shade[node]] : edge))
    if (isBackward) paint(1, (node) => (isBackward[node] ? warning : 0))
    backgrounds.set(raster, { scene, frame, pixels: raster.pixels.slice(), edges })
  }
  if (selected.size > 1) {
    const below = countsBelow(scene, selected)
    paint(shade ? 0.1 : 0.8, (node) => (below[node] > 0 && below[node] < selected.size ? path : 0))
  }
  if (isNew) paint(1, (node) => (isNew[node] ? added : 0))
  paintMarks(raster, view, palette)
}

/** @type {(raster: Raster, view: DetailedView, palette: number[]) => void} */
function paintHalos(raster, { scene, frame, detail, camera }, palette) {
  const { halo } = scene
  if (!halo) return
  const columns = Math.floor(camera.width / HALO_CELL) + 1
  const isDone = new Uint8Array(columns * (Math.floor(camera.height / HALO_CELL) + 1))
  for (const node of detail.inView) {
    const x = frame.px[node]
    const y = frame.py[node]
    const cell = Math.floor(x / HALO_CELL) + columns * Math.floor(y / HALO_CELL)
    if (isDone[cell] || halo[node] < 0) continue
    isDone[cell] = 1
    raster.spot(x, y, 0.35 * scene.sizes.haloWidth, palette[halo[node]], true)
  }
}

/**
 * Gives a function that paints those of the edges that have an ink.
 * @param {Raster} raster
 * @param {DetailedView} view
 * @param {number[]} edges
 * @returns {(opacity: number, inkOf: (node: number) => number) => void}
 */
function edgePainter(raster, { scene, frame }, edges) {
  const { isTie, isDashed } = scene
  return (opacity, inkOf) => {
    raster.opacity = Math.min(1, opacity * scene.sizes.edgeWidth * raster.ratio)
    for (const node of edges) {
      raster.ink = isTie?.[node] ? 0 : inkOf(node)
      raster.dash = isDashed?.[node] ? 4 : 0
      if (raster.ink) alongEdge(scene, frame, node, raster.line)
    }
  }
}

/** @type {(raster: Raster, view: DetailedView, palette: number[]) => void} */
function paintMarks(raster, { scene, frame, detail, selected }, palette) {
  const { colour, ring, isFaded, growth, mergedInto, foldedInto } = scene
  const count = colour.length
  const isLit = new Uint8Array(count).fill(selected.size ? 0 : 1)
  for (const object of selected) isLit[object] = 1
  const paper = pixelOf(scene.theme.paper)
  const usual = detail.shrink * scene.sizes.leafRadius
  const isSparse = selected.size > 0 && selected.size <= SPARSE_SELECTION
  // From the back: the faint, those that are selected but faded by their dates, and the rest.
  const layers = selected.size || isFaded ? [0, 1, 2] : [2]
  for (const layer of isFaded && selected.size ? layers : layers.filter((one) => one !== 1)) {
    const inks = layer === 2 ? palette : palette.map((one) => mixed(paper, one, FAINT))
    const least = layer && isSparse ? 1.5 : 0
    for (const object of shuffled(count)) {
      const own = !isLit[object] ? 0 : !isFaded?.[object] ? 2 : selected.size ? 1 : 0
      if (own !== layer || foldedInto[object] >= 0) continue
      // The members of a pie draw lots for it too.
      const node = mergedInto ? mergedInto[object] : object
      const radius = Math.max(least, usual * growth[node])
      const x = frame.px[node]
      const y = frame.py[node]
      if (ring) raster.spot(x, y, radius + detail.ringWidth, inks[ring[object]], radius > 1.7)
      raster.spot(x, y, radius, inks[colour[object]], radius > 1.7)
    }
  }
}

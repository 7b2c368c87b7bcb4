// Which objects are shown by their pictures, and how large.
import { TAKEN } from "./occupancy.js"

/** @import { Camera } from "./camera.js" */
/** @import { Point, Rectangle } from "./geometry.js" */
/** @import { Detail } from "./labels.js" */
/** @import { PreparedScene } from "./tree.js" */

/** The gap between pictures in a crowd, as a share of their side. The tree shows through it. */
const CROWDED_GAP = 0.14
const LEAST_GAP = 2
/** With more selected objects, they too keep the gaps of a crowd. */
const FEW_SELECTED = 12
/** So many objects from all clades fill any pane, and more would only take time. */
const MOST_TRIED = 5000
/** More cells than any pane has in a row. */
const ROW = 4096

/**
 * Estimates how many pixels apart neighbouring objects are.
 * @type {(scene: PreparedScene, camera: Camera) => number}
 */
function spacingOf({ shape, box: [left, right, bottom, top], crowd }, camera) {
  if (shape === "elbow") return camera.scaleY
  const area = (right - left) * (top - bottom) * Math.abs(camera.scaleX) * camera.scaleY
  return Math.sqrt(area / (crowd || 1))
}

/**
 * Gives the side of a square picture, which grows with the room. Others have the same area.
 * @type {(scene: PreparedScene, camera: Camera) => number}
 */
export function pictureSizeFor(scene, camera) {
  const [spacing, usual] = [spacingOf(scene, camera), scene.sizes.pictureSide]
  // Beyond a little growth, room goes first to showing more of them.
  const inCrowd = Math.min(1.17, Math.max(1, (2 * spacing) / usual) ** 0.35)
  return Math.round(usual * Math.max(inCrowd, Math.min(2, (0.55 * spacing) / usual)))
}

export class PicturePlacer {
  /**
   * The boxes that are taken, by the cell of a grid that their middles are in.
   * @type {Map<number, Rectangle[]>}
   */
  boxesIn = new Map()

  /**
   * @param {Detail} detail
   * @param {Set<number>} picturedBefore These keep their pictures, lest pictures flicker.
   */
  constructor(detail, picturedBefore) {
    const { scene, camera, chosen, pictureSize, frame } = detail
    this.detail = detail
    const crowding = Math.min(1, 2 - (2 * spacingOf(scene, camera)) / pictureSize)
    this.gap = Math.max(LEAST_GAP, CROWDED_GAP * pictureSize * crowding)
    // No picture is wider than a cell, so only the cells around one can clash with it.
    this.step = 1.5 * pictureSize + 2.6 * detail.ringWidth + this.gap
    /** @type {number[][]} */
    const ranked = [[], [], [], []]
    for (const node of scene.pictureOrder) {
      if (!detail.isInView(node)) continue
      const peers = ranked[(chosen.has(node) ? 0 : 2) + (picturedBefore.has(node) ? 0 : 1)]
      if (peers.length < MOST_TRIED) peers.push(node)
    }
    this.order = ranked.flat()
    for (const { node } of scene.folds) {
      const [x, y, radius] = [frame.px[node], frame.py[node], detail.radius(node)]
      this.keep([x, y], [x - radius, y - radius, x + radius, y + radius])
    }
  }

  /** Pictures a few selected objects, and then one of every clade. */
  placeFirst() {
    const { scene, chosen, pictured } = this.detail
    /** @type {Set<number>} */
    const served = new Set()
    for (const node of this.order) {
      const clade = scene.clade[node]
      if (chosen.size <= FEW_SELECTED && chosen.has(node)) this.place(node, LEAST_GAP)
      else if (clade >= 0 && !served.has(clade)) this.place(node, this.gap / 2)
      if (pictured.has(node)) served.add(clade)
    }
  }

  placeRest() {
    for (const node of this.order) if (!this.detail.pictured.has(node)) this.place(node, this.gap)
  }

  /** @type {(node: number, gap: number) => void} */
  place(node, gap) {
    const { detail } = this
    const [x, y] = [detail.frame.px[node], detail.frame.py[node]]
    const [across, down] = detail.pictureHalves(node, 1.3 * detail.ringWidth)
    const cell = this.cellAt([x, y])
    for (const offset of [0, -1, 1, -ROW - 1, -ROW, -ROW + 1, ROW - 1, ROW, ROW + 1]) {
      for (const [left, top, right, bottom] of this.boxesIn.get(cell + offset) ?? []) {
        const apartX = Math.max(left - x, x - right) - across
        if (Math.max(apartX, Math.max(top - y, y - bottom) - down) < gap) return
      }
    }
    /** @type {Rectangle} */
    const box = [x - across, y - down, x + across, y + down]
    if (detail.occupancy.has(box, TAKEN)) return
    this.keep([x, y], box)
    detail.occupancy.take(box)
    detail.pictured.add(node)
    for (const badge of detail.badges) if (badge.node === node) detail.coverBadge(node)
  }

  /** @type {(middle: Point, box: Rectangle) => void} */
  keep(middle, box) {
    const cell = this.cellAt(middle)
    this.boxesIn.set(cell, [...(this.boxesIn.get(cell) ?? []), box])
  }

  /** @type {(point: Point) => number} */
  cellAt([x, y]) {
    return Math.floor(x / this.step) + ROW * Math.floor(y / this.step)
  }
}

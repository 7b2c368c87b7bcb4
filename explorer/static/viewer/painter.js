// Paints one frame of a scene. Shapes of one colour go to the canvas together, which is what
// makes twenty thousand nodes quick.
import { paintAxis, paintGrid, paintRanges } from "./axis.js"
import { CrowdPainter } from "./crowd.js"
import { alongEdge, clipped, edgesIn } from "./geometry.js"
import { PADDING } from "./names.js"
import { FAINT, setFont, setStroke } from "./pen.js"
import { paintPies } from "./pies.js"
import {
  paintBadges,
  paintFolds,
  paintHypotheticals,
  paintMarkers,
  paintPicture,
  paintRings,
  paintRoot,
} from "./symbols.js"
import { countsBelow } from "./tree.js"

/** @import { PieceVisitor } from "./geometry.js" */
/** @import { PlacedLabel } from "./labels.js" */
/** @import { DetailedView } from "./view.d.ts" */

// A rasteriser takes more than linear time over a long path.
const PIECES_PER_PATH = 100

export class Painter {
  /**
   * The thumbnails that were asked for, by object.
   * @type {Map<number, HTMLImageElement>}
   */
  images = new Map()
  crowd = new CrowdPainter()
  /**
   * The nodes whose edges are near enough to the pane to be painted in this frame.
   * @type {number[]}
   */
  near = []

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {(source: string) => HTMLImageElement} loadImage
   */
  constructor(pen, loadImage) {
    this.pen = pen
    this.loadImage = loadImage
  }

  /**
   * Paints over whatever is on the canvas.
   * @param {DetailedView} view
   */
  paint(view) {
    const { pen } = this
    const { scene, detail } = view
    const { axis, theme } = scene
    if (axis) paintGrid(pen, view, axis)
    if (detail.isCrowd) this.crowd.paint(pen, view)
    else this.tree(view)
    if (scene.facing) this.leaders(view)
    this.nameLeaders(view)
    if (!detail.isOverview) paintHypotheticals(pen, view)
    paintPies(pen, view)
    if (scene.rooted) paintRoot(pen, view)
    if (scene.ring) paintRings(pen, view, scene.ring)
    paintMarkers(pen, view)
    if (scene.folds.length) paintFolds(pen, view)
    for (const node of detail.pictured) paintPicture(pen, view, node, this.imageOf(view, node))
    paintBadges(pen, view)
    for (const number of detail.numbers) this.label(view, number, theme.muted)
    for (const label of detail.labels) this.label(view, label, theme.ink)
    if (scene.toScale && !axis) this.scaleBar(view)
    if (axis) paintAxis(pen, view, axis)
  }

  /**
   * Paints the edges, and what lies behind them.
   * @param {DetailedView} view
   */
  tree(view) {
    const { pen } = this
    const { scene, detail, selected, frame, camera } = view
    const { shade, isNew, isBackward, isTie, axis, theme, sizes } = scene
    const margin = Math.max(sizes.haloWidth, sizes.tieWidth)
    this.near = edgesIn(scene, frame, [
      -margin,
      -margin,
      camera.width + margin,
      camera.height + margin,
    ])
    pen.lineCap = "round"
    this.halos(view)
    if (isTie && !detail.isOverview)
      this.lines(view, detail.shrink * sizes.tieWidth, (node) =>
        isTie[node] ? theme.tie : undefined,
      )
    if (axis) paintRanges(pen, view, axis)
    pen.lineCap = "butt"
    pen.globalAlpha = detail.isOverview && !shade ? 0.6 : 1
    const width = detail.isOverview ? sizes.edgeWidth / (shade ? 2.2 : 1) : sizes.edgeWidth
    this.edges(view, width, (node) => (shade ? scene.palette[shade[node]] : theme.edge))
    pen.globalAlpha = 1
    if (isBackward) {
      const colourOf = (/** @type {number} */ node) =>
        isBackward[node] ? theme.warning : undefined
      this.edges(view, width + 0.5, colourOf, { endsOnly: true })
    }
    if (selected.size > 1) this.pathsBetweenSelected(view)
    if (isNew)
      this.edges(view, sizes.edgeWidth + 2, (node) => (isNew[node] ? theme.newEdge : undefined))
  }

  /** @type {(view: DetailedView, node: number) => HTMLImageElement | undefined} */
  imageOf({ objects }, node) {
    if (!objects.thumbnails[node]) return undefined
    const image = this.images.get(node) ?? this.loadImage(objects.thumbnails[node])
    this.images.set(node, image)
    return image
  }

  /**
   * Paints branches, and so no ties. Of a long one, only the piece that shows its length is dashed.
   * @param {DetailedView} view
   * @param {number} width
   * @param {(node: number) => string | undefined} colourOf An edge without a colour is left out.
   */
  edges(view, width, colourOf, { endsOnly = false } = {}) {
    const { isTie, isDashed, sizes } = view.scene
    /** @type {typeof colourOf} */
    const ofBranch = isTie ? (node) => (isTie[node] ? undefined : colourOf(node)) : colourOf
    this.lines(view, width, ofBranch, { endsOnly, withoutEnds: isDashed })
    if (!isDashed) return
    this.pen.setLineDash([4 * sizes.edgeWidth, 3 * sizes.edgeWidth])
    const ofLong = (/** @type {number} */ node) => (isDashed[node] ? colourOf(node) : undefined)
    this.lines(view, width, ofLong, { endsOnly: true, isClipped: true })
    this.pen.setLineDash([])
  }

  /**
   * Paints the lines above some nodes. A line's end is its last straight piece.
   * @param {DetailedView} view
   * @param {number} width
   * @param {(node: number) => string | undefined} colourOf A line without a colour is left out.
   * @param {{ endsOnly?: boolean, withoutEnds?: boolean[] | null, isClipped?: boolean }} options
   */
  lines({ scene, camera, frame }, width, colourOf, { endsOnly, withoutEnds, isClipped } = {}) {
    const { pen } = this
    /** @type {Map<string, number[]>} */
    const endsByColour = new Map()
    /** @type {number[]} */
    let kept = []
    /** @type {PieceVisitor} */
    const keep = (x0, y0, x1, y1) => {
      const isOutside =
        Math.max(x0, x1) < -width ||
        Math.min(x0, x1) > camera.width + width ||
        Math.max(y0, y1) < -width ||
        Math.min(y0, y1) > camera.height + width
      if (isOutside || (x0 === x1 && y0 === y1)) return
      // When zoomed in, a line could have a million dashes.
      if (isClipped) kept.push(...clipped(x0, y0, x1, y1, camera.width, camera.height))
      else kept.push(x0, y0, x1, y1)
    }
    const skip = () => {}
    for (const node of this.near) {
      const colour = colourOf(node)
      if (!colour) continue
      const earlier = endsByColour.get(colour)
      kept = earlier ?? []
      if (!earlier) endsByColour.set(colour, kept)
      alongEdge(scene, frame, node, endsOnly ? skip : keep, withoutEnds?.[node] ? skip : keep)
    }
    pen.lineWidth = width
    for (const [colour, ends] of endsByColour) {
      pen.strokeStyle = colour
      for (let first = 0; first < ends.length; first += 4 * PIECES_PER_PATH) {
        pen.beginPath()
        for (let i = first; i < Math.min(ends.length, first + 4 * PIECES_PER_PATH); i += 4) {
          pen.moveTo(ends[i], ends[i + 1])
          pen.lineTo(ends[i + 2], ends[i + 3])
        }
        pen.stroke()
      }
    }
  }

  /** @param {DetailedView} view */
  pathsBetweenSelected(view) {
    const { scene, detail, selected } = view
    const below = countsBelow(scene, selected)
    const width = scene.sizes.edgeWidth + (scene.shade ? 4 : detail.isOverview ? 0 : 1)
    this.pen.globalAlpha = scene.shade ? FAINT : 1
    this.edges(view, width, (node) =>
      below[node] > 0 && below[node] < selected.size ? scene.theme.path : undefined,
    )
    this.pen.globalAlpha = 1
  }

  /** @param {DetailedView} view */
  halos(view) {
    const { pen } = this
    const { scene, frame, detail } = view
    const { halo, palette } = scene
    if (!halo) return
    if (!detail.isOverview) {
      this.lines(view, scene.sizes.haloWidth, (node) => palette[halo[node]])
      return
    }
    // One patch for each few pixels is enough, and far fewer than one stroke for each edge.
    /** @type {Set<number>} */
    const seen = new Set()
    for (const node of detail.inView) {
      const cell = (frame.px[node] >> 3) + 4096 * (frame.py[node] >> 3)
      if (seen.has(cell) || halo[node] < 0) continue
      seen.add(cell)
      pen.fillStyle = palette[halo[node]]
      pen.beginPath()
      pen.arc(frame.px[node], frame.py[node], 0.6 * scene.sizes.haloWidth, 0, 2 * Math.PI)
      pen.fill()
    }
  }

  /**
   * In a tanglegram, leads from each object to the side where its line to the other tree starts.
   * @param {DetailedView} view
   */
  leaders({ scene, frame, detail, camera }) {
    const { pen } = this
    if (detail.inView.length > 300) return
    setStroke(pen, scene.theme.leader, 0.5)
    pen.beginPath()
    for (const node of detail.inView) {
      pen.moveTo(frame.px[node], frame.py[node])
      pen.lineTo(scene.mirrored ? 0 : camera.width, frame.py[node])
    }
    pen.stroke()
  }

  /**
   * Leads from each clade to its name. The lines are dotted, lest they be taken for branches.
   * @param {DetailedView} view
   */
  nameLeaders({ frame, detail }) {
    const { pen } = this
    pen.setLineDash([2, 2])
    for (const { node, leader, border } of detail.labels) {
      if (!leader || !border) continue
      setStroke(pen, border, 1.8)
      pen.beginPath()
      for (const [x, y] of leader) pen.lineTo(frame.px[node] + x, frame.py[node] + y)
      pen.stroke()
    }
    pen.setLineDash([])
  }

  /**
   * @param {DetailedView} view
   * @param {PlacedLabel} label
   * @param {string} colour
   */
  label({ scene, frame }, label, colour) {
    const { pen } = this
    const { node, text, lines = [text], font, width, dx, dy, angle, border, isFaint } = label
    const leading = scene.sizes.label + 1
    const half = (lines.length * leading - 1) / 2
    pen.save()
    pen.translate(frame.px[node], frame.py[node])
    pen.rotate(angle)
    pen.fillStyle = scene.theme.paper + (border ? "f0" : "99")
    if (border) {
      setStroke(pen, border, 1.5)
      pen.beginPath()
      pen.roundRect(dx - PADDING, dy - half - 2.5, width + 2 * PADDING, 2 * half + 5, 5)
      pen.fill()
      pen.stroke()
    } else if (font !== scene.fonts.number) pen.fillRect(dx, dy - half + 0.5, width, 2 * half - 1)
    setFont(pen, font, colour)
    pen.globalAlpha = isFaint ? 0.4 : 1
    for (const [index, line] of lines.entries()) {
      pen.fillText(line, dx + 1, dy + 0.5 + leading * (index - (lines.length - 1) / 2))
    }
    pen.restore()
  }

  /** @param {DetailedView} view */
  scaleBar({ scene, camera }) {
    const { pen } = this
    const [scale, y] = [Math.abs(camera.scaleX), camera.height - 0.8 * scene.sizes.label]
    const power = 10 ** Math.floor(Math.log10(110 / scale))
    const length = [5 * power, 2 * power].find((round) => round * scale <= 110) ?? power
    setFont(pen, scene.fonts.plain, scene.theme.ink)
    pen.fillRect(10, y - 1, length * scale, 2)
    pen.fillText(Number(length.toPrecision(1)) + scene.scaleNote, 15 + length * scale, y)
  }
}

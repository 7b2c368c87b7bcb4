// Paints the symbols of nodes: squares, circles, diamonds, triangles, pictures and badges.
import {
  diamond,
  FAINT,
  isFaint,
  isNearView,
  opacityOf,
  polygon,
  ROOT_RING,
  setFont,
  setStroke,
} from "./pen.js"
import { paintPie } from "./pies.js"

/** @import { Point } from "./geometry.js" */
/** @import { Pen } from "./pen.js" */
/** @import { DetailedView } from "./view.d.ts" */

/** The width of the coloured line around a picture. */
const FRAME = 2.5

/** @type {(pen: Pen, view: DetailedView) => void} */
export function paintHypotheticals(pen, view) {
  const { scene, frame, detail } = view
  pen.fillStyle = scene.theme.paper
  setStroke(pen, scene.theme.edge, 1)
  for (const node of scene.hypotheticals) {
    if (!isNearView(view, node)) continue
    const radius = detail.radius(node)
    const [left, top] = [frame.px[node] - radius, frame.py[node] - radius]
    pen.fillRect(left, top, 2 * radius, 2 * radius)
    pen.strokeRect(left, top, 2 * radius, 2 * radius)
  }
}

/** @type {(pen: Pen, view: DetailedView) => void} */
export function paintRoot(pen, { scene, frame, detail }) {
  const [node] = scene.order
  setStroke(pen, scene.theme.ink, 1.5)
  pen.beginPath()
  pen.arc(frame.px[node], frame.py[node], detail.reach(node) + ROOT_RING, 0, 2 * Math.PI)
  pen.stroke()
}

/**
 * Paints each object's ring, which has its marker's shape, with a little paper inside.
 * @type {(pen: Pen, view: DetailedView, ring: number[]) => void}
 */
export function paintRings(pen, view, ring) {
  const { scene, frame, detail } = view
  const width = detail.ringWidth
  pen.fillStyle = scene.theme.paper
  const nodes = detail.isCrowd ? new Set([...detail.prominent, ...detail.pictured]) : null
  for (const node of nodes ?? scene.visibleObjects) {
    if (!isNearView(view, node)) continue
    if (scene.growth[node] > 1 && !detail.pictured.has(node)) continue
    const [x, y, reach] = [frame.px[node], frame.py[node], detail.reach(node)]
    pen.globalAlpha = opacityOf(view, node)
    if (detail.isOverview && !detail.pictured.has(node) && !detail.standsOut(node)) {
      pen.fillStyle = scene.palette[ring[node]]
      pen.fillRect(x - reach, y - reach, 2 * reach, 2 * reach)
      pen.fillStyle = scene.theme.paper
      continue
    }
    const middle = reach - width / 2
    setStroke(pen, scene.palette[ring[node]], width)
    pen.beginPath()
    if (detail.pictured.has(node)) {
      const [across, down] = detail.pictureHalves(node, 0.8 * width)
      pen.rect(x - across, y - down, 2 * across, 2 * down)
    } else if (scene.isLive[node]) diamond(pen, x, y, reach - 0.8 * width)
    else pen.arc(x, y, middle, 0, 2 * Math.PI)
    pen.fill()
    pen.stroke()
  }
  pen.globalAlpha = 1
}

/**
 * Paints the objects that stand alone: first the faint ones, and then the rest over them.
 * @type {(pen: Pen, view: DetailedView) => void}
 */
export function paintMarkers(pen, view) {
  const { scene, frame, detail, selected } = view
  const near = detail.isCrowd
    ? detail.prominent
    : scene.visibleObjects.filter((node) => isNearView(view, node))
  pen.strokeStyle = scene.theme.ink
  for (const areFaint of selected.size || scene.isFaded ? [true, false] : [false]) {
    pen.globalAlpha = areFaint ? FAINT : 1
    let lastColour = -1
    for (const node of near) {
      if (scene.growth[node] > 1 || isFaint(view, node) !== areFaint) continue
      if (detail.pictured.has(node)) continue
      const x = frame.px[node]
      const y = frame.py[node]
      const radius = detail.radius(node)
      if (scene.colour[node] !== lastColour) {
        lastColour = scene.colour[node]
        pen.fillStyle = scene.palette[lastColour]
      }
      if (detail.isOverview && !detail.standsOut(node)) {
        pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius)
        continue
      }
      pen.beginPath()
      if (scene.isLive[node]) diamond(pen, x, y, radius)
      else pen.arc(x, y, radius, 0, 2 * Math.PI)
      pen.fill()
      const weight = selected.has(node) ? 1.8 : scene.isLive[node] ? 1.2 : 0.4
      pen.lineWidth = Math.min(1, radius / 4) * weight
      pen.stroke()
    }
  }
  pen.globalAlpha = 1
}

/**
 * Paints each collapsed group as a triangle that opens away from the rest of the tree.
 * @type {(pen: Pen, view: DetailedView) => void}
 */
export function paintFolds(pen, view) {
  const { scene, frame, detail, selected } = view
  const chosen = new Set([...selected].map((object) => scene.foldedInto[object]))
  const lit = new Set(
    scene.foldedInto.filter((_, node) => node < scene.labels.length && !isFaint(view, node)),
  )
  for (const { node, colour } of scene.folds) {
    const [x, y, radius] = [frame.px[node], frame.py[node], detail.radius(node)]
    const parent = scene.parent[node]
    const [fromX, fromY] =
      scene.shape === "arc" ? frame.origin : [frame.px[parent], frame.py[parent]]
    const alongRow = scene.mirrored ? Math.PI : 0
    const angle = scene.shape === "elbow" ? alongRow : Math.atan2(y - fromY, x - fromX)
    /** @type {(turn: number) => Point} */
    const corner = (turn) => [
      x + radius * Math.cos(angle + turn),
      y + radius * Math.sin(angle + turn),
    ]
    pen.fillStyle = colour
    setStroke(pen, scene.theme.ink, chosen.has(node) ? 2 : 0.8)
    pen.globalAlpha = lit.has(node) ? 1 : FAINT
    pen.beginPath()
    polygon(pen, corner(Math.PI), corner(0.8), corner(-0.8))
    pen.fill()
    pen.stroke()
  }
  pen.globalAlpha = 1
}

/**
 * Paints an object's picture. An ancestor has a diamond on a corner, and identical objects a pie.
 * @type {(pen: Pen, view: DetailedView, node: number, image?: HTMLImageElement) => void}
 */
export function paintPicture(pen, view, node, image) {
  const { scene, frame, detail } = view
  const [x, y] = [frame.px[node], frame.py[node]]
  const [across, down] = detail.pictureHalves(node, -FRAME / 2)
  const [left, top] = [x - across, y - down]
  const colour = scene.palette[scene.colour[node]]
  pen.fillStyle = scene.theme.paper
  setStroke(pen, colour, FRAME)
  pen.beginPath()
  pen.roundRect(left, top, 2 * across, 2 * down, FRAME)
  pen.fill()
  pen.globalAlpha = Math.max(0.3, opacityOf(view, node))
  if (image?.complete && image.naturalWidth) {
    const scale = 2 * Math.min(across / image.width, down / image.height)
    const [width, height] = [image.width * scale, image.height * scale]
    pen.imageSmoothingQuality = "high"
    pen.drawImage(image, x - width / 2, y - height / 2, width, height)
  }
  pen.stroke()
  if (scene.isLive[node]) {
    pen.fillStyle = colour
    setStroke(pen, scene.theme.ink, 1)
    pen.beginPath()
    diamond(pen, left, top, 0.7 * scene.sizes.liveRadius)
    pen.fill()
    pen.stroke()
  }
  pen.globalAlpha = 1
  const pie = scene.pieAt.get(node)
  if (!pie) return
  const radius = scene.sizes.leafRadius * Math.min(pie.growth, 2)
  paintPie(pen, view, pie, { x: x + across - 2, y: y + down - 2, radius, isDiamond: false })
}

/** @type {(pen: Pen, view: DetailedView) => void} */
export function paintBadges(pen, view) {
  const { scene, detail } = view
  const { paper } = scene.theme
  const font = `bold ${1.7 * detail.badgeRadius}px system-ui, sans-serif`
  pen.textAlign = "center"
  for (const { node, sign, colour } of detail.badges) {
    const [x, y] = detail.badgeSpot(node, view.frame)
    pen.globalAlpha = opacityOf(view, node)
    pen.fillStyle = colour
    setStroke(pen, paper, 0.7)
    pen.beginPath()
    pen.arc(x, y, detail.badgeRadius, 0, 2 * Math.PI)
    pen.fill()
    pen.stroke()
    setFont(pen, font, paper)
    pen.fillText(sign, x, y + 0.12 * detail.badgeRadius)
  }
  pen.textAlign = "start"
  pen.globalAlpha = 1
}

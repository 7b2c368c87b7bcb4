// Points, boxes, and the course of edges on the screen.
/** @import { Scene } from "./scene.d.ts" */

/** @typedef {[x: number, y: number]} Point */
/** @typedef {[left: number, top: number, right: number, bottom: number]} Rectangle In pixels. */
/** @typedef {(x0: number, y0: number, x1: number, y1: number) => void} PieceVisitor */
/**
 * Where a scene's nodes, and the point (0, 0) of its drawing, are on the screen at one moment.
 * @typedef {{ px: Float64Array, py: Float64Array, origin: Point }} Frame
 */

/** @type {(x: number, y: number, radius: number) => Rectangle} */
export const square = (x, y, radius) => [x - radius, y - radius, x + radius, y + radius]

/**
 * Turns a point of a drawing anticlockwise about (0, 0).
 * @type {(x: number, y: number, angle: number) => Point}
 */
export function rotated(x, y, angle) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)]
  return [x * cos - y * sin, x * sin + y * cos]
}

/**
 * Visits the straight pieces of the edge above a node, from its parent down.
 * @param {Scene} scene
 * @param {Frame} frame
 * @param {number} node
 * @param {PieceVisitor} visit
 * @param {PieceVisitor} visitLast For the piece that ends at the node.
 */
export function alongEdge(scene, frame, node, visit, visitLast = visit) {
  if (scene.isUnbuilt?.[node]) return
  const { px, py } = frame
  const parent = scene.parent[node]
  let x = px[parent]
  let y = py[parent]
  if (scene.shape === "elbow") {
    visit(x, y, x, py[node])
    y = py[node]
  } else if (scene.shape === "arc") {
    const [centreX, centreY] = frame.origin
    // `Math.hypot` takes several times as long.
    const radius = Math.sqrt((x - centreX) ** 2 + (y - centreY) ** 2)
    const first = clockwiseFromTop(x - centreX, y - centreY)
    const sweep = clockwiseFromTop(px[node] - centreX, py[node] - centreY) - first
    const steps =
      radius < 0.5 ? 0 : Math.min(300, Math.ceil(Math.abs(sweep) * Math.sqrt(radius / 2)))
    for (let step = 1; step <= steps; step++) {
      const angle = first + (sweep * step) / steps
      const nextX = centreX + radius * Math.sin(angle)
      const nextY = centreY - radius * Math.cos(angle)
      visit(x, y, nextX, nextY)
      x = nextX
      y = nextY
    }
  }
  visitLast(x, y, px[node], py[node])
}

/**
 * Lists, from the root down, the nodes whose edges may reach into a rectangle. It leaves out those
 * whose ends are less than `shortest` apart, both across and down.
 * @type {(scene: Scene, frame: Frame, rectangle: Rectangle, shortest?: number) => number[]}
 */
export function edgesIn({ order, parent, shape }, frame, [left, top, right, bottom], shortest = 0) {
  const { px, py } = frame
  const [isArc, middle] = [shape === "arc", frame.origin[0]]
  const found = []
  for (let place = 0; place < order.length; place++) {
    const node = order[place]
    const x = px[node]
    const y = py[node]
    const dx = px[parent[node]] - x
    const dy = py[parent[node]] - y
    // An arc stays near its ends, unless it goes round by the other half of the circle.
    const goesRound = isArc && x < middle !== x + dx < middle
    const bulge = goesRound ? Infinity : isArc ? Math.abs(dx) + Math.abs(dy) : 0
    if (!goesRound && Math.abs(dx) < shortest && Math.abs(dy) < shortest) continue
    if (x + Math.max(dx, 0) + bulge < left || x + Math.min(dx, 0) - bulge > right) continue
    if (y + Math.max(dy, 0) + bulge >= top && y + Math.min(dy, 0) - bulge <= bottom)
      found.push(node)
  }
  return found
}

/**
 * Cuts a piece down to its part in a pane. Gives that part's ends, or nothing if there is none.
 * @type {(x0: number, y0: number, x1: number, y1: number, width: number, height: number) => number[]}
 */
export function clipped(x0, y0, x1, y1, width, height) {
  let [from, to] = [0, 1]
  for (const [start, change, side] of [
    [x0, x1 - x0, width],
    [y0, y1 - y0, height],
  ]) {
    const crossings = [-start, side - start].map((way) => way / (change || 1e-9))
    from = Math.max(from, Math.min(...crossings))
    to = Math.min(to, Math.max(...crossings))
  }
  return from < to ? [from, to].flatMap((at) => [x0 + at * (x1 - x0), y0 + at * (y1 - y0)]) : []
}

/** @type {(right: number, down: number) => number} */
const clockwiseFromTop = (right, down) =>
  (Math.atan2(right, 0 - down) + 2 * Math.PI) % (2 * Math.PI)

/** @type {(x: number, y: number, x0: number, y0: number, x1: number, y1: number) => number} */
export const distanceToPiece = (x, y, x0, y0, x1, y1) => {
  const [dx, dy] = [x1 - x0, y1 - y0]
  const along = ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1)
  const share = Math.max(0, Math.min(1, along))
  return Math.hypot(x0 + share * dx - x, y0 + share * dy - y)
}

/**
 * Tells whether a point is inside a polygon, by the number of sides that lie to its right.
 * @param {number} x
 * @param {number} y
 * @param {Point[]} corners
 */
export function isInside(x, y, corners) {
  let inside = false
  for (let index = 0; index < corners.length; index++) {
    const one = corners[index]
    const other = corners[(index || corners.length) - 1]
    if (one[1] > y === other[1] > y) continue
    if (x < one[0] + ((y - one[1]) * (other[0] - one[0])) / (other[1] - one[1])) inside = !inside
  }
  return inside
}

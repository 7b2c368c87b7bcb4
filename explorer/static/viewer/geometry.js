// Where a scene's nodes and edges are on the screen. A frame holds that for one moment.

// Screen = (drawing - centre) × scale, from the middle of the pane, with y turned over.
class Camera {
  width = 0
  height = 0
  isFitted = true

  get box() {
    const [halfX, halfY] = [this.width / Math.abs(this.scaleX) / 2, this.height / this.scaleY / 2]
    return [this.x - halfX, this.x + halfX, this.y - halfY, this.y + halfY]
  }

  // `margins` are in pixels: left, right, and above and below. A point keeps the present scale.
  show(scene, [left, right, bottom, top], [before, after, around] = [0, 0, 0], most = [Infinity, Infinity]) {
    let scales = [(this.width - before - after) / (right - left), (this.height - 2 * around) / (top - bottom)]
    scales = scales.map((scale, axis) => Math.min(scale, most[axis]))
    if (scene.shape !== "elbow") scales.fill(Math.min(...scales))
    const [scaleX, scaleY] = scales.map((scale) => (Number.isFinite(scale) && scale > 0 ? scale : 1))
    Object.assign(this, { scaleX: scene.mirrored ? -scaleX : scaleX, scaleY, y: (bottom + top) / 2 })
    this.x = (left + right) / 2 + (after - before) / 2 / scaleX
  }

  toScreen(x, y) {
    return [this.width / 2 + (x - this.x) * this.scaleX, this.height / 2 - (y - this.y) * this.scaleY]
  }

  toDrawing(px, py) {
    return [this.x + (px - this.width / 2) / this.scaleX, this.y - (py - this.height / 2) / this.scaleY]
  }

  pan(dx, dy) {
    this.x -= dx / this.scaleX
    this.y += dy / this.scaleY
    this.isFitted = false
  }

  zoom(factorX, factorY, px, py) {
    const fixed = this.toDrawing(px, py)
    this.scaleX *= factorX
    this.scaleY *= factorY
    const [nowX, nowY] = this.toScreen(...fixed)
    this.pan(px - nowX, py - nowY)
  }

  frame(scene) {
    const [originX, originY] = this.toScreen(0, 0)
    return {
      px: Float64Array.from(scene.x, (x) => originX + x * this.scaleX),
      py: Float64Array.from(scene.y, (y) => originY - y * this.scaleY),
      origin: [originX, originY],
    }
  }
}

function boxAround(scene, nodes) {
  const box = [Infinity, -Infinity, Infinity, -Infinity]
  for (const node of nodes) {
    box[0] = Math.min(box[0], scene.x[node])
    box[1] = Math.max(box[1], scene.x[node])
    box[2] = Math.min(box[2], scene.y[node])
    box[3] = Math.max(box[3], scene.y[node])
  }
  return box
}

function blend(from, to, share) {
  const between = (starts, ends) => ends.map((end, i) => starts[i] + share * (end - starts[i]))
  return { px: between(from.px, to.px), py: between(from.py, to.py), origin: between(from.origin, to.origin) }
}

// Where another tree's nodes start their glide: objects where they were, the rest with their children.
function carriedOver(old, scene, target, objectCount) {
  const carry = (was, will) => {
    const [shifts, children] = [new Float64Array(will.length), new Uint32Array(will.length)]
    for (const node of scene.order.toReversed()) {
      shifts[node] = node < objectCount ? was[node] - will[node] : shifts[node] / (children[node] || 1)
      if (scene.parent[node] < objectCount || scene.parent[node] === node) continue
      shifts[scene.parent[node]] += shifts[node]
      children[scene.parent[node]]++
    }
    return will.map((value, node) => value + shifts[node])
  }
  return { px: carry(old.px, target.px), py: carry(old.py, target.py), origin: old.origin }
}

// Calls `piece(x0, y0, x1, y1)` along the edge above a node.
function alongEdge(scene, { px, py, origin: [cx, cy] }, node, piece) {
  if (scene.isUnbuilt?.[node]) return
  const parent = scene.parent[node]
  let [x, y] = [px[parent], py[parent]]
  if (scene.shape === "elbow") {
    piece(x, y, x, (y = py[node]))
  } else if (scene.shape === "arc") {
    const radius = Math.hypot(x - cx, y - cy)
    const clockwise = (end) => (Math.atan2(px[end] - cx, cy - py[end]) + 2 * Math.PI) % (2 * Math.PI)
    const [first, sweep] = [clockwise(parent), clockwise(node) - clockwise(parent)]
    const steps = radius < 0.5 ? 0 : Math.min(300, Math.ceil(Math.abs(sweep) * Math.sqrt(radius / 2)))
    for (let step = 1; step <= steps; step++) {
      const angle = first + (sweep * step) / steps
      piece(x, y, (x = cx + radius * Math.sin(angle)), (y = cy - radius * Math.cos(angle)))
    }
  }
  piece(x, y, px[node], py[node])
}

function distanceToPiece(x, y, x0, y0, x1, y1) {
  const [dx, dy] = [x1 - x0, y1 - y0]
  const share = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1)))
  return Math.hypot(x0 + share * dx - x, y0 + share * dy - y)
}

function isInside(x, y, corners) {
  let inside = false
  corners.forEach(([x0, y0], i) => {
    const [x1, y1] = corners.at(i - 1)
    if (y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)) inside = !inside
  })
  return inside
}

// For each node, how many of `objects` are in its subtree.
function countsBelow(scene, objects) {
  const below = new Uint32Array(scene.x.length)
  for (const object of objects) below[object] = 1
  for (let place = scene.order.length - 1; place > 0; place--) {
    below[scene.parent[scene.order[place]]] += below[scene.order[place]]
  }
  return below
}

function objectsUnder(scene, top, objectCount) {
  const isUnder = new Uint8Array(scene.x.length)
  for (const node of scene.order) isUnder[node] = node === top || isUnder[scene.parent[node]]
  return scene.order.filter((node) => node < objectCount && isUnder[node])
}

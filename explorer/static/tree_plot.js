// What depends on pixels, and so belongs in the browser: fitting the tree to the pane, the size
// of the markers, which labels have room, and the scale bar.
const FONT = "11px system-ui, sans-serif"
const LABEL_HEIGHT = 13
const LONGEST_LABEL = 28
const CELL = 2
const [FREE, EDGE, MARKER, TAKEN] = [0, 1, 2, 3]
const DIRECTIONS = [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [1, -1], [-1, 1], [-1, -1]]

const ruler = document.createElement("canvas").getContext("2d")
ruler.font = FONT
const measured = new Map()
const views = new WeakMap()

function measure(label) {
  if (!measured.has(label)) {
    const letters = [...label.replace(/\s+/g, " ")]
    // Both ends, because names often differ only in their last characters.
    if (letters.length > LONGEST_LABEL) letters.splice(17, letters.length - LONGEST_LABEL + 1, "…")
    const text = letters.join("")
    measured.set(label, { text, width: ruler.measureText(text).width + 2 })
  }
  return measured.get(label)
}

// Which pixels are covered, with y upward as in the plot.
class Occupancy {
  constructor(width, height) {
    this.columns = Math.floor(width / CELL)
    this.rows = Math.floor(height / CELL)
    this.cells = new Uint8Array(this.columns * this.rows)
  }

  span(low, high, count) {
    return [Math.max(0, Math.floor(low / CELL)), Math.min(count, Math.ceil(high / CELL))]
  }

  take([left, bottom, right, top], kind = TAKEN) {
    const [first, end] = this.span(left, right, this.columns)
    const [firstRow, endRow] = this.span(bottom, top, this.rows)
    for (let row = firstRow; row < endRow && first < end; row++) {
      this.cells.fill(kind, row * this.columns + first, row * this.columns + end)
    }
  }

  trace(x0, y0, x1, y1) {
    // Only the part on screen: when zoomed in, an edge can be a million pixels long.
    let [from, to] = [0, 1]
    for (const [start, change, size] of [[x0, x1 - x0, this.columns], [y0, y1 - y0, this.rows]]) {
      const [a, b] = [-start / (change || 1e-9), (size * CELL - 1 - start) / (change || 1e-9)]
      from = Math.max(from, Math.min(a, b))
      to = Math.min(to, Math.max(a, b))
    }
    const step = CELL / (Math.hypot(x1 - x0, y1 - y0) + CELL)
    for (let share = from; share <= to; share += step) {
      const [x, y] = [x0 + share * (x1 - x0), y0 + share * (y1 - y0)]
      this.cells[Math.floor(y / CELL) * this.columns + Math.floor(x / CELL)] ||= EDGE
    }
  }

  allows([left, bottom, right, top], worst) {
    if (left < 0 || bottom < 0 || right > this.columns * CELL || top > this.rows * CELL) return false
    const [first, end] = this.span(left, right, this.columns)
    const [firstRow, endRow] = this.span(bottom, top, this.rows)
    for (let row = firstRow; row < endRow; row++) {
      for (let column = first; column < end; column++) {
        if (this.cells[row * this.columns + column] > worst) return false
      }
    }
    return true
  }
}

class View {
  constructor(models) {
    Object.assign(this, models)
    this.thumbnails = new Thumbnails()
  }

  // Many changes arrive together, and are handled once.
  schedule(refit) {
    this.mustFit ||= refit
    if (this.scheduled) return
    this.scheduled = true
    queueMicrotask(() => {
      try {
        this.update()
      } finally {
        this.scheduled = false
      }
    })
  }

  get ranges() {
    const { x_range: x, y_range: y } = this.plot
    return [x.start, x.end, y.start, y.end]
  }

  setRanges(centreX, centreY, scaleX, scaleY) {
    const [halfX, halfY] = [this.width / scaleX / 2, this.height / scaleY / 2]
    this.plot.x_range.setv({ start: centreX - halfX, end: centreX + halfX })
    this.plot.y_range.setv({ start: centreY - halfY, end: centreY + halfY })
  }

  update() {
    const frame = Object.fromEntries(Object.entries(this.frame.data).map(([key, [value]]) => [key, value]))
    const [oldWidth, oldHeight] = [this.width, this.height]
    try {
      ;[this.width, this.height] = [this.plot.inner_width, this.plot.inner_height]
    } catch {
      return // not laid out yet
    }
    if (!(this.width > 40 && this.height > 40) || !this.objects.data.x.length || !frame.layout) {
      for (const source of [this.labels, this.scale]) source.clear()
      this.thumbnails.clear()
      this.mustFit = true
      return
    }
    const [left, right, bottom, top] = this.ranges
    const isFitted = String(this.ranges) === this.fitted
    if (this.mustFit || isFitted || frame.layout !== this.layout) {
      this.fit(frame)
    } else if (oldWidth !== this.width || oldHeight !== this.height) {
      const scales = [oldWidth / (right - left), oldHeight / (top - bottom)]
      this.setRanges((left + right) / 2, (bottom + top) / 2, ...scales)
    }
    this.mustFit = false
    this.layout = frame.layout
    this.decorate(frame)
  }

  fit({ left, right, bottom, top, stretches }) {
    const { label } = this.objects.data
    const roomy = stretches ? label.slice(0, 500) : label.length > 120 ? [] : label
    const widest = Math.max(0, ...roomy.map((text) => measure(text).width))
    const labelRoom = Math.min(widest + 8, this.width * (stretches ? 0.35 : 0.12))
    const [padLeft, padRight] = [stretches ? 16 : 14 + labelRoom, 14 + labelRoom]
    let scaleX = (this.width - padLeft - padRight) / (right - left)
    let scaleY = (this.height - 48) / (top - bottom)
    if (!stretches) scaleX = scaleY = Math.min(scaleX, scaleY)
    ;[scaleX, scaleY] = [scaleX, scaleY].map((scale) => (Number.isFinite(scale) ? scale : 1))
    const shift = (padRight - padLeft) / 2 / scaleX
    this.setRanges((left + right) / 2 + shift, (bottom + top) / 2, scaleX, scaleY)
    this.fitted = String(this.ranges)
  }

  decorate(frame) {
    const [left, right, bottom, top] = this.ranges
    const [scaleX, scaleY] = [this.width / (right - left), this.height / (top - bottom)]
    const toScreen = (x, y) => [(x - left) * scaleX, (y - bottom) * scaleY]
    const occupancy = new Occupancy(this.width, this.height)

    const count = this.objects.data.x.length
    const extent = Math.max((frame.right - frame.left) * scaleX, (frame.top - frame.bottom) * scaleY)
    const room = frame.stretches ? 0.8 * scaleY : (0.3 * extent) / Math.sqrt(count)
    const pictured = this.thumbnails.place(this, toScreen, room)
    this.resize(count < 4 ? 11 : Math.round(Math.min(11, Math.max(3, room))), pictured)

    const { x0, y0, x1, y1 } = this.edges.data
    for (let i = 0; i < x0.length; i++) occupancy.trace(...toScreen(x0[i], y0[i]), ...toScreen(x1[i], y1[i]))
    this.drawScale(frame.to_scale, scaleX, scaleY, occupancy)
    this.drawLabels(frame.stretches, toScreen, occupancy)
  }

  resize(leafSize, pictured) {
    const { size, live } = this.objects.data
    const wanted = (i) => Math.round((pictured.get(i) ?? leafSize) * (live[i] ? 1.6 : 1))
    if (size.every((value, i) => value === wanted(i))) return
    // A marker grows under its thumbnail, to catch the pointer. In place, so that nothing is sent back.
    size.forEach((_, i) => (size[i] = wanted(i)))
    this.objects.change.emit()
    this.hypothetical.setv({ size: Math.max(1.5, leafSize * 0.42) }, { sync: false })
  }

  drawScale(toScale, scaleX, scaleY, occupancy) {
    if (!toScale) return this.scale.clear()
    const power = 10 ** Math.floor(Math.log10(110 / scaleX))
    const length = [5, 2, 1].map((digit) => digit * power).find((step) => step * scaleX <= 110) ?? power
    const [left, , bottom] = this.ranges
    const [x0, text] = [left + 10 / scaleX, String(Number(length.toPrecision(1)))]
    this.scale.data = { x0: [x0], x1: [x0 + length], y: [bottom + 9 / scaleY], text: [text] }
    occupancy.take([0, 0, 20 + length * scaleX + measure(text).width, 17])
  }

  drawLabels(inRows, toScreen, occupancy) {
    const { x, y, size, live, label, tag, outward } = this.objects.data
    const selected = new Set(this.objects.selected.indices)
    const visible = []
    for (let i = 0; i < x.length; i++) {
      const [px, py] = toScreen(x[i], y[i])
      if (px < 0 || py < 0 || px > this.width || py > this.height) continue
      const radius = size[i] / 2
      occupancy.take([px - radius, py - radius, px + radius, py + radius], MARKER)
      visible.push({ i, px, py, radius, rank: 4 * Boolean(tag[i]) + 2 * selected.has(i) + live[i] })
    }
    visible.sort((one, other) => other.rank - one.rank)
    // Pictures say more than file names, until there is room for both.
    if (this.objects.data.thumbnail[0] && visible.length > 30) {
      visible.splice(0, Infinity, ...visible.filter((item) => item.rank > 1).slice(0, 30))
    }

    // In a crowd, labels keep their distance, so that the tree shows between them.
    const air = visible.length > 120 && !inRows ? 14 : 0
    const shown = { x: [], y: [], text: [], dx: [], dy: [], width: [], alpha: [], style: [] }
    const place = ({ i, px, py, radius }, worst) => {
      const { text, width: plainWidth } = measure(tag[i] || label[i])
      const [width, style] = tag[i] ? [plainWidth * 1.18, "bold"] : [plainWidth, "normal"]
      const facing = ([dx, dy]) => (dx * Math.cos(outward[i]) + dy * Math.sin(outward[i])) / Math.hypot(dx, dy)
      const directions = inRows ? [[1, 0]] : [...DIRECTIONS].sort((a, b) => facing(b) - facing(a))
      for (const [dx, dy] of directions) {
        const gap = radius + CELL + 0.5
        const offsetX = dx * ((dy ? gap / 2 : gap) + width / 2) - width / 2
        const offsetY = dy * (gap + LABEL_HEIGHT / 2)
        const box = [px + offsetX, py + offsetY - LABEL_HEIGHT / 2 + 1, px + offsetX + width, py + offsetY + LABEL_HEIGHT / 2 - 1]
        // With a margin at its free ends, lest it seem to belong to whatever stands there.
        const roomy = [box[0] - (dx < 1 ? 8 : 0), box[1], box[2] + (dx > -1 && !inRows ? 8 : 0), box[3]]
        if (!occupancy.allows(roomy, worst)) continue
        occupancy.take(box.map((side, index) => side + (index < 2 ? -air : air)))
        const alpha = selected.size && !selected.has(i) ? 0.4 : 1
        const row = { x: x[i], y: y[i], text, dx: offsetX + 1, dy: -offsetY, width, alpha, style }
        for (const key in row) shown[key].push(row[key])
        return true
      }
      return false
    }
    // Across an edge only for a label that was asked for, or where there are few to read.
    const waiting = visible.filter((item) => !(place(item, FREE) || (item.rank > 1 && place(item, EDGE)) || (item.rank > 3 && place(item, MARKER))))
    if (visible.length <= 30) waiting.forEach((item) => place(item, EDGE))
    this.labels.data = shown
  }
}

export default function (models, trigger) {
  if (!views.has(models.plot)) views.set(models.plot, new View(models))
  views.get(models.plot).schedule(trigger.event_name === "reset")
}

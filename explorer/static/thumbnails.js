// Pictures on their nodes, as many as fit without overlap. They are page elements over the canvas:
// Bokeh's image glyph would load every picture again at each step of a zoom.
const THUMBNAIL_STYLE = `position: absolute; left: 0; top: 0; box-sizing: border-box; border: 2px solid;
  border-radius: 3px; background: #fff; object-fit: contain; pointer-events: none`

class Thumbnails {
  elements = new Map()

  clear() {
    this.elements.forEach((element) => element.remove())
    this.elements.clear()
  }

  // Returns the side in pixels of each object that got a picture.
  place({ plot, objects, names, width, height }, toScreen, room) {
    const { x, y, live, colour, thumbnail } = objects.data
    const layer = Bokeh.index.find_one(plot)?.canvas_view.events_el
    const placed = new Map()
    if (!thumbnail[0] || !layer || !names.visible) {
      this.clear()
      return placed
    }
    const side = Math.round(Math.min(72, Math.max(26, 2 * room)))
    const selected = new Set(objects.selected.indices)
    // Those on show stay first, so that pictures do not flicker while the view moves.
    const rank = (i) => 4 * selected.has(i) + 2 * this.elements.has(i) + live[i]
    const taken = new Map()
    for (const i of Array.from(x, (_, index) => index).sort((a, b) => rank(b) - rank(a))) {
      const [px, py] = toScreen(x[i], y[i])
      if (px < 0 || py < 0 || px > width || py > height) continue
      const [column, row] = [px, py].map((value) => Math.floor(value / (side + 2)))
      const near = [-1, 0, 1].flatMap((dx) => [-1, 0, 1].map((dy) => taken.get(column + dx + 4096 * (row + dy))))
      if (near.some((other) => other && Math.max(Math.abs(other[0] - px), Math.abs(other[1] - py)) < side + 2)) continue
      taken.set(column + 4096 * row, [px, py])
      placed.set(i, side)
      if (!this.elements.has(i)) {
        const image = Object.assign(new Image(), { src: thumbnail[i], alt: "", className: "thumbnail" })
        image.style.cssText = THUMBNAIL_STYLE
        this.elements.set(i, layer.appendChild(image))
      }
      Object.assign(this.elements.get(i).style, {
        width: `${side}px`,
        height: `${side}px`,
        borderColor: colour[i],
        opacity: selected.size && !selected.has(i) ? 0.3 : 1,
        translate: `${px - side / 2}px ${height - py - side / 2}px`,
      })
    }
    layer.style.overflow = "hidden"
    for (const [i, element] of this.elements) {
      if (placed.has(i)) continue
      element.remove()
      this.elements.delete(i)
    }
    return placed
  }
}


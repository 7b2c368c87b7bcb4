// What there is room for at this zoom: how large markers are, and which pictures and labels fit.
import { axisHeight, ticksFor } from "./axis.js"
import { CROWD_FROM, MERGED } from "./crowd.js"
import { alongEdge, edgesIn, square } from "./geometry.js"
import { placeNames } from "./names.js"
import { placeNumbers } from "./numbers.js"
import { CELL, EDGE, FREE, MARKER, Occupancy } from "./occupancy.js"
import { isFaint, LEAST_PIE, ROOT_RING, SLIM } from "./pen.js"
import { PicturePlacer, pictureSizeFor } from "./pictures.js"
import { LONGEST_LABEL, wordCuts } from "./text.js"
import { hubOf, symbolOf } from "./tree.js"

/** @import { Frame, Point, Rectangle } from "./geometry.js" */
/** @import { Measure, MeasuredText } from "./text.js" */
/** @import { View } from "./view.d.ts" */

/**
 * A clade's name has a `border` of its colour, its `lines`, and a `leader` from its node.
 * @typedef {{ border?: string, lines?: string[], leader?: Point[] }} Boxed
 */
/** @typedef {MeasuredText & Boxed & { node: number, isFaint?: boolean }} Label */
/**
 * A place for a label, which starts `dx` and `dy` from its node, turned by `angle`.
 * @typedef {{ dx: number, dy: number, angle: number }} Position
 */
/**
 * A position with the `boxes` that the label would cover, and any larger ones that must be clear.
 * @typedef {Position & { boxes: Rectangle[], clearance?: Rectangle[] }} Candidate
 */
/** @typedef {Label & Position} PlacedLabel */

const FEW_OBJECTS = 30
const FEW_SELECTED = 300
/** An overview shows no badges if more than this many are in view. */
const FEW_BADGES = 200
/** The lengths, in letters, to which a label is cut until it fits. */
const LABEL_LENGTHS = [LONGEST_LABEL, 26, 18]
/** The room, in pixels, that a marker needs to have its full size. */
const FULL_ROOM = 11
/** @type {Point[]} */
const DIRECTIONS = [
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
  [1, 1],
  [1, -1],
  [-1, 1],
  [-1, -1],
]

/** In radii, from the widest box to the tallest. */
const CIRCLE_CORNERS = [
  [1, 0.45],
  [0.8, 0.8],
  [0.45, 1],
]
const DIAMOND_CORNERS = [
  [SLIM, 0.25],
  [0.6 * SLIM, 0.6],
  [0.25 * SLIM, 1],
]

/** @type {<Item>(items: Item[], rank: (item: Item) => number) => Item[]} */
const highestFirst = (items, rank) => [...items].sort((one, other) => rank(other) - rank(one))

/**
 * What a crowd covers. A frame outlasts changes of the selection, which need not find that again.
 * @type {WeakMap<Frame, Uint8Array>}
 */
const crowdCells = new WeakMap()

export class Detail {
  /**
   * The objects that are shown by their pictures.
   * @type {Set<number>}
   */
  pictured = new Set()
  /** @type {PlacedLabel[]} */
  labels = []
  /** @type {PlacedLabel[]} */
  numbers = []

  /**
   * @param {View} view
   * @param {Measure} measure
   * @param {Set<number>} picturedBefore These keep their pictures, lest pictures flicker.
   */
  constructor(view, measure, picturedBefore = new Set()) {
    const { scene, camera, selected, frame } = view
    this.scene = scene
    this.aspects = view.objects.aspects
    this.camera = camera
    this.selected = selected
    /** The symbols that stand for selected objects. */
    this.chosen = scene.mergedInto
      ? new Set([...selected].map((one) => symbolOf(scene, one)))
      : selected
    /** For each place where selected objects are named, the first of them. */
    this.speakers = new Map(
      scene.labelPlaces &&
        [...selected].sort((one, other) => other - one).map((one) => [this.labelPlace(one), one]),
    )
    this.frame = frame
    this.measure = measure
    this.inView = scene.visibleObjects.filter((node) => this.isInView(node))
    this.isOverview = this.inView.length > scene.overviewFrom
    /** Whether the objects are so many that those on one spot are merged. */
    this.isCrowd = this.inView.length > Math.max(scene.overviewFrom, CROWD_FROM)

    const count = scene.crowd
    const isRows = scene.shape === "elbow"
    const side = camera.extent(scene.box) / Math.max(camera.stretch, 1 / camera.stretch) ** 0.5
    const room = isRows ? 0.8 * camera.scaleY : (0.3 * side) / Math.sqrt(count)
    const smallest = this.isOverview ? 2 : isRows && room > 2 ? 5.5 : 3
    // Between pictures, smaller markers let more of the tree show.
    const needed = FULL_ROOM * (scene.ring || scene.showsPictures ? 1.5 : 1)
    /** The share of their full size that markers have. */
    this.shrink = count < 4 ? 1 : Math.min(1, Math.max(smallest, room) / needed)
    this.ringWidth = scene.ring
      ? Math.max(this.isOverview ? 1 : 1.5, this.shrink * scene.sizes.ringWidth)
      : 0
    this.badgeRadius = Math.min(1, this.shrink + 0.3) * scene.sizes.badgeRadius
    const badges = scene.badges.filter(({ node }) => this.isInView(node))
    this.badges = this.isOverview && badges.length > FEW_BADGES ? [] : badges
    this.ticks = scene.axis && ticksFor(view, scene.axis, measure)
    this.pictureSize = pictureSizeFor(scene, camera)

    /** In a crowd, the few selected objects and the largest pies keep their own symbols. */
    this.prominent = new Set(this.isCrowd ? this.findProminent() : [])
    this.occupancy = new Occupancy(camera.width, camera.height)
    this.coverDrawing()
    // Among few objects their own pictures and names matter more than their clades' names.
    const areFew = this.inView.length <= FEW_OBJECTS
    const pictures = scene.showsPictures ? new PicturePlacer(this, picturedBefore) : null
    pictures?.placeFirst()
    if (areFew) pictures?.placeRest()
    this.labelFolds()
    // A label can go on any side of its node, unless it is in a row. A number cannot move.
    if (scene.shape === "straight") this.numbers = placeNumbers(this)
    if (areFew) this.labelObjects()
    placeNames(this)
    if (!areFew) {
      pictures?.placeRest()
      this.labelObjects()
    }
    for (const [node, name] of Object.entries(scene.nodeNames)) {
      this.placeAtBest({ ...measure(name, scene.fonts.plain), node: Number(node) }, EDGE)
    }
    if (scene.shape !== "straight") this.numbers = placeNumbers(this)
  }

  findProminent() {
    const { scene, chosen } = this
    const pies = scene.pies.filter(({ node }) => this.isInView(node)).slice(0, FEW_SELECTED)
    const large = pies.map(({ node }) => node).filter((node) => this.radius(node) >= LEAST_PIE)
    // The marks of a large selection lie under all symbols, and no other pie may hide them.
    if (chosen.size >= FEW_SELECTED) return large.filter((node) => chosen.has(node))
    const selected = [...chosen].filter((one) => scene.foldedInto[one] < 0 && this.isInView(one))
    return [...large, ...selected]
  }

  /** @type {(node: number) => boolean} */
  isInView(node) {
    return this.camera.isInView(this.frame.px[node], this.frame.py[node])
  }

  /** @type {(node: number) => number} */
  radius(node) {
    const { foldAt, sizes, labels, isLive, growth } = this.scene
    const fold = foldAt.get(node)
    if (fold) return sizes.leafRadius * Math.min(3.6, 1.1 + 0.29 * Math.log2(fold.size))
    if (this.pictured.has(node)) return Math.max(...this.pictureHalves(node))
    if (node >= labels.length) return Math.max(0.75, this.shrink * sizes.hypotheticalRadius)
    const usual = this.shrink * growth[node] * (isLive[node] ? sizes.liveRadius : sizes.leafRadius)
    return this.standsOut(node) ? Math.max(4, usual) : usual
  }

  /**
   * Gives half the width and half the height of an object's picture, with a rim around it.
   * @type {(node: number, rim?: number) => Point}
   */
  pictureHalves(node, rim = 0) {
    const [half, widening] = [this.pictureSize / 2, Math.sqrt(this.aspects[node] ?? 1)]
    return [half * widening + rim, half / widening + rim]
  }

  /**
   * Tells whether an object is one of few that are selected, which must be found even in a crowd.
   * @param {number} node
   */
  standsOut(node) {
    return this.chosen.size < FEW_SELECTED && this.chosen.has(node)
  }

  /**
   * Tells how far a node's symbol reaches with its ring. A diamond's reaches further at its tips.
   * @param {number} node
   */
  reach(node) {
    const { scene, ringWidth } = this
    if (!ringWidth || node >= scene.labels.length || scene.foldAt.has(node))
      return this.radius(node)
    const isDiamond = scene.isLive[node] && !this.pictured.has(node)
    return this.radius(node) + (isDiamond ? 2 : 1.3) * ringWidth
  }

  /**
   * Gives the corners of boxes that cover a pie or a picture, for which a square is too rough.
   * @param {number} node
   */
  cornersOf(node) {
    const { growth, isLive } = this.scene
    if (this.pictured.has(node)) {
      const halves = this.pictureHalves(node, 1.3 * this.ringWidth)
      return CIRCLE_CORNERS.map(() => halves.map((half) => half / this.reach(node)))
    }
    if (growth[node] === 1 || this.isOverview) return null
    return isLive[node] ? DIAMOND_CORNERS : CIRCLE_CORNERS
  }

  /**
   * Finds the middle of a node's badge, at the upper left of its symbol.
   * @type {(node: number, frame: Frame) => Point}
   */
  badgeSpot(node, { px, py }) {
    const offset = (this.scene.isLive[node] ? 0.43 : 0.7) * this.reach(node)
    const [left, up] = this.pictured.has(node)
      ? this.pictureHalves(node, 1.3 * this.ringWidth)
      : [offset, offset]
    return [px[node] - left - 0.55 * this.badgeRadius, py[node] - up - 0.55 * this.badgeRadius]
  }

  /** @param {number} node */
  coverBadge(node) {
    this.occupancy.take(square(...this.badgeSpot(node, this.frame), this.badgeRadius), MARKER)
  }

  /** @type {(object: number) => number} */
  labelPlace(object) {
    return this.scene.labelPlaces?.[object] ?? object
  }

  /**
   * Ranks an object's claim on the room: the selected come first, and then the scene's priorities.
   * @param {number} node
   */
  rank(node) {
    return (
      (this.selected.has(node) || this.speakers.has(node) ? 100 : 0) + this.scene.priority[node]
    )
  }

  /** Marks where the scale bar or the axis, the edges and the markers are. */
  coverDrawing() {
    const { scene, camera, frame, occupancy } = this
    if (scene.toScale && !scene.axis)
      occupancy.take([
        0,
        camera.height - 1.5 * scene.sizes.label,
        115 + (5 + scene.scaleNote.length / 2) * scene.sizes.label,
        camera.height,
      ])
    if (this.isCrowd) this.coverCrowd()
    else if (!this.isOverview || scene.names.length) this.coverEdges(0)
    for (const node of [...(this.isCrowd ? this.prominent : this.inView), ...scene.foldAt.keys()]) {
      const [x, y, reach] = [frame.px[node], frame.py[node], this.reach(node)]
      const corners = this.cornersOf(node)
      if (!corners) occupancy.take(square(x, y, reach), MARKER)
      for (const [right, down] of corners ?? [])
        occupancy.take(
          [x - right * reach, y - down * reach, x + right * reach, y + down * reach],
          MARKER,
        )
    }
    for (const { node } of this.badges) this.coverBadge(node)
    if (scene.axis)
      occupancy.take([0, camera.height - axisHeight(scene.sizes), camera.width, camera.height])
  }

  /** @param {number} shortest */
  coverEdges(shortest) {
    const { scene, camera, frame, occupancy } = this
    for (const node of edgesIn(scene, frame, [0, 0, camera.width, camera.height], shortest))
      alongEdge(scene, frame, node, occupancy.trace)
  }

  coverCrowd() {
    const { scene, frame, occupancy } = this
    const known = crowdCells.get(frame)
    if (known) return occupancy.cells.set(known)
    if (scene.names.length) this.coverEdges(2 * MERGED)
    for (const node of this.inView) occupancy.mark(frame.px[node], frame.py[node])
    crowdCells.set(frame, occupancy.cells.slice())
  }

  /** Names each fold, more briefly if need be, and at the least says how large it is. */
  labelFolds() {
    const { scene, measure } = this
    for (const { node, name, size } of scene.folds) {
      if (!this.isInView(node)) continue
      const count = `(${size.toLocaleString("en")})`
      const cuts = wordCuts(name).filter((cut) => cut.length <= LONGEST_LABEL)
      const texts = [...cuts.map((cut) => `${cut} ${count}`), count]
      texts.some((text) =>
        this.placeAtBest({ ...measure(text, scene.fonts.bold, Infinity), node }, MARKER),
      )
    }
  }

  labelObjects() {
    const { scene, chosen, inView, measure } = this
    /** @type {(node: number) => boolean} */
    const isBold = (node) => this.rank(node) >= scene.boldPriority
    const areFew = this.isOverview || (scene.prefersPictures && inView.length > FEW_OBJECTS)
    const claimants = !areFew ? inView : chosen.size > FEW_OBJECTS ? [] : inView.filter(isBold)
    const wanted = highestFirst(
      claimants.filter((node) => scene.labels[node] && this.labelPlace(node) === node),
      (node) => this.rank(node),
    ).slice(0, areFew ? FEW_OBJECTS : Infinity)
    // In a crowd, labels keep their distance, so that the tree shows between them.
    const margin = inView.length > 120 && scene.shape === "straight" ? 14 : 0
    const lit = scene.labelPlaces && new Uint8Array(scene.labels.length)
    for (let one = 0; lit && wanted.length && one < lit.length; one++)
      if (!isFaint(this, one)) lit[this.labelPlace(one)] = 1
    /** @type {Label[]} */
    const unplaced = []
    for (const node of wanted) {
      const hub = hubOf(scene, node)
      const speaker = this.speakers.get(node) ?? (this.labelPlace(hub) === node ? hub : node)
      const text = measure(
        scene.labels[speaker],
        isBold(node) ? scene.fonts.bold : scene.fonts.plain,
      )
      const label = { ...text, node, isFaint: lit ? !lit[node] : isFaint(this, node) }
      // Only a bold label or a large pie's may lie across the tree, and over markers only a few.
      const usual = scene.growth[node] >= 2 ? EDGE : FREE
      const worst = !isBold(node) ? usual : chosen.size > FEW_OBJECTS ? EDGE : MARKER
      /** @param {number} longest */
      const fitsCut = (longest) =>
        this.placeAtBest({ ...label, ...measure(scene.labels[speaker], text.font, longest) }, worst)
      const isPlaced = scene.axis
        ? LABEL_LENGTHS.some(fitsCut)
        : this.placeAtBest(label, worst, margin)
      if (!isPlaced) unplaced.push(label)
    }
    if (inView.length > (scene.shape === "straight" ? 1 : 2) * FEW_OBJECTS) return
    for (const label of unplaced) {
      for (const longest of LABEL_LENGTHS) {
        if (this.place({ ...label, ...measure(label.text, label.font, longest) }, EDGE)) break
      }
    }
  }

  /**
   * Places a label where it covers the least, and tells whether there was room.
   * @param {Label} label
   * @param {number} worst The most that it may cover: FREE, EDGE or MARKER.
   */
  placeAtBest(label, worst, margin = 0) {
    for (let covered = FREE; covered <= worst; covered++) {
      if (this.place(label, covered, margin)) return true
    }
    return false
  }

  /**
   * Places a label at the first position that will do, and tells whether there was one.
   * @param {Label} label
   * @param {number} worst
   * @param {number} margin The pixels around it that later labels must leave free.
   */
  place(label, worst, margin = 0) {
    const { occupancy } = this
    for (const { boxes, clearance = boxes, dx, dy, angle } of this.candidates(label)) {
      if (!clearance.every((box) => occupancy.allows(box, worst))) continue
      for (const [left, top, right, bottom] of boxes) {
        occupancy.take([left - margin, top - margin, right + margin, bottom + margin])
      }
      this.labels.push({ ...label, dx, dy, angle })
      return true
    }
    return false
  }

  /**
   * Lists where a label could go, the best first.
   * @param {Label} label
   * @returns {Generator<Candidate>}
   */
  *candidates({ node, width }) {
    const { scene, camera, frame } = this
    const [x, y] = [frame.px[node], frame.py[node]]
    const isGroup = scene.foldAt.has(node) || node >= scene.labels.length
    const height = scene.sizes.label + 1
    const [reach, corners] = [this.reach(node), this.cornersOf(node)]
    const isRoot = scene.rooted && node === scene.order[0]
    const gap = reach + CELL + 0.5 + (isRoot ? ROOT_RING : 0)
    const half = height / 2 - 1
    /** @type {(dx: number, dy: number) => Rectangle} */
    const levelBox = (dx, dy) => [x + dx, y + dy - half, x + dx + width, y + dy + half]
    if (scene.shape === "elbow") {
      const toSide = scene.mirrored ? x : camera.width - x
      // A label comes after a branch that runs back in time to its object.
      const from = scene.parent[hubOf(scene, node)]
      const past = (frame.px[from] - x) * Math.sign(camera.scaleX) + 2 * CELL
      const ahead = Math.max(gap, scene.axis ? past : 0, scene.facing ? toSide - width - 3 : 0)
      const dx = scene.mirrored ? -ahead - width : ahead
      yield { dx, dy: 0, angle: 0, boxes: [levelBox(dx, 0)] }
      // Off its row, a fold's name would be read as another's.
      if (scene.foldAt.has(node)) return
    } else if (scene.shape === "arc" && !isGroup) {
      const angle = Math.atan2(y - frame.origin[1], x - frame.origin[0])
      const boxes = []
      // The first box must be clear of the corners of the marker's own square.
      for (let along = Math.SQRT2 * (gap + half); along < gap + width + 2; along += half) {
        boxes.push(square(x + along * Math.cos(angle), y + along * Math.sin(angle), 0.8 * half))
      }
      // On the left half the text is turned over, so that it is not upside down.
      if (Math.cos(angle) >= 0) yield { dx: gap + 2, dy: 0, angle, boxes }
      else yield { dx: -gap - 2 - width, dy: 0, angle: angle + Math.PI, boxes }
    }
    if (scene.shape !== "straight" && !isGroup) return
    /** @type {(direction: Point) => number} */
    const leadsAway = ([dx, dy]) =>
      (dx * scene.awayX[node] - dy * scene.awayY[node]) / Math.hypot(dx, dy)
    for (const [across, down] of highestFirst(DIRECTIONS, leadsAway)) {
      // Beside a pie, a label goes by the box that reaches furthest that way.
      const [right, up] = corners?.[down ? (across ? 1 : 2) : 0] ?? [down ? 0.5 : 1, 1]
      const [aside, above] = [right, up].map((share) =>
        corners ? gap - (1 - share) * reach : share * gap,
      )
      const dx = across * (aside + width / 2) - width / 2
      const dy = down * (above + height / 2)
      const box = levelBox(dx, dy)
      // With a margin at its free ends, lest it seem to belong to whatever stands there.
      const [before, after] = [across < 1 ? 8 : 0, across > -1 ? 8 : 0]
      /** @type {Rectangle} */
      const roomy = [box[0] - before, box[1], box[2] + after, box[3]]
      yield { dx, dy, angle: 0, boxes: [box], clearance: [roomy] }
    }
  }
}

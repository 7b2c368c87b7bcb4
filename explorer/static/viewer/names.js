// Where the clades' names go: in the open, each with a line to a member of its clade.
import { square } from "./geometry.js"
import { FREE } from "./occupancy.js"
import { LONGEST_LABEL, wordCuts, wrapped } from "./text.js"

/** @import { Rectangle } from "./geometry.js" */
/** @import { Detail } from "./labels.js" */
/** @import { Occupancy } from "./occupancy.js" */
/** @import { Group } from "./scene.d.ts" */

/**
 * One way to write a name. Its cost, like all here, is in pixels of a leader that are as bad.
 * @typedef {{ lines: string[], width: number, height: number, cost: number }} Wording
 */
/**
 * A member that a leader could start from.
 * @typedef {{ node: number, x: number, y: number, reachX: number, reachY: number, cost: number }} Anchor
 */
/** @typedef {{ across: number, down: number }} Direction */
/** @typedef {{ x0: number, y0: number, x1: number, y1: number }} Leader */
/**
 * The leader runs from the rim of `node` to the `box`.
 * @typedef {{ node: number, wording: Wording, box: Rectangle, leader: Leader }} Spot
 */

/** Between a name and its box, and between the box and anything else. */
export const PADDING = 3
const CLEARANCE = 2
const LEADER_LENGTHS = [7, 16, 28, 44, 66, 96, 140, 200]
const WRAPPED_COST = 10
/** For losing all of a name but the number. */
const CUT_COST = 130
/** For each step of a leader, by what it passes over: nothing, an edge, a marker, or words or a picture. */
const CROSSING_COSTS = [0, 3, 5, Infinity]
const LEADER_STEP = 3
/** Bounds the search, which runs at each step of a zoom. */
const MOST_ANCHORS = 180
const MOST_NAMES = 60
const DIRECTIONS = Array.from({ length: 12 }, (_, step) => ({
  across: Math.cos((step * Math.PI) / 6),
  down: Math.sin((step * Math.PI) / 6),
}))

/**
 * Adds to the labels the name of each clade in view that there is room for, the largest first.
 * @param {Detail} detail
 */
export function placeNames(detail) {
  const { scene, frame, occupancy } = detail
  /** @type {Map<number, number[]>} */
  const members = new Map(scene.names.map(({ node }) => [scene.clade[node], []]))
  for (const node of detail.inView) members.get(scene.clade[node])?.push(node)
  /** @type {(group: Group) => number[]} */
  const membersOf = ({ node }) => members.get(scene.clade[node]) ?? []
  const groups = scene.names.filter((group) => membersOf(group).length).slice(0, MOST_NAMES)
  const anchorCount = Math.min(40, Math.max(6, MOST_ANCHORS / groups.length))
  for (const group of groups) {
    const all = membersOf(group)
    const length = Math.min(all.length, Math.ceil(anchorCount))
    const some = Array.from(
      { length },
      (_, index) => all[Math.floor((index * all.length) / length)],
    )
    const spot = bestSpot(occupancy, anchorsAt(detail, some), wordingsOf(detail, group.label))
    if (!spot) continue
    const { node, wording, box, leader } = spot
    occupancy.take(grown(box, CLEARANCE))
    alongLeader(leader, (px, py) => occupancy.take(square(px, py, 1)))
    const [x, y] = [frame.px[node], frame.py[node]]
    detail.labels.push({
      node,
      text: wording.lines.join(" "),
      lines: wording.lines,
      font: scene.fonts.bold,
      width: wording.width - 2 * PADDING,
      border: group.colour,
      dx: box[0] + PADDING - x,
      dy: (box[1] + box[3]) / 2 - y,
      angle: 0,
      leader: [
        [leader.x0 - x, leader.y0 - y],
        [leader.x1 - x, leader.y1 - y],
      ],
    })
  }
}

/**
 * Lists the ways to write "No. 1: a name": whole or cut between words, on up to three lines.
 * @type {(detail: Detail, label: string) => Wording[]}
 */
function wordingsOf({ scene, measure }, label) {
  const [number] = label.split(": ", 1)
  const name = label.slice(number.length + 2)
  /** @type {(lines: string[], cost: number) => Wording} */
  const wording = (lines, cost) => ({
    lines,
    width:
      Math.max(...lines.map((line) => measure(line, scene.fonts.bold, Infinity).width)) +
      2 * PADDING,
    height: lines.length * (scene.sizes.label + 1) + 4,
    cost,
  })
  const cuts = wordCuts(name).filter((cut) => cut.length <= 1.5 * LONGEST_LABEL)
  // The longest, the shortest and one between are choice enough.
  const chosen = new Set([cuts[0], cuts[cuts.length >> 1], cuts[cuts.length - 1]])
  const wordings = [wording([number], name ? CUT_COST : 0)]
  for (const cut of cuts.length ? chosen : []) {
    const cost = 0.7 * CUT_COST * (1 - cut.length / cuts[0].length)
    for (const count of [1, 2, 3]) {
      const lines = wrapped([`${number}:`, ...cut.split(" ")], count)
      if (lines.length < count || lines.some((line) => line.length > LONGEST_LABEL)) continue
      wordings.push(wording(lines, cost + WRAPPED_COST * (count - 1) ** 2))
    }
  }
  return wordings.sort((one, other) => one.cost - other.cost)
}

/** @type {(detail: Detail, nodes: number[]) => Anchor[]} */
function anchorsAt(detail, nodes) {
  const { px, py } = detail.frame
  const [middleX, middleY] = [px, py].map(
    (along) => nodes.reduce((sum, node) => sum + along[node], 0) / nodes.length,
  )
  return nodes.map((node) => {
    const [x, y, reach] = [px[node], py[node], detail.reach(node)]
    const [reachX, reachY] = detail.pictured.has(node)
      ? detail.pictureHalves(node, 1.3 * detail.ringWidth)
      : [reach, reach]
    // A line to a stray member would mislead.
    return { node, x, y, reachX, reachY, cost: 0.2 * Math.hypot(x - middleX, y - middleY) }
  })
}

/** @type {(occupancy: Occupancy, anchors: Anchor[], wordings: Wording[]) => Spot | null} */
function bestSpot(occupancy, anchors, wordings) {
  /** @type {Spot | null} */
  let best = null
  let least = Infinity
  for (const length of LEADER_LENGTHS) {
    for (const { node, x, y, reachX, reachY, cost: toAnchor } of anchors) {
      for (const direction of DIRECTIONS) {
        if (toAnchor + length >= least) break
        const { across, down } = direction
        const rim = Math.min(reachX / Math.abs(across), reachY / Math.abs(down))
        const [endX, endY] = [x + (rim + length) * across, y + (rim + length) * down]
        if (!isOpen(occupancy, endX, endY, direction)) continue
        const leader = { x0: x + rim * across, y0: y + rim * down, x1: endX, y1: endY }
        let cost = toAnchor + length
        alongLeader(leader, (px, py) => {
          cost += CROSSING_COSTS[occupancy.at(px, py)]
          return cost < least
        })
        for (const wording of wordings) {
          if (cost + wording.cost >= least) break
          const box = boxBeyond(endX, endY, direction, wording)
          if (!occupancy.allows(grown(box, CLEARANCE), FREE)) continue
          best = { node, wording, box, leader }
          least = cost + wording.cost
        }
      }
    }
  }
  return best
}

/**
 * Probes a few points that any box beyond a leader's end would cover. Most places fail this.
 * @type {(occupancy: Occupancy, x: number, y: number, direction: Direction) => boolean}
 */
function isOpen(occupancy, x, y, { across, down }) {
  for (let beyond = 0; beyond <= 9; beyond += 3) {
    if (occupancy.at(x + beyond * across, y + beyond * down) !== FREE) return false
  }
  return true
}

/**
 * Gives the box that a leader meets with its end, on the side that faces back along it.
 * @type {(x: number, y: number, direction: Direction, wording: Wording) => Rectangle}
 */
function boxBeyond(x, y, { across, down }, { width, height }) {
  const slant = Math.max(Math.abs(across), Math.abs(down))
  const left = x + ((across / slant - 1) * width) / 2
  const top = y + ((down / slant - 1) * height) / 2
  return [left, top, left + width, top + height]
}

/**
 * Visits points on a leader, but for its start at the node, until `visit` gives false.
 * @type {(leader: Leader, visit: (x: number, y: number) => unknown) => void}
 */
function alongLeader({ x0, y0, x1, y1 }, visit) {
  const count = Math.round(Math.hypot(x1 - x0, y1 - y0) / LEADER_STEP)
  for (let step = 1; step <= count; step++) {
    const share = step / count
    if (visit(x0 + share * (x1 - x0), y0 + share * (y1 - y0)) === false) return
  }
}

/** @type {(box: Rectangle, by: number) => Rectangle} */
const grown = ([left, top, right, bottom], by) => [left - by, top - by, right + by, bottom + by]

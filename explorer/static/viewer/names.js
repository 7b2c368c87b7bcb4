// Where the clades' names go: in the open, each with a line to a member of its clade.
import { square } from "./geometry.js"
import { FREE } from "./occupancy.js"
import { LONGEST_LABEL, wordCuts, wrapped } from "./text.js"

/** @import { Point, Rectangle } from "./geometry.js" */
/** @import { Detail } from "./labels.js" */
/** @import { Group } from "./scene.d.ts" */

/**
 * One way to write a name. Its cost, like all here, is in pixels of a leader that are as bad.
 * @typedef {{ lines: string[], width: number, height: number, cost: number }} Wording
 */
/**
 * The leader runs from the rim of `node` to the `box`.
 * @typedef {{ node: number, wording: Wording, box: Rectangle, leader: Point[] }} Spot
 */

/** Between a name and its box, and between the box and anything else. */
export const PADDING = 3
const CLEARANCE = 2
const LEADER_LENGTHS = [7, 16, 28, 44, 66, 96, 140, 200]
const WRAPPED_COST = 10
/** For losing all of a name but the number. */
const CUT_COST = 130
/** For each step of a leader, by what it passes over: nothing, an edge, a marker or words. */
const CROSSING_COSTS = [0, 3, 5, Infinity]
const LEADER_STEP = 3
/** Bounds the search, which runs at each step of a zoom. */
const MOST_ANCHORS = 240
const MOST_NAMES = 60
/** @type {Point[]} */
const DIRECTIONS = Array.from({ length: 12 }, (_, step) => [
  Math.cos((step * Math.PI) / 6),
  Math.sin((step * Math.PI) / 6),
])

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
  const anchorCount = Math.min(40, Math.max(8, MOST_ANCHORS / groups.length))
  for (const group of groups) {
    const stride = Math.ceil(membersOf(group).length / anchorCount)
    const anchors = membersOf(group).filter((_, index) => index % stride === 0)
    const spot = bestSpot(detail, anchors, wordingsOf(detail, group.label))
    if (!spot) continue
    const { node, wording, box, leader } = spot
    occupancy.take(grown(box, CLEARANCE))
    for (const point of stepsAlong(leader)) occupancy.take(square(...point, 1))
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
      leader: leader.map(([px, py]) => [px - x, py - y]),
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

/** @type {(detail: Detail, anchors: number[], wordings: Wording[]) => Spot | null} */
function bestSpot(detail, anchors, wordings) {
  const { frame, occupancy } = detail
  const [middleX, middleY] = [frame.px, frame.py].map(
    (along) => anchors.reduce((sum, node) => sum + along[node], 0) / anchors.length,
  )
  /** @type {Spot | null} */
  let best = null
  let least = Infinity
  for (const length of LEADER_LENGTHS) {
    for (const node of anchors) {
      const [x, y] = [frame.px[node], frame.py[node]]
      // A line to a stray member would mislead.
      const toNode = length + 0.2 * Math.hypot(x - middleX, y - middleY)
      if (toNode >= least) continue
      const [reachX, reachY] = detail.pictured.has(node)
        ? detail.pictureHalves(node, 1.3 * detail.ringWidth)
        : [detail.reach(node), detail.reach(node)]
      for (const [across, down] of DIRECTIONS) {
        const rim = Math.min(reachX / Math.abs(across), reachY / Math.abs(down))
        const [endX, endY] = [x + (rim + length) * across, y + (rim + length) * down]
        if (!occupancy.allows(square(endX, endY, CLEARANCE), FREE)) continue
        /** @type {Point[]} */
        const leader = [
          [x + rim * across, y + rim * down],
          [endX, endY],
        ]
        for (const wording of wordings) {
          if (toNode + wording.cost >= least) break
          const box = boxBeyond([endX, endY], [across, down], wording)
          if (!occupancy.allows(grown(box, CLEARANCE), FREE)) continue
          let cost = toNode + wording.cost
          for (const point of stepsAlong(leader)) cost += CROSSING_COSTS[occupancy.at(...point)]
          if (cost < least) [best, least] = [{ node, wording, box, leader }, cost]
          break
        }
      }
    }
  }
  return best
}

/**
 * Gives the box that a leader meets with its end, on the side that faces back along it.
 * @type {(end: Point, direction: Point, wording: Wording) => Rectangle}
 */
function boxBeyond([x, y], [across, down], { width, height }) {
  const slant = Math.max(Math.abs(across), Math.abs(down))
  const [left, top] = [
    x + ((across / slant - 1) * width) / 2,
    y + ((down / slant - 1) * height) / 2,
  ]
  return [left, top, left + width, top + height]
}

/**
 * Lists points on a leader, but for its start, which touches its node.
 * @type {(leader: Point[]) => Point[]}
 */
function stepsAlong([[x0, y0], [x1, y1]]) {
  const count = Math.round(Math.hypot(x1 - x0, y1 - y0) / LEADER_STEP)
  return Array.from({ length: count }, (_, step) => {
    const share = (step + 1) / count
    return [x0 + share * (x1 - x0), y0 + share * (y1 - y0)]
  })
}

/** @type {(box: Rectangle, by: number) => Rectangle} */
const grown = ([left, top, right, bottom], by) => [left - by, top - by, right + by, bottom + by]

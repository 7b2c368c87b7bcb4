// What follows from a scene's tree, wherever the camera is.
import { boxAround } from "./camera.js"
import { fontsOf } from "./text.js"

/** @import { Group, Pie, Scene } from "./scene.d.ts" */

/**
 * @typedef {object} Derived
 * @property {number} turn The angle by which `x`, `y` and `box` have been turned.
 * @property {Uint8Array} isLive By object.
 * @property {Float32Array} awayX With `awayY`, the direction away from a node's neighbours.
 * @property {Float32Array} awayY
 * @property {ReturnType<typeof fontsOf>} fonts
 * @property {Map<number, Group>} foldAt
 * @property {Map<number, Pie>} pieAt
 * @property {Map<number, string>} pieDetails Those that came on request, by node.
 * @property {Float32Array} growth By node, its symbol's width as a multiple of one object's.
 * @property {number} crowd The area of the objects' symbols and the folds, with one object's as 1.
 */
/** @typedef {Scene & Derived} PreparedScene */

/**
 * Turns a scene to an angle, and adds what every frame would otherwise work out again.
 * @param {Scene & { turn?: number }} given
 * @returns {PreparedScene}
 */
export function prepare(given, turn = 0) {
  const scene = turned(given, turn - (given.turn ?? 0))
  const isLive = new Uint8Array(scene.labels.length)
  for (const node of scene.live) isLive[node] = 1
  const awayX = new Float32Array(scene.x.length)
  const awayY = new Float32Array(scene.x.length)
  scene.parent.forEach((parent, node) => {
    const dx = scene.x[node] - scene.x[parent]
    const dy = scene.y[node] - scene.y[parent]
    const length = Math.sqrt(dx * dx + dy * dy) || 1
    awayX[node] += dx / length
    awayY[node] += dy / length
    awayX[parent] -= dx / length
    awayY[parent] -= dy / length
  })
  const growth = new Float32Array(scene.x.length).fill(1)
  for (const pie of scene.pies) growth[pie.node] = pie.growth
  return {
    ...scene,
    turn,
    growth,
    crowd: scene.visibleObjects.reduce((sum, node) => sum + growth[node] ** 2, scene.folds.length),
    pieAt: new Map(scene.pies.map((pie) => [pie.node, pie])),
    pieDetails: new Map(),
    isLive,
    awayX,
    awayY,
    fonts: fontsOf(scene.sizes),
    foldAt: new Map(scene.folds.map((fold) => [fold.node, fold])),
  }
}

/** @type {(scene: Scene, angle: number) => Scene} */
function turned(scene, angle) {
  if (!angle) return scene
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)]
  const x = scene.x.map((across, node) => across * cos - scene.y[node] * sin)
  const y = scene.x.map((across, node) => across * sin + scene.y[node] * cos)
  return { ...scene, x, y, box: boxAround({ x, y }, scene.order) }
}

/**
 * Gives the node whose symbol stands for a node, which is itself unless it is in a pie.
 * @type {(scene: Scene, node: number) => number}
 */
export const symbolOf = (scene, node) => scene.mergedInto?.[node] ?? node

/**
 * Gives the object at which a symbol joins the tree, which is itself unless it is tied to a twin.
 * @type {(scene: Scene, node: number) => number}
 */
export const hubOf = (scene, node) => (scene.isTie?.[node] ? scene.parent[node] : node)

/**
 * Counts, for each node, how many of `objects` are in its subtree.
 * @param {Scene} scene
 * @param {Iterable<number>} objects
 */
export function countsBelow(scene, objects) {
  const below = new Uint32Array(scene.x.length)
  for (const object of objects) below[object] = 1
  for (let place = scene.order.length - 1; place > 0; place--) {
    below[scene.parent[scene.order[place]]] += below[scene.order[place]]
  }
  return below
}

/**
 * Lists the objects in a node's subtree.
 * @param {Scene} scene
 * @param {number} top
 * @param {number} objectCount
 */
export function objectsUnder(scene, top, objectCount) {
  const isUnder = new Uint8Array(scene.x.length)
  for (const node of scene.order) isUnder[node] = node === top ? 1 : isUnder[scene.parent[node]]
  return scene.order.filter((node) => node < objectCount && isUnder[node])
}

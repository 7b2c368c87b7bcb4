// Scenes, and stand-ins for a canvas, for tests that have no browser.
import assert from "node:assert/strict"
import { Camera } from "../../explorer/static/viewer/camera.js"
import { paneShapeOf, showTree, turnFor } from "../../explorer/static/viewer/framing.js"
import { Detail } from "../../explorer/static/viewer/labels.js"
import { textMeasurer } from "../../explorer/static/viewer/text.js"
import { prepare } from "../../explorer/static/viewer/tree.js"

/** @import { ObjectInfo, Scene } from "../../explorer/static/viewer/scene.d.ts" */
/** @import { DetailedView } from "../../explorer/static/viewer/view.d.ts" */

/** Every letter is six pixels wide. */
export const measure = textMeasurer({
  font: "",
  measureText: (text) => ({ width: 6 * text.length }),
})

/** @type {(actual: ArrayLike<number>, expected: number[], tolerance?: number) => void} */
export const assertClose = (actual, expected, tolerance = 1e-9) => {
  const isClose = expected.every((value, index) => Math.abs(actual[index] - value) <= tolerance)
  assert.ok(isClose && actual.length === expected.length, `${actual} is not ${expected}`)
}

/**
 * Makes a source of numbers from 0 to 1, which are the same on every run.
 * @param {number} seed
 */
export function randomNumbers(seed) {
  let state = 7919 * (seed + 1)
  return () => {
    state = (state * 48271) % 2147483647
    return state / 2147483647
  }
}

/** @type {Scene["theme"]} */
const THEME = {
  paper: "#ffffff",
  ink: "ink",
  muted: "muted",
  edge: "edge",
  leader: "leader",
  path: "path",
  newEdge: "new edge",
  unknown: "unknown",
  halo: "halo",
  tie: "tie",
  warning: "warning",
  shares: [],
  scaleSteps: [0, 256],
}
/** @type {Scene["sizes"]} */
export const SIZES = {
  label: 11,
  number: 9,
  leafRadius: 5.5,
  liveRadius: 8.8,
  hypotheticalRadius: 2.3,
  ringWidth: 3,
  pictureSide: 48,
  edgeWidth: 1,
  haloWidth: 15,
  tieWidth: 6,
  rangeWidth: 6,
  badgeRadius: 5,
}

/**
 * Completes a scene of which only the tree, and what matters to a test, is given.
 * @param {number} objectCount
 * @param {Pick<Scene, "x" | "y" | "parent" | "order"> & Partial<Scene>} given
 * @returns {Scene}
 */
export function sceneOf(objectCount, given) {
  const { x, y, mergedInto, foldedInto = x.map(() => -1) } = given
  const objects = [...x.keys()].slice(0, objectCount)
  const standing = [...x.keys()].filter(
    (node) => foldedInto[node] < 0 && (mergedInto?.[node] ?? node) === node,
  )
  return {
    description: "",
    tree: 0,
    theme: THEME,
    sizes: SIZES,
    palette: ["red", "blue"],
    box: [Math.min(...x), Math.max(...x), Math.min(...y), Math.max(...y)],
    foldedInto,
    mergedInto: null,
    isTie: null,
    shape: "straight",
    toScale: false,
    rooted: false,
    mirrored: false,
    facing: false,
    tilt: 0,
    mostStretch: 1,
    visibleObjects: standing.filter((node) => node < objectCount),
    hypotheticals: standing.filter((node) => node >= objectCount),
    live: [],
    pies: [],
    badges: [],
    isFaded: null,
    colour: objects.map(() => 0),
    ring: null,
    clade: objects.map(() => 0),
    labels: objects.map((object) => `object ${object}`),
    labelPlaces: mergedInto?.slice(0, objectCount) ?? null,
    priority: objects.map(() => 0),
    boldPriority: 2,
    showsPictures: false,
    prefersPictures: false,
    pictureOrder: standing.filter((node) => node < objectCount),
    overviewFrom: 1500,
    names: [],
    folds: [],
    length: x.map(() => 1),
    shade: null,
    halo: null,
    edgeLabels: null,
    isDashed: null,
    isBackward: null,
    axis: null,
    scaleNote: "",
    share: null,
    shareTitle: "",
    ancestorNotes: {},
    nodeNotes: [],
    edgeNotes: [],
    liveTitle: "Live ancestor",
    hypotheticalTitle: "Hypothetical ancestor",
    cladeNoun: "clade",
    tags: [],
    isUnbuilt: null,
    isNew: null,
    isSpoke: null,
    nodeNames: {},
    ...given,
  }
}

/**
 * Four objects, of which 2 is the ancestor of 3: (0, 1) under node 5, and that and 2 under node 4.
 * @param {Partial<Scene>} changes
 */
export const smallScene = (changes = {}) =>
  sceneOf(4, {
    x: [4, 4, 2, 4, 0, 2],
    y: [3, 1, -2, -2, 0, 2],
    parent: [5, 5, 4, 2, 4, 4],
    order: [4, 5, 0, 1, 2, 3],
    live: [2],
    ...changes,
  })

/**
 * Grows a tree of objects by short steps in any direction.
 * @param {number} count
 * @param {number} seed
 * @param {Partial<Scene>} changes
 */
export function randomScene(count, seed, changes = {}) {
  const random = randomNumbers(seed)
  const [x, y, parent] = [[0], [0], [0]]
  while (x.length < count) {
    const above = Math.floor(random() * x.length)
    parent.push(above)
    x.push(x[above] + random() - 0.5)
    y.push(y[above] + random() - 0.5)
  }
  return sceneOf(count, { x, y, parent, order: [...x.keys()], ...changes })
}

/**
 * Shows a whole scene in a pane, which is usually of 600 by 400 pixels.
 * @param {Scene} given
 * @param {number[]} selected
 * @param {number[]} pane
 * @returns {DetailedView}
 */
export function viewOf(given, selected = [], pane = [600, 400]) {
  const labels = given.labels.map((_, object) => `object ${object}`)
  /** @type {ObjectInfo} */
  const objects = {
    labels,
    isOnRequest: false,
    details: labels.map(() => ""),
    thumbnails: given.showsPictures ? labels : [],
    aspects: labels.map((_, object) => [1.5, 1, 0.67][object % 3]),
  }
  const camera = Object.assign(new Camera(), { width: pane[0], height: pane[1] })
  const scene = prepare(given, turnFor(given, paneShapeOf(camera.width, camera.height)))
  camera.turnTo(scene.turn)
  showTree({ scene, camera }, measure)
  const view = { scene, objects, camera, selected: new Set(selected), frame: camera.frame(scene) }
  return { ...view, detail: new Detail(view, measure) }
}

/** Makes a 2D context that only lists the calls to it, each with the settings then in force. */
export function recordingPen() {
  /** @type {{ name: string, values: unknown[], settings: Record<string, unknown> }[]} */
  const calls = []
  const pen = new Proxy(/** @type {CanvasRenderingContext2D} */ ({}), {
    get:
      (settings, name) =>
      (/** @type {unknown[]} */ ...values) => {
        calls.push({ name: String(name), values, settings: { ...settings } })
      },
  })
  return { pen, calls }
}

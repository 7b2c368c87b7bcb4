// Joins a viewer to the server.
import { followObjects, shareObjects } from "./shared_objects.js"
import { unpacked } from "./viewer/packing.js"
import { TreeViewer } from "./viewer/viewer.js"

/** @import { Model } from "./panel.d.ts" */
/** @import { Scene } from "./viewer/scene.d.ts" */

/** @typedef {"geometry" | "texts"} Part */
/** @typedef {Part | "objects" | "scene" | "selection" | "camera" | "zoom" | "menu"} JsonParameter */

/** @type {Part[]} */
const PARTS = ["geometry", "texts"]

/** @param {{ model: Model<{ side: "left" | "right" } & Record<JsonParameter, string>, string> }} context */
export function render({ model }) {
  /** @type {(kind: string) => (...values: unknown[]) => void} */
  const send =
    (kind) =>
    (...values) =>
      model.send_msg({ kind, values })
  let objectsNumber = -1
  const viewer = new TreeViewer({
    onSelect: send("select"),
    onMove: send("move"),
    onCamera: send("camera"),
    onAction: send("action"),
    onNeed: (objects, pie) => send("facts")(objectsNumber, objects, pie),
    onPaint: () => dispatchEvent(new CustomEvent("livetree:painted", { detail: model.side })),
  })
  window.livetree ??= {}
  window.livetree[model.side] = viewer

  // A scene is of the objects with its number and of the parts with its checksums, and these may
  // come in any order.
  /** @type {Record<Part, { checksum?: number, members?: Partial<Scene> }>} */
  const parts = { geometry: {}, texts: {} }
  const takeScene = () => {
    /** @type {(Scene & { objects: number, checksums: Record<Part, number> }) | null} */
    const scene = JSON.parse(model.scene)
    const isWhole = PARTS.every((name) => scene?.checksums[name] === parts[name].checksum)
    viewer.setWaiting(!isWhole || scene?.objects !== objectsNumber)
    if (!scene || viewer.isWaiting) return
    viewer.setScene({ ...scene, ...parts.geometry.members, ...parts.texts.members })
  }
  /** @type {(name: JsonParameter, take: () => void) => void} */
  const follow = (name, take) => {
    model.on(name, take)
    take()
  }
  for (const name of PARTS) {
    follow(name, () => {
      const { checksum, members } = JSON.parse(model[name])
      parts[name] = { checksum, members: members && unpacked(members) }
      if (objectsNumber >= 0) takeScene()
    })
  }
  followObjects(model.side, (objects) => {
    objectsNumber = objects.number
    viewer.setObjects(objects)
    takeScene()
  })
  follow("objects", () => shareObjects(JSON.parse(model.objects)))
  model.on("msg:custom", (answer) => {
    const facts = JSON.parse(answer)
    if (facts.number === objectsNumber) viewer.setFacts(facts)
  })
  follow("selection", () => viewer.setSelection(JSON.parse(model.selection)))
  follow("camera", () => viewer.setCamera(JSON.parse(model.camera).box))
  follow("menu", () => viewer.menu.setGroups(JSON.parse(model.menu)))
  model.on("scene", takeScene)
  model.on("zoom", () => viewer.zoomTo(JSON.parse(model.zoom).objects))
  return viewer.element
}

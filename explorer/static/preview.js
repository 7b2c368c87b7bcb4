// Paints the trees while the explorer starts, and gives way to it once it has painted its own.
import { TreeViewer } from "./viewer/viewer.js"

/** @import { ObjectInfo, Scene } from "./viewer/scene.d.ts" */

const SIDES = /** @type {const} */ (["left", "right"])
const preview = /** @type {HTMLElement} */ (document.getElementById("preview"))
/** @type {{ objects: ObjectInfo, scenes: Scene[] } | null} */
const data = JSON.parse(preview.querySelector("[type='application/json']")?.textContent ?? "null")

/** @param {number[]} objects */
function onSelect(objects) {
  for (const viewer of viewers) viewer.setSelection(objects)
}

function onPaint() {
  if (viewers.every((viewer) => viewer.shown)) dispatchEvent(new Event("livetree:previewed"))
}

const viewers = (data?.scenes ?? []).map((scene, index) => {
  const viewer = new TreeViewer({ onSelect, onPaint })
  if (data) viewer.setObjects(data.objects)
  viewer.setScene(scene)
  preview.querySelector(`section.${SIDES[index]}`)?.append(viewer.element)
  return viewer
})

function giveWay() {
  const [left, right] = SIDES.map((side) => window.livetree?.[side])
  if (!left || !right) return
  // A pane that has no tree yet shows its own progress or fault.
  if ([left, right].some((real) => real.scene && !real.shown)) return
  removeEventListener("livetree:painted", giveWay)
  preview.remove()
  // What the user did in the meantime is kept.
  viewers.forEach(({ camera }, index) => {
    if (camera.isFitted) return
    ;[left, right][index].setCamera(camera.box)
    ;[left, right][index].handlers.onCamera?.(camera.box)
  })
  if (viewers[0]?.selected.size) right.select([...viewers[0].selected], "replace")
}

addEventListener("livetree:painted", giveWay)
giveWay()
// A browser would leave the page to show a file that is dropped too early.
for (const name of ["dragover", "drop"]) {
  preview.addEventListener(name, (event) => event.preventDefault())
}

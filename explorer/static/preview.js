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

/** @type {(early: TreeViewer, real: TreeViewer) => void} Keeps what the user did meanwhile. */
function handOver({ camera }, real) {
  if (!camera.isFitted) {
    real.setCamera(camera.box)
    real.handlers.onCamera?.(camera.box)
  }
  camera.width = 0 // it is not painted again
}

function giveWay() {
  const [left, right] = SIDES.map((side) => window.livetree?.[side])
  if (!left || !right || (viewers.length && !(left.shown && right.shown))) return
  removeEventListener("livetree:painted", giveWay)
  clearInterval(timer)
  preview.remove()
  if (!viewers.length) return
  handOver(viewers[0], left)
  handOver(viewers[1], right)
  if (viewers[0].selected.size) right.select([...viewers[0].selected], "replace")
}

addEventListener("livetree:painted", giveWay)
// A saved project may open with its trees out of sight, and then nothing is painted.
const timer = setInterval(giveWay, 200)
// A browser would leave the page to show a file that is dropped too early.
for (const name of ["dragover", "drop"]) {
  preview.addEventListener(name, (event) => event.preventDefault())
}

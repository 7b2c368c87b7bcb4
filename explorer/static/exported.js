// Starts the viewers of an exported page, and links their selections.
import { paintLinks } from "./viewer/links.js"
import { TreeViewer } from "./viewer/viewer.js"

/** @import { ObjectInfo, Scene } from "./viewer/scene.d.ts" */

/** @type {{ objects: ObjectInfo, scenes: Scene[], selection: number[], categories: number[][] }} */
const data = JSON.parse(
  document.querySelector("script[type='application/json']")?.textContent ?? "",
)
/** @type {HTMLCanvasElement | null} */
const links = document.querySelector("canvas.links")

/** @param {number[]} objects */
function select(objects) {
  for (const viewer of viewers) viewer.setSelection(objects)
}

function onPaint() {
  if (links) paintLinks(links, viewers[0], viewers[1])
}

const viewers = [...document.querySelectorAll(".tree")].map((holder, index) => {
  const viewer = new TreeViewer({ onSelect: select, onPaint })
  viewer.setObjects(data.objects)
  viewer.setScene(data.scenes[index])
  holder.append(viewer.element)
  return viewer
})
window.livetree = { left: viewers[0], right: viewers[1] }
select(data.selection)

for (const key of document.querySelectorAll("[data-key]")) {
  key.addEventListener("click", () => select(data.categories[Number(key.getAttribute("data-key"))]))
}

const search = document.querySelector("input")
search?.addEventListener("input", () => {
  const { labels, details } = data.objects
  const wanted = search.value.trim().toLowerCase()
  /** @param {number} object */
  const matches = (object) =>
    [labels, details, data.scenes[0].labels ?? []]
      .map((texts) => texts[object] ?? "")
      .join("\n")
      .toLowerCase()
      .includes(wanted)
  const found = wanted ? [...labels.keys()].filter(matches) : []
  select(found)
  for (const viewer of viewers) viewer.zoomTo(found)
})

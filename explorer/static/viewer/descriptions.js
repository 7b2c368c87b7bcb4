// What is said of a node or an edge, in its tooltip and to screen readers.
import { objectsOf } from "./hits.js"

/** @import { Hit } from "./hits.js" */
/** @import { View } from "./view.d.ts" */

/** @param {number} count */
export const counted = (count) => `${count.toLocaleString("en")} object${count === 1 ? "" : "s"}`

/**
 * Gives a title and then lines of text. Some may be empty or missing.
 * @param {View} view
 * @param {Hit} hit
 * @param {boolean} canExpand
 * @returns {(string | undefined)[]}
 */
export function describe(view, hit, canExpand) {
  const { scene, objects } = view
  const { node } = hit
  const beyond = () => `Click to select the ${counted(objectsOf(view, hit).length)} beyond it.`
  if (hit.isEdge && scene.isTie?.[node]) {
    const size = counted(objectsOf(view, hit).length)
    return ["A tie, not a branch", `It joins ${size} that are identical. Click to select them.`]
  }
  if (hit.isEdge && scene.isSpoke?.[node]) {
    return ["Not yet joined", "This line to the star's centre has no length."]
  }
  if (hit.isEdge) {
    const title = `Branch of length ${Number(scene.length[node].toPrecision(3))}`
    const share = scene.share ? `${scene.shareTitle}: ${Math.round(100 * scene.share[node])}%` : ""
    return [title, share, scene.edgeNotes[node], beyond()]
  }
  const fold = scene.foldAt.get(node)
  if (fold) {
    return [
      fold.name,
      `${counted(fold.size)}, collapsed.`,
      canExpand ? "Double-click to expand." : "",
    ]
  }
  if (node >= objects.labels.length) {
    const isRoot = scene.rooted && node === scene.order[0]
    const estimate = scene.axis && !scene.toScale ? "Its date is only a rough estimate." : ""
    return [isRoot ? "Root" : scene.hypotheticalTitle, estimate, scene.nodeNotes[node], beyond()]
  }
  const kind = scene.isLive[node] ? scene.liveTitle : "Leaf"
  const clade = scene.clade[node] + 1
  const named = scene.names.find((one) => scene.clade[one.node] === scene.clade[node])
  const name = named?.label.endsWith(named.name) ? ` (${named.name})` : ""
  const group = clade ? `${scene.cladeNoun} ${clade}${name}` : `in no ${scene.cladeNoun}`
  const role = [`${kind}, ${group}`, scene.ancestorNotes[node] ?? []].flat().join(". ")
  const warning = scene.badges.find((badge) => badge.node === node)?.note
  const pie = scene.pieAt.get(node)
  if (pie) {
    const details = pie.details || scene.pieDetails.get(node) || scene.labels[node]
    return [pie.title, role, warning, details, canExpand ? "Double-click to open." : ""]
  }
  const tag = scene.tags[node] && `Tag: ${scene.tags[node]}`
  return [objects.labels[node], role, tag, warning, scene.nodeNotes[node], objects.details[node]]
}

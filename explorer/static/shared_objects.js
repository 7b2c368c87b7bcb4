// What is known of the objects. The left pane is sent it, and both panes use it.
/** @import { ObjectInfo } from "./viewer/scene.d.ts" */

/** @typedef {ObjectInfo & { number: number }} NumberedObjects */

/** @type {NumberedObjects | null} */
let latest = null
/** @type {Map<string, (objects: NumberedObjects) => void>} */
const followers = new Map()

/** @param {NumberedObjects | null} objects */
export function shareObjects(objects) {
  if (!objects) return
  latest = objects
  for (const take of followers.values()) take(objects)
}

/** @type {(side: string, take: (objects: NumberedObjects) => void) => void} */
export function followObjects(side, take) {
  followers.set(side, take)
  if (latest) take(latest)
}

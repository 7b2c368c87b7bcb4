// The box in which a tag is typed. Only Enter or its button sends the name, never a click elsewhere.
/** @import { Model } from "./panel.d.ts" */

/**
 * @param {{ model: Model<{ caption: string, hint: string, is_enabled: boolean, calls: number }> }} component
 */
export function render({ model }) {
  const form = Object.assign(document.createElement("form"), { className: "markup tag-box" })
  form.innerHTML = `<input type="text" aria-label="Name of the tag" autocomplete="off">
    <button class="button main"></button>`
  const input = /** @type {HTMLInputElement} */ (form.querySelector("input"))
  const button = /** @type {HTMLButtonElement} */ (form.querySelector("button"))
  const show = () => {
    input.placeholder = model.hint
    button.textContent = model.caption
    input.disabled = button.disabled = !model.is_enabled
    if (!model.is_enabled) input.value = ""
  }
  // The tab may be shown a few frames after the call.
  const focus = (framesLeft = 60) => {
    if (input.checkVisibility() && !input.disabled) input.focus({ preventScroll: true })
    else if (framesLeft) requestAnimationFrame(() => focus(framesLeft - 1))
  }
  model.on("caption", show)
  model.on("hint", show)
  model.on("is_enabled", show)
  model.on("calls", () => focus())
  form.onsubmit = (event) => {
    event.preventDefault()
    model.send_msg(input.value)
  }
  show()
  if (model.calls) focus()
  return form
}

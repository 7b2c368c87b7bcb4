// The browser's own menus, sliders, text boxes and check boxes, each with a label and its help.
/** @import { Model } from "./panel.d.ts" */

/**
 * @typedef {string | number | boolean | null} Value
 * @typedef {{ kind: "select" | "slider" | "textBox" | "checkbox", label: string,
 *   caption: string | null, description: string, enabled: boolean, value: Value, choices: string,
 *   placeholder: string, is_live: boolean, start: number, end: number, step: number,
 *   reading: string, ends: string[] }} Parameters As explained in `views/controls.py`.
 * @typedef {Model<Parameters>} Control
 */

// A dragged slider reports this often, so that its release does not queue behind what it passed.
const DRAG_MS = 100

/**
 * @template {keyof HTMLElementTagNameMap} Name
 * @param {Name} name
 * @param {Partial<HTMLElementTagNameMap[Name]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Name]}
 */
function element(name, properties, ...children) {
  const made = document.createElement(name)
  Object.assign(made, properties)
  made.append(...children)
  return made
}

/**
 * Calls `update` now, and whenever one of the named parameters changes.
 * @param {Control} model
 * @param {(keyof Parameters)[]} names
 * @param {() => void} update
 */
function follow(model, names, update) {
  for (const name of names) model.on(name, update)
  update()
}

/** @type {(title: string, value: Value, obstacle: string) => HTMLOptionElement} */
function option(title, value, obstacle) {
  if (!obstacle) return new Option(title, String(value))
  const text = `${title} (too many objects)`
  return element("option", { text, value: String(value), title: obstacle, disabled: true })
}

/** @param {Control} model */
function select(model) {
  const input = element("select", {})
  /** @type {Value[]} */
  let values = []
  const showValue = () => {
    input.selectedIndex = values.indexOf(model.value)
  }
  follow(model, ["choices"], () => {
    /** @type {[string, [string, Value, string][]][]} */
    const groups = JSON.parse(model.choices)
    values = groups.flatMap(([, choices]) => choices.map(([, value]) => value))
    input.replaceChildren(
      ...groups.flatMap(([label, choices]) => {
        const options = choices.map((choice) => option(...choice))
        return label
          ? [element("optgroup", { label }, ...options)]
          : /** @type {Node[]} */ (options)
      }),
    )
    showValue()
  })
  model.on("value", showValue)
  input.onchange = () => {
    model.value = values[input.selectedIndex]
  }
  return { input }
}

/** @param {Control} model */
function slider(model) {
  const input = element("input", { type: "range" })
  const [reading, ends] = [
    element("b", { ariaHidden: "true" }),
    element("div", { className: "ends" }),
  ]
  follow(model, ["start", "end", "step", "value"], () => {
    Object.assign(input, { min: model.start, max: model.end, step: model.step, value: model.value })
  })
  follow(model, ["reading"], () => {
    reading.textContent = model.reading
    input.ariaValueText = model.reading || null
  })
  follow(model, ["ends"], () => {
    ends.replaceChildren(...model.ends.map((word) => element("span", {}, word)))
  })
  let timer = 0
  const send = () => {
    clearTimeout(timer)
    timer = 0
    model.value = input.valueAsNumber
  }
  input.oninput = () => {
    timer ||= window.setTimeout(send, DRAG_MS)
  }
  input.onchange = send
  return { input, inCaption: reading, below: ends }
}

/** @param {Control} model */
function textBox(model) {
  const input = element("input", {
    type: "text",
    placeholder: model.placeholder,
    autocomplete: "off",
  })
  // What has been typed, but not yet entered, is not overwritten by a value from the server.
  let isEdited = false
  const showValue = () => {
    if (isEdited || input.value === model.value) return
    const isSelected = input.matches(":focus") && input.selectionStart !== input.selectionEnd
    input.value = String(model.value)
    if (isSelected) input.select() // the next key was meant to replace it
  }
  const enter = () => {
    if (!isEdited) return
    isEdited = false
    model.value = input.value
  }
  follow(model, ["value"], showValue)
  input.oninput = () => {
    isEdited = true
    if (model.is_live) enter()
  }
  // There is no change event for text that is the same as when the box was entered.
  input.onchange = input.onblur = enter
  input.onkeydown = (event) => {
    if (event.key === "Enter" && !event.isComposing) enter()
  }
  return { input }
}

/** @param {Control} model */
function checkbox(model) {
  const input = element("input", { type: "checkbox" })
  follow(model, ["value"], () => {
    input.checked = Boolean(model.value)
  })
  input.onchange = () => {
    model.value = input.checked
  }
  return { input }
}

const BUILDERS = { select, slider, textBox, checkbox }

/**
 * A question mark that shows the control's description while it is pointed at or has the focus.
 * @param {Control} model
 */
function help(model) {
  const mark = element("span", { ariaHidden: "true" }, "?")
  const name = element("span", { className: "spoken" }, `About ${model.label}`)
  const button = element("button", {}, mark, name)
  const bubble = element("div", { id: "bubble", role: "tooltip", popover: "manual" })
  button.setAttribute("aria-describedby", "bubble")
  const hide = () => {
    bubble.togglePopover(false)
    bubble.textContent = ""
  }
  const show = () => {
    bubble.textContent = model.description
    bubble.togglePopover(true)
    const { top, right } = button.getBoundingClientRect()
    bubble.style.left = `${Math.min(right + 6, innerWidth - bubble.offsetWidth - 6)}px`
    bubble.style.top = `${Math.min(top - 6, innerHeight - bubble.offsetHeight - 6)}px`
  }
  button.onpointerenter = button.onfocus = button.onclick = show
  button.onpointerleave = button.onblur = hide
  button.onkeydown = (event) => {
    if (event.key === "Escape") hide()
  }
  return [button, bubble]
}

/** @param {{ model: Control }} component */
export function render({ model }) {
  /** @type {{ input: HTMLInputElement | HTMLSelectElement, inCaption?: Node | string, below?: Node | string }} */
  const { input, inCaption = "", below = "" } = BUILDERS[model.kind](model)
  input.id = "input"
  const [label, [helpButton, bubble]] = [element("label", { htmlFor: "input" }), help(model)]
  const caption = element("div", { className: "caption" }, label, helpButton, bubble, inCaption)
  follow(model, ["label", "caption", "description", "enabled"], () => {
    const hasCaption = model.caption === null
    label.textContent = model.caption ?? model.label
    caption.hidden = model.caption === ""
    helpButton.hidden = !(hasCaption && model.description)
    input.ariaLabel = hasCaption ? null : model.label
    input.ariaDescription = model.description || null
    input.disabled = !model.enabled
  })
  // The control comes before its help for the Tab key; the style sheet puts the caption first.
  return element("div", { className: `control ${model.kind}` }, input, caption, below)
}

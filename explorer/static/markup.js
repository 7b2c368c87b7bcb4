export function render({ model }) {
  const element = document.createElement("div")
  element.className = "markup"
  let [shown, isPressed] = [null, false]
  // A button that was replaced between the press and the release would get no click.
  const show = () => {
    if (isPressed || shown === model.html) return
    const focused = element.querySelector("select:focus")?.dataset.name
    element.innerHTML = shown = model.html
    if (focused) element.querySelector(`select[data-name="${CSS.escape(focused)}"]`)?.focus()
  }
  element.addEventListener("pointerdown", () => (isPressed = true))
  for (const name of ["pointerup", "pointercancel"]) {
    addEventListener(name, () => setTimeout(() => ((isPressed = false), show())))
  }
  model.on("html", show)
  show()
  element.addEventListener("click", (event) => {
    const target = event.target.closest("[data-key]")
    if (target && !target.disabled) model.send_msg(target.dataset.key)
  })
  element.addEventListener("change", ({ target }) => model.send_msg(`${target.dataset.name} ${target.value}`))
  model.on("msg:custom", ({ address, name }) => {
    Object.assign(document.createElement("a"), { href: address, download: name }).click()
  })
  // A key press stands for a click on the button that names it, except while text is being typed.
  addEventListener("keydown", (event) => {
    const held = [(event.ctrlKey || event.metaKey) && "Control", event.shiftKey && "Shift"].filter(Boolean)
    const pressed = [...held, event.key].join("+").toLowerCase()
    if (held.length && event.composedPath()[0].matches?.("input[type=text], textarea")) return
    for (const button of element.querySelectorAll("[aria-keyshortcuts]")) {
      if (!button.ariaKeyShortcuts.toLowerCase().split(" ").includes(pressed)) continue
      event.preventDefault()
      button.click()
    }
  })
  return element
}

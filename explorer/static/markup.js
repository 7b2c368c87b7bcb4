// Shows the server's HTML, reports clicks and changes, and looks after the keyboard's focus.
/** @import { Model } from "./panel.d.ts" */

/** @typedef {() => HTMLElement | null} Finder */

const DIALOG = "[role=dialog]"
const SCROLLING = ".scrolling, .sheet, .preview"

/** The focused element, however deep in shadow roots. */
function focused() {
  let element = document.activeElement
  while (element?.shadowRoot?.activeElement) element = element.shadowRoot.activeElement
  return /** @type {HTMLElement} */ (element)
}

/**
 * A function that finds an element again, or the one that has replaced it.
 * @param {HTMLElement} element
 * @returns {Finder}
 */
function finder(element) {
  const root = /** @type {ShadowRoot} */ (element.getRootNode())
  const name = ["id", "data-key", "data-name", "role"].find((one) => element.hasAttribute(one))
  const selector = name
    ? `${element.localName}[${name}="${CSS.escape(element.getAttribute(name) ?? "")}"]`
    : element.localName
  return () => (element.isConnected ? element : root.querySelector(selector))
}

/**
 * Replaces the content, but keeps what was unfolded and how far it was scrolled.
 * @param {HTMLElement} view
 * @param {string} html
 */
function replace(view, html) {
  const unfolded = view.querySelector("details.stays[open]") !== null
  const scrolls = [...view.querySelectorAll(SCROLLING)].map((part) => [
    part.scrollLeft,
    part.scrollTop,
  ])
  view.innerHTML = html
  view.querySelector("details.stays")?.toggleAttribute("open", unfolded)
  view.querySelectorAll(SCROLLING).forEach((part, at) => {
    if (scrolls[at]) part.scrollTo(scrolls[at][0], scrolls[at][1])
  })
  showCurrent(view)
  fitActions(view)
}

/**
 * Moves the last buttons of a bar of actions into its menu, until the bar fits the view.
 * @param {HTMLElement} view
 */
function fitActions(view) {
  /** @type {HTMLDetailsElement | null} */
  const more = view.querySelector(".actions > details")
  const [bar, menu] = [more?.parentElement, more?.lastElementChild]
  if (!more || !bar || !menu) return
  more.before(...menu.children)
  more.hidden = true
  while (bar.offsetWidth > view.clientWidth && more.previousElementSibling) {
    more.hidden = false
    menu.prepend(more.previousElementSibling)
  }
}

/**
 * Scrolls to a card or a list's open entry, and a text to its current match or to one further on.
 * @param {HTMLElement} view
 */
function showCurrent(view, further = 0) {
  view.querySelector(".called-up, .scrolling [aria-current]")?.scrollIntoView({ block: "nearest" })
  const [text, marks] = [view.querySelector(".whole"), [...view.querySelectorAll(".prose mark")]]
  if (!text || !marks.length) return
  const at = marks.indexOf(view.querySelector("mark.current") ?? marks[0])
  const next = marks[(at + further) % marks.length]
  marks[at].classList.remove("current")
  next.classList.toggle("current", marks.length > 1)
  const below = next.getBoundingClientRect().top - text.getBoundingClientRect().top
  text.scrollTop += below - text.clientHeight / 3
}

/**
 * Focuses an element that the Tab key does not stop at.
 * @param {HTMLElement} element
 */
function rest(element) {
  element.tabIndex = -1
  element.focus({ preventScroll: true })
  element.addEventListener("blur", () => element.removeAttribute("tabindex"), { once: true })
}

/**
 * A function that replaces a view's content. The focus stays where it was, goes into a dialog that
 * opens, and goes back when that closes.
 * @param {HTMLElement} view
 */
function focusKeeper(view) {
  /** @type {Finder | undefined} */
  let findOpener
  return (/** @type {string} */ html) => {
    const before = focused()
    const [find, hadFocus] = [finder(before), view.contains(before)]
    const [oldDialog, hadAlert] = [DIALOG, "[role=alert]"].map((part) => view.querySelector(part))
    replace(view, html)
    const dialog = /** @type {HTMLElement | null} */ (view.querySelector(DIALOG))
    if (dialog && !oldDialog) findOpener = find
    if (!hadAlert) view.querySelector("[role=alert]")?.scrollIntoView({ block: "nearest" })
    if (!hadFocus && !(dialog && !oldDialog)) return
    if (!dialog) (oldDialog ? findOpener : find)?.()?.focus({ preventScroll: true })
    else if (oldDialog) find()?.focus({ preventScroll: true })
    // If the element is gone or disabled, its dialog or its view takes the focus.
    if (dialog && (!oldDialog || focused() === document.body)) rest(dialog)
    else if (focused() === document.body && view.textContent) {
      Object.assign(view, { role: "group", ariaLabel: view.textContent.slice(0, 80) })
      view.addEventListener("blur", () => Object.assign(view, { role: null, ariaLabel: null }), {
        once: true,
      })
      rest(view)
    }
  }
}

/**
 * A key press stands for a click on the button that names it, except while text is being typed.
 * @param {HTMLElement} view
 * @param {KeyboardEvent} event
 */
function pressShortcut(view, event) {
  const held = [(event.ctrlKey || event.metaKey) && "Control", event.shiftKey && "Shift"].filter(
    Boolean,
  )
  const pressed = [...held, event.key].join("+").toLowerCase()
  if (held.length && focused().matches("input[type=text], textarea")) return
  for (const button of view.querySelectorAll("button")) {
    if (!button.getAttribute("aria-keyshortcuts")?.toLowerCase().split(" ").includes(pressed))
      continue
    // Page Down scrolls as usual while the Steps tab is hidden.
    if (!held.length && !button.getClientRects().length) continue
    event.preventDefault()
    if (button.hasAttribute("aria-expanded")) button.focus()
    button.click()
  }
}

/**
 * The arrow keys go along a row of tabs, and up and down the rows of a table.
 * @param {KeyboardEvent} event
 */
function moveByArrow(event) {
  const button = /** @type {HTMLElement} */ (event.target)
  const isTab = button.matches("[role=tab]")
  const keys = isTab ? ["ArrowLeft", "ArrowRight"] : ["ArrowUp", "ArrowDown"]
  if (!keys.includes(event.key) || !(isTab || button.matches("button.row, button.key"))) return
  const group = /** @type {HTMLElement} */ (event.currentTarget)
  /** @type {HTMLElement[]} */
  const buttons = [...group.querySelectorAll("button")].filter(
    (one) => one.className === button.className,
  )
  event.preventDefault()
  buttons[buttons.indexOf(button) + (event.key === keys[0] ? -1 : 1)]?.focus()
}

/**
 * @param {{ model: Model<{ html: string, is_announced: boolean }, { address: string, name: string }> }} component
 */
export function render({ model }) {
  const view = Object.assign(document.createElement("div"), { className: "markup" })
  if (model.is_announced) view.ariaLive = "polite"
  const setContent = focusKeeper(view)
  let [shown, isPressed] = ["", false]
  // A button that was replaced between the press and the release would get no click.
  const show = () => {
    if (isPressed || shown === model.html) return
    shown = model.html
    setContent(shown)
  }
  const release = () => {
    isPressed = false
    show()
  }
  view.addEventListener("pointerdown", () => {
    isPressed = true
  })
  for (const name of ["pointerup", "pointercancel"])
    addEventListener(name, () => setTimeout(release))
  model.on("html", show)
  show()

  let width = 0
  new ResizeObserver(() => {
    // Content that came while the view was hidden could not be scrolled or measured.
    if (!width) showCurrent(view)
    if (width !== view.clientWidth) fitActions(view)
    width = view.clientWidth
  }).observe(view)
  const closeMenu = () => view.querySelector(".actions > details")?.removeAttribute("open")
  addEventListener("pointerdown", (event) => event.composedPath().includes(view) || closeMenu())
  view.addEventListener("keydown", (event) => event.key === "Escape" && closeMenu())

  view.addEventListener("click", (event) => {
    const clicked = /** @type {Element} */ (event.target)
    if (clicked.matches(".next-mark")) showCurrent(view, 1)
    const target = clicked.closest("[data-key]:not(:disabled)")
    if (!target) return
    closeMenu()
    model.send_msg(target.getAttribute("data-key"))
  })
  view.addEventListener("change", (event) => {
    const input = /** @type {HTMLInputElement} */ (event.target)
    model.send_msg(`${input.dataset.name} ${input.value}`)
  })
  view.addEventListener("keydown", moveByArrow)
  addEventListener("keydown", (event) => pressShortcut(view, event))
  model.on("msg:custom", ({ address, name }) => {
    Object.assign(document.createElement("a"), { href: address, download: name }).click()
  })
  return view
}

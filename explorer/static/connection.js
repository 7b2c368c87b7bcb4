// Says when the server is out of reach, and loads the page anew, in its state, once it is back.
// A sleep or a change of network can leave a websocket open but dead, so the page also asks.

const QUIET_MS = 5000
const LOST_MS = 1000
const PATIENCE_MS = 10_000
// A browser tries its dead connections one by one, so each must be given up soon.
const LOST_PATIENCE_MS = 3000
const RELOAD_MS = 200_000

/** @typedef {"connected" | "kept" | "gone" | "refused" | "unreachable"} Answer */

/** @type {Partial<Record<Answer, [string, string, string?]>>} A heading, a text and a button. */
const MESSAGES = {
  unreachable: [
    "The connection is lost",
    "This page goes on where it was as soon as livetree answers. If livetree has stopped, start it again.",
  ],
  gone: [
    "livetree no longer has this page",
    "It was started again without a recovery copy of this page, or the page was away too long.",
    "Start afresh",
  ],
  refused: [
    "livetree was started again",
    "The terminal shows how to get in now, and says if any work was recovered.",
    "Go on",
  ],
}

/**
 * @param {"sound" | "doubtful" | "lost"} socket What the page knows of its websocket.
 * @returns {Promise<Answer>}
 */
async function ask(socket) {
  const patience = socket === "sound" ? PATIENCE_MS : LOST_PATIENCE_MS
  try {
    const address = `connection${location.search}&${socket}=1`
    const reply = await fetch(address, { method: "POST", signal: AbortSignal.timeout(patience) })
    const text = await reply.text()
    if (text === "connected" || text === "kept" || text === "gone") return text
    return reply.status === 403 ? "refused" : "unreachable"
  } catch {
    return "unreachable"
  }
}

export function watchConnection() {
  // It is modal, because a control that moves while its tree does not would mislead.
  const dialog = Object.assign(document.createElement("dialog"), { className: "message" })
  dialog.setAttribute("role", "alertdialog")
  dialog.addEventListener("cancel", (event) => event.preventDefault())

  /** @param {Answer} answer */
  function show(answer) {
    const message = MESSAGES[answer]
    if (!message) return dialog.close()
    const [heading, text, action] = message
    if (dialog.ariaLabel !== heading) {
      dialog.ariaLabel = heading
      dialog.innerHTML = `<h1>${heading}</h1><p>${text}</p>${action ? `<p><button>${action}</button></p>` : ""}`
      dialog.querySelector("button")?.addEventListener("click", () => location.reload())
    }
    if (!dialog.open) document.body.appendChild(dialog).showModal()
  }

  let isSocketLost = false
  let timer = 0
  let newest = 0
  async function check() {
    clearTimeout(timer)
    const number = ++newest
    const answer = await ask(isSocketLost ? "lost" : dialog.open ? "doubtful" : "sound")
    if (number !== newest) return
    if (answer === "kept") location.reload()
    else show(answer)
    // A reload can be slow, and one that is started anew too soon would never end.
    const pause = { connected: QUIET_MS, kept: RELOAD_MS }[String(answer)] ?? LOST_MS
    timer = window.setTimeout(check, pause)
  }

  addEventListener("livetree:disconnected", () => {
    isSocketLost = true
    show("unreachable")
    check()
  })
  addEventListener("online", check)
  addEventListener("pageshow", (event) => event.persisted && check())
  document.addEventListener("visibilitychange", () => document.hidden || check())
  timer = window.setTimeout(check, QUIET_MS)
}

// A matrix as a table of boxes. The server keeps it symmetric and says what is wrong.
const LABEL = -1
const PAUSE_MS = 300

export function render({ model }) {
  const root = document.createElement("div")
  root.className = "markup typing"
  root.innerHTML = `<table class="grid"></table>
    <div>
      <button class="button">Add an object</button>
      <p class="help">Type in either half: the other follows. Or copy a matrix in a spreadsheet,
        with or without its names, and paste it into any cell.</p>
      <div class="error" role="alert" hidden></div>
    </div>`
  const [table, message] = ["table", ".error"].map((part) => root.querySelector(part))
  const send = (kind, ...values) => model.send_msg({ kind, values })
  root.querySelector("button").onclick = () => send("add")
  let boxes = new Map()

  function boxAt(row, column) {
    const box = Object.assign(document.createElement("input"), { type: "text", disabled: row === column })
    let timer = null
    const write = () => {
      if (timer !== null) send("write", row, column, box.value)
      clearTimeout(timer)
      timer = null
    }
    box.oninput = () => {
      clearTimeout(timer)
      timer = setTimeout(write, PAUSE_MS)
    }
    box.onblur = write
    box.onfocus = () => box.select()
    box.onkeydown = (event) => {
      const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key]
      if (!step) return
      event.preventDefault()
      write()
      boxes.get(`${row + step * (row + step === column ? 2 : 1)} ${column}`)?.focus()
    }
    box.onpaste = (event) => {
      const text = event.clipboardData.getData("text/plain")
      if (!/[\t\n]/.test(text.trim())) return
      event.preventDefault()
      send("paste", row, column, text.slice(0, 100000))
    }
    boxes.set(`${row} ${column}`, box)
    return box
  }

  function build(size) {
    boxes = new Map()
    table.replaceChildren()
    const header = table.insertRow()
    for (let column = LABEL; column < size; column++) header.append(document.createElement("th"))
    for (let row = 0; row < size; row++) {
      const line = table.insertRow()
      for (let column = LABEL; column < size; column++) line.insertCell().append(boxAt(row, column))
      const remove = { className: "link", textContent: "×", title: "Remove this object", tabIndex: -1 }
      line.insertCell().append(Object.assign(document.createElement("button"), remove, { onclick: () => send("remove", row) }))
    }
  }

  function show() {
    const { labels, cells, faults, message: words, isTyping } = JSON.parse(model.content)
    if (table.rows.length !== labels.length + 1) build(labels.length)
    labels.forEach((label, column) => (table.rows[0].cells[column + 1].textContent = label))
    for (const [key, box] of boxes) {
      const [row, column] = key.split(" ").map(Number)
      if (!(isTyping && box.matches(":focus"))) box.value = column === LABEL ? labels[row] : cells[row][column]
      box.ariaLabel = column === LABEL ? `Name ${row + 1}` : `${labels[row]} to ${labels[column]}`
      Object.assign(box, { ariaInvalid: key in faults, title: faults[key] ?? "" })
    }
    Object.assign(message, { textContent: words, hidden: !words })
  }
  model.on("content", show)
  show()
  return root
}

// Sends files in parcels, each followed by a message that says what it holds. Each waits for the
// server's answer, so a refusal stops the upload and memory stays flat.
const PIECE_BYTES = 2 ** 23

async function filesIn(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => entry.file(resolve, reject))
    return [{ file, name: entry.fullPath.slice(1) }]
  }
  const [reader, found] = [entry.createReader(), []]
  for (;;) {
    const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))
    if (!entries.length) return found.flat()
    const visible = entries.filter(({ name }) => !name.startsWith("."))
    found.push((await Promise.all(visible.map(filesIn))).flat())
  }
}

// Large files are cut up, and small ones travel together.
function* batches(files) {
  let [batch, size] = [[], 0]
  for (const [number, { file, name }] of files.entries()) {
    for (let start = 0; start === 0 || start < file.size; start += PIECE_BYTES) {
      const blob = file.slice(start, start + PIECE_BYTES)
      batch.push([number, name, blob])
      size += blob.size + 4096
      if (size < PIECE_BYTES) continue
      yield batch
      ;[batch, size] = [[], 0]
    }
  }
  if (batch.length) yield batch
}

export function render({ model }) {
  const zone = document.createElement("div")
  zone.className = "markup"
  zone.innerHTML = `
    <div class="drop">
      <b>Drop, or choose
        <label><input type="file" multiple><u>files</u></label> or a
        <label><input type="file" webkitdirectory><u>folder</u></label></b>
      <small></small>
      <progress hidden></progress>
    </div>
    <div class="veil" hidden>Drop to open</div>`
  const [hint, bar, veil] = ["small", "progress", ".veil"].map((part) => zone.querySelector(part))
  hint.textContent = model.hint

  let newest = 0
  // So that the last parcel of a replaced upload cannot land after the first of the new one.
  let inFlight = Promise.resolve()
  let onAnswer = null
  model.on("msg:custom", (answer) => answer.upload === newest && onAnswer(answer.accepted))

  async function send(finding) {
    const upload = ++newest
    const ask = (message) =>
      new Promise((resolve) => {
        if (upload !== newest) return
        onAnswer = resolve
        model.send_msg({ upload, ...message })
      })
    try {
      const files = await finding
      const bytes = files.reduce((sum, { file }) => sum + file.size, 0)
      Object.assign(bar, { hidden: false, max: bytes || 1, value: 0 })
      if (!(await ask({ step: "begin", bytes, files: files.length }))) return
      for (const batch of batches(files)) {
        const body = new Blob(batch.map(([, , blob]) => blob))
        await (inFlight = inFlight.catch(() => {}).then(() => fetch(model.address, { method: "PUT", body })))
        const pieces = batch.map(([number, name, blob]) => [number, name, blob.size])
        if (!(await ask({ step: "pieces", pieces }))) return
        bar.value += body.size
      }
      await ask({ step: "end" })
    } catch (error) {
      await ask({ step: "unreadable", reason: String(error?.message) })
    } finally {
      bar.hidden = true
    }
  }

  for (const input of zone.querySelectorAll("input")) {
    input.addEventListener("change", () => {
      const files = [...input.files].map((file) => ({ file, name: file.webkitRelativePath || file.name }))
      if (files.length) send(files)
      input.value = ""
    })
  }
  // The whole page takes a drop: a miss would make the browser leave for the file.
  const carriesFiles = (event) => event.dataTransfer?.types.includes("Files")
  window.addEventListener("dragover", (event) => {
    if (!carriesFiles(event)) return
    event.preventDefault()
    veil.hidden = false
  })
  window.addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) veil.hidden = true
  })
  window.addEventListener("drop", (event) => {
    if (!carriesFiles(event)) return
    event.preventDefault()
    veil.hidden = true
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file")
    const found = items.map((item) => {
      const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()]
      return entry ? filesIn(entry) : [{ file, name: file.name }]
    })
    send(Promise.all(found).then((lists) => lists.flat()))
  })
  return zone
}

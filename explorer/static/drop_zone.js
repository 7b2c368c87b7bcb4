// Sends files in pieces, because one large message would close the connection. Each piece waits
// for the server's answer, so a refusal stops the upload and memory stays flat.
const PIECE_BYTES = 2 ** 21

function asBase64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(blob.size ? reader.result.slice(reader.result.indexOf(",") + 1) : "")
    reader.onerror = () => reject(reader.error)
    reader.readAsDataURL(blob)
  })
}

export function render({ model }) {
  const zone = document.createElement("div")
  zone.className = "markup"
  zone.innerHTML = `
    <label class="drop">
      <input type="file">
      <b>Drop a file here, or <u>choose one</u></b>
      <small></small>
      <progress hidden></progress>
    </label>
    <div class="veil" hidden>Drop to open</div>`
  const [input, hint, bar, veil] = ["input", "small", "progress", ".veil"].map((selector) =>
    zone.querySelector(selector),
  )
  hint.textContent = model.hint

  let newest = 0
  let onAnswer = null
  model.on("msg:custom", (answer) => answer.upload === newest && onAnswer(answer.accepted))

  async function send(files) {
    const upload = ++newest
    const ask = (message) =>
      new Promise((resolve) => {
        if (upload !== newest) return
        onAnswer = resolve
        model.send_msg({ upload, ...message })
      })
    const bytes = files.reduce((sum, file) => sum + file.size, 0)
    Object.assign(bar, { hidden: false, max: bytes || 1, value: 0 })
    let file
    try {
      if (!(await ask({ step: "begin", bytes }))) return
      for (file of files) {
        for (let start = 0; start === 0 || start < file.size; start += PIECE_BYTES) {
          const piece = file.slice(start, start + PIECE_BYTES)
          if (!(await ask({ step: "piece", name: file.name, data: await asBase64(piece) }))) return
          bar.value += piece.size
        }
      }
      await ask({ step: "end" })
    } catch {
      await ask({ step: "unreadable", name: file.name })
    } finally {
      bar.hidden = true
    }
  }

  input.addEventListener("change", () => {
    if (input.files.length) send([...input.files])
    input.value = ""
  })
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
    send([...event.dataTransfer.files])
  })
  return zone
}
